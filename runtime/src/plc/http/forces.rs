//! Forces tags, and releases them.

use std::sync::Arc;

use axum::Json;
use axum::extract::{RawQuery, State};

use super::changes::{Assignments, find, landed, names, queue};
use super::reading::Reading;
use super::{Body, Problem, Role, Routes, Who, routes};
use crate::forces::{Forces, Setting};
use crate::journal::JournalKind;
use crate::plc::View;
use crate::scan::Op;

type Answer = Result<Json<Vec<Reading>>, Problem>;

pub(super) fn routes() -> Routes {
    Routes::default()
        .allow(Role::Viewer, routes!(all))
        .allow(Role::Engineer, routes!(force))
        .allow(Role::Engineer, routes!(unforce))
}

/// The forces, oldest first
#[utoipa::path(get, path = "/api/forces", responses((status = OK, body = Vec<Reading>)))]
async fn all(State(view): State<Arc<View>>) -> Json<Vec<Reading>> {
    Json(list(&view))
}

pub(super) fn list(view: &View) -> Vec<Reading> {
    let forces = view.writer.forces();
    forces.held.iter().map(|it| Reading::new(&it.tag, it.value.clone(), true)).collect()
}

/// Forces tags, and gives all forces
#[utoipa::path(
    post,
    path = "/api/forces",
    request_body = Assignments,
    responses((status = OK, body = Vec<Reading>)),
)]
async fn force(State(view): State<Arc<View>>, who: Who, Body(body): Body<Assignments>) -> Answer {
    let plan = |forces: &Forces| {
        let settings = body.resolve(forces.project.program())?;
        let (next, ops) = forces.with(&settings).map_err(Problem::conflict)?;
        Ok((next, ops, settings.iter().map(|it| format!("FORCED {it}")).collect()))
    };
    change(&view, who, plan).await
}

/// Releases the tags named, or all if there are none
#[utoipa::path(
    delete,
    path = "/api/forces",
    params(("name" = Option<Vec<String>>, Query)),
    responses((status = OK, body = Vec<Reading>)),
)]
async fn unforce(State(view): State<Arc<View>>, who: Who, RawQuery(query): RawQuery) -> Answer {
    let names = names(query.as_deref())?;
    let plan = |forces: &Forces| {
        let tags = match &names[..] {
            [] => Ok(forces.held.iter().map(|it| it.tag.clone()).collect::<Vec<_>>()),
            names => names.iter().map(|name| find(forces.project.program(), name)).collect(),
        };
        let (next, ops) = forces.without(&tags?).map_err(Problem::conflict)?;
        let freed = forces.held.iter().filter(|it| !next.touch(&it.tag));
        let news = freed.map(|it: &Setting| format!("unforced {}", it.tag.name())).collect();
        Ok((next, ops, news))
    };
    change(&view, who, plan).await
}

/// `plan` gives the new forces, the operations that lead to them, and a line for each change.
async fn change(
    view: &Arc<View>,
    Who(who): Who,
    plan: impl FnOnce(&Forces) -> Result<(Forces, Vec<Op>, Vec<String>), Problem>,
) -> Answer {
    let ticket = {
        // Held until the change is queued, so that no reload comes between.
        let mut forces = view.writer.forces();
        let (next, ops, news) = plan(&forces)?;
        let ticket = queue(view, &next.project, &ops)?;
        *forces = next;
        for text in news {
            tracing::warn!("{text}, by {who}; {} tag(s) now forced", forces.held.len());
            view.journal.record(JournalKind::Force, &text, &who);
        }
        ticket
    };
    landed(view, ticket).await?;
    Ok(Json(list(view)))
}
