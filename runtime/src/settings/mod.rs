//! Reads TOML settings so that one run reports every mistake, each at its place in the file.
//!
//! A getter that returns `None` for a value that is present has already reported why, so a caller
//! goes on with a default and the load fails at the end.

mod item;
mod table;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::ops::Range;

use takt_ladder::{Diagnostic, FileId, Sources, Span};
use toml::de::DeTable;

use crate::codes;
pub(crate) use item::one_line;
pub use item::{Item, Text};
pub use table::Table;

/// The file being read, and the problems found in it so far.
struct Document<'a> {
    file: FileId,
    text: &'a str,
    /// The keys of its top table.
    keys: &'a [&'a str],
    problems: RefCell<Vec<Diagnostic>>,
}

impl Document<'_> {
    fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.file, range)
    }

    fn report(&self, problem: Diagnostic) {
        self.problems.borrow_mut().push(problem);
    }
}

/// Hands the top table of `file`, which may hold `keys`, to `reader`, and appends the problems
/// found to `diagnostics`. Returns `None` only if the file is not TOML.
pub fn read<T>(
    sources: &Sources,
    file: FileId,
    keys: &[&str],
    diagnostics: &mut Vec<Diagnostic>,
    reader: impl FnOnce(Table<'_>) -> T,
) -> Option<T> {
    let document = Document { file, text: sources.text(file), keys, problems: RefCell::default() };
    let (root, errors) = DeTable::parse_recoverable(document.text);
    if !errors.is_empty() {
        diagnostics.extend(syntax_errors(&document, &errors));
        return None;
    }
    let result = reader(Table::new(&document, root.get_ref(), document.span(0..0), keys));
    let mut problems = document.problems.take();
    problems.sort_by_key(Diagnostic::span);
    diagnostics.append(&mut problems);
    Some(result)
}

/// The first error of each line: the parser's later ones there follow from it.
fn syntax_errors(document: &Document<'_>, errors: &[toml::de::Error]) -> Vec<Diagnostic> {
    const MOST: usize = 20;
    let mut lines = Vec::new();
    let mut problems = Vec::new();
    for error in errors {
        let range = error.span().unwrap_or(0..0);
        let before = document.text.get(..range.start).unwrap_or_default();
        let line = before.rfind('\n').map_or(0, |at| at + 1);
        if lines.contains(&line) {
            continue;
        }
        lines.push(line);
        let message = format!("this is not valid TOML: {}", error.message());
        let problem = Diagnostic::new(codes::BAD_TOML, document.span(range), message);
        let rest = document.text.get(line..).and_then(|rest| rest.lines().next());
        problems.push(match rest.and_then(advice) {
            Some(advice) => problem.help(advice),
            None => problem,
        });
        if problems.len() == MOST {
            break;
        }
    }
    problems.sort_by_key(Diagnostic::span);
    problems
}

/// What to do about the slips that the parser's own words do not explain.
fn advice(line: &str) -> Option<&'static str> {
    let value = line.split_once('=').map_or("", |(_, value)| value.trim_start());
    if line.contains(['“', '”', '‘', '’']) {
        Some("use straight quotes (\"), not typographic ones")
    } else if line.contains('\u{a0}') {
        Some("this line holds a no-break space; type an ordinary one")
    } else if ["TRUE", "FALSE", "True", "False"].iter().any(|word| value.starts_with(word)) {
        Some("TOML spells these `true` and `false`")
    } else if value.starts_with(|c: char| c.is_alphanumeric()) && !value.contains('"') {
        Some("text, durations and addresses go in quotes, as in `period = \"10ms\"`")
    } else {
        None
    }
}
