//! Where a program's variables lie, as bytes. With them, memory that one release has recorded can
//! be read by another that lays the same program out differently.
//!
//! The bytes are the size of memory and of its variables (two u32), and then an entry for each
//! variable: its [head](super::head), and its offset and strides as u32.

use super::head::{Reader, write_head};
use super::{Leaf, Migration, by_name, every_leaf};
use crate::limits;
use crate::memory::Memory;
use crate::program::Program;
use crate::types::key;

/// The way between a program's own memory and the same variables as they were laid out elsewhere.
#[derive(Debug)]
#[non_exhaustive]
pub struct Translation {
    /// A memory of the other layout, all zeros.
    pub blank: Memory,
    /// [`Program::variable_bytes`] in the other layout.
    pub variable_bytes: usize,
    /// From the other layout to the program's.
    pub inward: Migration,
    /// And back.
    pub outward: Migration,
}

impl Program {
    /// How many bytes at the start of memory hold variables. The rest is the compiler's own.
    #[doc(hidden)]
    pub fn variable_bytes(&self) -> usize {
        self.0.variable_bytes
    }

    /// Where each variable lies, for [`translation`](Self::translation) in any later release.
    #[doc(hidden)]
    pub fn layout(&self) -> Vec<u8> {
        let sizes = [self.0.memory.bytes().len(), self.0.variable_bytes];
        let mut bytes: Vec<u8> = sizes.iter().flat_map(|&it| (it as u32).to_le_bytes()).collect();
        for leaf in every_leaf(&self.0.scope) {
            if write_head(&leaf, &mut bytes).is_some() {
                let strides = leaf.dimensions.iter().map(|dimension| dimension.stride);
                bytes.extend([leaf.offset].into_iter().chain(strides).flat_map(u32::to_le_bytes));
            }
        }
        bytes
    }

    /// Plans the way to and from the memory of a program with the same variables and that `layout`.
    /// `None` if the bytes are malformed, or name a variable that this program lacks.
    #[doc(hidden)]
    pub fn translation(&self, layout: &[u8]) -> Option<Translation> {
        let mut reader = Reader { bytes: layout, at: 0 };
        let (size, variable_bytes) = (reader.size()?, reader.size()?);
        if variable_bytes > size || u64::from(size) > limits::MEMORY {
            return None;
        }
        let mut theirs = Vec::new();
        while reader.at < layout.len() {
            theirs.push(place(&mut reader, variable_bytes)?);
        }
        let ours = every_leaf(&self.0.scope);
        let known = by_name(&ours);
        if !theirs.iter().all(|leaf| known.contains_key(&key(&leaf.name))) {
            return None;
        }
        let blank = Memory::new(vec![0; size as usize]);
        let (their_words, our_words) = (blank.words(), self.0.memory.words());
        Some(Translation {
            blank,
            variable_bytes: variable_bytes as usize,
            inward: Migration::between(&theirs, &ours, [their_words, our_words]),
            outward: Migration::between(&ours, &theirs, [our_words, their_words]),
        })
    }
}

/// A leaf that lies wholly within `size` bytes.
fn place(reader: &mut Reader, size: u32) -> Option<Leaf> {
    let mut leaf = reader.head()?;
    leaf.offset = reader.size()?;
    let mut end = leaf.offset.checked_add(leaf.ty.size())?;
    for dimension in &mut leaf.dimensions {
        dimension.stride = reader.size()?;
        let steps = u32::try_from(dimension.high - dimension.low).ok()?;
        end = end.checked_add(steps.checked_mul(dimension.stride)?)?;
    }
    (end <= size).then_some(leaf)
}
