//! `takt show`: draws the rungs as a ladder.

use std::path::PathBuf;

use takt_ladder::{DrawOptions, draw, draw_svg};
use takt_runtime::Project;
use terminal_size::{Width, terminal_size_of};

use crate::failure::{Result, print};
use crate::project;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A folder with a plc.toml, or one .ld or .st file
    project: PathBuf,
    /// Draw only this program, function block or function
    name: Option<String>,
    /// The width of the drawing [default: the terminal's, else 100]
    #[arg(long, value_name = "COLUMNS", value_parser = clap::value_parser!(u16).range(20..=1000))]
    width: Option<u16>,
    /// Write an SVG picture, 100 columns wide without --width
    #[arg(long)]
    svg: bool,
}

pub(crate) fn main(args: &Args) -> Result {
    let loaded = Project::load(&args.project);
    let mut options = DrawOptions::default();
    options.pou.clone_from(&args.name);
    options.color = true;
    let terminal = || terminal_size_of(std::io::stdout()).map(|(Width(columns), _)| columns);
    if let Some(columns) = args.width.or_else(|| terminal().filter(|_| !args.svg)) {
        options.width = columns.into();
    }
    // Whatever parses is drawn, since a picture helps most when something is wrong. The problems
    // come last, where they are seen.
    let paint = if args.svg { draw_svg } else { draw };
    let drawing = paint(&loaded.sources, &loaded.logic, &options);
    if !drawing.is_empty() {
        print(drawing.trim_end())?;
    }
    let project = project::accept(&loaded, &args.project)?;
    match &args.name {
        Some(name) if drawing.is_empty() => {
            let project = project.name();
            Err(format!("{project} has no program, function block or function named `{name}`")
                .into())
        }
        _ => Ok(()),
    }
}
