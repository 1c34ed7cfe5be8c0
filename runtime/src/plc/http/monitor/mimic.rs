//! The project's mimic, and the values that it shows.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use serde::Serialize;

use crate::Project;
use crate::mimic::{FILE, Mimic, Picture, Values};
use crate::plc::View;
use crate::plc::http::{Problem, Role, Routes, blocking, routes};

pub(super) fn routes() -> Routes {
    Routes::default().allow(Role::Viewer, routes!(mimic)).allow(Role::Viewer, routes!(mimic_live))
}

#[derive(Serialize)]
struct Drawing<'a> {
    revision: &'a str,
    picture: Option<&'a Picture>,
    problems: &'a [String],
}

/// The mimic's elements and bindings, and what is wrong with its file
#[utoipa::path(get, path = "/api/monitor/mimic", responses((status = OK, body = Object)))]
async fn mimic(State(view): State<Arc<View>>) -> Result<Response, Problem> {
    blocking(move || {
        let project = view.snapshots.latest(|it| it.project.clone());
        let Mimic { picture, problems, .. } = mimic_of(&project)?;
        let drawing = Drawing { revision: project.revision(), picture: picture.as_ref(), problems };
        Ok(Json(drawing).into_response())
    })
    .await
}

#[derive(Serialize)]
struct Frame<'a> {
    revision: &'a str,
    #[serde(flatten)]
    values: &'a Values,
}

/// The values of the mimic's bindings, from one scan
#[utoipa::path(get, path = "/api/monitor/mimic/live", responses((status = OK, body = Object)))]
async fn mimic_live(State(view): State<Arc<View>>) -> Result<Response, Problem> {
    blocking(move || {
        loop {
            let project = view.snapshots.latest(|it| it.project.clone());
            let memories = || {
                view.snapshots.latest(|it| {
                    it.project.is(&project).then(|| (it.memory.clone(), it.plant.clone()))
                })
            };
            // There are none only if a reload has just come between the two looks.
            if let Some(values) = mimic_of(&project)?.live.recent(memories) {
                let frame = Frame { revision: project.revision(), values: &values };
                return Ok(Json(frame).into_response());
            }
        }
    })
    .await
}

fn mimic_of(project: &Project) -> Result<&Mimic, Problem> {
    project.mimic().ok_or_else(|| Problem::not_found(format!("the project has no {FILE}")))
}
