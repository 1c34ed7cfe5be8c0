//! The serial lines on which the PLC is a slave: taken before anything moves, served once it scans.

use std::io;
use std::sync::Arc;

use takt_io::{SerialPort, SerialServer};

use super::intake::Intake;
use super::server::{self, Tags};
use crate::project::HostLine;
use crate::{Project, StartError};

const RTU: (&str, &str) = ("the Modbus RTU server", "listen.modbus_rtu");
const DIRECTNET: (&str, &str) = ("the DirectNET slave", "directnet");

pub(crate) struct Lines {
    rtu: Option<SerialPort>,
    directnet: Option<SerialPort>,
}

impl Lines {
    pub(crate) fn open(project: &Project) -> Result<Self, StartError> {
        let hosts = &project.config().hosts;
        let open = |line: &HostLine, role| {
            SerialPort::open(&line.path, line.settings).map_err(|error| refusal(line, role, &error))
        };
        Ok(Self {
            rtu: hosts.rtu.as_ref().map(|(line, _)| open(line, RTU)).transpose()?,
            directnet: hosts.directnet.as_ref().map(|it| open(&it.line, DIRECTNET)).transpose()?,
        })
    }

    /// Adds each server to `started`, whose owner knows when it is safe to stop them.
    pub(crate) fn serve(
        self,
        project: &Project,
        intake: &Arc<Intake>,
        started: &mut Vec<SerialServer>,
    ) -> Result<(), StartError> {
        let hosts = &project.config().hosts;
        if let Some((port, (line, unit))) = self.rtu.zip(hosts.rtu.as_ref()) {
            let name = format!("modbus {}", line.path.display());
            let server = server::served(project, intake.clone(), name)
                .and_then(|(map, tags)| port.serve_modbus(*unit, project.name(), map, tags));
            started.push(server.map_err(|error| refusal(line, RTU, &error))?);
            tracing::info!("Modbus RTU unit {unit} on {}, {}", line.path.display(), line.settings);
        }
        if let Some((port, link)) = self.directnet.zip(hosts.directnet.as_ref()) {
            let (line, number) = (&link.line, link.station.number);
            let tags =
                Tags::directnet(intake.clone(), format!("directnet {}", line.path.display()));
            let server = port.serve_directnet(&link.station, tags);
            started.push(server.map_err(|error| refusal(line, DIRECTNET, &error))?);
            let (path, settings) = (line.path.display(), line.settings);
            tracing::info!("DirectNET station {number} on {path}, {settings}");
        }
        Ok(())
    }
}

fn refusal(line: &HostLine, (title, section): (&str, &str), error: &io::Error) -> StartError {
    let path = line.path.display();
    StartError::Listen(format!("{title} ([{section}] in plc.toml) cannot use {path}: {error}"))
}
