//! The cartrac cell, run from `configs/cartrac` against its plant.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

#[path = "../common/mod.rs"]
pub mod common;

mod cell;
mod files;
mod link;
mod stock;
mod trace;

mod faults;
mod handshakes;
mod instructions;
mod interlocks;
mod kills;
mod manual;
mod messages;
mod plant;
mod processes;
mod proofs;
mod random;
mod recovery;
mod reload;
