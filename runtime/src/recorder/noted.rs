//! Memory that notes what is done to it, so that the recorder need not search it for changes.
//!
//! Nobody can change it unseen. [`NotedMemory::apply`] notes the word, and the only way to the
//! memory itself, [`NotedMemory::rewrite`], counts as a change to all of it.

use std::ops::Deref;

use takt_ladder::{Memory, Write};

pub(crate) struct NotedMemory {
    memory: Memory,
    /// Each word that has changed, with the value that it had first. There is room for all.
    originals: Vec<(u32, u64)>,
    /// For each word, whether it is among those.
    listed: Box<[bool]>,
    rewritten: bool,
}

impl NotedMemory {
    pub(crate) fn new(memory: Memory) -> Self {
        let words = memory.words();
        let (originals, listed) = (Vec::with_capacity(words), vec![false; words].into());
        Self { memory, originals, listed, rewritten: true }
    }

    #[inline]
    pub(crate) fn apply(&mut self, write: Write) {
        let word = write.word as usize;
        let old = self.memory.word(word);
        if (old ^ write.bits) & write.mask == 0 {
            return;
        }
        self.memory.apply(write);
        if let Some(listed @ false) = self.listed.get_mut(word) {
            *listed = true;
            self.originals.push((write.word, old));
        }
    }

    /// Becomes a copy of another memory of the same program, and notes only the words that differ.
    pub(crate) fn copy_from(&mut self, other: &Memory) {
        for word in 0..self.memory.words() {
            self.apply(Write { word: word as u32, mask: u64::MAX, bits: other.word(word) });
        }
    }

    /// For changes that cannot be listed. Unless they are the logic's, they cost a key frame.
    pub(crate) fn rewrite(&mut self) -> &mut Memory {
        self.rewritten = true;
        &mut self.memory
    }

    pub(super) fn is_rewritten(&self) -> bool {
        self.rewritten
    }

    /// The words that differ from what they were, with their values. Void once it is rewritten.
    pub(super) fn changes(&self) -> impl Iterator<Item = (usize, u64)> {
        self.originals.iter().filter_map(|&(word, original)| {
            let value = self.memory.word(word as usize);
            (value != original).then_some((word as usize, value))
        })
    }

    /// Begins again from the values that it has now.
    pub(super) fn settle(&mut self) {
        self.originals.drain(..).for_each(|(word, _)| self.listed[word as usize] = false);
        self.rewritten = false;
    }
}

impl Deref for NotedMemory {
    type Target = Memory;

    fn deref(&self) -> &Memory {
        &self.memory
    }
}
