//! Reads a file of scenarios as it is written. [`crate::bind`] then gives the names their meaning.

use std::time::Duration;

use takt_ladder::{Diagnostic, FileId, Sources, Span};
use takt_runtime::internal::settings::{
    self, CONFLICT, Item, MISSING_KEY, Table, Text, WRONG_TYPE,
};

/// Each action, and the keys that may go with it. A `reply` beside a `send` belongs to that.
const ACTIONS: [(&str, &[&str]); 12] = [
    ("set", &[]),
    ("pulse", &[]),
    ("force", &[]),
    ("unforce", &[]),
    ("send", &["reply", "reason", "within"]),
    ("reply", &["reason", "within"]),
    ("expect", &["within", "for"]),
    ("edges", &["within"]),
    ("fault", &["within"]),
    ("delay", &[]),
    ("mode", &[]),
    ("run", &[]),
];
const OPTIONS: [&str; 3] = ["reason", "within", "for"];

/// Keeps a slip such as `10d` for `10s` from running for hours.
const LONGEST: Duration = Duration::from_hours(24);

#[derive(Default)]
pub(crate) struct File {
    pub(crate) always: Vec<Text>,
    pub(crate) sequences: Vec<(Text, Vec<Step>)>,
    pub(crate) scenarios: Vec<Scenario>,
}

pub(crate) struct Scenario {
    pub(crate) name: Text,
    pub(crate) plant: Option<(bool, Span)>,
    pub(crate) initial: Vec<Setting>,
    pub(crate) always: Vec<Text>,
    pub(crate) steps: Vec<Step>,
}

pub(crate) struct Step {
    pub(crate) span: Span,
    pub(crate) action: Action,
    pub(crate) within: Option<Duration>,
}

pub(crate) enum Action {
    Set(Vec<Setting>),
    Pulse(Vec<Text>),
    Force(Vec<Setting>),
    Unforce(Vec<Text>),
    Send(String, Option<Reply>),
    Reply(Reply),
    Expect(Text, Option<Duration>),
    Edges(Text),
    Fault(String),
    Delay(Duration),
    Stop,
    Start,
    Run(Text),
}

pub(crate) struct Setting {
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) value: Text,
}

#[derive(Clone)]
pub(crate) struct Reply {
    pub(crate) line: String,
    /// Words that the reason for the command's failure must contain.
    pub(crate) reason: Option<String>,
}

pub(crate) fn file(sources: &Sources, file: FileId, problems: &mut Vec<Diagnostic>) -> File {
    let read =
        settings::read(sources, file, &["always", "sequences", "scenario"], problems, |top| {
            let sequences = top.get("sequences").map(Item::entries).unwrap_or_default();
            let scenarios = top.get("scenario").map(Item::one_or_more).unwrap_or_default();
            if scenarios.is_empty() && sequences.is_empty() {
                let message = format!("`{}` has no [[scenario]]", sources.name(file));
                top.report(Diagnostic::new(MISSING_KEY, top.span(), message));
            } else if let Some(always) = top.get("always").filter(|_| scenarios.is_empty()) {
                always
                    .refuse::<()>("`always` is for the scenarios of its own file, which has none");
            }
            File {
                always: top.get("always").map(texts).unwrap_or_default(),
                sequences: sequences.into_iter().map(|it| (it.key(), steps(it))).collect(),
                scenarios: scenarios.into_iter().filter_map(scenario).collect(),
            }
        });
    read.unwrap_or_default()
}

fn scenario(item: Item<'_>) -> Option<Scenario> {
    let table = item.table(&["name", "plant", "initial", "always", "steps"])?;
    let name = table.require("name").and_then(Item::line);
    let plant = table.get("plant").and_then(|it| Some((it.boolean()?, it.span())));
    let initial = table.get("initial").map(settings).unwrap_or_default();
    let always = table.get("always").map(texts).unwrap_or_default();
    let steps = steps(table.require("steps")?);
    Some(Scenario { name: name?, plant, initial, always, steps })
}

fn steps(item: Item<'_>) -> Vec<Step> {
    let items = item.list();
    if items.is_empty() && item.is_list() {
        item.refuse::<()>("there are no steps");
    }
    items.into_iter().filter_map(step).collect()
}

