//! The coils of a program that was compiled with probes, one for each block instance that runs them.

use std::collections::BTreeMap;

use crate::ir::Scalar;
use crate::lint::Cells;
use crate::memory::{Memory, Slot};
use crate::program::Program;
use crate::tag::{Kind, Tag};

/// A coil that can turn a tag on: any but a reset coil.
#[derive(Clone, Debug)]
pub struct Coil {
    /// Its tag's full name; or the coil as it is written, if it has a computed index.
    pub name: String,
    /// `file:line`
    pub position: String,
    /// One for each call that reaches it.
    probes: Vec<Slot>,
}

impl Coil {
    /// Whether it has turned its tag on since the program started.
    pub fn came_on(&self, memory: &Memory) -> bool {
        self.probes.iter().any(|probe| probe.get(memory) != 0)
    }
}

/// In the order of the files. Those on a function's own variables are left out.
pub fn coils(program: &Program) -> Vec<Coil> {
    // A tag's name comes last, and so takes the place of its location's.
    let tags = program.locations().into_iter().chain(program.elements());
    let by_offset: BTreeMap<u64, Tag> = tags.map(|tag| (u64::from(tag.offset), tag)).collect();
    let name = |cells: &Cells| {
        let at = cells.bits.start;
        let (offset, tag) = by_offset.range(..=at / 8).next_back().filter(|_| cells.exact)?;
        Some(match tag.kind() {
            Kind::Bool => tag.name.clone(),
            _ => format!("{}.{}", tag.name, at - offset * 8),
        })
    };
    let (sources, mut coils) = (&program.0.sources, BTreeMap::new());
    for (found, probe) in program.0.uses.iter().filter_map(|it| Some((it, it.probe?))) {
        let coil = coils.entry((found.span, found.cells.bits.start)).or_insert_with(|| Coil {
            name: name(&found.cells).unwrap_or_else(|| sources.slice(found.span).to_owned()),
            position: sources.position(found.span),
            probes: Vec::new(),
        });
        coil.probes.push(Slot::new(probe, 0, Scalar::Bool));
    }
    coils.into_values().collect()
}
