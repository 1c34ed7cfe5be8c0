//! The time of the logic alone, beside the same in C.

use takt_ladder::Engine;

use super::row::{Row, Target, Unit};
use crate::Result;
use crate::scan::{Plan, Subject};

pub(super) fn rows(rounds: u32) -> Result<Vec<Row>> {
    let target = Target::AtMost(1.0, 0.7);
    let subjects = [
        ("Logic, 1,000 rungs / C", Subject::Rungs { rungs: 1000, seed: 1 }, 20_000, target),
        ("Logic, 10,000 rungs / C", Subject::Rungs { rungs: 10_000, seed: 1 }, 4000, target),
        ("Logic, Structured Text with loops / C", Subject::Loops, 10_000, Target::None),
    ];
    let row = |(measure, subject, scans, target): (_, Subject, _, _)| {
        // Its rounds are short, so there is time for more of them.
        let report = subject.compare(Plan { engine: Engine::Native, rounds: 3 * rounds, scans })?;
        let seconds = report.rounds.iter().map(|(takt, c)| (takt / 1e9, c / 1e9));
        Ok(Row::ratio(measure, Unit::Seconds, seconds, target))
    };
    subjects.into_iter().map(row).collect()
}
