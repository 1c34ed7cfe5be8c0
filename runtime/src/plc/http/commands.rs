//! Sends commands, and tells what has become of them.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use serde::{Deserialize, Serialize};
use tokio::sync::oneshot;
use utoipa::{IntoParams, ToSchema};

use super::{Body, Path, Problem, Query, Role, Routes, Who, blocking, routes};
use crate::JournalReader;
use crate::access::conceal;
use crate::commands::Accepted;
use crate::journal::Way;
use crate::plc::View;
use crate::plc::desk::MOST_UNANSWERED;
use crate::supervisor::{CONTROL_MARK, Client, Known, LONGEST_ID, Record, is_id};

/// How often a request looks whether the port has opened.
const GLANCE: Duration = Duration::from_millis(20);

type Answer = Result<(StatusCode, Json<CommandState>), Problem>;

pub(super) fn routes() -> Routes {
    Routes::default()
        .allow(Role::Viewer, routes!(history))
        .allow(Role::Operator, routes!(send))
        .allow(Role::Viewer, routes!(one))
        .allow(Role::Viewer, routes!(catalog))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct CommandRequest {
    /// The message, as on the command port but without an id.
    request: String,
    /// An id that has been seen before, here or on the command port, gets the recorded reply and
    /// moves nothing.
    id: Option<String>,
    /// With false, the answer comes as soon as the request is queued. The default is true.
    wait: Option<bool>,
}

#[derive(Serialize, ToSchema)]
struct CommandState {
    id: Option<String>,
    /// For an id that was sent again, the request that it first came with.
    request: String,
    /// Null while the command is queued or running.
    reply: Option<String>,
    /// Null without a reply, or if the journal no longer holds the outcome.
    failed: Option<bool>,
    /// Why it failed.
    failure: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Latest {
    /// Only the newest so many.
    limit: Option<usize>,
}

/// The latest requests that have been answered, oldest first
#[utoipa::path(
    get,
    path = "/api/commands",
    params(Latest),
    responses((status = OK, body = Vec<Record>)),
)]
async fn history(
    State(view): State<Arc<View>>,
    Query(Latest { limit }): Query<Latest>,
) -> Json<Vec<Record>> {
    let history = view.history();
    let older = history.len().saturating_sub(limit.unwrap_or(usize::MAX));
    Json(history.iter().skip(older).cloned().collect())
}

/// The commands that the project accepts
#[utoipa::path(get, path = "/api/catalog", responses((status = OK, body = Vec<Accepted>)))]
async fn catalog(State(view): State<Arc<View>>) -> Json<Vec<Accepted>> {
    Json(view.project().commands().catalog())
}

/// Sends a command
#[utoipa::path(
    post,
    path = "/api/commands",
    request_body = CommandRequest,
    responses(
        (status = OK, description = "It has a reply, which may be a failure", body = CommandState),
        (status = ACCEPTED, description = "It is queued or running", body = CommandState),
    ),
)]
async fn send(
    State(view): State<Arc<View>>,
    Who(who): Who,
    Body(CommandRequest { request, id, wait }): Body<CommandRequest>,
) -> Answer {
    let request = request.trim_start_matches(|it: char| it == '\u{feff}' || it.is_whitespace());
    let (request, wait) = (conceal(request.trim_end()).into_owned(), wait.unwrap_or(true));
    if request.starts_with('@') {
        return Err(Problem::invalid("give the id as `id`, and not in `request`"));
    } else if request.contains(['\n', '\r']) {
        return Err(Problem::invalid("`request` is one line; send each command by itself"));
    } else if id.as_deref().is_some_and(|id| !is_id(id)) {
        let rule = format!("an id is 1 to {LONGEST_ID} printable ASCII characters, with no space");
        return Err(Problem::invalid(rule));
    }
    let made_up = || format!("http-{:016x}", RandomState::new().hash_one(SystemTime::now()));
    let id = id.or_else(|| (!wait).then(made_up));

    while !request.starts_with(CONTROL_MARK) && view.port.get().is_none_or(|it| it.is_held()) {
        if !wait {
            return Err(Problem::unavailable(
                "the demo's opening job has the cell, so nothing was sent; try again when it is done",
            ));
        }
        tokio::time::sleep(GLANCE).await;
    }
    let pending = submit(&view, &who, id.as_deref(), &request)?;
    let answered = if wait { Some(pending.await.map_err(ended)?) } else { None };
    let state = match (id, answered) {
        (Some(id), answered) => {
            // The id may be forgotten by now, if a flood of others has followed it.
            let known = view.enquire(&id).await.map_err(ended)?;
            let known = known.unwrap_or(Known { request, reply: None });
            let reply = answered.map(|(_, reply)| reply).or(known.reply);
            by_id(view, id, Known { reply, ..known }).await?
        }
        (None, answered) => {
            let (client, reply) = answered.unzip();
            let history = view.history();
            let record = history.iter().rfind(|it| Some(it.client) == client);
            let outcome = record.map(|it| (it.reply.clone(), it.failure.clone()));
            CommandState::new(None, Known { request, reply }, outcome)
        }
    };
    Ok((if state.reply.is_some() { StatusCode::OK } else { StatusCode::ACCEPTED }, Json(state)))
}

