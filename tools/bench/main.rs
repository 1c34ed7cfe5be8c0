//! takt's benchmarks. Each prints a ratio, to a baseline, the scan's period or a target.

mod all;
mod latency;
mod monitors;
mod prove;
mod scan;

use std::error::Error;
use std::path::Path;
use std::process::{Command, ExitCode};

use clap::Parser;
use takt_runtime::Project;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// takt's benchmarks
#[derive(Parser)]
enum Benchmark {
    /// Measure every target beside its baseline, and say which are met
    All(all::Arguments),
    /// Time takt's scan beside the same logic compiled from C with `cc -O2`
    Scan(scan::Arguments),
    /// Time a Modbus device's input changing to its output being written, against the period
    Latency(latency::Arguments),
    /// Time the scan with monitors open, beside the same PLC with none
    Monitors(monitors::Arguments),
    /// Time the proof of all of a project's properties, against a target
    Prove(prove::Arguments),
}

fn main() -> ExitCode {
    let benchmark = Benchmark::parse();
    if cfg!(debug_assertions) {
        eprintln!("note: this is a debug build; for figures that mean something, add --release");
    }
    let result = match &benchmark {
        Benchmark::All(arguments) => all::run(arguments),
        Benchmark::Scan(arguments) => scan::run(arguments),
        Benchmark::Latency(arguments) => latency::run(arguments),
        Benchmark::Monitors(arguments) => monitors::run(arguments),
        Benchmark::Prove(arguments) => prove::run(arguments),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn load(path: &Path) -> Result<Project> {
    let loaded = Project::load(path);
    let problems = loaded.diagnostics.iter().map(|problem| problem.render(&loaded.sources, false));
    loaded.project.clone().ok_or_else(|| problems.collect::<Vec<_>>().join("\n").into())
}

/// The least, the median and the greatest of at least one figure.
fn spread(figures: impl Iterator<Item = f64>) -> [f64; 3] {
    let mut all: Vec<f64> = figures.collect();
    all.sort_by(f64::total_cmp);
    let last = all.len() - 1;
    [all[0], all[last / 2].midpoint(all[last.div_ceil(2)]), all[last]]
}

/// What a program prints, if it succeeds.
fn output(command: &mut Command) -> Result<Vec<u8>> {
    let name = command.get_program().display().to_string();
    let output = command.output().map_err(|error| format!("cannot run `{name}`: {error}"))?;
    if !output.status.success() {
        let errors = String::from_utf8_lossy(&output.stderr);
        return Err(format!("`{name}` ended with {}\n{errors}", output.status).into());
    }
    Ok(output.stdout)
}
