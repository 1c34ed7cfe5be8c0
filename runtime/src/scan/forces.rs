//! The bits that are held at a value whatever the inputs, the clients and the logic write.

use takt_ladder::Write;

use crate::recorder::NotedMemory;

/// How many words can have forced bits.
pub(crate) const MOST_FORCED_WORDS: usize = 1024;

/// One entry for each word with forced bits. It never outgrows its first allocation.
pub(crate) struct Forced(Vec<Write>);

impl Forced {
    pub(crate) fn new() -> Self {
        Self(Vec::with_capacity(MOST_FORCED_WORDS))
    }

    /// Whoever queues a force has checked that there is room for it.
    pub(crate) fn add(&mut self, write: Write) {
        let room = self.0.len() < self.0.capacity();
        match self.0.iter_mut().find(|held| held.word == write.word) {
            Some(held) => {
                held.mask |= write.mask;
                held.bits = held.bits & !write.mask | write.bits;
            }
            None if room => self.0.push(write),
            None => {}
        }
    }

    /// Frees the bits that `write` covers.
    pub(crate) fn remove(&mut self, write: Write) {
        self.0.retain_mut(|held| {
            if held.word == write.word {
                held.mask &= !write.mask;
            }
            held.mask != 0
        });
    }

    pub(super) fn writes(&self) -> &[Write] {
        &self.0
    }

    pub(crate) fn apply(&self, memory: &mut NotedMemory) {
        self.0.iter().for_each(|&write| memory.apply(write));
    }
}
