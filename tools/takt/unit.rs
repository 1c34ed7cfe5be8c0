//! `takt unit`: shows the units' states, or holds, resumes, aborts or resets them.

use serde_json::json;
use takt_ladder::internal::columns;
use takt_runtime::internal::unknown_unit;

use crate::client::Client;
use crate::failure::{Result, print};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// What to do
    #[arg(value_enum, default_value = "state")]
    action: Action,
    /// The unit, as commands.toml names it [default: every unit]
    #[arg(value_parser = clap::builder::NonEmptyStringValueParser::new())]
    unit: Option<String>,
    #[command(flatten)]
    plc: Client,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Action {
    /// Print the state
    State,
    /// Finish the running command, and start no more
    Hold,
    /// End a hold
    Resume,
    /// Stop now, and fail the running and waiting commands
    Abort,
    /// Take commands again after an abort, a crash or a fault
    Reset,
}

pub(crate) fn main(args: &Args) -> Result {
    let place = args.unit.as_deref().map(|it| format!("/{}", escaped(it))).unwrap_or_default();
    let act = |verb| args.plc.post(&format!("/api/units{place}/{verb}"), &json!({}));
    let answer = match args.action {
        Action::State => args.plc.get("/api/units"),
        Action::Hold => act("hold"),
        Action::Resume => act("resume"),
        Action::Abort => act("abort"),
        Action::Reset => act("reset"),
    }?;
    let units = answer.as_array().into_iter().flatten();
    let units: Vec<_> =
        units.filter_map(|it| it["name"].as_str().zip(it["state"].as_str())).collect();
    let wanted = args.unit.as_ref().map(|name| name.trim().to_lowercase());
    let shown = units.iter().filter(|it| wanted.as_ref().is_none_or(|name| name == it.0));
    let shown: Vec<_> = shown.map(|&(name, state)| [name, state].map(String::from)).collect();
    if let Some(name) = args.unit.as_ref().filter(|_| shown.is_empty()) {
        return Err(unknown_unit(name, units.iter().map(|it| it.0)).into());
    }
    columns(&shown, |_| false).iter().try_for_each(print)
}

/// `name` as one segment of a path.
fn escaped(name: &str) -> String {
    name.bytes().map(|byte| format!("%{byte:02X}")).collect()
}
