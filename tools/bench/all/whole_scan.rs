//! The whole scan of a running PLC, beside its logic alone.

use std::thread;
use std::time::Duration;

use takt_ladder::{Engine, Executor};
use takt_runtime::internal::bench::{Spread, time_logic, time_scans};
use takt_runtime::{Plc, Project, Recording, RunOptions};

use super::row::{Row, Target, Unit};
use super::{alternate, rig};
use crate::latency::device::Device;
use crate::{Result, load};

const RUNGS: usize = 1000;
const ROUND: Duration = Duration::from_secs(1);

pub(super) fn rows(rounds: u32) -> Result<Vec<Row>> {
    let usual = Duration::from_millis(10);
    let warm = compare(rounds, Duration::from_micros(100), Duration::ZERO)?;
    let cold = compare(rounds, usual, usual)?;
    let row = |words, rounds: &[(Ranks, Ranks)], at: usize, target| {
        let rounds = rounds.iter().map(|(whole, logic)| (whole[at], logic[at]));
        Row::ratio(format!("Whole scan, 1,000 rungs, {words}"), Unit::Seconds, rounds, target)
    };
    let target = Target::AtMost(2.0, 1.3);
    Ok(vec![
        row("warm, median / its logic", &warm, 0, target),
        row("warm, 99th percentile / its logic's", &warm, 1, Target::None),
        row("cold, median / its logic", &cold, 0, target),
    ])
}

/// The median and the 99th percentile, in seconds.
type Ranks = [f64; 2];

fn ranks(spread: &Spread) -> Ranks {
    [500, 990].map(|permille| spread.rank(permille).as_secs_f64())
}

/// Each round's whole scan at `period`, and its logic with `pause` between scans.
fn compare(rounds: u32, period: Duration, pause: Duration) -> Result<Vec<(Ranks, Ranks)>> {
    let settings = format!("scan = {{ period = \"{}us\", watchdog = \"5s\" }}", period.as_micros());
    let project = load(rig::project(RUNGS, &settings, None)?.path())?;
    let mut executor = Executor::new(project.program(), Engine::Native);
    if let Some(reason) = executor.fallback() {
        return Err(format!("there is no native code to time: {reason}").into());
    }
    let logic = || Ok(ranks(&time_logic(&project, &mut executor, ROUND, pause)?));
    let whole = || {
        let device = Device::start()?;
        let folder = rig::project(RUNGS, &settings, Some(device.address))?;
        whole_scan(&load(folder.path())?, ROUND, &device)
    };
    alternate(rounds, whole, logic)
}

/// Fails unless the recorder has every scan that was timed, and a command then reaches the coil.
fn whole_scan(project: &Project, length: Duration, device: &Device) -> Result<Ranks> {
    let (state, mut options) = (tempfile::tempdir()?, RunOptions::default());
    let any_port = Some("127.0.0.1:0".parse()?);
    (options.commands, options.modbus, options.http) = (any_port, any_port, any_port);
    options.state = Some(state.path().to_owned());
    let plc = Plc::start(project, &options).map_err(|why| why.to_string())?;
    let timings = time_scans(&plc);
    thread::sleep(length);
    plc.ask("G1").filter(|reply| reply == "OK").ok_or("the PLC refused a command")?;
    device.follows(true)?;
    let (ranks, timed) = (ranks(&timings.duration), timings.duration.count());
    let recording = plc.recording();
    plc.stop();

    let recording = Recording::decode(&recording)?;
    let (mut replay, mut recorded) = (recording.replay(Engine::Native), 0);
    while let Some(scan) = replay.advance()? {
        if scan.mode() != "run" {
            return Err(format!("scan {} ended in {}", scan.number(), scan.mode()).into());
        }
        recorded += 1;
    }
    if recorded < timed {
        return Err(format!("{timed} scans were timed, but only {recorded} recorded").into());
    }
    Ok(ranks)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plc_that_runs_is_timed_and_one_that_has_faulted_is_not() {
        let median = |edit: fn(String) -> String| {
            let device = Device::start()?;
            let settings = "realtime.priority = 0\nscan.watchdog = \"1m\"";
            let folder = rig::project(20, settings, Some(device.address))?;
            let logic = folder.path().join("main.ld");
            std::fs::write(&logic, edit(std::fs::read_to_string(&logic)?))?;
            whole_scan(&load(folder.path())?, Duration::ZERO, &device).map(|[median, _]| median)
        };
        assert!(median(|logic| logic).unwrap() > 0.0);
        let error = median(|logic| logic.replace("MOD 65521", "MOD Chosen")).unwrap_err();
        assert_eq!(error.to_string(), "the PLC refused a command");
    }
}
