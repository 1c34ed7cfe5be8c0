//! A simulated plant, scanned in the controller's thread in place of its devices.

use takt_ladder::{Engine, Executor, Fault, Memory, Migration, Watchdog, Write};

use super::latch::Latch;
use super::{guard, time_of};
use crate::project::{Project, Wire};
use crate::recorder::NotedMemory;
use crate::{StartError, clock};

pub(crate) struct Plant {
    executor: Executor,
    pub(crate) memory: Memory,
    limit: Watchdog,
    period: u64,
    next: u64,
    state: Result<(), Fault>,
    inputs: Vec<Wire>,
    outputs: Vec<Wire>,
    latched: Vec<Latched>,
    /// Sets the controller's `online` tags.
    online: Vec<Write>,
}

/// A latched input, which is looked at after every scan of the plant.
struct Latched {
    wire: Wire,
    level: bool,
    rises: u64,
    latch: Latch,
}

impl Latched {
    fn new(wire: Wire, plant: &Memory) -> Self {
        Self { wire, level: wire.from.get(plant) != 0, rises: 0, latch: Latch::default() }
    }

    fn look(&mut self, plant: &Memory) {
        let level = self.wire.from.get(plant) != 0;
        self.rises += u64::from(level && !self.level);
        self.level = level;
    }
}

impl Plant {
    /// The plant of `project`, wired to its device points.
    pub(crate) fn new(project: &Project, engine: Engine) -> Result<Box<Self>, StartError> {
        let (plant, harness) = project.harness().ok_or(StartError::NoPlant)?;
        if !harness.loose.is_empty() {
            return Err(StartError::Unwired(harness.loose.join("\n")));
        }
        let program = plant.program();
        let online = project.config().devices.iter().filter_map(|device| device.online.as_ref());
        let latches = |wire: &&Wire| {
            project.config().devices.iter().any(|device| {
                let mut inputs = device.inputs.iter().enumerate();
                inputs.any(|(index, (signal, _))| signal.slot == wire.to && device.latches(index))
            })
        };
        let memory = program.memory();
        let latched = harness.inputs.iter().filter(latches).map(|&it| Latched::new(it, &memory));
        Ok(Box::new(Self {
            latched: latched.collect(),
            executor: Executor::new(program, engine),
            memory,
            limit: guard::passes(plant.config().watchdog),
            period: clock::nanoseconds(program.period()),
            next: 0,
            state: Ok(()),
            inputs: harness.inputs.clone(),
            outputs: harness.outputs.clone(),
            online: online.map(|(_, slot, _)| slot.write(1)).collect(),
        }))
    }

    /// Goes on where `old` is. Only GPIO inputs latch, and their lines do not change in a reload.
    pub(super) fn take_over(&mut self, old: &Self, migration: &Migration) {
        migration.apply(&old.memory, &mut self.memory);
        self.next = old.next;
        self.executor.follow(old.next.checked_sub(1));
        for (ours, theirs) in self.latched.iter_mut().zip(&old.latched) {
            *ours = Latched { wire: ours.wire, ..*theirs };
        }
    }

    pub(super) fn take_code(&mut self, used: Self) {
        self.executor = used.executor;
        self.executor.follow(None);
    }

    /// Runs every scan due by `time`. A machine moves on while its controller misses scans.
    pub(super) fn run_until(&mut self, time: i64) -> Result<(), Fault> {
        while self.state.is_ok() && self.next <= time.unsigned_abs() / self.period {
            let due = time_of(self.next, self.period);
            self.state = self.executor.scan(&mut self.memory, self.next, due, &self.limit);
            self.next += 1;
            self.latched.iter_mut().for_each(|input| input.look(&self.memory));
        }
        self.state
    }

    /// What has stopped it for good.
    pub(crate) fn fault(&self) -> Option<Fault> {
        self.state.err()
    }

    pub(super) fn sense(&mut self, controller: &mut NotedMemory) {
        for wire in &self.inputs {
            if let Some(write) = wire.carry(&self.memory, controller) {
                controller.apply(write);
            }
        }
        for input in &mut self.latched {
            // A test may have set the plant's tag since its last scan.
            input.look(&self.memory);
            let value = input.latch.next(input.level, input.rises);
            controller.apply(input.wire.to.write(value.into()));
        }
        self.online.iter().for_each(|&write| controller.apply(write));
    }

    pub(super) fn actuate(&mut self, controller: &Memory) {
        for wire in &self.outputs {
            if let Some(write) = wire.carry(controller, &self.memory) {
                self.memory.apply(write);
            }
        }
    }
}
