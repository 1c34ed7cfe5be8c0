//! What is to be proved: `properties.toml`, or the command line's expressions.

use std::path::Path;
use std::sync::Arc;

use takt_ladder::internal::step_condition;
use takt_ladder::{Diagnostic, Expression, Program, Sources, read_text};
use takt_runtime::Project;
use takt_runtime::internal::settings::{self, Item, Table};

use crate::replay::Goal;

const FILE: &str = "properties.toml";
const KINDS: [&str; 3] = ["always", "step", "reachable"];
const NO_FAULT: &str = "The logic never faults";

/// A BOOL expression, in which `PREV` may stand.
#[derive(Clone, Debug)]
pub struct Condition {
    pub(crate) text: String,
    pub(crate) expression: Arc<Expression>,
}

impl Condition {
    /// Compiles `text` against a project's tags.
    ///
    /// # Errors
    /// What is wrong with it. Spans count from the start of `text`.
    pub fn new(project: &Project, text: &str) -> Result<Self, Vec<Diagnostic>> {
        step_condition(project.program(), text).map(|it| Self::of(text, it))
    }

    fn of(text: &str, expression: Expression) -> Self {
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        Self { text, expression: Arc::new(expression) }
    }
}

#[derive(Clone, Debug)]
enum Claim {
    Always(Condition),
    Reachable(Condition),
    NoFault,
}

/// A claim about every run of a project.
#[derive(Clone, Debug)]
pub struct Property {
    name: String,
    claim: Claim,
    pub(crate) assumptions: Vec<Condition>,
    pub(crate) warm: bool,
}

impl Property {
    /// That `condition` holds at the end of every scan.
    pub fn always(condition: Condition) -> Self {
        Self::new(condition.text.clone(), Claim::Always(condition))
    }

    /// That no scan faults.
    pub fn no_fault() -> Self {
        Self::new(NO_FAULT.into(), Claim::NoFault)
    }

    fn new(name: String, claim: Claim) -> Self {
        Self { name, claim, assumptions: Vec::new(), warm: false }
    }

    /// Leaves out the runs in which `condition` is FALSE as some scan's logic starts.
    pub fn assume(&mut self, condition: Condition) {
        self.assumptions.push(condition);
    }

    /// Lets the `RETAIN` tags start with any values.
    pub fn start_warm(&mut self) {
        self.warm = true;
    }

    /// Whether the `RETAIN` tags may start with any values.
    pub fn is_warm(&self) -> bool {
        self.warm
    }

    /// Its name, on one line.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text of each assumption.
    pub fn assumptions(&self) -> impl Iterator<Item = &str> {
        self.assumptions.iter().map(|it| it.text.as_str())
    }

    /// What a run shows that decides it.
    pub(crate) fn goal(&self) -> Goal<'_> {
        match &self.claim {
            Claim::Always(condition) => Goal::Broken(condition),
            Claim::Reachable(condition) => Goal::Met(condition),
            Claim::NoFault => Goal::Fault,
        }
    }
}

/// A project's properties.
#[derive(Debug)]
pub struct Properties(Vec<Property>);

impl Properties {
    /// Reads the `properties.toml` of the project that was loaded from `path`, if it has one.
    /// `None` if the file has errors, which are then among `diagnostics`.
    pub fn load(
        path: &Path,
        project: &Project,
        sources: &mut Sources,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Self> {
        let folder = if path.ends_with("plc.toml") { path.parent() } else { Some(path) };
        let path = folder.map(|it| it.join(FILE)).filter(|it| it.symlink_metadata().is_ok());
        let Some(path) = path else { return Some(Self(vec![Property::no_fault()])) };
        let text = read_text(&path).map_err(|why| {
            let message = format!("cannot read `{}`: {why}", path.display());
            diagnostics.push(Diagnostic::unplaced(settings::UNREADABLE, message));
        });
        let (file, known) = (sources.add(FILE, text.ok()?), diagnostics.len());
        let keys = ["assume", "warm", "property"];
        let list = settings::read(sources, file, &keys, diagnostics, |top| read(top, project));
        list.filter(|_| diagnostics.len() == known).map(Self)
    }

    /// Those of the file in its order, and last the built-in one: that no scan faults.
    pub fn list(&self) -> &[Property] {
        &self.0
    }
}

fn read(top: Table<'_>, project: &Project) -> Vec<Property> {
    let mut common = Property::no_fault();
    qualify(&mut common, top, project);
    let mut list = Vec::new();
    let mut names = vec![NO_FAULT.to_lowercase()];
    for item in top.get("property").map(Item::list).unwrap_or_default() {
        let Some(table) = item.table(&[&["name", "assume", "warm"], &KINDS[..]].concat()) else {
            continue;
        };
        let name = table.require("name").and_then(|item| name(item, &mut names));
        let mut property = common.clone();
        qualify(&mut property, table, project);
        if let Some((claim, name)) = claim(table, project).zip(name) {
            list.push(Property { name, claim, ..property });
        }
    }
    list.push(common);
    list
}

fn name(item: Item<'_>, taken: &mut Vec<String>) -> Option<String> {
    let name = item.line()?.as_str().trim().to_owned();
    if taken.contains(&name.to_lowercase()) {
        let message = format!("another property is named `{name}`");
        item.report(Diagnostic::new(settings::CONFLICT, item.span(), message));
    }
    taken.push(name.to_lowercase());
    Some(name)
}

fn qualify(property: &mut Property, table: Table<'_>, project: &Project) {
    let items = table.get("assume").map(|it| if it.is_list() { it.list() } else { vec![it] });
    let assumptions = items.into_iter().flatten();
    property.assumptions.extend(assumptions.filter_map(|it| compile(it, project, step_condition)));
    property.warm = table.get("warm").and_then(Item::boolean).unwrap_or(property.warm);
}

fn claim(table: Table<'_>, project: &Project) -> Option<Claim> {
    let mut given = KINDS.into_iter().filter_map(|kind| Some((kind, table.get(kind)?)));
    let problem = match (given.next(), given.next()) {
        (Some(("reachable", item)), None) => {
            return compile(item, project, step_condition).map(Claim::Reachable);
        }
        (Some(("step", item)), None) => {
            return compile(item, project, step_condition).map(Claim::Always);
        }
        (Some((_, item)), None) => return compile(item, project, plain).map(Claim::Always),
        (Some((first, one)), Some((second, other))) => {
            let message = format!("a property cannot have both `{first}` and `{second}`");
            Diagnostic::new(settings::CONFLICT, other.span(), message)
                .also(one.span(), "the other one")
                .help("make two properties of it")
        }
        (None, _) => {
            let message = "a property needs `always`, `step` or `reachable`";
            Diagnostic::new(settings::MISSING_KEY, table.span(), message)
        }
    };
    table.report(problem);
    None
}

fn plain(program: &Program, text: &str) -> Result<Expression, Vec<Diagnostic>> {
    program.condition(text, &[]).map_err(|problems| match step_condition(program, text) {
        Ok(_) => {
            let advise = |it: Diagnostic| it.help("to use PREV, write `step` in place of `always`");
            problems.into_iter().take(1).map(advise).collect()
        }
        Err(_) => problems,
    })
}

fn compile(
    item: Item<'_>,
    project: &Project,
    compiler: fn(&Program, &str) -> Result<Expression, Vec<Diagnostic>>,
) -> Option<Condition> {
    let text = item.text()?;
    let expression = compiler(project.program(), text.as_str()).map_err(|problems| {
        problems.into_iter().for_each(|problem| item.report(text.locate(problem)));
    });
    Some(Condition::of(text.as_str(), expression.ok()?))
}
