//! Every change of some tags, scan by scan, as server-sent events.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::{RawQuery, State};
use axum::response::IntoResponse;
use axum::response::sse::{Event, KeepAlive, Sse};
use serde::Serialize;
use utoipa::ToSchema;

use super::changes::{find, names};
use super::reading::Plain;
use super::{Problem, Role, Routes, blocking, routes};
use crate::mirror::{Cause, Update};
use crate::plc::View;

/// After this much silence a comment is sent, so that either end can tell a dead connection.
const HEARTBEAT: Duration = Duration::from_secs(5);

pub(super) fn routes() -> Routes {
    Routes::default().allow(Role::Viewer, routes!(stream))
}

/// The data of one event.
#[derive(Serialize, ToSchema)]
struct StreamEvent {
    scan: u64,
    time_ns: i64,
    /// `run`, `stop` or `fault`.
    mode: &'static str,
    /// Why a snapshot is sent: `start`, `reload` or `gap`.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
    /// Names, and their values at the end of the scan.
    #[schema(value_type = Object)]
    tags: BTreeMap<String, Plain>,
}

/// Streams every change of the tags and the mode
///
/// A `snapshot` event has all the tags. A `change` event has those that one scan changed.
#[utoipa::path(
    get,
    path = "/api/stream",
    params(("name" = Option<Vec<String>>, Query, description = "The tags; without it, all")),
    responses((status = OK, content_type = "text/event-stream", body = StreamEvent)),
)]
async fn stream(
    State(view): State<Arc<View>>,
    RawQuery(query): RawQuery,
) -> Result<impl IntoResponse, Problem> {
    let (mut names, project) = (names(query.as_deref())?, view.project());
    for name in &mut names {
        *name = find(project.program(), name)?.name().into();
    }
    names.sort();
    names.dedup();
    let mut updates =
        blocking(move || view.mirror.stream(names).map_err(Problem::unavailable)).await?;
    let events = futures_util::stream::poll_fn(move |context| {
        updates.poll_recv(context).map(|it| it.map(event))
    });
    Ok(Sse::new(events).keep_alive(KeepAlive::new().interval(HEARTBEAT)))
}

fn event(Update { scan, time, mode, snapshot, values, .. }: Update) -> Result<Event, axum::Error> {
    let reason = snapshot.map(|cause| match cause {
        Cause::Start => "start",
        Cause::Reload => "reload",
        Cause::Gap => "gap",
    });
    let tags = values.into_iter().map(|(name, value)| (name, value.into())).collect();
    let event = Event::default().event(if reason.is_some() { "snapshot" } else { "change" });
    event.json_data(StreamEvent { scan, time_ns: time, mode, reason, tags })
}
