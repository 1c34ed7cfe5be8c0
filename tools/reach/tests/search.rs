//! The engines against explicit-state search, and on circuits whose answers are known.
#![allow(clippy::unwrap_used, clippy::panic)]

use std::collections::HashSet;
use std::time::{Duration, Instant};

use fastrand::Rng;
use takt_reach::{Circuit, Lit, Outcome, Witness, bounded, search};

fn far() -> Instant {
    Instant::now() + Duration::from_secs(600)
}

/// A gate as it was asked for, so that the reference owes nothing to the graph's folding.
struct Gate {
    kind: u8,
    operands: [(usize, bool); 3],
}

/// Signals are numbered: inputs, latches, gates.
struct Design {
    inputs: usize,
    initial: Vec<bool>,
    gates: Vec<Gate>,
    next: Vec<(usize, bool)>,
    /// Bad when all of these are on.
    bad: Vec<(usize, bool)>,
    /// Allowed when any of these is on.
    allowed: Vec<(usize, bool)>,
}

impl Design {
    fn random(rng: &mut Rng) -> Self {
        let (inputs, latches, gates) = (rng.usize(0..4), rng.usize(1..14), rng.usize(1..50));
        let mut pick = {
            let mut rng = rng.fork();
            move |from: usize, to: usize| (rng.usize(from..to), rng.bool())
        };
        let (leaves, all) = (inputs + latches, inputs + latches + gates);
        let mut allowed = vec![pick(0, all), pick(0, all)];
        if rng.bool() {
            allowed.extend([(0, true), (0, false)]);
        }
        Self {
            inputs,
            initial: (0..latches).map(|_| rng.bool()).collect(),
            gates: (leaves..all)
                .map(|to| Gate { kind: rng.u8(0..4), operands: [(); 3].map(|()| pick(0, to)) })
                .collect(),
            next: (0..latches).map(|_| pick(0, all)).collect(),
            bad: (0..rng.usize(1..6)).map(|_| pick(inputs, leaves + gates / 4)).collect(),
            allowed,
        }
    }

    /// The circuit, its inputs, and its bad and constraint signals.
    fn build(&self) -> (Circuit, Vec<Lit>, Lit, Lit) {
        let mut circuit = Circuit::default();
        let inputs: Vec<_> = (0..self.inputs).map(|_| circuit.input()).collect();
        let mut all = inputs.clone();
        all.extend(self.initial.iter().map(|&initial| circuit.latch(initial)));
        let get =
            |all: &[Lit], (index, not): (usize, bool)| if not { !all[index] } else { all[index] };
        for gate in &self.gates {
            let [a, b, c] = gate.operands.map(|operand| get(&all, operand));
            all.push(match gate.kind {
                0 => circuit.and(a, b),
                1 => circuit.or(a, b),
                2 => circuit.xor(a, b),
                _ => circuit.select(a, b, c),
            });
        }
        for (index, &next) in self.next.iter().enumerate() {
            circuit.set_next(all[self.inputs + index], get(&all, next));
        }
        let bad = self.bad.iter().fold(Lit::TRUE, |x, &y| circuit.and(x, get(&all, y)));
        let allowed = self.allowed.iter().fold(Lit::FALSE, |x, &y| circuit.or(x, get(&all, y)));
        (circuit, inputs, bad, allowed)
    }

    /// The next state and whether the step is bad, if it is allowed.
    fn step(&self, state: &[bool], mut all: Vec<bool>) -> Option<(Vec<bool>, bool)> {
        all.extend(state);
        for gate in &self.gates {
            let [a, b, c] = gate.operands.map(|(index, not)| all[index] != not);
            all.push([a & b, a | b, a ^ b, if a { b } else { c }][usize::from(gate.kind)]);
        }
        let get = |&(index, not): &(usize, bool)| all[index] != not;
        let allowed = self.allowed.iter().any(get);
        allowed.then(|| (self.next.iter().map(get).collect(), self.bad.iter().all(get)))
    }

    fn shortest(&self) -> Option<usize> {
        let mut seen = HashSet::from([self.initial.clone()]);
        let mut front = vec![(self.initial.clone(), 1)];
        while !front.is_empty() {
            for (state, steps) in std::mem::take(&mut front) {
                for bits in 0..1 << self.inputs {
                    match self.step(&state, (0..self.inputs).map(|i| bits >> i & 1 == 1).collect())
                    {
                        Some((_, true)) => return Some(steps),
                        Some((next, _)) if seen.insert(next.clone()) => {
                            front.push((next, steps + 1))
                        }
                        _ => {}
                    }
                }
            }
        }
        None
    }

    /// Gives the inputs that do not matter random values.
    fn replays(&self, witness: &Witness, inputs: &[Lit], rng: &mut Rng) -> bool {
        let end =
            (0..witness.steps()).try_fold((self.initial.clone(), false), |(state, _), step| {
                let value = |&input| witness.input(step, input).unwrap_or_else(|| rng.bool());
                self.step(&state, inputs.iter().map(value).collect())
            });
        end.is_some_and(|(_, bad)| bad)
    }
}

