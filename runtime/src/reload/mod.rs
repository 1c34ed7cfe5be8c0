//! Online change: checks a project against the running one, and makes all that the scan needs to
//! swap to it. Real time and virtual time share this, and neither calls it on the scan thread.

mod error;
mod review;
mod settings;

use std::sync::mpsc::{self, Receiver};

use takt_ladder::{Engine, Executor, Migration};

use crate::Project;
use crate::mimic::Mimic;
use crate::scan::{Generation, Plant, Points, Rewiring};
pub use error::ReloadError;

/// A project that may take the place of the running one.
pub(crate) struct Candidate {
    project: Project,
    pub(crate) migration: Migration,
    /// The way for the plant's memory, if it is simulated.
    plant: Option<Migration>,
    /// The words that the running project's commands read, as the new one lays them out.
    inherited: Vec<usize>,
    /// What differs, a sentence each.
    pub(crate) changes: Vec<String>,
}

/// A candidate with its code.
pub(crate) struct Compiled {
    candidate: Candidate,
    executor: Executor,
    plant: Option<Box<Plant>>,
}

impl Candidate {
    pub(crate) fn new(old: &Project, new: &Project, simulated: bool) -> Result<Self, ReloadError> {
        let settings = review::settings(old, new)?;
        let migration = new.program().migration_from(old.program());
        let mut changes = [migration.changes(), &settings].concat();
        if changes.is_empty() {
            changes = review::texts(old, new);
        }
        changes.extend(Mimic::change(old.mimic(), new.mimic()));
        let mut plant = None;
        if let Some(before) = old.plant().filter(|_| simulated) {
            let after = review::plant(before, new)?;
            let migration = plant.insert(after.program().migration_from(before.program()));
            changes.extend(migration.changes().iter().map(|it| format!("in the plant, {it}")));
        }
        let inherited = migration.words(&old.commands().watched());
        Ok(Self { project: new.clone(), migration, plant, inherited, changes })
    }

    pub(crate) fn compile(self, engine: Engine) -> Result<Compiled, ReloadError> {
        let plant = self.plant.is_some().then(|| Plant::new(&self.project, engine)).transpose();
        Ok(Compiled {
            plant: plant.map_err(|why| ReloadError::Blocked(why.to_string()))?,
            executor: Executor::new(self.project.program(), engine),
            candidate: self,
        })
    }
}

impl Compiled {
    /// Why the logic will be interpreted although native code was asked for.
    pub(crate) fn fallback(&self) -> Option<&str> {
        self.executor.fallback()
    }

    /// `in_flight` are the words that the commands in flight read. The generation comes back
    /// through the receiver once the scan and the supervisor have both changed over.
    pub(crate) fn assemble(
        self,
        devices: Vec<Points>,
        in_flight: Vec<usize>,
    ) -> (Box<Generation>, Receiver<Box<Generation>>) {
        let Self { candidate, executor, plant } = self;
        let rewiring = match plant.zip(candidate.plant) {
            Some((plant, migration)) => Rewiring::Plant(plant, migration),
            None => Rewiring::Devices(devices),
        };
        // Until the swap, more of the old project's commands may start.
        let watched = [in_flight, candidate.inherited].concat();
        let (retire, retired) = mpsc::channel();
        let (project, migration) = (&candidate.project, candidate.migration);
        (Generation::new(project, executor, migration, rewiring, &watched, retire), retired)
    }
}
