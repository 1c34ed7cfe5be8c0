//! Reads and writes of memory and registers. An index that is not known selects among elements.

use takt_ladder::internal::{Address, Expr, Register};
use takt_reach::{Circuit, Lit};

use super::flow::{Byte, Flow};
use super::machine::{Machine, View};
use super::memory::{self, Memory};
use super::survey::{self, Fate};
use super::word::{self, Arithmetic, Word};
use super::{Moment, operators};

/// Registers lie here, eight bytes each, far beyond any memory.
pub(super) const REGISTERS: u32 = 1 << 30;

impl View<'_> {
    /// A byte before the code writes it.
    pub(super) fn byte(&self, circuit: &mut Circuit, memory: &mut Memory, at: u32) -> Byte {
        let size = memory.initial.len() as u32;
        if at < size {
            memory.byte(circuit, self.moment, at)
        } else if at < self.start {
            memory.byte(circuit, Moment::Previous, at - size)
        } else {
            memory::constant(self.extra.get((at - self.start) as usize).copied().unwrap_or(0))
        }
    }

    fn gap(&self, at: u32) -> Option<&'static str> {
        self.fates.get(at as usize)?.gap()
    }
}

impl Machine<'_> {
    pub(super) fn register(&mut self, register: Register, size: u32, flow: &Flow) -> Word {
        self.bytes(REGISTERS + 8 * register.0, size, flow)
    }

    pub(super) fn set_register(&mut self, register: Register, value: &[Lit], flow: &mut Flow) {
        let bytes = word::resized(value, value.len().next_multiple_of(8));
        self.set_bytes(REGISTERS + 8 * register.0, &bytes, flow);
    }

    pub(super) fn store(&mut self, address: &Address, value: &Expr, flow: &mut Flow) {
        let (scalar, value) = (value.scalar, self.value(value, flow));
        if !survey::is_wide(address, scalar.size()) {
            let value = operators::canonical(self.circuit, scalar, value);
            self.write(address, &word::resized(&value, 8 * scalar.size() as usize), flow);
        }
    }

    pub(super) fn read(&mut self, address: &Address, size: u32, flow: &Flow) -> Word {
        let width = 8 * size as usize;
        let is_known =
            |position| self.run.temporaries.get(&position).and_then(|it| word::known(it));
        let is_fixed = address.indices.iter().all(|index| is_known(index.position.0).is_some());
        if let Some(what) =
            Fate::Large.gap().filter(|_| !is_fixed && survey::is_wide(address, size))
        {
            return self.gaps.anything(self.circuit, what, width);
        }
        let mut value: Option<Word> = None;
        for (chosen, at) in self.elements(address, width) {
            let element = self.bytes(at, size, flow);
            value = Some(match value {
                Some(other) => self.circuit.choose(chosen, &element, &other),
                None => element,
            });
        }
        value.unwrap_or_else(|| word::constant(0, width))
    }

    pub(super) fn write(&mut self, address: &Address, value: &[Lit], flow: &mut Flow) {
        for (chosen, at) in self.elements(address, value.len()) {
            self.clock.note_write(at, value);
            if chosen == Lit::TRUE {
                self.set_bytes(at, value, flow);
            } else {
                let old = self.bytes(at, value.len() as u32 / 8, flow);
                let new = self.circuit.choose(chosen, value, &old);
                self.set_bytes(at, &new, flow);
            }
        }
    }

    /// Each offset that `address` may mean, and when it does. An index out of range has faulted,
    /// so its high bits need no looking at.
    fn elements(&mut self, address: &Address, width: usize) -> Vec<(Lit, u32)> {
        // One statement can have any number of these.
        if !address.indices.is_empty() && self.budget.check(self.circuit).is_err() {
            return Vec::new();
        }
        let mut elements = vec![(Lit::TRUE, address.offset)];
        for index in &address.indices {
            let needed = word::width_of(u64::from(index.length) - 1);
            let position = self.temporary(index.position, needed);
            let range = match word::known(&position) {
                Some(known) => known as u32..index.length.min(known as u32 + 1),
                None => 0..index.length,
            };
            let mut longer = Vec::new();
            for n in range {
                let here = self.circuit.equal(&position, &word::constant(n.into(), needed));
                for &(outer, at) in &elements {
                    longer.push((self.circuit.and(outer, here), at + n * index.stride));
                }
            }
            longer.retain(|&(chosen, _)| chosen != Lit::FALSE);
            elements = longer;
        }
        self.run.effort += (3 * elements.len().saturating_sub(1) * width + width / 8) as u64;
        elements
    }

    fn bytes(&mut self, start: u32, size: u32, flow: &Flow) -> Word {
        let mut value = Word::with_capacity(8 * size as usize);
        for at in start..start + size {
            match (self.view.gap(at), flow.get(at)) {
                (Some(what), _) => value.extend(self.gaps.anything(self.circuit, what, 8)),
                (None, Some(byte)) => value.extend(byte),
                (None, None) => value.extend(self.view.byte(self.circuit, self.memory, at)),
            }
        }
        value
    }

    fn set_bytes(&mut self, start: u32, value: &[Lit], flow: &mut Flow) {
        for (at, byte) in (start..).zip(value.as_chunks().0) {
            if self.view.gap(at).is_none() {
                flow.set(at, *byte);
            }
        }
    }
}
