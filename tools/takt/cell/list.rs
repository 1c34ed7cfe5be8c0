//! `takt cell list` and `takt cell history`, which only read the records.

use std::collections::BTreeSet;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use takt_cell::dispatch::{Code, Fact, OrderView, Purpose};
use takt_cell::records::{Entry, describe, describe_event, describe_hold};

use super::Where;
use crate::failure::{Result, count, note, print};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    cell: Where,
    /// First print when each order was placed, paused, continued and ended
    #[arg(long)]
    all: bool,
}

#[derive(clap::Args)]
pub(super) struct History {
    #[command(flatten)]
    cell: Where,
    /// The part's bar code
    code: Code,
}

pub(super) fn main(args: &Args) -> Result {
    let (records, unusable) = (args.cell.open()?, |why| args.cell.unusable(why));
    if args.all {
        timed(&records.of_orders().map_err(unusable)?)?;
    }
    // In this order, an order that is just being taken shows twice rather than not at all.
    let waiting = records.waiting().map_err(unusable)?;
    let overview = records.overview().map_err(unusable)?;
    let mut lines = Vec::new();
    for order in &overview.orders {
        lines.push(heading(order));
        lines.extend(order.jobs.iter().map(|job| {
            let mark = if job.needs_operator { '!' } else { ' ' };
            let part = if job.part.is_empty() { "a part" } else { &job.part };
            let progress = match job.operations {
                0 => String::new(),
                all => format!(", {} of {} done", job.done, count(all, "operation")),
            };
            format!("{mark} job {}: {} at {}{progress}: {}", job.code, part, job.place, job.status)
        }));
    }
    if lines.is_empty() {
        lines.push("no order is open".into());
    }
    lines.extend(overview.out_of_service.iter().map(|(place, loads)| match loads {
        0 => format!("{place} is out of service, and drained"),
        _ => format!("{place} is out of service, and still has {}", count(*loads, "load")),
    }));
    let trouble = records.trouble().map_err(unusable)?;
    // With no controller at work, that may have changed.
    let when = if trouble.is_some() { "when the PLC was last asked: " } else { "" };
    lines.extend(overview.held.iter().map(|unit| format!("! {when}{}", describe_hold(unit))));
    lines.extend(waiting.iter().map(|it| format!("in the inbox: {}", describe_event(&it.event))));
    lines.iter().try_for_each(|line| print(line.replace(char::is_control, " ")))?;
    trouble.into_iter().for_each(note);
    Ok(())
}

pub(super) fn heading(view: &OrderView) -> String {
    let OrderView { order, part, quantity, made, scrapped, priority, .. } = view;
    let what = match view.purpose {
        Purpose::Ship => format!("ship {part}").trim_end().to_owned(),
        _ => format!("{part}, {made} of {quantity} done"),
    };
    let priority = if *priority == 0 { String::new() } else { format!(", priority {priority}") };
    let scrap = if *scrapped == 0 { String::new() } else { format!(", {scrapped} scrapped") };
    let stalled = view.stalled.as_ref().map(|why| format!("; {why}")).unwrap_or_default();
    let state = match () {
        () if view.cancelled => ", cancelled",
        () if view.paused => ", paused",
        () => "",
    };
    format!("order {order}: {what}{scrap}{priority}{state}{stalled}")
}

pub(super) fn history(args: &History) -> Result {
    let records = args.cell.open()?;
    let (mut entries, mut wanted, mut seen) = (Vec::new(), vec![args.code], BTreeSet::new());
    while let Some(code) = wanted.pop() {
        if seen.insert(code) {
            let own = records.history(code).map_err(|why| args.cell.unusable(why))?;
            wanted.extend(own.iter().filter_map(|entry| match entry.fact {
                Fact::Used { component, .. } => component,
                _ => None,
            }));
            // A component's use is already there, among the facts of the part that used it.
            let is_new = |entry: &Entry| match entry.fact {
                Fact::Used { component, .. } => code == args.code || component != Some(code),
                _ => true,
            };
            entries.extend(own.into_iter().filter(is_new));
        }
    }
    if entries.is_empty() {
        return Err(format!("the records have no bar code {}", args.code).into());
    }
    entries.retain(|it| !matches!(it.fact, Fact::Took { .. } | Fact::Freed { .. }));
    entries.sort_by_key(|entry| entry.time_ms);
    timed(&entries)
}

fn timed(entries: &[Entry]) -> Result {
    let zone = TimeZone::system();
    entries.iter().try_for_each(|Entry { time_ms, fact }| {
        let time = Timestamp::from_millisecond(*time_ms).unwrap_or(Timestamp::MAX);
        let time = time.to_zoned_datetime(zone.clone());
        print(format_args!("{} {}", time.strftime("%Y-%m-%d %H:%M:%S%.3f"), describe(fact)))
    })
}
