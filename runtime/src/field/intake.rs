//! Takes the writes of Modbus clients and DirectNET hosts into the scan, and finds what they change.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use takt_io::{Change, Exception};
use takt_ladder::{Memory, Slot, Tag, Write};

use super::ledger::{Client, Ledger};
use crate::Project;
use crate::journal::Journal;
use crate::scan::{Snapshots, Writer};

/// Shared by all servers.
pub(crate) struct Intake {
    pub(crate) ledger: Ledger,
    pub(super) snapshots: Arc<Snapshots>,
    writer: Arc<Writer>,
    /// Held while a write is queued, so that the journal has the scan's order.
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The ticket and the new bits of each tag whose change no snapshot may show yet.
    queued: HashMap<String, (u64, u64)>,
    /// Where bits are put to be read as a tag's value.
    scratch: Option<Memory>,
}

impl Intake {
    pub(crate) fn new(snapshots: Arc<Snapshots>, writer: Arc<Writer>, journal: Journal) -> Self {
        Self { ledger: Ledger::new(journal), snapshots, writer, state: Mutex::default() }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns after the scan that saw it. `find` gives the tag and the place of a change.
    pub(super) fn write(
        &self,
        client: &Client,
        changes: &[Change],
        find: impl Fn(usize, &Project) -> Result<(Tag, Slot), Exception>,
    ) -> Result<(), Exception> {
        let ticket = self.queue(client, changes, find)?;
        let seen = self.writer.wait(ticket);
        self.lock().queued.retain(|_, (queued, _)| *queued > ticket);
        seen.then_some(()).ok_or(Exception::DEVICE_FAILURE)
    }

    fn queue(
        &self,
        client: &Client,
        changes: &[Change],
        find: impl Fn(usize, &Project) -> Result<(Tag, Slot), Exception>,
    ) -> Result<u64, Exception> {
        let (project, targets, mut state, before) = loop {
            let project = self.snapshots.project();
            let targets = changes.iter().map(|change| find(change.index, &project));
            let targets = targets.collect::<Result<Vec<_>, _>>()?;
            let state = self.lock();
            let before = self.snapshots.latest(|snapshot| {
                let bits = targets.iter().map(|(_, slot)| slot.get(&snapshot.memory));
                let words = snapshot.memory.words();
                snapshot.project.is(&project).then(|| (bits.collect::<Vec<_>>(), words))
            });
            // Otherwise a reload has just moved the tags.
            if let Some(before) = before {
                break (project, targets, state, before);
            }
        };
        let write = |(change, (_, slot)): (&Change, &(Tag, Slot))| Write {
            mask: slot.write(change.mask).bits,
            ..slot.write(change.bits)
        };
        let writes: Vec<_> = changes.iter().zip(&targets).map(write).collect();
        let ticket = self.writer.submit(&project, &writes).ok_or(Exception::BUSY)?;

        let (State { queued, scratch }, (before, words)) = (&mut *state, before);
        scratch.take_if(|memory| memory.words() != words);
        let mut values = Vec::new();
        for ((change, (tag, slot)), old) in changes.iter().zip(&targets).zip(before) {
            let old = queued.get(tag.name()).map_or(old, |&(_, bits)| bits);
            let new = old & !change.mask | change.bits;
            if slot.write(new) != slot.write(old) {
                queued.insert(tag.name().to_owned(), (ticket, new));
                let memory = scratch.get_or_insert_with(|| project.program().memory());
                memory.apply(slot.write(new));
                values.push((tag.name().to_owned(), tag.read(memory)));
            }
        }
        self.ledger.changed(client, values);
        Ok(ticket)
    }
}
