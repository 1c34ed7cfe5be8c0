//! Reloads a running PLC. All the work is done on the caller's thread, and the scan only swaps.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, TryLockError};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use takt_ladder::{Engine, Memory, Migration};

use super::{Plc, View};
use crate::dispatch::Enquiry;
use crate::field::rewire::Rewirer;
use crate::journal::JournalKind;
use crate::reload::{Candidate, ReloadError};
use crate::scan::{Points, Slots};
use crate::{Loaded, Project};

/// How often a wait for the scan looks whether the PLC is ending.
const LOOK: Duration = Duration::from_millis(50);

/// What kind of reload is wanted.
#[derive(Clone, Copy, Debug, Default, Deserialize, utoipa::ToSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReloadOptions {
    /// Only checks, and says what would change.
    pub dry_run: bool,
    /// Goes back to the project that ran before the last reload, and reads no file.
    pub rollback: bool,
}

/// What a reload did, or would do.
#[derive(Clone, Debug, Serialize, utoipa::ToSchema)]
#[non_exhaustive]
pub struct Reloaded {
    /// What differs from the project that was running, a sentence each.
    pub changes: Vec<String>,
    /// The project's warnings, and what else should be known.
    pub warnings: Vec<String>,
}

pub(super) struct Reloader {
    engine: Engine,
    /// One for each device. Empty with a simulated plant.
    rewirers: Vec<Rewirer>,
    enquiries: Sender<Enquiry>,
    /// The project before the running one. A reload holds this from its start to its end.
    previous: Mutex<Option<Project>>,
}

impl Reloader {
    pub(super) fn new(engine: Engine, rewirers: Vec<Rewirer>, enquiries: Sender<Enquiry>) -> Self {
        Self { engine, rewirers, enquiries, previous: Mutex::default() }
    }
}

impl Plc {
    /// Reads the project again from where it was loaded, and swaps to it between two scans.
    /// Returns once the new program has scanned.
    ///
    /// # Errors
    /// Why the project cannot take over. The running one goes on as it was.
    pub fn reload(&self, options: ReloadOptions) -> Result<Reloaded, ReloadError> {
        self.view.reload(options, "")
    }
}

impl View {
    pub(super) fn reload(
        &self,
        options: ReloadOptions,
        who: &str,
    ) -> Result<Reloaded, ReloadError> {
        let mut previous = match self.reloader.previous.try_lock() {
            Ok(previous) => previous,
            Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
            Err(TryLockError::WouldBlock) => return Err(ReloadError::Busy),
        };
        let result = self.attempt(options, &mut previous);
        if !options.dry_run {
            let text = account(&result, options);
            tracing::info!("{text}");
            self.journal.record(JournalKind::Reload, &text, who);
        }
        result
    }

    fn attempt(
        &self,
        options: ReloadOptions,
        previous: &mut Option<Project>,
    ) -> Result<Reloaded, ReloadError> {
        let (old, simulated) = self.snapshots.latest(|it| (it.project.clone(), it.plant.is_some()));
        let (new, mut warnings) = if options.rollback {
            (previous.clone().ok_or(ReloadError::NoPrevious)?, Vec::new())
        } else {
            read(&old)?
        };
        let candidate = Candidate::new(&old, &new, simulated)?;
        let changes = candidate.changes.clone();
        self.in_flight(&new)?;
        self.writer.forces().carry_to(&new).map_err(ReloadError::Blocked)?;
        if options.dry_run {
            let memory = self.snapshots.latest(|it| it.memory.clone());
            warnings.extend(lost_values(&old, &memory, &candidate.migration, &new));
        } else {
            warnings.extend(self.swap(candidate, &old, &new)?);
            // Reloading the same files twice must not cost the way back.
            if !changes.is_empty() || previous.is_none() {
                *previous = Some(old);
            }
        }
        Ok(Reloaded { changes, warnings })
    }

