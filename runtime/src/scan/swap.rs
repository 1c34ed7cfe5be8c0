//! Changes the program between two scans.
//!
//! A [`Generation`] is all of a core that depends on the program, made on another thread. The scan
//! trades its own parts for those, and sends the same box back to be freed.

use std::mem::swap;
use std::sync::mpsc::Sender;

use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use takt_ladder::{Executor, Migration, Write};
use triple_buffer::{Input, Output};

use super::feed::{self, Feed};
use super::{
    Core, DeviceEnd, Equipment, Follower, Forced, Mode, Plant, Restart, Slots, Snapshot,
    safe_values,
};
use crate::project::Project;
use crate::recorder::{NotedMemory, Tap};

/// What takes the place of a core's equipment.
pub(crate) enum Rewiring {
    Devices(Vec<Points>),
    Plant(Box<Plant>, Migration),
}

/// What takes the place of one device's end.
pub(crate) enum Points {
    /// The same points, whose tags lie elsewhere.
    Moved(Slots),
    Changed(DeviceEnd),
}

pub(crate) struct Generation {
    executor: Executor,
    pub(crate) migration: Migration,
    /// The old program's last memory, once this has come back.
    pub(crate) memory: NotedMemory,
    rewiring: Rewiring,
    safe: Vec<Write>,
    restart: Restart,
    pub(crate) forced: Forced,
    pub(crate) tap: Option<Tap>,
    feed: Feed,
    snapshots: Input<Snapshot>,
    /// The scan passes this on untouched.
    pub(crate) handover: Option<Handover>,
}

/// What the other threads go on with, once the scan has swapped.
pub(crate) struct Handover {
    pub(crate) project: Project,
    pub(crate) follower: Follower,
    pub(crate) snapshots: Output<Snapshot>,
    /// Takes the old parts to a thread that has time to free them.
    pub(crate) retire: Sender<Box<Generation>>,
}

impl Generation {
    /// `watched` are words that the feed must carry beside the project's own.
    pub(crate) fn new(
        project: &Project,
        executor: Executor,
        migration: Migration,
        rewiring: Rewiring,
        watched: &[usize],
        retire: Sender<Box<Self>>,
    ) -> Box<Self> {
        let plant = project.plant().filter(|_| matches!(rewiring, Rewiring::Plant(..)));
        let (feed, follower) = feed::open(project, plant, watched);
        let memory = NotedMemory::new(project.program().memory());
        let (input, snapshots) =
            Snapshot::buffers(project, &memory, follower.plant_memory.as_ref());
        Box::new(Self {
            executor,
            migration,
            memory,
            rewiring,
            safe: safe_values(project),
            restart: Restart::new(project),
            forced: Forced::new(),
            tap: None,
            feed,
            snapshots: input,
            handover: Some(Handover { project: project.clone(), follower, snapshots, retire }),
        })
    }
}

/// Opens the way for generations: to the scan, and back from it.
pub(super) fn open() -> (HeapProd<Box<Generation>>, Berth, Returns) {
    let ((sender, arriving), (leaving, returns)) = (HeapRb::new(1).split(), HeapRb::new(1).split());
    (sender, Berth { arriving, leaving, spent: None }, Returns(returns))
}

/// The scan's end. Only one generation is under way at a time, so there is always room.
pub(super) struct Berth {
    arriving: HeapCons<Box<Generation>>,
    leaving: HeapProd<Box<Generation>>,
    spent: Option<Box<Generation>>,
}

impl Berth {
    /// Called once a scan has published, so that no reader turns to a program that has not run.
    pub(super) fn send_back(&mut self) {
        self.spent = self.spent.take().and_then(|spent| self.leaving.try_push(spent).err());
    }
}

/// Where the generations come back, holding the parts that they replaced.
pub(crate) struct Returns(HeapCons<Box<Generation>>);

impl Returns {
    pub(crate) fn take(&mut self) -> Option<Box<Generation>> {
        self.0.try_pop()
    }
}

impl Core {
    pub(super) fn swap(&mut self) {
        let Some(mut next) = self.berth.arriving.try_pop() else { return };
        next.migration.apply(&self.memory, next.memory.rewrite());
        match (&mut self.equipment, &mut next.rewiring) {
            (Equipment::Devices(ends), Rewiring::Devices(all)) => {
                for (end, points) in ends.iter_mut().zip(all) {
                    match points {
                        Points::Moved(slots) => swap(&mut end.slots, slots),
                        Points::Changed(other) => swap(end, other),
                    }
                }
            }
            (Equipment::Plant(plant), Rewiring::Plant(successor, migration)) => {
                // An output that is no longer wired goes safe. The others are driven again at once.
                self.safe.iter().for_each(|&write| self.memory.apply(write));
                plant.actuate(&self.memory);
                successor.take_over(plant, migration);
                successor.actuate(&next.memory);
                swap(plant, successor);
            }
            _ => {}
        }
        next.executor.follow(self.executor.followed());
        self.inherited = matches!(self.mode, Mode::Fault(_));
        swap(&mut self.executor, &mut next.executor);
        swap(&mut self.memory, &mut next.memory);
        swap(&mut self.safe, &mut next.safe);
        swap(&mut self.restart, &mut next.restart);
        swap(&mut self.forced, &mut next.forced);
        swap(&mut self.tap, &mut next.tap);
        swap(&mut self.feed, &mut next.feed);
        if let Some(snapshots) = &mut self.snapshots {
            swap(snapshots, &mut next.snapshots);
        }
        self.berth.spent = Some(next);
    }
}
