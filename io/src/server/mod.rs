//! The Modbus server. `map` and `respond` serve any transport; `listener` and `connections` are TCP,
//! and `rtu` is a serial line.

mod connections;
mod listener;
mod map;
mod network;
mod respond;
mod rtu;

pub use listener::{ListenError, Listener, Server, ServerOptions};
pub use map::{Map, Served};
pub use network::Network;

use std::net::SocketAddr;
use std::sync::Arc;

use crate::Exception;

/// The values behind a [`Map`] or a [`Station`](crate::Station), each known by its position in
/// the list that was given.
/// Every connection calls from a thread of its own.
pub trait Image: Send + Sync {
    /// Sets each of `values` to the value at the same place in `indices`, all from one scan.
    ///
    /// # Errors
    /// The exception that the client gets.
    fn read(&self, indices: &[usize], values: &mut [u64]) -> Result<(), Exception>;

    /// Applies all of `changes` in one scan, or none. Returns once a read would show that scan,
    /// and in bounded time, since stopping the server waits for it.
    ///
    /// # Errors
    /// The exception that the client gets.
    fn write(&self, changes: &[Change]) -> Result<(), Exception>;

    /// Like [`write`](Self::write), and called in its place for a Modbus TCP client.
    ///
    /// # Errors
    /// The exception that the client gets.
    fn write_from(&self, _client: SocketAddr, changes: &[Change]) -> Result<(), Exception> {
        self.write(changes)
    }

    /// The map and the image that take over from this one, once what is served has changed. A
    /// Modbus server asks before each request, and its connections stay open.
    fn successor(&self) -> Option<(Map, Arc<dyn Image>)> {
        None
    }
}

/// A client's write to one value: it becomes `old & !mask | bits`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// Which value.
    pub index: usize,
    /// The bits to replace: all the value has, except in a mask write.
    pub mask: u64,
    /// What they become. None lies outside `mask`.
    pub bits: u64,
}
