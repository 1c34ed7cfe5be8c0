//! The tags that the world outside the logic sets.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use takt_ladder::{Program, Slot, Tag, internal};
use takt_reach::{Circuit, Lit};

use super::memory::Memory;
use super::survey::{self, Fate};
use super::word::{self, Arithmetic, Word};
use super::{Moment, Setup};

#[derive(Debug, Default)]
pub(super) struct Inputs {
    /// Each free tag's value before the scan.
    pub(super) free: HashMap<Slot, Word>,
    /// The inputs that each of those is made from.
    pub(super) sources: HashMap<Slot, Word>,
    /// The values that replace initial ones.
    pub(super) warm: HashMap<Slot, Word>,
    pub(super) names: Vec<(Lit, String)>,
}

type Bits = BTreeMap<(u32, usize), Lit>;

impl Inputs {
    /// `memory` has been surveyed for what the logic writes.
    pub(super) fn new(
        circuit: &mut Circuit,
        memory: &mut Memory,
        program: &Program,
        setup: &Setup,
    ) -> Self {
        let mut inputs = Self::default();
        for tag in setup.warm {
            survey::mark(&mut memory.fates, internal::place(tag).0, fate(tag));
            if let Some(slot) = tag.slot() {
                inputs.warm.insert(slot, open(circuit, &mut memory.warm, places(tag)));
            }
        }
        if !setup.warm.is_empty() {
            for bytes in internal::retained_inner_state(program) {
                open(circuit, &mut memory.warm, bits_of(bytes.clone()).collect());
                survey::mark(&mut memory.fates, bytes, Fate::Changes);
            }
        }
        for tag in setup.free {
            let (bytes, members) = (internal::place(tag).0, internal::members(tag));
            let changes = memory.fates[bytes.start as usize] != Fate::Constant;
            survey::mark(&mut memory.fates, bytes.clone(), fate(tag));
            let Some(slot) = tag.slot().filter(|slot| !inputs.free.contains_key(slot)) else {
                continue;
            };
            let places = places(tag);
            let is_taken = places.iter().any(|place| memory.given.contains_key(place));
            let (value, sources) = if members.is_empty() || is_taken {
                let value = open(circuit, &mut memory.given, places);
                (value.clone(), value)
            } else {
                let mut choices: Vec<_> =
                    members.iter().map(|&member| word::constant(member as u64, 32)).collect();
                // Left alone, it keeps what it had, and that need not be a member.
                if changes {
                    let kept = bytes.flat_map(|at| memory.byte(circuit, Moment::Previous, at));
                    choices.push(kept.collect());
                }
                let (value, sources) = one_of(circuit, &choices);
                memory.given.extend(places.into_iter().zip(value.iter().copied()));
                (value, sources)
            };
            inputs.names.extend(sources.iter().enumerate().map(|(n, &input)| {
                let name = tag.name();
                (input, if sources.len() == 1 { name.into() } else { format!("{name}.{n}") })
            }));
            inputs.free.insert(slot, value);
            inputs.sources.insert(slot, sources);
        }
        inputs
    }
}

fn fate(tag: &Tag) -> Fate {
    if tag.slot().is_some() { Fate::Changes } else { Fate::Text }
}

fn bits_of(bytes: Range<u32>) -> impl Iterator<Item = (u32, usize)> {
    bytes.flat_map(|at| (0..8).map(move |bit| (at, bit)))
}

/// The byte and bit of each bit of a tag's value.
fn places(tag: &Tag) -> Vec<(u32, usize)> {
    let (bytes, bit) = internal::place(tag);
    let from_first = bits_of(bytes.start..u32::MAX).skip(bit.unwrap_or(0).into());
    from_first.take(tag.slot().map_or(0, |slot| slot.bits() as usize)).collect()
}

/// Gives each of `places` an input, unless it has one.
fn open(circuit: &mut Circuit, bits: &mut Bits, places: Vec<(u32, usize)>) -> Word {
    places.into_iter().map(|place| *bits.entry(place).or_insert_with(|| circuit.input())).collect()
}

/// Any of `choices`, and the inputs that say which.
fn one_of(circuit: &mut Circuit, choices: &[Word]) -> (Word, Word) {
    let selector = circuit.inputs(word::width_of(choices.len() as u64 - 1));
    let mut value = choices[0].clone();
    for (n, choice) in choices.iter().enumerate().skip(1) {
        let chosen = circuit.equal(&selector, &word::constant(n as u64, selector.len()));
        value = circuit.choose(chosen, choice, &value);
    }
    (value, selector)
}
