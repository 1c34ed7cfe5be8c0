//! Runs orders through the controller's core under every ordering of the PLC's replies, looking
//! for a state in which work is left and nothing moves.

mod key;

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

pub use crate::dispatch::Rule;
use crate::dispatch::{Cell, Event, JobView, Outcome, Refused};
use crate::model::Model;
use key::key;

/// How to search.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// Less than [`Rule::Full`] shows what the admission rule prevents.
    pub rule: Rule,
    /// How many replies in one run may reject a part, or find gone a component that was in stock.
    pub scrap: u32,
    /// The most states to visit.
    pub limit: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { rule: Rule::Full, scrap: 1, limit: 500_000 }
    }
}

/// What a search found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Every ordering finishes every order.
    Finishes {
        /// How many different states there are.
        states: usize,
    },
    /// One ordering does not.
    Deadlock {
        /// A shortest run that gets there.
        trace: Vec<Exchange>,
        /// The jobs that are left.
        jobs: Vec<JobView>,
    },
    /// The limit was reached first.
    Unknown {
        /// How many states were visited.
        states: usize,
    },
}

/// A command and its reply.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exchange {
    /// The job's bar code.
    pub code: u64,
    /// What was sent.
    pub request: String,
    /// What came back.
    pub reply: String,
}

/// Searches from an empty cell that is given `orders`, each a part or task and a quantity.
///
/// # Errors
/// Why an order was refused.
pub fn verify(
    model: &Model,
    orders: &[(&str, u32)],
    options: &Options,
) -> Result<Verdict, Refused> {
    let mut cell = Cell::with_rule(model, options.rule);
    for (order, &(part, quantity)) in (1..).zip(orders) {
        cell.apply(model, &Event::Make { order, part: part.into(), quantity, priority: 0 })?;
    }
    let mut seen = FxHashSet::from_iter([key(&(cell.essence(), options.scrap))]);
    // For each state but the first: the entry of the one before, and what led from there.
    let mut trail: Vec<(Option<usize>, Exchange)> = Vec::new();
    let mut waiting = VecDeque::from([(cell, options.scrap, None)]);
    while let Some((cell, upsets, entry)) = waiting.pop_front() {
        let commands = cell.in_flight();
        if commands.is_empty() && !cell.is_idle() {
            let orders = cell.orders(model);
            if let Some(why) = orders.iter().find_map(|it| it.stalled.clone()) {
                return Err(Refused(why));
            }
            let entries = std::iter::successors(entry, |&it: &usize| trail[it].0);
            let mut trace: Vec<_> = entries.map(|it| trail[it].1.clone()).collect();
            trace.reverse();
            let jobs = orders.into_iter().flat_map(|it| it.jobs).collect();
            return Ok(Verdict::Deadlock { trace, jobs });
        }
        for command in commands {
            for (outcome, reply) in cell.replies(model, command.code) {
                let upset = outcome != Outcome::Good && !cell.is_asking(command.code);
                let Some(upsets) = upsets.checked_sub(upset.into()) else { continue };
                let mut next = cell.clone();
                next.apply(model, &Event::Reply { ticket: command.ticket, text: reply.clone() })?;
                if !seen.insert(key(&(next.essence(), upsets))) {
                    continue;
                } else if seen.len() > options.limit {
                    return Ok(Verdict::Unknown { states: options.limit });
                }
                waiting.push_back((next, upsets, Some(trail.len())));
                trail.push((
                    entry,
                    Exchange { code: command.code, request: command.request.clone(), reply },
                ));
            }
        }
    }
    Ok(Verdict::Finishes { states: seen.len() })
}
