//! Makes a run as short and plain as it can be while it still meets its goal.

use takt_ladder::Value;

use crate::replay::{Bare, Run, Trial};

/// How many scans the attempts may take between them, beyond a few times the run's own.
const BUDGET: u64 = 2_000_000;

struct Shortener<'a> {
    trial: &'a Trial<'a>,
    bare: &'a mut Bare,
    limit: u64,
    best: Run,
}

pub(crate) fn shorten(trial: &Trial<'_>, bare: &mut Bare, run: Run) -> Run {
    let limit = bare.spent + BUDGET + 4 * run.scans;
    let mut it = Shortener { trial, limit, bare, best: run };
    loop {
        let before = it.best.clone();
        it.close_gaps();
        it.drop_changes();
        it.lower_numbers();
        if it.best == before {
            return it.best;
        }
    }
}

impl Shortener<'_> {
    /// Keeps the edit if the run still meets its goal.
    fn attempt(&mut self, edit: impl FnOnce(&mut Run)) -> bool {
        if self.bare.spent > self.limit || std::time::Instant::now() > self.trial.deadline {
            return false;
        }
        let mut run = self.best.clone();
        edit(&mut run);
        self.trial.cut(self.bare, run).map(|run| self.best = run).is_some()
    }

    /// Tries large groups first, since most changes in a solver's run are of no account.
    fn drop_changes(&mut self) {
        let mut size = self.best.changes.len().next_power_of_two();
        while size > 0 {
            let mut start = 0;
            while start < self.best.changes.len() {
                let end = self.best.changes.len().min(start + size);
                if !self.attempt(|run| drop(run.changes.drain(start..end))) {
                    start = end;
                }
            }
            size /= 2;
        }
    }

    /// Brings each change, and all after it, as far forward as it can go. Changes in different
    /// scans stay so.
    fn close_gaps(&mut self) {
        let mut index = 0;
        while index < self.best.changes.len() {
            let earliest = index.checked_sub(1).map_or(0, |it| self.best.changes[it].scan + 1);
            let room =
                |run: &Run| run.changes.get(index).map_or(0, |it| it.scan.saturating_sub(earliest));
            let mut step = room(&self.best);
            while step > 0 {
                let moved = self.attempt(|run| {
                    run.changes[index..].iter_mut().for_each(|change| change.scan -= step);
                    run.scans -= step;
                });
                step = room(&self.best).min(if moved { step } else { step / 2 });
            }
            index += 1;
        }
    }

    /// Brings numbers towards zero, and times towards it in whole milliseconds. Halving finds the
    /// threshold of a comparison.
    fn lower_numbers(&mut self) {
        const MILLISECOND: i128 = 1_000_000;
        for index in 0..self.best.changes.len() {
            let (mut works, value): (i128, fn(i128) -> Value) =
                match self.best.changes.get(index).map(|it| &it.value) {
                    Some(&Value::Integer(number)) => (number, Value::Integer),
                    Some(&Value::Time(time)) => {
                        (i128::from(time) / MILLISECOND + i128::from(time.signum()), |number| {
                            Value::Time((number * MILLISECOND) as i64)
                        })
                    }
                    _ => continue,
                };
            let mut fails = -works.signum();
            while (works - fails).abs() > 1 && index < self.best.changes.len() {
                let middle = fails + (works - fails) / 2;
                match self.attempt(|run| run.changes[index].value = value(middle)) {
                    true => works = middle,
                    false => fails = middle,
                }
            }
        }
    }
}
