//! `takt cell simulate`: runs orders against the logic and the plant in virtual time.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use takt_cell::report::clock;
use takt_cell::simulate::{Progress, Simulator, Step};
use takt_ladder::parse_time;

use super::output::Output;
use super::{load_model, load_project};
use crate::failure::Result;
use crate::project::EngineArgs;

const STEPS: &str = "\
Steps are played in order, and the cell then runs until it has nothing to do:
  make PART [QUANTITY] [priority N]    orders are numbered from 1
  ship BARCODE
  pause ORDER, cancel ORDER
  continue ORDER                       or `resume ORDER`
  service PLACE out|in
  resolve BARCODE retry|done|gone
  wait 30s, wait until CONDITION       or `wait` alone, until the cell is at rest
  set TAG=VALUE                        plant.TAG is one of the plant's
  send MESSAGE
  always CONDITION                     must hold after every scan from here on";

const REDRAW: Duration = Duration::from_millis(250);
const ERASE_LINE: &str = "\r\x1b[K";

#[derive(clap::Args)]
#[command(after_help = STEPS)]
pub(super) struct Args {
    /// A project with a cell.toml and a plant/
    project: PathBuf,
    /// Each in quotes, such as "make bracket 10"
    #[arg(required = true, value_name = "STEP")]
    steps: Vec<Step>,
    /// Give up after this much virtual time
    #[arg(long, value_name = "TIME", default_value = "24h", value_parser = length)]
    limit: Duration,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    engine: EngineArgs,
}

fn length(text: &str) -> Result<Duration, String> {
    let nanoseconds = parse_time(text)?.try_into().map_err(|_| "it cannot be negative")?;
    Ok(Duration::from_nanos(nanoseconds))
}

pub(super) fn main(args: &Args) -> Result {
    let project = load_project(&args.project)?;
    let model = load_model(&args.project, &project)?;
    let mut simulator = Simulator::new(&project, model, args.engine.engine())?;
    simulator.limit = args.limit;
    simulator.progress = io::stderr().is_terminal().then(progress);
    let played = simulator.play(&args.steps);
    if simulator.progress.is_some() {
        draw("");
    }
    if simulator.entries().is_empty() {
        played.clone()?;
    }
    let shown = args.output.give(&simulator.report());
    // Before `shown`, so that a reader who closes the pipe cannot turn a failure into success.
    played?;
    shown
}

fn progress() -> Progress {
    let mut drawn = Instant::now();
    Box::new(move |time, orders| {
        if drawn.elapsed() >= REDRAW {
            drawn = Instant::now();
            let made: u64 = orders.iter().map(|it| u64::from(it.made)).sum();
            let ordered: u64 = orders.iter().map(|it| u64::from(it.quantity)).sum();
            draw(&format!("{} simulated; open orders have {made} of {ordered}", clock(time)));
        }
    })
}

fn draw(line: &str) {
    // Progress that cannot be shown is no reason to stop.
    let _ = io::stderr().write_all(format!("{ERASE_LINE}{line}").as_bytes());
}
