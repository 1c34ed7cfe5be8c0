//! Picks the root causes out of an explanation, and prunes the tree to the ways that lead to them.

use std::collections::HashSet;

use serde::Serialize;
use utoipa::ToSchema;

use super::why::Why;

/// How many root causes are listed, unless there are more forces, timers, latches and inputs.
const SHORT: usize = 5;

/// Something to go and look at.
#[derive(Serialize, ToSchema)]
pub(super) struct Root {
    /// In words, which may change from one release to the next.
    text: String,
    /// `forced`, `stopped`, `timer`, `latched`, `input`, `value`, `outside`, `command` or `logic`.
    kind: &'static str,
    tag: Option<String>,
    value: Option<String>,
    instance: Option<String>,
    rung: Option<usize>,
    title: Option<String>,
    /// The tags that lead here, from the one that was asked about to this one.
    chain: Vec<String>,
}

/// The least is the most telling.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Imposed,
    Timer,
    Latch,
    Input,
    /// From here on, a cause is mostly how things are when nobody has asked for anything.
    Request,
    /// A latch or a value that only waits for something else in the list.
    State,
}

struct Found {
    order: (usize, Rank),
    root: Root,
    /// The place of each step on the way among its siblings.
    path: Vec<usize>,
}

/// The root causes of `tree`, most telling first, and how many were left out. Unless `all` is
/// wanted, the list is short, and the tree loses what leads to none of it.
pub(super) fn pick(tree: &mut Why, all: bool) -> (Vec<Root>, usize) {
    let mut found = Vec::new();
    collect(tree, &mut Vec::new(), &mut Vec::new(), &mut found);
    found.sort_by_key(|it| (it.order, it.path.len()));
    let mut seen = HashSet::new();
    found.retain(|it| seen.insert((it.root.tag.clone(), it.root.value.clone())));
    let total = found.len();
    if !all {
        let is_telling = |it: &&Found| it.order < (0, Rank::Request);
        match found.iter().take_while(is_telling).count() {
            0 => {
                let nearest = found.first().map(|it| it.order.0);
                found.retain(|it| Some(it.order.0) == nearest);
                found.truncate(SHORT);
            }
            // A stopped machine with a force on may still need its start button.
            telling => {
                let direct = found.iter().take_while(|it| it.order < (0, Rank::State)).count();
                found.truncate(telling.max(direct.min(SHORT)));
            }
        }
        if !found.is_empty() {
            prune(tree, &found.iter().map(|it| &it.path[..]).collect::<Vec<_>>());
        }
    }
    let left_out = total - found.len();
    (found.into_iter().map(|it| it.root).collect(), left_out)
}

fn collect(step: &Why, chain: &mut Vec<String>, path: &mut Vec<usize>, found: &mut Vec<Found>) {
    let (length, first) = (chain.len(), found.len());
    chain.extend(step.tag.clone());
    for (at, next) in step.because.iter().enumerate() {
        path.push(at);
        collect(next, chain, path, found);
        path.pop();
    }
    let waits = found[first..]
        .iter()
        .any(|it| it.order < (step.detours, Rank::Request) && it.order.0 == step.detours);
    if let Some((kind, rank)) = classify(step, waits) {
        let root = Root {
            text: step.text.clone(),
            kind,
            tag: step.tag.clone(),
            value: step.value.clone(),
            instance: step.instance.clone(),
            rung: step.rung,
            title: step.title.clone(),
            chain: chain.clone(),
        };
        let detours = if rank == Rank::Imposed { 0 } else { step.detours };
        found.push(Found { order: (detours, rank), root, path: path.clone() });
    }
    chain.truncate(length);
}

/// `waits` says that a force, a timer, a latch or an input lies straight behind `step`.
fn classify(step: &Why, waits: bool) -> Option<(&'static str, Rank)> {
    Some(match (step.reason, step.truth) {
        ("forced" | "stopped", _) => (step.reason, Rank::Imposed),
        ("block", _) if step.is_timing => ("timer", Rank::Timer),
        ("input", _) => ("input", Rank::Input),
        ("outside" | "command", _) => (step.reason, Rank::Request),
        ("held", Some(true)) => ("latched", if waits { Rank::State } else { Rank::Latch }),
        ("held", None) => ("value", if waits { Rank::State } else { Rank::Request }),
        ("rung" | "held" | "block", _) if step.because.is_empty() => ("logic", Rank::Request),
        _ => return None,
    })
}

/// A step beside the ways stays, and says how many it hides.
fn prune(step: &mut Why, ways: &[&[usize]]) {
    if ways.iter().all(|way| way.is_empty()) {
        step.pruned = behind(step);
        step.because.clear();
    }
    for (at, next) in step.because.iter_mut().enumerate() {
        let onward: Vec<_> = ways.iter().filter_map(|way| way.strip_prefix(&[at])).collect();
        prune(next, &onward);
    }
}

fn behind(step: &Why) -> usize {
    step.because.iter().map(|next| 1 + behind(next)).sum()
}
