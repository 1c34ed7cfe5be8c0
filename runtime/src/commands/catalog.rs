//! The list of what a project accepts, for clients.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{Commands, Unit};

/// A `[[command]]` or a `[[shorthand]]`.
#[derive(Serialize, utoipa::ToSchema)]
pub(crate) struct Accepted {
    name: String,
    /// The pattern, such as `S{cart:1}{station:1}`. For a shorthand, its letters in brackets.
    request: String,
    /// The units that it needs. A shorthand needs only those of the letters sent.
    units: Vec<String>,
    /// Whether it may run on a unit that is held or waits for a reset.
    recovery: bool,
    shorthand: bool,
    /// The name of the command that each of a shorthand's letters runs.
    letters: BTreeMap<String, String>,
}

impl Commands {
    /// In the order in which a request is tried against them.
    pub(crate) fn catalog(&self) -> Vec<Accepted> {
        let commands = self.commands.iter().map(|command| Accepted {
            name: command.name.clone(),
            request: command.request.as_str().into(),
            units: command.units.iter().map(Unit::to_string).collect(),
            recovery: command.recovery,
            shorthand: false,
            letters: BTreeMap::new(),
        });
        let shorthands = self.shorthands.iter().map(|shorthand| {
            let letters = &shorthand.letters;
            let all = super::Order::new(&shorthand.name, letters.values().cloned().collect(), None);
            Accepted {
                request: format!("[{}]...", letters.keys().collect::<String>()),
                units: all.units.iter().map(Unit::to_string).collect(),
                recovery: all.is_recovery(),
                name: all.name,
                shorthand: true,
                letters: letters.iter().map(|it| (it.0.to_string(), it.1.name().into())).collect(),
            }
        });
        commands.chain(shorthands).collect()
    }
}
