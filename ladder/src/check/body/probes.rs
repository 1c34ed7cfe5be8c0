//! Probes for the monitor. Each is a `Let` that nothing reads, so a build with probes lays out
//! memory, branches and faults just as the real one does. Without a prober, all this does nothing.

use std::collections::HashMap;

use super::frames::Frame;
use super::places::{Place, Storage};
use super::{Lowering, Operand};
use crate::ir::{Expr, Statement};
use crate::monitor::graph::{Cell, Expansion, Graph, Guard, Kind, Part, Probe, ProbeId, Writing};
use crate::source::{Sources, Span};
use crate::syntax::ast::{self, Element, ElementKind, ExprKind, Operator, Section};
use crate::types::{Home, Type};

pub(crate) struct Prober<'a> {
    pub(crate) graph: Graph,
    sources: &'a Sources,
    /// The body that is being lowered. A standard block's has no probes.
    body: Option<usize>,
    /// The probes of values that have yet to be used.
    pending: Vec<ProbeId>,
    /// The element whose power is at hand.
    upstream: Option<ProbeId>,
    guard: Option<usize>,
    /// How many bodies have asked for each name.
    names: HashMap<String, usize>,
}

/// A state of the prober to come back to.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    body: Option<usize>,
    pending: usize,
    upstream: Option<ProbeId>,
    guard: Option<usize>,
}

impl<'a> Prober<'a> {
    pub(crate) fn new(sources: &'a Sources) -> Self {
        let (graph, pending, names) = Default::default();
        Self { graph, sources, body: None, pending, upstream: None, guard: None, names }
    }
}

