//! The steps of a command, and reading them from TOML with their sequences spliced in.

use takt_ladder::{Diagnostic, Sources};

use super::template::Template;
use super::{BAD_SEQUENCE, BAD_STEP};
use crate::settings::{Item, Table, Text};

const MOST_STEPS: usize = 1000;
const ACTIONS: [&str; 8] = ["set", "reset", "pulse", "write", "wait", "delay", "if", "run"];
/// Keys that qualify an action, each with the action that it belongs to.
const QUALIFIERS: [(&str, &str); 3] = [("timeout", "wait"), ("reply", "if"), ("fail", "if")];

/// One step, over tags `T`, conditions `C` and values `V`: all text until a request binds them.
#[derive(Clone)]
pub(crate) struct Step<T, C, V> {
    /// How a message refers to the step.
    pub(crate) place: String,
    pub(crate) action: Action<T, C, V>,
}

/// What a step does. Times are in nanoseconds.
#[derive(Clone)]
pub(crate) enum Action<T, C, V> {
    Set(Vec<T>),
    Reset(Vec<T>),
    Pulse(Vec<T>),
    Write(Vec<(T, V)>),
    Wait { condition: C, timeout: Option<i64> },
    Delay(i64),
    Exit(Exit<C>),
}

/// Ends the command if a condition holds.
#[derive(Clone)]
pub(crate) struct Exit<C> {
    pub(crate) condition: C,
    /// Why this is a failure, if it is one.
    pub(super) fail: Option<Template>,
    pub(super) reply: Option<Template>,
}

type Unbound = Step<Template, Template, Template>;

enum Entry {
    Step(Box<Unbound>),
    Run(Text),
}

/// The `[sequences]` table.
pub(super) struct Sequences<'a> {
    sources: &'a Sources,
    named: Vec<(String, Vec<Entry>)>,
}

impl<'a> Sequences<'a> {
    pub(super) fn read(table: Option<Item<'_>>, sources: &'a Sources) -> Self {
        let read = |item: Item<'_>| {
            let name = item.key().as_str().to_owned();
            let entries = entries(item, &format!(" of `{}`", name.escape_debug()), sources);
            (name, entries)
        };
        Self { sources, named: table.into_iter().flat_map(Item::entries).map(read).collect() }
    }

    /// Reads a command's `steps`.
    pub(super) fn steps(&self, list: Item<'_>) -> Vec<Unbound> {
        let own = entries(list, "", self.sources);
        let mut steps = Vec::new();
        let mut stack = vec![(None, own.iter())];
        let mut taken = 0;
        while let Some((_, rest)) = stack.last_mut() {
            let Some(entry) = rest.next() else {
                stack.pop();
                continue;
            };
            taken += 1;
            if taken > MOST_STEPS {
                let message = format!("this command has more than {MOST_STEPS} steps");
                list.report(Diagnostic::new(BAD_SEQUENCE, list.key().span(), message));
                break;
            }
            match entry {
                Entry::Step(step) => steps.push(Unbound::clone(step)),
                Entry::Run(name) if stack.iter().any(|(open, _)| *open == Some(name.as_str())) => {
                    let message = format!("the sequence `{}` runs itself", name.as_str());
                    list.report(Diagnostic::new(BAD_SEQUENCE, name.span(), message));
                }
                Entry::Run(name) => match self.find(name) {
                    Ok(entries) => stack.push((Some(name.as_str()), entries.iter())),
                    Err(problem) => list.report(problem),
                },
            }
        }
        steps
    }

    fn find(&self, name: &Text) -> Result<&[Entry], Diagnostic> {
        let found = self.named.iter().find(|(known, _)| known == name.as_str());
        found.map(|(_, entries)| entries.as_slice()).ok_or_else(|| {
            let message = format!("no sequence is named `{}`", name.as_str().escape_debug());
            Diagnostic::new(BAD_SEQUENCE, name.span(), message)
                .suggest(name.as_str(), self.named.iter().map(|(known, _)| known.as_str()))
        })
    }
}

fn entries(list: Item<'_>, owner: &str, sources: &Sources) -> Vec<Entry> {
    let read = |(n, item): (usize, Item<'_>)| {
        entry(item, format!("step {}{owner} ({})", n + 1, sources.position(item.span())))
    };
    list.list().into_iter().enumerate().filter_map(read).collect()
}

