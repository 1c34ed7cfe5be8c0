//! The open connections. When there are too many, the one that matters least makes room, so that
//! no number of idle, slow or watching clients keeps an operator out.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::task::AbortHandle;

use super::Role;
use crate::access::{Gate, Pass};

/// The limit on connections that have been let in, and again on those that have not yet. The second
/// kind never displaces the first.
const MOST: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Activity {
    /// Between requests, or still sending one.
    Resting,
    Reading,
    Changing,
}

struct Occupant {
    pass: Option<Pass>,
    activity: Activity,
    /// The turn at which it last began a request.
    turn: u64,
    task: AbortHandle,
}

impl Occupant {
    /// The lowest goes first. Among changes only age counts, so a new one always finds room.
    fn worth(&self) -> (bool, Option<Role>, Activity, u64) {
        let role = self.pass.as_ref().map(Pass::role);
        let changing = self.activity == Activity::Changing && role > Some(Role::Viewer);
        (changing, role.filter(|_| !changing), self.activity, self.turn)
    }
}

#[derive(Default)]
struct Table {
    turn: u64,
    occupants: HashMap<u64, Occupant>,
}

impl Table {
    /// Who has to go, of those that have been let in or of the others.
    fn surplus(&self, admitted: bool) -> Option<u64> {
        let kind = self.occupants.iter().filter(|(_, it)| it.pass.is_some() == admitted);
        let least = || kind.clone().min_by_key(|(_, it)| it.worth()).map(|(id, _)| *id);
        (kind.clone().count() > MOST).then(least).flatten()
    }

    fn close(&mut self, id: u64) {
        self.occupants.remove(&id).inspect(|it| it.task.abort());
    }
}

#[derive(Clone, Default)]
pub(super) struct Seats(Arc<Mutex<Table>>);

impl Seats {
    fn table(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Spawns a new connection's task, which on this one thread cannot run before it has its seat.
    pub(super) fn open<F>(&self, serve: impl FnOnce(Seat) -> F)
    where
        F: Future<Output: Send + 'static> + Send + 'static,
    {
        let id = self.table().turn + 1;
        let task = tokio::spawn(serve(Seat { seats: self.clone(), id })).abort_handle();
        let mut table = self.table();
        table.turn = id;
        table
            .occupants
            .insert(id, Occupant { pass: None, activity: Activity::Resting, turn: id, task });
        if let Some(oldest) = table.surplus(false) {
            table.close(oldest);
        }
    }

    /// Ends the streams and waits of tokens that are no longer good. A connection at rest stays, to
    /// be told why at its next request.
    pub(super) fn review(&self, gate: &Gate) {
        self.table().occupants.retain(|_, it| {
            let Some(Err(_)) = it.pass.as_ref().map(|pass| gate.check(pass)) else { return true };
            it.pass = None;
            if it.activity != Activity::Resting {
                it.task.abort();
            }
            it.activity == Activity::Resting
        });
    }
}

/// One connection's place. Dropping it frees the place.
pub(super) struct Seat {
    seats: Seats,
    id: u64,
}

impl Seat {
    /// Whether there is room for a request with `pass`.
    pub(super) fn take(&self, pass: &Pass, activity: Activity) -> bool {
        let mut table = self.seats.table();
        table.turn += 1;
        let turn = table.turn;
        let Some(own) = table.occupants.get_mut(&self.id) else { return false };
        (own.pass, own.activity, own.turn) = (Some(pass.clone()), activity, turn);
        match table.surplus(true) {
            None => true,
            Some(other) if other != self.id => {
                table.close(other);
                true
            }
            Some(_) => {
                table.occupants.entry(self.id).and_modify(|own| own.pass = None);
                false
            }
        }
    }

    pub(super) fn rest(&self) {
        self.seats
            .table()
            .occupants
            .entry(self.id)
            .and_modify(|it| it.activity = Activity::Resting);
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        self.seats.table().occupants.remove(&self.id);
    }
}
