//! What became of the latest commands.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;

use super::{Role, Routes, routes};
use crate::plc::View;
use crate::supervisor::Record;

pub(super) fn routes() -> Routes {
    Routes::default().allow(Role::Viewer, routes!(commands))
}

/// The latest requests, oldest first
#[utoipa::path(get, path = "/api/commands", responses((status = OK, body = Vec<Record>)))]
async fn commands(State(view): State<Arc<View>>) -> Json<Vec<Record>> {
    Json(view.history().iter().cloned().collect())
}