fn entry(item: Item<'_>, place: String) -> Option<Entry> {
    let keys: Vec<_> = ACTIONS.into_iter().chain(QUALIFIERS.map(|(key, _)| key)).collect();
    let table = item.table(&keys)?;
    let mut actions = ACTIONS.into_iter().filter_map(|key| Some((key, table.get(key)?)));
    let Some((key, value)) = actions.next() else {
        // An unknown key has been reported already, and is most likely the action.
        if item.entries().iter().all(|entry| keys.contains(&entry.key().as_str())) {
            let problem = Diagnostic::new(BAD_STEP, item.span(), "this step does nothing");
            item.report(problem.help(format!("give it one of `{}`", ACTIONS.join("`, `"))));
        }
        return None;
    };
    if let Some((other, _)) = actions.next() {
        let message = format!("this step has both `{key}` and `{other}`");
        item.report(Diagnostic::new(BAD_STEP, item.span(), message).help("make them two steps"));
        return None;
    }
    for (qualifier, owner) in QUALIFIERS.into_iter().filter(|(_, owner)| *owner != key) {
        if let Some(stray) = table.get(qualifier) {
            let message = format!("`{qualifier}` goes with `{owner}`, not with `{key}`");
            item.report(Diagnostic::new(BAD_STEP, stray.key().span(), message));
        }
    }
    let action = match key {
        "set" | "reset" | "pulse" if value.is_table() => {
            return value.refuse(format!(
                "`{key}` takes the names of BOOLs, as in `{key} = [\"Go\", \"Lamp\"]`; to give \
                 tags values, use `write`"
            ));
        }
        "set" => Action::Set(coils(value)),
        "reset" => Action::Reset(coils(value)),
        "pulse" => Action::Pulse(coils(value)),
        "write" if value.is_table() && value.entries().is_empty() => {
            return value.refuse("`write` needs at least one tag");
        }
        "write" => Action::Write(value.entries().into_iter().filter_map(assignment).collect()),
        "wait" => {
            let timeout = table.get("timeout").and_then(time_limit);
            Action::Wait { condition: expression(value)?, timeout }
        }
        "delay" => Action::Delay(nanoseconds(value)?),
        "if" => Action::Exit(exit(table)?),
        _ => return value.text().map(Entry::Run),
    };
    Some(Entry::Step(Box::new(Step { place, action })))
}

/// Reads one entry of a command's `watch`.
pub(super) fn watch(item: Item<'_>) -> Option<Exit<Template>> {
    let table = item.table(&["if", "fail", "reply"])?;
    table.require("fail")?;
    exit(table)
}

fn exit(table: Table<'_>) -> Option<Exit<Template>> {
    if table.get("fail").is_none() && table.get("reply").is_none() {
        let problem = Diagnostic::new(BAD_STEP, table.span(), "this `if` has no outcome");
        table.report(problem.help("add `reply = \"...\"` to succeed, or `fail = \"why\"`"));
    }
    let [fail, reply] = ["fail", "reply"].map(|key| table.get(key).and_then(Template::message));
    Some(Exit { condition: expression(table.require("if")?)?, fail, reply })
}

fn coils(item: Item<'_>) -> Vec<Template> {
    item.one_or_more().into_iter().filter_map(|name| Template::new(name, name.text()?)).collect()
}

fn assignment(item: Item<'_>) -> Option<(Template, Template)> {
    if item.is_table() {
        return item.refuse("a tag with a dot in its name goes in quotes: `\"Job.Part\" = \"1\"`");
    }
    Template::new(item, item.key()).zip(expression(item))
}

pub(super) fn expression(item: Item<'_>) -> Option<Template> {
    Template::new(item, item.scalar()?)
}

pub(super) fn time_limit(item: Item<'_>) -> Option<i64> {
    match nanoseconds(item)? {
        0 => item.refuse("a timeout must be longer than zero"),
        limit => Some(limit),
    }
}

fn nanoseconds(item: Item<'_>) -> Option<i64> {
    i64::try_from(item.duration()?.as_nanos()).ok()
}
