//! Reads the journal, a page at a time.

use std::sync::Arc;
use std::time::UNIX_EPOCH;

use axum::Json;
use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::{Problem, Query, Role, Routes, blocking, routes};
use crate::journal::Way;
use crate::plc::View;
use crate::{JournalEntry, JournalKind, JournalReader};

const USUAL: usize = 100;
const MOST: usize = 1000;

pub(super) fn routes() -> Routes {
    Routes::default().allow(Role::Viewer, routes!(read))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Choice {
    /// Gives the first entries after this position.
    after: Option<i64>,
    /// Gives the last entries before this position.
    before: Option<i64>,
    /// How many at most: 100 unless given, and up to 1000.
    limit: Option<usize>,
    /// Only entries of this kind.
    kind: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct JournalPage {
    /// Oldest first.
    entries: Vec<JournalLine>,
    /// The `after` that gives what follows this page.
    next: i64,
    /// How many entries were left out because they fail their checksums.
    damaged: usize,
}

/// A text that does not apply is empty.
#[derive(Serialize, ToSchema)]
struct JournalLine {
    /// Rises from entry to entry, by more than one.
    position: i64,
    /// Milliseconds since 1970.
    time_ms: u64,
    kind: String,
    text: String,
    who: String,
    id: String,
    request: String,
    reply: String,
}

/// Entries of the journal: the newest, unless a position is given
#[utoipa::path(
    get,
    path = "/api/journal",
    params(Choice),
    responses((status = OK, body = JournalPage)),
)]
async fn read(
    State(view): State<Arc<View>>,
    Query(Choice { after, before, limit, kind }): Query<Choice>,
) -> Result<Json<JournalPage>, Problem> {
    let way = match (after, before) {
        (Some(_), Some(_)) => return Err(Problem::invalid("give `after` or `before`, not both")),
        (Some(after), None) => Way::After(after),
        (None, before) => Way::Before(before.unwrap_or(i64::MAX)),
    };
    let limit = limit.unwrap_or(USUAL);
    if !(1..=MOST).contains(&limit) {
        return Err(Problem::invalid(format!("`limit` must be from 1 to {MOST}")));
    }
    let kinds: Vec<_> = JournalKind::ALL.iter().map(|it| it.name()).collect();
    if let Some(kind) = kind.as_deref().filter(|it| !kinds.contains(it)) {
        let (kind, kinds) = (kind.escape_debug(), kinds.join(", "));
        return Err(Problem::invalid(format!("no kind is named `{kind}`; expected {kinds}")));
    }
    let none = || Problem::not_found("this PLC has no state folder, so it keeps no journal");
    let folder = view.state_folder.clone().ok_or_else(none)?;
    blocking(move || {
        let wanted = |it: &JournalEntry| kind.as_ref().is_none_or(|kind| *kind == it.kind);
        let found = JournalReader::open(&folder).and_then(|it| it.search(way, limit, wanted));
        let found =
            found.map_err(|why| Problem::unavailable(format!("cannot read the journal: {why}")))?;
        Ok(Json(JournalPage {
            entries: found.entries.into_iter().map(line).collect(),
            next: found.newest.or(after).unwrap_or(0),
            damaged: found.damaged,
        }))
    })
    .await
}

fn line((position, entry): (i64, JournalEntry)) -> JournalLine {
    let JournalEntry { time, kind, text, who, id, request, reply } = entry;
    let time_ms = time.duration_since(UNIX_EPOCH).unwrap_or_default().as_millis() as u64;
    JournalLine { position, time_ms, kind, text, who, id, request, reply }
}
