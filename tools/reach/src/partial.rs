//! Simulation in which some inputs are left open.
//!
//! The search does not use it. The tests of takt-prove do, to compare a model with the interpreter
//! wherever no approximation leaves a bit open, and it needs the circuit's private nodes.

use crate::circuit::{Circuit, Lit, Node};

/// What is known of every signal in one step.
#[derive(Clone, Debug)]
pub struct Partial(Vec<Option<bool>>);

impl Partial {
    /// The value of `signal`, if the known inputs and latches settle it gate by gate.
    pub fn get(&self, signal: Lit) -> Option<bool> {
        self.0.get(signal.node())?.map(|value| value != signal.negated())
    }
}

impl Circuit {
    /// Like [`Self::step`]. `given` is asked for each input, and for each latch left open by `before`.
    pub fn step_partly(
        &self,
        before: Option<&Partial>,
        mut given: impl FnMut(Lit) -> Option<bool>,
    ) -> Partial {
        let mut values = Partial(Vec::with_capacity(self.nodes.len()));
        for (index, node) in self.nodes.iter().enumerate() {
            let value = match *node {
                Node::False => Some(false),
                Node::Input => given(Lit::of(index)),
                Node::Latch { initial, next } => before
                    .map_or(Some(initial), |before| before.get(next))
                    .or_else(|| given(Lit::of(index))),
                Node::And(a, b) => match (values.get(a), values.get(b)) {
                    (Some(false), _) | (_, Some(false)) => Some(false),
                    (a, b) => a.and(b),
                },
            };
            values.0.push(value);
        }
        values
    }
}
