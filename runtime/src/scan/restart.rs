//! The warm restart that takes a PLC from stop or fault to run.

use takt_ladder::{Memory, Retained, Slot};

use crate::project::Project;
use crate::recorder::NotedMemory;

/// All that a restart needs, made beforehand.
pub(crate) struct Restart {
    retained: Retained,
    /// The `RETAIN` tags as the logic found them.
    checkpoint: Memory,
    spare: Memory,
    /// What the devices have just reported, which the first scan must see as every other does.
    inputs: Vec<Slot>,
}

impl Restart {
    pub(crate) fn new(project: &Project) -> Self {
        let inputs = project.config().devices.iter().flat_map(|device| {
            let online = device.online.iter().map(|(_, slot, _)| *slot);
            device.inputs.iter().map(|(signal, _)| signal.slot).chain(online)
        });
        let program = project.program();
        Self {
            retained: program.retained(),
            checkpoint: program.memory(),
            spare: program.memory(),
            inputs: inputs.collect(),
        }
    }

    /// Notes the `RETAIN` tags before the logic runs.
    pub(super) fn checkpoint(&mut self, memory: &Memory) {
        self.retained.copy(memory, &mut self.checkpoint);
    }

    /// Takes back what a scan that faulted did to them, so that half a scan is never kept.
    pub(super) fn roll_back(&mut self, memory: &mut NotedMemory) {
        self.spare.copy_from(memory);
        self.retained.copy(&self.checkpoint, &mut self.spare);
        memory.copy_from(&self.spare);
    }

    /// Gives every tag its initial value, but for inputs and `RETAIN` tags.
    pub(super) fn apply(&mut self, memory: &mut NotedMemory, time: i64) {
        self.retained.restart(memory, &mut self.spare, time);
        self.inputs.iter().for_each(|slot| self.spare.apply(slot.write(slot.get(memory))));
        memory.copy_from(&self.spare);
    }
}
