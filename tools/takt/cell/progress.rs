//! `--wait`: follows an order to its end.

use std::io::{self, IsTerminal};
use std::thread;
use std::time::Duration;

use takt_cell::dispatch::{Fact, Fate, OrderId, OrderView};
use takt_cell::records::{self, Entry, Letter, Records};

use super::Where;
use super::list::heading;
use crate::failure::{Result, note, print};

const POLL: Duration = Duration::from_millis(200);
const BAR: usize = 20;

pub(super) fn follow(cell: &Where, records: &Records, letter: &Letter, order: OrderId) -> Result {
    let unusable = |why| cell.unusable(why);
    let (mut shown, mut open) = (Vec::new(), false);
    loop {
        // The verdict is read first: it is committed together with the order.
        let verdict = records.verdict(letter).map_err(unusable)?;
        let taken = verdict.transpose().map_err(|why| format!("order {order}: {why}"))?.is_some();
        let overview = records.overview().map_err(unusable)?;
        let view = overview.orders.iter().find(|it| it.order == order);
        if taken && view.is_none() {
            return conclude(order, &records.of_order(order).map_err(unusable)?);
        }
        open |= view.is_some();
        let lines = standing(records, view, &overview.held).map_err(unusable)?;
        // Until it is taken, there is nothing to add to what was said when it was posted.
        lines.iter().filter(|line| open && !shown.contains(*line)).for_each(note);
        shown = lines;
        thread::sleep(POLL);
    }
}

/// How far the order has got, and whatever holds it up.
fn standing(
    records: &Records,
    view: Option<&OrderView>,
    held: &[String],
) -> Result<Vec<String>, records::Error> {
    let mut lines: Vec<_> = records.trouble()?.into_iter().collect();
    let Some(view) = view else { return Ok(lines) };
    if lines.is_empty() {
        lines.extend(held.iter().map(|unit| records::describe_hold(unit)));
    }
    let left = time_left(view, &records.of_order(view.order)?);
    let left = left.map(|left| format!(", about {} to go", roughly(left))).unwrap_or_default();
    let bar = if io::stderr().is_terminal() { bar(view) } else { String::new() };
    lines.push(format!("{bar}{}{left}", heading(view)));
    let stopped = view.jobs.iter().filter(|job| job.needs_operator);
    lines.extend(stopped.map(|job| format!("job {}: {}", job.code, job.status)));
    Ok(lines.iter().map(|line| line.replace(char::is_control, " ")).collect())
}

fn bar(view: &OrderView) -> String {
    let full = u64::from(view.made) * BAR as u64 / u64::from(view.quantity.max(1));
    format!("[{:<BAR$}] ", "#".repeat(BAR.min(full as usize)))
}

/// By the pace at which the parts have come out. The first also had to fill the cell, so it takes two.
fn time_left(view: &OrderView, entries: &[Entry]) -> Option<Duration> {
    let ends = entries.iter().filter_map(|entry| match &entry.fact {
        Fact::Left { part, fate: Fate::Finished | Fate::Done, .. } if *part == view.part => {
            Some(entry.time_ms)
        }
        _ => None,
    });
    let ends: Vec<_> = ends.collect();
    let span = Duration::from_millis(ends.last()?.checked_sub(*ends.first()?)?.try_into().ok()?);
    let pace = span.checked_div((ends.len() - 1).try_into().ok()?)?;
    pace.checked_mul(view.quantity.saturating_sub(view.made)).filter(|_| !view.paused)
}

fn roughly(time: Duration) -> String {
    match time.as_secs() + 1 {
        seconds @ ..120 => format!("{seconds} s"),
        seconds @ ..7200 => format!("{} min", (seconds + 30) / 60),
        seconds => format!("{:.1} h", seconds as f64 / 3600.0),
    }
}

/// Prints what became of each job that was not for a component.
fn conclude(order: OrderId, entries: &[Entry]) -> Result {
    let mut components = std::collections::HashSet::new();
    for Entry { fact, .. } in entries {
        match fact {
            Fact::Opened { code, parent: Some(_), .. } => _ = components.insert(code),
            Fact::Left { code, .. } if !components.contains(code) => {
                print(records::describe(fact))?;
            }
            Fact::LeftBehind { .. } => print(records::describe(fact))?,
            Fact::Closed { complete: true, .. } => return print(records::describe(fact)),
            Fact::Closed { .. } => return Err(records::describe(fact).into()),
            _ => {}
        }
    }
    Err(format!("the records do not say how order {order} ended").into())
}

#[cfg(test)]
mod tests {
    use takt_cell::dispatch::Purpose;

    use super::*;

    #[test]
    fn the_time_left_goes_by_the_pace_of_good_parts_of_the_ordered_kind() {
        let left = |seconds: i64, part: &str, fate| Entry {
            time_ms: seconds * 1000,
            fact: Fact::Left { code: 1, order: 1, part: part.into(), fate },
        };
        let entries = [
            left(100, "gear", Fate::Finished),
            left(110, "gear", Fate::Scrapped),
            left(120, "shaft", Fate::Finished),
            left(130, "gear", Fate::Finished),
        ];
        let view = OrderView {
            order: 1,
            purpose: Purpose::Make,
            part: "gear".into(),
            quantity: 10,
            made: 2,
            scrapped: 1,
            stalled: None,
            priority: 0,
            paused: false,
            cancelled: false,
            jobs: Vec::new(),
        };
        assert_eq!(time_left(&view, &entries[..3]), None);
        assert_eq!(time_left(&view, &entries).map(roughly).unwrap(), "4 min");
        assert_eq!(bar(&view), "[####                ] ");
    }
}
