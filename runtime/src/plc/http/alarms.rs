//! The alarms on show, and acknowledging them.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Body, Problem, Role, Routes, Who, routes};
use crate::Alarm;
use crate::plc::View;

pub(super) fn routes() -> Routes {
    Routes::default().allow(Role::Viewer, routes!(list)).allow(Role::Operator, routes!(acknowledge))
}

/// The alarms that are active or not acknowledged
#[utoipa::path(get, path = "/api/alarms", responses((status = OK, body = Vec<Alarm>)))]
async fn list(State(view): State<Arc<View>>) -> Json<Vec<Alarm>> {
    Json(view.alarms.list())
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct AlarmChoice {
    #[serde(default)]
    names: Vec<String>,
    #[serde(default)]
    all: bool,
}

#[derive(Serialize, ToSchema)]
struct Acknowledged {
    acknowledged: Vec<String>,
}

/// Acknowledges the alarms named, or all
#[utoipa::path(
    post,
    path = "/api/alarms/acknowledge",
    request_body = AlarmChoice,
    responses((status = OK, body = Acknowledged)),
)]
async fn acknowledge(
    State(view): State<Arc<View>>,
    Who(who): Who,
    Body(AlarmChoice { names, all }): Body<AlarmChoice>,
) -> Result<Json<Acknowledged>, Problem> {
    if all != names.is_empty() {
        return Err(Problem::invalid("give either `names`, or `all` as true"));
    }
    let done = view.alarms.acknowledge((!all).then_some(&names), &who);
    Ok(Json(Acknowledged { acknowledged: done.map_err(Problem::not_found)? }))
}
