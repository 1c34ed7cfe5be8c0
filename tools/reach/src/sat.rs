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
    polls: Cell<u32>,
    passed: Cell<bool>,
}

impl Callbacks for Deadline {
    /// The solver asks before every decision, which is too often to read the clock.
    fn stop(&self) -> bool {
        self.polls.set(self.polls.get().wrapping_add(1));
        if self.polls.get().is_multiple_of(256) && Instant::now() >= self.at {
            self.passed.set(true);
        }
        self.passed.get()
    }
}

/// One step of a circuit: its latches are as free as its inputs.
pub(crate) struct Sat {
    solver: Solver<Deadline>,
    deadline: Instant,
    loaded: Vec<Option<batsat::Lit>>,
    /// The inputs and latches loaded so far.
    leaves: Vec<Lit>,
}

impl Sat {
    pub(crate) fn new(deadline: Instant) -> Self {
        let stop = Deadline { at: deadline, polls: Cell::new(0), passed: Cell::new(false) };
        let solver = Solver::new(SolverOpts::default(), stop);
        Self { solver, deadline, loaded: Vec::new(), leaves: Vec::new() }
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
                Node::Input | Node::Latch { .. } => {
                    self.leaves.push(Lit::of(node));
                    self.fresh()
                }
            };
            self.loaded[node] = Some(out);
        }
    }
}