/// What has become of the command with an id, wherever it was sent
#[utoipa::path(
    get,
    path = "/api/commands/{id}",
    params(("id" = String, Path)),
    responses((status = OK, body = CommandState)),
)]
async fn one(State(view): State<Arc<View>>, Path(id): Path<String>) -> Answer {
    let unknown = || Problem::not_found(format!("no command has the id `{}`", id.escape_debug()));
    let known = view.enquire(&id).await.map_err(ended)?.ok_or_else(unknown)?;
    Ok((StatusCode::OK, Json(by_id(view, id, known).await?)))
}

/// Queues a request. It runs whether or not anyone waits for the reply.
pub(super) fn submit(
    view: &View,
    who: &str,
    id: Option<&str>,
    request: &str,
) -> Result<oneshot::Receiver<(Client, String)>, Problem> {
    let port = view.port.get().ok_or_else(|| Problem::unavailable("the PLC is starting"))?;
    view.desk.submit(port, who, id, request).ok_or_else(|| {
        Problem::unavailable(format!("{MOST_UNANSWERED} requests are unanswered; nothing was sent"))
    })
}

pub(super) fn ended(_: oneshot::error::RecvError) -> Problem {
    Problem::unavailable("the PLC is shutting down")
}

/// A reply as it was recorded, and the reason if it was a failure.
type Outcome = (String, Option<String>);

/// An id outlasts the history and restarts, so its outcome may have to come from the journal.
async fn by_id(view: Arc<View>, id: String, known: Known) -> Result<CommandState, Problem> {
    let outcome = |it: &Record| (it.reply.clone(), it.failure.clone());
    let recent = view.history().iter().rfind(|it| it.id.as_ref() == Some(&id)).map(outcome);
    if recent.is_some() || known.reply.is_none() {
        return Ok(CommandState::new(Some(id), known, recent));
    }
    blocking(move || {
        let outcome = journalled(&view, &id);
        Ok(CommandState::new(Some(id), known, outcome))
    })
    .await
}

fn journalled(view: &View, id: &str) -> Option<Outcome> {
    let journal = JournalReader::open(view.state_folder.as_ref()?).ok()?;
    let (_, entry) =
        journal.search(Way::Before(i64::MAX), 1, |it| it.id == id).ok()?.entries.pop()?;
    let failure = crate::journal::failure(&entry).map(str::to_owned);
    Some((entry.reply, failure))
}

impl CommandState {
    fn new(id: Option<String>, Known { request, reply }: Known, outcome: Option<Outcome>) -> Self {
        let failure = reply.as_ref().zip(outcome).map(|(reply, (recorded, failure))| {
            // A success that could not be saved is answered with an error in its place.
            let apology = reply.strip_prefix("ERR ").filter(|_| *reply != recorded);
            failure.or(apology.map(str::to_owned))
        });
        let failed = failure.as_ref().map(Option::is_some);
        Self { id, request, reply, failed, failure: failure.flatten() }
    }
}
