//! A program as a circuit, made from the IR that runs. One step of the circuit is one scan.
//!
//! Whatever the program can do without a fault, the circuit can do. It can do more only where
//! [`Model::approximations`] or [`Model::timers`] names something.

mod access;
mod budget;
mod expressions;
mod flow;
mod gaps;
mod inputs;
mod machine;
mod memory;
mod operators;
mod survey;
#[cfg(test)]
mod tests;
mod time;
mod untraceable;
mod word;

use takt_ladder::{Expression, Program, Tag, internal};
use takt_reach::{Circuit, Lit, Witness};

pub(crate) use budget::{Budget, Spent};
use flow::Flow;
use gaps::Gaps;
use inputs::Inputs;
use machine::{Machine, Run, View};
use memory::Memory;
use survey::Fate;
use time::{Clock, Presets};
use untraceable::Untraceable;
use word::Arithmetic;

/// How closely time is followed. Each allows every run that the next one does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timing {
    /// Each timer can expire in any later scan, and a slower task can run in any scan.
    Free,
    /// Any number of scans may be lost between two, the same number for every timer.
    Shared,
    /// No scan is lost.
    Exact,
}

/// When memory is looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Moment {
    /// At the end of the scan before. In the first scan, the initial values.
    Previous,
    /// With the free tags written, before the logic runs.
    Start,
    /// At the end of the scan.
    After,
}

/// What the world may do to a program.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Setup<'a> {
    /// These get any value of their type before each scan.
    pub(crate) free: &'a [Tag],
    /// At a warm start, the retained tags. They start with any value, and so does whatever else a
    /// restart keeps.
    pub(crate) warm: Option<&'a [Tag]>,
    pub(crate) timing: Timing,
    /// Once it is spent the building stops, and the model means nothing.
    pub(crate) budget: Budget,
}

#[derive(Debug)]
pub(crate) struct Model {
    pub(crate) circuit: Circuit,
    memory: Memory,
    clock: Clock,
    gaps: Gaps,
    inputs: Inputs,
    untraceable: Untraceable,
    budget: Budget,
    faulted: Lit,
}

impl Model {
    pub(crate) fn new(program: &Program, setup: &Setup) -> Self {
        let timers = time::timers(program);
        let initial = program.memory();
        let given = || setup.free.iter().chain(setup.warm.unwrap_or_default());
        let mut presets: Presets =
            timers.iter().map(|it| (it.preset, initial.word(it.preset as usize / 8))).collect();
        for tag in given() {
            presets.entry(internal::place(tag).0.start).and_modify(|bits| *bits = u64::MAX);
        }
        // The counters are as wide as the presets need, and only a run shows those.
        if setup.timing != Timing::Free && !timers.is_empty() {
            let rough = Setup { timing: Timing::Free, ..*setup };
            presets = Self::build(program, &rough, &timers, presets).clock.presets;
        }
        Self::build(program, setup, &timers, presets)
    }

    fn build(
        program: &Program,
        setup: &Setup,
        timers: &[internal::Timer],
        presets: Presets,
    ) -> Self {
        let mut circuit = Circuit::default();
        let first = circuit.latch(true);
        circuit.set_next(first, Lit::FALSE);
        let routines = internal::routines(program);
        let mut memory = Memory::new(program.memory().bytes(), first);
        for step in routines.iter().flat_map(|routine| &routine.steps) {
            survey::survey(&mut memory.fates, step);
        }
        let mut untraceable = Untraceable::default();
        let inputs = Inputs::new(&mut circuit, &mut memory, program, setup, &mut untraceable);
        let period = u64::try_from(program.period().as_nanos()).unwrap_or(u64::MAX);
        let mut clock = Clock::new(setup, period, first, presets);
        clock.age(&mut circuit, &mut memory, timers);
        let (gaps, budget) = (Gaps::default(), setup.budget);
        let mut model =
            Self { circuit, memory, clock, gaps, inputs, untraceable, budget, faulted: Lit::FALSE };

        let fates = model.memory.fates.clone();
        let start = fates.len() as u32;
        let mut machine =
            model.machine(View { moment: Moment::Start, start, extra: &[], fates: &fates });
        let mut flow = Flow::default();
        for routine in routines {
            let due = machine.clock.turn(machine.circuit, routine.every);
            flow = machine.routine(due, flow, |machine, flow| {
                routine.steps.iter().zip(&routine.places).try_fold(
                    flow,
                    |mut flow, (step, span)| {
                        machine.gaps.enter(format!("at {}", internal::position(program, *span)));
                        flow.forget(access::REGISTERS);
                        machine.statements(step, flow)
                    },
                )
            });
        }
        model.faulted = machine.faulted();
        model.memory.written = flow;
        for (words, inputs) in std::mem::take(&mut model.clock.restored) {
            let differs = model.circuit.any(&inputs);
            model.untraceable.add(words, model.circuit.and(first, differs), &inputs);
        }
        model.clock.connect(&mut model.circuit, &mut model.memory);
        model.memory.connect(&mut model.circuit);
        model
    }

