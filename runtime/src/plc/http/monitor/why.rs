//! Why a tag has its value, or a unit waits. The logic's own account gains what only the runtime
//! knows: which tags are inputs, commanded or forced.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use serde::{Deserialize, Serialize};
use takt_ladder::Tag;
use takt_ladder::internal::{Cause, Reason, place};
use utoipa::{IntoParams, ToSchema};

use super::roots::{self, Root};
use crate::Project;
use crate::commands::{Unit, unknown_unit};
use crate::plc::View;
use crate::plc::http::{Problem, Query, Role, Routes, blocking, routes, units};
use crate::plc::probing::Probed;

pub(super) fn routes() -> Routes {
    Routes::default().allow(Role::Viewer, routes!(why))
}

/// Either a tag or a unit.
#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Question {
    tag: Option<String>,
    unit: Option<String>,
    /// List every root cause, and prune nothing.
    #[serde(default)]
    all: bool,
}

/// The root causes, and the first step of the tree.
#[derive(Serialize, ToSchema)]
struct Explanation {
    /// The most telling first.
    roots: Vec<Root>,
    /// How many less telling ones `all` would add.
    more_roots: usize,
    #[serde(flatten)]
    tree: Why,
}

/// One step of an explanation.
#[derive(Default, Serialize, ToSchema)]
pub(super) struct Why {
    /// In words, which may change from one release to the next.
    pub(super) text: String,
    /// `rung`, `held`, `blocked`, `condition`, `block`, `input`, `command`, `outside`, `forced`,
    /// `repeated`, `more`, `stopped` or `unit`.
    pub(super) reason: &'static str,
    pub(super) tag: Option<String>,
    /// As the logic would spell it.
    pub(super) value: Option<String>,
    /// The contact that this decides, as written.
    pub(super) contact: Option<String>,
    /// Where the tag is written, or else where it is read.
    pub(super) instance: Option<String>,
    /// Counts from 1. In Structured Text it counts the body's lines.
    pub(super) rung: Option<usize>,
    /// The rung's title.
    pub(super) title: Option<String>,
    /// How many steps behind this one were pruned.
    pub(super) pruned: usize,
    #[serde(skip)]
    pub(super) detours: usize,
    #[serde(skip)]
    pub(super) truth: Option<bool>,
    #[serde(skip)]
    pub(super) is_timing: bool,
    #[schema(no_recursion)]
    pub(super) because: Vec<Why>,
}

/// Why a tag has its value, or what a unit's command waits for
#[utoipa::path(get, path = "/api/why", params(Question), responses((status = OK, body = Explanation)))]
async fn why(
    State(view): State<Arc<View>>,
    Query(question): Query<Question>,
) -> Result<Json<Explanation>, Problem> {
    blocking(move || {
        let scan = view.probing.latest(&view.mirror).map_err(Problem::unavailable)?;
        let forced = Forced::of(&view, &scan.project);
        let witness = Witness::new(&scan, &forced);
        let mut tree = match (question.tag, question.unit) {
            (Some(name), None) => {
                let tag = scan.project.program().tag(&name).map_err(|problem| {
                    let unit = Unit::named(&name);
                    let is_unit = units::statuses(&view).iter().any(|it| it.name == unit.as_str());
                    let advice =
                        if is_unit { "; for the unit of that name, ask with `--unit`" } else { "" };
                    Problem::not_found(problem.summary() + advice)
                });
                witness.tag(&tag?)
            }
            (None, Some(name)) => witness.unit(&view, &name),
            _ => Err(Problem::invalid("give either `tag` or `unit`")),
        }?;
        let (roots, more_roots) = roots::pick(&mut tree, question.all);
        Ok(Json(Explanation { roots, more_roots, tree }))
    })
    .await
}

/// The tags that are forced at one moment.
pub(super) struct Forced<'p>(&'p Project, Vec<Tag>);

impl<'p> Forced<'p> {
    pub(super) fn of(view: &View, project: &'p Project) -> Self {
        let forces = view.writer.forces();
        let held = forces.held.iter().filter(|_| forces.project.is(project));
        Self(project, held.map(|it| it.tag.clone()).collect())
    }

    pub(super) fn has(&self, name: &str) -> bool {
        !self.1.is_empty()
            && self.0.program().tag(name).is_ok_and(|tag| self.1.iter().any(|it| overlap(it, &tag)))
    }
}

