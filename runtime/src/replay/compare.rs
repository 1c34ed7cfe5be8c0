//! Runs changed logic beside a replay, on the same inputs, until a tag differs.
//!
//! Tags are paired by name. Whatever changed one from outside the recorded logic changes its partner.

use takt_ladder::{Engine, Executor, Memory, Program, Retained, Tag, Value};

use super::player::run;
use super::{Recording, ReplayedScan};
use crate::recorder::record::Outcome;

/// What came of [`Recording::compare`].
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Comparison {
    /// How many scans were the same.
    pub same: u64,
    /// The first that was not.
    pub difference: Option<Difference>,
}

/// A scan in which changed logic does something else.
#[derive(Debug)]
#[non_exhaustive]
pub struct Difference {
    /// The scan's number.
    pub scan: u64,
    /// The time that its timers read.
    pub time: std::time::Duration,
    /// Each tag that differs, with its recorded value and then the changed logic's.
    pub tags: Vec<(String, Value, Value)>,
    /// The recorded logic's fault in this scan, and the changed logic's.
    pub faults: [Option<String>; 2],
}

impl Recording {
    /// Gives `changed` the state at the start and then the inputs of each scan, and compares the
    /// tags that both programs have: those in `only`, or all if it is empty.
    ///
    /// # Errors
    /// The recording does not replay, or the two programs cannot be compared.
    pub fn compare(
        &self,
        changed: &Program,
        only: &[&str],
        engine: Engine,
    ) -> Result<Comparison, String> {
        let (mut replay, mut comparison) = (self.replay(engine), Comparison::default());
        let mut executor = Executor::new(changed, engine);
        let mut twin: Option<Twin<'_>> = None;
        while let Some(scan) = replay.advance()? {
            let twin = match &mut twin {
                Some(twin) if twin.part == scan.index => twin,
                other => other.insert(Twin::new(scan, changed, only)?),
            };
            comparison.difference = twin.follow(scan, &mut executor);
            if comparison.difference.is_some() {
                break;
            }
            comparison.same += 1;
        }
        Ok(comparison)
    }
}

/// A tag of the recorded logic, and the one of that name in the changed logic.
struct Pair {
    old: Tag,
    new: Tag,
    /// Whether the same bits mean the same value.
    alike: bool,
}

impl Pair {
    fn new(old: Tag, changed: &Program) -> Option<Self> {
        let new = changed.tag(old.name()).ok()?;
        let numbered = old.kind() != takt_ladder::Kind::Enumeration;
        Some(Self { alike: numbered && old.type_name() == new.type_name(), old, new })
    }

    fn agrees(&self, old: &Memory, new: &Memory) -> bool {
        match self.old.slot().zip(self.new.slot()).filter(|_| self.alike) {
            Some((ours, theirs)) => ours.get(old) == theirs.get(new),
            None => {
                let (ours, theirs) = (self.old.read(old), self.new.read(new));
                let number = |value: &Value| match *value {
                    Value::Real(real) => Value::LongReal(real.into()).to_string(),
                    _ => value.to_string().to_lowercase(),
                };
                ours == theirs
                    || !matches!(ours, Value::Text(_)) && number(&ours) == number(&theirs)
            }
        }
    }

    /// Copies the bits in `mask`, or the whole value between unlike types. One that does not fit
    /// is left out, and so shows as a difference.
    fn carry(&self, old: &Memory, new: &mut Memory, mask: u64) {
        match self.old.slot().zip(self.new.slot()).filter(|_| self.alike) {
            Some((from, to)) => new.apply(to.write(to.get(new) & !mask | from.get(old) & mask)),
            None => {
                let writes = self.new.writes(&self.old.read(old)).unwrap_or_default();
                writes.into_iter().for_each(|write| new.apply(write));
            }
        }
    }

    /// The bits of the recorded tag that differ between two memories.
    fn moved(&self, first: &Memory, second: &Memory) -> u64 {
        match self.old.slot() {
            Some(slot) => slot.get(first) ^ slot.get(second),
            None => (self.old.read(first) != self.old.read(second)).into(),
        }
    }
}

/// The changed logic's state while one recorded program runs.
struct Twin<'a> {
    changed: &'a Program,
    part: usize,
    pairs: Vec<Pair>,
    chosen: Vec<Pair>,
    retained: [Retained; 2],
    memory: Memory,
    /// The recorded memory after the scan before, once there has been one.
    last: Option<Memory>,
}

