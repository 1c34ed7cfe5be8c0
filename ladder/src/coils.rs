//! The coils of a program, one for each block instance that runs them, and the tags they turn on.

use std::collections::{BTreeMap, BTreeSet};

use crate::lint::{Effect, Use};
use crate::program::Program;
use crate::tag::{Kind, Tag};

/// A coil that can turn a tag on: any but a reset coil.
#[derive(Clone, Debug)]
pub struct Coil {
    /// Its tag's full name; or the coil as it is written, if it has a computed index.
    pub name: String,
    /// `file:line`
    pub position: String,
    /// The tag, or each that a computed index may choose.
    pub tags: Vec<Tag>,
}

/// In the order of the files. Those on a function's own variables leave no trace, and are left out.
pub fn coils(program: &Program) -> Vec<Coil> {
    // A tag's name comes last, and so takes the place of its location's.
    let tags = program.locations().into_iter().chain(program.elements());
    let by_offset: BTreeMap<u64, Tag> = tags.map(|tag| (u64::from(tag.offset), tag)).collect();
    let is_coil = |it: &&Use| matches!(it.effect, Effect::Coil | Effect::Set);
    let mut uses: Vec<_> = program.0.uses.iter().filter(is_coil).collect();
    uses.sort_by_key(|it| (it.span, it.cells.bits.start));
    let mut seen = BTreeSet::new();
    uses.retain(|it| seen.insert((it.span, it.cells.bits.start)));
    let sources = &program.0.sources;
    let coil = |found: &Use| {
        let (written, bits) = (sources.slice(found.span), &found.cells.bits);
        let (name, tags) = if found.cells.exact {
            let (offset, tag) = by_offset.range(..=bits.start / 8).next_back()?;
            let tag = one_bit(program, tag, bits.start - offset * 8)?;
            (tag.name.clone(), vec![tag])
        } else {
            let first = by_offset.range(..=bits.start / 8).next_back().map_or(0, |(at, _)| *at);
            let reached = by_offset.range(first..bits.end.div_ceil(8)).map(|(_, tag)| tag);
            (written.to_owned(), candidates(program, reached.collect(), bits.start - first * 8))
        };
        Some(Coil { name, position: sources.position(found.span), tags })
    };
    uses.into_iter().filter_map(coil).collect()
}

fn one_bit(program: &Program, tag: &Tag, bit: u64) -> Option<Tag> {
    match tag.kind() {
        Kind::Bool => Some(tag.clone()),
        _ => program.tag(&format!("{}.{bit}", tag.name)).ok(),
    }
}

/// Those of `reached` that differ from the first only in their indices.
fn candidates(program: &Program, reached: Vec<&Tag>, bit: u64) -> Vec<Tag> {
    let shape = |tag: &Tag| tag.name.split(['[', ']']).step_by(2).collect::<String>();
    let wanted = reached.first().map(|tag| shape(tag));
    let alike = reached.into_iter().filter(|tag| Some(shape(tag)) == wanted);
    alike.filter_map(|tag| one_bit(program, tag, bit)).collect()
}
