//! Runs statements on signals in place of values, down both sides of every branch.
//!
//! A check that fails is noted and the run goes on, so that what a variable depends on does not
//! include everything that could fault before it. After a fault, memory means nothing.

use std::collections::HashMap;

use takt_ladder::internal::{Label, Statement};
use takt_reach::{Circuit, Lit};

use super::flow::Flow;
use super::gaps::Gaps;
use super::memory::Memory;
use super::survey::{self, Fate};
use super::time::Clock;
use super::word::{Arithmetic, Word};
use super::{Budget, Moment};

/// The passes of a loop that are followed while its end depends on the values of tags.
const OPEN_PASSES: usize = 40;
/// Roughly the gates that a loop may cost, with the loops inside it.
const LOOP_EFFORT: u64 = 2_000_000;
/// Once a scan has cost this much, no more loops are followed.
const SCAN_EFFORT: u64 = 8_000_000;
/// What a statement counts as, even if it makes no gate.
const STATEMENT_EFFORT: u64 = 16;

/// What the addresses of some code mean.
pub(super) struct View<'a> {
    /// The moment at which the program's memory is seen.
    pub(super) moment: Moment,
    /// Where `extra` lies. Between the program's memory and here lies that of the scan before.
    pub(super) start: u32,
    pub(super) extra: &'a [u8],
    pub(super) fates: &'a [Fate],
}

pub(super) struct Machine<'a> {
    pub(super) circuit: &'a mut Circuit,
    pub(super) memory: &'a mut Memory,
    pub(super) clock: &'a mut Clock,
    pub(super) gaps: &'a mut Gaps,
    pub(super) budget: Budget,
    pub(super) view: View<'a>,
    pub(super) run: Run,
}

/// What a machine gathers on its way.
#[derive(Default)]
pub(super) struct Run {
    pub(super) temporaries: HashMap<u32, Word>,
    pub(super) effort: u64,
    /// Inside a loop, the effort at which it is given up.
    limit: Option<u64>,
    faults: Vec<Lit>,
    /// The flows that are on their way out of a block or, with no label, out of the routine.
    leaving: Vec<(Option<Label>, Flow)>,
}

