//! The HTTP API, through the real binary.
#![allow(clippy::unwrap_used, clippy::panic)]

#[path = "../common/mod.rs"]
pub mod common;
#[path = "../common/drive.rs"]
#[allow(dead_code, reason = "these tests use only a part of it")]
mod drive;

mod access;
mod arguments;
mod changes;
pub mod client;
mod commands;
mod description;
mod journal;
mod ladder;
mod metrics;
mod mimic;
mod page;
mod why;
