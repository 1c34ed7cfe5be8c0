//! Watches the scan from outside it, and so catches an endless loop and a scan that never starts.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc;
use std::thread::{self, Thread};
use std::time::Duration;

use super::{Signals, memory, privileges};
use crate::scan::Guard;
use crate::worker::Worker;
use crate::{StartError, clock};

/// How often it looks within one limit. Counting looks, not time, means that freezing the whole
/// process, as a debugger or a paused virtual machine does, faults nothing.
const LOOKS: u32 = 4;

/// The watchdog's thread, which runs until this is dropped: it must outlive the scan's.
pub(crate) struct Watch {
    ended: Arc<AtomicBool>,
    _worker: Worker,
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.ended.store(true, Relaxed);
    }
}

/// Real equipment, which moves on when the scan does not.
pub(crate) struct Machine {
    pub(crate) period: Duration,
    pub(crate) signals: Arc<Signals>,
    /// The threads that can put safe values on the wire without the scan.
    pub(crate) devices: Vec<Thread>,
}

/// Counts the looks for which something has stayed the same.
#[derive(Default)]
struct Unchanged {
    last: Option<u64>,
    looks: u64,
}

impl Unchanged {
    /// `None` is nothing to watch.
    fn look(&mut self, now: Option<u64>) -> u64 {
        self.looks = if now.is_some() && now == self.last { self.looks + 1 } else { 0 };
        self.last = now;
        self.looks
    }
}

/// Also returns the priority that the scan may take, which is `priority` unless that would leave
/// the watchdog unable to interrupt it.
pub(crate) fn start(
    guard: Arc<Guard>,
    limit: Duration,
    priority: u8,
    machine: Option<Machine>,
) -> Result<(Watch, u8), StartError> {
    let (report, reported) = mpsc::sync_channel(1);
    let ended = Arc::new(AtomicBool::new(false));
    let flag = ended.clone();
    let worker = Worker::spawn("takt-watchdog", move || {
        memory::touch_stack::<{ memory::SHALLOW_STACK }>();
        let choices = [priority + 1, priority].into_iter().filter(|&own| own > 1);
        let _ = report.send(choices.filter_map(privileges::promote).next());
        let (mut logic, mut scans) = (Unchanged::default(), Unchanged::default());
        while !flag.load(Relaxed) {
            thread::park_timeout(limit / LOOKS);
            let run = guard.running();
            if logic.look(run) >= LOOKS.into()
                && let Some(run) = run
            {
                guard.trip(run);
            }
            if let Some(Machine { period, signals, devices }) = &machine {
                // Nothing is driven before the first scan, which may be slow to lock its memory.
                let count = Some(signals.scans.load(Relaxed)).filter(|&count| count > 0);
                if scans.look(count) >= patience(*period, limit) && !signals.is_stopping() {
                    signals.stall();
                    devices.iter().for_each(Thread::unpark);
                }
            }
        }
    })?;
    let own = reported.recv().ok().flatten();
    Ok((Watch { ended, _worker: worker }, own.map_or(priority, |own| own - 1)))
}

/// The looks after the end of one scan by which the next must have ended. One is added so that
/// logic that is too slow is blamed first, with its rung.
fn patience(period: Duration, limit: Duration) -> u64 {
    let look = clock::nanoseconds(limit / LOOKS).max(1);
    clock::nanoseconds(period).div_ceil(look).saturating_add(u64::from(LOOKS) + 1)
}

#[cfg(test)]
mod tests {
    use super::{Duration, Unchanged, patience};

    #[test]
    fn a_period_longer_than_the_watchdog_is_waited_out() {
        let looks = |period| patience(Duration::from_millis(period), Duration::from_millis(100));
        assert_eq!([looks(10), looks(5000)], [6, 205]);
    }

    #[test]
    fn any_progress_begins_the_count_again() {
        let mut count = Unchanged::default();
        let looks = [None, None, Some(1), Some(1), Some(1), Some(2), Some(2)];
        assert_eq!(looks.map(|now| count.look(now)), [0, 0, 0, 1, 2, 0, 1]);
    }
}
