//! Finds the part of one step's values that is enough to force some of its signals.

use crate::circuit::{Circuit, Lit, Node};
use crate::frames::Cube;

/// From every state in `cube`, a step with just these inputs on does what was asked.
pub(crate) struct Lifted {
    pub(crate) cube: Cube,
    pub(crate) inputs: Vec<Lit>,
}

/// Widens the one state in `values` to a cube of states in which `targets` come out the same.
/// Latches that lemmas already speak of (`activity`) are preferred.
pub(crate) fn lift(
    circuit: &Circuit,
    values: &[bool],
    targets: &[Lit],
    activity: &[f32],
) -> Lifted {
    let cost = |node: usize| match circuit.nodes[node] {
        Node::Latch { .. } if activity[node] > 0.0 => 1.0,
        Node::Latch { .. } => 4.0,
        _ => 0.0,
    };
    let mut lifted = Lifted { cube: Vec::new(), inputs: Vec::new() };
    for node in reasons(circuit, values, targets, cost) {
        match circuit.nodes[node] {
            Node::Input if values[node] => lifted.inputs.push(Lit::of(node)),
            Node::Latch { .. } => lifted.cube.push(Lit::of(node).negate_if(!values[node])),
            _ => {}
        }
    }
    lifted
}

/// The nodes, in order, that give `targets` their values. A gate that is off needs only one operand
/// that is off, and the one whose nodes `cost` least is followed.
pub(crate) fn reasons(
    circuit: &Circuit,
    values: &[bool],
    targets: &[Lit],
    cost: impl Fn(usize) -> f32,
) -> Vec<usize> {
    let end = targets.iter().map(|target| target.node() + 1).max().unwrap_or(0);
    let mut costs = vec![0.0_f32; end];
    for node in 0..end {
        let below = match circuit.nodes[node] {
            Node::And(a, b) => match (a.on(values), b.on(values)) {
                (true, true) => costs[a.node()] + costs[b.node()],
                (true, false) => costs[b.node()],
                (false, true) => costs[a.node()],
                (false, false) => costs[a.node()].min(costs[b.node()]),
            },
            _ => 0.0,
        };
        costs[node] = below + cost(node);
    }

    let mut wanted = vec![false; end];
    for target in targets {
        wanted[target.node()] = true;
    }
    for node in (0..end).rev() {
        if wanted[node]
            && let Node::And(a, b) = circuit.nodes[node]
        {
            let price = |x: Lit| (x.on(values), !wanted[x.node()], costs[x.node()]);
            let (first, second) = if price(a) <= price(b) { (a, b) } else { (b, a) };
            wanted[first.node()] = true;
            wanted[second.node()] |= values[node];
        }
    }
    (0..end).filter(|&node| wanted[node]).collect()
}
