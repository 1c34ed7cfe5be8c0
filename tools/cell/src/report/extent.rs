//! Which of the records a report needs, by their times alone. A clock may have been wrong for a
//! while, so the times need not rise.

use jiff::Timestamp;

use super::Period;

/// How far a record may be ahead of the reader's clock, and still not be from the future.
const SLACK_MS: i64 = 60_000;
/// A clock that is set back by less is not worth a warning.
const LEAST_STEP_MS: i64 = 1000;

/// Is told the time of every record, in the order in which they were written.
pub(super) struct Extent {
    period: Period,
    since_ms: i64,
    /// The first moment after the period.
    pub(super) end_ms: i64,
    earliest_ms: Option<i64>,
    last_ms: i64,
    seen: usize,
    /// How many records it takes to reach the last that is dated before the end.
    pub(super) needed: usize,
    /// The times on either side of the first step back that touches the period.
    step_back: Option<(i64, i64)>,
}

impl Extent {
    pub(super) fn new(period: Period, now_ms: i64) -> Self {
        let (since_ms, end_ms) = match period {
            Period::Simulated => (0, i64::MAX),
            Period::Between(since, until) => (
                since.map_or(i64::MIN, Timestamp::as_millisecond),
                until.map_or(now_ms.saturating_add(SLACK_MS), Timestamp::as_millisecond),
            ),
        };
        let (earliest_ms, last_ms, step_back) = (None, i64::MIN, None);
        Self { period, since_ms, end_ms, earliest_ms, last_ms, seen: 0, needed: 0, step_back }
    }

    pub(super) fn note(&mut self, time_ms: i64) {
        let before = std::mem::replace(&mut self.last_ms, time_ms);
        self.earliest_ms = Some(self.earliest_ms.map_or(time_ms, |it| it.min(time_ms)));
        self.seen += 1;
        if time_ms < self.end_ms {
            self.needed = self.seen;
        }
        let touches = [before, time_ms].iter().any(|it| (self.since_ms..self.end_ms).contains(it));
        if touches && before.saturating_sub(time_ms) >= LEAST_STEP_MS {
            self.step_back.get_or_insert((before, time_ms));
        }
    }

    pub(super) fn start_ms(&self) -> i64 {
        match self.period {
            Period::Simulated => 0,
            Period::Between(..) => self.since_ms.max(self.earliest_ms.unwrap_or(0)),
        }
    }

    /// A simulation has no date.
    pub(super) fn start(&self) -> Option<Timestamp> {
        let is_dated = matches!(self.period, Period::Between(..));
        Timestamp::from_millisecond(self.start_ms()).ok().filter(|_| is_dated)
    }

    /// Whether the records go on beyond an end that was asked for.
    pub(super) fn is_cut_short(&self) -> bool {
        matches!(self.period, Period::Between(_, Some(_))) && self.needed < self.seen
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        let step_back = self.step_back.map(|(from, to)| {
            format!(
                "the records' clock goes back from {} to {}; each record counts at its own time, \
                 so the figures around then may be wrong",
                date(from),
                date(to)
            )
        });
        let ahead = (self.needed < self.seen && !self.is_cut_short()).then(|| {
            format!(
                "the records end in the future, at {}; what is dated after now is left out, \
                 unless --until takes it in",
                date(self.last_ms)
            )
        });
        step_back.into_iter().chain(ahead).collect()
    }
}

fn date(time_ms: i64) -> String {
    let limit = if time_ms < 0 { Timestamp::MIN } else { Timestamp::MAX };
    let time = Timestamp::from_millisecond(time_ms).unwrap_or(limit);
    time.to_zoned_datetime(jiff::tz::TimeZone::system()).strftime("%Y-%m-%d %H:%M:%S").to_string()
}
