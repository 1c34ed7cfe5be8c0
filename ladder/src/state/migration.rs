//! Carries a running program's state over to an edited one.

use super::{Leaf, Role, Run, alike, by_name, carry, declarations, edges, leaves, outline, runs};
use crate::memory::{Memory, Write};
use crate::program::Program;
use crate::types::key;

/// The way from one program's memory to another's. [`Program::migration_from`] plans it.
#[derive(Debug)]
pub struct Migration {
    runs: Vec<Run>,
    /// The leaves whose type has changed.
    conversions: Vec<[Leaf; 2]>,
    words: [usize; 2],
    changes: Vec<String>,
}

impl Program {
    /// Plans how tags, running timers, counters and edge memories go from `old` to this program.
    ///
    /// A tag goes by its name, an array's element by its index, and an enumeration's value by its
    /// name. An edge memory goes by the text of its contact or coil, and then by its rung.
    #[doc(hidden)]
    pub fn migration_from(&self, old: &Self) -> Migration {
        let (mut before, after) = (leaves(&old.0.scope), leaves(&self.0.scope));
        let [old_bodies, new_bodies] = [old, self].map(outline::outlines);
        edges::rename(&mut before, &old_bodies, &new_bodies);
        let (known, kept) = (by_name(&before), by_name(&after));
        let mut changes = outline::changes([old, self], &old_bodies, &new_bodies);
        changes.extend(declarations::changes(&old.0.scope, &self.0.scope));
        let earlier = |leaf: &Leaf| known.get(&key(&leaf.name)).copied();
        changes.extend(after.iter().filter_map(|leaf| change(earlier(leaf), leaf)));
        let removed =
            before.iter().filter(|it| it.role == Role::Tag && !kept.contains_key(&key(&it.name)));
        changes.extend(removed.map(|leaf| format!("tag {} is removed", leaf.name)));
        let words = [old, self].map(|program| program.0.memory.words());
        Migration { changes, ..Migration::between(&before, &after, words) }
    }
}

fn change(earlier: Option<&Leaf>, leaf: &Leaf) -> Option<String> {
    let (name, ty) = (&leaf.name, leaf.describe());
    match (earlier, leaf.role) {
        (None, Role::Tag) => {
            Some(format!("tag {name} ({ty}) is new, and starts at its initial value"))
        }
        (None, Role::Edge) => Some(format!(
            "edge {name} is new: if it looks for a rise and that is on already, it fires once"
        )),
        (Some(earlier), Role::Tag) if earlier.describe() != ty || !alike(&earlier.ty, &leaf.ty) => {
            let how = if earlier.describe() == ty {
                format!("has other values of {ty}")
            } else {
                format!("changes from {} to {ty}", earlier.describe())
            };
            Some(format!("tag {name} {how}; a value that does not fit starts at its initial value"))
        }
        (Some(earlier), Role::Tag) if earlier.retain != leaf.retain => Some(format!(
            "tag {name} {} RETAIN",
            if leaf.retain { "becomes" } else { "stops being" }
        )),
        _ => None,
    }
}

impl Migration {
    pub(super) fn between(before: &[Leaf], after: &[Leaf], words: [usize; 2]) -> Self {
        let known = by_name(before);
        let pairs = after.iter().filter_map(|leaf| known.get(&key(&leaf.name))?.shared(leaf));
        let (same, conversions): (Vec<_>, _) =
            pairs.partition(|[from, to]| alike(&from.ty, &to.ty));
        Self { runs: runs(same.into_iter()), conversions, words, changes: Vec::new() }
    }

    /// What differs between the two programs, a sentence each: first the logic, then the tags.
    pub fn changes(&self) -> &[String] {
        &self.changes
    }

