//! The units' states, and unit control. A change takes the command port's way to the supervisor.

use std::sync::{Arc, PoisonError};

use axum::Json;
use axum::extract::State;

use super::commands::{ended, submit};
use super::{Path, Problem, Role, Routes, Who, routes};
use crate::commands::{Unit, unknown_unit};
use crate::plc::View;
use crate::supervisor::{CONTROL_MARK, UnitStatus};

const ACTIONS: [&str; 4] = ["hold", "resume", "abort", "reset"];

type Answer = Result<Json<Vec<UnitStatus>>, Problem>;

pub(super) fn routes() -> Routes {
    Routes::default()
        .allow(Role::Viewer, routes!(list))
        .allow(Role::Operator, routes!(all))
        .allow(Role::Operator, routes!(one))
}

/// The state of each unit
#[utoipa::path(get, path = "/api/units", responses((status = OK, body = Vec<UnitStatus>)))]
async fn list(State(view): State<Arc<View>>) -> Json<Vec<UnitStatus>> {
    Json(statuses(&view))
}

pub(super) fn statuses(view: &View) -> Vec<UnitStatus> {
    view.units.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

/// Holds, resumes, aborts or resets every unit
#[utoipa::path(
    post,
    path = "/api/units/{action}",
    params(("action" = String, Path, pattern = "^(hold|resume|abort|reset)$")),
    responses((status = OK, body = Vec<UnitStatus>)),
)]
async fn all(State(view): State<Arc<View>>, who: Who, Path(action): Path<String>) -> Answer {
    control(view, who, &action, "").await
}

/// Holds, resumes, aborts or resets one unit
#[utoipa::path(post, path = "/api/units/{unit}/{action}", params(
        ("unit" = String, Path),
        ("action" = String, Path, pattern = "^(hold|resume|abort|reset)$"),
    ), responses((status = OK, body = Vec<UnitStatus>)))]
async fn one(
    State(view): State<Arc<View>>,
    who: Who,
    Path((name, action)): Path<(String, String)>,
) -> Answer {
    let unit = Unit::named(&name);
    let known: Vec<_> = statuses(&view).into_iter().map(|it| it.name).collect();
    if !known.iter().any(|it| it == unit.as_str()) {
        return Err(Problem::not_found(unknown_unit(&name, known.iter().map(String::as_str))));
    }
    control(view, who, &action, unit.as_str()).await
}

async fn control(view: Arc<View>, Who(who): Who, action: &str, unit: &str) -> Answer {
    if !ACTIONS.contains(&action) {
        let (action, known) = (action.escape_debug(), ACTIONS.join(", "));
        return Err(Problem::not_found(format!("a unit cannot `{action}`; expected {known}")));
    }
    let request = format!("{CONTROL_MARK}{action} {unit}").trim_end().to_owned();
    let (_, reply) = submit(&view, &who, None, &request)?.await.map_err(ended)?;
    match reply.strip_prefix("ERR ") {
        Some(why) => Err(Problem::conflict(why)),
        None => Ok(Json(statuses(&view))),
    }
}
