//! The program's memory around one scan. A byte gets its latches when something first reads it.

use std::collections::{BTreeMap, HashMap};

use takt_reach::{Circuit, Lit};

use super::Moment;
use super::flow::{Byte, Flow};
use super::survey::Fate;

#[derive(Debug)]
pub(super) struct Memory {
    pub(super) initial: Vec<u8>,
    pub(super) fates: Vec<Fate>,
    /// On in the first scan only.
    pub(super) first: Lit,
    /// By byte and bit, what replaces the initial value.
    pub(super) warm: BTreeMap<(u32, usize), Lit>,
    /// By byte and bit, what is written before each scan.
    pub(super) given: BTreeMap<(u32, usize), Lit>,
    /// What the scan writes.
    pub(super) written: Flow,
    previous: HashMap<u32, Byte>,
    /// Latches that have yet to be told their next value.
    loose: Vec<(u32, Byte)>,
}

pub(super) fn constant(byte: u8) -> Byte {
    std::array::from_fn(|n| Lit::from(byte >> n & 1 == 1))
}

impl Memory {
    pub(super) fn new(initial: &[u8], first: Lit) -> Self {
        Self {
            initial: initial.to_vec(),
            fates: vec![Fate::Constant; initial.len()],
            first,
            warm: BTreeMap::new(),
            given: BTreeMap::new(),
            written: Flow::default(),
            previous: HashMap::new(),
            loose: Vec::new(),
        }
    }

    pub(super) fn byte(&mut self, circuit: &mut Circuit, moment: Moment, at: u32) -> Byte {
        match moment {
            Moment::After => {
                self.written.get(at).unwrap_or_else(|| self.byte(circuit, Moment::Start, at))
            }
            Moment::Start => std::array::from_fn(|n| {
                let given = self.given.get(&(at, n)).copied();
                given.unwrap_or_else(|| self.byte(circuit, Moment::Previous, at)[n])
            }),
            Moment::Previous => self.previous(circuit, at),
        }
    }

    /// Closes the loop of each latch made so far. The scan must be in `written` by now.
    pub(super) fn connect(&mut self, circuit: &mut Circuit) {
        while let Some((at, latches)) = self.loose.pop() {
            for (latch, next) in latches.into_iter().zip(self.byte(circuit, Moment::After, at)) {
                circuit.set_next(latch, next);
            }
        }
    }

    fn previous(&mut self, circuit: &mut Circuit, at: u32) -> Byte {
        let initial = self.initial[at as usize];
        if self.fates[at as usize] == Fate::Constant {
            return constant(initial);
        }
        *self.previous.entry(at).or_insert_with(|| {
            let latches: Byte = std::array::from_fn(|n| circuit.latch(initial >> n & 1 == 1));
            self.loose.push((at, latches));
            std::array::from_fn(|n| match self.warm.get(&(at, n)) {
                Some(&warm) => circuit.select(self.first, warm, latches[n]),
                None => latches[n],
            })
        })
    }
}
