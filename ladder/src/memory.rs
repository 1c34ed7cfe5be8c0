//! A program's memory, and the small pieces that other threads read and write it by.

use crate::ir::Scalar;

/// Everything that a program remembers, seen from outside as 8-byte words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Memory(Box<[u8]>);

impl Memory {
    pub(crate) fn new(mut bytes: Vec<u8>) -> Self {
        bytes.resize(bytes.len().max(1).next_multiple_of(8), 0);
        Self(bytes.into())
    }

    /// How many words there are.
    #[doc(hidden)]
    pub fn words(&self) -> usize {
        self.0.len() / 8
    }

    /// The word at `index`, or 0 beyond the end.
    #[doc(hidden)]
    #[inline]
    pub fn word(&self, index: usize) -> u64 {
        self.0.as_chunks().0.get(index).map_or(0, |word| u64::from_le_bytes(*word))
    }

    /// Replaces the word at `index`, if there is one.
    #[doc(hidden)]
    #[inline]
    pub fn set_word(&mut self, index: usize, value: u64) {
        if let Some(word) = self.0.as_chunks_mut().0.get_mut(index) {
            *word = value.to_le_bytes();
        }
    }

    /// Changes the bits that `write` covers.
    #[inline]
    pub fn apply(&mut self, write: Write) {
        let index = write.word as usize;
        self.set_word(index, self.word(index) & !write.mask | write.bits & write.mask);
    }

    /// Becomes a copy of `other`. Between memories of one program, this does not allocate.
    #[doc(hidden)]
    pub fn copy_from(&mut self, other: &Self) {
        self.0.clone_from(&other.0);
    }

    /// The words as little-endian bytes. Where a tag lies may differ from one compilation to the next.
    #[doc(hidden)]
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }
}

/// A change to some bits of memory. [`Tag::writes`](crate::Tag::writes) makes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Write {
    /// Which word.
    #[doc(hidden)]
    pub word: u32,
    /// Which of its bits change.
    #[doc(hidden)]
    pub mask: u64,
    /// What they become.
    #[doc(hidden)]
    pub bits: u64,
}

/// Where one value lies in memory. Using it allocates nothing, so it suits the scan thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot {
    word: u32,
    shift: u8,
    scalar: Scalar,
}

impl Slot {
    /// The value that starts `bit` bits after byte `offset`. Values are aligned, so none spans two words.
    pub(crate) fn new(offset: u32, bit: u8, scalar: Scalar) -> Self {
        Self { word: offset / 8, shift: (offset % 8 * 8) as u8 + bit, scalar }
    }

    /// The value's bits, zero-extended.
    #[inline]
    pub fn get(self, memory: &Memory) -> u64 {
        memory.word(self.word()) >> self.shift & self.scalar.mask()
    }

    /// The change that gives the value the low bits of `bits`.
    #[inline]
    pub fn write(self, bits: u64) -> Write {
        let mask = self.scalar.mask() << self.shift;
        Write { word: self.word, mask, bits: bits << self.shift & mask }
    }

    /// The word that the value lies in.
    #[inline]
    pub fn word(self) -> usize {
        self.word as usize
    }

    /// The value's width: 1, 8, 16, 32 or 64.
    pub fn bits(self) -> u32 {
        self.scalar.bits()
    }
}
