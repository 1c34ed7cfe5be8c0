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
    /// List every root cause, and the whole tree
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    plc: Client,
}

pub(crate) fn main(args: &Args) -> Result {
    let mut query = form_urlencoded::Serializer::new(String::new());
    query.extend_pairs(args.tag.iter().map(|tag| ("tag", tag)));
    query.extend_pairs(args.unit.iter().map(|unit| ("unit", unit)));
    query.extend_pairs(args.all.then_some(("all", "true")));
    let why = args.plc.get(&format!("/api/why?{}", query.finish()))?;
    if !items(&why["because"]).is_empty() && !items(&why["roots"]).is_empty() {
        show_roots(&why)?;
    }
    show(&why, 0)
}

fn show_roots(why: &Value) -> Result {
    print(format!("{}\n\nLook at:", text(&why["text"])))?;
    for (root, number) in items(&why["roots"]).iter().zip(1..) {
        print(format!("{number:3}. {}{}", text(&root["text"]), place(root)))?;
        let chain: Vec<_> = items(&root["chain"]).iter().map(text).collect();
        if chain.len() > 1 {
            print(format!("     {}", chain.join(" <- ")))?;
        }
    }
    if let Some(more @ 1..) = why["more_roots"].as_u64() {
        print(format!("     and {more} less likely, which --all lists"))?;
    }
    print("\nStep by step:")
}

fn show(why: &Value, depth: usize) -> Result {
    let contact = Some(text(&why["contact"])).filter(|it| !it.is_empty());
    let contact = contact.map(|it| format!("{it} ")).unwrap_or_default();
    let pruned = why["pruned"].as_u64().filter(|&count| count > 0);
    let pruned = pruned.map(|count| format!("  +{count} with --all")).unwrap_or_default();
    let indent = "  ".repeat(depth);
    print(format!("{indent}{contact}{}{}{pruned}", text(&why["text"]), place(why)))?;
    items(&why["because"]).iter().try_for_each(|cause| show(cause, depth + 1))
}

fn place(why: &Value) -> String {
    let Some(rung) = why["rung"].as_u64() else { return String::new() };
    let title = Some(text(&why["title"])).filter(|it| !it.is_empty());
    let title = title.map(|it| format!(": {it}")).unwrap_or_default();
    format!("  ({} {rung}{title})", text(&why["instance"]))
}
