//! The controller's core: a state machine with no clock, sockets or disk. The real process, the
//! simulation and the exhaustive search all drive this one.

mod admission;
mod codes;
mod event;
mod fact;
mod kits;
mod orders;
mod replies;
mod saved;
mod start;
mod state;
mod status;
#[cfg(test)]
mod tests;
mod view;
mod work;

pub use admission::Rule;
pub use event::{Answer, Code, Event, OrderId, Refused};
pub(crate) use event::{Command, Effects, Ticket};
pub use fact::{Fact, Fate, Outcome, Purpose, Work};
pub(crate) use state::Cell;
pub use view::{JobView, OrderView};

use crate::model::{Model, PlaceId};
use state::Job;

impl Cell {
    /// Takes one event, and starts everything that can then start.
    ///
    /// # Errors
    /// Why the event makes no sense now. Nothing has then changed.
    pub(crate) fn apply(&mut self, model: &Model, event: &Event) -> Result<Effects, Refused> {
        let effects = self.take(model, event)?;
        let mut turn = Turn { cell: self, model, effects };
        turn.dispatch();
        Ok(turn.effects)
    }

    /// Takes one event, and begins no move or operation; one that has begun may get its next
    /// command. Events that are known together are all taken before `Event::Wake` is applied, so
    /// that nothing starts which a later one forbids.
    ///
    /// # Errors
    /// As for [`Self::apply`].
    pub(crate) fn take(&mut self, model: &Model, event: &Event) -> Result<Effects, Refused> {
        let mut turn = Turn { cell: self, model, effects: Effects::default() };
        match *event {
            Event::Make { order, ref part, quantity, priority } => {
                turn.make(order, part, quantity, priority)?;
            }
            Event::Ship { order, code, ref part } => turn.ship(order, code, part.as_deref())?,
            Event::Pause { order } => turn.pause(order)?,
            Event::Continue { order } => turn.resume(order)?,
            Event::Cancel { order } => turn.cancel(order)?,
            Event::Service { ref place, in_service } => turn.service(place, in_service)?,
            Event::Resolve { code, answer } => turn.resolve(code, answer)?,
            Event::Reply { ticket, ref text } => turn.reply(ticket, Ok(text))?,
            Event::Explained { code, ref why } => turn.explain(code, why)?,
            Event::Lost { ticket, ref why } => turn.reply(ticket, Err(why))?,
            Event::Wake => {}
        }
        Ok(turn.effects)
    }
}

/// The handling of one event. A job that is being changed is out of `cell.jobs` meanwhile.
struct Turn<'a> {
    cell: &'a mut Cell,
    model: &'a Model,
    effects: Effects,
}

impl Turn<'_> {
    fn note(&mut self, fact: Fact) {
        self.effects.facts.push(fact);
    }

    fn keep(&mut self, job: Job) {
        self.cell.jobs.insert(job.code, job);
    }

    fn place_name(&self, place: PlaceId) -> String {
        self.model.places[place].name.clone()
    }

    fn take(&mut self, code: Code, place: PlaceId) {
        if !self.model.places[place].store {
            self.cell.rooms[place].push(code);
            self.note(Fact::Took { code, place: self.place_name(place) });
        }
    }

    fn free(&mut self, code: Code, place: PlaceId) {
        let room = &mut self.cell.rooms[place];
        let Some(position) = room.iter().position(|&it| it == code) else { return };
        room.remove(position);
        let drained = room.is_empty() && self.cell.closed.contains(&place);
        self.note(Fact::Freed { code, place: self.place_name(place) });
        if drained {
            self.note(Fact::Drained { place: self.place_name(place) });
        }
    }

    /// Gives back every place that a job has, but for `kept`.
    fn free_all(&mut self, code: Code, kept: Option<PlaceId>) {
        for place in (0..self.model.places.len()).filter(|&it| Some(it) != kept) {
            self.free(code, place);
        }
    }
}
