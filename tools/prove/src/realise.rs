//! Turns the model's witness into a run of the real logic.
//!
//! The model lets a timer expire whenever it likes, and knows nothing of `REAL` values. So the
//! waits are put back, and values are guessed. Only a replay says whether that worked.

use std::collections::BTreeSet;
use std::time::Instant;

use takt_ladder::{Kind, Memory, Program, Tag, Value};
use takt_reach::Witness;
use takt_runtime::internal::time_of;

use crate::encode::{Encoding, Timer};
use crate::replay::{Bare, Change, Machine, Run, Trial};

/// How many of the numbers in the logic's text are tried as values.
const MOST_GUESSES: usize = 60;

/// One way to fill in what the witness leaves open.
#[derive(Clone, Copy)]
struct Style {
    /// Wait for each timer that expires in the witness, and not for as long as the model did.
    by_timers: bool,
    /// Write also the values that do not matter, and write all again in every scan of a wait.
    insistent: bool,
}

pub(crate) struct Source<'a> {
    pub(crate) trial: &'a Trial<'a>,
    pub(crate) encoding: &'a Encoding,
    pub(crate) witness: &'a Witness,
    /// Those in the cone of the goal.
    pub(crate) timers: &'a [&'a Timer],
    /// Whether the model guesses at something that the goal depends on.
    pub(crate) approximate: bool,
}

impl Source<'_> {
    /// A run that meets the goal.
    pub(crate) fn realise(&self, bare: &mut Bare) -> Option<Run> {
        let mut first = None;
        for (by_timers, insistent) in [(true, false), (false, false), (true, true), (false, true)] {
            let run = self.build(bare.restart(), Style { by_timers, insistent });
            if by_timers {
                first.get_or_insert_with(|| run.clone());
            }
            if let Some(run) = self.trial.cut(bare, run) {
                return Some(run);
            }
        }
        self.guess(bare, &first.filter(|_| self.approximate)?)
    }

    fn build(&self, bare: &mut Bare, style: Style) -> Run {
        let mut run = Run::default();
        let mut held = Vec::new();
        for step in 0..self.witness.steps() {
            let wait = match step {
                0 => 0,
                _ if style.by_timers => self.until_expiry(bare.memory(), step),
                _ => self.encoding.model.wait(self.witness, step).saturating_sub(1),
            };
            for waited in 0..wait {
                if waited % 256 == 255 && Instant::now() > self.trial.deadline {
                    return run;
                }
                self.extend(&mut run, bare, &held);
            }
            held = self.encoding.values(self.witness, step, self.trial.tags, style.insistent);
            self.extend(&mut run, bare, &held);
            held.retain(|(tag, _)| style.insistent && self.encoding.is_free(*tag));
        }
        if style.by_timers {
            // The goal may be a timer's elapsed time, which expires nothing.
            let longest = self.timers.iter().map(|timer| self.remaining(timer, bare.memory()));
            run.scans = run.scans.saturating_add(longest.max().unwrap_or(0));
        }
        run
    }

    /// Adds a scan, and those of `values` that memory does not hold already. The logic may have
    /// changed a tag since it was last written.
    fn extend(&self, run: &mut Run, bare: &mut Bare, values: &[(usize, Value)]) {
        for (index, value) in values {
            let tag = &self.trial.tags[*index];
            if tag.read(bare.memory()) != *value && bare.write(tag, value).is_ok() {
                run.changes.push(Change { scan: run.scans, tag: *index, value: value.clone() });
            }
        }
        // The replay judges a fault.
        let _ = bare.scan();
        run.scans += 1;
    }

    /// How many scans must pass before the one in which the timers of `step` expire.
    fn until_expiry(&self, memory: &Memory, step: usize) -> u64 {
        let expire = self.timers.iter().filter(|timer| {
            let value = |step, signal| self.witness.value(step, signal);
            let (output, input) = timer.signals;
            // A change that comes with one of the input is a reset or a start.
            value(step, output) != value(step - 1, output)
                && value(step, input) == value(step - 1, input)
                && timer.output.read(memory) != Value::Bool(value(step, output))
        });
        expire.map(|timer| self.remaining(timer, memory)).max().unwrap_or(0).saturating_sub(1)
    }

    fn remaining(&self, timer: &Timer, memory: &Memory) -> u64 {
        let period = time_of(self.trial.project.program(), 1).unsigned_abs().max(1);
        match (timer.preset.read(memory), timer.elapsed.read(memory)) {
            (Value::Time(preset), Value::Time(elapsed)) => {
                preset.saturating_sub(elapsed).max(0).unsigned_abs().div_ceil(period)
            }
            _ => 0,
        }
    }

    /// Gives the inputs that the model could not choose a value near one that the logic mentions:
    /// each alone and all together, from the first scan or in the last.
    fn guess(&self, bare: &mut Bare, run: &Run) -> Option<Run> {
        let open = |(index, tag): &(usize, &Tag)| {
            self.encoding.is_free(*index) && !matches!(tag.kind(), Kind::Bool | Kind::Enumeration)
        };
        let tags: Vec<_> = self.trial.tags.iter().enumerate().filter(open).collect();
        let groups = tags.chunks(1).chain((tags.len() > 1).then_some(&tags[..]));
        let guesses = guesses(self.trial);
        let attempts = groups.flat_map(|group| guesses.iter().map(move |text| (group, text)));
        for (group, text) in attempts.take_while(|_| Instant::now() < self.trial.deadline) {
            for scan in BTreeSet::from([0, run.scans.saturating_sub(1)]) {
                let mut run = run.clone();
                for &(index, tag) in group {
                    let Ok(value) = tag.parse(text) else { continue };
                    run.changes.retain(|change| change.tag != index || change.scan < scan);
                    run.changes.push(Change { scan, tag: index, value });
                }
                run.changes.sort_by_key(|change| (change.scan, change.tag));
                if let Some(run) = self.trial.cut(bare, run) {
                    return Some(run);
                }
            }
        }
        None
    }
}

/// The numbers in the conditions and the logic, and their neighbours; then the quoted texts.
fn guesses(trial: &Trial<'_>) -> Vec<String> {
    let program: &Program = trial.project.program();
    let conditions = trial.goal.condition().into_iter().chain(trial.assumptions);
    let texts: Vec<_> =
        conditions.map(|it| it.text.as_str()).chain(program.files().map(|it| it.1)).collect();
    let words =
        texts.iter().flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '.'));
    let mut seen = BTreeSet::new();
    let words = words.filter(|word| word.starts_with(|c: char| c.is_ascii_digit()));
    let numbers = words.filter(|word| seen.insert(*word)).filter_map(|it| it.parse::<f64>().ok());
    let numbers = numbers.take(MOST_GUESSES).chain([0.0, 32_766.0, 1e9]);
    let near = numbers.flat_map(|it| [it, it + 1.0, it - 1.0, -it - 1.0]).map(|it| it.to_string());
    let quoted = texts
        .iter()
        .flat_map(|text| text.lines())
        .flat_map(|line| line.split('\'').skip(1).step_by(2).map(|text| format!("'{text}'")));
    near.chain(quoted.take(MOST_GUESSES)).collect()
}
