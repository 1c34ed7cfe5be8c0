//! The journal: what happened and when, and the commands' ids, in SQLite.

mod alarms;
mod database;
mod entry;
mod note;
mod queue;
mod read;
mod schema;
mod search;
mod summary;

pub(crate) use alarms::SystemAlarms;
pub(crate) use database::{Answer, Database};
pub use entry::{JournalEntry, JournalKind};
pub(crate) use note::{CUT_SHORT, Note, Progress, Recalled, SHUTTING_DOWN, Started, failure};
pub(crate) use queue::{Item, Journal};
pub use read::JournalReader;
pub(crate) use schema::{FILE, UNDO_FILE};
pub(crate) use search::Way;
pub(crate) use summary::Summary;
