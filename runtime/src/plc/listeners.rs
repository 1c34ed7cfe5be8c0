//! Takes a PLC's ports before anything moves, and opens them only once it is scanning.

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;

use rustix::net::{self, AddressFamily, SocketFlags, SocketType};

use super::RunOptions;
use crate::access::{Door, Gate};
use crate::field::lines::Lines;
use crate::field::server;
use crate::journal::Journal;
use crate::listen::{Addresses, Listen, Service};
use crate::{Project, StartError};

const BACKLOG: i32 = 128;

/// Ports that are bound, and still refuse connections.
pub(super) struct Listeners {
    pub(super) commands: Option<Bound>,
    pub(super) modbus: Option<takt_io::Listener>,
    pub(super) http: Option<Bound>,
    pub(super) lines: Lines,
}

impl Listeners {
    pub(super) fn bind(
        project: &Project,
        options: &RunOptions,
        journal: &Journal,
    ) -> Result<Self, StartError> {
        let config = project.config();
        let choose = |flag: Option<Listen>, file| flag.map_or(file, Listen::address);
        let commands = choose(options.commands, config.listen.commands);
        let modbus = choose(options.modbus, config.listen.modbus);
        let http = choose(options.http, config.listen.http);
        check(
            [(Service::Commands, commands), (Service::Modbus, modbus), (Service::Http, http)],
            project,
        )?;

        let state = options.state.as_deref();
        let gate = Arc::new(Gate::new(state, journal.clone()));
        let guarded = |service, address| {
            Bound::new(service, address, Door::new(service, address, &gate, project, state)?)
        };
        let bind_modbus = |address| {
            let mut options = config.hosts.limits.clone();
            options.allow.clone_from(&config.allow);
            project.name().clone_into(&mut options.product);
            takt_io::Listener::bind(address, options).map_err(|error| {
                StartError::socket(Service::Modbus, address, &server::cause(error))
            })
        };
        Ok(Self {
            commands: commands.map(|address| guarded(Service::Commands, address)).transpose()?,
            modbus: modbus.map(bind_modbus).transpose()?,
            http: http.map(|address| guarded(Service::Http, address)).transpose()?,
            lines: Lines::open(project)?,
        })
    }

    pub(super) fn addresses(&self) -> Addresses {
        Addresses {
            commands: self.commands.as_ref().map(|bound| bound.address),
            modbus: self.modbus.as_ref().map(takt_io::Listener::address),
            http: self.http.as_ref().map(|bound| bound.address),
        }
    }
}

fn check(all: [(Service, Option<SocketAddr>); 3], project: &Project) -> Result<(), StartError> {
    let mut taken: Vec<(Service, SocketAddr)> = Vec::new();
    for (service, address) in all {
        let Some(address) = address else { continue };
        if let Some(why) = service.refusal(address, !project.config().allow.is_empty()) {
            return Err(StartError::listen(service, address, why));
        }
        // The kernel would object only on `listen`, when outputs have already been driven.
        let clashes = |other: SocketAddr| {
            let any = address.ip().is_unspecified() || other.ip().is_unspecified();
            other.port() == address.port()
                && other.port() != 0
                && (any || other.ip() == address.ip())
        };
        if let Some((other, _)) = taken.iter().find(|(_, other)| clashes(*other)) {
            let why = format!("the port is in use by {}", other.title());
            return Err(StartError::listen(service, address, &why));
        }
        taken.push((service, address));
    }
    Ok(())
}

pub(super) struct Bound {
    service: Service,
    address: SocketAddr,
    socket: TcpListener,
    door: Door,
}

impl Bound {
    fn new(service: Service, address: SocketAddr, door: Door) -> Result<Self, StartError> {
        let bind = || -> io::Result<Self> {
            let family = if address.is_ipv4() { AddressFamily::INET } else { AddressFamily::INET6 };
            let socket = net::socket_with(family, SocketType::STREAM, SocketFlags::CLOEXEC, None)?;
            net::sockopt::set_socket_reuseaddr(&socket, true)?;
            net::bind(&socket, &address)?;
            let socket = TcpListener::from(socket);
            Ok(Self { service, address: socket.local_addr()?, socket, door })
        };
        bind().map_err(|error| StartError::socket(service, address, &error))
    }

    pub(super) fn listen(self) -> Result<(TcpListener, Door), StartError> {
        match net::listen(&self.socket, BACKLOG) {
            Ok(()) => Ok((self.socket, self.door)),
            Err(error) => Err(StartError::socket(self.service, self.address, &error.into())),
        }
    }
}
