//! Shows tags to Modbus clients and DirectNET hosts.

use std::net::SocketAddr;
use std::sync::Arc;

use takt_io::{Change, Exception, Image, Listener, Map, Served, Server};
use takt_ladder::{Slot, Tag};

use super::intake::Intake;
use super::ledger::Client;
use crate::Project;
use crate::project::located;

/// The values that a server knows by their positions.
pub(super) struct Tags {
    /// The project whose `[serve]` gives the positions. Without one they are those of
    /// `[directnet.bytes]`, which no reload changes.
    served: Option<Project>,
    intake: Arc<Intake>,
    /// What the journal calls its clients.
    name: String,
}

pub(crate) fn start(
    listener: Listener,
    project: &Project,
    intake: Arc<Intake>,
) -> std::io::Result<Server> {
    let (map, tags) = served(project, intake, "modbus".into())?;
    listener.start(map, tags).map_err(cause)
}

/// The `[serve]` table, for either transport.
pub(super) fn served(
    project: &Project,
    intake: Arc<Intake>,
    name: String,
) -> std::io::Result<(Map, Arc<Tags>)> {
    let served = &project.config().served;
    let values: Vec<_> =
        served.iter().map(|(it, writable)| Served::new(it.field, *writable)).collect();
    let map = Map::new(&values).map_err(std::io::Error::other)?;
    let map = if project.config().hosts.refuse_gaps {
        map.refusing_gaps()
    } else if project.config().serves_locations && !served.is_empty() {
        map.filled(located::table_size)
    } else {
        map
    };
    Ok((map, Arc::new(Tags { served: Some(project.clone()), intake, name })))
}

/// The system's own error, which the caller puts into its own words.
pub(crate) fn cause(error: takt_io::ListenError) -> std::io::Error {
    match error {
        takt_io::ListenError::System(_, cause) => cause,
        other => std::io::Error::other(other),
    }
}

impl Tags {
    pub(super) fn directnet(intake: Arc<Intake>, name: String) -> Arc<Self> {
        Arc::new(Self { served: None, intake, name })
    }

    fn write_as(&self, client: &Client, changes: &[Change]) -> Result<(), Exception> {
        self.intake.write(client, changes, |index, project| {
            let slot = self.slot(index, project)?;
            Ok((self.tag(index, project).ok_or(Exception::BUSY)?, slot))
        })
    }

    /// The tag at `index`, as `project` has it.
    fn tag(&self, index: usize, project: &Project) -> Option<Tag> {
        let Some(served) = &self.served else {
            return Some(project.config().hosts.directnet.as_ref()?.slots.get(index)?.0.clone());
        };
        let tag = &served.config().served.get(index)?.0.tag;
        if served.is(project) { Some(tag.clone()) } else { project.program().tag(tag.name()).ok() }
    }

    /// Where the value at `index` lies in the memory of `project`.
    fn slot(&self, index: usize, project: &Project) -> Result<Slot, Exception> {
        let Some(served) = &self.served else {
            let link = project.config().hosts.directnet.as_ref();
            return link
                .and_then(|it| Some(it.slots.get(index)?.1))
                .ok_or(Exception::ILLEGAL_ADDRESS);
        };
        let (binding, _) = served.config().served.get(index).ok_or(Exception::ILLEGAL_ADDRESS)?;
        if served.is(project) {
            return Ok(binding.slot);
        }
        // A reload came during this request. If it changed the tag, the client must ask again.
        let tag = project.program().tag(binding.tag.name()).ok();
        let same = tag.filter(|tag| tag.type_name() == binding.tag.type_name());
        same.and_then(|tag| tag.slot()).ok_or(Exception::BUSY)
    }
}

impl Image for Tags {
    fn read(&self, indices: &[usize], values: &mut [u64]) -> Result<(), Exception> {
        self.intake.snapshots.latest(|snapshot| {
            for (&index, value) in indices.iter().zip(values) {
                *value = self.slot(index, &snapshot.project)?.get(&snapshot.memory);
            }
            Ok(())
        })
    }

    fn write(&self, changes: &[Change]) -> Result<(), Exception> {
        self.write_as(&Client { who: self.name.clone(), host: self.name.clone() }, changes)
    }

    fn write_from(&self, client: SocketAddr, changes: &[Change]) -> Result<(), Exception> {
        let address = SocketAddr::new(client.ip().to_canonical(), client.port());
        let who = format!("{} {address}", self.name);
        self.write_as(&Client { who, host: address.ip().to_string() }, changes)
    }

    fn successor(&self) -> Option<(Map, Arc<dyn Image>)> {
        let project = self.intake.snapshots.project();
        self.served.as_ref().filter(|served| !served.is(&project))?;
        let (map, tags) = served(&project, self.intake.clone(), self.name.clone()).ok()?;
        Some((map, tags))
    }
}
