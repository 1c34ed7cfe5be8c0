//! The flight recorder: keeps the latest scans in a bounded memory, ready to be saved.
//!
//! Each program's [`Tap`] sends records through a ring of its own. They are kept in segments that
//! start with a key frame, so the oldest can be dropped and the rest still replayed.

pub(crate) mod bytes;
pub(crate) mod file;
mod folder;
mod live;
pub(crate) mod logic;
mod noted;
pub(crate) mod record;
mod tap;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{SystemTime, UNIX_EPOCH};

use ringbuf::HeapCons;
use ringbuf::traits::{Consumer, Observer};

use crate::Project;
use crate::settings::Item;
use bytes::Reader;
pub(crate) use folder::{Folder, Occasion};
pub(crate) use live::{Position, Stretch};
pub(crate) use noted::NotedMemory;
pub(crate) use tap::Tap;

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
pub(crate) struct Recorder(Mutex<Tape>);

#[derive(Default)]
struct Tape {
    /// In the order in which their programs run.
    sources: Vec<Source>,
    segments: VecDeque<Segment>,
    /// How many segments have made room for newer ones.
    dropped: u64,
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
    project: Project,
    subject: Arc<Subject>,
}

struct Segment {
    subject: Arc<Subject>,
    records: Vec<u8>,
}

impl Recorder {
    fn tape(&self) -> MutexGuard<'_, Tape> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The scan's end for `project`, which is to run after those of the taps made before.
    pub(crate) fn tap(&self, project: &Project) -> Tap {
        let limits = project.config().recorder;
        let (tap, ring) = Tap::new(project.program(), limits.bytes / SEGMENTS);
        let subject =
            Subject { name: project.name().into(), logic: logic::Logic::encode(project), limits };
        self.tape().sources.push(Source {
            ring,
            project: project.clone(),
            subject: Arc::new(subject),
        });
        tap
    }

    /// Takes in what the scan has sent. Returns whether the PLC has faulted since the last call.
    pub(crate) fn collect(&self) -> bool {
        let mut tape = self.tape();
        tape.collect();
        std::mem::take(&mut tape.news)
    }

    /// The file of everything up to the latest scan.
    pub(crate) fn recording(&self, reason: &str) -> Vec<u8> {
        let mut tape = self.tape();
        tape.collect();
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        let label = file::Label {
            takt: env!("CARGO_PKG_VERSION").into(),
            project: tape.segments.back().map(|it| it.subject.name.clone()).unwrap_or_default(),
            reason: reason.into(),
            saved: now.as_millis() as u64,
        };
        let parts: Vec<_> = (tape.parts())
            .map(|part| (&part[0].subject.logic[..], part.iter().map(|it| &*it.records).collect()))
            .collect();
        file::encode(&label, &parts)
    }

    fn limits(&self) -> Limits {
        self.tape().limits()
    }
}

impl Tape {
    fn limits(&self) -> Limits {
        self.segments.back().map(|it| it.subject.limits).unwrap_or_default()
    }

    /// The segments of each program.
    fn parts(&mut self) -> impl Iterator<Item = &[Segment]> {
        let segments = &*self.segments.make_contiguous();
        segments.chunk_by(|first, second| Arc::ptr_eq(&first.subject, &second.subject))
    }

    fn size(&mut self) -> usize {
        let records = |part: &[Segment]| part.iter().map(|it| it.records.len()).sum::<usize>();
        self.parts().map(|part| part[0].subject.logic.len() + records(part)).sum()
    }

    fn collect(&mut self) {
        self.sources.retain(|source| source.ring.write_is_held() || !source.ring.is_empty());
        // Newest first: once a later program has sent a scan, an earlier one has sent its last.
        let newest_first = self.sources.iter_mut().rev().map(|source| {
            let mut bytes = vec![0; source.ring.occupied_len()];
            source.ring.pop_slice(&mut bytes);
            (source.subject.clone(), bytes)
        });
        for (subject, bytes) in newest_first.collect::<Vec<_>>().iter().rev() {
            let mut stream = Reader(bytes);
            while let Some(record) = stream.block() {
                self.append(subject, record);
            }
        }
        while self.segments.len() > 1 && self.size() > self.limits().bytes {
            self.segments.pop_front();
            self.dropped += 1;
        }
    }

    fn append(&mut self, subject: &Arc<Subject>, record: &[u8]) {
        let flags = record.first().copied().unwrap_or_default();
        if flags & record::KEY != 0 {
            self.segments.back_mut().into_iter().for_each(|it| it.records.shrink_to_fit());
            self.segments.push_back(Segment { subject: subject.clone(), records: Vec::new() });
        }
        if let Some(segment) = self.segments.back_mut() {
            bytes::put_block(&mut segment.records, record);
        }
        let faulted = record::mode(flags) == Some("fault");
        // A start that faults in its first scan leaves the mode as it was.
        let ran = record::outcome(flags) != Some(record::Outcome::Skipped);
        self.news |= faulted && (ran || !self.faulted);
        self.faulted = faulted;
    }
}
