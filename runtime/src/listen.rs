//! Where a PLC listens.

use std::net::{Ipv4Addr, SocketAddr};
use std::str::FromStr;

/// The setting of one listener.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Listen {
    /// Do not listen.
    Off,
    /// Listen here. Port 0 lets the system choose.
    On(SocketAddr),
}

impl Listen {
    pub(crate) fn address(self) -> Option<SocketAddr> {
        match self {
            Self::Off => None,
            Self::On(address) => Some(address),
        }
    }
}

impl FromStr for Listen {
    type Err = String;

    /// Reads `off`, an IP address and port, or a port on loopback (`7010`, `localhost:7010`).
    fn from_str(text: &str) -> Result<Self, String> {
        let lower = text.trim().to_ascii_lowercase();
        if lower == "off" || lower == "false" {
            return Ok(Self::Off);
        }
        let port = lower.strip_prefix("localhost:").unwrap_or(&lower);
        port.parse().map(loopback).or_else(|_| lower.parse()).map(Self::On).map_err(|_| {
            format!(
                "`{}` is not an address to listen on: write an IP address and a port, such as \
                 127.0.0.1:7010, or `off`",
                text.escape_debug()
            )
        })
    }
}

/// The address of each listener that is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Addresses {
    /// The command port.
    pub commands: Option<SocketAddr>,
    /// The Modbus TCP server.
    pub modbus: Option<SocketAddr>,
    /// The HTTP API.
    pub http: Option<SocketAddr>,
}

impl Default for Addresses {
    fn default() -> Self {
        let [commands, modbus, http] = [7010, 5020, 8410].map(|port| Some(loopback(port)));
        Self { commands, modbus, http }
    }
}

fn loopback(port: u16) -> SocketAddr {
    (Ipv4Addr::LOCALHOST, port).into()
}

/// One of a PLC's three listeners.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Service {
    Commands,
    Modbus,
    Http,
}

impl Service {
    /// Its key under `[listen]`, which is also its flag.
    pub(crate) fn key(self) -> &'static str {
        match self {
            Self::Commands => "commands",
            Self::Modbus => "modbus",
            Self::Http => "http",
        }
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Commands => "the command port",
            Self::Modbus => "the Modbus server",
            Self::Http => "the HTTP API",
        }
    }

    /// Why it must not listen on `address`, if it must not. The other two need tokens there, which
    /// are no part of a project.
    pub(crate) fn refusal(self, address: SocketAddr, allow_list: bool) -> Option<&'static str> {
        (self == Self::Modbus && !allow_list && !is_loopback(address)).then_some(
            "Modbus has no passwords, so beyond loopback it needs a list of the clients that may \
             connect, such as `allow = [\"192.0.2.0/24\"]` under [listen] in plc.toml",
        )
    }
}

pub(crate) fn is_loopback(address: SocketAddr) -> bool {
    address.ip().to_canonical().is_loopback()
}
