//! Latches alarms: each is on show from when it is raised until it has both cleared and been
//! acknowledged. The board has no clock and does no I/O.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::Severity;

/// A chattering contact must not flood the journal, so after this many raisings without an
/// acknowledgement only one a minute is news.
const TOLD_AT_ONCE: u64 = 10;
const THEN_EVERY_MS: u64 = 60_000;

/// An alarm that is active, or waits to be acknowledged, or both.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[non_exhaustive]
pub struct Alarm {
    /// Its name in `plc.toml`, or takt's own for it.
    pub name: String,
    /// Whether takt raised it about itself.
    pub system: bool,
    /// What the operator reads.
    pub text: String,
    /// How urgent it is.
    pub severity: Severity,
    /// Whether its cause is still there.
    pub active: bool,
    /// Whether somebody has acknowledged it.
    pub acknowledged: bool,
    /// When it came on show, in milliseconds since 1970.
    pub raised_ms: u64,
    /// How often it has been raised since then.
    pub count: u64,
}

#[derive(Default)]
pub(super) struct Board {
    pub(super) shown: Vec<Alarm>,
    told: HashMap<(String, bool), Told>,
}

/// When an alarm's raising was last news, and whether that was its latest.
#[derive(Default)]
struct Told {
    at_ms: u64,
    open: bool,
}

impl Board {
    fn find(&mut self, name: &str, system: bool) -> Option<&mut Alarm> {
        self.shown.iter_mut().find(|it| it.system == system && same(&it.name, name))
    }

    /// Returns whether it is news, to be logged. `alarm.raised_ms` is the time now.
    pub(super) fn raise(&mut self, alarm: Alarm) -> bool {
        let (key, now) = ((alarm.name.to_lowercase(), alarm.system), alarm.raised_ms);
        let count = match self.find(&alarm.name, alarm.system) {
            Some(shown) => {
                (shown.text, shown.severity) = (alarm.text, alarm.severity);
                if std::mem::replace(&mut shown.active, true) {
                    return false;
                }
                shown.count = shown.count.saturating_add(1);
                shown.count
            }
            None => {
                self.shown.push(alarm);
                1
            }
        };
        let told = self.told.entry(key).or_default();
        told.open = count <= TOLD_AT_ONCE || now.abs_diff(told.at_ms) >= THEN_EVERY_MS;
        if told.open {
            told.at_ms = now;
        }
        told.open
    }

    /// Returns whether it is news, as it is if the raising was.
    pub(super) fn clear(&mut self, name: &str, system: bool) -> bool {
        let cleared = self.find(name, system).is_some_and(|it| std::mem::take(&mut it.active));
        self.shown.retain(|alarm| alarm.active || !alarm.acknowledged);
        cleared && self.told.get(&(name.to_lowercase(), system)).is_some_and(|told| told.open)
    }

    /// Acknowledges those named, or all. Returns the ones that were waiting for it.
    pub(super) fn acknowledge(&mut self, names: Option<&[String]>) -> Result<Vec<Alarm>, String> {
        let shown = |name: &&String| self.shown.iter().any(|alarm| same(&alarm.name, name));
        if let Some(name) = names.into_iter().flatten().find(|name| !shown(name)) {
            return Err(format!("no alarm named `{}` is on show", name.escape_debug()));
        }
        let mut done = Vec::new();
        for alarm in self.shown.iter_mut().filter(|alarm| !alarm.acknowledged) {
            if names.is_none_or(|names| names.iter().any(|name| same(&alarm.name, name))) {
                alarm.acknowledged = true;
                done.push(alarm.clone());
            }
        }
        self.shown.retain(|alarm| alarm.active || !alarm.acknowledged);
        Ok(done)
    }
}

pub(super) fn same(first: &str, second: &str) -> bool {
    let lower = char::to_lowercase;
    first.chars().flat_map(lower).eq(second.chars().flat_map(lower))
}

#[cfg(test)]
mod tests {
    use super::{Alarm, Board, Severity};
    use crate::alarms::fresh;

    #[test]
    fn a_chattering_alarm_is_counted_in_full_but_is_news_only_once_a_minute() {
        let (mut board, mut news) = (Board::default(), Vec::new());
        for second in 0..140 {
            let alarm = fresh("Jam", false, String::new(), Severity::Info);
            let told = board.raise(Alarm { raised_ms: second * 1000, ..alarm });
            assert_eq!(board.clear("Jam", false), told);
            news.extend(told.then_some(second));
        }
        assert_eq!(news, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 69, 129]);
        assert_eq!((board.shown.len(), board.shown[0].count), (1, 140));
    }
}
