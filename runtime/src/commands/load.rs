//! Reads `commands.toml`, reporting every mistake in one run.

use std::sync::Arc;

use takt_ladder::{Diagnostic, FileId, Program, Sources, Span};

use super::pattern::Pattern;
use super::shorthand::Shorthand;
use super::steps::{self, Sequences};
use super::survey::Survey;
use super::targets::Targets;
use super::template::Template;
use super::{CLASH, Command, Commands, Unit, units};
use crate::settings::{self, Item, Table};
use crate::supervisor::CONTROL_MARK;

const COMMAND_KEYS: [&str; 10] = [
    "name", "request", "unit", "recovery", "require", "timeout", "watch", "steps", "reply", "error",
];

impl Commands {
    /// Reads `file` and checks it against `program`. The result is of use only if no error was
    /// added to `diagnostics`.
    pub(crate) fn load(
        sources: &Sources,
        file: FileId,
        program: &Program,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut found = Vec::new();
        let keys = ["command", "sequences", "shorthand", "units"];
        let commands = settings::read(sources, file, &keys, &mut found, |top| {
            let sequences = Sequences::read(top.get("sequences"), sources);
            Loader { program, sequences, names: Vec::new() }.read(top)
        });
        // A mistake in a sequence is found once for each command that runs it.
        found.dedup_by(|a, b| (a.span(), a.code()) == (b.span(), b.code()));
        diagnostics.append(&mut found);
        commands.unwrap_or_default()
    }
}

struct Loader<'a> {
    program: &'a Program,
    sequences: Sequences<'a>,
    names: Vec<(String, Span)>,
}

impl Loader<'_> {
    fn read(mut self, top: Table<'_>) -> Commands {
        let mut commands = Commands::default();
        let survey = Survey::new(self.program);
        let mut all_read = true;
        for item in tables(top, "command") {
            let Some(command) = self.command(item).map(Arc::new) else {
                all_read = false;
                continue;
            };
            let problems = survey.check(&command, &mut commands);
            for problem in problems.into_iter().chain(shadowed(&command, &commands)) {
                top.report(problem);
            }
            commands.units.extend(command.units.iter().map(|it| (it.clone(), <_>::default())));
            commands.commands.push(command);
        }
        // A table may be that of a unit of the command that could not be read.
        if let Some(item) = top.get("units").filter(|_| all_read) {
            units::read(item, self.program, &mut commands);
        }
        for item in tables(top, "shorthand") {
            let Some(table) = item.table(&["name", "letters", "first", "reply"]) else { continue };
            let name = self.name(table);
            // A letter may stand for the command that could not be read.
            if all_read && let Some(shorthand) = Shorthand::read(table, name, &commands) {
                commands.shorthands.push(shorthand);
            }
        }
        commands.targets = Arc::new(Targets::of(&commands, self.program));
        commands
    }

    /// Keeps what can be read of a faulty command, so that the rest of it is checked too.
    fn command(&mut self, item: Item<'_>) -> Option<Command> {
        let table = item.table(&COMMAND_KEYS)?;
        let watch = table.get("watch").map(Item::list).unwrap_or_default();
        Some(Command {
            name: self.name(table),
            units: units_of(table.get("unit")),
            recovery: table.get("recovery").and_then(Item::boolean).unwrap_or(false),
            require: table.get("require").and_then(steps::expression),
            timeout: table.get("timeout").and_then(steps::time_limit),
            watch: watch.into_iter().filter_map(steps::watch).collect(),
            steps: table.get("steps").map(|list| self.sequences.steps(list)).unwrap_or_default(),
            reply: table.get("reply").and_then(Template::message),
            error: table.get("error").and_then(Template::message),
            request: Pattern::read(table.require("request")?)?,
            program: self.program.clone(),
            inherited: false,
        })
    }

    fn name(&mut self, table: Table<'_>) -> String {
        let Some(text) = table.require("name").and_then(Item::line) else { return String::new() };
        let name = text.as_str().to_owned();
        if let Some((_, first)) = self.names.iter().find(|(known, _)| *known == name) {
            let message = format!("two commands are named `{name}`");
            table.report(Diagnostic::new(CLASH, text.span(), message).also(*first, "the first"));
        }
        self.names.push((name.clone(), text.span()));
        name
    }
}

fn units_of(item: Option<Item<'_>>) -> Vec<Unit> {
    let Some(item) = item else { return vec![Unit::named(Unit::DEFAULT)] };
    let names = item.one_or_more().into_iter().filter_map(Item::line);
    let named = |name: &str| Unit::named(if name.trim().is_empty() { Unit::DEFAULT } else { name });
    names.map(|name| named(name.as_str())).collect()
}

fn tables<'a>(top: Table<'a>, key: &str) -> Vec<Item<'a>> {
    match top.get(key) {
        Some(item) if item.is_table() => item
            .refuse(format!("each {key} needs double brackets: `[[{key}]]`"))
            .unwrap_or_default(),
        item => item.map(Item::list).unwrap_or_default(),
    }
}

fn shadowed(command: &Command, earlier: &Commands) -> Option<Diagnostic> {
    let message = format!("no request can reach the command `{}`", command.name);
    let problem = Diagnostic::new(CLASH, command.request.template().span(), message);
    if command.request.as_str().starts_with(CONTROL_MARK) {
        return Some(
            problem.help(format!("requests that start with `{CONTROL_MARK}` control units")),
        );
    }
    let first = earlier.commands.iter().find(|other| other.request.shadows(&command.request))?;
    Some(problem.also(first.request.template().span(), "this one takes them all first"))
}
