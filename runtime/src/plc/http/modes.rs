//! Starts and stops the logic.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use serde::Serialize;
use utoipa::ToSchema;

use super::changes::{landed, queue};
use super::{Problem, Role, Routes, Who, routes};
use crate::journal::JournalKind;
use crate::plc::View;
use crate::scan::{Mode, Op};

pub(super) fn routes() -> Routes {
    Routes::default().allow(Role::Operator, routes!(start)).allow(Role::Operator, routes!(stop))
}

#[derive(Serialize, ToSchema)]
#[schema(as = ModeChange)]
struct Outcome {
    mode: &'static str,
    fault: Option<String>,
    /// How many tags are forced.
    force_count: usize,
}

/// Starts the logic
#[utoipa::path(post, path = "/api/start", responses((status = OK, body = Outcome)))]
async fn start(State(view): State<Arc<View>>, who: Who) -> Result<Json<Outcome>, Problem> {
    // A start that waited in the queue would move the machine when nobody expects it.
    if view.signals.is_stalled() {
        return Err(Problem::conflict("cannot start: the scan is still stalled"));
    }
    let outcome = ask(&view, Op::Start, "start", &who).await?;
    if outcome.mode == Mode::Run.name() {
        if outcome.force_count > 0 {
            tracing::warn!("the logic runs with {} tag(s) FORCED", outcome.force_count);
        }
        return Ok(Json(outcome));
    }
    let obstacle = view.snapshots.latest(|it| Some(it.frame.obstacle?.explain(&it.project)));
    let why = match (obstacle, outcome.fault) {
        (Some(why), _) => format!("cannot start: {why}"),
        (None, Some(why)) => format!("the PLC is in fault again: {why}"),
        (None, None) => "the PLC is still stopped".into(),
    };
    tracing::warn!("{why}");
    view.journal.record(JournalKind::Mode, &why, &who.0);
    Err(Problem::conflict(why))
}

/// Stops the logic, and makes every output safe
#[utoipa::path(post, path = "/api/stop", responses((status = OK, body = Outcome)))]
async fn stop(State(view): State<Arc<View>>, who: Who) -> Result<Json<Outcome>, Problem> {
    ask(&view, Op::Stop, "stop", &who).await.map(Json)
}

async fn ask(view: &Arc<View>, op: Op, name: &str, Who(who): &Who) -> Result<Outcome, Problem> {
    // Before the scan can act, so that the cause precedes its effect.
    tracing::info!("{name} requested by {who}");
    view.journal.record(JournalKind::Mode, &format!("{name} requested"), who);
    landed(view, queue(view, &view.project(), &[op])?).await?;
    let (mode, fault) = view.mode();
    Ok(Outcome { mode: mode.name(), fault, force_count: view.writer.forces().held.len() })
}
