//! Units, and the `[units.NAME]` tables that tie their states to tags.

use std::fmt;
use std::sync::Arc;

use takt_ladder::{Diagnostic, Kind, Program, Tag};

use super::{BAD_UNIT, Commands};
use crate::settings::Item;

/// A piece of equipment that runs one command at a time. It is its name, so it outlasts a reload.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Unit(Arc<str>);

impl Unit {
    /// The unit of the commands that name none.
    pub(super) const DEFAULT: &str = "default";

    /// `Crane` and `crane` are one unit: taking them for two would run their commands at once.
    pub(crate) fn named(name: &str) -> Self {
        Self(name.trim().to_lowercase().into())
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// One `[units.NAME]`.
#[derive(Clone, Default)]
pub(crate) struct UnitSettings {
    /// Shows the unit's state to the logic.
    pub(crate) state: Option<Tag>,
    /// The logic's own fault latch.
    pub(crate) fault: Option<Tag>,
    /// Pulsed by a reset.
    pub(crate) reset: Option<Tag>,
    /// It moves nothing, so a command that is cut short leaves nothing to put right.
    pub(crate) motionless: bool,
}

/// What to tell someone who asked for `name`, which is none of the `known` units.
pub fn unknown_unit<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> String {
    match known.collect::<Vec<_>>().join(", ").as_str() {
        "" => "this project has no units; they come from commands.toml".into(),
        known => format!("no unit is named `{}`; expected {known}", name.escape_debug()),
    }
}

/// Reads `[units]` into `commands`, which already knows the units that its commands name.
pub(super) fn read(units: Item<'_>, program: &Program, commands: &mut Commands) {
    let mut seen = Vec::new();
    let mut shown: Vec<Tag> = Vec::new();
    for entry in units.entries() {
        let key = entry.key();
        let unit = Unit::named(key.as_str());
        let problem = |message: String| Diagnostic::new(BAD_UNIT, key.span(), message);
        if !commands.units.contains_key(&unit) {
            let names = commands.units.keys().map(Unit::as_str);
            let message = format!("no command has the unit `{}`", key.as_str().escape_debug());
            entry.report(problem(message).suggest(unit.as_str(), names));
        } else if seen.contains(&unit) {
            entry.report(problem(format!("the unit `{unit}` has two tables")));
        }
        let Some(table) = entry.table(&["state", "fault", "reset", "moves"]) else { continue };
        let bound = |key, kinds| tag(table.get(key)?, program, kinds);
        let settings = UnitSettings {
            state: bound("state", (&[Kind::Signed, Kind::Unsigned][..], "an integer")),
            fault: bound("fault", (&[Kind::Bool], "a BOOL")),
            reset: bound("reset", (&[Kind::Bool], "a BOOL")),
            motionless: table.get("moves").and_then(Item::boolean) == Some(false),
        };
        if let Some(state) = &settings.state {
            if shown.iter().any(|other| other.slot() == state.slot()) {
                entry.report(problem(format!("`{}` shows another unit's state", state.name())));
            }
            shown.push(state.clone());
        }
        commands.watched.extend(settings.state.iter().chain(&settings.fault).flat_map(Tag::words));
        let written = settings.state.iter().chain(&settings.reset);
        commands.written.extend(written.map(|tag| (tag.name().to_owned(), tag.clone())));
        if let Some(known) = commands.units.get_mut(&unit) {
            *known = settings;
        }
        seen.push(unit);
    }
}

fn tag(item: Item<'_>, program: &Program, (kinds, wanted): (&[Kind], &str)) -> Option<Tag> {
    let name = item.text()?;
    let tag = program.tag(name.as_str()).map_err(|it| item.report(name.locate(it))).ok()?;
    let message = if tag.is_constant() {
        format!("`{}` is a constant", tag.name())
    } else if kinds.contains(&tag.kind()) {
        return Some(tag);
    } else {
        format!("`{}` is {}, not {wanted}", tag.name(), tag.type_name())
    };
    item.report(Diagnostic::new(BAD_UNIT, name.span(), message));
    None
}
