//! The logic that a recording carries, and compiling it again.

use std::time::Duration;

use takt_ladder::{Options, Program, Sources, Span, TimeUnit, Translation, compile};

use super::bytes::{Reader, put_block, put_count, put_u64};
use crate::{Project, clock};

/// A recording gives `time_unit` by its position here.
const TIME_UNITS: [Option<TimeUnit>; 3] =
    [None, Some(TimeUnit::Milliseconds), Some(TimeUnit::Seconds)];

/// All that decides what a scan does with memory and time.
pub(crate) struct Logic {
    period: Duration,
    pub(crate) watchdog: Duration,
    time_unit: Option<TimeUnit>,
    layout: Vec<u8>,
    programs: Vec<String>,
    files: Vec<(String, String)>,
}

impl Logic {
    pub(super) fn encode(project: &Project) -> Vec<u8> {
        let (program, config, mut to) = (project.program(), project.config(), Vec::new());
        put_u64(&mut to, clock::nanoseconds(program.period()));
        put_u64(&mut to, clock::nanoseconds(config.watchdog));
        let time_unit = TIME_UNITS.iter().position(|unit| *unit == config.time_unit);
        put_u64(&mut to, time_unit.unwrap_or(0) as u64);
        put_block(&mut to, program.layout());
        put_count(&mut to, config.programs.len());
        config.programs.iter().for_each(|name| put_block(&mut to, name));
        put_count(&mut to, program.files().count());
        program.files().flat_map(<[_; 2]>::from).for_each(|text| put_block(&mut to, text));
        to
    }

    pub(crate) fn read(from: &mut Reader<'_>) -> Option<Self> {
        Some(Self {
            period: Duration::from_nanos(from.u64().filter(|&period| period > 0)?),
            watchdog: Duration::from_nanos(from.u64()?),
            time_unit: *TIME_UNITS.get(usize::try_from(from.u64()?).ok()?)?,
            layout: from.block()?.to_vec(),
            programs: from.list(Reader::text)?,
            files: from.list(|from| Some((from.text()?, from.text()?)))?,
        })
    }

    pub(crate) fn compile(&self) -> Result<(Program, Translation), String> {
        let mut sources = Sources::default();
        let files: Vec<_> = self.files.iter().map(|(name, text)| sources.add(name, text)).collect();
        let mut options = Options::default();
        options.period = Some(self.period);
        options.time_unit = self.time_unit;
        let programs = self.programs.iter().map(|name| (name.clone(), Span::default()));
        options.programs = (!self.programs.is_empty()).then(|| programs.collect());
        let mut problems = Vec::new();
        let program = compile(&sources, &files, &options, &mut problems).ok_or_else(|| {
            let first = problems.iter().find(|it| it.is_error()).map(|it| it.summary());
            format!("its logic does not compile: {}", first.unwrap_or_default())
        })?;
        let translation =
            program.translation(&self.layout).ok_or("its tags are not those of its logic")?;
        Ok((program, translation))
    }
}