    /// Carries the state in `old` over to `new`, which should hold its program's initial values.
    /// It allocates nothing, so it can run between two scans.
    ///
    /// Does nothing, and gives `None`, if a memory belongs to another program.
    pub fn apply(&self, old: &Memory, new: &mut Memory) -> Option<()> {
        if [old.words(), new.words()] != self.words {
            return None;
        }
        let (old, new) = (old.bytes(), new.bytes_mut());
        self.runs.iter().for_each(|run| run.copy(old, new));
        for [from, to] in &self.conversions {
            for (source, target) in from.offsets().zip(to.offsets()) {
                carry(&from.ty, &old[source..], &to.ty, &mut new[target..]);
            }
        }
        Some(())
    }

    /// A sentence for each tag that has a value in `old` which its new type cannot hold.
    pub fn misfits(&self, old: &Memory) -> Vec<String> {
        let conversions = self.conversions.iter().filter(|_| old.words() == self.words[0]);
        let misfits = conversions.filter_map(|[from, to]| {
            let mut room = vec![0; to.ty.size() as usize];
            let is_lost = |&at: &usize| !carry(&from.ty, &old.bytes()[at..], &to.ty, &mut room);
            let (name, ty) = (&to.name, &to.ty);
            match from.offsets().filter(is_lost).count() {
                0 => None,
                _ if to.dimensions.is_empty() => Some(format!(
                    "the value of {name} does not fit {ty}, so it takes its initial value"
                )),
                count => Some(format!(
                    "{count} value(s) of {name} do not fit {ty}, so they take their initial values"
                )),
            }
        });
        misfits.collect()
    }

    /// The writes that do to the new program's tags what `writes` would do to the old one's.
    /// Nothing is written for a tag that is gone, or for a value that does not fit its new type.
    pub fn writes(&self, writes: &[Write]) -> Vec<Write> {
        let blank = |side: usize| Memory::new(vec![0; 8 * self.words[side]]);
        let [mut old_bits, mut old_mask, mut bits, mut mask] = [0, 0, 1, 1].map(blank);
        for &write in writes {
            old_bits.apply(write);
            old_mask.apply(Write { bits: u64::MAX, ..write });
        }
        let mut copy = |run: &Run| {
            run.copy(old_bits.bytes(), bits.bytes_mut());
            run.copy(old_mask.bytes(), mask.bytes_mut());
        };
        self.runs.iter().for_each(&mut copy);
        let mut whole = Vec::new();
        for [from, to] in &self.conversions {
            let (size, room) = (from.ty.size() as usize, to.ty.size() as usize);
            for (source, target) in from.offsets().zip(to.offsets()) {
                let covered = &old_mask.bytes()[source..][..size];
                let is_number = from.ty.scalar().is_some_and(|it| it.bits() > 1);
                if is_number && covered.iter().any(|&byte| byte != u8::MAX) {
                    // Single bits keep their numbers, whatever the width.
                    copy(&Run { from: source, to: target, size: size.min(room) });
                } else if covered.iter().any(|&byte| byte != 0) {
                    whole.push((&from.ty, source, &to.ty, target..target + room));
                }
            }
        }
        for (from, source, to, target) in whole {
            if carry(from, &old_bits.bytes()[source..], to, &mut bits.bytes_mut()[target.clone()]) {
                mask.bytes_mut()[target].fill(u8::MAX);
            }
        }
        let write = |at| Write { word: at as u32, mask: mask.word(at), bits: bits.word(at) };
        (0..mask.words()).map(write).filter(|write| write.mask != 0).collect()
    }

    /// The words of the new memory that take anything from `words` of the old one.
    pub fn words(&self, words: &[usize]) -> Vec<usize> {
        let mut old = vec![0; 8 * self.words[0]];
        for &word in words.iter().filter(|&&word| word < self.words[0]) {
            old[8 * word..][..8].fill(1);
        }
        let mut new = vec![0; 8 * self.words[1]];
        self.runs.iter().for_each(|run| run.copy(&old, &mut new));
        for [from, to] in &self.conversions {
            for (source, target) in from.offsets().zip(to.offsets()) {
                if old[source..][..from.ty.size() as usize].contains(&1) {
                    new[target..][..to.ty.size() as usize].fill(1);
                }
            }
        }
        new.chunks(8).zip(0..).filter(|(word, _)| word.contains(&1)).map(|(_, at)| at).collect()
    }
}
