//! Turns one program's records back into scans, for a saved recording or for the mirror.

use std::sync::Arc;
use std::time::Duration;

use takt_ladder::{Engine, Executor, Fault, Memory, Program, Translation, Watchdog, Write};

use crate::clock;
use crate::recorder::bytes::Reader;
use crate::recorder::record::{Clock, Outcome, Record};

/// No machine makes more passes of a loop in a nanosecond. A scan that needs more than its
/// watchdog's worth never finished on the PLC either.
const PASSES_PER_NANOSECOND: u64 = 8;

/// The state of a replay, which is that of its latest scan.
pub(crate) struct Player {
    pub(crate) program: Program,
    watchdog: Duration,
    executor: Executor,
    pub(crate) clock: Option<Clock>,
    /// The periods just before this scan that have no record.
    pub(super) skipped: u64,
    pub(crate) mode: &'static str,
    pub(crate) outcome: Outcome,
    pub(super) fault: Option<Fault>,
    /// Memory as the logic found it.
    pub(crate) found: Memory,
    pub(crate) memory: Memory,
    pub(super) pins: Vec<Write>,
    foreign: Option<Foreign>,
}

/// `memory` and `pins` in the layout of the takt that made the records.
struct Foreign {
    translation: Arc<Translation>,
    memory: Memory,
    pins: Vec<Write>,
}

impl Player {
    /// Without a `translation`, the records were made with `program` itself.
    pub(crate) fn new(
        program: &Program,
        translation: Option<Arc<Translation>>,
        watchdog: Duration,
        engine: Engine,
    ) -> Self {
        let foreign = |translation: Arc<Translation>| Foreign {
            memory: translation.blank.clone(),
            translation,
            pins: Vec::new(),
        };
        Self {
            program: program.clone(),
            watchdog,
            executor: Executor::new(program, engine),
            clock: None,
            skipped: 0,
            mode: "stop",
            outcome: Outcome::Skipped,
            fault: None,
            found: program.memory(),
            memory: program.memory(),
            pins: Vec::new(),
            foreign: translation.map(foreign),
        }
    }

    /// Takes the next record, and notes its clock and pins. Unless [`run`](Self::run) follows,
    /// memory is left behind.
    pub(crate) fn read(&mut self, records: &mut Reader<'_>) -> Result<Record, String> {
        let period = clock::nanoseconds(self.program.period()) as i64;
        let words = self.foreign.as_ref().map_or(&self.memory, |it| &it.memory).words();
        let next = self.clock.map(|last| last.next(period));
        let record = Record::read(records, words);
        let Some((clock, mut record)) = record.and_then(|it| Some((it.clock.or(next)?, it))) else {
            return Err(format!("the record after scan {} is damaged", self.number()));
        };
        self.skipped = next.map_or(0, |next| clock.number.saturating_sub(next.number));
        (self.clock, self.mode, self.outcome) = (Some(clock), record.mode, record.outcome);
        match (record.pins.take(), &mut self.foreign) {
            (Some(pins), Some(it)) => {
                (self.pins, it.pins) = (it.translation.inward.writes(&pins), pins)
            }
            (Some(pins), None) => self.pins = pins,
            (None, _) => {}
        }
        Ok(record)
    }

    /// Runs the scan of the record just read, and checks it against the PLC's checksum.
    pub(crate) fn run(&mut self, record: &Record) -> Result<(), String> {
        self.write(&record.changes, false);
        self.found.copy_from(&self.memory);
        self.fault = None;
        if matches!(self.outcome, Outcome::Finished | Outcome::Faulted) {
            let (clock, limit) = (self.clock.unwrap_or_default(), self.limit());
            self.fault = run(&mut self.executor, &mut self.memory, clock, &limit);
            if let Some(it) = &mut self.foreign {
                it.translation.outward.apply(&self.memory, &mut it.memory);
            }
        }
        self.write(&record.result, true);
        let variables = match &self.foreign {
            Some(it) => &it.memory.bytes()[..it.translation.variable_bytes],
            None => &self.memory.bytes()[..self.program.variable_bytes()],
        };
        if crc32fast::hash(variables) != record.checksum
            || self.fault.is_some() != (self.outcome == Outcome::Faulted)
        {
            return Err(format!("scan {} does not replay as it was recorded", self.number()));
        }
        Ok(())
    }

    /// Applies recorded writes, and then the pins if `pinned`.
    fn write(&mut self, writes: &[Write], pinned: bool) {
        let (memory, pins) = match &mut self.foreign {
            Some(it) => (&mut it.memory, &it.pins),
            None => (&mut self.memory, &self.pins),
        };
        writes.iter().chain(pins.iter().filter(|_| pinned)).for_each(|&write| memory.apply(write));
        if let Some(it) = &self.foreign {
            it.translation.inward.apply(&it.memory, &mut self.memory);
        }
    }

    /// Whether it is the logic's first scan since the PLC was started, cold or warm.
    pub(super) fn starts(&self) -> bool {
        self.outcome != Outcome::Skipped && self.clock.is_some_and(|it| it.follows.is_none())
    }

    /// How far this scan's loops may go.
    pub(crate) fn limit(&self) -> Watchdog {
        if self.outcome == Outcome::Cut {
            return crate::scan::passes(self.watchdog);
        }
        Watchdog::passes(clock::nanoseconds(self.watchdog).saturating_mul(PASSES_PER_NANOSECOND))
    }

    pub(crate) fn number(&self) -> u64 {
        self.clock.unwrap_or_default().number
    }
}

pub(super) fn run(
    logic: &mut Executor,
    memory: &mut Memory,
    clock: Clock,
    limit: &Watchdog,
) -> Option<Fault> {
    logic.follow(clock.follows);
    logic.scan(memory, clock.number, clock.time, limit).err()
}
