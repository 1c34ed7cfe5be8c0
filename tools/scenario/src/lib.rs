//! Tests of a project in virtual time. [`Suite::open`] checks the scenarios in its `tests/` folder
//! against the logic, and [`Suite::run`] plays each on a fresh simulation.
//!
//! This crate is internal to takt: anything in it may change in any release.

#![cfg_attr(doc, doc(hidden))]

mod bind;
mod diagram;
mod edges;
mod files;
mod junit;
mod play;
mod read;
mod report;
mod rig;
mod scenario;
mod suite;

pub use report::{Failure, Outcome, Report};
pub use suite::Suite;
