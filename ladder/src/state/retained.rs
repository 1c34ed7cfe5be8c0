//! `RETAIN` tags as bytes that name each tag and its type, so that an edited program can read them.
//!
//! The bytes are a list of entries: a variable's [head](super::head), then every element's value.

use std::ops::Range;

use super::head::{Reader, write_head};
use super::{Leaf, Role, Run, alike, by_name, carry, leaves, runs};
use crate::ir::Scalar;
use crate::memory::Memory;
use crate::program::Program;
use crate::types::{Type, key};
use crate::value::Value;

/// The `RETAIN` tags of a program.
#[derive(Debug)]
pub struct Retained {
    program: Program,
    stored: Vec<Leaf>,
    instants: Vec<Leaf>,
    /// The bytes of `stored`, in order.
    runs: Vec<Run>,
}

/// What [`Retained::restore`] found.
#[derive(Debug)]
#[non_exhaustive]
pub struct Restored {
    /// The program's initial memory, with the saved values in it, for a first scan at time 0.
    pub memory: Memory,
    /// For each tag with saved values that the program has no room for, a sentence that says so.
    pub lost: Vec<String>,
}

impl Program {
    /// What must outlast a restart.
    #[doc(hidden)]
    pub fn retained(&self) -> Retained {
        let all = leaves(&self.0.scope).into_iter().filter(|leaf| leaf.retain);
        let (instants, stored): (Vec<_>, Vec<_>) =
            all.partition(|it| matches!(it.role, Role::Instant(_)));
        let runs = runs(stored.iter().map(|leaf| [leaf.clone(), leaf.clone()]));
        Retained { program: self.clone(), stored, instants, runs }
    }
}

impl Retained {
    /// Whether the program has no `RETAIN` tag.
    pub fn is_empty(&self) -> bool {
        self.stored.is_empty()
    }

    /// The words that hold the tags, in ascending order. They may hold other tags too.
    pub fn words(&self) -> impl Iterator<Item = Range<usize>> {
        self.runs.iter().map(|run| run.from / 8..(run.from + run.size).div_ceil(8))
    }

    /// Whether the tags have the same values in both. It allocates nothing.
    pub fn same(&self, first: &Memory, second: &Memory) -> bool {
        let range = |run: &Run| run.from..run.from + run.size;
        self.runs.iter().all(|run| first.bytes().get(range(run)) == second.bytes().get(range(run)))
    }

    /// Makes `fresh` the program's initial memory with the tags of `old`, for a first scan at `now`.
    /// A timer goes on from its `ET`. It allocates nothing, and does nothing to another program's memory.
    pub fn restart(&self, old: &Memory, fresh: &mut Memory, now: i64) {
        if self.owns(old) && self.owns(fresh) {
            fresh.copy_from(&self.program.0.memory);
            self.runs.iter().for_each(|run| run.copy(old.bytes(), fresh.bytes_mut()));
            self.wind(fresh.bytes_mut(), now);
        }
    }

    /// Gives the tags in `to` the values that they have in `from`. It allocates nothing, and does
    /// nothing to another program's memory.
    pub fn copy(&self, from: &Memory, to: &mut Memory) {
        if self.owns(from) && self.owns(to) {
            self.runs.iter().for_each(|run| run.copy(from.bytes(), to.bytes_mut()));
        }
    }

    fn owns(&self, memory: &Memory) -> bool {
        memory.words() == self.program.0.memory.words()
    }

    fn wind(&self, memory: &mut [u8], now: i64) {
        for leaf in &self.instants {
            for at in leaf.offsets() {
                let elapsed = match leaf.role {
                    Role::Instant(Some(et)) => {
                        Scalar::I64.load(memory, at.wrapping_add_signed(et as isize))
                    }
                    _ => 0,
                };
                Scalar::I64.store(memory, at, (now as u64).wrapping_sub(elapsed));
            }
        }
    }

