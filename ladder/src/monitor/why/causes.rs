//! What decided a probe's value: the open contacts of a dead wire, the closed ones of a live wire,
//! and the operands of an expression that settled it.

use std::collections::HashSet;

use super::{Behind, Cause, Draft, Inquiry, Question, Reason, Role};
use crate::monitor::graph::{Kind, Part, Probe, ProbeId};
use crate::types::Type;

/// Something to follow up.
#[derive(Clone, Copy)]
pub(super) struct Lead<'m> {
    probe: &'m Probe,
    /// The contact that it is the operand of.
    contact: Option<&'m Probe>,
    /// Whether it stands in a branch that is not selected.
    is_aside: bool,
}

impl Lead<'_> {
    /// Whether it is a comparison, or what a `CASE` looks at.
    pub(super) fn selects(&self) -> bool {
        matches!(self.probe.kind, Kind::Formula) || self.probe.ty != Type::BOOL
    }
}

impl<'m> Inquiry<'m> {
    /// Adds what decided the value of the probe `id`.
    pub(super) fn follow(
        &self,
        id: ProbeId,
        contact: Option<&'m Probe>,
        leads: &mut Vec<Lead<'m>>,
    ) {
        let probe = self.monitor.probe(id);
        let Some(truth) = self.trace.truth(probe) else { return };
        match probe.kind {
            Kind::Element(..) => self.series(Some(id), None, truth, leads),
            Kind::Read | Kind::Pin(_) => leads.push(Lead { probe, contact, is_aside: false }),
            Kind::Formula | Kind::All | Kind::Any if contact.is_some() => {
                leads.push(Lead { probe, contact, is_aside: false });
            }
            Kind::State => probe.inputs.iter().for_each(|&id| self.follow(id, contact, leads)),
            _ => self.operands(probe, leads),
        }
    }

    pub(super) fn operands(&self, probe: &Probe, leads: &mut Vec<Lead<'m>>) {
        let decisive = match (&probe.kind, self.trace.truth(probe)) {
            (Kind::All | Kind::Any, truth) => truth,
            _ => None,
        };
        for &id in &probe.inputs {
            if decisive.is_none() || self.trace.truth(self.monitor.probe(id)) == decisive {
                self.follow(id, None, leads);
            }
        }
    }

    /// The elements from `last` back to, but without, `first`.
    fn chain(&self, last: Option<ProbeId>, first: Option<ProbeId>) -> Vec<(&'m Probe, Part)> {
        let (mut chain, mut next) = (Vec::new(), last);
        while let Some(probe) = next.filter(|_| next != first).map(|id| self.monitor.probe(id)) {
            let Kind::Element(part, upstream) = probe.kind else { break };
            chain.push((probe, part));
            // What lies before a block is the block's own reason.
            next = upstream.filter(|_| part != Part::Driver);
        }
        chain.reverse();
        chain
    }

    /// Whether an element would pass power on. A contact that was not evaluated may have.
    fn conducts(&self, element: &Probe, part: Part) -> bool {
        let mut inputs = element.inputs.iter().map(|&id| (id, self.monitor.probe(id)));
        match (part, &element.kind) {
            (Part::Branches, Kind::Element(_, upstream)) => inputs.any(|(last, _)| {
                self.chain(Some(last), *upstream).iter().all(|(it, part)| self.conducts(it, *part))
            }),
            (Part::Contact, _) => inputs.all(|(_, state)| {
                let skipped = |&id| self.trace.when(self.monitor.probe(id)).is_none();
                self.trace.truth(state) == Some(true) || state.inputs.iter().any(skipped)
            }),
            (Part::Driver, _) => self.trace.truth(element) == Some(true),
            _ => true,
        }
    }