    /// Returns the warnings.
    fn swap(
        &self,
        candidate: Candidate,
        old: &Project,
        new: &Project,
    ) -> Result<Vec<String>, ReloadError> {
        let compiled = candidate.compile(self.reloader.engine)?;
        let interpreted = compiled.fallback().map(|why| format!("the logic is interpreted: {why}"));
        let lease = Arc::new(());
        let devices = old.config().devices.iter().zip(&new.config().devices);
        let points = devices.zip(&self.reloader.rewirers).map(|((before, after), rewirer)| {
            if before.has_points_of(after) {
                return Ok(Points::Moved(Slots::new(after)));
            }
            rewirer.offer(after, new.program().memory(), &lease).map(Points::Changed)
        });
        let points = points.collect::<Result<_, _>>().map_err(ReloadError::Blocked)?;
        // Asked again, for compiling takes long enough for other commands to start.
        let (mut generation, retired) = compiled.assemble(points, self.in_flight(new)?);
        generation.tap = Some(self.recorder.tap(new));
        self.grant.lock_new_memory().map_err(|why| {
            ReloadError::Blocked(format!(
                "the new program cannot be locked in memory ({why}): raise LimitMEMLOCK or `ulimit -l`"
            ))
        })?;
        self.writer.swap(new, generation).map_err(ReloadError::Blocked)?;
        let retired = self.receive(&retired)?;
        let lost = lost_values(old, &retired.memory, &retired.migration, new).into_iter();
        let lost = lost.inspect(|why| {
            tracing::warn!("{why}");
            self.journal.record(JournalKind::System, why, "");
        });
        Ok(interpreted.into_iter().chain(lost).collect())
    }

    fn in_flight(&self, project: &Project) -> Result<Vec<usize>, ReloadError> {
        let (reply, replied) = mpsc::channel();
        // If this fails, so does the wait for the reply.
        let _ = self.reloader.enquiries.send((project.clone(), reply));
        self.signals.supervisor.get().inspect(|supervisor| supervisor.unpark());
        self.receive(&replied)?.map_err(ReloadError::Blocked)
    }

    fn receive<T>(&self, receiver: &Receiver<T>) -> Result<T, ReloadError> {
        loop {
            match receiver.recv_timeout(LOOK) {
                Err(RecvTimeoutError::Timeout) if !self.signals.is_stopping() => {}
                other => return other.map_err(|_| ReloadError::ShuttingDown),
            }
        }
    }
}

/// A warning for each value in the `memory` of `old` that `new` has no place for.
fn lost_values(old: &Project, memory: &Memory, way: &Migration, new: &Project) -> Vec<String> {
    let saved = old.program().retained().save(memory).unwrap_or_default();
    let lost = new.program().retained().restore(&saved).map(|it| it.lost).unwrap_or_default();
    way.misfits(memory).into_iter().chain(lost.iter().map(|why| format!("RETAIN: {why}"))).collect()
}

/// The project as its files now are, and its warnings.
fn read(running: &Project) -> Result<(Project, Vec<String>), ReloadError> {
    let Loaded { project, diagnostics, sources, .. } = Project::load(running.path());
    let said = diagnostics.iter().map(|it| it.render(&sources, false).trim_end().to_owned());
    let said: Vec<_> = said.collect();
    match project {
        Some(project) => Ok((project, said)),
        None => Err(ReloadError::Invalid(said.join("\n\n"))),
    }
}

/// One line for the log and the journal.
fn account(result: &Result<Reloaded, ReloadError>, options: ReloadOptions) -> String {
    const MOST: usize = 50;
    let what = if options.rollback { "rollback" } else { "reload" };
    match result {
        Ok(Reloaded { changes, .. }) if changes.is_empty() => format!("{what}: no changes"),
        Ok(Reloaded { changes, .. }) if changes.len() > MOST => {
            format!("{what}: {}; and {} more", changes[..MOST].join("; "), changes.len() - MOST)
        }
        Ok(Reloaded { changes, .. }) => format!("{what}: {}", changes.join("; ")),
        Err(ReloadError::Invalid(report)) => {
            let first = report.lines().skip_while(|line| !line.starts_with("error"));
            format!(
                "{what} refused: {}",
                first.take(2).map(str::trim).collect::<Vec<_>>().join(" ")
            )
        }
        Err(ReloadError::NeedsRestart(changes)) => {
            format!("{what} refused, as it needs a restart: {}", changes.join("; "))
        }
        Err(why) => format!("{what} refused: {why}"),
    }
}
