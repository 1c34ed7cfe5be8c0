//! What a build with probes notes about itself: each value that it computes, and from what.

use std::ops::Range;

use crate::ir::{Address, Temporary};
use crate::source::Span;
use crate::types::Type;

/// A place in [`Graph::probes`].
pub(crate) type ProbeId = usize;

#[derive(Default)]
pub(crate) struct Graph {
    pub(crate) probes: Vec<Probe>,
    pub(crate) bodies: Vec<Expansion>,
    pub(crate) guards: Vec<Guard>,
}

/// A program instance, or one call of a user's block or function.
pub(crate) struct Expansion {
    pub(crate) name: String,
    /// Its place among the project's bodies.
    pub(crate) pou: usize,
    pub(crate) parent: Option<usize>,
    pub(crate) call: Span,
    /// In the order of the text, once the build is complete.
    pub(crate) probes: Vec<ProbeId>,
}

/// Code runs only if `test` came out as `wanted`, and the outer guard let it.
#[derive(Clone, Copy)]
pub(crate) struct Guard {
    pub(crate) test: ProbeId,
    pub(crate) wanted: bool,
    pub(crate) outer: Option<usize>,
}

pub(crate) struct Probe {
    pub(crate) kind: Kind,
    pub(crate) span: Span,
    pub(crate) body: usize,
    pub(crate) ty: Type,
    /// Nothing else uses this temporary. For an element, it is the power that leaves.
    pub(crate) value: Temporary,
    pub(crate) cell: Option<Cell>,
    pub(crate) inputs: Vec<ProbeId>,
    pub(crate) guard: Option<usize>,
}

pub(crate) enum Kind {
    Read,
    /// A variable of the callee, just after a call.
    Pin(Box<str>),
    Write(Writing),
    /// An `AND` of BOOLs.
    All,
    /// An `OR` of BOOLs.
    Any,
    Formula,
    /// The heading of an arm of `IF` or `CASE`.
    Test,
    /// Whether a contact is closed, whatever the power, or what a coil wrote.
    State,
    /// With the element that feeds it, unless the rail does.
    Element(Part, Option<ProbeId>),
}

#[derive(PartialEq, Eq)]
pub(crate) enum Writing {
    Coil,
    Set,
    Reset,
    Assign,
    Argument,
    /// An output of a standard block, with the block's and the pin's names.
    Output(Box<str>, Box<str>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    /// Its input is its state.
    Contact,
    /// Its inputs are the last element of each branch.
    Branches,
    /// A call whose output, its one input, replaces the power.
    Driver,
    /// Power goes straight through. A coil that follows it has its state as its input.
    Through,
}

/// Where a variable lies in memory.
#[derive(Clone)]
pub(crate) struct Cell {
    pub(crate) address: Address,
    pub(crate) bit: Option<u8>,
}

impl Cell {
    /// The bits that a `ty` takes, if this cell is at byte `offset`.
    pub(crate) fn bits(&self, offset: u32, ty: &Type) -> Range<u64> {
        let start = u64::from(offset) * 8;
        match self.bit.map(u64::from) {
            Some(bit) => start + bit..start + bit + 1,
            None => start..start + u64::from(ty.size()) * 8,
        }
    }

    /// Whether some choice of indices makes a `ty` here overlap `bits`.
    pub(crate) fn may_touch(&self, ty: &Type, bits: &Range<u64>) -> bool {
        let wanted = (bits.start / 8) as u32;
        let nearest = self.address.indices.iter().fold(self.address.offset, |at, index| {
            let steps = wanted.saturating_sub(at).checked_div(index.stride).unwrap_or(0);
            at + steps.min(index.length - 1) * index.stride
        });
        overlap(&self.bits(nearest, ty), bits)
    }
}

pub(crate) fn overlap(one: &Range<u64>, other: &Range<u64>) -> bool {
    one.start < other.end && other.start < one.end
}
