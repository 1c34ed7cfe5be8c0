//! `takt check`: reports every error and warning.

use std::path::PathBuf;

use takt_cell::model::Model;
use takt_scenario::Suite;

use crate::failure::{Result, count, print};
use crate::project;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A folder with a plc.toml, or one .ld or .st file
    project: PathBuf,
}

pub(crate) fn main(args: &Args) -> Result {
    let (mut loaded, _) = Suite::open(&args.project);
    let logic = loaded.project.clone();
    crate::prove::load(&args.project, logic.clone(), &mut loaded);
    if let Some(project) = logic.filter(|_| Model::exists(&args.project)) {
        Model::load(&args.project, &project, &mut loaded.sources, &mut loaded.diagnostics);
    }
    let project = project::accept(&loaded, &args.project)?;
    let warnings = match loaded.diagnostics.len() {
        0 => String::new(),
        some => format!(", {}", count(some, "warning")),
    };
    let rungs = count(project.program().rungs(), "rung");
    print(format_args!("{}: ok, {rungs}{warnings}", project.name()))
}
