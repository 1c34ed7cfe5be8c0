//! Runs a recording's scans again, and checks each against the checksum that the PLC took of it.

mod compare;
mod player;

use std::sync::Arc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use takt_ladder::{Engine, Memory, Program, Translation};

use crate::recorder::bytes::Reader;
use crate::recorder::file::{self, Label};
use crate::recorder::record::{Clock, Outcome};
pub use compare::{Comparison, Difference};
pub(crate) use player::Player;

/// What the flight recorder saved: the latest scans of a PLC, and the logic that ran them.
pub struct Recording {
    label: Label,
    parts: Vec<Part>,
}

struct Part {
    program: Program,
    /// The takt that made the recording may have laid memory out differently.
    translation: Arc<Translation>,
    watchdog: Duration,
    records: Vec<u8>,
}

impl Recording {
    /// Checks the bytes of a file, and compiles the logic in it.
    ///
    /// # Errors
    /// Says why it cannot be replayed, such as that it is damaged or cut short.
    pub fn decode(bytes: &[u8]) -> Result<Self, String> {
        let (label, parts) = file::decode(bytes)?;
        let compile = |file::Part { logic, records }| {
            let advise = |why| format!("{why}; takt {} saved it", label.takt);
            let (program, translation) = logic.compile().map_err(advise)?;
            Ok(Part { program, translation: translation.into(), watchdog: logic.watchdog, records })
        };
        let parts = parts.into_iter().map(compile).collect::<Result<_, String>>()?;
        Ok(Self { label, parts })
    }

    /// The name of the project.
    pub fn project(&self) -> &str {
        &self.label.project
    }

    /// Why it was saved.
    pub fn reason(&self) -> &str {
        &self.label.reason
    }

    /// When it was saved, which is just after its last scan.
    pub fn saved(&self) -> SystemTime {
        UNIX_EPOCH.checked_add(Duration::from_millis(self.label.saved)).unwrap_or(UNIX_EPOCH)
    }

    /// The programs that ran, in order. Each reload starts another.
    pub fn programs(&self) -> impl Iterator<Item = &Program> {
        self.parts.iter().map(|part| &part.program)
    }

    /// Starts a replay, before the first scan.
    pub fn replay(&self, engine: Engine) -> Replay<'_> {
        Replay { parts: self.parts.iter().enumerate(), engine, current: None }
    }
}

/// Goes through a [`Recording`] scan by scan.
pub struct Replay<'a> {
    parts: std::iter::Enumerate<std::slice::Iter<'a, Part>>,
    engine: Engine,
    current: Option<ReplayedScan<'a>>,
}

impl<'a> Replay<'a> {
    /// Runs the next scan, if there is one.
    ///
    /// # Errors
    /// The scan did not leave memory as it did on the PLC.
    pub fn advance(&mut self) -> Result<Option<&ReplayedScan<'a>>, String> {
        while self.current.as_ref().is_none_or(|scan| scan.rest.0.is_empty()) {
            let Some((index, part)) = self.parts.next() else { return Ok(None) };
            let last = self.current.take().and_then(|scan| scan.player.clock);
            self.current = Some(ReplayedScan::before(part, index, self.engine, last));
        }
        self.current.as_mut().map(|scan| scan.advance().map(|()| &*scan)).transpose()
    }
}

/// One replayed scan.
pub struct ReplayedScan<'a> {
    part: &'a Part,
    index: usize,
    rest: Reader<'a>,
    player: Player,
}

impl<'a> ReplayedScan<'a> {
    fn before(part: &'a Part, index: usize, engine: Engine, clock: Option<Clock>) -> Self {
        let translation = Some(part.translation.clone());
        let mut player = Player::new(&part.program, translation, part.watchdog, engine);
        player.clock = clock;
        Self { part, index, rest: Reader(&part.records), player }
    }

    fn advance(&mut self) -> Result<(), String> {
        let record = self.player.read(&mut self.rest)?;
        self.player.run(&record)
    }

    /// The periods since the PLC started.
    pub fn number(&self) -> u64 {
        self.player.clock.unwrap_or_default().number
    }

    /// The time that its timers read.
    pub fn time(&self) -> Duration {
        Duration::from_nanos(self.player.clock.unwrap_or_default().time.try_into().unwrap_or(0))
    }

    /// The periods just before it that have no scan in the recording.
    pub fn skipped(&self) -> u64 {
        self.player.skipped
    }

    /// The mode that it ended in: `run`, `stop` or `fault`.
    pub fn mode(&self) -> &'static str {
        self.player.mode
    }

    /// Which of [`Recording::programs`] it ran.
    pub fn program(&self) -> usize {
        self.index
    }

    /// Memory at its end.
    pub fn memory(&self) -> &Memory {
        &self.player.memory
    }

    /// The fault that the logic ran into in this scan.
    pub fn fault(&self) -> Option<String> {
        let cut =
            (self.player.outcome == Outcome::Cut).then(|| "a loop outlasted the watchdog".into());
        self.player.fault.map(|fault| self.part.program.explain(&fault)).or(cut)
    }
}
