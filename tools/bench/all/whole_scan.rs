//! The whole scan of a running PLC, beside its logic alone.

use std::thread;
use std::time::Duration;

use takt_ladder::{Engine, Executor};
use takt_runtime::internal::bench::{time_logic, time_scans};
use takt_runtime::{Plc, Project, Recording, RunOptions};

use super::row::{Row, Target, Unit};
use super::{alternate, rig};
use crate::latency::device::Device;
use crate::{Result, load};

const RUNGS: usize = 1000;
const ROUND: Duration = Duration::from_secs(1);

pub(super) fn rows(rounds: u32) -> Result<Vec<Row>> {
    let (short, usual) = (Duration::from_micros(100), Duration::from_millis(10));
    let cases = [
        ("Whole scan, 1,000 rungs, every 100 µs / its logic, back to back", short, Duration::ZERO),
        ("Whole scan, 1,000 rungs, every 10 ms / its logic, every 10 ms", usual, usual),
    ];
    let row = |(measure, period, pause): (_, Duration, _)| {
        let settings = format!("scan.period = \"{}us\"", period.as_micros());
        let project = load(rig::project(RUNGS, &settings, None)?.path())?;
        let mut executor = Executor::new(project.program(), Engine::Native);
        let logic =
            || Ok(time_logic(&project, &mut executor, ROUND, pause)?.rank(500).as_secs_f64());
        let whole = || {
            let device = Device::start()?;
            let folder = rig::project(RUNGS, &settings, Some(device.address))?;
            median_scan(&load(folder.path())?, ROUND, || device.follows(true))
        };
        let rounds = alternate(rounds, whole, logic)?;
        Ok(Row::ratio(measure, Unit::Seconds, rounds, Target::AtMost(2.0, 1.3)))
    };
    cases.into_iter().map(row).collect()
}

/// Fails unless the recorder has every scan that was timed, and a command then reaches the coil.
fn median_scan<T>(
    project: &Project,
    length: Duration,
    coil_is_set: impl FnOnce() -> Result<T>,
) -> Result<f64> {
    let (state, mut options) = (tempfile::tempdir()?, RunOptions::default());
    let any_port = Some("127.0.0.1:0".parse()?);
    (options.commands, options.modbus, options.http) = (any_port, any_port, any_port);
    options.state = Some(state.path().to_owned());
    let plc = Plc::start(project, &options).map_err(|why| why.to_string())?;
    let timings = time_scans(&plc);
    thread::sleep(length);
    plc.ask("G1").filter(|reply| reply == "OK").ok_or("the PLC refused a command")?;
    coil_is_set()?;
    let (median, timed) = (timings.duration.rank(500), timings.duration.count());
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
    Ok(median.as_secs_f64())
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
            median_scan(&load(folder.path())?, Duration::ZERO, || device.follows(true))
        };
        assert!(median(|logic| logic).unwrap() > 0.0);
        let error = median(|logic| logic.replace("MOD 65521", "MOD Chosen")).unwrap_err();
        assert_eq!(error.to_string(), "the PLC refused a command");
    }
}
