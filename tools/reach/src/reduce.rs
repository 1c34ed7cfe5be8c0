//! Cuts a circuit down before the search: to the cone of influence, and to one latch for each set
//! of latches that are always equal, opposite or constant.

use std::collections::HashMap;
use std::time::Instant;

use crate::Problem;
use crate::circuit::{Circuit, Lit, Node};
use crate::frames::Cube;
use crate::sat::Timeout;
use crate::witness::Run;

pub(crate) struct Reduced {
    pub(crate) problem: Problem,
    /// What the inputs and latches of `problem` are in the caller's circuit.
    origins: Vec<Lit>,
    /// Pairs of the caller's signals that are always equal.
    merged: Vec<(Lit, Lit)>,
}

impl Reduced {
    /// Supposes that no latch ever leaves its initial value, and splits the sets of latches until
    /// the members of each have the very same next signal.
    pub(crate) fn new(
        circuit: &Circuit,
        bad: Lit,
        constraint: Lit,
        deadline: Instant,
    ) -> Result<Self, Timeout> {
        let cone = circuit.cone(&[bad, constraint]);
        // Each latch with the sign that makes it start off, and the first of its set.
        let mut sets: Vec<_> = (circuit.support(&[bad, constraint]).latches.into_iter())
            .map(|latch| (latch.negate_if(circuit.initially(latch)), Lit::FALSE))
            .collect();
        loop {
            if Instant::now() >= deadline {
                return Err(Timeout);
            }
            sets.retain(|(latch, first)| latch != first);
            let (copy, map) = rebuild(circuit, &cone, &sets);
            let next = |latch: Lit| circuit.next(latch).through(&map);
            let mut firsts = HashMap::new();
            for (latch, first) in &mut sets {
                if next(*latch) != next(*first) {
                    *first = *firsts.entry((*first, next(*latch))).or_insert(*latch);
                }
            }
            if !firsts.is_empty() {
                continue;
            }

            // Folding has cut parts loose, which a second copy leaves behind.
            let roots = [bad, constraint].map(|root| root.through(&map));
            let (small, second) = rebuild(&copy, &copy.cone(&roots), &[]);
            let mut origins = vec![Lit::FALSE; small.nodes.len()];
            for &node in cone.iter().rev() {
                let image = map[node].through(&second);
                if !matches!(circuit.nodes[node], Node::And(..)) && image.constant().is_none() {
                    origins[image.node()] = Lit::of(node).negate_if(image.negated());
                }
            }
            let [bad, constraint] = roots.map(|root| root.through(&second));
            return Ok(Self {
                problem: Problem { circuit: small, bad, constraint },
                origins,
                merged: sets,
            });
        }
    }

    /// `run` in the caller's signals.
    pub(crate) fn run(&self, run: Run) -> Run {
        run.iter().map(|inputs| self.original(inputs)).collect()
    }

    /// The cubes that the caller's circuit never enters, if the reduced one never enters `cubes`.
    pub(crate) fn invariant(&self, cubes: &[Cube]) -> Vec<Cube> {
        let mut all = Vec::new();
        for &(latch, first) in &self.merged {
            if first == Lit::FALSE {
                all.push(vec![latch]);
            } else {
                all.extend([vec![latch, !first], vec![!latch, first]]);
            }
        }
        all.extend(cubes.iter().map(|cube| self.original(cube)));
        all
    }

    fn original(&self, signals: &[Lit]) -> Vec<Lit> {
        signals.iter().map(|signal| signal.through(&self.origins)).collect()
    }
}

/// Copies `cone`, with the first of each pair in `merged` replaced by the second. Both go in order.
fn rebuild(circuit: &Circuit, cone: &[usize], merged: &[(Lit, Lit)]) -> (Circuit, Vec<Lit>) {
    let mut copy = Circuit::default();
    let mut map = vec![Lit::FALSE; circuit.nodes.len()];
    let mut merged = merged.iter().peekable();
    let mut kept = Vec::new();
    for &node in cone {
        map[node] = match circuit.nodes[node] {
            Node::False => Lit::FALSE,
            Node::Input => copy.input(),
            Node::And(a, b) => copy.and(a.through(&map), b.through(&map)),
            Node::Latch { initial, next } => match merged.next_if(|pair| pair.0.node() == node) {
                Some((latch, first)) => first.through(&map).negate_if(latch.negated()),
                None => {
                    kept.push((node, next));
                    copy.latch(initial)
                }
            },
        };
    }
    for (node, next) in kept {
        copy.set_next(map[node], next.through(&map));
    }
    (copy, map)
}
