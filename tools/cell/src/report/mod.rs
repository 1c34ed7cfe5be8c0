//! What a cell did over a stretch of time, worked out from its records alone.

mod extent;
mod gantt;
mod gather;
mod page;
mod sheet;
mod tables;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::time::Duration;

use jiff::Timestamp;

use crate::dispatch::{Code, OrderId, Purpose};
use crate::model::Model;
use crate::records::{self, Entry, Records, now_ms};
use extent::Extent;
use gather::Gatherer;
pub use sheet::{Sheet, Value, clock};
pub use tables::Table;

const INCOMPLETE: &str = "incomplete";

/// The time that a report covers.
#[derive(Clone, Copy, Debug)]
pub enum Period {
    /// All of a simulation, whose records count from zero.
    Simulated,
    /// From the first record to the last, or as much of that as lies within these bounds. With no
    /// end, it stops short of the future.
    Between(Option<Timestamp>, Option<Timestamp>),
}

/// The figures. Every time in it counts from its start.
#[derive(Debug, Default)]
pub struct Report {
    cell: String,
    /// A simulation has no date.
    start: Option<Timestamp>,
    /// How long it covers.
    pub span: Duration,
    /// The commands, in the order in which they were sent.
    pub messages: Vec<Message>,
    /// Reasons to doubt the figures.
    pub warnings: Vec<String>,
    orders: BTreeMap<OrderId, Order>,
    parts: BTreeMap<String, Part>,
    operations: BTreeMap<String, Operation>,
    places: Vec<Place>,
    finished: Vec<Duration>,
    tasks: u64,
}

/// A command and its reply.
#[derive(Debug)]
pub struct Message {
    /// When it was sent.
    pub sent: Duration,
    /// When the reply came, if it has.
    pub answered: Option<Duration>,
    /// What was sent.
    pub request: String,
    /// Empty until it has come.
    pub reply: String,
    /// The bar code of its job.
    pub code: Code,
    failed: bool,
    /// The PLC's reason for the failure.
    why: Option<String>,
}

#[derive(Debug)]
struct Order {
    part: String,
    purpose: Purpose,
    quantity: u32,
    made: u64,
    scrap: u64,
    state: &'static str,
    /// None if that was before the report's start.
    taken: Option<Duration>,
    closed: Option<Duration>,
}

#[derive(Debug, Default)]
struct Part {
    started: u64,
    good: u64,
    scrap: u64,
    lost: u64,
    shipped: u64,
    /// From first move to finish, summed over the good ones.
    lead: Duration,
}

#[derive(Debug, Default)]
struct Operation {
    times: Vec<Duration>,
    scrap: u64,
}

#[derive(Debug, Default)]
struct Place {
    name: String,
    /// None for a store, or a place that the model no longer has.
    capacity: Option<usize>,
    most: usize,
    /// In order of start.
    bars: Vec<Bar>,
}

/// A stretch of time in which one job had a place for one purpose.
#[derive(Debug)]
struct Bar {
    from: Duration,
    to: Duration,
    doing: Doing,
    name: String,
    job: Code,
    load: String,
    flaw: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Doing {
    Operation,
    Move,
    Waiting,
}

fn places(model: &Model) -> Vec<(&str, usize)> {
    model.places.iter().filter(|it| !it.store).map(|it| (it.name.as_str(), it.capacity)).collect()
}

impl Report {
    fn gather(cell: &str, places: &[(&str, usize)], entries: &[Entry], period: Period) -> Self {
        let mut extent = Extent::new(period, now_ms());
        entries.iter().for_each(|it| extent.note(it.time_ms));
        let needed = extent.needed;
        let mut gatherer = Gatherer::new(cell, places, extent);
        entries.iter().take(needed).for_each(|it| gatherer.add(it));
        gatherer.finish()
    }

    /// The report on all of a simulation of the cell named `cell`.
    pub(crate) fn simulated(cell: &str, model: &Model, entries: &[Entry]) -> Self {
        Self::gather(cell, &places(model), entries, Period::Simulated)
    }

    /// The report on the records of the cell named `cell`. Its memory grows only with the period.
    pub fn read(
        cell: &str,
        model: &Model,
        records: &Records,
        period: Period,
    ) -> Result<Self, records::Error> {
        let mut extent = Extent::new(period, now_ms());
        records.each_time(|time_ms| extent.note(time_ms))?;
        let needed = extent.needed;
        let mut gatherer = Gatherer::new(cell, &places(model), extent);
        records.each_entry(needed, |entry| gatherer.add(&entry))?;
        Ok(gatherer.finish())
    }

    /// When each good part reached the finished store.
    pub fn finished(&self) -> &[Duration] {
        &self.finished
    }

    /// How many good parts were made, components among them.
    pub fn good(&self) -> u64 {
        self.finished.len() as u64
    }

    /// How many parts were scrapped.
    pub fn scrap(&self) -> u64 {
        self.parts.values().map(|it| it.scrap).sum()
    }

    /// The orders that ended with less than was asked for, although nobody cancelled them.
    pub(crate) fn incomplete(&self) -> impl Iterator<Item = OrderId> {
        self.orders.iter().filter(|(_, it)| it.state == INCOMPLETE).map(|(number, _)| *number)
    }

    /// The whole report as a page that needs no other file.
    pub fn html(&self) -> String {
        let mut html = String::new();
        // Writing to a string cannot fail.
        let _ = page::write(self, &mut html);
        html
    }

    /// The time that it covers, in words.
    pub fn period(&self) -> String {
        match (self.moment(Duration::ZERO), self.moment(self.span)) {
            (Some(_), _) if self.span.is_zero() && self.orders.is_empty() => {
                "nothing is recorded for this time".to_owned()
            }
            (Some(from), Some(to)) => {
                let [from, to] = [from, to].map(|it| it.strftime("%Y-%m-%d %H:%M:%S").to_string());
                format!("{from} to {to}")
            }
            _ => "simulated, in virtual time".to_owned(),
        }
    }

    fn moment(&self, time: Duration) -> Option<jiff::ZonedDateTime> {
        let time = self.start?.checked_add(time).ok()?;
        Some(time.to_zoned_datetime(jiff::tz::TimeZone::system()))
    }
}
