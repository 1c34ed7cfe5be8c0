//! Warnings about logic that is legal but seldom meant. They read the writes that lowering noted.

mod coil_on_input;
mod double_coil;
mod never_reset;
mod output_not_driven;
mod timer_not_called;

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::check::scope::Scope;
use crate::diagnostic::Diagnostic;
use crate::ir::Address;
use crate::program::Compiled;
use crate::source::Span;
use crate::tag::Tag;
use crate::types::Record;

/// How a program is joined to the world, for [`Program::lint`](crate::Program::lint).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Wiring {
    /// The tags that devices write, each with the place that says so.
    pub inputs: Vec<(Tag, Span)>,
    /// The tags that devices read, each with the place that says so.
    pub outputs: Vec<(Tag, Span)>,
    /// The tags that commands or Modbus clients may write.
    pub written: Vec<Tag>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    /// A coil that writes in every scan.
    Coil,
    Set,
    /// An assignment, an output of a call, or a reset coil.
    Assign,
    /// Handed to a call as a `VAR_IN_OUT`.
    Lend,
    /// The block instance that is declared there is called.
    Call(Span),
}

/// One place in the logic that writes memory.
#[derive(Debug)]
pub(crate) struct Use {
    pub(crate) effect: Effect,
    pub(crate) cells: Cells,
    pub(crate) span: Span,
    pub(crate) within: Whereabouts,
    /// Where the instance that it is in lies, and the call of that instance.
    pub(crate) call: (u32, Span),
    /// For a coil that is probed, the byte that notes that it has come on.
    pub(crate) probe: Option<u32>,
}

/// A body, and the number and title of a rung in it.
#[derive(Debug)]
pub(crate) struct Whereabouts {
    pub(crate) body: Arc<Record>,
    pub(crate) rung: Option<(usize, Option<Box<str>>)>,
}

impl fmt::Display for Whereabouts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.rung {
            Some((number, Some(title))) => {
                write!(f, "rung {number} \"{title}\" of {}", self.body.name)
            }
            Some((number, None)) => write!(f, "rung {number} of {}", self.body.name),
            None => write!(f, "in {}", self.body.name),
        }
    }
}

/// The bits of memory that a write may touch.
#[derive(Clone, Debug)]
pub(crate) struct Cells {
    pub(crate) bits: Range<u64>,
    /// No index is computed at run time, so it touches just these.
    pub(crate) exact: bool,
}

impl Cells {
    pub(crate) fn new(address: &Address, size: u32, bit: Option<u8>) -> Self {
        let reach = address.reach(size);
        let (start, end) = (u64::from(reach.start) * 8, u64::from(reach.end) * 8);
        let bits = bit.map_or(start..end, |bit| start + u64::from(bit)..end - 7 + u64::from(bit));
        Self { bits, exact: address.fixed().is_some() }
    }

    fn of(tag: &Tag) -> Self {
        Self::new(&Address::at(tag.offset), tag.ty.size(), tag.bit)
    }
}

/// The union of many [`Cells`], as runs in order that do not touch.
struct Coverage(Vec<Range<u64>>);

impl Coverage {
    fn new(cells: impl Iterator<Item = Cells>) -> Self {
        let sorted: BTreeSet<_> = cells.map(|cells| (cells.bits.start, cells.bits.end)).collect();
        let mut runs: Vec<Range<u64>> = Vec::new();
        for (start, end) in sorted {
            match runs.last_mut().filter(|run| run.end >= start) {
                Some(run) => run.end = run.end.max(end),
                None => runs.push(start..end),
            }
        }
        Self(runs)
    }

    fn touches(&self, cells: &Cells) -> bool {
        let first = self.0.partition_point(|run| run.end <= cells.bits.start);
        self.0.get(first).is_some_and(|run| run.start < cells.bits.end)
    }
}

/// The warnings that the logic alone decides.
pub(crate) fn logic(scope: &Scope, uses: &[Use], sources: &crate::Sources) -> Vec<Diagnostic> {
    [double_coil::check(uses, sources), timer_not_called::check(scope, uses)].concat()
}

pub(crate) fn wired(program: &Compiled, wiring: &Wiring) -> Vec<Diagnostic> {
    [coil_on_input::check, never_reset::check, output_not_driven::check]
        .map(|check| check(program, wiring))
        .concat()
}