fn overlap(one: &Tag, other: &Tag) -> bool {
    let [one, other] = [one, other].map(|tag| match place(tag) {
        (bytes, Some(bit)) => {
            let at = u64::from(bytes.start) * 8 + u64::from(bit);
            at..at + 1
        }
        (bytes, None) => u64::from(bytes.start) * 8..u64::from(bytes.end) * 8,
    });
    one.start < other.end && other.start < one.end
}

struct Witness<'a> {
    scan: &'a Probed,
    forced: &'a Forced<'a>,
    commanded: Vec<Tag>,
}

impl<'a> Witness<'a> {
    fn new(scan: &'a Probed, forced: &'a Forced<'a>) -> Self {
        Self { scan, forced, commanded: scan.project.commands().written() }
    }

    fn unit(&self, view: &View, name: &str) -> Result<Why, Problem> {
        let (units, wanted) = (units::statuses(view), Unit::named(name));
        let unit = units.iter().find(|it| it.name == wanted.as_str()).ok_or_else(|| {
            Problem::not_found(unknown_unit(name, units.iter().map(|it| it.name.as_str())))
        })?;
        let Some(running) = &unit.running else {
            let text = format!("{} is {}, and runs no command", unit.name, unit.state);
            return Ok(Why { text, reason: "unit", ..Why::default() });
        };
        let mut tags: Vec<Tag> = Vec::new();
        for tag in running.unmet.iter().flat_map(|term| self.scan.monitor.tags_in(term)) {
            if tags.iter().all(|known| known.name() != tag.name()) {
                tags.push(tag);
            }
        }
        let text = format!(
            "{} is on step {} of {} of `{}`: {}",
            unit.name, running.step, running.steps, running.request, running.text
        );
        let because = tags.iter().map(|tag| self.tag(tag)).collect::<Result<_, _>>()?;
        Ok(Why { text, reason: "unit", because, ..Why::default() })
    }

    fn tag(&self, tag: &Tag) -> Result<Why, Problem> {
        let (Probed { monitor, trace, ran, .. }, forced) = (self.scan, self.forced);
        let reason = monitor.why(trace, tag, &|name| !ran || forced.has(name));
        Ok(self.complete(reason.map_err(Problem::unavailable)?))
    }

    fn complete(&self, found: Reason) -> Why {
        let Reason { cause, fact, detail, tag, value, contact, place, detours, truth, because } =
            found;
        let (reason, detail) = match cause {
            Cause::Written => ("rung", detail),
            Cause::Held => ("held", detail),
            Cause::Blocked => ("blocked", detail),
            Cause::Condition => ("condition", detail),
            Cause::Block | Cause::Timing => ("block", detail),
            Cause::Repeated => ("repeated", detail),
            Cause::More => ("more", detail),
            Cause::Outside => self.origin(tag.as_deref().unwrap_or_default()),
        };
        let text = if detail.is_empty() { fact } else { format!("{fact}: {detail}") };
        let title = place.as_ref().and_then(|(body, rung)| {
            self.scan.monitor.body(body)?.sheet().rows.get(rung - 1)?.title.clone()
        });
        let (instance, rung) = place.unzip();
        let because = because.into_iter().map(|it| self.complete(it)).collect();
        Why {
            text,
            reason,
            tag,
            value,
            contact,
            instance,
            rung,
            title,
            pruned: 0,
            detours,
            truth,
            is_timing: cause == Cause::Timing,
            because,
        }
    }

    /// Where a tag gets its value, if not from the logic.
    fn origin(&self, name: &str) -> (&'static str, String) {
        if self.forced.has(name) {
            return ("forced", "it is forced".into());
        }
        if let Ok(tag) = self.scan.project.program().tag(name) {
            let mut devices = self.scan.project.config().devices.iter();
            if let Some(device) = devices.find(|it| it.driven().any(|(it, ..)| overlap(it, &tag))) {
                return ("input", format!("an input from {}", device.name));
            }
            if self.scan.ran && self.commanded.iter().any(|it| overlap(it, &tag)) {
                return ("command", "commands write it".into());
            }
        }
        if self.scan.ran {
            ("outside", "the logic never writes it".into())
        } else {
            ("stopped", "the logic is not running".into())
        }
    }
}
