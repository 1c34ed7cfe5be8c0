//! Times the proof of a project's properties, from reading its files to the last verdict.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use clap::value_parser;
use takt_prove::{Properties, Prover};
use takt_runtime::Project;

use crate::{Result, spread};

/// How long one property may take before the run counts as failed.
const PATIENCE: Duration = Duration::from_secs(300);

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The project's folder
    project: PathBuf,
    /// How often everything is proved
    #[arg(long, default_value_t = 5, value_parser = value_parser!(u32).range(1..))]
    rounds: u32,
    /// The time in seconds to compare with
    #[arg(long, value_name = "S", default_value_t = 30, value_parser = value_parser!(u32).range(1..))]
    target: u32,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let mut times = Vec::new();
    let mut properties = 0;
    for _ in 0..arguments.rounds {
        let start = Instant::now();
        properties = prove(&arguments.project)?;
        times.push(start.elapsed().as_secs_f64());
    }
    let [least, median, greatest] = spread(times.into_iter());
    let ratio = median / f64::from(arguments.target);
    let cores = thread::available_parallelism()?;
    Ok(writeln!(
        io::stdout(),
        "| Properties | Cores | Median | Median / target | Range over rounds |\n\
         |---:|---:|---:|---:|---:|\n\
         | {properties} | {cores} | {median:.1} s | {ratio:.2} | {least:.1} to {greatest:.1} s |"
    )?)
}

/// Gives the number of properties, all of which must pass: giving up early would look fast.
fn prove(folder: &Path) -> Result<usize> {
    let unreadable = || format!("`{}` does not load; `takt prove` says why", folder.display());
    let mut loaded = Project::load(folder);
    let project = loaded.project.take().ok_or_else(unreadable)?;
    let properties =
        Properties::load(folder, &project, &mut loaded.sources, &mut loaded.diagnostics)
            .ok_or_else(unreadable)?;

    let mut failed = Vec::new();
    Prover::new(&project).check_all(properties.list(), PATIENCE, |property, verdict| {
        if !verdict.passed() {
            failed.push(property.name().to_owned());
        }
    });
    match failed.is_empty() {
        true => Ok(properties.list().len()),
        false => Err(format!("these properties did not pass: {}", failed.join("; ")).into()),
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_run_counts_only_if_every_property_passes() {
        let folder = tempfile::tempdir().unwrap();
        let write = |name, text: &str| fs::write(folder.path().join(name), text).unwrap();
        let logic = "PROGRAM Main\nVAR_INPUT Eye : BOOL; END_VAR\nVAR Gate : BOOL; END_VAR\n\
                     RUNG\n[Eye] (Gate)\nEND_PROGRAM\n";
        write("main.ld", logic);
        write("plc.toml", "format = 1\n");

        write("properties.toml", "[[property]]\nname = \"Follows\"\nalways = \"Gate = Eye\"\n");
        assert_eq!(prove(folder.path()).unwrap(), 2);
        write("properties.toml", "[[property]]\nname = \"Stays shut\"\nalways = \"NOT Gate\"\n");
        assert!(prove(folder.path()).unwrap_err().to_string().ends_with("pass: Stays shut"));
    }
}
