//! Online change.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;

use super::{Body, Problem, Role, Routes, Who, blocking, routes};
use crate::plc::View;
use crate::{ReloadError, ReloadOptions, Reloaded};

pub(super) fn routes() -> Routes {
    Routes::default().allow(Role::Engineer, routes!(reload))
}

/// Changes to the project's files as they are now, between two scans
#[utoipa::path(
    post,
    path = "/api/reload",
    request_body = ReloadOptions,
    responses((status = OK, body = Reloaded)),
)]
async fn reload(
    State(view): State<Arc<View>>,
    Who(who): Who,
    Body(options): Body<ReloadOptions>,
) -> Result<Json<Reloaded>, Problem> {
    let problem = |why: ReloadError| match why {
        ReloadError::Invalid(_) => Problem(StatusCode::UNPROCESSABLE_ENTITY, why.to_string()),
        ReloadError::ShuttingDown => Problem::unavailable(why.to_string()),
        _ => Problem::conflict(why.to_string()),
    };
    blocking(move || view.reload(options, &who).map(Json).map_err(problem)).await
}
