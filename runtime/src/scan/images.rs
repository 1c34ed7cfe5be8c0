//! The latest-value buffers between the scan and other threads. Neither side waits for the other.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::Thread;

use takt_ladder::{Memory, Slot};
use triple_buffer::{Input, Output, triple_buffer};

use super::Frame;
use super::latch::Latch;
use crate::project::{Device, Project};
use crate::recorder::NotedMemory;

/// A device's inputs as raw bits, in the order of `plc.toml`, with any fallbacks in place.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Inputs {
    pub(crate) values: Vec<u64>,
    /// How often each latched input has become true.
    pub(crate) rises: Vec<u64>,
    pub(crate) online: bool,
    /// Whether the device has been offline since a scan last looked.
    pub(crate) lost: bool,
}

impl Inputs {
    /// Becomes a copy of the same device's `other`, without allocating.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.values.clone_from(&other.values);
        self.rises.clone_from(&other.rises);
        (self.online, self.lost) = (other.online, other.lost);
    }
}

/// A device's outputs as raw bits.
pub(crate) type Outputs = Vec<u64>;

/// Where a device's tags lie in one program's memory.
pub(crate) struct Slots {
    inputs: Vec<Slot>,
    outputs: Vec<Slot>,
    online: Option<Slot>,
    required: bool,
}

impl Slots {
    pub(crate) fn new(device: &Device) -> Self {
        Self {
            inputs: device.inputs.iter().map(|(binding, _)| binding.slot).collect(),
            outputs: device.outputs.iter().map(|(binding, _)| binding.slot).collect(),
            online: device.online.as_ref().map(|(_, slot, _)| *slot),
            required: device.required,
        }
    }
}

/// The scan's end of the buffers that it shares with a device's thread.
pub(crate) struct DeviceEnd {
    pub(super) slots: Slots,
    /// Each with the position of its input.
    latches: Vec<(usize, Latch)>,
    inputs: Output<Inputs>,
    outputs: Input<Outputs>,
    /// The outputs of the last scan, and whether there has been one.
    given: Vec<u64>,
    has_given: bool,
    thread: Thread,
}

impl DeviceEnd {
    pub(crate) fn new(
        device: &Device,
        inputs: Output<Inputs>,
        outputs: Input<Outputs>,
        thread: Thread,
    ) -> Self {
        let latched = (0..device.inputs.len()).filter(|&index| device.latches(index));
        Self {
            latches: latched.map(|index| (index, Latch::default())).collect(),
            slots: Slots::new(device),
            inputs,
            outputs,
            given: vec![0; device.outputs.len()],
            has_given: false,
            thread,
        }
    }

    /// Returns whether the device is required and has been lost.
    pub(super) fn latch(&mut self, memory: &mut NotedMemory) -> bool {
        let inputs = self.inputs.read();
        for (slot, &value) in self.slots.inputs.iter().zip(&inputs.values) {
            memory.apply(slot.write(value));
        }
        for (index, latch) in &mut self.latches {
            let (level, rises) = (inputs.values[*index] != 0, inputs.rises[*index]);
            let value =
                if inputs.online { latch.next(level, rises) } else { latch.reset(level, rises) };
            memory.apply(self.slots.inputs[*index].write(value.into()));
        }
        if let Some(slot) = self.slots.online {
            memory.apply(slot.write(inputs.online.into()));
        }
        self.slots.required && inputs.lost
    }

    /// Tells the device's thread only of a change, since a wake can take longer than the logic.
    pub(super) fn publish(&mut self, memory: &Memory) {
        let mut changed = !std::mem::replace(&mut self.has_given, true);
        for (slot, given) in self.slots.outputs.iter().zip(&mut self.given) {
            let value = slot.get(memory);
            changed |= std::mem::replace(given, value) != value;
        }
        if changed {
            self.outputs.input_buffer_mut().copy_from_slice(&self.given);
            self.outputs.publish();
            self.thread.unpark();
        }
    }
}

/// All of memory as one scan left it.
#[derive(Clone)]
pub(crate) struct Snapshot {
    /// The project that the memories belong to.
    pub(crate) project: Project,
    pub(crate) frame: Frame,
    pub(crate) memory: Memory,
    pub(crate) plant: Option<Memory>,
}

impl Snapshot {
    pub(super) fn buffers(
        project: &Project,
        memory: &Memory,
        plant: Option<&Memory>,
    ) -> (Input<Self>, Output<Self>) {
        let (project, memory, plant) = (project.clone(), memory.clone(), plant.cloned());
        triple_buffer(&Self { project, frame: Frame::default(), memory, plant })
    }

    pub(super) fn fill(&mut self, frame: Frame, memory: &Memory, plant: Option<&Memory>) {
        self.frame = frame;
        self.memory.copy_from(memory);
        if let Some((copy, plant)) = self.plant.as_mut().zip(plant) {
            copy.copy_from(plant);
        }
    }
}

/// The readers' end of the snapshots. Readers wait for each other, but never hold up the scan.
pub(crate) struct Snapshots(Mutex<Source>);

struct Source {
    buffers: Output<Snapshot>,
    /// The cause of a fault that outlasted the program that could explain it.
    inherited: Option<String>,
}

impl Snapshots {
    pub(super) fn new(buffers: Output<Snapshot>) -> Self {
        Self(Mutex::new(Source { buffers, inherited: None }))
    }

    fn lock(&self) -> MutexGuard<'_, Source> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn latest<T>(&self, read: impl FnOnce(&Snapshot) -> T) -> T {
        read(self.lock().buffers.read())
    }

    /// The project of the latest scan.
    pub(crate) fn project(&self) -> Project {
        self.latest(|snapshot| snapshot.project.clone())
    }

    /// The latest scan's frame, with the cause of its fault.
    pub(crate) fn state(&self) -> (Frame, Option<String>) {
        let Source { buffers, inherited } = &mut *self.lock();
        let Snapshot { project, frame, .. } = buffers.read();
        (*frame, if frame.inherited { inherited.clone() } else { frame.mode.fault(project) })
    }

    /// Goes on with the scans of the next program. `fault` is how the last one ended.
    pub(crate) fn change_to(&self, buffers: Output<Snapshot>, fault: Option<String>) {
        *self.lock() = Source { buffers, inherited: fault };
    }
}
