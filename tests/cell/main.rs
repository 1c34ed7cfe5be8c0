//! The cell controller, and the example cells under it.
#![allow(clippy::unwrap_used, clippy::panic)]

#[path = "../common/mod.rs"]
pub mod common;

mod batch;
mod cartrac;
mod library;
mod machining;
mod model;
mod process;
mod report;
mod rig;
mod simulate;
mod weld;