impl<'a> Twin<'a> {
    fn new(scan: &ReplayedScan<'_>, changed: &'a Program, only: &[&str]) -> Result<Self, String> {
        let recorded = &scan.part.program;
        if recorded.period() != changed.period() {
            let [old, new] = [recorded, changed].map(|it| crate::clock::words(it.period()));
            return Err(format!("it was recorded with a scan period of {old}, not {new}"));
        }
        let pairs: Vec<_> =
            recorded.elements().into_iter().filter_map(|tag| Pair::new(tag, changed)).collect();
        if pairs.is_empty() {
            return Err("the recorded logic and the changed logic have no tag in common".into());
        }
        let choose = |name: &&str| {
            let pair = recorded.tag(name).ok().and_then(|tag| Pair::new(tag, changed));
            pair.ok_or_else(|| {
                format!("`{name}` is not in both the recorded and the changed logic")
            })
        };
        let chosen = only.iter().map(choose).collect::<Result<_, _>>()?;
        let mut memory = changed.memory();
        changed.migration_from(recorded).apply(&scan.player.found, &mut memory);
        if scan.player.starts() {
            // From a start, a changed initial value counts too.
            let (old, new) = (recorded.memory(), changed.memory());
            let untouched =
                |it: &&Pair| !it.old.is_retained() && it.moved(&old, &scan.player.found) == 0;
            for pair in pairs.iter().filter(untouched) {
                let writes = pair.new.writes(&pair.new.read(&new)).unwrap_or_default();
                writes.into_iter().for_each(|write| memory.apply(write));
            }
        }
        let retained = [recorded.retained(), changed.retained()];
        Ok(Self { changed, part: scan.index, pairs, chosen, retained, memory, last: None })
    }

    fn follow(&mut self, scan: &ReplayedScan<'_>, executor: &mut Executor) -> Option<Difference> {
        let clock = scan.player.clock.unwrap_or_default();
        if let Some(last) = self.last.as_mut().filter(|_| scan.player.starts()) {
            let memories = [(last, &scan.part.program), (&mut self.memory, self.changed)];
            for ((memory, program), retained) in memories.into_iter().zip(&self.retained) {
                let old = std::mem::replace(memory, program.memory());
                retained.restart(&old, memory, clock.time);
            }
        }
        let last = self.last.get_or_insert_with(|| scan.player.found.clone());
        take(&self.pairs, last, &scan.player.found, &mut self.memory);
        last.copy_from(&scan.player.memory);
        let fault = match scan.player.outcome {
            Outcome::Skipped => None,
            _ => run(executor, &mut self.memory, clock, &scan.player.limit()),
        };
        let cut = scan.player.outcome == Outcome::Cut;
        if cut && fault.is_some_and(|fault| self.changed.outlasted(&fault)) {
            // Neither loop ends, and where each is cut says nothing about the logic.
            self.pairs
                .iter()
                .for_each(|pair| pair.carry(&scan.player.memory, &mut self.memory, u64::MAX));
        } else if !scan.player.pins.is_empty() {
            let mut flipped = scan.player.memory.clone();
            for pin in &scan.player.pins {
                flipped.apply(takt_ladder::Write { bits: !pin.bits, ..*pin });
            }
            take(&self.pairs, &flipped, &scan.player.memory, &mut self.memory);
        }

        let compared = if self.chosen.is_empty() { &self.pairs } else { &self.chosen };
        let tags: Vec<_> = (compared
            .iter()
            .filter(|it| !it.agrees(&scan.player.memory, &self.memory)))
        .map(|it| {
            (it.old.name().into(), it.old.read(&scan.player.memory), it.new.read(&self.memory))
        })
        .collect();
        let faults = [scan.fault(), fault.map(|fault| self.changed.explain(&fault))];
        (!tags.is_empty() || faults[0].is_some() != faults[1].is_some()).then(|| Difference {
            scan: clock.number,
            time: scan.time(),
            tags,
            faults,
        })
    }
}

/// Gives `changed` the bits in which the recorded memory `after` differs from `before`.
fn take(pairs: &[Pair], before: &Memory, after: &Memory, changed: &mut Memory) {
    if before != after {
        let moved = pairs.iter().map(|pair| (pair, pair.moved(before, after)));
        moved.filter(|(_, mask)| *mask != 0).for_each(|(it, mask)| it.carry(after, changed, mask));
    }
}
