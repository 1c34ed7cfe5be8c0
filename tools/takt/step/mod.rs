//! `takt step`: runs scans in virtual time, and prints the watched tags as CSV.

mod dialect;
mod inputs;

use std::io;
use std::num::NonZeroU64;
use std::path::PathBuf;

use takt_ladder::{Memory, Program, Tag, Value};
use takt_runtime::Simulation;

use crate::failure::{Failure, Result, note};
use crate::project::{self, EngineArgs};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A folder with a plc.toml, or one .ld or .st file
    project: PathBuf,
    /// How many scans to run; scan k runs at k × the period, from k = 0
    #[arg(long, value_name = "N", value_parser = scans)]
    scans: NonZeroU64,
    /// Values to write: a `scan` column, then a column for each tag
    #[arg(long, value_name = "CSV")]
    inputs: Option<PathBuf>,
    /// The tags to print, after scan 0 and after each scan that changes one
    #[arg(long, value_name = "A,B", required = true)]
    watch: Vec<String>,
    /// Print only the values after the last scan
    #[arg(long)]
    last: bool,
    /// Save the run as a recording, for `takt replay`
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    #[command(flatten)]
    engine: EngineArgs,
}

fn scans(text: &str) -> Result<NonZeroU64, &'static str> {
    text.parse().map_err(|_| "give a whole number, from 1 up")
}

pub(crate) fn main(args: &Args) -> Result {
    let project = project::load(&args.project)?;
    let names: Vec<_> = args.watch.iter().flat_map(|list| split_names(list)).collect();
    let watched = look_up(&names, project.program())?;
    let inputs = args.inputs.as_ref().map(|path| inputs::read(path, project.program()));
    let mut inputs = inputs.transpose()?.unwrap_or_default().into_iter().peekable();
    let mut simulation = Simulation::new(&project, args.engine.engine());
    if let Some(why) = simulation.fallback() {
        note(format_args!("note: using the interpreter: {why}"));
    }

    if args.record.is_some() {
        simulation.record();
    }
    let save = |simulation: &Simulation| match args.record.as_ref().zip(simulation.recording()) {
        Some((path, recording)) => crate::record::write(path, &recording),
        None => Ok(()),
    };

    let mut table = csv::Writer::from_writer(io::stdout().lock());
    table.write_record(["scan"].iter().chain(&names)).map_err(unwritable)?;
    let mut printed: Option<Vec<Reading>> = None;
    for scan in 0..args.scans.get() {
        while let Some(input) = inputs.next_if(|input| input.scan == scan) {
            simulation.write(&input.tag, &input.value)?;
        }
        simulation.scan();
        if let Some(fault) = simulation.fault() {
            save(&simulation)?;
            return Err(format!("the PLC faulted in scan {scan}: {fault}").into());
        }
        if args.last && scan + 1 < args.scans.get() {
            continue;
        }
        let memory = simulation.memory();
        let readings = || watched.iter().map(|tag| Reading::of(tag, memory));
        if printed
            .as_ref()
            .is_none_or(|before| readings().zip(before).any(|(new, old)| new != *old))
        {
            let values = watched.iter().map(|tag| tag.read(memory).to_string());
            table.write_record([scan.to_string()].into_iter().chain(values)).map_err(unwritable)?;
            printed = Some(readings().collect());
        }
    }
    save(&simulation)?;
    table.flush().map_err(Failure::Output)
}

/// A tag's value in a form that shows change: compared as a number, NaN would change every scan.
#[derive(PartialEq)]
enum Reading {
    Bits(u64),
    Text(Value),
}

impl Reading {
    fn of(tag: &Tag, memory: &Memory) -> Self {
        tag.slot().map_or_else(|| Self::Text(tag.read(memory)), |slot| Self::Bits(slot.get(memory)))
    }
}

/// Splits at commas, but not at those in an index such as `Rack[1,2]`.
pub(crate) fn split_names(list: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let separates = move |c| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        c == ',' && depth == 0
    };
    list.split(separates).map(str::trim)
}

fn look_up(names: &[&str], program: &Program) -> Result<Vec<Tag>> {
    let tag = |name: &&str| match *name {
        "" => Err("--watch has an empty name".to_owned()),
        _ => program.tag(name).map_err(|problem| format!("--watch {name}: {}", problem.summary())),
    };
    names.iter().map(|name| Ok(tag(name)?)).collect()
}

fn unwritable(error: csv::Error) -> Failure {
    let message = error.to_string();
    match error.into_kind() {
        csv::ErrorKind::Io(why) => Failure::Output(why),
        _ => message.into(),
    }
}
