//! What all routes share. A body is JSON, and so is a failure: `{"error": "why"}`.

use std::error::Error;
use std::net::SocketAddr;
use std::sync::Arc;

use axum::Json;
use axum::body::Bytes;
use axum::extract::{ConnectInfo, FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use axum::http::{HeaderValue, Method, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::sync::Semaphore;

use super::server::WAITING;

/// A refusal, with a reason that is fit to show.
pub(super) struct Problem(pub(super) StatusCode, pub(super) String);

impl Problem {
    /// The request is wrong in itself.
    pub(super) fn invalid(why: impl Into<String>) -> Self {
        Self(StatusCode::BAD_REQUEST, why.into())
    }

    pub(super) fn not_found(why: impl Into<String>) -> Self {
        Self(StatusCode::NOT_FOUND, why.into())
    }

    /// The PLC's present state rules it out.
    pub(super) fn conflict(why: impl Into<String>) -> Self {
        Self(StatusCode::CONFLICT, why.into())
    }

    /// The PLC cannot take it up now.
    pub(super) fn unavailable(why: impl Into<String>) -> Self {
        Self(StatusCode::SERVICE_UNAVAILABLE, why.into())
    }
}

#[derive(Serialize, utoipa::ToSchema)]
pub(super) struct Failure {
    error: String,
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        (self.0, Json(Failure { error: self.1 })).into_response()
    }
}

pub(super) async fn wrong_method(method: Method, uri: Uri) -> Problem {
    Problem(StatusCode::METHOD_NOT_ALLOWED, format!("{} does not take {method}", uri.path()))
}

/// A JSON body, whatever its `Content-Type`, so that `curl -d` will do. An empty one is `{}`.
pub(super) struct Body<T>(pub(super) T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequest<S> for Body<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, state: &S) -> Result<Self, Problem> {
        let bytes = Bytes::from_request(request, state).await;
        let bytes = bytes.map_err(|it| Problem(it.status(), it.body_text()))?;
        let json = Json::from_bytes(if bytes.is_empty() { b"{}" } else { &bytes });
        json.map(|Json(body)| Self(body)).map_err(|it| unreadable("the JSON body", &it))
    }
}

/// A query string. Give `T` `deny_unknown_fields`, so that a misspelt key is not ignored.
pub(super) struct Query<T>(pub(super) T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        let query = axum::extract::Query::try_from_uri(&parts.uri);
        query.map(|it| Self(it.0)).map_err(|it| unreadable("the query", &it))
    }
}

/// The parts of a route's path that vary.
pub(super) struct Path<T>(pub(super) T);

impl<T: DeserializeOwned + Send, S: Send + Sync> FromRequestParts<S> for Path<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Problem> {
        let path = axum::extract::Path::from_request_parts(parts, state).await;
        path.map(|it| Self(it.0)).map_err(|it| unreadable("the path", &it))
    }
}

/// The cause alone, since the library's own words are about Rust's types.
fn unreadable(what: &str, rejection: &dyn Error) -> Problem {
    Problem::invalid(format!("cannot read {what}: {}", rejection.source().unwrap_or(rejection)))
}

/// A browser is to take every answer as the type that it states, and to keep no live data.
pub(super) async fn mark(mut response: Response) -> Response {
    let headers = response.headers_mut();
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    response
}

/// Who is asking, for the log and the journal.
pub(super) struct Who(pub(super) String);

impl<S: Send + Sync> FromRequestParts<S> for Who {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        let peer = parts.extensions.get::<ConnectInfo<SocketAddr>>();
        let from = peer.map_or("http".into(), |peer| format!("http {}", peer.0));
        let name = parts.extensions.get::<super::Caller>().and_then(|it| it.name.as_ref());
        Ok(Self(name.map_or(from.clone(), |name| format!("{name} via {from}"))))
    }
}

/// Runs work that waits, for the mirror or for the disk, where it holds up no other request. Once it
/// has had its turn, it runs to its end even if the client hangs up.
pub(super) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Problem> + Send + 'static,
) -> Result<T, Problem> {
    thread_local! {
        // Each server has one thread.
        static TURNS: Arc<Semaphore> = Arc::new(Semaphore::new(WAITING));
    }
    let turn = TURNS.with(Arc::clone).acquire_owned().await;
    out_of_turn(move || {
        let _turn = turn;
        work()
    })
    .await
}

/// As [`blocking`], on threads that no crowd of readers can take up.
pub(super) async fn out_of_turn<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Problem> + Send + 'static,
) -> Result<T, Problem> {
    let ended = tokio::task::spawn_blocking(work).await;
    ended.map_err(|_| Problem::unavailable("the PLC is shutting down"))?
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::{WAITING, blocking, out_of_turn};
    use crate::plc::http::server::runtime;

    #[test]
    fn a_change_is_answered_while_more_readers_wait_than_there_are_threads() {
        runtime().unwrap().block_on(async {
            let (_release, held) = crossbeam_channel::bounded::<()>(0);
            for held in vec![held; 3 * WAITING] {
                tokio::spawn(blocking(move || Ok(held.recv())));
            }
            for _ in 0..3 * WAITING {
                tokio::task::yield_now().await;
            }
            let change = tokio::time::timeout(Duration::from_secs(60), out_of_turn(|| Ok(())));
            assert!(change.await.unwrap().is_ok());
        });
    }
}
