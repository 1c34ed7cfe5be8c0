//! The bytes of one recorded scan. `docs/recorder.md` describes them.

use takt_ladder::Write;

use super::bytes::Reader;
use crate::scan::Mode;

/// The flags' place in a record, after its length.
pub(super) const FLAGS: usize = 4;
/// The record starts with all of memory, not with changes to it.
pub(super) const KEY: u8 = 1;
/// The scan's number and time are given, since they do not follow from those of the one before.
pub(super) const CLOCK: u8 = 2;
/// The forces and safe values are given, since they have changed.
pub(super) const PINS: u8 = 4;
const MODE_SHIFT: u8 = 3;
const LOGIC_SHIFT: u8 = 5;
/// Stands for "no scan" where a scan's number would be.
pub(super) const NONE: u64 = u64::MAX;

/// What became of the logic in one scan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Skipped,
    Finished,
    Faulted,
    /// The watchdog ended a loop. Where it did so depends on the machine, so the record has the result.
    Cut,
}

pub(super) fn flags(mode: Mode, outcome: Outcome) -> u8 {
    let mode = match mode {
        Mode::Run => 0,
        Mode::Stop => 1,
        Mode::Fault(_) => 2,
    };
    mode << MODE_SHIFT | (outcome as u8) << LOGIC_SHIFT
}

pub(super) fn mode(flags: u8) -> Option<&'static str> {
    ["run", "stop", "fault"].get(usize::from(flags >> MODE_SHIFT & 3)).copied()
}

pub(super) fn outcome(flags: u8) -> Option<Outcome> {
    use Outcome::{Cut, Faulted, Finished, Skipped};
    [Skipped, Finished, Faulted, Cut].get(usize::from(flags >> LOGIC_SHIFT)).copied()
}

/// When a scan ran.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Clock {
    pub(crate) number: u64,
    pub(crate) time: i64,
    /// The last scan in which the logic ran, which decides whether slower tasks are due.
    pub(crate) follows: Option<u64>,
}

impl Clock {
    pub(crate) fn next(self, period: i64) -> Self {
        let (number, time) = (self.number.wrapping_add(1), self.time.wrapping_add(period));
        Self { number, time, follows: Some(self.number) }
    }
}

/// One scan, as read back.
pub(crate) struct Record {
    /// What inputs, writes, forces and a restart did to memory before the logic ran.
    pub(crate) changes: Vec<Write>,
    pub(crate) clock: Option<Clock>,
    pub(crate) mode: &'static str,
    pub(crate) outcome: Outcome,
    /// With [`Outcome::Cut`], the words as the scan left them.
    pub(crate) result: Vec<Write>,
    /// What is applied after the logic, from this scan on.
    pub(crate) pins: Option<Vec<Write>>,
    /// Of the variables at the end of the scan.
    pub(crate) checksum: u32,
}

impl Record {
    /// Takes the next record of a program with this many `words` of memory.
    pub(crate) fn read(stream: &mut Reader<'_>, words: usize) -> Option<Self> {
        let mut from = Reader(stream.block()?);
        let flags = from.u8()?;
        let outcome = outcome(flags)?;
        let whole = |word, bits| Write { word, mask: u64::MAX, bits };
        let change = |from: &mut Reader<'_>| Some(whole(from.u32()?, from.u64()?));
        let changes = if flags & KEY != 0 {
            (0..words as u32).map(|word| Some(whole(word, from.u64()?))).collect::<Option<_>>()?
        } else {
            from.list(change)?
        };
        let clock = from.when(flags & CLOCK != 0, |from| {
            let (number, time, follows) = (from.u64()?, from.u64()? as i64, from.u64()?);
            Some(Clock { number, time, follows: (follows != NONE).then_some(follows) })
        })?;
        let result =
            from.when(outcome == Outcome::Cut, |from| from.list(change))?.unwrap_or_default();
        let pins = from.when(flags & PINS != 0, |from| {
            from.list(|from| {
                Some(Write { word: from.u32()?, mask: from.u64()?, bits: from.u64()? })
            })
        })?;
        let (mode, checksum) = (mode(flags)?, from.u32()?);
        from.0.is_empty().then_some(Self { changes, clock, mode, outcome, result, pins, checksum })
    }
}
