//! Times takt's scan beside the same logic in C, after checking that both compute the same values.

mod baseline;
mod c_source;
mod ladder_source;
mod measure;
mod workload;

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::value_parser;
use takt_ladder::Engine;

use crate::Result;
pub(crate) use measure::Plan;
use workload::Workload;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The sizes of the workloads to generate
    #[arg(long, value_delimiter = ',', default_value = "1000,10000", value_parser = value_parser!(u32).range(1..=1_000_000))]
    rungs: Vec<u32>,
    /// Another seed gives other rungs in the same mix
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Run workload.ld and workload.c from this folder instead
    #[arg(long, value_name = "DIR", conflicts_with_all = ["rungs", "seed"])]
    from: Option<PathBuf>,
    /// Run a program in Structured Text with loops instead
    #[arg(long, conflicts_with_all = ["rungs", "seed", "from"])]
    loops: bool,
    /// How often each side runs
    #[arg(long, default_value_t = 11, value_parser = value_parser!(u32).range(1..))]
    rounds: u32,
    /// Scans in each round
    #[arg(long, default_value_t = 10_000, value_parser = value_parser!(u32).range(1..))]
    scans: u32,
    /// Time the interpreter instead of native code
    #[arg(long)]
    interpret: bool,
}

/// The workload as ladder, for another benchmark to run.
pub(crate) fn ladder(rungs: usize) -> String {
    ladder_source::text(&workload::Workload::generate(rungs, 1))
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let engine = if arguments.interpret { Engine::Interpreter } else { Engine::Native };
    let plan = Plan { engine, rounds: arguments.rounds, scans: arguments.scans };
    writeln!(io::stdout(), "{}", measure::HEADER)?;
    let print = |report| Ok(writeln!(io::stdout(), "{report}")?);
    if let Some(folder) = &arguments.from {
        return print(measure::compare(folder, plan)?);
    }
    if arguments.loops {
        return print(Subject::Loops.compare(plan)?);
    }
    arguments.rungs.iter().try_for_each(|&rungs| {
        print(Subject::Rungs { rungs: rungs as usize, seed: arguments.seed }.compare(plan)?)
    })
}

/// A program that exists both for takt and in C.
#[derive(Clone, Copy)]
pub(crate) enum Subject {
    Rungs { rungs: usize, seed: u64 },
    Loops,
}

impl Subject {
    pub(crate) fn compare(self, plan: Plan) -> Result<measure::Report> {
        let folder = tempfile::tempdir()?;
        match self {
            Self::Rungs { rungs, seed } => Workload::generate(rungs, seed).write(folder.path())?,
            Self::Loops => {
                let c = concat!(include_str!("harness.c"), include_str!("loops.c"));
                fs::write(folder.path().join(measure::LADDER_FILE), include_str!("loops.st"))?;
                fs::write(folder.path().join(measure::C_FILE), c)?;
            }
        }
        measure::compare(folder.path(), plan)
    }
}

impl Workload {
    fn write(&self, folder: &Path) -> io::Result<()> {
        fs::write(folder.join(measure::LADDER_FILE), ladder_source::text(self))?;
        fs::write(folder.join(measure::C_FILE), c_source::text(self))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn compare(edit: impl Fn(String) -> String) -> Result<measure::Report> {
        let folder = tempfile::tempdir()?;
        Workload::generate(300, 1).write(folder.path())?;
        let ladder = folder.path().join(measure::LADDER_FILE);
        fs::write(&ladder, edit(fs::read_to_string(&ladder)?))?;
        measure::compare(folder.path(), Plan { engine: Engine::Native, rounds: 2, scans: 3000 })
    }

    #[test]
    fn ladder_and_c_compute_the_same_values() {
        compare(|ladder| ladder).unwrap();
    }

    #[test]
    fn the_loops_and_their_c_compute_the_same_values() {
        Subject::Loops.compare(Plan { engine: Engine::Native, rounds: 1, scans: 500 }).unwrap();
    }

    #[test]
    fn change_to_the_timers_counters_or_sums_is_noticed() {
        for (right, wrong) in [("0ms)", "1ms)"), ("R := ", "R := NOT "), ("MOD 65536", "MOD 64")] {
            let error = compare(|ladder| ladder.replace(right, wrong)).err().unwrap().to_string();
            assert!(error.contains("after 3000 scans"), "{error}");
        }
    }
}