#[test]
fn verdicts_and_lengths_agree_with_explicit_search_on_random_circuits() {
    let (mut proved, mut deep) = (0, 0);
    for seed in 0..5000 {
        let mut rng = Rng::with_seed(seed);
        let design = Design::random(&mut rng);
        let (circuit, inputs, bad, allowed) = design.build();
        match (search(&circuit, bad, allowed, far()), design.shortest()) {
            (Outcome::Unreachable, None) => proved += 1,
            (Outcome::Reached(witness), Some(steps)) => {
                assert_eq!(witness.steps(), steps, "seed {seed}");
                assert!(design.replays(&witness, &inputs, &mut rng), "seed {seed}");
                deep += usize::from(steps > 8);
            }
            (outcome, expected) => panic!("seed {seed}: {outcome:?}, not {expected:?}"),
        }
    }
    assert!(proved > 1000 && deep > 10, "{proved} proved, {deep} deep");
}

fn equals(circuit: &mut Circuit, bits: &[Lit], value: u32) -> Lit {
    let wanted = |(i, &bit): (usize, &Lit)| if value >> i & 1 == 1 { bit } else { !bit };
    bits.iter().enumerate().map(wanted).fold(Lit::TRUE, |all, bit| circuit.and(all, bit))
}

/// Counts the steps in which `enable` is on, and goes back to 0 after `top`.
fn counter(circuit: &mut Circuit, enable: Lit, top: u32) -> Vec<Lit> {
    let bits: Vec<_> = (0..16).map(|_| circuit.latch(false)).collect();
    let full = equals(circuit, &bits, top);
    let wrap = circuit.and(full, enable);
    let mut carry = enable;
    for &bit in &bits {
        let sum = circuit.xor(bit, carry);
        carry = circuit.and(bit, carry);
        let next = circuit.and(sum, !wrap);
        circuit.set_next(bit, next);
    }
    bits
}

#[test]
fn a_counter_reaches_its_top_and_never_passes_it() {
    let mut circuit = Circuit::default();
    let (enable, unrelated) = (circuit.input(), circuit.input());
    let bits = counter(&mut circuit, enable, 100);
    let (top, beyond) = (equals(&mut circuit, &bits, 100), equals(&mut circuit, &bits, 1000));

    let Outcome::Reached(witness) = search(&circuit, top, Lit::TRUE, far()) else { panic!() };
    assert!(witness.steps() > 100 && witness.value(witness.steps() - 1, top));
    assert_eq!(witness.input(0, unrelated), None);
    assert!(matches!(search(&circuit, beyond, Lit::TRUE, far()), Outcome::Unreachable));
    assert!(matches!(search(&circuit, top, !enable, far()), Outcome::Unreachable));
}

#[test]
fn bounded_search_stops_at_its_bound_and_proves_nothing() {
    let mut circuit = Circuit::default();
    let enable = circuit.input();
    let bits = counter(&mut circuit, enable, 100);
    let five = equals(&mut circuit, &bits, 5);
    assert!(matches!(bounded(&circuit, five, Lit::TRUE, far(), 5), Outcome::Unknown(_)));
    let Outcome::Reached(witness) = bounded(&circuit, five, Lit::TRUE, far(), 6) else { panic!() };
    let needed: Vec<_> = (0..6).map(|step| witness.input(step, enable)).collect();
    assert_eq!(needed, [Some(true), Some(true), Some(true), Some(true), Some(true), None]);
}

#[test]
fn the_deadline_ends_a_single_hopeless_query() {
    // Twenty-one pigeons in twenty holes: resolution needs exponentially many steps.
    let mut circuit = Circuit::default();
    let (mut taken, mut housed) = ([Lit::FALSE; 20], Lit::TRUE);
    for _ in 0..21 {
        let mut somewhere = Lit::FALSE;
        for hole in &mut taken {
            let sits = circuit.input();
            let clash = circuit.and(sits, *hole);
            housed = circuit.and(housed, !clash);
            *hole = circuit.or(*hole, sits);
            somewhere = circuit.or(somewhere, sits);
        }
        housed = circuit.and(housed, somewhere);
    }
    let outcome = search(&circuit, housed, Lit::TRUE, Instant::now() + Duration::from_millis(300));
    assert!(matches!(outcome, Outcome::Unknown(reason) if reason.contains("time limit")));
}

#[test]
fn aiger_inverts_a_latch_that_starts_on_and_keeps_a_name_on_its_line() {
    let mut circuit = Circuit::default();
    let (input, latch) = (circuit.input(), circuit.latch(true));
    circuit.set_next(latch, input);
    let file = circuit.aiger(!latch, Lit::TRUE, &[(latch, "Ready".into()), (input, "a\nb".into())]);
    assert_eq!(file, b"aig 4 1 2 1 1\n3\n6\n8\n\x01\x03i0 a b\nl0 !Ready\n");
}
