//! Widens the one state of a SAT solution to a cube of states that behave alike.

use crate::circuit::{Circuit, Lit, Node};
use crate::frames::Cube;
use crate::sat::Sat;

/// From every state in `cube`, a step with just these inputs on does what was asked.
pub(crate) struct Lifted {
    pub(crate) cube: Cube,
    pub(crate) inputs: Vec<Lit>,
}

/// Finds latches that force all of `targets` on, given the inputs of `sat`'s solution.
///
/// A gate that is off needs only one operand that is off, and the one that rests on the cheapest
/// latches is followed. A latch that lemmas already speak of (`activity`) is cheap.
pub(crate) fn lift(circuit: &Circuit, sat: &Sat, targets: &[Lit], activity: &[f32]) -> Lifted {
    let on = |signal: Lit| sat.value(signal) == Some(true);
    let mut costs = vec![0.0_f32; circuit.nodes.len()];
    for &node in sat.nodes() {
        costs[node] = match circuit.nodes[node] {
            Node::False | Node::Input => 0.0,
            Node::Latch { .. } if activity[node] > 0.0 => 1.0,
            Node::Latch { .. } => 4.0,
            Node::And(a, b) => match (on(a), on(b)) {
                (true, true) => costs[a.node()] + costs[b.node()],
                (true, false) => costs[b.node()],
                (false, true) => costs[a.node()],
                (false, false) => costs[a.node()].min(costs[b.node()]),
            },
        };
    }

    let mut lifted = Lifted { cube: Vec::new(), inputs: Vec::new() };
    let mut wanted = vec![false; circuit.nodes.len()];
    for target in targets {
        wanted[target.node()] = true;
    }
    for &node in sat.nodes().iter().rev() {
        if !wanted[node] {
            continue;
        }
        let signal = Lit::of(node);
        match circuit.nodes[node] {
            Node::Input if on(signal) => lifted.inputs.push(signal),
            Node::False | Node::Input => {}
            Node::Latch { .. } => lifted.cube.push(signal.negate_if(!on(signal))),
            Node::And(a, b) if on(signal) => {
                wanted[a.node()] = true;
                wanted[b.node()] = true;
            }
            Node::And(a, b) => {
                let price = |x: Lit| (on(x), !wanted[x.node()], costs[x.node()]);
                let reason = if price(a) <= price(b) { a } else { b };
                wanted[reason.node()] = true;
            }
        }
    }
    lifted.cube.sort_unstable();
    lifted
}
