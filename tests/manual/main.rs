//! The manual against the product: its links, the commands that it names, and its examples.
#![allow(clippy::unwrap_used, clippy::panic)]

#[path = "../common/mod.rs"]
pub mod common;

mod examples;
mod links;
mod page;
mod reader;
mod tutorial;
mod usage;
