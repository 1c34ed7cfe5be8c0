//! Shorthand: a message in which each character stands for a whole request.

use std::collections::BTreeMap;

use takt_ladder::Diagnostic;

use super::{BAD_SHORTHAND, Call, Commands, Order};
use crate::settings::{Item, Table};
use crate::supervisor::CONTROL_MARK;

/// One `[[shorthand]]`.
#[derive(Clone)]
pub(super) struct Shorthand {
    pub(super) name: String,
    pub(super) letters: BTreeMap<char, Call>,
    first: Option<String>,
    reply: Option<String>,
}

impl Shorthand {
    pub(super) fn read(table: Table<'_>, name: String, commands: &Commands) -> Option<Self> {
        let reply = table.get("reply").and_then(Item::line).map(|text| text.as_str().to_owned());
        let entries = table.require("letters")?.entries();
        let letters = entries.iter().filter_map(|&entry| letter(entry, commands)).collect();
        let first = table.get("first").and_then(Item::line).map(|first| {
            let listed = |c: char| entries.iter().any(|entry| entry.key().as_str().starts_with(c));
            for (at, stray) in first.as_str().char_indices().filter(|&(_, c)| !listed(c)) {
                let place = first.part(at..at + stray.len_utf8());
                let message = format!("`{stray}` is not one of this shorthand's letters");
                table.report(Diagnostic::new(BAD_SHORTHAND, place, message));
            }
            first.as_str().to_owned()
        });
        Some(Self { name, letters, first, reply })
    }

    pub(super) fn expand(&self, request: &str) -> Option<Order> {
        let initial = request.chars().next()?;
        if self.first.as_ref().is_some_and(|first| !first.contains(initial)) {
            return None;
        }
        let calls =
            request.chars().map(|c| self.letters.get(&c).cloned()).collect::<Option<_>>()?;
        Some(Order::new(&self.name, calls, self.reply.clone()))
    }
}

fn letter(entry: Item<'_>, commands: &Commands) -> Option<(char, Call)> {
    let (key, request) = (entry.key(), entry.text()?);
    let (place, message) = match (key.as_str().parse::<char>(), commands.call(request.as_str())) {
        (Ok(CONTROL_MARK), _) => {
            (key.span(), format!("requests that start with `{CONTROL_MARK}` control units"))
        }
        (Ok(letter), Some(call)) => return Some((letter, call)),
        (Ok(_), None) => (request.span(), commands.explain_unknown(request.as_str())),
        (Err(_), _) => (key.span(), "each of a shorthand's letters is one character".to_owned()),
    };
    entry.report(Diagnostic::new(BAD_SHORTHAND, place, message));
    None
}
