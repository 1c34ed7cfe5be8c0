//! Plain simulation of a circuit, one step at a time.

use crate::circuit::{Circuit, Lit, Node};

/// The value of every signal in one step.
#[derive(Clone, Debug)]
pub struct Values(Vec<u64>);

impl Values {
    /// Whether `signal` is on.
    ///
    /// # Panics
    /// May panic if `signal` was made after the step was simulated.
    pub fn get(&self, signal: Lit) -> bool {
        (self.0[signal.node() / 64] >> (signal.node() % 64) & 1 == 1) != signal.negated()
    }
}

impl Circuit {
    /// Simulates the step after `before`, or the first. `input` gives the value of each input.
    pub fn step(&self, before: Option<&Values>, mut input: impl FnMut(Lit) -> bool) -> Values {
        let mut values = Values(vec![0; self.nodes.len().div_ceil(64)]);
        for (index, node) in self.nodes.iter().enumerate() {
            let value = match *node {
                Node::False => false,
                Node::Input => input(Lit::of(index)),
                Node::Latch { initial, next } => before.map_or(initial, |before| before.get(next)),
                Node::And(a, b) => values.get(a) & values.get(b),
            };
            values.0[index / 64] |= u64::from(value) << (index % 64);
        }
        values
    }
}
