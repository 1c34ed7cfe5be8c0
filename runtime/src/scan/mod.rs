//! One scan, with no clock and no sockets: latch inputs, apply writes, run the logic, publish.
//!
//! Everything that [`Core::scan`] reaches was allocated beforehand, and it takes no lock. Real time
//! and virtual time differ only in who calls it.

mod feed;
mod forces;
mod guard;
mod images;
mod latch;
mod mode;
mod plant;
mod restart;
mod swap;
#[cfg(test)]
mod tests;
mod translate;
mod writes;

use std::sync::Arc;

use takt_ladder::{Engine, Executor, Memory, Write};

use crate::clock;
use crate::project::Project;
use crate::recorder::{NotedMemory, Tap};
use feed::Feed;
pub(crate) use feed::{Follower, Frame};
pub(crate) use forces::{Forced, MOST_FORCED_WORDS};
pub(crate) use guard::{Guard, Trip, passes};
pub(crate) use images::{DeviceEnd, Inputs, Outputs, Slots, Snapshot, Snapshots};
pub(crate) use mode::Mode;
pub(crate) use plant::Plant;
pub(crate) use restart::Restart;
use swap::Berth;
pub(crate) use swap::{Generation, Handover, Points, Returns, Rewiring};
use writes::Inbox;
pub(crate) use writes::{Op, Writer};

/// What the device points are connected to.
pub(crate) enum Equipment {
    Devices(Vec<DeviceEnd>),
    Plant(Box<Plant>),
}

impl Equipment {
    fn plant_memory(&self) -> Option<&Memory> {
        match self {
            Self::Plant(plant) => Some(&plant.memory),
            Self::Devices(_) => None,
        }
    }
}

/// A controller's whole state.
pub(crate) struct Core {
    executor: Executor,
    pub(crate) memory: NotedMemory,
    pub(crate) equipment: Equipment,
    period: u64,
    guard: Arc<Guard>,
    /// The safe value of every output.
    safe: Vec<Write>,
    mode: Mode,
    /// Whether the watchdog found this scan overdue.
    overdue: bool,
    forced: Forced,
    restart: Restart,
    /// Whether the fault is that of a program which has since been replaced.
    inherited: bool,
    berth: Berth,
    inbox: Inbox,
    feed: Feed,
    pub(crate) tap: Option<Tap>,
    snapshots: Option<triple_buffer::Input<Snapshot>>,
}

impl Core {
    /// Also returns the other ends of its write queue and of its feed.
    pub(crate) fn new(
        project: &Project,
        engine: Engine,
        equipment: Equipment,
        guard: Arc<Guard>,
    ) -> (Self, Arc<Writer>, Follower) {
        let program = project.program();
        let (generations, berth, returns) = swap::open();
        let (writer, inbox) = writes::queue(project, generations);
        let plant = project.plant().filter(|_| equipment.plant_memory().is_some());
        let (feed, mut follower) = feed::open(project, plant, &[]);
        follower.returns = Some(returns);
        let core = Self {
            executor: Executor::new(program, engine),
            memory: NotedMemory::new(program.memory()),
            equipment,
            period: clock::nanoseconds(program.period()),
            guard,
            safe: safe_values(project),
            mode: Mode::Run,
            overdue: false,
            forced: Forced::new(),
            restart: Restart::new(project),
            inherited: false,
            berth,
            inbox,
            feed,
            tap: None,
            snapshots: None,
        };
        (core, Arc::new(writer), follower)
    }

    /// Runs the code that `used`, a core of the same project, has compiled.
    pub(crate) fn take_code(&mut self, used: Self) {
        self.executor = used.executor;
        self.executor.follow(None);
        if let (Equipment::Plant(ours), Equipment::Plant(theirs)) =
            (&mut self.equipment, used.equipment)
        {
            ours.take_code(*theirs);
        }
    }

    /// Makes every scan from now on publish a copy of its memory.
    pub(crate) fn snapshots(&mut self, project: &Project) -> Snapshots {
        let (input, output) = Snapshot::buffers(project, &self.memory, self.plant_memory());
        self.snapshots = Some(input);
        Snapshots::new(output)
    }

    pub(crate) fn plant_memory(&self) -> Option<&Memory> {
        self.equipment.plant_memory()
    }

    /// Why the logic is interpreted although native code was asked for.
    pub(crate) fn fallback(&self) -> Option<&str> {
        self.executor.fallback()
    }

    /// Makes the next scan fault, for the watchdog has given up waiting for it.
    pub(crate) fn overdue(&mut self) {
        self.overdue = true;
    }

    /// Whether the last scan gave the feed anything but its time.
    pub(crate) fn has_news(&self) -> bool {
        self.feed.news
    }

