//! What a runner of scenarios needs of a simulation, beyond what its other users do.

use std::collections::HashMap;
use std::path::Path;

use takt_ladder::{Engine, Tag, Value};

use super::Simulation;
use crate::forces::Setting;
use crate::scan::{Equipment, Plant, Trip};
use crate::supervisor::Client;
use crate::{Loaded, Project, StartError};

/// A reply, and the reason if its command failed.
#[derive(Clone, Debug)]
pub struct Answer {
    /// Who asked.
    pub client: u64,
    /// The line as the command port would send it.
    pub reply: String,
    /// Why the command failed.
    pub reason: Option<String>,
}

/// As [`Project::load`], but the controller's coils note that they have come on.
pub fn load_probed(path: &Path) -> Loaded {
    Project::load_as(path, &HashMap::new(), true, None)
}

/// Gives the supervisor a line from one of several clients.
pub fn send(simulation: &mut Simulation, client: u64, line: &str) {
    simulation.dispatcher.supervisor.request(Client(client), line);
    simulation.dispatcher.forward();
    simulation.collect();
}

/// Takes the next reply to `client`, if it has come.
pub fn answer(simulation: &mut Simulation, client: u64) -> Option<Answer> {
    let at = simulation.replies.iter().position(|answer| answer.client == client)?;
    simulation.replies.remove(at)
}

/// Forces all the tags in one scan.
///
/// # Errors
/// As for [`Simulation::force`], or two of them overlap.
pub fn force<'a>(
    simulation: &mut Simulation,
    values: impl IntoIterator<Item = (&'a Tag, &'a Value)>,
) -> Result<(), String> {
    let settings = values.into_iter().map(|(tag, value)| Setting::new(tag.clone(), value.clone()));
    let settings = settings.collect::<Result<Vec<_>, _>>()?;
    Setting::check_apart(&settings)?;
    simulation.change_forces(|forces| forces.with(&settings))
}

/// Releases all the tags in one scan.
///
/// # Errors
/// As for [`Simulation::unforce`].
pub fn unforce(simulation: &mut Simulation, tags: &[Tag]) -> Result<(), String> {
    simulation.change_forces(|forces| forces.without(tags))
}

/// The plant's fault, which [`Simulation::fault`] does not show while an earlier one stands.
pub fn plant_fault(simulation: &Simulation) -> Option<String> {
    let Equipment::Plant(plant) = &simulation.core.equipment else { return None };
    Some(Trip::Plant(plant.fault()?).explain(simulation.project()))
}

/// A new simulation of the same project, which takes over the code that `used` compiled.
///
/// # Errors
/// As for [`Simulation::with_plant`].
pub fn afresh(used: Simulation) -> Result<Simulation, StartError> {
    let project = used.project();
    let equipment = match used.plant_memory() {
        Some(_) => Equipment::Plant(Plant::new(project, Engine::Interpreter)?),
        None => Equipment::Devices(Vec::new()),
    };
    let mut fresh = Simulation::assemble(project, Engine::Interpreter, equipment);
    fresh.engine = used.engine;
    fresh.core.take_code(used.core);
    Ok(fresh)
}

/// The tags that a plant overwrites before every scan.
pub fn sensed(project: &Project) -> Vec<Tag> {
    let driven = project.config().devices.iter().flat_map(|device| device.driven());
    driven.map(|(tag, ..)| tag.clone()).collect()
}
