//! Takes up a state folder at a start: what can be trusted, what is in doubt, and when to refuse.

use std::io;

use takt_ladder::{Memory, Value};

use super::disk::Unusable;
use super::{Folder, KEPT, Saver};
use crate::journal::{self, Answer, Database, Item, JournalKind, Note, Recalled, Summary};
use crate::journal::{Progress, SystemAlarms};
use crate::retain::{self, Copies};
use crate::{Project, StartError};

/// How a PLC is being started.
#[derive(Clone, Copy, Default)]
pub(crate) struct Start {
    pub(crate) cold: bool,
    pub(crate) simulated: bool,
}

/// What a state folder held.
pub(crate) struct Opened {
    /// The memory for the first scan.
    pub(crate) memory: Memory,
    pub(crate) recalled: Recalled,
    pub(crate) saver: Saver,
}

/// A disk that takes no writes is no reason to refuse: the saver then starts out in trouble.
pub(crate) fn open(
    folder: Folder,
    project: &Project,
    start: Start,
    alarms: &SystemAlarms,
) -> Result<Opened, StartError> {
    let path = folder.path().to_owned();
    take_up(folder, project, start, alarms).map_err(|error| {
        let error = match error {
            Unusable::System(error) => error,
            Unusable::Files(why) => io::Error::other(format!(
                "{why}. Put back a backup of the folder, or add --cold to start from the initial \
                 values; the files that it replaces are moved to `{KEPT}/`"
            )),
        };
        StartError::State(path, error)
    })
}

fn take_up(
    folder: Folder,
    project: &Project,
    start: Start,
    alarms: &SystemAlarms,
) -> Result<Opened, Unusable> {
    check_purpose(&folder, start)?;
    let (files, how) = if start.cold { cold(&folder)? } else { warm(&folder)? };
    let Files { database, copies, answers, flaw } = files;
    let retained = project.program().retained();
    let restored = retained.restore(&copies.latest.values);
    let mut restored = restored.map_err(|why| Unusable::Files(format!("in RETAIN, {why}")))?;

    let mut summary = database.summary().clone();
    let text = format!("takt {} started {} {how}", env!("CARGO_PKG_VERSION"), project.name());
    let mut items = vec![Item::line(JournalKind::System, &text, "")];
    tracing::info!("starting {how}; the state folder is {}", folder.path().display());
    summary.stopped = false;
    if start.cold {
        summary.relied = None;
    }
    let mut recalled = Recalled { answers, ..Recalled::default() };
    fail_interrupted(&mut summary, &mut recalled.answers, &mut items, alarms);
    let loose = summary.loose.iter().filter_map(|name| project.program().tag(name).ok());
    let resets = loose.filter_map(|coil| coil.writes(&Value::Bool(false)).ok()).flatten();
    resets.for_each(|reset| restored.memory.apply(reset));
    if !start.cold
        && let Some(why) = cross_check(&mut summary, &copies, flaw, alarms)
    {
        for (unit, _) in project.commands().units() {
            summary.waiting.entry(unit.to_string()).or_insert(why.clone());
        }
    }
    recalled.waiting = summary.waiting.clone();

    let mut saver = Saver {
        copies,
        database,
        released: summary.loose.len(),
        findings: Some(summary),
        items,
        progress: Progress::default(),
        alarms: alarms.clone(),
        simulated: start.simulated,
        folder,
    };
    saver.mourn(&restored.lost);
    let values = retained.save(&restored.memory).unwrap_or_else(|| saver.values().to_vec());
    saver.save(&values, true, false);
    Ok(Opened { memory: restored.memory, recalled, saver })
}

fn check_purpose(folder: &Folder, start: Start) -> Result<(), Unusable> {
    match (folder.is_simulated(), start.simulated) {
        (Some(false), true) => {
            let why = "it holds a real machine's state, which a simulation must not change";
            Err(io::Error::other(format!("{why}; give another --state")).into())
        }
        (Some(true), false) if !start.cold => {
            Err(Unusable::Files("it holds a simulation's state, not the machine's".into()))
        }
        _ => Ok(()),
    }
}

struct Files {
    database: Database,
    answers: Vec<Answer>,
    copies: Copies,
    /// What is wrong with one of the copies.
    flaw: Option<String>,
}

