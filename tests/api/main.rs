//! The HTTP API, through the real binary.
#![allow(clippy::unwrap_used, clippy::panic)]

#[path = "../common/mod.rs"]
pub mod common;

pub mod client;
mod page;
