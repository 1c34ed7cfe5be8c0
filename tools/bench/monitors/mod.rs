//! Times the scan of a running PLC with monitors open, beside the same PLC with none.

pub(crate) mod browser;

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};
use std::{fs, thread};

use clap::value_parser;
use takt_runtime::internal::last_scan_duration;
use takt_runtime::{Listen, Plc, Project, RunOptions};

use crate::{Result, spread};

/// The time from a start, or from opening the monitors, to the first scan that counts.
const SETTLE: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A project with a plant to simulate. Without one, the workload of `scan` runs
    project: Option<PathBuf>,
    /// The size of that workload
    #[arg(long, default_value_t = 10_000, conflicts_with = "project")]
    rungs: usize,
    /// How many monitors are open
    #[arg(long, default_value_t = 20, value_parser = value_parser!(u16).range(1..=40))]
    monitors: u16,
    /// How often a PLC is started, and timed without and with them
    #[arg(long, default_value_t = 7, value_parser = value_parser!(u32).range(1..))]
    rounds: u32,
    /// How many scans are timed each time
    #[arg(long, default_value_t = 400, value_parser = value_parser!(u32).range(1..))]
    scans: u32,
}

/// The median scan in seconds without monitors and with them, and the monitors' requests a second.
struct Round {
    alone: f64,
    watched: f64,
    rate: f64,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let project = load(arguments)?;
    let rounds = (0..arguments.rounds).map(|_| round(&project, arguments));
    let rounds = rounds.collect::<Result<Vec<_>>>()?;
    let [least, median, greatest] = spread(rounds.iter().map(|it| it.watched / it.alone));
    let [_, rate, _] = spread(rounds.iter().map(|it| it.rate));
    let [_, alone, _] = spread(rounds.iter().map(|it| it.alone * 1e6));
    Ok(writeln!(
        io::stdout(),
        "| Rungs | Monitors | Requests a second | Scan alone | Watched / alone | Least | Greatest |\n\
         |---:|---:|---:|---:|---:|---:|---:|\n\
         | {} | {} | {rate:.0} | {alone:.1} µs | {median:.2} | {least:.2} | {greatest:.2} |",
        project.program().rungs(),
        arguments.monitors,
    )?)
}

fn load(arguments: &Arguments) -> Result<Project> {
    let folder = tempfile::tempdir()?;
    let workload = folder.path().join("main.ld");
    fs::write(&workload, crate::scan::ladder(arguments.rungs))?;
    crate::load(arguments.project.as_deref().unwrap_or(&workload))
}

/// Each round has a PLC of its own, since one goes on replaying for a while after a monitor closes.
fn round(project: &Project, arguments: &Arguments) -> Result<Round> {
    let mut options = RunOptions::default();
    options.sim = arguments.project.is_some();
    (options.commands, options.modbus) = (Some(Listen::Off), Some(Listen::Off));
    options.http = Some("127.0.0.1:0".parse()?);
    let plc = Plc::start(project, &options).map_err(|why| why.to_string())?;
    let address = plc.addresses().http.ok_or("the PLC has no HTTP listener")?;
    let median = || median_scan(&plc, project.program().period(), arguments.scans);
    let alone = median();

    let views = browser::views(address, project, arguments.monitors.into())?;
    let (closed, opened) = (&AtomicBool::new(false), Instant::now());
    thread::scope(|scope| {
        let polls = views.iter().map(|poll| scope.spawn(move || poll.repeat(address, closed)));
        let polls: Vec<_> = polls.collect();
        let (watched, open) = (median(), opened.elapsed());
        closed.store(true, Relaxed);
        let answers = polls
            .into_iter()
            .map(|it| it.join().unwrap_or_else(|_| Err("a monitor failed".into())));
        let answers = answers.sum::<std::result::Result<u32, String>>()?;
        if let Some(fault) = plc.fault() {
            return Err(format!("the PLC has faulted: {fault}").into());
        }
        Ok(Round { alone, watched, rate: f64::from(answers) / open.as_secs_f64() })
    })
}

/// Reads the PLC's own measurement, about once a scan.
fn median_scan(plc: &Plc, period: Duration, scans: u32) -> f64 {
    thread::sleep(SETTLE);
    let sample = |_| {
        thread::sleep(period);
        last_scan_duration(plc).as_secs_f64()
    };
    let [_, median, _] = spread((0..scans).map(sample));
    median
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_request_of_every_view_is_answered() {
        let project = Some(concat!(env!("CARGO_MANIFEST_DIR"), "/../../configs/cartrac").into());
        let arguments = Arguments { project, rungs: 1, monitors: 5, rounds: 1, scans: 3 };
        let round = round(&load(&arguments).unwrap(), &arguments).unwrap();
        assert!(round.rate > 0.0 && round.watched > 0.0);
    }
}
