//! Drives the core in real time, between the records and a PLC.
//!
//! Nothing is sent until its id is committed, so the process may end at any moment. It needs no
//! orderly shutdown, and has none.

mod session;
mod watch;

use std::collections::BTreeMap;
use std::io;
use std::time::Instant;

use crate::dispatch::{Cell, Code, Command, Effects, Event, Fact, Refused};
use crate::link::Link;
use crate::model::Model;
use crate::records::{self, Change, Entry, Flight, Ids, Records, Seat, Verdict, now_ms};
use watch::Watch;

/// Why the controller cannot go on as it is.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The connection is lost. [`Controller::serve`] may be given a new one.
    #[error("{0}")]
    Link(#[from] io::Error),
    /// The controller must be dropped: it may know more than its records do.
    #[error("{0}")]
    Records(#[from] records::Error),
    /// The model does not fit the jobs under way.
    #[error("{0}")]
    Model(#[from] Refused),
}

/// What a controller tells whoever runs it.
pub enum News<'a> {
    /// The PLC has been asked what it remembers, and work goes on.
    Connected,
    /// The PLC is not the one that the records know, or has lost its state.
    Forgotten,
    /// The units that are held have changed, and are now these.
    Held(&'a [String]),
    /// This is now in the records.
    Fact(&'a Fact),
    /// A letter in the inbox was not taken.
    Refused(&'a Event, &'a Refused),
}

/// When [`Controller::serve`] returns, if nothing goes wrong.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Until {
    /// Never.
    Stopped,
    /// Once nothing more can happen without a person. Commands may still wait for held units.
    Idle,
    /// Once no command awaits its reply.
    Answered,
}

/// The one controller of a cell's records.
pub struct Controller<'a> {
    model: &'a Model,
    records: &'a Records,
    _seat: Seat,
    cell: Cell,
    ids: Ids,
    /// Starts each new id. It is random, so that no two runs share one, even on copied records.
    prefix: String,
    issued: u64,
    uncommitted: Change,
    /// Commands that wait for the next commit.
    unsent: Vec<Command>,
    /// By id, the jobs about whose failure the PLC has been asked on this connection.
    questions: BTreeMap<String, Code>,
    watch: Watch,
}

impl<'a> Controller<'a> {
    /// Takes up the records where the last controller left them.
    pub fn start(model: &'a Model, records: &'a Records) -> Result<Self, Error> {
        let seat = records.take_seat()?;
        let (cell, ids) = records.recall(model)??;
        records.set_trouble(Some("the cell controller is connecting to the PLC"))?;
        Ok(Self {
            model,
            records,
            _seat: seat,
            cell,
            ids,
            prefix: format!("cell-{:016x}", fastrand::u64(..) ^ now_ms().cast_unsigned()),
            issued: 0,
            uncommitted: Change::default(),
            unsent: Vec::new(),
            questions: BTreeMap::new(),
            watch: Watch::new(Instant::now()),
        })
    }

    /// Lets other processes see why the inbox is not being read.
    pub fn note_trouble(&self, trouble: &str) -> Result<(), records::Error> {
        self.records.set_trouble(Some(trouble))
    }

    fn new_id(&mut self) -> String {
        self.issued += 1;
        format!("{}-{}", self.prefix, self.issued)
    }

    /// Nothing new starts until [`Self::dispatch`].
    fn take(&mut self, event: &Event) -> Verdict {
        let effects = self.cell.take(self.model, event)?;
        if let Event::Reply { ticket, .. } | Event::Lost { ticket, .. } = event {
            self.ids.flights.remove(ticket);
        }
        self.stage(effects);
        Ok(())
    }

    /// Starts all that can start, now that everything known has been taken.
    fn dispatch(
        &mut self,
        link: &mut dyn Link,
        tell: &mut dyn FnMut(News<'_>),
    ) -> Result<(), Error> {
        let effects = self.cell.apply(self.model, &Event::Wake)?;
        self.stage(effects);
        self.watch.stir(self.ids.flights.keys().next().copied(), Instant::now());
        self.commit_and_send(link, tell)
    }

    fn stage(&mut self, effects: Effects) {
        let time_ms = now_ms();
        for command in effects.commands {
            let flight = Flight { id: self.new_id(), witness: self.ids.witness.clone() };
            self.ids.flights.insert(command.ticket, flight);
            self.unsent.push(command);
        }
        let entries = effects.facts.into_iter().map(|fact| Entry { time_ms, fact });
        self.uncommitted.entries.extend(entries);
    }

    /// The only way out for a command, and it leads through the disk.
    fn commit_and_send(
        &mut self,
        link: &mut dyn Link,
        tell: &mut dyn FnMut(News<'_>),
    ) -> Result<(), Error> {
        let change = std::mem::take(&mut self.uncommitted);
        self.records.commit(self.model, &self.cell, &self.ids, self.watch.held(), &change)?;
        let sent = std::mem::take(&mut self.unsent).iter().try_for_each(|command| {
            let id = &self.flight(command)?.id;
            Ok(link.send(&format!("@{id} {}", command.request))?)
        });
        change.entries.iter().for_each(|entry| tell(News::Fact(&entry.fact)));
        sent
    }

    fn flight(&self, command: &Command) -> Result<&Flight, records::Error> {
        let damaged = || records::Error::Damaged(format!("`{}` has no id", command.request));
        self.ids.flights.get(&command.ticket).ok_or_else(damaged)
    }
}
