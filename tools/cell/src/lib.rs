//! takt's cell controller: turns orders for parts into commands, without deadlock.
//!
//! This crate is internal to takt: anything in it may change in any release.

#![cfg_attr(doc, doc(hidden))]

pub mod dispatch;
pub mod link;
pub mod model;
pub mod process;
pub mod records;
pub mod report;
pub mod search;
pub mod simulate;
