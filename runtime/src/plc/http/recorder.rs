//! The flight recorder's latest scans, to download or to save in the state folder.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::IntoResponse;
use serde::Serialize;
use utoipa::ToSchema;

use super::{Problem, Role, Routes, Who, blocking, routes};
use crate::plc::View;
use crate::recorder::Occasion;

pub(super) fn routes() -> Routes {
    Routes::default().allow(Role::Viewer, routes!(download)).allow(Role::Operator, routes!(save))
}

/// Downloads the flight recorder
#[utoipa::path(
    get,
    path = "/api/recording",
    responses((status = OK, content_type = "application/octet-stream")),
)]
async fn download(State(view): State<Arc<View>>) -> Result<impl IntoResponse, Problem> {
    let file = blocking(move || Ok(view.recording())).await?;
    let name = "attachment; filename=\"takt.rec\"";
    Ok(([(CONTENT_TYPE, "application/octet-stream"), (CONTENT_DISPOSITION, name)], file))
}

#[derive(Serialize, ToSchema)]
struct Saved {
    path: String,
}

/// Saves the flight recorder in the state folder
#[utoipa::path(post, path = "/api/recording", responses((status = OK, body = Saved)))]
async fn save(State(view): State<Arc<View>>, Who(who): Who) -> Result<Json<Saved>, Problem> {
    let save = move || view.save_recording(Occasion::Request, &who).map_err(Problem::unavailable);
    Ok(Json(Saved { path: blocking(save).await?.display().to_string() }))
}
