//! The flight recorder: keeps the latest scans in a bounded memory, ready to be saved.
//!
//! Each program's [`Tap`] sends records through a ring of its own, and they are kept on one tape.

pub(crate) mod bytes;
pub(crate) mod file;
mod folder;
mod live;
pub(crate) mod logic;
mod noted;
pub(crate) mod record;
mod tap;
mod tape;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{SystemTime, UNIX_EPOCH};

use ringbuf::HeapCons;
use ringbuf::traits::{Consumer, Observer};

use crate::Project;
use crate::settings::Item;
pub(crate) use folder::{Folder, Occasion};
pub(crate) use live::Stretch;
pub(crate) use noted::NotedMemory;
use record::FLAGS;
pub(crate) use tap::Tap;
pub(crate) use tape::Position;
use tape::Tape;

/// How many segments a full memory has. Dropping one loses that share of the history.
const SEGMENTS: usize = 16;

/// `[recorder]` in `plc.toml`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Limits {
    bytes: usize,
    /// How many files of each [`Occasion`] stay on disk.
    keep: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { bytes: 4 << 20, keep: 10 }
    }
}

impl Limits {
    pub(crate) fn read(item: Item<'_>) -> Self {
        let (table, default) = (item.table(&["megabytes", "keep"]), Self::default());
        let number = |key, most: usize| table?.get(key)?.integer(1..=most);
        Self {
            bytes: number("megabytes", 256).map_or(default.bytes, |it| it << 20),
            keep: number("keep", 1000).unwrap_or(default.keep),
        }
    }
}

/// What has been recorded. The scan never takes its lock.
#[derive(Default)]
pub(crate) struct Recorder(Mutex<Deck>);

#[derive(Default)]
struct Deck {
    /// In the order in which their programs run.
    sources: Vec<Source>,
    tape: Tape,
    /// The record that is on its way from a source to the tape.
    record: Vec<u8>,
    faulted: bool,
    /// Whether a fault has been recorded that nobody has asked about.
    news: bool,
}

/// What a recording needs to know of a project.
pub(crate) struct Subject {
    name: String,
    pub(crate) logic: Vec<u8>,
    limits: Limits,
}

struct Source {
    ring: HeapCons<u8>,
    /// How many of its bytes belong to the collection that is under way.
    due: usize,
    project: Project,
    subject: Arc<Subject>,
}

impl Source {
    /// Moves the next record that is due to `record`, and says whether there was one.
    fn pop(&mut self, record: &mut Vec<u8>) -> bool {
        let mut length = [0; FLAGS];
        if self.due == 0 || self.ring.peek_slice(&mut length) < FLAGS {
            return false;
        }
        record.resize(FLAGS + u32::from_le_bytes(length) as usize, 0);
        self.due = self.due.saturating_sub(self.ring.pop_slice(record));
        true
    }
}

impl Recorder {
    /// With all that the scan has sent by now.
    fn deck(&self) -> MutexGuard<'_, Deck> {
        let mut deck = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        deck.collect();
        deck
    }

    /// The scan's end for `project`, which is to run after those of the taps made before.
    pub(crate) fn tap(&self, project: &Project) -> Tap {
        let limits = project.config().recorder;
        let (tap, ring) = Tap::new(project.program(), limits.bytes / SEGMENTS);
        let (name, logic) = (project.name().into(), logic::Logic::encode(project));
        let subject = Arc::new(Subject { name, logic, limits });
        let mut deck = self.deck();
        deck.tape.claim(limits);
        deck.sources.push(Source { ring, due: 0, project: project.clone(), subject });
        tap
    }

    /// Takes in what the scan has sent. Returns whether the PLC has faulted since the last call.
    pub(crate) fn collect(&self) -> bool {
        std::mem::take(&mut self.deck().news)
    }

    /// The file of everything up to the latest scan.
    pub(crate) fn recording(&self, reason: &str) -> Vec<u8> {
        let tape = &self.deck().tape;
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        let label = file::Label {
            takt: env!("CARGO_PKG_VERSION").into(),
            project: tape.subject().map(|it| it.name.clone()).unwrap_or_default(),
            reason: reason.into(),
            saved: now.as_millis() as u64,
        };
        file::encode(&label, &tape.parts())
    }

    fn limits(&self) -> Limits {
        self.deck().tape.subject().map(|it| it.limits).unwrap_or_default()
    }
}

impl Deck {
    fn collect(&mut self) {
        self.sources.retain(|source| source.ring.write_is_held() || !source.ring.is_empty());
        // Newest first: once a later program has sent a scan, an earlier one has sent its last.
        self.sources.iter_mut().rev().for_each(|source| source.due = source.ring.occupied_len());
        for source in &mut self.sources {
            while source.pop(&mut self.record) {
                self.tape.append(&source.subject, &self.record);
                let flags = self.record.get(FLAGS).copied().unwrap_or_default();
                let faulted = record::mode(flags) == Some("fault");
                // A start that faults in its first scan leaves the mode as it was.
                let ran = record::outcome(flags) != Some(record::Outcome::Skipped);
                self.news |= faulted && (ran || !self.faulted);
                self.faulted = faulted;
            }
        }
    }
}
