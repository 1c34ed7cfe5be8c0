//! takt's field I/O: values to and from wires. It knows nothing of tags or logic.
//!
//! A [`Field`] says where on the wire one value lies. Values cross this crate's boundary as raw
//! bits in a `u64`, zero-extended. A [`Listener`] shows fields to Modbus TCP clients, and a
//! [`Device`] polls the fields of remote equipment over a [`Link`].
//!
//! Section numbers in comments refer to the Modbus Application Protocol Specification 1.1b3.
//!
//! This crate is internal to takt: anything in it may change in any release.

#![cfg_attr(doc, doc(hidden))]

mod client;
mod directnet;
mod field;
mod frame;
pub mod gpio;
mod pdu;
mod point;
mod rtu;
mod serial;
mod server;

pub use client::{
    Channel, Device, DeviceError, DeviceOptions, Finding, Link, Number, Scaling, Survey, Writes,
};
pub use directnet::Station;
pub use field::{Field, Overlap, WordOrder};
pub use pdu::Exception;
pub use point::{Point, PointError, Table};
pub use serial::{LineSettings, Parity, SerialPort, SerialServer};
pub use server::{
    Change, Image, ListenError, Listener, Map, Network, Served, Server, ServerOptions,
};

/// Property tests try the same cases on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(502), failure_persistence: None, ..Config::default() }
}