/// Also says what kind of start this is. Nothing is written to a folder that is refused.
fn warm(folder: &Folder) -> Result<(Files, String), Unusable> {
    let path = folder.path();
    if !path.join(journal::FILE).try_exists()? {
        if folder.has_been_used() || retain::FILES.iter().any(|name| path.join(name).exists()) {
            return Err(Unusable::Files(format!("`{}` is missing", journal::FILE)));
        }
        let (database, copies) = (Database::create(path)?, Copies::none(path, 0));
        let files = Files { database, answers: Vec::new(), copies, flaw: None };
        return Ok((files, "for the first time, from the initial values".into()));
    }
    let (database, answers) = Database::open(path)?;
    let (copies, flaw) = Copies::open(path, database.summary().retain)?;
    let how = if database.summary().stopped { "a clean stop" } else { "a crash or a power cut" };
    Ok((Files { database, answers, copies, flaw }, format!("warm, after {how}")))
}

/// A good journal stays, so that no id is forgotten without need.
fn cold(folder: &Folder) -> Result<(Files, String), Unusable> {
    let path = folder.path();
    let usable = path.join(journal::FILE).try_exists()? && folder.is_simulated() != Some(true);
    let journal = match usable.then(|| Database::open(path)) {
        Some(Ok(journal)) => Some(journal),
        Some(Err(Unusable::Files(_))) | None => None,
        Some(Err(error)) => return Err(error),
    };
    let mut names = retain::FILES.to_vec();
    names.extend([journal::FILE, journal::UNDO_FILE].into_iter().filter(|_| journal.is_none()));
    let kept = folder.set_aside(&names)?.map(|place| format!(", with the old files in `{place}`"));
    let (database, answers) = match journal {
        Some(journal) => journal,
        None => (Database::create(path)?, Vec::new()),
    };
    let copies = Copies::none(path, database.summary().retain);
    let how = format!("cold, from the initial values{}", kept.unwrap_or_default());
    Ok((Files { database, answers, copies, flaw: None }, how))
}

/// Gives each command that was cut short its failure reply, and has its units wait.
fn fail_interrupted(
    summary: &mut Summary,
    answers: &mut Vec<Answer>,
    items: &mut Vec<Item>,
    alarms: &SystemAlarms,
) {
    let mut requests = Vec::new();
    for started in std::mem::take(&mut summary.running).into_values() {
        let journal::Started { id, request, command, units, error: reply, coils, who } = started;
        summary.loose.extend(coils);
        requests.push(format!("`{}`", request.escape_debug()));
        let why = format!("`{}` was cut short by a crash", request.escape_debug());
        summary.waiting.extend(units.into_iter().map(|unit| (unit, why.clone())));
        answers.extend(id.clone().map(|id| [id, request.clone(), reply.clone()]));
        let (command, failure) = (Some(command), Some(journal::CUT_SHORT.into()));
        items.push(Item::noted(
            0,
            Note::Answered { start: None, id, request, command, reply, failure, who },
        ));
    }
    if !requests.is_empty() {
        let text = format!("takt ended during {}, which may be partly done", requests.join(", "));
        alarms.announce("state.interrupted", &text);
    }
}

/// Raises an alarm for a fallback, or for files of different ages. Says why if RETAIN or the ids
/// may then contradict what clients were told.
fn cross_check(
    summary: &mut Summary,
    copies: &Copies,
    flaw: Option<String>,
    alarms: &SystemAlarms,
) -> Option<String> {
    let latest = &copies.latest;
    let overtaken = summary.relied.take_if(|(_, sequence)| *sequence > latest.sequence);
    let mut doubt = overtaken.map(|(request, _)| {
        format!("RETAIN is from before `{}`, which was answered", request.escape_debug())
    });
    let older =
        (summary.retain > latest.sequence).then(|| "its files are older than the journal".into());
    if let Some(flaw) = flaw.or(older) {
        let loss = doubt
            .as_deref()
            .unwrap_or("It holds every answered command, but later changes may be lost");
        let text = format!("RETAIN fell back to the last good copy: {flaw}. {loss}");
        alarms.announce("retain.fallback", &text);
    }
    if latest.commits > summary.commits {
        let why = "the journal is older than RETAIN, so it may have forgotten ids";
        alarms.announce("state.journal", why);
        doubt = doubt.or(Some(why.into()));
        summary.commits = latest.commits;
    }
    doubt
}
