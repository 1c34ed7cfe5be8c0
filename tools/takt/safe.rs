//! `takt safe`: puts the safe values on the wire for a PLC that could not.

use std::path::PathBuf;

use takt_runtime::{Commissioning, Listen, Project};

use crate::failure::{Result, count, error, note, print};
use crate::{project, state};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A folder with a plc.toml
    project: PathBuf,
    /// The PLC's state folder, whose copy of the project that last ran is used if it has one
    /// [default: that of `takt run PROJECT`]
    #[arg(long, value_name = "DIR")]
    state: Option<PathBuf>,
    // Accepted so that a script can give `run` and `safe` the same flags.
    #[arg(long = "commands", hide = true)]
    _commands: Option<Listen>,
    #[arg(long = "modbus", hide = true)]
    _modbus: Option<Listen>,
    #[arg(long = "http", hide = true)]
    _http: Option<Listen>,
}

pub(crate) fn main(args: &Args) -> Result {
    let folder = args.state.clone().or_else(|| state::default_folder(&args.project).ok());
    let copy = folder.and_then(Project::last_run);
    let path = copy.as_ref().unwrap_or(&args.project);
    let loaded = Project::load(path);
    // Warnings are not shown: nothing may come before the devices, least of all a full pipe.
    let project = loaded.project.clone().map_or_else(
        || project::accept(&loaded, path).inspect_err(|_| error("no output was written")),
        Ok,
    )?;
    let mut field = Commissioning::new(&project).map_err(|why| why.to_string())?;
    let names = field.devices();
    if names.is_empty() {
        note(format_args!("`{}` has no devices", args.project.display()));
    }
    let made = make_safe(&mut field, &names);
    match (&copy, &args.state) {
        (Some(copy), None) => {
            note(format_args!(
                "note: this went by the project as it last ran, `{}`",
                copy.display()
            ));
        }
        (None, Some(folder)) => note(format_args!(
            "warning: no project has run with the state folder `{}`, so this went by `{}` as it is now",
            folder.display(),
            args.project.display()
        )),
        _ => {}
    }
    made
}

pub(crate) fn make_safe(field: &mut Commissioning, names: &[String]) -> Result {
    let results = field.make_safe(names);
    let mut printed = Ok(());
    for (name, result) in &results {
        match result {
            Ok(()) => printed = printed.and(print(format_args!("{name}: safe"))),
            Err(why) => error(format_args!("{name} may not have its safe values: {why}")),
        }
    }
    match results.iter().filter(|(_, result)| result.is_err()).count() {
        0 => printed,
        failed => Err(format!("{} did not confirm", count(failed, "device")).into()),
    }
}
