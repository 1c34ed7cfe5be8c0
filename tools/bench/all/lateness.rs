//! How late scans start at a period of 1 ms, beside `cyclictest`, idle and under load.

use std::path::Path;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;
use std::{hint, thread};

use super::process::{Ports, Takt};
use super::rig::Commander;
use super::row::{Row, Target, Unit};
use super::{alternate, join, modbus, rig};
use crate::monitors::browser;
use crate::{Result, output};

/// In each round. Under load a shared machine stalls in bursts, which a short round hits or misses.
const IDLE_WAKES: u64 = 3000;
const LOADED_WAKES: u64 = 10_000;
const SPIN: &str = "200us";
const MODBUS_CLIENTS: usize = 4;
/// The length of cyclictest's histogram, in microseconds.
const HISTOGRAM: &str = "100000";

/// The median and the 99th percentile, in seconds.
type Lateness = [f64; 2];

pub(super) fn rows(takt: &Path, rounds: u32) -> Result<Vec<Row>> {
    let project = |realtime| {
        rig::project(
            1000,
            &format!("scan = {{ period = \"1ms\", watchdog = \"5s\" }}\n{realtime}"),
            None,
        )
    };
    let (timed, bystander) =
        (project("realtime.required = true")?, project("realtime.priority = 0")?);
    let mut rows = Vec::new();
    for (loaded, state) in [(false, "idle"), (true, "loaded")] {
        let scan = |spin| scan_thread(takt, timed.path(), spin, loaded);
        let baseline = || {
            if !loaded {
                return cyclictest(IDLE_WAKES);
            }
            // The same servers get the same load, from a PLC that does not outrank cyclictest.
            let (_plc, ports) = Takt::run(takt, bystander.path(), &[])?;
            under_load(ports, || cyclictest(LOADED_WAKES))
        };
        let rounds = alternate(rounds, || Ok([scan(SPIN)?, scan("0s")?]), baseline)?;
        let mut row = |words, side: usize, rank: usize, target| {
            let rounds = rounds.iter().map(|(ours, theirs)| (ours[side][rank], theirs[rank]));
            let measure = format!("Lateness, {state}, {words} / cyclictest");
            rows.push(Row::ratio(measure, Unit::Seconds, rounds, target));
        };
        row("with spin, median", 0, 0, Target::AtMost(0.1, 0.01));
        row("with spin, 99th percentile", 0, 1, Target::AtMost(1.1, 0.5));
        row("no spin, 99th percentile", 1, 1, Target::AtMost(1.1, 0.5));
    }
    Ok(rows)
}

fn scan_thread(takt: &Path, project: &Path, spin: &str, loaded: bool) -> Result<Lateness> {
    // An interrupt ends the run as soon as the load has ended. The limit is for an orphan.
    let bench = Takt::bench(takt, project, &["--realtime", "1m", "--spin", spin])?;
    let ports = bench.ready()?;
    let pause = || {
        thread::sleep(Duration::from_millis(if loaded { LOADED_WAKES } else { IDLE_WAKES }));
        Ok(())
    };
    if loaded { under_load(ports, pause) } else { pause() }?;
    bench.interrupt()?;
    Ok(bench.figures(["late_p50_ns", "late_p99_ns"])?.map(|nanoseconds| nanoseconds / 1e9))
}

fn cyclictest(wakes: u64) -> Result<Lateness> {
    let mut command = Command::new("cyclictest");
    command.args(["-m", "-p", "80", "-i", "1000", "-q", "-h", HISTOGRAM]);
    let printed = output(command.arg("-l").arg(wakes.to_string()))?;
    ranks(&String::from_utf8_lossy(&printed), wakes)
}

/// Reads a histogram of microseconds. Those are rounded down, which favours the baseline.
fn ranks(histogram: &str, wakes: u64) -> Result<Lateness> {
    let bucket = |line: &str| {
        let (time, count) = line.split_once(' ')?;
        Some((time.parse::<f64>().ok()? / 1e6, count.trim().parse::<u64>().ok()?))
    };
    let rank = |percent: u64| {
        let mut seen = 0;
        let found = histogram.lines().filter_map(bucket).find(|&(_, count)| {
            seen += count;
            seen * 100 >= wakes * percent
        });
        found.map(|(time, _)| time).ok_or("cyclictest's histogram has too few of its wakes")
    };
    Ok([rank(50)?, rank(99)?])
}

/// Runs `measure` while every core is busy and every server is asked as fast as it answers.
fn under_load<T>(ports: Ports, measure: impl FnOnce() -> Result<T>) -> Result<T> {
    let mut jobs: Vec<Box<dyn FnMut() -> Result<()> + Send>> = Vec::new();
    for _ in 0..thread::available_parallelism()?.get() {
        // Larger than a core's own caches, so the scan finds them cold.
        let mut memory = vec![0_u8; 4 << 20];
        jobs.push(Box::new(move || {
            hint::black_box(&mut memory).iter_mut().for_each(|byte| *byte = byte.wrapping_add(1));
            Ok(())
        }));
    }
    for _ in 0..MODBUS_CLIENTS {
        let mut client = modbus::Client::connect(ports.modbus)?;
        jobs.push(Box::new(move || client.read()));
    }
    let (agent, mut commander) = (browser::agent(), Commander::connect(ports.commands)?);
    jobs.push(Box::new(move || ports.running(&agent).map(drop)));
    jobs.push(Box::new(move || commander.send(true).and_then(|()| commander.confirm())));
    let done = &AtomicBool::new(false);
    let repeat = |mut job: Box<dyn FnMut() -> Result<()> + Send>| {
        job()?;
        while !done.load(Relaxed) {
            job()?;
        }
        Ok(())
    };
    thread::scope(|scope| {
        let threads: Vec<_> =
            jobs.into_iter().map(|job| scope.spawn(move || repeat(job))).collect();
        let measured = measure();
        done.store(true, Relaxed);
        threads.into_iter().try_for_each(join).and(measured)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const PRINTED: &str =
        "# Histogram\n000007 000049\n000008 000001\n000020 000049\n000900 000001\n# Total: 100\n";

    #[test]
    fn ranks_count_the_wakes_that_the_histogram_lacks_as_the_latest() {
        assert_eq!(ranks(PRINTED, 100).unwrap(), [8e-6, 20e-6]);
        assert_eq!(ranks(PRINTED, 101).unwrap(), [20e-6, 900e-6]);
        assert!(ranks(PRINTED, 200).is_err());
    }
}
