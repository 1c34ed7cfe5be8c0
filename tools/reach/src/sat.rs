//! A SAT solver that speaks in a circuit's signals, and learns of a gate only when it must.
//!
//! A gate starts as a free variable. Each solution is simulated, and if the circuit does not bear it
//! out, the gates that say why are loaded and the solver tries again. A refusal needs no such check,
//! since more gates could only refuse more. So a big table that a question barely touches is cheap.

use std::cell::Cell;
use std::time::Instant;

use batsat::{Callbacks, Solver, SolverInterface, SolverOpts, lbool};

use crate::circuit::{Circuit, Lit, Node};
use crate::lift::reasons;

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

/// After so many solutions to one query that the circuit refutes, their whole cone is loaded.
const ROUNDS: usize = 100;

/// One step of a circuit: its latches are as free as its inputs.
pub(crate) struct Sat {
    solver: Solver<Deadline>,
    variables: Vec<Option<batsat::Lit>>,
    /// For each node, whether it is a gate whose clauses the solver has.
    loaded: Vec<bool>,
    required: Vec<Lit>,
    /// The last solution, simulated.
    values: Vec<bool>,
    simulated: u64,
}

impl Sat {
    pub(crate) fn new(deadline: Instant) -> Self {
        let stop = Deadline {
            at: deadline,
            polls: Cell::new(0),
            last_poll: u64::MAX,
            passed: Cell::new(false),
        };
        Self {
            solver: Solver::new(SolverOpts::default(), stop),
            variables: Vec::new(),
            loaded: Vec::new(),
            required: Vec::new(),
            values: Vec::new(),
            simulated: 0,
        }
    }

    /// Requires `signal` to be on from now on.
    pub(crate) fn require(&mut self, signal: Lit) {
        self.exclude(&[!signal]);
        self.required.push(signal);
    }

    /// Rules out that all of `cube` are on. Solutions are not checked against it, so it must consist
    /// of latches or follow from what is required.
    pub(crate) fn exclude(&mut self, cube: &[Lit]) {
        let mut clause = cube.iter().map(|&signal| self.variable(!signal)).collect();
        self.solver.add_clause_reuse(&mut clause);
    }

    /// Whether all of `assumed` can be on together.
    pub(crate) fn solve(&mut self, circuit: &Circuit, assumed: &[Lit]) -> Result<bool, Timeout> {
        self.run(circuit, None, assumed)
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
            Err(Timeout) if Instant::now() < self.solver.cb().at => Ok(None),
            answer => answer.map(Some),
        }
    }

    /// Like [`Self::solve`], with the latches outside the cube `excluded`.
    pub(crate) fn solve_outside(
        &mut self,
        circuit: &Circuit,
        excluded: &[Lit],
        assumed: &[Lit],
    ) -> Result<bool, Timeout> {
        let switch = batsat::Lit::new(self.solver.new_var_default(), true);
        let mut clause = vec![!switch];
        clause.extend(excluded.iter().map(|&signal| self.variable(!signal)));
        self.solver.add_clause_reuse(&mut clause);
        let answer = self.run(circuit, Some(switch), assumed);
        self.solver.add_clause_reuse(&mut vec![!switch]);
        answer
    }

    /// Whether the last refusal rested on the assumption `signal`.
    pub(crate) fn blames(&self, signal: Lit) -> bool {
        // batsat's core is a clause: it holds the assumptions negated.
        self.known(signal).is_some_and(|known| self.solver.unsat_core_contains_lit(!known))
    }

    /// A measure of the time spent so far that is the same in every run.
    pub(crate) fn work(&self) -> u64 {
        self.solver.num_propagations() + 10 * u64::from(self.solver.num_vars()) + self.simulated / 8
    }

    /// The value of each node in the last solution.
    pub(crate) fn solution(&self) -> &[bool] {
        &self.values
    }

    fn run(
        &mut self,
        circuit: &Circuit,
        switch: Option<batsat::Lit>,
        assumed: &[Lit],
    ) -> Result<bool, Timeout> {
        let all: Vec<_> =
            switch.into_iter().chain(assumed.iter().map(|&signal| self.variable(signal))).collect();
        self.loaded.resize(circuit.nodes.len(), false);
        let mut rounds = 0;
        while Instant::now() < self.solver.cb().at {
            let answer = self.solver.solve_limited(&all);
            if answer == lbool::UNDEF {
                break;
            } else if answer == lbool::FALSE {
                return Ok(false);
            }
            self.simulate(circuit);
            let wanted = assumed.iter().chain(&self.required).copied();
            let refuted: Vec<_> = wanted.filter(|signal| !signal.on(&self.values)).collect();
            if refuted.is_empty() {
                return Ok(true);
            }
            rounds += 1;
            if rounds < ROUNDS {
                let cost = |node: usize| {
                    f32::from(!self.loaded[node] && matches!(circuit.nodes[node], Node::And(..)))
                };
                for node in reasons(circuit, &self.values, &refuted, cost) {
                    self.load(circuit, node);
                }
            } else {
                self.load_cone(circuit, refuted);
            }
        }
        Err(Timeout)
    }

    /// Inputs and latches that the solver has not heard of are off, or as at the start.
    fn simulate(&mut self, circuit: &Circuit) {
        self.values.clear();
        for (index, node) in circuit.nodes.iter().enumerate() {
            let chosen = || {
                self.known(Lit::of(index)).map(|known| self.solver.value_lit(known) == lbool::TRUE)
            };
            let value = match *node {
                Node::False => false,
                Node::Input => chosen().unwrap_or(false),
                Node::Latch { initial, .. } => chosen().unwrap_or(initial),
                Node::And(a, b) => a.on(&self.values) & b.on(&self.values),
            };
            self.values.push(value);
        }
        self.simulated += self.values.len() as u64;
    }

    fn known(&self, signal: Lit) -> Option<batsat::Lit> {
        let plain = (*self.variables.get(signal.node())?)?;
        Some(if signal.negated() { !plain } else { plain })
    }

    fn variable(&mut self, signal: Lit) -> batsat::Lit {
        let node = signal.node();
        if self.variables.len() <= node {
            self.variables.resize(node + 1, None);
        }
        let plain = *self.variables[node].get_or_insert_with(|| {
            let fresh = batsat::Lit::new(self.solver.new_var_default(), true);
            if signal.constant().is_some() {
                self.solver.add_clause_reuse(&mut vec![!fresh]);
            }
            fresh
        });
        if signal.negated() { !plain } else { plain }
    }

    fn load(&mut self, circuit: &Circuit, node: usize) {
        if let Node::And(a, b) = circuit.nodes[node]
            && !std::mem::replace(&mut self.loaded[node], true)
        {
            let [a, b, out] = [a, b, Lit::of(node)].map(|signal| self.variable(signal));
            for mut clause in [vec![!out, a], vec![!out, b], vec![out, !a, !b]] {
                self.solver.add_clause_reuse(&mut clause);
            }
        }
    }

    /// Loads every gate under the signals `pending`, within the step.
    pub(crate) fn load_cone(&mut self, circuit: &Circuit, mut pending: Vec<Lit>) {
        self.loaded.resize(circuit.nodes.len(), false);
        let mut seen = vec![false; circuit.nodes.len()];
        while let Some(signal) = pending.pop() {
            if let Node::And(a, b) = circuit.nodes[signal.node()]
                && !std::mem::replace(&mut seen[signal.node()], true)
            {
                pending.extend([a, b]);
            }
        }
        // Operands first, so that the solver drops the clauses that constants settle.
        for node in (0..seen.len()).filter(|&node| seen[node]) {
            self.load(circuit, node);
        }
    }
}
