//! Joins the scan to the field: as a client of the devices, and as a server of `[serve]`.

pub(crate) mod device;
pub(crate) mod driver;
mod gpio;
pub(crate) mod intake;
mod ledger;
pub(crate) mod lines;
mod modbus;
pub(crate) mod poll;
pub(crate) mod rewire;
pub(crate) mod server;
