//! `takt cell verify`: searches every ordering of the replies for a deadlock.

use std::path::PathBuf;

use takt_cell::model::Model;
use takt_cell::search::{self, Options, Rule, Verdict};

use crate::failure::{Result, count, print};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A project with a cell.toml
    project: PathBuf,
    /// The orders [default: every part and task, and three jobs at least]
    #[arg(value_name = "PART=N", value_parser = order)]
    orders: Vec<(String, u32)>,
    /// The most rejects in one run
    #[arg(long, value_name = "N", default_value_t = Options::default().scrap)]
    scrap: u32,
    /// The most states to visit
    #[arg(long, value_name = "N", default_value_t = Options::default().limit)]
    max_states: usize,
    /// How much of the admission rule to apply, to see what it prevents
    #[arg(long, value_enum, default_value_t = Admission::Full)]
    admission: Admission,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Admission {
    /// As the controller does
    Full,
    /// A move needs only room at its end
    Room,
    /// A load sets out for a full place, and waits on the track
    Off,
}

fn order(text: &str) -> Result<(String, u32), String> {
    let (part, quantity) = text.split_once('=').ok_or("write a part and a quantity: `gear=3`")?;
    let quantity = quantity.parse().map_err(|_| format!("`{quantity}` is not a quantity"))?;
    Ok((part.into(), quantity))
}

pub(crate) fn main(args: &Args) -> Result {
    let model = super::load_model(&args.project, &super::load_project(&args.project)?)?;
    let orders = orders(args, &model);
    if orders.is_empty() {
        return Err("cell.toml has no part or task with a routing, so nothing would move"
            .to_owned()
            .into());
    }
    let rule = match args.admission {
        Admission::Full => Rule::Full,
        Admission::Room => Rule::RoomOnly,
        Admission::Off => Rule::Off,
    };
    let options = Options { rule, scrap: args.scrap, limit: args.max_states };
    let named: Vec<_> = orders.iter().map(|(part, n)| format!("{part}={n}")).collect();
    match search::verify(&model, &orders, &options).map_err(|why| why.0)? {
        Verdict::Finishes { states } => {
            print(format_args!("no deadlock in {}: {}", count(states, "state"), named.join(" ")))
        }
        Verdict::Unknown { states } => Err(format!(
            "no deadlock in the first {}, but there are more; order fewer parts, or raise --max-states",
            count(states, "state")
        )
        .into()),
        Verdict::Deadlock { trace, jobs } => {
            for step in trace {
                print(format_args!("job {}: {} -> {}", step.code, step.request, step.reply))?;
            }
            print(format_args!("\nThen nothing can move:"))?;
            for job in jobs {
                print(format_args!("job {} ({}) {}", job.code, job.part, job.status))?;
            }
            Err(format!("the cell can deadlock: {}", named.join(" ")).into())
        }
    }
}

fn orders<'a>(args: &'a Args, model: &'a Model) -> Vec<(&'a str, u32)> {
    if args.orders.is_empty() {
        let made = || model.parts.iter().filter(|it| !it.is_bought());
        let quantity = match made().count() {
            1 => 3,
            2 => 2,
            _ => 1,
        };
        made().map(|it| (it.name.as_str(), quantity)).collect()
    } else {
        args.orders.iter().map(|(part, quantity)| (part.as_str(), *quantity)).collect()
    }
}
