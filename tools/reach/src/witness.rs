//! A run that reaches the bad step, checked by simulation and cut down to the inputs that matter.

use crate::circuit::{Circuit, Lit, Node};
use crate::simulate::Values;

/// The inputs that are on, in each step.
pub(crate) type Run = Vec<Vec<Lit>>;

/// A run whose last step is bad, and whose every step meets the constraint.
#[derive(Clone, Debug)]
pub struct Witness {
    /// For each step the inputs that matter, sorted, each negated if it must be off.
    needed: Vec<Vec<Lit>>,
    values: Vec<Values>,
}

impl Witness {
    /// `None` if `run` is no such run.
    pub(crate) fn new(circuit: &Circuit, bad: Lit, constraint: Lit, run: Run) -> Option<Self> {
        let needed = justify(circuit, bad, constraint, &simulate(circuit, run));
        let values = simulate(circuit, needed.clone());
        let reached = values.last()?.get(bad) && values.iter().all(|step| step.get(constraint));
        reached.then_some(Self { needed, values })
    }

    /// How many steps the run has: at least one.
    pub fn steps(&self) -> usize {
        self.values.len()
    }

    /// The value that `input` must have in `step`, counted from 0.
    ///
    /// `None` means that it does not matter, whatever values the other such inputs get.
    pub fn input(&self, step: usize, input: Lit) -> Option<bool> {
        let needed = self.needed.get(step)?;
        [true, false].into_iter().find(|&on| needed.binary_search(&input.negate_if(!on)).is_ok())
    }

    /// The value of any signal in `step`, when the inputs that do not matter are off.
    ///
    /// # Panics
    /// If the run has no such step, or `signal` was made after the search.
    pub fn value(&self, step: usize, signal: Lit) -> bool {
        self.values[step].get(signal)
    }
}

fn simulate(circuit: &Circuit, run: Run) -> Vec<Values> {
    let mut steps = Vec::new();
    for mut on in run {
        on.sort_unstable();
        steps.push(circuit.step(steps.last(), |input| on.binary_search(&input).is_ok()));
    }
    steps
}

/// Walks back from the bad step to inputs that force it. A gate that is off needs one reason only.
fn justify(circuit: &Circuit, bad: Lit, constraint: Lit, steps: &[Values]) -> Vec<Vec<Lit>> {
    let costs = costs(circuit, steps);
    let mut needed = vec![Vec::new(); steps.len()];
    let mut carried = vec![bad];
    for (step, values) in steps.iter().enumerate().rev() {
        let mut wanted = vec![false; circuit.nodes.len()];
        for signal in carried.drain(..).chain([constraint]) {
            wanted[signal.node()] = true;
        }
        for node in (0..wanted.len()).rev() {
            if !wanted[node] {
                continue;
            }
            let signal = Lit::of(node);
            match circuit.nodes[node] {
                Node::False => {}
                Node::Input => needed[step].push(signal.negate_if(!values.get(signal))),
                Node::Latch { next, .. } => carried.push(next),
                Node::And(a, b) if values.get(signal) => {
                    wanted[a.node()] = true;
                    wanted[b.node()] = true;
                }
                Node::And(a, b) => {
                    let price = |x: Lit| (values.get(x), !wanted[x.node()], costs[step][x.node()]);
                    let reason = if price(a) <= price(b) { a } else { b };
                    wanted[reason.node()] = true;
                }
            }
        }
        needed[step].reverse();
    }
    needed
}

/// Roughly how many inputs it takes to force each node to its value, in each step.
fn costs(circuit: &Circuit, steps: &[Values]) -> Vec<Vec<u8>> {
    let mut all: Vec<Vec<u8>> = Vec::new();
    for values in steps {
        let mut costs: Vec<u8> = Vec::with_capacity(circuit.nodes.len());
        for node in &circuit.nodes {
            costs.push(match *node {
                Node::False => 0,
                Node::Input => 1,
                Node::Latch { next, .. } => all.last().map_or(0, |before| before[next.node()]),
                Node::And(a, b) => match (values.get(a), values.get(b)) {
                    (true, true) => costs[a.node()].saturating_add(costs[b.node()]),
                    (true, false) => costs[b.node()],
                    (false, true) => costs[a.node()],
                    (false, false) => costs[a.node()].min(costs[b.node()]),
                },
            });
        }
        all.push(costs);
    }
    all
}
