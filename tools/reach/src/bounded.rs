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
    cleared: usize,
    sat: Sat,
}

impl<'a> Unrolling<'a> {
    pub(crate) fn new(problem: &'a Problem, deadline: Instant) -> Self {
        Self {
            problem,
            flat: Circuit::default(),
            copies: Vec::new(),
            cleared: 0,
            sat: Sat::new(deadline),
        }
    }

    /// No run of this many steps, or fewer, reaches the bad step.
    pub(crate) fn cleared(&self) -> usize {
        self.cleared
    }

    pub(crate) fn work(&self) -> u64 {
        self.sat.work() + (self.copies.len() * (self.problem.circuit.nodes.len() + 50)) as u64
    }

    /// Whether another step fits in a few hundred megabytes.
    pub(crate) fn has_room(&self) -> bool {
        self.copies.len() * (self.problem.circuit.nodes.len() + 8) < 20_000_000
            && self.flat.nodes.len() < 1_000_000
    }

    /// Looks for a run that is one step longer than those cleared, for so many decisions.
    pub(crate) fn deepen(&mut self, decisions: u64) -> Result<Option<Run>, Timeout> {
        let step = self.cleared;
        if self.copies.len() == step {
            self.copies.push(vec![None; self.problem.circuit.nodes.len()]);
            let constraint = self.copy(step, self.problem.constraint);
            self.sat.require(constraint);
        }
        let bad = self.copy(step, self.problem.bad);
        match self.sat.attempt(&self.flat, &[bad], decisions)? {
            Some(true) => {
                return Ok(Some(self.copies.iter().map(|copies| self.inputs_on(copies)).collect()));
            }
            Some(false) => {
                self.sat.exclude(&[bad]);
                self.cleared += 1;
            }
            None => {}
        }
        Ok(None)
    }

    fn inputs_on(&self, copies: &[Option<Lit>]) -> Vec<Lit> {
        (0..copies.len())
            .filter(|&node| matches!(self.problem.circuit.nodes[node], Node::Input))
            .filter(|&node| copies[node].is_some_and(|copy| copy.on(self.sat.solution())))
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
