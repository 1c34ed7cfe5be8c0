//! Runs a scan again with probes, and keeps what they saw.

use std::ops::ControlFlow::Break;

use super::graph::Probe;
use super::{Monitor, deep};
use crate::fault::{Fault, Watchdog};
use crate::interpret::{Exit, Interpreter, Storage, Values};
use crate::ir::Temporary;
use crate::memory::Memory;
use crate::types::Type;
use crate::value::Value;

/// What the probes saw in one scan. In a loop, that is the last pass.
#[derive(Clone)]
pub struct Trace {
    /// As the scan left it.
    pub memory: Memory,
    /// What stopped the scan short.
    pub fault: Option<Fault>,
    values: Values,
    /// For each temporary, the count of `clock` when it was computed, or 0 if it was not.
    stamps: Vec<u64>,
    clock: u64,
}

/// Memory that notes the order in which values are computed.
struct Stamping<'t> {
    memory: &'t mut [u8],
    stamps: &'t mut [u64],
    clock: &'t mut u64,
}

impl Storage for Stamping<'_> {
    fn read(&self) -> &[u8] {
        self.memory
    }

    fn write(&mut self) -> &mut [u8] {
        self.memory
    }

    fn computed(&mut self, temporary: Temporary) {
        *self.clock += 1;
        self.stamps[temporary.0 as usize] = *self.clock;
    }
}

impl Monitor {
    /// A trace in which nothing has run.
    pub fn trace(&self, memory: &Memory) -> Trace {
        let (values, stamps) = (Values::new(&self.locals), vec![0; self.locals.temporaries]);
        Trace { memory: memory.clone(), fault: None, values, stamps, clock: 0 }
    }

    /// Runs a scan on the memory of `trace`, as [`Executor::scan`](crate::Executor::scan) does
    /// after scan `follows`. A slower task that is not due keeps what its probes saw before.
    pub fn scan(
        &self,
        trace: &mut Trace,
        (follows, number): (Option<u64>, u64),
        now: i64,
        watchdog: &Watchdog,
    ) -> Result<(), String> {
        let Trace { memory, fault, values, stamps, clock } = trace;
        if memory.words() != self.program.0.memory.words()
            || stamps.len() != self.locals.temporaries
        {
            return Err(Fault::FOREIGN_MEMORY.cause(&[]));
        }
        let due = || {
            let all = self.program.0.routines.iter().zip(&self.routines);
            all.filter(|(real, _)| real.is_due(follows, number)).map(|(_, probed)| probed)
        };
        due().for_each(|(_, temporaries)| stamps[temporaries.clone()].fill(0));
        let memory = Stamping { memory: memory.bytes_mut(), stamps, clock };
        let mut interpreter = Interpreter { memory, values, now, watchdog, passes: 0 };
        *fault = deep(|| {
            due().find_map(|(steps, _)| match steps.iter().try_for_each(|it| interpreter.run(it)) {
                Break(Exit::Fault(fault)) => Some(fault),
                _ => None,
            })
        })?;
        Ok(())
    }
}

impl Trace {
    /// When the probe was passed, if it was.
    pub(super) fn when(&self, probe: &Probe) -> Option<u64> {
        self.stamps.get(probe.value.0 as usize).copied().filter(|&stamp| stamp > 0)
    }

    pub(super) fn truth(&self, probe: &Probe) -> Option<bool> {
        self.when(probe).map(|_| self.values.temporary(probe.value) != 0)
    }

    /// Where the probe's variable lay.
    pub(super) fn offset(&self, probe: &Probe) -> Option<u32> {
        let address = &probe.cell.as_ref()?.address;
        address.indices.iter().try_fold(address.offset, |offset, index| {
            let position = self.when(probe).map(|_| self.values.temporary(index.position))?;
            (position < index.length.into()).then(|| offset + position as u32 * index.stride)
        })
    }

    /// What the probe saw. For a string, or a probe that was not passed, it is what the scan left.
    pub(super) fn value(&self, probe: &Probe) -> Option<Value> {
        if let (Some(_), Some(_)) = (probe.ty.scalar(), self.when(probe)) {
            return Some(Value::from_bits(&probe.ty, self.values.temporary(probe.value)));
        }
        let (bytes, at) = (self.memory.bytes(), self.offset(probe)? as usize);
        match (&probe.ty, probe.cell.as_ref()?.bit) {
            (Type::Text(capacity), _) => Some(Value::from_string(bytes, at, *capacity)),
            (_, Some(bit)) => {
                Some(Value::Bool(bytes.get(at + usize::from(bit / 8))? >> (bit % 8) & 1 == 1))
            }
            (ty, None) => Some(Value::from_bits(ty, ty.scalar()?.load(bytes, at))),
        }
    }
}

/// A value as a drawing shows it. A running timer's digits below the millisecond are only noise.
pub(super) fn brief(value: &Value) -> String {
    const MILLISECOND: i64 = 1_000_000;
    match value {
        Value::Time(time) if *time > MILLISECOND => {
            Value::Time(time - time % MILLISECOND).to_string()
        }
        other => other.to_string(),
    }
}
