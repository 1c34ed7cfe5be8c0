//! The traces that timing diagrams have asked for. All diagrams share them.

use std::time::{Duration, Instant};

use super::playhead::Step;
use super::trace::{Change, Trace};

const MOST_TRACES: usize = 128;
/// How long a trace goes on after the last request for it.
const LINGER: Duration = Duration::from_secs(15);

#[derive(Default)]
pub(super) struct Traces {
    entries: Vec<Entry>,
    /// The last scan that they have seen.
    latest: Option<u64>,
}

struct Entry {
    trace: Trace,
    asked: Instant,
    past: Past,
}

/// What has become of the scans from before a trace was asked for.
#[derive(PartialEq, Eq)]
enum Past {
    Wanted,
    Replaying,
    Known,
}

/// Some traces, between two scans.
pub(crate) struct Window {
    pub(crate) from: u64,
    pub(crate) to: u64,
    /// The oldest scan that any of them knows, and the newest.
    pub(crate) first: u64,
    pub(crate) latest: u64,
    /// Whether some of their past is still to come.
    pub(crate) loading: bool,
    pub(crate) changes: Vec<Vec<Change>>,
}

impl Traces {
    /// The `scans` up to `to`, or up to the latest. A name that is new starts a trace.
    pub(super) fn window(
        &mut self,
        names: &[&str],
        scans: u64,
        to: Option<u64>,
    ) -> Result<Window, String> {
        let latest = self.latest.unwrap_or(0);
        let to = to.map_or(latest, |to| to.min(latest));
        let from = to.saturating_sub(scans.saturating_sub(1));
        let mut window =
            Window { from, to, first: latest, latest, loading: false, changes: Vec::new() };
        for name in names {
            let entry = self.entry(name)?;
            entry.asked = Instant::now();
            window.first = window.first.min(entry.trace.first().unwrap_or(latest));
            window.loading |= entry.past != Past::Known;
            window.changes.push(entry.trace.between(from, to));
        }
        Ok(window)
    }

    fn entry(&mut self, name: &str) -> Result<&mut Entry, String> {
        let known = self.entries.iter().position(|it| it.trace.name == name);
        let index = known.unwrap_or(self.entries.len());
        if known.is_none() && index < MOST_TRACES {
            let trace = Trace::new(name);
            self.entries.push(Entry { trace, asked: Instant::now(), past: Past::Wanted });
        }
        let full = || {
            format!(
                "{MOST_TRACES} tags are being traced, which is the most; close a timing diagram"
            )
        };
        self.entries.get_mut(index).ok_or_else(full)
    }

    /// Drops those that nobody asks for any more. Returns whether any are left.
    pub(super) fn tidy(&mut self) -> bool {
        self.entries.retain(|it| it.asked.elapsed() < LINGER);
        if self.entries.is_empty() {
            *self = Self::default();
        }
        !self.entries.is_empty()
    }

    pub(super) fn follow(&mut self, step: &Step<'_>) {
        self.latest = Some(step.player.number());
        self.entries.iter_mut().for_each(|it| it.trace.follow(step));
    }

    /// An empty trace for each whose past is wanted, with the scan before which it is to end.
    pub(super) fn wanted(&mut self) -> Vec<(Trace, u64)> {
        let wanted = self.entries.iter_mut().filter(|it| it.past == Past::Wanted);
        let take = |entry: &mut Entry| {
            let end = entry.trace.first()?;
            entry.past = Past::Replaying;
            Some((Trace::new(&entry.trace.name), end))
        };
        wanted.filter_map(take).collect()
    }

    /// Takes back one of [`wanted`](Self::wanted).
    pub(super) fn complete(&mut self, past: Trace, end: u64) {
        let ours = |it: &&mut Entry| it.past == Past::Replaying && it.trace.name == past.name;
        if let Some(entry) = self.entries.iter_mut().find(ours) {
            entry.past = Past::Known;
            // A trace that has dropped its first changes has no room for older ones.
            if entry.trace.first() == Some(end) {
                entry.trace.prepend(past);
            }
        }
    }
}
