//! How orders and the operator's words reach the controller, whether or not it is running.

use rusqlite::{Transaction, TransactionBehavior};

use super::{Error, Records, now_ms};
use crate::dispatch::{Cell, Event, OrderId, Refused};
use crate::model::Model;

/// An event in the inbox.
#[derive(Clone, Debug)]
pub struct Letter {
    /// Its place in the inbox.
    pub serial: i64,
    /// What it says.
    pub event: Event,
}

impl Letter {
    /// The number of the order that it places, if it places one.
    pub fn new_order(&self) -> Option<OrderId> {
        new_order(&self.event)
    }
}

fn new_order(event: &Event) -> Option<OrderId> {
    match event {
        Event::Make { order, .. } | Event::Ship { order, .. } => Some(*order),
        _ => None,
    }
}

/// What the controller made of a letter.
pub type Verdict = Result<(), Refused>;

impl Records {
    /// Posts what `write` makes of the next free order number. With a model, it is first tried on
    /// a copy of the cell, behind the letters that already wait, and is not posted if refused.
    pub fn post(
        &self,
        model: Option<&Model>,
        write: impl FnOnce(OrderId) -> Event,
    ) -> Result<Result<Letter, Refused>, Error> {
        let turn = Transaction::new_unchecked(&self.connection, TransactionBehavior::Immediate)?;
        let last = "SELECT coalesce(max(new_order), 0) FROM inbox";
        let event =
            write(turn.query_row(last, [], |row| row.get::<_, i64>(0))?.cast_unsigned() + 1);
        if let Some(model) = model {
            let (cell, waiting) = (self.recall(model)?, self.waiting()?);
            if let Err(refused) = cell.and_then(|(cell, _)| rehearse(cell, model, &waiting, &event))
            {
                return Ok(Err(refused));
            }
        }
        turn.execute(
            "INSERT INTO inbox (time_ms, new_order, event) VALUES (?, ?, ?)",
            (now_ms(), new_order(&event).map(u64::cast_signed), serde_json::to_string(&event)?),
        )?;
        let serial = turn.last_insert_rowid();
        turn.commit()?;
        Ok(Ok(Letter { serial, event }))
    }

    /// The letters that the controller has not taken yet, oldest first.
    pub fn waiting(&self) -> Result<Vec<Letter>, Error> {
        let query = "SELECT serial, event FROM inbox WHERE verdict IS NULL ORDER BY serial";
        let rows = self.rows(query, [])?.into_iter();
        Ok(rows.map(|(serial, event)| Letter { serial, event }).collect())
    }

    /// `None` while the letter waits.
    pub fn verdict(&self, letter: &Letter) -> Result<Option<Verdict>, Error> {
        let query = "SELECT verdict FROM inbox WHERE serial = ?";
        let verdict: Option<String> =
            self.connection.query_row(query, [letter.serial], |row| row.get(0))?;
        Ok(verdict.map(|why| if why.is_empty() { Ok(()) } else { Err(Refused(why)) }))
    }
}

fn rehearse(mut cell: Cell, model: &Model, waiting: &[Letter], event: &Event) -> Verdict {
    for letter in waiting {
        // One that is refused changes nothing, here as in the controller.
        let _ = cell.take(model, &letter.event);
    }
    cell.take(model, event).map(drop)
}