impl Machine<'_> {
    /// On when what has run so far faults.
    pub(super) fn faulted(&mut self) -> Lit {
        self.circuit.any(&self.run.faults)
    }

    /// Runs `body` while `due` is on, up to its end or a `Return`.
    pub(super) fn routine(
        &mut self,
        due: Lit,
        flow: Flow,
        body: impl FnOnce(&mut Self, Flow) -> Option<Flow>,
    ) -> Flow {
        let (running, idle) = fork(due, flow.clone());
        let ended = running.and_then(|flow| body(self, flow));
        let ended = self.arrive(None, ended);
        // With no way to the end, every scan faults and any memory will do.
        Flow::restarted(self.join(ended, idle).unwrap_or(flow))
    }

    /// The flow that reaches the end of `statements`, if any does.
    pub(super) fn statements(&mut self, statements: &[Statement], flow: Flow) -> Option<Flow> {
        statements.iter().try_fold(flow, |flow, statement| self.statement(statement, flow))
    }

    fn statement(&mut self, statement: &Statement, mut flow: Flow) -> Option<Flow> {
        self.budget.check(self.circuit).ok()?;
        self.run.effort += STATEMENT_EFFORT;
        match statement {
            Statement::Let(name, value) => {
                let value = self.value(value, &flow);
                self.run.temporaries.insert(name.0, value);
            }
            Statement::Set(register, value) => {
                let value = self.value(value, &flow);
                self.set_register(*register, &value, &mut flow);
            }
            Statement::Store(address, value) => self.store(address, value, &mut flow),
            Statement::Copy { to, from, bytes } => {
                if !survey::is_wide(to, *bytes) {
                    let value = self.read(from, *bytes, &flow);
                    self.write(to, &value, &mut flow);
                }
            }
            // The survey has given up the string that it may write.
            Statement::Text(text) => {
                let (name, scalar) = text.result;
                let result = self.gaps.anything(self.circuit, "a STRING", scalar.bits() as usize);
                self.run.temporaries.insert(name.0, result);
            }
            Statement::If(condition, then, otherwise) => {
                let condition = self.truth(condition, &flow);
                let (taken, other) = fork(condition, flow);
                let taken = taken.and_then(|flow| self.statements(then, flow));
                let other = other.and_then(|flow| self.statements(otherwise, flow));
                return self.join(taken, other);
            }
            Statement::Block(label, body) => {
                let ended = self.statements(body, flow);
                return self.arrive(Some(*label), ended);
            }
            Statement::Break(label) => {
                self.run.leaving.push((Some(*label), flow));
                return None;
            }
            Statement::Return => {
                self.run.leaving.push((None, flow));
                return None;
            }
            Statement::Loop(_, body) => {
                let outer = self.run.limit;
                self.run.limit = outer.or(Some(SCAN_EFFORT.min(self.run.effort + LOOP_EFFORT)));
                if let Some(flow) = self.unroll(body, flow) {
                    self.later_passes(body, flow);
                }
                self.run.limit = outer;
                return None;
            }
            Statement::Check { holds, .. } => {
                let holds = self.truth(holds, &flow);
                self.fault(!holds, &flow);
            }
        }
        Some(flow)
    }

    fn fault(&mut self, condition: Lit, flow: &Flow) {
        if condition != Lit::FALSE {
            let here = self.circuit.all(&flow.path);
            self.run.faults.push(self.circuit.and(here, condition));
        }
    }

    /// Follows a loop's passes one by one. What comes back is still in the loop when that stops.
    fn unroll(&mut self, body: &[Statement], mut flow: Flow) -> Option<Flow> {
        let (heading, rest) = body.split_at(body.len().min(1));
        let mut open = 0;
        while open < OPEN_PASSES && self.run.limit.is_some_and(|limit| self.run.effort < limit) {
            self.run.effort += STATEMENT_EFFORT;
            let before = flow.path.len();
            flow = self.statements(heading, flow)?;
            // A FOR with constant bounds comes to its end, whatever EXIT it has.
            let is_counted = flow.path.len() == before && is_exit(heading);
            flow = self.statements(rest, flow)?;
            open += usize::from(!is_counted && flow.path.len() > before);
        }
        Some(flow)
    }

    /// Stands for all further passes: one, with any value in whatever the loop writes. If even
    /// that one can go round again, the loop may never end.
    fn later_passes(&mut self, body: &[Statement], mut flow: Flow) {
        const WHAT: &str = "a value from the later passes of a long loop";
        survey::each_write(body, |address, size, fate| {
            if fate == Fate::Changes {
                for at in survey::offsets(address).into_iter().flat_map(|at| at..at + size) {
                    let anything = self.gaps.anything(self.circuit, WHAT, 8);
                    flow.set(at, std::array::from_fn(|n| anything[n]));
                }
            }
        });
        let mut forget = |statement: &Statement| {
            if let Statement::Set(register, value) = statement {
                let anything = self.gaps.anything(self.circuit, WHAT, value.scalar.bits() as usize);
                self.set_register(*register, &anything, &mut flow);
            }
        };
        body.iter().for_each(|statement| statement.visit(&mut forget));
        if let Some(flow) = self.statements(body, flow) {
            self.fault(Lit::TRUE, &flow);
        }
    }

    /// Joins the flows that left for `label` to the one that came straight.
    fn arrive(&mut self, label: Option<Label>, straight: Option<Flow>) -> Option<Flow> {
        let arrived: Vec<_> = self.run.leaving.extract_if(.., |(to, _)| *to == label).collect();
        // The last to leave has the most path in common with the straight one.
        arrived.into_iter().rev().fold(straight, |later, (_, flow)| self.join(Some(flow), later))
    }

    fn join(&mut self, first: Option<Flow>, second: Option<Flow>) -> Option<Flow> {
        match (first, second) {
            (Some(first), Some(second)) => {
                let (memory, view) = (&mut *self.memory, &self.view);
                let unwritten = |circuit: &mut Circuit, at| view.byte(circuit, memory, at);
                Some(first.join(&second, self.circuit, &mut self.run.effort, unwritten))
            }
            (first, second) => first.or(second),
        }
    }
}

/// The flows on which `condition` is on and off.
fn fork(condition: Lit, flow: Flow) -> (Option<Flow>, Option<Flow>) {
    let along = |condition, mut flow: Flow| {
        flow.path.push(condition);
        Some(flow)
    };
    match condition.constant() {
        Some(true) => (Some(flow), None),
        Some(false) => (None, Some(flow)),
        None => (along(condition, flow.clone()), along(!condition, flow)),
    }
}

fn is_exit(heading: &[Statement]) -> bool {
    matches!(heading, [Statement::If(_, then, _)] if matches!(then[..], [Statement::Break(_)]))
}
