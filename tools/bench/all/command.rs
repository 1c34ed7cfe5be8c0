//! The time from sending a command to its coil being written to the device.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use super::process::Takt;
use super::rig::Commander;
use super::row::{Row, Target, Unit};
use super::{alternate, rig};
use crate::latency::device::Device;
use crate::{Result, spread};

const PERIOD: Duration = Duration::from_millis(10);
/// In each round. It is even, so a round leaves the coil off.
const COMMANDS: u32 = 100;

pub(super) fn rows(takt: &Path, rounds: u32) -> Result<Vec<Row>> {
    let device = Device::start()?;
    let settings = format!("scan.period = \"{}ms\"", PERIOD.as_millis());
    let project = rig::project(1000, &settings, Some(device.address))?;
    let (_plc, ports) = Takt::run(takt, project.path(), &[])?;
    let mut commander = Commander::connect(ports.commands)?;
    let mut command = |number: u32| {
        // A reply comes at a fixed phase of the scan; this pause makes all equally likely.
        thread::sleep(PERIOD.mul_f64(1.0 + fastrand::f64()));
        let (level, sent) = (number.is_multiple_of(2), Instant::now());
        commander.send(level)?;
        let written = device.follows(level)?;
        commander.confirm()?;
        let time = written.checked_duration_since(sent);
        Ok(time.ok_or("the coil changed before the command was sent")?)
    };
    // Beside the state folder, and so on its disk.
    let mut file = tempfile::tempfile()?;
    let rounds =
        alternate(rounds, || median(COMMANDS, &mut command), || median(30, |_| fsync(&mut file)))?;
    let less_fsync = rounds.iter().map(|(time, fsync)| (time - fsync, PERIOD.as_secs_f64()));
    let measure = "Command to coil, median, less one fsync / the period";
    let fsyncs = rounds.iter().map(|&(_, fsync)| fsync).collect();
    Ok(vec![
        Row::ratio(measure, Unit::Seconds, less_fsync, Target::AtMost(1.0, 0.6)),
        Row::absolute("That fsync", Unit::Seconds, fsyncs, Target::None),
    ])
}

fn fsync(file: &mut File) -> Result<Duration> {
    thread::sleep(PERIOD);
    file.write_all(&[1; 4096])?;
    let began = Instant::now();
    file.sync_all()?;
    Ok(began.elapsed())
}

fn median(count: u32, time: impl FnMut(u32) -> Result<Duration>) -> Result<f64> {
    let times = (0..count).map(time).collect::<Result<Vec<_>>>()?;
    Ok(spread(times.iter().map(Duration::as_secs_f64))[1])
}
