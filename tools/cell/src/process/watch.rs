//! Finds out why a reply is slow. A command for a held unit waits with no timeout, and the PLC says
//! nothing about that unless it is asked.

use std::io;
use std::time::{Duration, Instant};

use crate::dispatch::Ticket;
use crate::link::PATIENCE;

/// With no id, it costs the PLC no write to its disk.
pub(super) const QUESTION: &str = "!state";
const FIRST_PAUSE: Duration = Duration::from_secs(3);
/// Each question is a line in the PLC's log, so they get rarer while nothing changes.
const LONGEST_PAUSE: Duration = Duration::from_secs(12);

/// What is known of the units on one connection.
pub(super) struct Watch {
    /// The oldest command in flight.
    oldest: Option<Ticket>,
    /// When that changed, or the last question was asked or answered.
    since: Instant,
    pause: Duration,
    is_asking: bool,
    /// The last answer, unless a command has been sent or answered since.
    answer: Option<String>,
    held: Vec<String>,
    is_stuck: bool,
}

impl Watch {
    pub(super) fn new(now: Instant) -> Self {
        Self {
            oldest: None,
            since: now,
            pause: FIRST_PAUSE,
            is_asking: false,
            answer: None,
            held: Vec::new(),
            is_stuck: false,
        }
    }

    /// The units that were held at the last answer.
    pub(super) fn held(&self) -> &[String] {
        &self.held
    }

    /// Whether the commands in flight all wait for held units. It takes two answers to tell, since
    /// the reply to a command that has just ended may still be on its way.
    pub(super) fn is_stuck(&self) -> bool {
        self.is_stuck
    }

    /// Notes that the commands in flight may have changed.
    pub(super) fn stir(&mut self, oldest: Option<Ticket>, now: Instant) {
        (self.answer, self.is_stuck, self.pause) = (None, false, FIRST_PAUSE);
        let is_new = std::mem::replace(&mut self.oldest, oldest) != oldest;
        if is_new && !self.is_asking && self.held.is_empty() {
            self.since = now;
        }
    }

    /// Whether to send [`QUESTION`] now. It is an error if the last has had no answer for too long.
    pub(super) fn is_due(&mut self, now: Instant) -> io::Result<bool> {
        let waited = now.saturating_duration_since(self.since);
        if self.is_asking && waited > PATIENCE {
            return Err(io::Error::other("it does not answer"));
        }
        let matters = self.oldest.is_some() || !self.held.is_empty();
        let is_due = matters && !self.is_asking && waited >= self.pause;
        if is_due {
            (self.is_asking, self.since) = (true, now);
        }
        Ok(is_due)
    }

    /// Takes `line` if it is the answer, and then says whether the held units have changed.
    pub(super) fn hear(&mut self, line: &str, now: Instant) -> Option<bool> {
        let states = line.strip_prefix("OK").filter(|_| self.is_asking)?;
        let units = || states.split_whitespace().filter_map(|it| it.rsplit_once('='));
        let held = units().filter(|it| matches!(it.1, "held" | "holding"));
        let held: Vec<_> = held.map(|it| it.0.replace(char::is_control, " ")).collect();
        // `faulted` hides whether a command is running.
        let may_move = units().any(|it| matches!(it.1, "busy" | "holding" | "faulted"));
        let is_same = self.answer.replace(states.to_owned()).is_some_and(|it| it == states);
        self.is_stuck = is_same && !may_move && !held.is_empty();
        self.pause = if is_same { LONGEST_PAUSE.min(2 * self.pause) } else { FIRST_PAUSE };
        (self.is_asking, self.since) = (false, now);
        Some(std::mem::replace(&mut self.held, held) != self.held)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_is_stuck_once_a_unit_is_held_and_none_has_run_for_two_answers() {
        let mut now = Instant::now();
        let mut watch = Watch::new(now);
        watch.stir(Some(1), now);
        for (answer, held, is_stuck) in [
            ("OK a=idle b=idle", 0, false),
            ("OK a=idle b=idle", 0, false),
            ("OK a=held b=busy", 1, false),
            ("OK a=held b=busy", 1, false),
            ("OK a=held b=holding", 2, false),
            ("OK a=held b=holding", 2, false),
            ("OK a=held b=idle", 1, false),
            ("OK a=held b=idle", 1, true),
            ("OK a=busy b=idle", 0, false),
        ] {
            assert!(!watch.is_due(now).unwrap());
            now += LONGEST_PAUSE;
            assert!(watch.is_due(now).unwrap());
            assert_eq!(watch.hear("@id OK", now), None);
            watch.hear(answer, now).unwrap();
            assert_eq!((watch.held().len(), watch.is_stuck()), (held, is_stuck), "{answer}");
        }
    }

    #[test]
    fn only_a_slow_command_leads_to_a_question_and_silence_then_ends_the_connection() {
        let mut now = Instant::now();
        let mut watch = Watch::new(now);
        for oldest in [None, Some(1), Some(2), Some(3)] {
            now += PATIENCE;
            watch.stir(oldest, now);
            assert!(!watch.is_due(now + FIRST_PAUSE / 2).unwrap());
        }
        assert!(watch.is_due(now + FIRST_PAUSE).unwrap());
        assert!(!watch.is_due(now + PATIENCE).unwrap());
        assert!(watch.is_due(now + 2 * PATIENCE).is_err());
    }
}
