//! Reads and writes the tags of the controller and of its simulated plant.

use std::sync::Arc;

use axum::Json;
use axum::extract::{RawQuery, State};
use takt_ladder::{Memory, Program, Tag, Write};

use super::changes::{Assignments, find, landed, names, queue};
use super::reading::Reading;
use super::{Body, Path, Problem, Role, Routes, Who, routes};
use crate::Project;
use crate::journal::JournalKind;
use crate::plc::View;
use crate::scan::Op;

pub(super) fn routes() -> Routes {
    Routes::default()
        .allow(Role::Viewer, routes!(many))
        .allow(Role::Viewer, routes!(one))
        .allow(Role::Engineer, routes!(write))
        .allow(Role::Viewer, routes!(plant_many))
        .allow(Role::Viewer, routes!(plant_one))
        .allow(Role::Engineer, routes!(plant_write))
}

type Answer = Result<Json<Vec<Reading>>, Problem>;

/// The tags that are named, or all outside arrays, from one scan
#[utoipa::path(
    get,
    path = "/api/tags",
    params(("name" = Option<Vec<String>>, Query)),
    responses((status = OK, body = Vec<Reading>)),
)]
async fn many(State(view): State<Arc<View>>, RawQuery(query): RawQuery) -> Answer {
    Side::Controller.read(&view, &names(query.as_deref())?).map(Json)
}

/// One tag
#[utoipa::path(
    get,
    path = "/api/tags/{name}",
    params(("name" = String, Path)),
    responses((status = OK, body = Reading)),
)]
async fn one(
    State(view): State<Arc<View>>,
    Path(name): Path<String>,
) -> Result<Json<Option<Reading>>, Problem> {
    Side::Controller.read(&view, &[name]).map(|mut readings| Json(readings.pop()))
}

/// Writes tags in one scan
#[utoipa::path(
    post,
    path = "/api/tags",
    request_body = Assignments,
    responses((status = OK, body = Vec<Reading>)),
)]
async fn write(State(view): State<Arc<View>>, who: Who, Body(body): Body<Assignments>) -> Answer {
    Side::Controller.set(&view, &body, who).await.map(Json)
}

/// The tags of the simulated plant that are named, or all outside arrays, from one scan
#[utoipa::path(
    get,
    path = "/api/plant/tags",
    params(("name" = Option<Vec<String>>, Query)),
    responses((status = OK, body = Vec<Reading>)),
)]
async fn plant_many(State(view): State<Arc<View>>, RawQuery(query): RawQuery) -> Answer {
    Side::Plant.read(&view, &names(query.as_deref())?).map(Json)
}

/// One tag of the simulated plant
#[utoipa::path(
    get,
    path = "/api/plant/tags/{name}",
    params(("name" = String, Path)),
    responses((status = OK, body = Reading)),
)]
async fn plant_one(
    State(view): State<Arc<View>>,
    Path(name): Path<String>,
) -> Result<Json<Option<Reading>>, Problem> {
    Side::Plant.read(&view, &[name]).map(|mut readings| Json(readings.pop()))
}

/// Writes tags of the simulated plant in one scan
#[utoipa::path(
    post,
    path = "/api/plant/tags",
    request_body = Assignments,
    responses((status = OK, body = Vec<Reading>)),
)]
async fn plant_write(
    State(view): State<Arc<View>>,
    who: Who,
    Body(body): Body<Assignments>,
) -> Answer {
    Side::Plant.set(&view, &body, who).await.map(Json)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Controller,
    Plant,
}

impl Side {
    /// A copy of the latest scan's memory, so that Modbus readers need not wait for the JSON.
    fn latest(self, view: &View) -> Result<(Project, Memory), Problem> {
        view.snapshots.latest(|snapshot| {
            let memory = match self {
                Self::Controller => &snapshot.memory,
                Self::Plant => snapshot.plant.as_ref().ok_or_else(no_plant)?,
            };
            Ok((snapshot.project.clone(), memory.clone()))
        })
    }

    fn program(self, project: &Project) -> Result<&Program, Problem> {
        match self {
            Self::Controller => Ok(project.program()),
            Self::Plant => project.plant().map(Project::program).ok_or_else(no_plant),
        }
    }

    /// The tags with these names, or all if there are none, from one scan.
    fn read(self, view: &View, names: &[String]) -> Result<Vec<Reading>, Problem> {
        let (project, memory) = self.latest(view)?;
        let program = self.program(&project)?;
        let tags = match names {
            [] => program.tags(),
            names => names.iter().map(|name| find(program, name)).collect::<Result<_, _>>()?,
        };
        let forces = view.writer.forces().clone();
        // For the scan that a reload takes, the forces have the next program's addresses.
        let forces = if forces.project.is(&project) { forces } else { forces.rebind(&project).0 };
        let forced = |tag: &Tag| self == Self::Controller && forces.touch(tag);
        Ok(tags.iter().map(|tag| Reading::new(tag, tag.read(&memory), forced(tag))).collect())
    }

    /// Writes all in one scan, and gives what they hold after it.
    async fn set(
        self,
        view: &Arc<View>,
        assignments: &Assignments,
        Who(who): Who,
    ) -> Result<Vec<Reading>, Problem> {
        let (project, _) = self.latest(view)?;
        let settings = assignments.resolve(self.program(&project)?)?;
        let (op, place): (fn(Write) -> Op, _) = match self {
            Self::Controller => (Op::Write, ""),
            Self::Plant => (Op::PlantWrite, " in the plant"),
        };
        let ops: Vec<_> = settings.iter().flat_map(|it| &it.writes).copied().map(op).collect();
        let ticket = queue(view, &project, &ops)?;
        let list: Vec<_> = settings.iter().map(ToString::to_string).collect();
        let text = format!("set {}{place}", list.join(", "));
        tracing::info!("{text}, by {who}");
        view.journal.record(JournalKind::Set, &text, &who);
        landed(view, ticket).await?;
        self.read(view, &settings.iter().map(|it| it.tag.name().to_owned()).collect::<Vec<_>>())
    }
}

fn no_plant() -> Problem {
    Problem::not_found("no plant is being simulated")
}
