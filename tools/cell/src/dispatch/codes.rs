//! Gives out bar codes, none of them twice, however `codes` is edited.

use std::ops::RangeInclusive;

use super::{Cell, Code};
use crate::model::Model;

/// What to do when they run out.
pub(super) const ADVICE: &str = "change `codes` in cell.toml to take in numbers that have not \
    been given out, and restart the controller";

impl Cell {
    /// The stretches of `codes` that have not been given out, in the order in which they will be.
    fn unused_codes(&self, model: &Model) -> impl Iterator<Item = RangeInclusive<Code>> {
        let (least, most) = (*model.codes.start(), *model.codes.end());
        let all = [(self.next_code, most)].into_iter().chain(self.skipped_codes.iter().copied());
        all.map(move |(first, last)| first.max(least)..=last.min(most)).filter(|it| !it.is_empty())
    }

    pub(super) fn codes_left(&self, model: &Model) -> u64 {
        self.unused_codes(model).map(|it| it.end() - it.start() + 1).sum()
    }

    /// Passes over, for good, the bar code of a stored part that is being shipped.
    pub(super) fn take_code(&mut self, model: &Model) -> Option<Code> {
        let code = self.unused_codes(model).flatten().find(|it| !self.jobs.contains_key(it))?;
        let below = model.codes.start().saturating_sub(1);
        let skipped = &mut self.skipped_codes;
        match skipped.iter().position(|&(first, last)| (first..=last).contains(&code)) {
            Some(at) => {
                let (first, last) = skipped[at];
                skipped.splice(at..=at, [(first, below), (code + 1, last)]);
            }
            None => {
                skipped.push((self.next_code, below));
                self.next_code = code + 1;
            }
        }
        skipped.retain(|(first, last)| first <= last);
        Some(code)
    }
}
