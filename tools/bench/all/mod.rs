//! Measures each of takt's targets beside its baseline, and says which are met.

mod command;
mod compile;
mod lateness;
mod logic;
mod memory;
mod modbus;
mod process;
mod rig;
mod row;
mod whole_scan;

use std::io::{self, Write};
use std::path::PathBuf;
use std::thread::ScopedJoinHandle;
use std::{env, fs};

use clap::{ValueEnum, value_parser};

use crate::Result;
use row::Row;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Measure only these rows
    #[arg(long, value_name = "ROW", value_delimiter = ',')]
    only: Vec<Group>,
    /// How often each side of a row runs
    #[arg(long, default_value_t = 5, value_parser = value_parser!(u32).range(1..=1000))]
    rounds: u32,
    /// The takt to measure [default: the one of this build]
    #[arg(long, value_name = "FILE")]
    takt: Option<PathBuf>,
    /// The cell whose memory is measured. It needs a plant, and a demo.txt that can be repeated
    #[arg(long, value_name = "DIR", default_value = concat!(env!("CARGO_MANIFEST_DIR"), "/../../configs/cartrac"), hide_default_value = true)]
    cell: PathBuf,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Group {
    Logic,
    WholeScan,
    Start,
    Compile,
    Lateness,
    Modbus,
    Command,
    Memory,
}

impl Arguments {
    fn takt(&self) -> Result<PathBuf> {
        // Cargo puts this program in `examples`, beside takt.
        let path = self.takt.clone().unwrap_or(env::current_exe()?.with_file_name("../takt"));
        fs::canonicalize(&path)
            .map_err(|why| format!("{}: {why}; run `cargo build --release`", path.display()).into())
    }

    fn measure(&self, group: Group) -> Result<Vec<Row>> {
        match group {
            Group::Logic => logic::rows(self.rounds),
            Group::WholeScan => whole_scan::rows(self.rounds),
            Group::Start => compile::start(&self.takt()?, self.rounds),
            Group::Compile => compile::scaling(&self.takt()?, self.rounds),
            Group::Lateness => lateness::rows(&self.takt()?, self.rounds),
            Group::Modbus => modbus::rows(&self.takt()?, self.rounds),
            Group::Command => command::rows(&self.takt()?, self.rounds),
            Group::Memory => memory::rows(&self.takt()?, &self.cell),
        }
    }
}

/// A missed target is a result. Only a row that could not be measured is an error.
pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let chosen = |group: &&Group| arguments.only.is_empty() || arguments.only.contains(group);
    let mut failed = Vec::new();
    writeln!(io::stdout(), "{}", row::HEADER)?;
    for &group in Group::value_variants().iter().filter(chosen) {
        match arguments.measure(group) {
            Ok(rows) => rows.iter().try_for_each(|row| writeln!(io::stdout(), "{row}"))?,
            Err(why) => {
                let name = group.to_possible_value().ok_or("a row has no name")?;
                eprintln!("error: {}: {why}", name.get_name());
                failed.push(name.get_name().to_owned());
            }
        }
    }
    if !failed.is_empty() {
        return Err(format!("not measured: {}", failed.join(", ")).into());
    }
    Ok(())
}

/// Runs both sides in each round. They take turns to go first.
fn alternate<A, B>(
    rounds: u32,
    mut ours: impl FnMut() -> Result<A>,
    mut baseline: impl FnMut() -> Result<B>,
) -> Result<Vec<(A, B)>> {
    let round = |number: u32| {
        let early = number.is_multiple_of(2).then(&mut baseline).transpose()?;
        Ok((ours()?, early.map_or_else(&mut baseline, Ok)?))
    };
    (0..rounds).map(round).collect()
}

fn join<T>(thread: ScopedJoinHandle<'_, Result<T>>) -> Result<T> {
    thread.join().map_err(|_| "a thread of the benchmark panicked")?
}
