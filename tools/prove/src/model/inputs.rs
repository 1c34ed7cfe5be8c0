//! The tags that the world outside the logic sets.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;

use takt_ladder::{Kind, Program, Slot, Tag, internal};
use takt_reach::{Circuit, Lit};

use super::memory::Memory;
use super::survey::{self, Fate};
use super::untraceable::Untraceable;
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
        untraceable: &mut Untraceable,
    ) -> Self {
        let mut inputs = Self::default();
        if let Some(tags) = setup.warm {
            inputs.start_warm(circuit, memory, program, tags, untraceable);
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
            note_odd_reals(circuit, untraceable, tag, &value, Lit::TRUE);
            inputs.free.insert(slot, value);
            inputs.sources.insert(slot, sources);
        }
        inputs
    }

    /// Opens all that a restart keeps. A trace can set `tags`, and none of the rest.
    fn start_warm(
        &mut self,
        circuit: &mut Circuit,
        memory: &mut Memory,
        program: &Program,
        tags: &[Tag],
        untraceable: &mut Untraceable,
    ) {
        for tag in tags {
            survey::mark(&mut memory.fates, internal::place(tag).0, fate(tag));
            if let Some(slot) = tag.slot() {
                let value = open(circuit, &mut memory.warm, places(tag));
                note_odd_reals(circuit, untraceable, tag, &value, memory.first);
                self.warm.insert(slot, value);
            }
        }
        let named: HashSet<_> = tags.iter().map(|tag| internal::place(tag).0).collect();
        for kept in internal::retained_state(program) {
            for bytes in kept.places.into_iter().filter(|bytes| !named.contains(bytes)) {
                let Some(width) = kept.bits else {
                    survey::mark(&mut memory.fates, bytes, Fate::Text);
                    continue;
                };
                survey::mark(&mut memory.fates, bytes.clone(), Fate::Changes);
                let places: Vec<_> = bits_of(bytes).take(width as usize).collect();
                let initial =
                    places.iter().map(|&(at, n)| memory.initial[at as usize] >> n & 1 == 1);
                let initial: Word = initial.map(Lit::from).collect();
                let value = open(circuit, &mut memory.warm, places);
                let differs = !circuit.equal(&value, &initial);
                let happens = circuit.and(memory.first, differs);
                untraceable.add(format!("a saved value in {}", kept.name), happens, &value);
            }
        }
    }
}

/// A device can send a NaN or an infinity, but a trace has no way to spell one.
fn note_odd_reals(
    circuit: &mut Circuit,
    to: &mut Untraceable,
    tag: &Tag,
    value: &[Lit],
    when: Lit,
) {
    if tag.kind() != Kind::Real {
        return;
    }
    let digits = if value.len() == 32 { f32::MANTISSA_DIGITS } else { f64::MANTISSA_DIGITS };
    let (fraction, exponent) = value[..value.len() - 1].split_at(digits as usize - 1);
    let (is_odd, is_nan) = (circuit.all(&[exponent, &[when]].concat()), circuit.any(fraction));
    for (what, is) in [("NaN", is_nan), ("infinite", !is_nan)] {
        to.add(format!("{} to be {what}", tag.name()), circuit.and(is_odd, is), value);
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
