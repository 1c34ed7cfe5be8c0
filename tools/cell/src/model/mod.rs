//! A project's `cell.toml`: places, moves, operations and parts, read and checked.

mod check;
mod journey;
mod parts;
mod read;
mod steps;
mod template;
#[cfg(test)]
pub(crate) mod tests;
mod ways;

use std::ops::RangeInclusive;
use std::path::Path;

use serde::{Deserialize, Serialize};
use takt_ladder::{Code, Diagnostic, Sources, Span, read_text};
use takt_runtime::Project;
use takt_runtime::internal::{accepts, settings};

pub(crate) use journey::{ANY, Load, Stage};
pub(crate) use steps::Step;
pub(crate) use template::Numbers;
pub(crate) use ways::{Hop, Ways};

/// The file's name.
pub const FILE: &str = "cell.toml";

const UNKNOWN_NAME: Code = Code("T0501");
const UNREACHABLE: Code = Code("T0502");
const CIRCULAR: Code = Code("T0503");
const NO_COMMAND: Code = Code("T0504");
const BAD_TEMPLATE: Code = Code("T0505");

pub(crate) type PlaceId = usize;
pub(crate) type MoveId = usize;
pub(crate) type OperationId = usize;
pub(crate) type PartId = usize;

/// Says why the PLC would not take a request.
type Accepts<'a> = &'a dyn Fn(&str) -> Result<(), String>;

/// A cell that has been checked: every part can be made in it, and the PLC has every command.
#[derive(Clone, Debug)]
pub struct Model {
    /// In the file's order.
    pub places: Vec<Place>,
    /// In the file's order.
    pub operations: Vec<Operation>,
    /// The parts, and then the tasks.
    pub parts: Vec<Part>,
    pub(crate) moves: Vec<Move>,
    pub(crate) stores: Stores,
    pub(crate) pallets: Option<usize>,
    pub(crate) codes: RangeInclusive<u64>,
    pub(crate) stock: Option<Step>,
    /// What each job remembers, and starts with.
    pub(crate) values: Vec<(String, u64)>,
    /// The ways with every place in service.
    pub(crate) ways: Ways,
}

/// Somewhere that a load can be, or equipment that it can hold.
#[derive(Clone, Debug)]
pub struct Place {
    /// Its key in `[places]`.
    pub name: String,
    /// How many loads it holds, unless it is a store.
    pub capacity: usize,
    /// Whether loads start or end here.
    pub store: bool,
    pub(crate) queue: bool,
    pub(crate) buffer: bool,
    code: String,
    span: Span,
}

/// The places that `[cell]` names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Stores {
    pub(crate) start: PlaceId,
    pub(crate) finish: PlaceId,
    pub(crate) scrap: Option<PlaceId>,
    pub(crate) park: Option<PlaceId>,
    pub(crate) ship: Option<PlaceId>,
}

/// What a load is, as far as the choice of a move goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Kind {
    Raw,
    Unfinished,
    Finished,
    Scrap,
    Empty,
}

impl Kind {
    const ALL: [Self; 5] = [Self::Raw, Self::Unfinished, Self::Finished, Self::Scrap, Self::Empty];

    fn name(self) -> &'static str {
        match self {
            Self::Raw => "raw",
            Self::Unfinished => "unfinished",
            Self::Finished => "finished",
            Self::Scrap => "scrap",
            Self::Empty => "empty",
        }
    }
}

/// One pair of places from a `[[move]]`.
#[derive(Clone, Debug)]
pub(crate) struct Move {
    pub(crate) from: PlaceId,
    pub(crate) to: PlaceId,
    pub(crate) kinds: Vec<Kind>,
    pub(crate) hold: Vec<PlaceId>,
    pub(crate) steps: Vec<Step>,
    span: Span,
}

/// Work on a load at one place.
#[derive(Clone, Debug)]
pub struct Operation {
    /// Its key in `[operations]`.
    pub name: String,
    pub(crate) at: PlaceId,
    pub(crate) hold: Vec<PlaceId>,
    pub(crate) steps: Vec<Step>,
    pub(crate) deliver: Vec<Step>,
    span: Span,
}

impl Operation {
    pub(crate) fn can_scrap(&self) -> bool {
        self.steps.iter().any(|step| !step.scrap.is_empty())
    }
}

/// A part or a task.
#[derive(Clone, Debug)]
pub struct Part {
    /// Its key in `[parts]` or `[tasks]`.
    pub name: String,
    /// For people. It may be empty.
    pub description: String,
    /// Whether it is a routing that makes nothing.
    pub task: bool,
    pub(crate) number: Option<u64>,
    pub(crate) components: Vec<PartId>,
    /// For each operation, its alternatives.
    pub(crate) routing: Vec<Vec<OperationId>>,
    span: Span,
    component_spans: Vec<Span>,
    routing_spans: Vec<Span>,
}

impl Part {
    /// Whether the cell cannot make it.
    pub fn is_bought(&self) -> bool {
        self.routing.is_empty()
    }
}

impl Model {
    /// Whether the project at `path`, its folder or its `plc.toml`, has a `cell.toml`.
    pub fn exists(path: &Path) -> bool {
        folder(path).join(FILE).symlink_metadata().is_ok()
    }

    /// Reads the `cell.toml` of `project`, which was loaded from `path`. Gives `None` only after
    /// adding an error to `diagnostics`.
    pub fn load(
        path: &Path,
        project: &Project,
        sources: &mut Sources,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Self> {
        let path = folder(path).join(FILE);
        let text = read_text(&path).map_err(|why| {
            let message = format!("cannot read `{}`: {why}", path.display());
            diagnostics.push(Diagnostic::unplaced(settings::UNREADABLE, message));
        });
        Self::parse(&text.ok()?, &|request| accepts(project, request), sources, diagnostics)
    }

    fn parse(
        text: &str,
        accepts: Accepts<'_>,
        sources: &mut Sources,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Self> {
        let (file, mut problems) = (sources.add(FILE, text), Vec::new());
        let model = settings::read(sources, file, read::KEYS, &mut problems, read::model).flatten();
        // A half-read model would only give misleading errors.
        if let Some(model) = model.as_ref().filter(|_| problems.is_empty()) {
            problems = check::all(model, accepts);
        }
        // A `[[move]]` with lists has each of its mistakes once for every pair.
        problems.sort_by_key(Diagnostic::span);
        problems.dedup_by_key(|problem| (problem.code(), problem.span()));
        let model = model.filter(|_| problems.is_empty());
        diagnostics.append(&mut problems);
        model
    }

    /// Whether a finished part could have this bar code: the requests that move it can hold it.
    pub(crate) fn is_bar_code(&self, code: u64) -> bool {
        let moves = self.moves.iter().filter(|it| it.kinds.contains(&Kind::Finished));
        (1..=read::LARGEST).contains(&code)
            && moves.flat_map(|it| &it.steps).all(|step| step.send.has_room_for(code))
    }

    pub(crate) fn place_named(&self, name: &str) -> Option<PlaceId> {
        self.places.iter().position(|place| place.name == name)
    }

    pub(crate) fn part_named(&self, name: &str) -> Option<PartId> {
        self.parts.iter().position(|part| part.name == name)
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|_| path.ends_with("plc.toml")).unwrap_or(path)
}
