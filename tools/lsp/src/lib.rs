//! Where a project's names are declared and used, as a [`CrossReference`] and as a language server.
//!
//! This crate is internal to takt: anything in it may change in any release.

#![cfg_attr(doc, doc(hidden))]

mod complete;
mod diagnostics;
mod framing;
mod hover;
mod navigate;
mod rename;
mod server;
mod settings;
mod template;
mod text;
mod workspace;
mod xref;

pub use server::serve;
pub use xref::{CrossReference, Entry, Row};
