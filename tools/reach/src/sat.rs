//! A SAT solver that speaks in a circuit's signals, and loads gates only when they are asked for.

use std::cell::Cell;
use std::time::Instant;

use batsat::{Callbacks, Solver, SolverInterface, SolverOpts, lbool};

use crate::circuit::{Circuit, Lit, Node};

/// The deadline passed.
#[derive(Debug)]
pub(crate) struct Timeout;

struct Deadline {
    at: Instant,
    polls: Cell<u64>,
    /// The poll at which the present query is given up.
    last_poll: u64,
    passed: Cell<bool>,
}

impl Callbacks for Deadline {
    /// The solver asks before every decision, which is too often to read the clock.
    fn stop(&self) -> bool {
        self.polls.set(self.polls.get().wrapping_add(1));
        if self.polls.get().is_multiple_of(256) && Instant::now() >= self.at {
            self.passed.set(true);
        }
        self.passed.get() || self.polls.get() > self.last_poll
    }
}

/// One step of a circuit: its latches are as free as its inputs.
pub(crate) struct Sat {
    solver: Solver<Deadline>,
    deadline: Instant,
    loaded: Vec<Option<batsat::Lit>>,
    /// The nodes loaded so far, each gate after its operands.
    order: Vec<usize>,
}

impl Sat {
    pub(crate) fn new(deadline: Instant) -> Self {
        let stop = Deadline {
            at: deadline,
            polls: Cell::new(0),
            last_poll: u64::MAX,
            passed: Cell::new(false),
        };
        let solver = Solver::new(SolverOpts::default(), stop);
        Self { solver, deadline, loaded: Vec::new(), order: Vec::new() }
    }

    /// Requires, from now on, that one of `clause` is on.
    pub(crate) fn add(&mut self, circuit: &Circuit, clause: impl IntoIterator<Item = Lit>) {
        let mut clause = clause.into_iter().map(|signal| self.load(circuit, signal)).collect();
        self.solver.add_clause_reuse(&mut clause);
    }

    /// Whether all of `assumed` can be on together.
    pub(crate) fn solve(&mut self, circuit: &Circuit, assumed: &[Lit]) -> Result<bool, Timeout> {
        let assumed: Vec<_> = assumed.iter().map(|&signal| self.load(circuit, signal)).collect();
        self.run(&assumed)
    }

    /// Like [`Self::solve`], but gives up with `None` after so many decisions.
    pub(crate) fn attempt(
        &mut self,
        circuit: &Circuit,
        assumed: &[Lit],
        decisions: u64,
    ) -> Result<Option<bool>, Timeout> {
        self.solver.cb_mut().last_poll = self.solver.cb().polls.get().saturating_add(decisions);
        let answer = self.solve(circuit, assumed);
        self.solver.cb_mut().last_poll = u64::MAX;
        match answer {
            Err(Timeout) if Instant::now() < self.deadline => Ok(None),
            answer => answer.map(Some),
        }
    }

    /// Like [`Self::solve`], and not all of `excluded` may be on.
    pub(crate) fn solve_outside(
        &mut self,
        circuit: &Circuit,
        excluded: &[Lit],
        assumed: &[Lit],
    ) -> Result<bool, Timeout> {
        let switch = self.fresh();
        let mut clause = vec![!switch];
        clause.extend(excluded.iter().map(|&signal| self.load(circuit, !signal)));
        self.solver.add_clause_reuse(&mut clause);
        let mut all = vec![switch];
        all.extend(assumed.iter().map(|&signal| self.load(circuit, signal)));
        let answer = self.run(&all);
        self.solver.add_clause_reuse(&mut vec![!switch]);
        answer
    }

    /// Whether the last refusal rested on the assumption `signal`.
    pub(crate) fn blames(&self, signal: Lit) -> bool {
        // batsat's core is a clause: it holds the assumptions negated.
        self.known(signal).is_some_and(|known| self.solver.unsat_core_contains_lit(!known))
    }

    /// The nodes that have a part in a solution, each gate after its operands.
    pub(crate) fn nodes(&self) -> &[usize] {
        &self.order
    }

    /// A measure of the time spent so far that is the same in every run.
    pub(crate) fn work(&self) -> u64 {
        self.solver.num_propagations() + 10 * u64::from(self.solver.num_vars())
    }

    /// The value of `signal` in the last solution, if it had a part in it.
    pub(crate) fn value(&self, signal: Lit) -> Option<bool> {
        let value = self.solver.value_lit(self.known(signal)?);
        (value != lbool::UNDEF).then_some(value == lbool::TRUE)
    }

    fn run(&mut self, assumed: &[batsat::Lit]) -> Result<bool, Timeout> {
        if Instant::now() >= self.deadline {
            return Err(Timeout);
        }
        let answer = self.solver.solve_limited(assumed);
        if answer == lbool::UNDEF { Err(Timeout) } else { Ok(answer == lbool::TRUE) }
    }

    fn known(&self, signal: Lit) -> Option<batsat::Lit> {
        let plain = (*self.loaded.get(signal.node())?)?;
        Some(if signal.negated() { !plain } else { plain })
    }

    fn fresh(&mut self) -> batsat::Lit {
        batsat::Lit::new(self.solver.new_var_default(), true)
    }

    /// Without recursion, because a chain of gates can be as long as the program.
    fn load(&mut self, circuit: &Circuit, signal: Lit) -> batsat::Lit {
        self.loaded.resize(circuit.nodes.len(), None);
        let mut pending = Vec::new();
        loop {
            if let Some(known) = self.known(signal) {
                return known;
            }
            let node = pending.pop().unwrap_or(signal.node());
            if self.loaded[node].is_some() {
                continue;
            }
            let out = match circuit.nodes[node] {
                Node::And(a, b) => {
                    let (Some(x), Some(y)) = (self.known(a), self.known(b)) else {
                        pending.extend([node, a.node(), b.node()]);
                        continue;
                    };
                    let out = self.fresh();
                    for mut clause in [vec![!out, x], vec![!out, y], vec![out, !x, !y]] {
                        self.solver.add_clause_reuse(&mut clause);
                    }
                    out
                }
                Node::False => {
                    let out = self.fresh();
                    self.solver.add_clause_reuse(&mut vec![!out]);
                    out
                }
                Node::Input | Node::Latch { .. } => self.fresh(),
            };
            self.loaded[node] = Some(out);
            self.order.push(node);
        }
    }
}
