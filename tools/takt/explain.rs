//! `takt explain`: what a diagnostic's code means, read from the tables of the manual.

use crate::failure::{Result, print};

/// The pages that have tables of codes.
const PAGES: [(&str, &str); 5] = [
    ("diagnostics.md", include_str!("../../docs/diagnostics.md")),
    ("project.md", include_str!("../../docs/project.md")),
    ("commands.md", include_str!("../../docs/commands.md")),
    ("cell-model.md", include_str!("../../docs/cell-model.md")),
    ("mimic.md", include_str!("../../docs/mimic.md")),
];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A code such as T0102. Without one, all are listed
    code: Option<String>,
}

struct Entry {
    page: &'static str,
    code: String,
    meaning: String,
    /// The row's other cells, each with its column's heading.
    details: Vec<(String, String)>,
}

pub(crate) fn main(args: &Args) -> Result {
    let entries = entries();
    let Some(asked) = &args.code else {
        return entries
            .iter()
            .try_for_each(|it| print(format_args!("{}  {}", it.code, it.meaning)));
    };
    // It may be pasted from a message, as `error[T0102]:`.
    let code = asked.split(['[', ']']).nth(1).unwrap_or(asked).trim();
    let entry = entries.iter().find(|it| it.code.eq_ignore_ascii_case(code)).ok_or_else(|| {
        format!("there is no code `{}`; `takt explain` lists them all", code.escape_debug())
    })?;
    let level = if entry.code.starts_with('W') { "warning" } else { "error" };
    print(format_args!("{level}[{}]: {}\n", entry.code, entry.meaning))?;
    for (heading, text) in &entry.details {
        print(format_args!("{heading}: {text}"))?;
    }
    print(format_args!("Manual: docs/{}", entry.page))
}

fn entries() -> Vec<Entry> {
    let mut entries = Vec::new();
    for (page, text) in PAGES {
        let mut lines = text.lines();
        while let Some(header) = lines.find(|line| line.starts_with("| Code |")) {
            for row in lines.by_ref().skip(1).take_while(|line| line.starts_with('|')) {
                let mut cells = cells(header).into_iter().zip(cells(row));
                if let (Some((_, code)), Some((_, meaning))) = (cells.next(), cells.next()) {
                    let details = cells.filter(|(_, text)| !text.is_empty()).collect();
                    entries.push(Entry { page, code, meaning, details });
                }
            }
        }
    }
    entries.sort_by(|a, b| a.code.cmp(&b.code));
    entries
}

fn cells(row: &str) -> Vec<String> {
    let row = row.trim_matches('|').replace("\\|", "\0");
    row.split('|').map(|cell| without_links(cell.trim()).replace('\0', "|")).collect()
}

/// `[limits](language.md#limits)` becomes `limits (docs/language.md#limits)`.
fn without_links(cell: &str) -> String {
    let link = cell.split_once("](").and_then(|(before, after)| {
        let (target, rest) = after.split_once(')').filter(|(target, _)| target.contains(".md"))?;
        let (start, words) = before.rsplit_once('[')?;
        Some(format!("{start}{words} (docs/{target}){}", without_links(rest)))
    });
    link.unwrap_or_else(|| cell.to_owned())
}
