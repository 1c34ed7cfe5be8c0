//! A replay that moves along the recorder's tape, through reloads and over gaps.

use std::sync::Arc;

use takt_ladder::{Engine, Memory};

use crate::Project;
use crate::recorder::bytes::Reader;
use crate::recorder::logic::Logic;
use crate::recorder::record::Clock;
use crate::recorder::{Position, Recorder, Stretch, Subject};
use crate::replay::Player;

/// Memory at the end of a scan, from which a replay can go on without the scans before.
pub(super) struct Seed {
    pub(super) project: Project,
    pub(super) number: u64,
    pub(super) memory: Memory,
}

/// A scan that has just been replayed.
pub(super) struct Step<'a> {
    pub(super) player: &'a Player,
    /// Whether its program is another than that of the step before.
    pub(super) new_program: bool,
    /// The first of the scans since the step before that ran but are not on the tape.
    pub(super) missed: Option<u64>,
}

pub(super) struct Playhead {
    engine: Engine,
    position: Position,
    /// What has been fetched, and how much of it has been played.
    records: Vec<u8>,
    played: usize,
    current: Option<(Arc<Subject>, Player)>,
    project: Option<Project>,
    new_program: bool,
    last: Option<u64>,
}

impl Playhead {
    /// `position` is that of a key frame.
    pub(super) fn new(position: Position, engine: Engine) -> Self {
        let records = Vec::new();
        Self {
            engine,
            position,
            records,
            played: 0,
            current: None,
            project: None,
            new_program: true,
            last: None,
        }
    }

    /// Goes on from the seed, or from the newest key frame if that is later.
    pub(super) fn after(seed: &Seed, recorder: &Recorder, engine: Engine) -> Result<Self, String> {
        let mut playhead = Self::new(recorder.last_key(), engine);
        if let Some(stretch) = recorder.read(playhead.position) {
            playhead.load(stretch)?;
        }
        let ours = playhead.project.as_ref().is_some_and(|it| it.is(&seed.project));
        if let Some((_, player)) = playhead.current.as_mut().filter(|_| ours) {
            let mut rest = Reader(&playhead.records);
            while !rest.0.is_empty() {
                player.read(&mut rest)?;
                if player.number() == seed.number {
                    player.memory.copy_from(&seed.memory);
                    playhead.played = playhead.records.len() - rest.0.len();
                    break;
                }
            }
        }
        Ok(playhead)
    }

    /// Takes over from a playhead whose last scan was `last`.
    pub(super) fn following(self, last: Option<u64>) -> Self {
        Self { last, ..self }
    }

    pub(super) fn last(&self) -> Option<u64> {
        self.last
    }

    /// The last scan, unless a reload had replaced its project before it was fetched.
    pub(super) fn into_last(self) -> Option<(Project, Player)> {
        Some((self.project?, self.current?.1))
    }

    /// Replays the next scan, if it has been recorded yet.
    pub(super) fn advance(&mut self, recorder: &Recorder) -> Result<Option<Step<'_>>, String> {
        let clock = loop {
            match self.play(recorder)? {
                // The playhead that this one took over from had come further than its key frame.
                Some(clock) if Some(clock.number) <= self.last => {}
                Some(clock) => break clock,
                None => return Ok(None),
            }
        };
        // Periods that an overrun took have no scans, so nothing was missed in them.
        let broken = |last: &u64| last + 1 != clock.number && clock.follows != Some(*last);
        let missed = self.last.replace(clock.number).filter(broken).map(|last| last + 1);
        let new_program = std::mem::take(&mut self.new_program);
        Ok(self.current.as_ref().map(|(_, player)| Step { player, new_program, missed }))
    }

    fn play(&mut self, recorder: &Recorder) -> Result<Option<Clock>, String> {
        if self.is_drained() {
            let Some(stretch) = recorder.read(self.position) else { return Ok(None) };
            self.load(stretch)?;
        }
        let Some((_, player)) = &mut self.current else { return Ok(None) };
        let mut rest = Reader(&self.records[self.played..]);
        let record = player.read(&mut rest)?;
        self.played = self.records.len() - rest.0.len();
        player.run(&record)?;
        Ok(player.clock)
    }

    /// Whether all that was fetched has been played. The tape may have more by now.
    pub(super) fn is_drained(&self) -> bool {
        self.played == self.records.len()
    }

    fn load(&mut self, Stretch { subject, project, records, end }: Stretch) -> Result<(), String> {
        if !self.current.as_ref().is_some_and(|(ours, _)| Arc::ptr_eq(ours, &subject)) {
            let player = match &project {
                Some(it) => Player::new(it.program(), None, it.config().watchdog, self.engine),
                None => {
                    let logic = Logic::read(&mut Reader(&subject.logic));
                    let logic = logic.ok_or("the recorded logic is damaged")?;
                    let (program, translation) = logic.compile()?;
                    Player::new(&program, Some(translation.into()), logic.watchdog, self.engine)
                }
            };
            (self.current, self.new_program) = (Some((subject, player)), true);
        }
        self.project = project;
        (self.records, self.played, self.position) = (records, 0, end);
        Ok(())
    }
}
