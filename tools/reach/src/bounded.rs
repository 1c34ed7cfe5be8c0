//! Bounded search: unrolls the circuit a step at a time, so the first run it finds is a shortest.

use std::time::Instant;

use crate::Problem;
use crate::circuit::{Circuit, Lit, Node};
use crate::sat::{Sat, Timeout};
use crate::witness::Run;

pub(crate) struct Unrolling<'a> {
    problem: &'a Problem,
    /// All the steps side by side, without latches. Initial values fold through it.
    flat: Circuit,
    /// For each step, what its nodes are in `flat`. Only those that a query needed are there.
    copies: Vec<Vec<Option<Lit>>>,
    sat: Sat,
}

impl<'a> Unrolling<'a> {
    pub(crate) fn new(problem: &'a Problem, deadline: Instant) -> Self {
        Self { problem, flat: Circuit::default(), copies: Vec::new(), sat: Sat::new(deadline) }
    }

    /// How many steps have been searched.
    pub(crate) fn steps(&self) -> usize {
        self.copies.len()
    }

    /// Looks for a run that is one step longer than those ruled out so far.
    pub(crate) fn deepen(&mut self) -> Result<Option<Run>, Timeout> {
        let step = self.copies.len();
        self.copies.push(vec![None; self.problem.circuit.nodes.len()]);
        let constraint = self.copy(step, self.problem.constraint);
        let bad = self.copy(step, self.problem.bad);
        self.sat.add(&self.flat, [constraint]);
        if self.sat.solve(&self.flat, &[bad])? {
            return Ok(Some(self.copies.iter().map(|copies| self.inputs_on(copies)).collect()));
        }
        self.sat.add(&self.flat, [!bad]);
        Ok(None)
    }

    fn inputs_on(&self, copies: &[Option<Lit>]) -> Vec<Lit> {
        (0..copies.len())
            .filter(|&node| matches!(self.problem.circuit.nodes[node], Node::Input))
            .filter(|&node| copies[node].and_then(|copy| self.sat.value(copy)) == Some(true))
            .map(Lit::of)
            .collect()
    }

    fn known(&self, step: usize, signal: Lit) -> Option<Lit> {
        self.copies[step][signal.node()].map(|copy| copy.negate_if(signal.negated()))
    }

    fn copy(&mut self, step: usize, signal: Lit) -> Lit {
        let mut pending = Vec::new();
        loop {
            if let Some(copy) = self.known(step, signal) {
                return copy;
            }
            let (at, node) = pending.pop().unwrap_or((step, signal.node()));
            if self.copies[at][node].is_some() {
                continue;
            }
            let copy = match self.problem.circuit.nodes[node] {
                Node::False => Ok(Lit::FALSE),
                Node::Input => Ok(self.flat.input()),
                Node::Latch { initial, .. } if at == 0 => Ok(initial.into()),
                Node::Latch { next, .. } => self.known(at - 1, next).ok_or((at - 1, next.node())),
                Node::And(a, b) => match (self.known(at, a), self.known(at, b)) {
                    (Some(Lit::FALSE), _) | (_, Some(Lit::FALSE)) => Ok(Lit::FALSE),
                    (Some(a), Some(b)) => Ok(self.flat.and(a, b)),
                    (None, _) => Err((at, a.node())),
                    (_, None) => Err((at, b.node())),
                },
            };
            match copy {
                Ok(copy) => self.copies[at][node] = Some(copy),
                Err(first) => pending.extend([(at, node), first]),
            }
        }
    }
}
