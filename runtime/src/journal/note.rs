//! What passes between the supervisor and the disk.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::entry::cut;
use super::{Answer, JournalEntry, JournalKind};

/// Why a command failed, if it was running at a crash.
pub(crate) const CUT_SHORT: &str = "takt ended while this command ran, so it may be partly done";

/// Why a command failed, if it was running when takt was told to end. No scan has reset its coils.
pub(crate) const SHUTTING_DOWN: &str = "the PLC is shutting down";

/// A command that is about to make its first write.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Started {
    pub(crate) id: Option<String>,
    pub(crate) request: String,
    /// The name of the command or shorthand.
    pub(crate) command: String,
    /// The names of its units.
    pub(crate) units: Vec<String>,
    /// Its reply, should a crash cut it short.
    pub(crate) error: String,
    /// The `RETAIN` coils that it may turn on, which must not outlast it if it is cut short.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) coils: Vec<String>,
    /// Who sent it.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) who: String,
}

/// What the supervisor needs on disk before it goes on. Each has a mark, counting from 1.
#[derive(Clone, Debug)]
pub(crate) enum Note {
    Started(Started),
    Answered {
        /// The mark of its [`Note::Started`], if it got that far.
        start: Option<u64>,
        id: Option<String>,
        request: String,
        command: Option<String>,
        reply: String,
        failure: Option<String>,
        who: String,
    },
    /// Why a unit waits for an operator, or `None` once it no longer does. It outlasts restarts.
    Unit {
        name: String,
        waiting: Option<String>,
    },
}

/// What earlier runs left for the supervisor.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Recalled {
    /// The id, request and reply of each answered request, oldest first.
    pub(crate) answers: Vec<Answer>,
    /// The units that wait for an operator, by name, each with the reason.
    pub(crate) waiting: BTreeMap<String, String>,
}

/// How far the disk has got.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Progress {
    /// The notes up to this mark are on disk.
    pub(crate) saved: u64,
    /// Why nothing more can be saved for now.
    pub(crate) trouble: Option<String>,
}

/// The reason, if the entry tells of a request that failed.
pub(crate) fn failure(entry: &JournalEntry) -> Option<&str> {
    let refusal = entry.text.strip_prefix("refused: ");
    refusal.or_else(|| Some(entry.text.split_once(" failed: ")?.1))
}

impl Note {
    /// The line that tells of it in the journal.
    pub(super) fn entry(&self) -> Option<JournalEntry> {
        let (text, id, request, reply, who) = match self {
            Self::Started(Started { id, request, command, who, .. }) => {
                (format!("{command} started"), id, request, "", who)
            }
            Self::Answered { id, request, command, reply, failure, who, .. } => {
                let text = match (command, failure) {
                    (Some(command), Some(why)) => format!("{command} failed: {why}"),
                    (None, Some(why)) => format!("refused: {why}"),
                    (Some(command), None) => format!("{command} done"),
                    (None, None) => "done".into(),
                };
                (text, id, request, reply.as_str(), who)
            }
            Self::Unit { .. } => return None,
        };
        Some(JournalEntry {
            id: id.clone().unwrap_or_default(),
            request: cut(request),
            reply: cut(reply),
            ..JournalEntry::now(JournalKind::Command, &text, who)
        })
    }
}
