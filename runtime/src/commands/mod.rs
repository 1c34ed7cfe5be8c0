//! The messages that a project accepts: `commands.toml`, read and checked against the logic.

mod bind;
mod call;
mod catalog;
mod load;
mod pattern;
mod rebind;
mod shape;
mod shorthand;
mod steps;
mod survey;
mod targets;
mod template;
#[cfg(test)]
pub(crate) mod tests;
mod units;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use takt_ladder::{Code, Program, Tag};

use bind::Binder;
pub(crate) use call::{Call, Condition, Outcome, Plan};
pub(crate) use catalog::Accepted;
use pattern::Pattern;
use shorthand::Shorthand;
pub(crate) use steps::{Action, Exit, Step};
use targets::Targets;
use template::Template;
pub use units::unknown_unit;
pub(crate) use units::{Unit, UnitSettings};

const BAD_TEMPLATE: Code = Code("T0401");
const BAD_STEP: Code = Code("T0402");
const NOT_WRITABLE: Code = Code("T0403");
const BAD_SEQUENCE: Code = Code("T0404");
const CLASH: Code = Code("T0405");
const BAD_SHORTHAND: Code = Code("T0406");
const BAD_UNIT: Code = Code("T0407");

/// Everything in a `commands.toml`.
#[derive(Clone, Default)]
pub(crate) struct Commands {
    commands: Vec<Arc<Command>>,
    shorthands: Vec<Shorthand>,
    units: BTreeMap<Unit, UnitSettings>,
    watched: BTreeSet<usize>,
    written: BTreeMap<String, Tag>,
    targets: Arc<Targets>,
}

/// One `[[command]]`, with its parameters still open.
#[derive(Clone)]
struct Command {
    name: String,
    request: Pattern,
    units: Vec<Unit>,
    /// It may run on a unit that is held or waits for a reset.
    recovery: bool,
    require: Option<Template>,
    timeout: Option<i64>,
    watch: Vec<Exit<Template>>,
    steps: Vec<Step<Template, Template, Template>>,
    reply: Option<Template>,
    error: Option<Template>,
    program: Program,
    /// It was accepted before a reload, so it is not among the present commands.
    inherited: bool,
}

/// What one request asks for.
pub(crate) struct Order {
    /// The name of the command or shorthand.
    pub(crate) name: String,
    /// The commands to run, in order.
    pub(crate) calls: Vec<Call>,
    /// The units to hold from the first call to the last.
    pub(crate) units: BTreeSet<Unit>,
    /// Replaces the last call's reply on success.
    pub(crate) reply: Option<String>,
}

impl Order {
    fn new(name: &str, calls: Vec<Call>, reply: Option<String>) -> Self {
        let units = calls.iter().flat_map(|call| &call.command.units).cloned().collect();
        Self { name: name.to_owned(), calls, units, reply }
    }

    pub(crate) fn is_recovery(&self) -> bool {
        self.calls.iter().all(|call| call.command.recovery)
    }

    /// False if it has no step that writes, or its `require` will refuse it.
    pub(crate) fn would_write(&self, memory: &takt_ladder::Memory) -> bool {
        let reads = |step: &Step<_, _, _>| {
            matches!(step.action, Action::Wait { .. } | Action::Delay(_) | Action::Exit(_))
        };
        !self.calls.iter().all(|call| call.command.steps.iter().all(reads))
            && self.calls.first().is_some_and(|call| call.admit(memory).is_ok())
    }
}

/// Whether `request` is one of a project's commands, and names only tags that exist.
///
/// # Errors
/// Why the PLC would refuse it, whatever its state.
pub fn accepts(project: &crate::Project, request: &str) -> Result<(), String> {
    let commands = project.commands();
    commands.resolve(request)?.calls.iter().try_for_each(|call| commands.plan(call).map(drop))
}

impl Commands {
    /// The words of memory that a command may read, in ascending order.
    pub(crate) fn watched(&self) -> Vec<usize> {
        self.watched.iter().copied().collect()
    }

    /// The tags that a command may write.
    pub(crate) fn written(&self) -> Vec<Tag> {
        self.written.values().cloned().collect()
    }

    /// Every unit, in the order of their names.
    pub(crate) fn units(&self) -> impl Iterator<Item = (&Unit, &UnitSettings)> {
        self.units.iter()
    }

    /// Works out what `request` asks for, or says why it asks for nothing.
    pub(crate) fn resolve(&self, request: &str) -> Result<Order, String> {
        self.order(request).ok_or_else(|| self.explain_unknown(request))
    }

    /// Compiles a call's steps for its arguments.
    pub(crate) fn plan(&self, call: &Call) -> Result<Plan, String> {
        let mut binder = Binder::new(call);
        let plan = binder.plan();
        if !binder.problems.is_empty() {
            return Err(binder.why());
        }
        // The supervisor is sent only the watched words; any other would never seem to change.
        if !binder.reads.is_subset(&self.watched) {
            return Err("its parameters name a tag that takt did not foresee at load".into());
        }
        let stray = binder.written.iter().find(|tag| !self.targets.contains(tag));
        if let Some(tag) = stray.filter(|_| !call.command.inherited) {
            return Err(format!(
                "it would write `{}`, which takt did not foresee at load; spell the name plainly in \
                 commands.toml",
                tag.name()
            ));
        }
        Ok(plan)
    }

    fn call(&self, request: &str) -> Option<Call> {
        self.commands.iter().find_map(|command| {
            let arguments = command.request.matches(request)?;
            Some(Call { command: Arc::clone(command), arguments })
        })
    }

    fn order(&self, request: &str) -> Option<Order> {
        match self.call(request) {
            Some(call) => Some(Order::new(call.name(), vec![call.clone()], None)),
            None => self.shorthands.iter().find_map(|shorthand| shorthand.expand(request)),
        }
    }

    fn explain_unknown(&self, request: &str) -> String {
        const MOST_HINTS: usize = 20;
        let unknown = format!("unknown command `{}`", request.escape_debug());
        if self.commands.is_empty() {
            return format!("{unknown}: this project has no commands; they go in commands.toml");
        }
        for other in [request.to_uppercase(), request.to_lowercase()] {
            if self.call(&other).is_some() {
                return format!("{unknown}; letter case counts: did you mean `{other}`?");
            }
        }
        let all = || self.commands.iter().map(|command| command.request.as_str());
        let initial = request.chars().next();
        let mut hints: Vec<_> = all().filter(|it| it.chars().next() == initial).collect();
        if hints.is_empty() {
            hints = all().collect();
        }
        if hints.len() > MOST_HINTS {
            hints.truncate(MOST_HINTS);
            hints.push("...");
        }
        format!("{unknown}; expected {}", hints.join(", "))
    }
}
