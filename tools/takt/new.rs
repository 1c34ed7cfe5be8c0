//! `takt new`: starts a project.

use std::path::PathBuf;

use crate::cells::Cell;
use crate::demo::Script;
use crate::failure::{Result, print};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder to write it in; nothing there is overwritten
    dir: PathBuf,
    /// Copy a built-in cell instead of the small starter project
    #[arg(long, value_name = "CELL", value_parser = Cell::parser())]
    from: Option<Cell>,
}

pub(crate) fn main(args: &Args) -> Result {
    let cell = args.from.unwrap_or_else(Cell::starter);
    cell.write_to(&args.dir)?;
    let dir = for_shell(&args.dir.to_string_lossy());
    print(format_args!(
        "Created {dir}. Next:\n\n    takt show {dir}\n    takt test {dir}\n    takt prove {dir}\n    takt run {dir} --sim"
    ))?;
    let messages = match args.from {
        Some(cell) => Script::of(cell).suggestion,
        None => Some("FEED"),
    };
    messages.map_or(Ok(()), |messages| {
        print(format_args!("\nand then, in another terminal:\n\n    takt send {messages}"))
    })
}

/// Quotes a path where a shell would not take it as one word.
pub(crate) fn for_shell(path: &str) -> String {
    if path.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c)) {
        path.to_owned()
    } else {
        format!("'{}'", path.replace('\'', r"'\''"))
    }
}
