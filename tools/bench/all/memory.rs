//! The resident memory of a cell at work, and its growth over a million scans.

use std::path::Path;
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::{Value, json};
use ureq::Agent;

use super::process::{Ports, Takt};
use super::row::{Row, Target, Unit};
use crate::Result;
use crate::monitors::browser;

const SCANS: u64 = 1_000_000;
const RELOADS: usize = 100;
const REAL_TIME: Duration = Duration::from_secs(5);
/// Growth that counts as none: a tenth of a byte a scan, since the heap moves by whole pages.
const NONE: f64 = 100e3;

pub(super) fn rows(takt: &Path, cell: &Path) -> Result<Vec<Row>> {
    let script = cell.join("demo.txt");
    let script =
        fs::read_to_string(&script).map_err(|why| format!("{}: {why}", script.display()))?;
    let is_request =
        |line: &&str| !line.is_empty() && !line.starts_with('#') && !line.contains(':');
    let job: Vec<_> = script.lines().map(str::trim).filter(is_request).collect();
    let resident = |plc: &Takt| plc.memory("VmRSS").ok_or("takt has ended");

    let (plc, ports) = Takt::run(takt, cell, &["--sim"])?;
    let (agent, began) = (browser::agent(), Instant::now());
    for request in job.iter().take_while(|_| began.elapsed() < REAL_TIME) {
        ask(&agent, ports, request)?;
    }
    thread::sleep(REAL_TIME.saturating_sub(began.elapsed()));
    if ports.running(&agent)?["realtime"]["memory_locked"] != true {
        return Err("takt could not lock its memory, which would make it look smaller".into());
    }
    let locked = resident(&plc)?;
    for _ in 0..RELOADS {
        agent.post(format!("http://{}/api/reload", ports.http)).send_empty()?;
    }
    let reloaded = resident(&plc)?;
    drop(plc);

    // In the first million, each part of the program is used for the first time.
    let (plc, ports) = Takt::run(takt, cell, &["--sim", "--speed", "1000000"])?;
    let scans = work(&agent, ports, &job, SCANS)?;
    let first = resident(&plc)?;
    let scans = work(&agent, ports, &job, scans + SCANS)?;
    let second = resident(&plc)?;
    let scans = work(&agent, ports, &job, scans + SCANS)?;
    let last = resident(&plc)?;
    work(&agent, ports, &[], scans + SCANS)?;
    let rested = resident(&plc)?;

    let row = |measure, bytes, target| Row::absolute(measure, Unit::Bytes, vec![bytes], target);
    let (size, none) = (Target::AtMost(64e6, 24e6), Target::AtMost(NONE, NONE));
    Ok(vec![
        row("Resident memory of the cell, locked, in real time", locked, size),
        row("The same, after 100 reloads", reloaded, Target::None),
        row("The same, not locked, after three million scans", last, size),
        row("Growth over the second million, at work", second - first, none),
        row("Growth over the third million, at work", last - second, none),
        row("Growth over a fourth million, with no commands", rested - last, none),
    ])
}

/// Repeats the job until there have been `scans`, and gives how many there have been.
fn work(agent: &Agent, ports: Ports, job: &[&str], scans: u64) -> Result<u64> {
    loop {
        job.iter().try_for_each(|request| ask(agent, ports, request))?;
        let done = ports.running(agent)?["scans"].as_u64().ok_or("the status has no `scans`")?;
        if done >= scans {
            return Ok(done);
        }
        thread::sleep(Duration::from_millis(20));
    }
}

fn ask(agent: &Agent, ports: Ports, request: &str) -> Result<()> {
    let post = agent.post(format!("http://{}/api/commands", ports.http));
    let answer = post.send(json!({ "request": request }).to_string())?.into_body().read_to_vec()?;
    let answer: Value = serde_json::from_slice(&answer)?;
    if answer["failed"] != false {
        return Err(format!("`{request}` failed: {}", answer["failure"]).into());
    }
    Ok(())
}