    /// For live power, the contacts of one path. For dead power, every contact that blocks it.
    fn series(
        &self,
        last: Option<ProbeId>,
        first: Option<ProbeId>,
        live: bool,
        leads: &mut Vec<Lead<'m>>,
    ) {
        for (element, part) in self.chain(last, first) {
            if !live && self.conducts(element, part) {
                continue;
            }
            let mut inputs = element.inputs.iter().copied();
            match (part, &element.kind) {
                (Part::Branches, Kind::Element(_, upstream)) if live => {
                    let lit =
                        |&id: &ProbeId| self.trace.truth(self.monitor.probe(id)) == Some(true);
                    self.series(inputs.find(lit), *upstream, true, leads);
                }
                (Part::Branches, Kind::Element(_, upstream)) => {
                    let selection = |last| self.selection(last, *upstream);
                    let has_choice = inputs.clone().any(|last| selection(last) == Some(true));
                    for last in inputs {
                        let from = leads.len();
                        self.series(Some(last), *upstream, false, leads);
                        if has_choice && selection(last) == Some(false) {
                            leads[from..].iter_mut().for_each(|lead| lead.is_aside = true);
                        }
                    }
                }
                (Part::Contact, _) => inputs.for_each(|id| self.follow(id, Some(element), leads)),
                (Part::Driver, _) => inputs.for_each(|id| self.follow(id, None, leads)),
                _ => {}
            }
        }
    }

    /// Whether the comparison that a branch starts with holds, if it starts with one.
    fn selection(&self, last: ProbeId, first: Option<ProbeId>) -> Option<bool> {
        let (element, part) = *self.chain(Some(last), first).first()?;
        let mut leads = Vec::new();
        element.inputs.iter().for_each(|&id| self.follow(id, Some(element), &mut leads));
        (part == Part::Contact && leads.iter().any(Lead::selects))
            .then(|| self.conducts(element, part))
    }

    /// Adds what let `probe` run, or what kept it from running.
    pub(super) fn guards(&self, probe: &Probe, leads: &mut Vec<Lead<'m>>) {
        let (ran, guards) = (self.trace.when(probe).is_some(), &self.monitor.graph.guards);
        let outwards = std::iter::successors(probe.guard.map(|at| guards[at]), |guard| {
            guard.outer.map(|at| guards[at])
        });
        for guard in outwards {
            let truth = self.trace.truth(self.monitor.probe(guard.test));
            if ran || truth == Some(!guard.wanted) {
                self.follow(guard.test, None, leads);
            }
        }
    }

    pub(super) fn drafts(&self, leads: &[Lead<'m>], role: Role) -> Vec<Draft<'m>> {
        let mut seen = HashSet::new();
        let closes = |lead: &Lead<'m>, truth| {
            lead.contact.is_some_and(|it| self.conducts(it, Part::Contact))
                && self.trace.truth(lead.probe) == Some(truth)
        };
        let is_driven = leads.iter().any(|lead| closes(lead, true));
        let drafts = leads.iter().filter_map(|lead| {
            self.draft(*lead, if is_driven && closes(lead, false) { Role::Healthy } else { role })
        });
        drafts.filter(|Draft(it, _)| seen.insert((it.fact.clone(), it.contact.clone()))).collect()
    }

    fn draft(&self, Lead { probe, contact, is_aside }: Lead<'m>, role: Role) -> Option<Draft<'m>> {
        let (value, tag) = (self.trace.value(probe)?, self.monitor.tag_of(probe, Some(self.trace)));
        let subject = tag.clone().unwrap_or_else(|| self.monitor.code(probe));
        let mut reason = Reason::about(&subject, tag, &value);
        reason.contact = contact.map(|it| self.monitor.code(it));
        reason.place = self.place(probe);
        reason.detours = is_aside.into();
        if let (Some(cell), Some(offset)) = (&probe.cell, self.trace.offset(probe)) {
            let (bits, when) = (cell.bits(offset, &probe.ty), self.trace.when(probe)?);
            return Some(Draft(reason, Behind::Tag(Question { bits, value, when, role })));
        }
        if probe.ty == Type::BOOL && !matches!(probe.kind, Kind::Read | Kind::Pin(_)) {
            let truth = self.trace.truth(probe)?;
            reason.fact = format!("{subject} is {truth}");
        }
        reason.cause = Cause::Condition;
        let mut leads = Vec::new();
        self.operands(probe, &mut leads);
        Some(Draft(reason, Behind::Causes(leads, Role::Plain)))
    }
}
