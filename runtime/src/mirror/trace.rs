//! The changes of one tag, scan by scan.

use std::collections::VecDeque;

use takt_ladder::Value;

use super::playhead::Step;
use super::probe::Probe;

/// Older ones are dropped.
const MOST_CHANGES: usize = 10_000;

/// What a tag holds at the end of this scan, and of each until the next change.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Change {
    pub(crate) scan: u64,
    /// `None` where scans were not recorded, or their program had no such tag.
    pub(crate) value: Option<Value>,
}

pub(super) struct Trace {
    pub(super) name: String,
    probe: Option<Probe>,
    changes: VecDeque<Change>,
}

impl Trace {
    pub(super) fn new(name: &str) -> Self {
        Self { name: name.into(), probe: None, changes: VecDeque::new() }
    }

    /// The oldest scan that it knows.
    pub(super) fn first(&self) -> Option<u64> {
        self.changes.front().map(|it| it.scan)
    }

    pub(super) fn follow(&mut self, Step { player, new_program, missed }: &Step<'_>) {
        let scan = player.number();
        if let Some(scan) = missed.filter(|_| !self.changes.is_empty()) {
            self.lose(scan);
        }
        if *new_program || missed.is_some() || self.changes.is_empty() {
            self.probe = player.program.tag(&self.name).ok().map(Probe::new);
            if self.probe.is_none() {
                self.lose(scan);
            }
        }
        if let Some(value) = self.probe.as_mut().and_then(|it| it.change(&player.memory)) {
            self.push(Change { scan, value: Some(value) });
        }
    }

    /// Says that nothing is known from `scan` on.
    pub(super) fn lose(&mut self, scan: u64) {
        self.push(Change { scan, value: None });
    }

    fn push(&mut self, change: Change) {
        if self.changes.back().is_none_or(|last| last.value != change.value) {
            if self.changes.len() == MOST_CHANGES {
                self.changes.pop_front();
            }
            self.changes.push_back(change);
        }
    }

    /// Puts in front the trace that ends where this one starts.
    pub(super) fn prepend(&mut self, earlier: Self) {
        let later = std::mem::replace(&mut self.changes, earlier.changes);
        later.into_iter().for_each(|change| self.push(change));
    }

    /// The change that holds at `from`, and those after it up to `to`.
    pub(super) fn between(&self, from: u64, to: u64) -> Vec<Change> {
        let after = |scan| self.changes.partition_point(|it| it.scan <= scan);
        self.changes.range(after(from.min(to)).saturating_sub(1)..after(to)).cloned().collect()
    }
}
