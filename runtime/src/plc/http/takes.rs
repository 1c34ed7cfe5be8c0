//! Refuses a change whose arguments are where its route does not look. Without them it would do the
//! wider thing: reload instead of a dry run, or reset every unit instead of one.

use axum::body::{Body, to_bytes};
use axum::extract::Request;
use serde_json::{Map, Value};
use utoipa::openapi::path::{Parameter, ParameterIn};
use utoipa::openapi::{Paths, RefOr};

use super::{LARGEST_BODY, Problem};

/// There is nothing narrower that a stop could mean, so it is never refused for its form.
const STOP: &str = "/api/stop";

/// Where a route takes arguments, by its description.
#[derive(Clone, Copy)]
pub(super) struct Takes {
    query: bool,
    body: bool,
}

impl Takes {
    pub(super) fn of(paths: &Paths) -> Self {
        let strict = paths.paths.iter().filter(|(path, _)| *path != STOP);
        let mut changes = strict.flat_map(|(_, item)| item.post.iter().chain(&item.delete));
        let Some(change) = changes.next() else { return Self { query: true, body: true } };
        let is_query =
            |it: &_| matches!(it, RefOr::T(Parameter { parameter_in: ParameterIn::Query, .. }));
        let query = change.parameters.iter().flatten().any(is_query);
        Self { query, body: change.request_body.is_some() }
    }

    pub(super) async fn check(self, request: Request) -> Result<Request, Problem> {
        let (head, body) = request.into_parts();
        let refuse = |what: &str, advice: &str| {
            let (method, path) = (&head.method, head.uri.path());
            Err(Problem::invalid(format!("{method} {path} takes no {what}{advice}")))
        };
        if !self.query && head.uri.query().is_some_and(|it| !it.is_empty()) {
            let advice = if self.body { "; its arguments go in the body, as JSON" } else { "" };
            return refuse("query", advice);
        }
        if self.body {
            return Ok(Request::from_parts(head, body));
        }
        let is_blank = |bytes: &[u8]| {
            let object = serde_json::from_slice::<Option<Map<String, Value>>>(bytes);
            bytes.trim_ascii().is_empty()
                || object.is_ok_and(|it| it.unwrap_or_default().is_empty())
        };
        if !to_bytes(body, LARGEST_BODY).await.is_ok_and(|bytes| is_blank(&bytes)) {
            let advice = if self.query { "; its arguments go in the query" } else { "" };
            return refuse("body", advice);
        }
        Ok(Request::from_parts(head, Body::empty()))
    }
}
