//! Reads the `[[mailbox]]` tables of `plc.toml`.

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::Duration;

use takt_ladder::Diagnostic;

use crate::codes;
use crate::project::duration;
use crate::settings::{Item, one_line};

const KEYS: &[&str] = &["folder", "request", "reply", "busy", "settle", "unterminated"];

/// One pair of files.
#[derive(Clone)]
pub(crate) struct Mailbox {
    /// A relative one starts at the project's folder.
    pub(super) folder: PathBuf,
    pub(super) request: String,
    pub(super) reply: String,
    /// What the reply file says while the request runs.
    pub(super) busy: Option<String>,
    /// How long a request must stay unchanged.
    pub(super) settle: Duration,
    /// The same for one with no line end, which is otherwise never taken.
    pub(super) unterminated: Option<Duration>,
}

pub(crate) fn read(section: Item<'_>) -> Vec<Mailbox> {
    let items = if section.is_table() { vec![section] } else { section.list() };
    let mut names = HashMap::new();
    let mailbox = |item: Item<'_>| {
        let table = item.table(KEYS)?;
        let folder =
            table.require("folder").and_then(Item::line).map(|it| PathBuf::from(it.as_str()));
        let [request, reply] = ["request", "reply"].map(|key| {
            let item = table.require(key)?;
            let name = item.parse(file_name)?;
            if let Some(first) = names.insert((folder.clone(), name.to_lowercase()), item.span()) {
                let message = format!("`{name}` is the name of two mailbox files");
                item.report(
                    Diagnostic::new(codes::CONFLICT, item.span(), message)
                        .also(first, "the other one"),
                );
            }
            Some(name)
        });
        let wait =
            |key| duration(table.get(key)?, Duration::from_millis(1)..=Duration::from_mins(1));
        Some(Mailbox {
            busy: table.get("busy").and_then(Item::line).map(|it| it.as_str().into()),
            settle: wait("settle").unwrap_or(Duration::from_millis(100)),
            unterminated: wait("unterminated"),
            folder: folder?,
            request: request?,
            reply: reply?,
        })
    };
    items.into_iter().filter_map(mailbox).collect()
}

fn file_name(name: &str) -> Result<String, String> {
    if name.contains(['/', '\\']) || name.starts_with('.') {
        return Err("give the file's name alone, with no folder and no leading dot".into());
    }
    one_line("a file's name", name)
}
