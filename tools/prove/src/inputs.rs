//! The tags whose values a proof leaves open.

use std::collections::{HashMap, HashSet};

use takt_ladder::{Program, Tag, Value};
use takt_runtime::Project;
use takt_runtime::internal::written_from_outside;

/// No two of these tags share a bit, but a free one may be part of a retained one.
pub(crate) struct Inputs {
    /// They may get any value before any scan.
    pub(crate) free: Vec<Tag>,
    /// The other `RETAIN` tags, which may have any value at a warm start.
    pub(crate) retained: Vec<Tag>,
}

impl Inputs {
    pub(crate) fn of(project: &Project) -> Self {
        let program = project.program();
        let mut all = program.inputs();
        all.extend(written_from_outside(project));
        all.retain(|tag| !tag.is_constant());
        let mut widths: HashMap<usize, Vec<u64>> = HashMap::new();
        for write in all.iter().filter_map(|tag| Some(tag.slot()?.write(0))) {
            widths.entry(write.word as usize).or_default().push(write.mask);
        }
        all.retain(|tag| {
            let Some(own) = tag.slot().map(|slot| slot.write(0)) else { return true };
            let masks = widths.get(&(own.word as usize)).into_iter().flatten();
            !masks.into_iter().any(|&mask| mask != own.mask && mask & own.mask == own.mask)
        });
        let known: HashMap<_, _> =
            program.tags().into_iter().rev().map(|tag| (place(&tag), tag)).collect();
        let mut seen = HashSet::new();
        let mut distinct = |tags: Vec<Tag>| -> Vec<Tag> {
            let new = tags.into_iter().filter(|tag| seen.insert(place(tag)));
            new.map(|tag| known.get(&place(&tag)).cloned().unwrap_or(tag)).collect()
        };
        let free = distinct(all);
        Self { free, retained: distinct(retained(program)) }
    }

    /// The retained tags and then the free ones, which is the order in which to write them.
    pub(crate) fn all(&self) -> Vec<Tag> {
        [&self.retained[..], &self.free].concat()
    }
}

fn retained(program: &Program) -> Vec<Tag> {
    if program.retained().is_empty() {
        return Vec::new();
    }
    program.elements().into_iter().filter(Tag::is_retained).collect()
}

/// Where a tag starts, which is what two names of it have in common.
fn place(tag: &Tag) -> Option<(u32, u64)> {
    let first = match tag.slot() {
        Some(slot) => slot.write(0),
        None => *tag.writes(&Value::Text(String::new())).ok()?.first()?,
    };
    Some((first.word, first.mask))
}
