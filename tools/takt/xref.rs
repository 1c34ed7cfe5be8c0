//! `takt xref`: lists where tags are read, written, wired and commanded.

use std::path::PathBuf;

use takt_ladder::internal::columns;
use takt_lsp::{CrossReference, Entry, Row};
use takt_runtime::Project;

use crate::failure::{Result, print};
use crate::project;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A folder with a plc.toml, or one .ld or .st file
    project: PathBuf,
    /// The tags to list; without any, all of them
    #[arg(value_name = "TAG")]
    tags: Vec<String>,
}

pub(crate) fn main(args: &Args) -> Result {
    let loaded = Project::load(&args.project);
    let xref = CrossReference::new(&loaded);
    let mut entries = if args.tags.is_empty() { xref.entries() } else { Vec::new() };
    let mut unknown = Vec::new();
    for tag in &args.tags {
        match xref.find(tag) {
            Ok(found) => entries.extend(found),
            Err(why) => unknown.push(why),
        }
    }
    if !entries.is_empty() {
        print(entries.iter().map(table).collect::<Vec<_>>().join("\n\n"))?;
    }
    if loaded.project.is_none() {
        // An error can hide a use, so the list must not pass for a whole one.
        project::accept(&loaded, &args.project)?;
    }
    if unknown.is_empty() { Ok(()) } else { Err(unknown.join("\n").into()) }
}

fn table(entry: &Entry) -> String {
    let cells = |row: &Row| [format!("  {:9}", row.role), row.position.clone(), row.detail.clone()];
    let lines = columns(&entry.rows.iter().map(cells).collect::<Vec<_>>(), |_| false);
    [vec![entry.title.clone()], lines].concat().join("\n")
}
