//! Numbers what can be lit in a row, and its places for values, and fills them from a trace.
//!
//! Power 0 is the rail. Element `n` has `2n + 1` for the wire that leaves it, and `2n + 2` for its
//! own state. Nothing here depends on the width of the drawing.

use super::graph::{Kind, Part, Probe, Writing};
use super::trace::brief;
use super::{Body, Row, Trace};
use crate::source::Span;
use crate::types::Type;

/// One row in one scan.
pub struct LiveRung {
    /// Whether the scan came through it.
    pub ran: bool,
    /// By the drawing's `data-p`.
    pub power: Vec<bool>,
    /// By the drawing's `data-v`.
    pub values: Vec<String>,
    /// The tags that it reads or writes.
    pub tags: Vec<String>,
}

pub(super) struct Points<'m> {
    pub(super) body: Body<'m>,
    pub(super) probes: Vec<&'m Probe>,
    pub(super) elements: Vec<&'m Probe>,
    /// Each with the element that it belongs to, unless it is a whole line's, and its pin.
    pub(super) slots: Vec<Slot<'m>>,
}

pub(super) struct Slot<'m> {
    pub(super) element: Option<Span>,
    pub(super) pin: Option<&'m str>,
    shown: Vec<&'m Probe>,
}

impl<'m> Points<'m> {
    pub(super) fn new(body: Body<'m>, row: &Row) -> Self {
        let probes: Vec<_> = body.probes(row).iter().map(|&id| body.monitor.probe(id)).collect();
        let elements = probes.iter().copied().filter(|it| matches!(it.kind, Kind::Element(..)));
        let mut points = Self { body, elements: elements.collect(), probes, slots: Vec::new() };
        points.slots = if body.sheet().is_ladder {
            points.elements.iter().flat_map(|element| points.slots_of(element)).collect()
        } else {
            let shown = points.distinct(points.probes.iter().copied().filter(|it| is_operand(it)));
            vec![Slot { element: None, pin: None, shown }]
        };
        points
    }

    /// The probes that stand in the text of `span`.
    pub(super) fn within(&self, span: Span) -> impl Iterator<Item = &'m Probe> {
        let before = |end| self.probes.partition_point(|it| it.span.range().start < end);
        self.probes[before(span.range().start)..before(span.range().end)].iter().copied()
    }

    fn slots_of(&self, element: &Probe) -> Vec<Slot<'m>> {
        if matches!(element.kind, Kind::Element(Part::Branches, _)) {
            return Vec::new();
        }
        let slot = |pin, shown| Slot { element: Some(element.span), pin, shown };
        let pins = self.within(element.span).filter_map(|probe| match &probe.kind {
            Kind::Pin(name) if probe.span == element.span && !name.is_empty() => {
                Some(slot(Some(&**name), vec![probe]))
            }
            _ => None,
        });
        // A contact or a coil shows a BOOL by itself, but a latch shows only its power.
        let operands = self.within(element.span).filter(|it| is_operand(it));
        let needs = |it: &&Probe| {
            it.ty != Type::BOOL || matches!(it.kind, Kind::Write(Writing::Set | Writing::Reset))
        };
        let shown = self.distinct(operands.filter(needs));
        pins.chain((!shown.is_empty()).then(|| slot(None, shown))).collect()
    }

    /// One of each operand, which is its write if it has one.
    fn distinct(&self, probes: impl Iterator<Item = &'m Probe>) -> Vec<&'m Probe> {
        let sources = &self.body.monitor.program.0.sources;
        let mut seen = std::collections::HashSet::new();
        probes.filter(|it| seen.insert(sources.slice(it.span))).collect()
    }

    /// The number of the wire that leaves the element at `span`.
    pub(super) fn wire(&self, span: Span) -> Option<usize> {
        let first = self.elements.partition_point(|it| it.span.range().start < span.range().start);
        Some(2 * (first + self.elements[first..].iter().position(|it| it.span == span)?) + 1)
    }

    fn state(&self, element: &Probe, trace: &Trace) -> bool {
        let monitor = self.body.monitor;
        let own = element.inputs.first().map(|&id| monitor.probe(id));
        let shown = match own.filter(|it| matches!(it.kind, Kind::State)) {
            // An operand that might fault is not evaluated without power.
            Some(state)
                if state.inputs.iter().any(|&id| trace.when(monitor.probe(id)).is_none()) =>
            {
                return false;
            }
            Some(state) => state,
            None => element,
        };
        trace.truth(shown) == Some(true)
    }

    fn text(&self, slot: &Slot, trace: &Trace) -> String {
        let is_named = slot.element.is_none() || slot.shown.len() > 1;
        let texts = slot.shown.iter().filter_map(|probe| {
            let value = brief(&trace.value(probe)?);
            Some(match (is_named, slot.element) {
                (true, None) => format!("{} = {value}", self.body.monitor.code(probe)),
                _ => value,
            })
        });
        texts.collect::<Vec<_>>().join(if is_named { " · " } else { "" })
    }
}

/// Whether it is a variable that stands in the text.
pub(super) fn is_operand(probe: &Probe) -> bool {
    use Writing::{Assign, Coil, Reset, Set};
    matches!(probe.kind, Kind::Read | Kind::Write(Coil | Set | Reset | Assign))
}

impl Body<'_> {
    /// How `row` of this body went in `trace`.
    pub fn live(self, row: &Row, trace: &Trace) -> LiveRung {
        let points = Points::new(self, row);
        // An empty rung, or a line such as `END_IF`, goes by its body.
        let witnesses = match self.probes(row) {
            [] => &self.monitor.graph.bodies[self.index].probes,
            own => own,
        };
        let ran = witnesses.iter().any(|&id| trace.when(self.monitor.probe(id)).is_some());
        let elements = points.elements.iter();
        let power =
            elements.flat_map(|it| [trace.truth(it) == Some(true), points.state(it, trace)]);
        let tags = points.probes.iter().filter_map(|it| self.monitor.tag_of(it, Some(trace)));
        let mut tags: Vec<_> = tags.collect();
        tags.sort_unstable();
        tags.dedup();
        LiveRung {
            ran,
            power: std::iter::once(ran).chain(power).collect(),
            values: points.slots.iter().map(|slot| points.text(slot, trace)).collect(),
            tags,
        }
    }
}
