//! Plays a run of input changes on the real logic, to see whether it shows what it should.

use std::time::Instant;

use takt_ladder::internal::holds_across;
use takt_ladder::{Engine, Executor, Memory, Program, Tag, Value, Watchdog};
use takt_runtime::internal::time_of;
use takt_runtime::{Project, Simulation};

use crate::properties::Condition;

/// After this many scans, compiling to native code has paid for itself.
const INTERPRETED_SCANS: u64 = 2_000;
/// A trial that loops for longer counts as a fault. The final replay has the project's watchdog.
const PASSES: u64 = 10_000_000;

/// A value that is written just before a scan.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Change {
    pub(crate) scan: u64,
    /// Its position among [`Trial::tags`].
    pub(crate) tag: usize,
    pub(crate) value: Value,
}

/// What happens to a PLC from its start.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Run {
    /// In order of scan, and then of tag.
    pub(crate) changes: Vec<Change>,
    pub(crate) scans: u64,
}

/// What a run is to show.
#[derive(Clone, Copy)]
pub(crate) enum Goal<'a> {
    /// A scan ends with this FALSE, or with no value.
    Broken(&'a Condition),
    Met(&'a Condition),
    Fault,
    /// Two scans end, so the assumptions leave something to prove.
    Runs,
}

impl<'a> Goal<'a> {
    pub(crate) fn condition(self) -> Option<&'a Condition> {
        match self {
            Self::Broken(condition) | Self::Met(condition) => Some(condition),
            Self::Fault | Self::Runs => None,
        }
    }
}

/// The scan in which a run met its goal.
pub(crate) struct Ending {
    pub(crate) scan: u64,
    /// The fault of the logic, or of the property's own expression.
    pub(crate) fault: Option<String>,
}

/// Something that runs a project's logic from its start.
pub(crate) trait Machine {
    fn memory(&self) -> &Memory;
    fn write(&mut self, tag: &Tag, value: &Value) -> Result<(), String>;
    /// Fails with the fault.
    fn scan(&mut self) -> Result<(), String>;
}

impl Machine for Simulation {
    fn memory(&self) -> &Memory {
        self.memory()
    }

    fn write(&mut self, tag: &Tag, value: &Value) -> Result<(), String> {
        self.write(tag, value)
    }

    fn scan(&mut self) -> Result<(), String> {
        self.scan();
        self.fault().map_or(Ok(()), |fault| Err(fault.to_owned()))
    }
}

/// The logic with no runtime around it. Unlike a [`Simulation`], it is cheap to start again.
pub(crate) struct Bare {
    program: Program,
    executor: Executor,
    memory: Memory,
    next: u64,
    /// The scans of all runs so far.
    pub(crate) spent: u64,
}

impl Bare {
    pub(crate) fn new(program: &Program) -> Self {
        let executor = Executor::new(program, Engine::Interpreter);
        Self { program: program.clone(), executor, memory: program.memory(), next: 0, spent: 0 }
    }

    pub(crate) fn restart(&mut self) -> &mut Self {
        (self.memory, self.next) = (self.program.memory(), 0);
        self
    }
}

impl Machine for Bare {
    fn memory(&self) -> &Memory {
        &self.memory
    }

    fn write(&mut self, tag: &Tag, value: &Value) -> Result<(), String> {
        tag.writes(value)?.into_iter().for_each(|write| self.memory.apply(write));
        Ok(())
    }

    fn scan(&mut self) -> Result<(), String> {
        self.spent += 1;
        if self.spent == INTERPRETED_SCANS {
            self.executor = Executor::new(&self.program, Engine::Native);
        }
        let number = self.next;
        self.next += 1;
        self.executor.follow(number.checked_sub(1));
        let now = time_of(&self.program, number);
        let result = self.executor.scan(&mut self.memory, number, now, &Watchdog::passes(PASSES));
        result.map_err(|fault| self.program.explain(&fault))
    }
}

/// What runs are judged by.
#[derive(Clone, Copy)]
pub(crate) struct Trial<'a> {
    pub(crate) project: &'a Project,
    pub(crate) tags: &'a [Tag],
    /// How many of the first `tags` are set by a warm start, and so count as initial values.
    pub(crate) retained: usize,
    pub(crate) assumptions: &'a [Condition],
    pub(crate) goal: Goal<'a>,
    pub(crate) deadline: Instant,
}

impl Trial<'_> {
    /// Plays `run` up to the first scan that meets the goal, and shows `observe` the memory after
    /// each. `None` if there is no such scan before an assumption is broken or time is up.
    pub(crate) fn play(
        &self,
        machine: &mut impl Machine,
        run: &Run,
        mut observe: impl FnMut(u64, &Memory),
    ) -> Option<Ending> {
        let mut changes = run.changes.iter().peekable();
        let mut before = machine.memory().clone();
        for scan in 0..run.scans {
            if scan % 256 == 255 && Instant::now() > self.deadline {
                return None;
            }
            while let Some(change) = changes.next_if(|change| change.scan == scan) {
                machine.write(&self.tags[change.tag], &change.value).ok()?;
                if change.tag < self.retained {
                    before.copy_from(machine.memory());
                }
            }
            let holds = |it: &Condition, now: &Memory| holds_across(&it.expression, &before, now);
            if self.assumptions.iter().any(|it| holds(it, machine.memory()) != Ok(true)) {
                return None;
            }
            if let Err(fault) = machine.scan() {
                return matches!(self.goal, Goal::Fault)
                    .then_some(Ending { scan, fault: Some(fault) });
            }
            let after = machine.memory();
            observe(scan, after);
            let (met, fault) = match self.goal {
                Goal::Broken(it) => {
                    holds(it, after).map_or_else(|why| (true, Some(why)), |it| (!it, None))
                }
                Goal::Met(it) => (holds(it, after) == Ok(true), None),
                Goal::Fault => (false, None),
                Goal::Runs => (scan > 0, None),
            };
            if met {
                return Some(Ending { scan, fault });
            }
            before.copy_from(after);
        }
        None
    }

    /// `run` up to the scan that meets the goal, if one does.
    pub(crate) fn cut(&self, bare: &mut Bare, mut run: Run) -> Option<Run> {
        run.scans = self.play(bare.restart(), &run, |_, _| {})?.scan + 1;
        run.changes.retain(|change| change.scan < run.scans);
        Some(run)
    }
}
