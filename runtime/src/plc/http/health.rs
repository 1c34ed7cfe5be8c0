//! How late the scans start, and how long they take.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use serde::Serialize;
use utoipa::ToSchema;

use super::{Role, Routes, routes};
use crate::plc::View;
use crate::realtime::Distribution;

pub(super) fn routes() -> Routes {
    Routes::default().allow(Role::Viewer, routes!(health))
}

#[derive(Serialize, ToSchema)]
struct ScanHealth {
    lateness: Distribution,
    duration: Distribution,
}

/// Histograms of the scans' lateness and duration
#[utoipa::path(get, path = "/api/scan-health", responses((status = OK, body = ScanHealth)))]
async fn health(State(view): State<Arc<View>>) -> Json<ScanHealth> {
    let signals = &view.signals;
    Json(ScanHealth { lateness: signals.lateness.read(), duration: signals.duration.read() })
}
