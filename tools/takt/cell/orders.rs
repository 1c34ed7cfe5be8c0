//! The subcommands that put something into the cell controller's inbox.

use std::thread;
use std::time::{Duration, Instant};

use takt_cell::dispatch::{Answer, Code, Event, OrderId};
use takt_cell::records::{self, Letter, Records, Verdict, describe_event, shippable};

use super::{Where, existing, progress};
use crate::client::RETRY;
use crate::failure::{Result, note, print};

/// A controller that is stuck must not leave the operator without a word.
const LONGEST_WAIT: Duration = Duration::from_secs(30);

#[derive(clap::Args)]
pub(super) struct Make {
    #[command(flatten)]
    cell: Where,
    /// A part or a task in cell.toml
    part: String,
    /// How many good ones
    #[arg(default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    quantity: u32,
    /// Higher goes first
    #[arg(long, value_name = "N", default_value_t = 0, allow_negative_numbers = true)]
    priority: i32,
    /// Show the order's progress until it ends, and then print the bar codes
    #[arg(long)]
    wait: bool,
}

#[derive(clap::Args)]
pub(super) struct Ship {
    #[command(flatten)]
    cell: Where,
    /// The part's bar code
    code: Code,
    /// Wait until it is shipped
    #[arg(long)]
    wait: bool,
}

#[derive(clap::Args)]
pub(super) struct Resolve {
    #[command(flatten)]
    cell: Where,
    /// The job's bar code
    code: Code,
    /// What you found, or did
    answer: Finding,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Finding {
    /// The load is as it was before the command: send that again
    Retry,
    /// The whole move or operation is complete
    Done,
    /// The load has been taken out of the cell: make another
    Gone,
}

#[derive(clap::Args)]
pub(super) struct Service {
    #[command(flatten)]
    cell: Where,
    /// A place in cell.toml
    place: String,
    /// Whether loads may be sent there
    state: Use,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Use {
    /// Use it again
    In,
    /// Send it nothing more, and let its loads leave
    Out,
}

pub(super) fn make(args: &Make) -> Result {
    let Make { quantity, priority, .. } = *args;
    let part = args.part.clone();
    place(&args.cell, args.wait, |order| Event::Make { order, part, quantity, priority })
}

pub(super) fn ship(args: &Ship) -> Result {
    // The store may hold parts that are older than the records.
    let history = match Records::open_existing(&args.cell.folder()?) {
        Err(records::Error::Absent) => Ok(Vec::new()),
        records => records.and_then(|it| it.history(args.code)),
    };
    let history = history.map_err(|why| args.cell.unusable(why))?;
    let part = shippable(args.code, &history).map_err(|why| why.0)?;
    place(&args.cell, args.wait, |order| Event::Ship { order, code: args.code, part })
}

pub(super) fn resolve(args: &Resolve) -> Result {
    let answer = match args.answer {
        Finding::Retry => Answer::Retry,
        Finding::Done => Answer::Done,
        Finding::Gone => Answer::Gone,
    };
    tell(&args.cell, Event::Resolve { code: args.code, answer })
}

pub(super) fn service(args: &Service) -> Result {
    tell(
        &args.cell,
        Event::Service { place: args.place.clone(), in_service: args.state == Use::In },
    )
}

pub(super) fn tell(cell: &Where, event: Event) -> Result {
    post(cell, |_| event).map(drop)
}

fn place(cell: &Where, wait: bool, write: impl FnOnce(OrderId) -> Event) -> Result {
    let (records, letter) = post(cell, write)?;
    let Some(order) = letter.new_order() else { return Ok(()) };
    print(format_args!("order {order}"))?;
    if wait { progress::follow(cell, &records, &letter, order) } else { Ok(()) }
}

fn post(cell: &Where, write: impl FnOnce(OrderId) -> Event) -> Result<(Records, Letter)> {
    existing(&cell.project)?;
    let unusable = |why| cell.unusable(why);
    // A controller at work judges by the model that it loaded, so that an order can be paused
    // even while the project's files are half edited.
    let serving = cell.open().ok().filter(|it| matches!(it.trouble(), Ok(None)));
    let (model, records) = match serving {
        Some(records) => (None, records),
        None => (Some(cell.model()?), cell.create()?),
    };
    let letter = records.post(model.as_ref(), write).map_err(unusable)?;
    let letter = letter.map_err(|why| why.to_string())?;
    match await_verdict(&records, &letter).map_err(unusable)? {
        Ok(verdict) => verdict.map_err(|why| why.to_string())?,
        Err(trouble) => {
            note(format_args!("`{}` waits in the inbox: {trouble}", describe_event(&letter.event)));
        }
    }
    Ok((records, letter))
}

/// The controller's verdict, or why there will be none for now.
fn await_verdict(
    records: &Records,
    letter: &Letter,
) -> Result<Result<Verdict, String>, records::Error> {
    let began = Instant::now();
    loop {
        match (records.trouble()?, records.verdict(letter)?) {
            (_, Some(verdict)) => return Ok(Ok(verdict)),
            (Some(trouble), None) => return Ok(Err(trouble)),
            _ if began.elapsed() > LONGEST_WAIT => {
                return Ok(Err("the cell controller has not taken it yet".into()));
            }
            (None, None) => thread::sleep(RETRY),
        }
    }
}
