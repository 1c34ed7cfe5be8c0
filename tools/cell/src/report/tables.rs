//! The tables of a report. The names of their columns are what the CSV's readers rely on.

use std::time::Duration;

use super::Value::{Blank, Count, Decimal, Moment, Time};
use super::{Doing, Report, Sheet, Value};
use crate::dispatch::Purpose;

/// One of a report's tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Table {
    /// One row of totals.
    Summary,
    /// The orders that were open at some time in the period.
    Orders,
    /// Counts and throughput for each part and task.
    Parts,
    /// How often each operation ran, and how long it took.
    Operations,
    /// Utilisation.
    Places,
    /// Every command, with its time and its reply.
    Messages,
}

impl Report {
    /// One table.
    pub fn sheet(&self, table: Table) -> Sheet {
        match table {
            Table::Summary => self.summary(),
            Table::Orders => self.orders(),
            Table::Parts => self.parts(),
            Table::Operations => self.operations(),
            Table::Places => self.places(),
            Table::Messages => self.messages(),
        }
    }

    fn summary(&self) -> Sheet {
        let columns = ["time", "good", "scrap", "tasks", "good per hour", "interval", "failures"];
        let interval = match self.finished.as_slice() {
            [first, .., last] => mean(*last - *first, self.good() - 1),
            _ => Blank,
        };
        let failures = self.messages.iter().filter(|it| it.failed).count() as u64;
        let [good, scrap, tasks] = [self.good(), self.scrap(), self.tasks].map(Count);
        let rate = self.per_hour(self.good());
        sheet(
            "Summary",
            columns,
            [[Time(self.span), good, scrap, tasks, rate, interval, Count(failures)]],
        )
    }

    fn orders(&self) -> Sheet {
        let columns =
            ["order", "kind", "part", "quantity", "done", "scrap", "state", "taken", "closed"];
        let rows = self.orders.iter().map(|(&number, it)| {
            let kind = match it.purpose {
                Purpose::Make => "make",
                Purpose::Task => "task",
                Purpose::Ship => "ship",
            };
            [
                Count(number),
                Value::text(kind),
                part(&it.part),
                Count(it.quantity.into()),
                Count(it.made),
                Count(it.scrap),
                Value::text(it.state),
                self.when(it.taken),
                self.when(it.closed),
            ]
        });
        sheet("Orders", columns, rows)
    }

    fn parts(&self) -> Sheet {
        let columns =
            ["part", "started", "good", "scrap", "lost", "shipped", "good per hour", "lead time"];
        let rows = self.parts.iter().map(|(name, it)| {
            let [started, good, scrap, lost, shipped] =
                [it.started, it.good, it.scrap, it.lost, it.shipped].map(Count);
            let (rate, lead) = (self.per_hour(it.good), mean(it.lead, it.good));
            [part(name), started, good, scrap, lost, shipped, rate, lead]
        });
        sheet("Parts", columns, rows)
    }

    fn operations(&self) -> Sheet {
        let rows = self.operations.iter().map(|(name, it)| {
            let runs = it.times.len() as u64;
            let longest = it.times.iter().max().copied().map_or(Blank, Time);
            let mean = mean(it.times.iter().sum(), runs);
            [Value::text(name), Count(runs), Count(it.scrap), mean, longest]
        });
        sheet("Operations", ["operation", "runs", "scrap", "mean", "longest"], rows)
    }

    fn places(&self) -> Sheet {
        let columns = ["place", "capacity", "most", "working %", "moving %", "waiting %", "free %"];
        let rows = self.places.iter().map(|it| {
            let room = self.span.as_secs_f64() * it.capacity.unwrap_or(0).max(it.most) as f64;
            let share =
                |seconds: f64| if room > 0.0 { Decimal(100.0 * seconds / room) } else { Blank };
            let [working, moving, waiting] =
                [Doing::Operation, Doing::Move, Doing::Waiting].map(|doing| {
                    let bars = it.bars.iter().filter(|bar| bar.doing == doing);
                    bars.map(|bar| bar.to - bar.from).sum::<Duration>().as_secs_f64()
                });
            [
                Value::text(&it.name),
                it.capacity.map_or(Blank, |capacity| Count(capacity as u64)),
                Count(it.most as u64),
                share(working),
                share(moving),
                share(waiting),
                share((room - working - moving - waiting).max(0.0)),
            ]
        });
        sheet("Places", columns, rows)
    }

    fn messages(&self) -> Sheet {
        let rows = self.messages.iter().map(|it| {
            let took = it.answered.map_or(Blank, |answered| Time(answered - it.sent));
            let note = match &it.why {
                Some(why) => Value::text(format!("failed: {why}")),
                None if it.failed => Value::text("failed"),
                None => Blank,
            };
            let (request, reply) = (Value::text(&it.request), Value::text(&it.reply));
            [self.when(Some(it.sent)), took, Count(it.code), request, reply, note]
        });
        sheet("Messages", ["sent", "took", "bar code", "request", "reply", "note"], rows)
    }

    /// The time of day, if the report has one.
    fn when(&self, time: Option<Duration>) -> Value {
        time.map_or(Blank, |time| self.moment(time).map_or(Time(time), Moment))
    }

    fn per_hour(&self, count: u64) -> Value {
        let hours = self.span.as_secs_f64() / 3600.0;
        if hours > 0.0 { Decimal(count as f64 / hours) } else { Blank }
    }
}

/// The store may ship a part that is older than the records.
fn part(name: &str) -> Value {
    Value::text(if name.is_empty() { "(unknown)" } else { name })
}

fn mean(total: Duration, count: u64) -> Value {
    u32::try_from(count).ok().and_then(|count| total.checked_div(count)).map_or(Blank, Time)
}

fn sheet<const N: usize>(
    title: &'static str,
    columns: [&'static str; N],
    rows: impl IntoIterator<Item = [Value; N]>,
) -> Sheet {
    Sheet { title, columns: columns.into(), rows: rows.into_iter().map(Vec::from).collect() }
}
