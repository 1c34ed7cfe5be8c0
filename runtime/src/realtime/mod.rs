//! Runs the scan against the clock, on a thread of its own.

mod histogram;
mod memory;
mod privileges;
mod schedule;
mod spread;
mod watchdog;

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, OnceLock, mpsc};
use std::thread::{self, Thread};
use std::time::Duration;

use crate::project::Realtime;
use crate::scan::Core;
use crate::worker::Worker;
use crate::{StartError, clock};
pub(crate) use histogram::{Distribution, Histogram};
pub(crate) use privileges::Grant;
pub(crate) use schedule::Pace;
use schedule::Schedule;
pub use spread::{Spread, Timings};
pub(crate) use watchdog::{Machine, Watch, start as start_watchdog};

/// The longest sleep between two looks at the stop flag, in nanoseconds.
const SLICE: u64 = 50_000_000;
/// How many scans a sped-up simulation may run ahead of the supervisor.
const LEAD: u64 = 4;

/// What the scan thread shares with the others.
#[derive(Default)]
pub(crate) struct Signals {
    stopping: AtomicBool,
    /// Set by the watchdog, and cleared once a scan has faulted and published safe outputs.
    stalled: AtomicBool,
    /// The time of scan 0 on the monotonic clock.
    pub(crate) origin: AtomicU64,
    /// The SCHED_FIFO priority that the scan was granted, if any.
    priority: OnceLock<Option<u8>>,
    /// Woken after every scan, but for those with no news while it is idle: waking a thread can
    /// take longer than the logic.
    pub(crate) supervisor: OnceLock<Thread>,
    pub(crate) supervisor_idle: AtomicBool,
    /// The last scan that the supervisor has acted on.
    pub(crate) supervised: AtomicU64,
    pub(crate) scans: AtomicU64,
    /// How often a scan was too late for the next one, and how many scans that cost.
    pub(crate) overruns: AtomicU64,
    pub(crate) lost: AtomicU64,
    /// How long scans take and how late they start, in nanoseconds.
    pub(crate) last_duration: AtomicU64,
    pub(crate) duration: Histogram,
    pub(crate) lateness: Histogram,
    /// The same two more finely, once a benchmark has asked.
    pub(crate) timings: OnceLock<Arc<Timings>>,
}

impl Signals {
    pub(crate) fn stop(&self) {
        self.stopping.store(true, Release);
    }

    pub(crate) fn is_stopping(&self) -> bool {
        self.stopping.load(Acquire)
    }

    fn stall(&self) {
        self.stalled.store(true, Release);
    }

    /// Whether the scan's outputs are not to be trusted, even if it publishes more.
    pub(crate) fn is_stalled(&self) -> bool {
        self.stalled.load(Acquire)
    }
}

/// However the scan thread ends, the devices go safe.
struct StopOnExit(Arc<Signals>);

impl Drop for StopOnExit {
    fn drop(&mut self) {
        self.0.stop();
    }
}

/// Starts scanning, and returns after the first scan with what the system granted.
pub(crate) fn start(
    mut core: Core,
    pace: Pace,
    wanted: Realtime,
    signals: &Arc<Signals>,
) -> Result<(Worker, Grant), StartError> {
    let (report, reported) = mpsc::sync_channel(1);
    let shared = StopOnExit(signals.clone());
    let worker = Worker::spawn("takt-scan", move || {
        // The thread promotes itself and spawns nothing, so no other inherits its priority.
        let (grant, _latency_request) = privileges::claim(wanted);
        shared.0.priority.get_or_init(|| grant.priority);
        let refused = wanted.required && !grant.is_complete();
        if report.send(grant).is_ok() && !refused {
            run(&mut core, pace, clock::nanoseconds(wanted.spin), &shared.0);
        }
    })?;
    let ended = || StartError::System(std::io::Error::other("the scan thread ended at once"));
    let grant = reported.recv().map_err(|_| ended())?;
    if wanted.required && !grant.is_complete() {
        return Err(StartError::NotRealTime(grant.shortfall().unwrap_or_default()));
    }
    while signals.scans.load(Acquire) == 0 {
        if signals.is_stopping() {
            return Err(ended());
        }
        thread::sleep(Duration::from_micros(200));
    }
    Ok((worker, grant))
}

/// Puts the calling thread just below the scan, so that ordinary load cannot keep inputs from the
/// logic or outputs from the wire. False while the scan's own priority is not yet known.
pub(crate) fn follow_scan(signals: &Signals) -> bool {
    let Some(&scan) = signals.priority.get() else { return false };
    memory::touch_stack::<{ memory::SHALLOW_STACK }>();
    let below = scan.map(|scan| (scan - 1).max(1));
    if below.is_some_and(|priority| privileges::promote(priority).is_none()) {
        tracing::warn!("a device's thread lacks SCHED_FIFO, so its I/O may be late");
    }
    true
}

fn run(core: &mut Core, pace: Pace, spin: u64, signals: &Signals) {
    let origin = clock::now();
    signals.origin.store(origin, Relaxed);
    let mut schedule = Schedule::new(origin, pace);
    while let Some(woke) = wait(schedule.deadline(), spin, signals) {
        let late = woke - schedule.deadline();
        let number = schedule.begin(woke);
        let stalled = signals.is_stalled();
        if stalled {
            core.overdue();
        }
        core.scan(number);
        if stalled {
            signals.stalled.store(false, Release);
        }
        let awaited = core.has_news() || !signals.supervisor_idle.load(Relaxed);
        if let Some(supervisor) = signals.supervisor.get().filter(|_| awaited) {
            supervisor.unpark();
        }
        let ended = clock::now();
        signals.lateness.record(late);
        if let Some(timings) = signals.timings.get() {
            timings.lateness.record(late);
            timings.duration.record(ended - woke);
        }
        schedule.end(ended);
        signals.last_duration.store(ended - woke, Relaxed);
        signals.duration.record(ended - woke);
        signals.overruns.store(schedule.overruns, Relaxed);
        signals.lost.store(schedule.lost, Relaxed);
        signals.scans.store(signals.scans.load(Relaxed) + 1, Release);
        // Sped up, a moment's delay of the supervisor would be seconds to the machine.
        while pace.is_sped_up()
            && number >= signals.supervised.load(Acquire) + LEAD
            && !signals.is_stopping()
        {
            thread::park_timeout(Duration::from_nanos(SLICE));
        }
    }
}

/// The time on reaching `deadline`, or `None` if the PLC is stopping.
fn wait(deadline: u64, spin: u64, signals: &Signals) -> Option<u64> {
    let wake = deadline.saturating_sub(spin);
    while !signals.is_stopping() {
        match clock::now() {
            now if now >= deadline => return Some(now),
            now if now >= wake => std::hint::spin_loop(),
            // Half a slice, so that a late wake here cannot make the scan late.
            now if wake - now > SLICE => clock::sleep_until(now + SLICE / 2),
            _ => clock::sleep_until(wake),
        }
    }
    None
}
