//! Who may use the HTTP API and the command port: tokens, roles and TLS.

pub(crate) mod client;
mod gate;
mod secret;
#[cfg(test)]
mod tests;
mod tls;
mod tokens;

use std::io;
use std::net::SocketAddr;
use std::os::fd::AsFd;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use rustix::net::sockopt;
use rustls::ServerConfig;

use crate::listen::{Service, is_loopback};
pub(crate) use crate::role::Role;
use crate::{Project, StartError};
pub(crate) use gate::{Denial, Gate, Pass};
pub(crate) use secret::conceal;
pub(crate) use tls::Tls;
pub use tls::provider;
pub use tokens::{Token, TokenFile};

/// How soon an open connection notices that its token has been revoked.
pub(crate) const RECHECK: Duration = Duration::from_millis(250);
/// How long a client has for each thing that it has begun to send.
pub(crate) const PATIENCE: Duration = Duration::from_secs(10);
/// How long a client that has been refused has to take the reason.
pub(crate) const LINGER: Duration = Duration::from_secs(1);
/// The pause after a failed `accept`, which would otherwise spin while descriptors are short.
pub(crate) const ACCEPT_RETRY: Duration = Duration::from_millis(100);
/// The first byte that a TLS client sends.
pub(crate) const TLS_HANDSHAKE: u8 = 0x16;

/// What guards one listener. The default guards nothing.
#[derive(Clone, Default)]
pub(crate) struct Door {
    pub(crate) gate: Arc<Gate>,
    pub(crate) tls: Option<Arc<ServerConfig>>,
}

impl Door {
    /// Refuses an `address` that would be open to all.
    pub(crate) fn new(
        service: Service,
        address: SocketAddr,
        gate: &Arc<Gate>,
        project: &Project,
        state: Option<&Path>,
    ) -> Result<Self, StartError> {
        let title = service.title();
        if let Some(why) = gate.shortfall().filter(|_| !is_loopback(address)) {
            let state = state.map_or("DIR".into(), Path::to_string_lossy);
            return Err(StartError::Listen(format!(
                "{title} cannot listen on {address}: beyond loopback it needs tokens, and {why}. \
                 Make one with `takt token add NAME --role ROLE --state {state}`, and run with \
                 the same state folder"
            )));
        }
        let wanted = |tls: &&Tls| if service == Service::Http { tls.http } else { tls.commands };
        let tls = project.config().tls.as_ref().filter(wanted);
        let tls = tls.map(|tls| tls.load(project.folder())).transpose();
        let tls = tls.map_err(|why| StartError::Listen(format!("{title} has no TLS: {why}")))?;
        if tls.is_none() && !is_loopback(address) {
            tracing::warn!(
                "{title} listens beyond loopback without TLS, so whoever can watch the network \
                 can read its tokens; see [listen.tls] in plc.toml"
            );
        }
        Ok(Self { gate: gate.clone(), tls })
    }
}

/// Reads one of `names` under `[listen]`.
pub(crate) fn host_name(name: &str) -> Result<String, &'static str> {
    let valid = rustls::pki_types::DnsName::try_from(name).map(|_| name.to_owned());
    valid.map_err(|_| "give a host name such as \"plc.example\", with no scheme, port or `*`")
}

/// Has the kernel end a connection a minute after its peer has vanished or stopped reading.
pub(crate) fn tend(socket: impl AsFd) -> io::Result<()> {
    sockopt::set_tcp_nodelay(&socket, true)?;
    sockopt::set_socket_keepalive(&socket, true)?;
    sockopt::set_tcp_keepidle(&socket, Duration::from_secs(30))?;
    sockopt::set_tcp_keepintvl(&socket, Duration::from_secs(10))?;
    Ok(sockopt::set_tcp_user_timeout(&socket, 60_000)?)
}
