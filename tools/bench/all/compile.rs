//! The time from source to running, and how compiling grows with the program.

use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use super::process::Takt;
use super::row::{Row, Target, Unit};
use super::{alternate, rig};
use crate::Result;
use crate::monitors::browser;

pub(super) fn start(takt: &Path, rounds: u32) -> Result<Vec<Row>> {
    let project = rig::project(10_000, "", None)?;
    let round = |_| {
        let began = Instant::now();
        let (_plc, ports) = Takt::run(takt, project.path(), &[])?;
        let time = began.elapsed();
        ports.running(&browser::agent())?;
        Ok(time.as_secs_f64())
    };
    let times = (0..rounds).map(round).collect::<Result<_>>()?;
    let measure = "Source to running, 10,000 rungs";
    Ok(vec![Row::absolute(measure, Unit::Seconds, times, Target::AtMost(0.5, 0.2))])
}

pub(super) fn scaling(takt: &Path, rounds: u32) -> Result<Vec<Row>> {
    let (large, small) = (rig::project(100_000, "", None)?, rig::project(10_000, "", None)?);
    let rounds = alternate(rounds, || cost(takt, large.path()), || cost(takt, small.path()))?;
    let row = |what, unit, at: usize| {
        let measure = format!("{what} to compile 100,000 rungs / 10,000");
        let rounds = rounds.iter().map(|(large, small)| (large[at], small[at]));
        Row::ratio(measure, unit, rounds, Target::AtMost(12.0, 10.0))
    };
    Ok(vec![row("Time", Unit::Seconds, 0), row("Memory", Unit::Bytes, 1)])
}

/// The seconds that compiling takes, and the most bytes that are resident.
fn cost(takt: &Path, project: &Path) -> Result<[f64; 2]> {
    let (bench, mut peak) = (Takt::bench(takt, project, &[])?, None);
    // It goes on scanning after it has compiled, so the last reading is after the peak.
    while let Some(bytes) = bench.memory("VmHWM") {
        peak = Some(bytes);
        thread::sleep(Duration::from_millis(50));
    }
    let [milliseconds] = bench.figures(["compile_ms"])?;
    Ok([milliseconds / 1e3, peak.ok_or("the kernel does not show VmHWM")?])
}