    /// The tags' names, types and values. Equal values give equal bytes. `None` for another program's memory.
    pub fn save(&self, memory: &Memory) -> Option<Vec<u8>> {
        let memory = self.owns(memory).then(|| memory.bytes())?;
        let mut bytes = Vec::new();
        for leaf in &self.stored {
            write_head(leaf, &mut bytes)?;
            leaf.offsets()
                .for_each(|at| bytes.extend_from_slice(&memory[at..][..leaf.ty.size() as usize]));
        }
        Some(bytes)
    }

    /// Reads what this or any other program has saved. A tag that is not in `saved` keeps its
    /// initial value, and so does one whose saved value its type cannot hold exactly.
    ///
    /// # Errors
    /// The bytes are malformed. They carry no checksum, so the store must have its own.
    pub fn restore(&self, saved: &[u8]) -> Result<Restored, String> {
        let (known, mut reader) = (by_name(&self.stored), Reader { bytes: saved, at: 0 });
        let mut restored = Restored { memory: self.program.memory(), lost: Vec::new() };
        while reader.at < saved.len() {
            let start = reader.at;
            let entry =
                entry(&mut reader).ok_or(format!("the entry at byte {start} is malformed"))?;
            let why = match known.get(&key(&entry.name)) {
                Some(leaf) => fill(&entry, saved, leaf, restored.memory.bytes_mut()),
                // An edge memory goes with its contact, and is no value to mourn.
                None if entry.name.contains('#') => None,
                None => Some("is no longer a RETAIN tag".into()),
            };
            restored.lost.extend(why.map(|why| format!("{} {why}", entry.name.escape_debug())));
        }
        self.wind(restored.memory.bytes_mut(), 0);
        Ok(restored)
    }
}

/// Says what could not be kept.
fn fill(entry: &Leaf, saved: &[u8], leaf: &Leaf, memory: &mut [u8]) -> Option<String> {
    let changed = format!("was {} and is now {}", entry.describe(), leaf.describe());
    let Some([from, to]) = entry.shared(leaf) else {
        return Some(format!("{changed}, so it has none of its saved values"));
    };
    let (mut misfits, mut example) = (0, None);
    for (source, target) in from.offsets().zip(to.offsets()) {
        if alike(&from.ty, &to.ty) && from.ty != Type::BOOL && from.ty.scalar().is_some() {
            Run { from: source, to: target, size: from.ty.size() as usize }.copy(saved, memory);
        } else if !carry(&from.ty, &saved[source..], &to.ty, &mut memory[target..]) {
            misfits += 1;
            example = example.or(Some(match (&from.ty, from.ty.scalar()) {
                (Type::Text(capacity), _) => Value::from_string(saved, source, *capacity),
                (ty, scalar) => Value::from_bits(ty, scalar.map_or(0, |it| it.load(saved, source))),
            }));
        }
    }
    let outside = entry.count() - from.count();
    match (example, outside) {
        (None, 0) => None,
        (None, _) => Some(format!("{changed}, which leaves out {outside} saved element(s)")),
        (Some(value), _) if entry.count() == 1 => {
            Some(format!("{changed}, which cannot hold its saved value {value}"))
        }
        (Some(value), _) => Some(format!(
            "{changed}, which cannot hold {} saved value(s), such as {value}",
            misfits + outside
        )),
    }
}

/// A leaf that lies in the saved bytes.
fn entry(reader: &mut Reader) -> Option<Leaf> {
    let mut leaf = reader.head()?;
    let mut size = leaf.ty.size();
    for dimension in leaf.dimensions.iter_mut().rev() {
        dimension.stride = size;
        size = size.checked_mul(u32::try_from(dimension.high - dimension.low + 1).ok()?)?;
    }
    leaf.offset = u32::try_from(reader.at).ok().filter(|at| at.checked_add(size).is_some())?;
    reader.take(size as usize)?;
    Some(leaf)
}