impl Lowering<'_> {
    pub(super) fn mark(&self) -> Mark {
        self.prober.as_ref().map_or_else(Mark::default, |it| Mark {
            body: it.body,
            pending: it.pending.len(),
            upstream: it.upstream,
            guard: it.guard,
        })
    }

    pub(super) fn rewind(&mut self, mark: Mark) {
        if let Some(it) = &mut self.prober {
            it.pending.truncate(mark.pending);
            (it.body, it.upstream, it.guard) = (mark.body, mark.upstream, mark.guard);
        }
    }

    /// Starts the body of `frame`. `name` is what its caller, if it has one, calls it.
    pub(super) fn note_body(&mut self, frame: &Frame, name: Option<&str>) {
        let Some(it) = &mut self.prober else { return };
        let parent = it.body.take();
        let Some(pou) = frame.record.body.filter(|_| !frame.record.is_standard()) else { return };
        let called = || {
            let text = it.sources.slice(frame.callee).split_whitespace().collect::<String>();
            let root = text.split(['.', '[']).next().unwrap_or_default();
            let own = self.frames.last().and_then(|caller| caller.record.fields.get(root));
            let is_global = own.map_or_else(
                || self.scope.globals.get(root).is_some(),
                |field| field.home == Home::External,
            );
            match parent.filter(|_| !is_global) {
                Some(parent) => format!("{}.{text}", it.graph.bodies[parent].name),
                None => text,
            }
        };
        let name = name.map_or_else(called, str::to_owned);
        let count = it.names.entry(name.to_lowercase()).or_default();
        *count += 1;
        let name = if *count > 1 { format!("{name}#{count}") } else { name };
        (it.body, it.upstream) = (Some(it.graph.bodies.len()), None);
        it.graph.bodies.push(Expansion { name, pou, parent, call: frame.call, probes: Vec::new() });
    }

    fn is_probing(&self) -> bool {
        self.prober.as_ref().is_some_and(|it| it.body.is_some())
    }

    /// Adds a probe that takes the place of those pending since `mark`, its inputs.
    fn note(
        &mut self,
        mark: Mark,
        kind: Kind,
        span: Span,
        ty: &Type,
        value: Expr,
    ) -> Option<&mut Probe> {
        let body = self.prober.as_ref()?.body?;
        let temporary = self.temporary();
        self.emit(Statement::Let(temporary, value));
        let it = self.prober.as_mut()?;
        let inputs = it.pending.split_off(mark.pending.min(it.pending.len()));
        let (id, ty, guard) = (it.graph.probes.len(), ty.clone(), it.guard);
        it.graph.probes.push(Probe {
            kind,
            span,
            body,
            ty,
            value: temporary,
            cell: None,
            inputs,
            guard,
        });
        it.graph.bodies[body].probes.push(id);
        it.pending.push(id);
        it.graph.probes.last_mut()
    }

    /// Notes what `place` holds now.
    pub(super) fn note_place(&mut self, mark: Mark, kind: Kind, span: Span, place: &Place) {
        if !self.is_probing() {
            return;
        }
        let value = place.ty.scalar().map_or(Expr::boolean(true), |_| place.value());
        if let (Some(probe), Storage::Memory(address), 0) =
            (self.note(mark, kind, span, &place.ty, value), &place.storage, place.owner)
        {
            let bit = place.bit.map(|(bit, _)| bit);
            probe.cell = Some(Cell { address: address.clone(), bit });
        }
    }

    pub(super) fn note_bool(&mut self, mark: Mark, kind: Kind, span: Span, value: &Expr) {
        if self.is_probing() {
            self.note(mark, kind, span, &Type::BOOL, value.clone());
        }
    }

    pub(super) fn note_expression(&mut self, mark: Mark, expression: &ast::Expr, value: &Operand) {
        let (true, Operand::Scalar(ty, value)) = (self.is_probing(), value) else { return };
        let all = |rest: &[(Operator, ast::Expr)], wanted| {
            *ty == Type::BOOL && rest.iter().all(|(operator, _)| *operator == wanted)
        };
        let kind = match &expression.kind {
            ExprKind::Chain(_, rest) if all(rest, Operator::And) => Kind::All,
            ExprKind::Chain(_, rest) if all(rest, Operator::Or) => Kind::Any,
            ExprKind::Chain(..) | ExprKind::Not(_) | ExprKind::Call(_) => Kind::Formula,
            _ => return,
        };
        self.note(mark, kind, expression.span, ty, value.clone());
    }

    /// Notes the power that leaves `element`, which began at `mark`.
    pub(super) fn note_element(&mut self, mark: Mark, element: &Element, power: &Expr) {
        let Some(it) = self.prober.as_mut().filter(|it| it.body.is_some()) else { return };
        let last = it.pending[mark.pending..].last().map(|&id| &it.graph.probes[id].kind);
        let (part, keep) = match (&element.kind, last) {
            (ElementKind::Branches(_), _) => (Part::Branches, usize::MAX),
            (ElementKind::Contact(..), _) => (Part::Contact, 1),
            (ElementKind::Call(_), Some(Kind::Pin(name))) if name.is_empty() => (Part::Driver, 1),
            (ElementKind::Coil(..), Some(Kind::State)) => (Part::Through, 1),
            _ => (Part::Through, 0),
        };
        it.pending.drain(mark.pending..it.pending.len().saturating_sub(keep).max(mark.pending));
        self.note_bool(mark, Kind::Element(part, mark.upstream), element.span, power);
        if let Some(it) = &mut self.prober {
            it.upstream = it.pending.pop();
        }
    }

    /// Makes the power at hand an input of the next probe.
    pub(super) fn note_power(&mut self) {
        if let Some(it) = &mut self.prober {
            it.pending.extend(it.upstream);
        }
    }

    /// Ends a branch of the group that began at `mark`.
    pub(super) fn note_branch(&mut self, mark: Mark) {
        self.note_power();
        if let Some(it) = &mut self.prober {
            it.upstream = mark.upstream;
        }
    }

    /// What follows runs only with power.
    pub(super) fn note_powered(&mut self) {
        let upstream = self.prober.as_ref().and_then(|it| it.upstream);
        self.note_guard(self.mark(), upstream, true);
    }

    /// Notes the heading of an arm. What is pending since `from`, a `CASE`'s selector, stays so.
    pub(super) fn note_test(
        &mut self,
        from: Mark,
        mark: Mark,
        span: Span,
        test: &Expr,
    ) -> Option<ProbeId> {
        let it = self.prober.as_mut().filter(|it| it.body.is_some())?;
        it.pending.extend_from_within(from.pending..mark.pending);
        self.note_bool(mark, Kind::Test, span, test);
        self.prober.as_mut()?.pending.pop()
    }

    /// What follows runs under the guards of `mark`, if `test` is as `wanted`.
    pub(super) fn note_guard(&mut self, mark: Mark, test: Option<ProbeId>, wanted: bool) {
        if let (Some(it), Some(test)) = (&mut self.prober, test) {
            it.guard = Some(it.graph.guards.len());
            it.graph.guards.push(Guard { test, wanted, outer: mark.guard });
        }
    }

    /// What follows runs under the guards of `mark` alone.
    pub(super) fn end_guards(&mut self, mark: Mark) {
        if let Some(it) = &mut self.prober {
            it.guard = mark.guard;
        }
    }

    /// Notes the pins of a call that has ended. A standard block's outputs come from all of them.
    pub(super) fn note_pins(&mut self, frame: &Frame) {
        if !self.is_probing() {
            return;
        }
        let (mark, record) = (self.mark(), &frame.record);
        let pins = record.fields.iter().filter(|field| {
            matches!(field.section, Section::Input | Section::InOut | Section::Output)
        });
        let pins: Vec<_> =
            pins.filter_map(|it| Some((it, frame.variable(&it.name, self.scope)?))).collect();
        for (field, place) in &pins {
            self.note_place(self.mark(), Kind::Pin(field.name.as_str().into()), frame.call, place);
        }
        let end = self.mark();
        for (field, place) in &pins {
            if let (Some(it), Section::Output, true) =
                (&mut self.prober, field.section, record.is_standard())
            {
                it.pending.extend_from_within(mark.pending..end.pending);
                let output =
                    Writing::Output(record.name.as_str().into(), field.name.as_str().into());
                self.note_place(end, Kind::Write(output), frame.call, place);
                self.rewind(end);
            }
        }
        self.rewind(mark);
    }
}