    /// Runs the scan that is due `number` periods after the first.
    pub(crate) fn scan(&mut self, number: u64) {
        let time = time_of(number, self.period);
        if self.inbox.take_swap() {
            self.swap();
        }
        let obstacle =
            self.latch(time).or(std::mem::take(&mut self.overdue).then_some(Trip::Stall));
        // A device may be switched off while the PLC is stopped.
        let expected = |trip: &Trip| self.mode == Mode::Stop && matches!(trip, Trip::Device(_));
        let news = |trip: &Trip| !matches!(self.mode, Mode::Fault(_)) && !expected(trip);
        if let Some(trip) = obstacle.filter(news) {
            self.perform(Op::Trip(trip), time);
        }
        self.inbox.open();
        while let Some(op) = self.inbox.take() {
            if op != Op::Start || obstacle.is_none() {
                self.perform(op, time);
            }
        }
        self.forced.apply(&mut self.memory);
        let ran = (self.mode == Mode::Run).then(|| self.executor.followed());
        if let Some(tap) = &mut self.tap {
            tap.before(&self.memory, ran);
        }
        if self.mode == Mode::Run {
            self.restart.checkpoint(&self.memory);
            let Self { executor, memory, guard, .. } = self;
            if let Err(trip) =
                guard.watch(|limit| executor.scan(memory.rewrite(), number, time, limit))
            {
                self.mode = Mode::Fault(trip);
            }
            self.forced.apply(&mut self.memory);
        }
        if self.mode != Mode::Run {
            // Last, and in every scan, so that no write and no force can energise an output.
            self.safe.iter().for_each(|&write| self.memory.apply(write));
        }
        let cut_short = ran.is_some() && self.mode != Mode::Run;
        self.publish(
            cut_short,
            Frame {
                number,
                time,
                applied: self.inbox.applied,
                mode: self.mode,
                obstacle,
                inherited: self.inherited,
            },
        );
        self.berth.send_back();
    }

    /// Every change that is neither an input nor the logic's doing passes through here.
    pub(crate) fn perform(&mut self, op: Op, time: i64) {
        match (op, self.mode) {
            (Op::Write(write), _) => self.memory.apply(write),
            (Op::PlantWrite(write), _) => {
                if let Equipment::Plant(plant) = &mut self.equipment {
                    plant.memory.apply(write);
                }
            }
            (Op::Force(write), _) => self.forced.add(write),
            (Op::Unforce(write), _) => self.forced.remove(write),
            (Op::Stop, Mode::Run) => self.mode = Mode::Stop,
            (Op::Trip(trip), Mode::Run | Mode::Stop) => self.mode = Mode::Fault(trip),
            (Op::Start, Mode::Stop | Mode::Fault(_)) if self.guard.rearm() => {
                self.restart.apply(&mut self.memory, time);
                self.executor.follow(None);
                self.inherited = false;
                self.mode = Mode::Run;
            }
            // Only a start clears a fault, so that its cause stays on show.
            (Op::Stop | Op::Trip(_) | Op::Start, _) => {}
        }
    }

    /// Returns what is wrong with the equipment, if the logic must not run with it.
    fn latch(&mut self, time: i64) -> Option<Trip> {
        match &mut self.equipment {
            Equipment::Devices(ends) => {
                let mut trip = None;
                for (index, end) in ends.iter_mut().enumerate() {
                    trip = trip.or(end.latch(&mut self.memory).then_some(Trip::Device(index)));
                }
                trip
            }
            Equipment::Plant(plant) => {
                let trip = plant.run_until(time).err().map(Trip::Plant);
                plant.sense(&mut self.memory);
                trip
            }
        }
    }

    /// The machine comes first. The feed comes last, since it tells a writer that a read will now
    /// show its write.
    fn publish(&mut self, cut_short: bool, frame: Frame) {
        match &mut self.equipment {
            Equipment::Devices(ends) => {
                ends.iter_mut().for_each(|end| end.publish(&self.memory));
            }
            Equipment::Plant(plant) => plant.actuate(&self.memory),
        }
        if let Some(tap) = &mut self.tap {
            let safe = self.safe.iter().filter(|_| frame.mode != Mode::Run);
            tap.after(frame, self.forced.writes().iter().chain(safe).copied(), &mut self.memory);
        }
        // After the recorder, which shows the scan as the fault left it.
        if cut_short {
            self.restart.roll_back(&mut self.memory);
            self.safe.iter().for_each(|&write| self.memory.apply(write));
        }
        let plant = self.equipment.plant_memory();
        if let Some(snapshots) = &mut self.snapshots {
            snapshots.input_buffer_mut().fill(frame, &self.memory, plant);
            snapshots.publish();
        }
        self.feed.publish(frame, &self.memory, plant);
    }
}

fn safe_values(project: &Project) -> Vec<Write> {
    let outputs = project.config().devices.iter().flat_map(|device| &device.outputs);
    outputs.map(|(binding, safe)| binding.slot.write(*safe)).collect()
}

/// The time that the timers of a scan read, in nanoseconds.
pub(crate) fn time_of(number: u64, period: u64) -> i64 {
    number.saturating_mul(period).try_into().unwrap_or(i64::MAX)
}
