//! A TOML table whose keys are known in advance.

use takt_ladder::{Diagnostic, Span, nearest};
use toml::de::DeTable;

use super::{Document, Item};
use crate::codes;

/// A table whose unknown keys have been reported.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    document: &'a Document<'a>,
    entries: &'a DeTable<'a>,
    span: Span,
}

impl<'a> Table<'a> {
    pub(super) fn new(
        document: &'a Document<'a>,
        entries: &'a DeTable<'a>,
        span: Span,
        keys: &[&str],
    ) -> Self {
        for key in entries.keys().filter(|key| !keys.contains(&key.get_ref().as_ref())) {
            let name = key.get_ref();
            let message = format!("unknown key `{}`", name.escape_debug());
            let problem = Diagnostic::new(codes::UNKNOWN_KEY, document.span(key.span()), message);
            document.report(match nearest(name, keys.iter().copied()) {
                Some(_) => problem.suggest(name, keys.iter().copied()),
                None => {
                    let is_top = document.keys.contains(&name.as_ref());
                    let top = is_top.then(|| {
                        format!("; `{name}` goes at the top of the file, before any table")
                    });
                    problem.help(format!(
                        "the keys here are `{}`{}",
                        keys.join("`, `"),
                        top.unwrap_or_default()
                    ))
                }
            });
        }
        Self { document, entries, span }
    }

    /// Where the table starts: its header, or the whole of an inline table.
    pub fn span(self) -> Span {
        self.span
    }

    /// The value of `key`, if it is there.
    pub fn get(self, key: &str) -> Option<Item<'a>> {
        let (key, value) = self.entries.get_key_value(key)?;
        Some(Item::new(self.document, key, value))
    }

    /// The value of `key`, whose absence is an error.
    pub fn require(self, key: &str) -> Option<Item<'a>> {
        let item = self.get(key);
        if item.is_none() && !self.misspelt(key) {
            self.report(Diagnostic::new(
                codes::MISSING_KEY,
                self.span,
                format!("`{key}` is missing"),
            ));
        }
        item
    }

    /// Whether an error already asks "did you mean `key`?".
    fn misspelt(self, key: &str) -> bool {
        let problems = self.document.problems.borrow();
        self.entries.keys().filter(|other| nearest(other.get_ref(), [key]).is_some()).any(|other| {
            let place = Some(self.document.span(other.span()));
            problems.iter().any(|it| it.code() == codes::UNKNOWN_KEY && it.span() == place)
        })
    }

    /// Records a problem.
    pub fn report(self, problem: Diagnostic) {
        self.document.report(problem);
    }
}