    fn machine<'a>(&'a mut self, view: View<'a>) -> Machine<'a> {
        let Self { circuit, memory, clock, gaps, budget, .. } = self;
        Machine { circuit, memory, clock, gaps, budget: *budget, view, run: Run::default() }
    }

    /// On in the first scan only.
    pub(crate) fn first(&self) -> Lit {
        self.memory.first
    }

    /// On in a scan that faults or may never end. From there on, the circuit's memory means nothing.
    pub(crate) fn faulted(&self) -> Lit {
        self.faulted
    }

    /// On when a BOOL expression is TRUE and does not fault. `PREV` reads [`Moment::Previous`].
    pub(crate) fn condition(&mut self, expression: &Expression, moment: Moment) -> Lit {
        let code = internal::code(expression);
        let own = self.memory.fates.iter().copied().cycle().take(code.start as usize);
        let mut fates: Vec<_> = own.chain(code.extra.iter().map(|_| Fate::Constant)).collect();
        survey::survey(&mut fates, code.statements);
        self.gaps.enter(format!("in `{}`", code.text));
        let mut machine =
            self.machine(View { moment, start: code.start, extra: code.extra, fates: &fates });
        let ended = machine.statements(code.statements, Flow::default());
        let value = ended.zip(code.value).map(|(flow, value)| machine.truth(value, &flow));
        let faults = machine.faulted();
        self.memory.connect(&mut self.circuit);
        self.circuit.and(value.unwrap_or(Lit::FALSE), !faults)
    }

    /// The value that a free tag gets before the scan, low bit first. A string has none.
    pub(crate) fn bits(&self, tag: &Tag) -> Option<&[Lit]> {
        self.inputs.free.get(&tag.slot()?).map(Vec::as_slice)
    }

    /// The value that a warm tag starts with, to be read in the first step.
    pub(crate) fn warm_bits(&self, tag: &Tag) -> Option<&[Lit]> {
        self.inputs.warm.get(&tag.slot()?).map(Vec::as_slice)
    }

    /// Whether the value of a free tag matters in that step of `witness`.
    pub(crate) fn cares(&self, tag: &Tag, witness: &Witness, step: usize) -> bool {
        let sources = tag.slot().and_then(|slot| self.inputs.sources.get(&slot));
        sources.into_iter().flatten().any(|&input| witness.input(step, input).is_some())
    }

    /// The periods from the scan before that step of `witness` to its own.
    pub(crate) fn wait(&self, witness: &Witness, step: usize) -> u64 {
        let lost = self.clock.lost.iter().rev().map(|&bit| witness.input(step, bit) == Some(true));
        lost.fold(0, |count, bit| count << 1 | u64::from(bit)) + 1
    }

    /// What `signals` depend on that may have any value, as in `REAL arithmetic at main.st:4`.
    pub(crate) fn approximations(&self, signals: &[Lit]) -> Vec<String> {
        self.gaps.within(&self.circuit.support(signals))
    }

    /// The timers and slower tasks that `signals` depend on. With none, [`Timing`] is of no account.
    pub(crate) fn timers(&self, signals: &[Lit]) -> Vec<String> {
        self.clock.within(&self.circuit.support(signals))
    }

    /// On in a scan in which nothing happens that a trace cannot make happen.
    pub(crate) fn traceable(&mut self) -> Lit {
        self.untraceable.absent(&mut self.circuit)
    }

    /// What `witness` needs that a trace cannot give, as in `Temp to be NaN`.
    pub(crate) fn untraceable(&self, witness: &Witness) -> Vec<String> {
        self.untraceable.within(witness)
    }

    /// The inputs that the free tags are made from.
    pub(crate) fn names(&self) -> Vec<(Lit, String)> {
        self.inputs.names.clone()
    }
}
