//! `takt why`: follows a tag's value, or a waiting command, back to its causes.

use serde_json::Value;

use crate::client::{Client, items, text};
use crate::failure::{Result, print};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The tag to explain
    #[arg(required_unless_present = "unit", conflicts_with = "unit")]
    tag: Option<String>,
    /// Explain what this unit's command waits for
    #[arg(long)]
    unit: Option<String>,
    #[command(flatten)]
    plc: Client,
}

pub(crate) fn main(args: &Args) -> Result {
    let mut query = form_urlencoded::Serializer::new(String::new());
    query.extend_pairs(args.tag.iter().map(|tag| ("tag", tag)));
    query.extend_pairs(args.unit.iter().map(|unit| ("unit", unit)));
    show(&args.plc.get(&format!("/api/why?{}", query.finish()))?, 0)
}

fn show(why: &Value, depth: usize) -> Result {
    let contact = Some(text(&why["contact"])).filter(|it| !it.is_empty());
    let contact = contact.map(|it| format!("{it} ")).unwrap_or_default();
    let place = why["rung"].as_u64().map(|rung| format!("  ({} {rung})", text(&why["instance"])));
    let (indent, place) = ("  ".repeat(depth), place.unwrap_or_default());
    print(format!("{indent}{contact}{}{place}", text(&why["text"])))?;
    items(&why["because"]).iter().try_for_each(|cause| show(cause, depth + 1))
}