fn step(item: Item<'_>) -> Option<Step> {
    let keys: Vec<_> = ACTIONS.iter().map(|(name, _)| *name).chain(OPTIONS).collect();
    let table = item.table(&keys)?;
    let found = ACTIONS.iter().find_map(|(name, with)| Some((*name, *with, table.get(name)?)));
    let Some((name, with, value)) = found else {
        // An unknown key has been reported, and is most likely the action.
        if item.entries().iter().all(|it| keys.contains(&it.key().as_str())) {
            let actions = keys[..ACTIONS.len()].join("`, `");
            let problem = Diagnostic::new(MISSING_KEY, item.span(), "this step has no action");
            item.report(problem.help(format!("the actions are `{actions}`")));
        }
        return None;
    };
    let others = keys.iter().filter(|key| **key != name && !with.contains(key));
    for stray in others.filter_map(|key| table.get(key)).map(Item::key) {
        let message = format!("`{}` does not go with `{name}`", stray.as_str());
        item.report(Diagnostic::new(CONFLICT, stray.span(), message));
    }
    let within = table.get("within").and_then(duration);
    Some(Step { span: item.span(), action: action(name, value, table)?, within })
}

fn action(name: &str, value: Item<'_>, table: Table<'_>) -> Option<Action> {
    Some(match name {
        "set" => Action::Set(settings(value)),
        "pulse" => Action::Pulse(texts(value)),
        "force" => Action::Force(settings(value)),
        "unforce" => Action::Unforce(texts(value)),
        "send" if with_reply(table) => Action::Send(line(value)?, Some(reply(table)?)),
        "send" => Action::Send(line(value)?, None),
        "reply" => Action::Reply(reply(table)?),
        "expect" => Action::Expect(value.text()?, table.get("for").and_then(duration)),
        "edges" => Action::Edges(value.text()?),
        "fault" => Action::Fault(line(value)?),
        "delay" => Action::Delay(duration(value)?),
        "mode" => value.parse(|mode| match mode {
            "stop" => Ok(Action::Stop),
            "run" => Ok(Action::Start),
            _ => Err("the mode is \"stop\" or \"run\""),
        })?,
        _ => Action::Run(value.text()?),
    })
}

fn with_reply(table: Table<'_>) -> bool {
    ["reply", "reason", "within"].iter().any(|key| table.get(key).is_some())
}

fn reply(table: Table<'_>) -> Option<Reply> {
    let reason = table.get("reason").and_then(line);
    Some(Reply { line: line(table.require("reply")?)?, reason })
}

fn settings(item: Item<'_>) -> Vec<Setting> {
    let mut found = Vec::new();
    if item.is_table() {
        gather("", item, &mut found);
    } else {
        // In commands.toml, `set` takes names.
        let names = item.one_or_more().into_iter().filter(|it| it.is_text()).filter_map(Item::text);
        let mut pairs: Vec<_> = names.map(|it| format!("{:?} = true", it.as_str())).collect();
        if pairs.is_empty() {
            pairs.push("Start = true, Speed = 40".into());
        }
        let key = item.key();
        let message = format!("`{}` needs a table of tags and their values", key.as_str());
        let help = format!("write `{} = {{ {} }}`", key.as_str(), pairs.join(", "));
        item.report(Diagnostic::new(WRONG_TYPE, item.span(), message).help(help));
    }
    found
}

/// TOML makes a table of a dotted key that has no quotes, such as `plant.Stuck`.
fn gather(prefix: &str, item: Item<'_>, found: &mut Vec<Setting>) {
    let entries = item.entries();
    if entries.is_empty() && item.is_table() {
        item.refuse::<()>("this names no tag");
    }
    for entry in entries {
        let key = entry.key();
        let name = format!("{prefix}{}", key.as_str());
        if entry.is_table() {
            gather(&format!("{name}."), entry, found);
        } else if let Some(value) = entry.scalar() {
            found.push(Setting { name, span: key.span(), value });
        }
    }
}

fn line(item: Item<'_>) -> Option<String> {
    Some(item.line()?.as_str().to_owned())
}

fn texts(item: Item<'_>) -> Vec<Text> {
    item.one_or_more().into_iter().filter_map(Item::text).collect()
}

fn duration(item: Item<'_>) -> Option<Duration> {
    match item.duration()? {
        time if time > LONGEST => item.refuse("a step may take 24 h at most"),
        time => Some(time),
    }
}
