//! Hands each scan's changes to one client, through a queue that has a bound.

use std::sync::Arc;

use takt_ladder::{Program, Value};
use tokio::sync::mpsc::{self, UnboundedReceiver, UnboundedSender};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::playhead::Step;
use super::probe::Probe;

/// How many values may wait for a client. An update counts as one more.
const ROOM: u32 = 1 << 16;

/// What one scan has changed.
#[derive(Debug)]
pub(crate) struct Update {
    pub(crate) scan: u64,
    pub(crate) time: i64,
    pub(crate) mode: &'static str,
    /// Why it has every tag, if it has.
    pub(crate) snapshot: Option<Cause>,
    pub(crate) values: Vec<(String, Value)>,
    _room: OwnedSemaphorePermit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Start,
    Reload,
    /// Changes have been left out.
    Gap,
}

pub(super) struct Stream {
    /// All tags, if there are none.
    names: Vec<String>,
    probes: Vec<Probe>,
    mode: &'static str,
    owed: Option<Cause>,
    room: Arc<Semaphore>,
    sender: UnboundedSender<Update>,
}

impl Stream {
    pub(super) fn open(names: Vec<String>) -> (Self, UnboundedReceiver<Update>) {
        let (sender, receiver) = mpsc::unbounded_channel();
        let (room, owed) = (Arc::new(Semaphore::new(ROOM as usize)), Some(Cause::Start));
        (Self { names, probes: Vec::new(), mode: "", owed, room, sender }, receiver)
    }

    pub(super) fn is_open(&self) -> bool {
        !self.sender.is_closed()
    }

    pub(super) fn follow(&mut self, Step { player, new_program, missed }: &Step<'_>) {
        self.owed = self.owed.or(missed.map(|_| Cause::Gap));
        self.owed = self.owed.or(new_program.then_some(Cause::Reload));
        if self.owed == Some(Cause::Gap) && self.room.available_permits() < ROOM as usize {
            // A client that is behind first takes what it has been sent.
            return;
        }
        if self.owed.is_some() {
            self.bind(&player.program);
        }
        let change = |it: &mut Probe| {
            it.change(&player.memory).map(|value| (it.tag.name().to_owned(), value))
        };
        let values: Vec<_> = self.probes.iter_mut().filter_map(change).collect();
        let (mode, snapshot) = (player.mode, self.owed.take());
        if std::mem::replace(&mut self.mode, mode) == mode
            && values.is_empty()
            && snapshot.is_none()
        {
            return;
        }
        let size = u32::try_from(values.len() + 1).map_or(ROOM, |size| size.min(ROOM));
        let Ok(_room) = self.room.clone().try_acquire_many_owned(size) else {
            self.owed = Some(Cause::Gap);
            return;
        };
        let clock = player.clock.unwrap_or_default();
        // If the client has gone, the follower's next turn drops the stream.
        let _ = self.sender.send(Update {
            scan: clock.number,
            time: clock.time,
            mode,
            snapshot,
            values,
            _room,
        });
    }

    fn bind(&mut self, program: &Program) {
        let tags = match &self.names[..] {
            [] => program.tags(),
            names => names.iter().filter_map(|name| program.tag(name).ok()).collect(),
        };
        self.probes = tags.into_iter().map(Probe::new).collect();
    }
}
