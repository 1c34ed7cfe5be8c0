//! The tags whose values a proof leaves open.

use std::collections::{HashMap, HashSet};

use takt_ladder::internal::{bits, place, retained_state};
use takt_ladder::{Program, Tag};
use takt_runtime::Project;
use takt_runtime::internal::written_from_outside;

/// No two tags of one list share a bit, but a free one may be a retained one, or part of one.
pub(crate) struct Inputs {
    /// They may get any value before any scan.
    pub(crate) free: Vec<Tag>,
    /// The tags that a restart keeps, which may have any value at a warm start.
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
            program.tags().into_iter().rev().map(|tag| (bits(&tag), tag)).collect();
        let distinct = |tags: Vec<Tag>| -> Vec<Tag> {
            let mut seen = HashSet::new();
            let new = tags.into_iter().filter(|tag| seen.insert(bits(tag)));
            new.map(|tag| known.get(&bits(&tag)).cloned().unwrap_or(tag)).collect()
        };
        Self { free: distinct(all), retained: distinct(retained(program)) }
    }

    /// The retained tags and then the free ones, which is the order in which to write them.
    pub(crate) fn all(&self) -> Vec<Tag> {
        [&self.retained[..], &self.free].concat()
    }
}

/// They are chosen by their places, since a tag can lie in retained memory without being `RETAIN`.
fn retained(program: &Program) -> Vec<Tag> {
    let kept: HashSet<_> = retained_state(program).into_iter().flat_map(|it| it.places).collect();
    if kept.is_empty() {
        return Vec::new();
    }
    program.elements().into_iter().filter(|tag| kept.contains(&place(tag).0)).collect()
}
