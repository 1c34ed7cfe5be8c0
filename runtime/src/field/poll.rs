//! Polls the devices of each link on one thread, in step with the scan: inputs just before it,
//! outputs straight after.

use std::convert::Infallible;
use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;
use std::time::Duration;

use super::device::{Health, Polled};
use super::driver;
use super::rewire::{Rewirer, Successors};
use crate::realtime::{self, Signals};
use crate::scan::DeviceEnd;
use crate::worker::Worker;
use crate::{Project, StartError, clock};

/// The longest rest between polls, so that a slow scan still finds a device lost.
const LONGEST_REST: Duration = Duration::from_millis(100);
/// Allowed for waking this thread before a scan, in nanoseconds.
const MARGIN: u64 = 1_000_000;

/// The scan's end of each device, its health and the way to rewire it, in the order of `plc.toml`.
pub(crate) type Started = (Vec<DeviceEnd>, Vec<Arc<Mutex<Health>>>, Vec<Rewirer>);

/// Adds a thread for each link to `workers`, and returns once every device has been tried: the
/// first scan must not act on fallbacks from a device that is there.
pub(crate) fn start(
    project: &Project,
    signals: &Arc<Signals>,
    workers: &mut Vec<Worker>,
) -> Result<Started, StartError> {
    let (devices, program) = (&project.config().devices, project.program());
    let (period, memory) = (clock::nanoseconds(program.period()), program.memory());
    let (first_poll, all_polled) = mpsc::channel::<Infallible>();
    let mut waiting: Vec<_> = devices.iter().zip(driver::open(devices)?).enumerate().collect();
    let mut started = Vec::new();
    while let Some(&(_, (first, _))) = waiting.first() {
        let (mut link, mut buffers) = (Poller(Vec::new()), Vec::new());
        for (index, (device, driver)) in
            waiting.extract_if(.., |(_, (it, _))| it.shares_link(first))
        {
            let (polled, inputs, outputs) = Polled::new(device, driver, &memory);
            buffers.push((index, polled.shown.clone(), inputs, outputs));
            link.0.push(polled);
        }
        let (signals, first_poll) = (signals.clone(), first_poll.clone());
        let (successors, requests) = Successors::new();
        let worker = Worker::spawn("takt-device", move || {
            link.0.iter_mut().for_each(Polled::read);
            drop(first_poll);
            link.follow(period, &signals, successors);
        })?;
        for (index, health, inputs, outputs) in buffers {
            let end = DeviceEnd::new(&devices[index], inputs, outputs, worker.thread().clone());
            let rewirer = Rewirer::new(requests.clone(), worker.thread().clone());
            started.push((index, (end, health, rewirer)));
        }
        workers.push(worker);
    }
    drop(first_poll);
    let _ = all_polled.recv();
    started.sort_by_key(|(index, _)| *index);
    Ok(started.into_iter().map(|(_, it)| it).collect())
}

/// The devices of one link.
struct Poller(Vec<Polled>);

impl Poller {
    fn follow(&mut self, period: u64, signals: &Signals, mut successors: Successors) {
        let rests = self.0.iter().map(|it| it.driver.longest_rest());
        let longest_rest = clock::nanoseconds(rests.fold(LONGEST_REST, Duration::min));
        let (mut last_read, mut promoted, mut scans) = (clock::now(), false, 0);
        // When the next scan starts that has not been read for. Unknown until one has run.
        let mut scan = None;
        // Who is next in the round of reads that is under way.
        let mut turn = None;
        while !signals.is_stopping() {
            promoted = promoted || realtime::follow_scan(signals);
            successors.tend(&mut self.0);
            // Outputs go between any two reads, so a long round does not hold them back.
            if signals.is_stalled() {
                self.0.iter_mut().for_each(Polled::hold_safe);
            } else {
                let renewed = std::mem::replace(&mut scans, signals.scans.load(Acquire)) != scans;
                for device in &mut self.0 {
                    if device.write(renewed) && scan.is_none() {
                        scan = Some(signals.origin.load(Relaxed) + period);
                    }
                }
            }
            if let Some(index) = turn {
                Polled::read(&mut self.0[index]);
                successors.read(index);
                turn = Some(index + 1).filter(|&next| next < self.0.len());
                continue;
            }
            let (now, lead) =
                (clock::now(), lead(self.0.iter().map(Polled::read_time).sum(), period));
            let due = scan.map_or(u64::MAX, |scan| scan.saturating_sub(lead));
            match due.min(last_read + longest_rest).checked_sub(now) {
                Some(rest @ 1..) => thread::park_timeout(Duration::from_nanos(rest)),
                _ => {
                    (turn, last_read) = (Some(0), now);
                    scan = scan.map(|scan| first_after(now + lead, scan, period));
                }
            }
        }
        // The safe values must be those of the program that ran last.
        successors.settle(&mut self.0);
    }
}

/// How long before a scan to begin reads that take `round` in all. Where it can, that leaves the
/// first quarter of the period to the outputs of the scan before.
fn lead(round: u64, period: u64) -> u64 {
    (2 * round + MARGIN).min((period - period / 4).max(2 * round)).min(period)
}

/// The start of the first scan after `time`, from the one that starts at `scan` on.
fn first_after(time: u64, scan: u64, period: u64) -> u64 {
    time.checked_sub(scan).map_or(scan, |past| scan + (past / period + 1) * period)
}

impl Drop for Poller {
    /// Devices go safe as they are dropped, and those that answer must not wait for the silent.
    fn drop(&mut self) {
        self.0.sort_by_key(|device| !device.is_online());
    }
}

#[cfg(test)]
mod tests {
    use super::{first_after, lead};

    const MS: u64 = 1_000_000;

    #[test]
    fn reads_begin_in_time_for_their_scan_and_not_before_the_one_before() {
        assert_eq!(lead(MS, 10 * MS), 3 * MS);
        assert_eq!(lead(MS / 10, MS), 3 * MS / 4);
        assert_eq!(lead(4 * MS, 10 * MS), 8 * MS);
        assert_eq!(lead(30 * MS, 10 * MS), 10 * MS);
    }

    #[test]
    fn an_early_read_leaves_its_scan_due_and_a_late_one_skips_those_that_it_missed() {
        assert_eq!(
            [99, 100, 109, 135].map(|time| first_after(time, 100, 10)),
            [100, 110, 110, 140]
        );
    }
}
