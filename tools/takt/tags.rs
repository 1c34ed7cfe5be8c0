//! `takt get`, `set`, `force` and `unforce`.

use serde_json::{Map, Value, json};

use crate::client::{Client, items, text};
use crate::failure::{Failure, Result, note, print};
use crate::status::warn_of_forces;

#[derive(clap::Args)]
pub(crate) struct Get {
    /// Names such as Motor, Crane.Step or 'Rack[1,2].Part', in any letter case
    #[arg(required = true, value_name = "TAG")]
    tags: Vec<String>,
    #[command(flatten)]
    side: Side,
}

#[derive(clap::Args)]
pub(crate) struct Set {
    #[command(flatten)]
    values: Values,
    #[command(flatten)]
    side: Side,
}

#[derive(clap::Args)]
pub(crate) struct Force {
    #[command(flatten)]
    values: Values,
    #[command(flatten)]
    plc: Client,
}

#[derive(clap::Args)]
pub(crate) struct Unforce {
    /// The tags to release. Each keeps its value until something writes it
    #[arg(required_unless_present = "all", value_name = "TAG")]
    tags: Vec<String>,
    /// Release every force
    #[arg(long, conflicts_with = "tags")]
    all: bool,
    #[command(flatten)]
    plc: Client,
}

#[derive(clap::Args)]
struct Side {
    /// The tags are those of the simulated plant
    #[arg(long)]
    plant: bool,
    #[command(flatten)]
    plc: Client,
}

impl Side {
    fn path(&self) -> &'static str {
        if self.plant { "/api/plant/tags" } else { "/api/tags" }
    }

    /// Scenarios write a plant's tag as `plant.NAME`, which is not how it goes here.
    fn advise<'a>(&self, failure: Failure, mut tags: impl Iterator<Item = &'a String>) -> Failure {
        let has_prefix = tags.any(|tag| tag.to_lowercase().starts_with("plant."));
        match failure {
            Failure::Message(why) if has_prefix && why.starts_with("no tag is named") => {
                format!("{why}; for a tag of the plant, give --plant and leave out `plant.`").into()
            }
            other => other,
        }
    }
}

#[derive(clap::Args)]
struct Values {
    /// Values as the logic spells them, such as Motor=1, Speed=-1.5, Mask=16#FF or Dwell=T#2s
    #[arg(required = true, value_name = "TAG=VALUE", value_parser = assignment)]
    assignments: Vec<(String, String)>,
}

impl Values {
    fn body(&self) -> Result<Value> {
        let mut body = Map::new();
        for (tag, value) in &self.assignments {
            if body.insert(tag.clone(), json!({ "text": value })).is_some() {
                return Err(format!("`{}` is given twice", tag.escape_debug()).into());
            }
        }
        Ok(body.into())
    }
}

pub(crate) fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (tag, value) = text.split_once('=').ok_or("write a tag and its value, such as Motor=1")?;
    Ok((tag.trim().to_owned(), value.trim().to_owned()))
}

fn naming(path: &str, tags: &[String]) -> String {
    let mut query = form_urlencoded::Serializer::new(String::new());
    format!("{path}?{}", query.extend_pairs(tags.iter().map(|tag| ("name", tag))).finish())
}

pub(crate) fn get(args: &Get) -> Result {
    let readings = args.side.plc.get(&naming(args.side.path(), &args.tags));
    let readings = readings.map_err(|why| args.side.advise(why, args.tags.iter()))?;
    items(&readings).iter().try_for_each(|reading| print(text(&reading["text"])))
}

pub(crate) fn set(args: &Set) -> Result {
    let readings = args.side.plc.post(args.side.path(), &args.values.body()?);
    let tags = args.values.assignments.iter().map(|(tag, _)| tag);
    let readings = readings.map_err(|why| args.side.advise(why, tags))?;
    for reading in items(&readings).iter().filter(|it| it["forced"] == true) {
        let (name, value) = (text(&reading["name"]), text(&reading["text"]));
        note(format_args!("warning: {name} is FORCED, and reads {value}"));
    }
    Ok(())
}

pub(crate) fn force(args: &Force) -> Result {
    warn_of_forces(items(&args.plc.post("/api/forces", &args.values.body()?)?).len());
    Ok(())
}

pub(crate) fn unforce(args: &Unforce) -> Result {
    warn_of_forces(items(&args.plc.delete(&naming("/api/forces", &args.tags))?).len());
    Ok(())
}
