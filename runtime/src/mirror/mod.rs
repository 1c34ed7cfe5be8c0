//! Shows single scans to monitors, at no cost to the scan: it replays the flight recorder's
//! records on other threads, and only while someone watches.

mod follower;
mod playhead;
mod probe;
mod stream;
#[cfg(test)]
mod tests;
mod trace;
mod traces;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use takt_ladder::{Engine, Memory, Watchdog};
use tokio::sync::mpsc::UnboundedReceiver;

use crate::Project;
use crate::recorder::Recorder;
use crate::recorder::record::Outcome;
use crate::scan::Snapshots;
pub(crate) use follower::Follower;
use playhead::{Playhead, Seed};
use stream::Stream;
pub(crate) use stream::{Cause, Update};
pub(crate) use trace::Change;
use traces::Traces;
pub(crate) use traces::Window;

/// For this long, all who ask get the same scan.
const FRESH: Duration = Duration::from_millis(80);
/// A scan that nobody has asked for in this time is let go.
const STALE: Duration = Duration::from_secs(15);
/// How long to wait for the scan that follows a snapshot, before replaying from a key frame.
const PATIENCE: Duration = Duration::from_millis(1100);
/// Up to this many scans are replayed from the last sample, which spares a slow PLC that wait.
const NEAR: u64 = 3;
const GLANCE: Duration = Duration::from_millis(2);
/// A reload, or the roll-back after a fault, can spoil an attempt.
const ATTEMPTS: usize = 3;
const MOST_STREAMS: usize = 16;

/// One whole scan.
pub(crate) struct MirroredScan {
    pub(crate) project: Project,
    pub(crate) number: u64,
    /// What its timers read, in nanoseconds.
    pub(crate) time: i64,
    /// For `Executor::follow`.
    pub(crate) follows: Option<u64>,
    /// Whether the logic ran.
    pub(crate) ran: bool,
    /// What running it again may take.
    pub(crate) limit: Watchdog,
    /// Memory as the logic found it, with inputs, writes and forces.
    pub(crate) before: Memory,
    /// Memory at the end, with forces and safe values.
    pub(crate) after: Memory,
}

pub(crate) struct Mirror {
    recorder: Arc<Recorder>,
    snapshots: Arc<Snapshots>,
    engine: Engine,
    latest: Mutex<Option<(Instant, Arc<MirroredScan>)>>,
    traces: Mutex<Traces>,
    streams: Mutex<Vec<Stream>>,
}

impl Mirror {
    /// Traces and streams move only while a [`Follower`] is given its turns.
    pub(crate) fn new(recorder: Arc<Recorder>, snapshots: Arc<Snapshots>, engine: Engine) -> Self {
        let (latest, traces, streams) = Default::default();
        Self { recorder, snapshots, engine, latest, traces, streams }
    }

    /// A recent scan. It blocks, usually until the next scan has ended.
    pub(crate) fn latest(&self) -> Option<Arc<MirroredScan>> {
        let mut latest = lock(&self.latest);
        let (number, project) = self.snapshots.latest(|it| (it.frame.number, it.project.clone()));
        let mut near = None;
        if let Some((taken, scan)) = latest.as_ref().filter(|(_, it)| it.project.is(&project)) {
            if taken.elapsed() < FRESH || scan.number >= number {
                return Some(scan.clone());
            }
            let seed = || Seed { project, number: scan.number, memory: scan.after.clone() };
            near = (number - scan.number <= NEAR).then(seed);
        }
        let scan = (near.and_then(|seed| self.replay(&seed, number)))
            .or_else(|| (0..ATTEMPTS).find_map(|_| self.sample()))
            .map(Arc::new);
        *latest = scan.clone().map(|scan| (Instant::now(), scan));
        scan
    }

    /// The changes of these tags in the `scans` up to `to`, or up to the latest. They are traced
    /// from now on, for as long as someone keeps asking.
    pub(crate) fn window(
        &self,
        names: &[&str],
        scans: u64,
        to: Option<u64>,
    ) -> Result<Window, String> {
        lock(&self.traces).window(names, scans, to)
    }

    /// Every change of these tags, or of all if there are none, until the receiver is dropped.
    pub(crate) fn stream(&self, names: Vec<String>) -> Result<UnboundedReceiver<Update>, String> {
        let mut streams = lock(&self.streams);
        streams.retain(Stream::is_open);
        if streams.len() == MOST_STREAMS {
            return Err(format!("{MOST_STREAMS} streams are open, which is the most"));
        }
        let (stream, updates) = Stream::open(names);
        streams.push(stream);
        Ok(updates)
    }

    /// Lets go of what nobody watches. Returns whether anyone needs every scan.
    fn tidy(&self) -> bool {
        if let Ok(mut latest) = self.latest.try_lock() {
            latest.take_if(|(taken, _)| taken.elapsed() > STALE);
        }
        let traced = lock(&self.traces).tidy();
        let mut streams = lock(&self.streams);
        streams.retain(Stream::is_open);
        traced || !streams.is_empty()
    }

    /// Replays only the scan after a snapshot, so the cost does not grow with the PLC's speed.
    fn sample(&self) -> Option<MirroredScan> {
        let (seed, asked) = (self.seed(), Instant::now());
        while asked.elapsed() < PATIENCE {
            if self.snapshots.latest(|it| it.frame.number) != seed.number {
                return self.replay(&seed, seed.number + 1);
            }
            std::thread::sleep(GLANCE);
        }
        reach(Playhead::new(self.recorder.last_key(), self.engine), &self.recorder, seed.number)
    }

    fn replay(&self, seed: &Seed, number: u64) -> Option<MirroredScan> {
        // For so few scans, compiling would take longer than interpreting.
        let playhead = Playhead::after(seed, &self.recorder, Engine::Interpreter).ok()?;
        reach(playhead, &self.recorder, number)
    }

    fn seed(&self) -> Seed {
        self.snapshots.latest(|it| Seed {
            project: it.project.clone(),
            number: it.frame.number,
            memory: it.memory.clone(),
        })
    }
}

/// Plays up to scan `number`, or to the first after it.
fn reach(mut playhead: Playhead, recorder: &Recorder, number: u64) -> Option<MirroredScan> {
    while playhead.advance(recorder).ok()??.player.number() < number {}
    let (project, player) = playhead.into_last()?;
    let clock = player.clock?;
    Some(MirroredScan {
        project,
        number: clock.number,
        time: clock.time,
        follows: clock.follows,
        ran: player.outcome != Outcome::Skipped,
        limit: player.limit(),
        before: player.found,
        after: player.memory,
    })
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
