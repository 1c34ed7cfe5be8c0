//! Finds rungs by their text, or by a tag that they use.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use serde::Deserialize;
use serde_json::{Value, json};
use takt_ladder::internal::Place;
use utoipa::IntoParams;

use super::ladder::consult;
use crate::plc::View;
use crate::plc::http::{Problem, Query, Role, Routes, routes};

const MOST_PLACES: usize = 200;

type Answer = Result<Json<Value>, Problem>;

pub(super) fn routes() -> Routes {
    Routes::default().allow(Role::Viewer, routes!(search)).allow(Role::Viewer, routes!(xref))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Search {
    text: String,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Subject {
    tag: String,
}

/// The rungs whose title or text has some text
#[utoipa::path(get, path = "/api/monitor/search", params(Search), responses((status = OK, body = Object)))]
async fn search(State(view): State<Arc<View>>, Query(Search { text }): Query<Search>) -> Answer {
    consult(view, move |_, monitor| Ok(list(monitor.search(text.trim())))).await
}

/// The rungs that write or read a tag
#[utoipa::path(get, path = "/api/monitor/xref", params(Subject), responses((status = OK, body = Object)))]
async fn xref(State(view): State<Arc<View>>, Query(Subject { tag }): Query<Subject>) -> Answer {
    consult(view, move |project, monitor| {
        let tag = project.program().tag(&tag).map_err(|it| Problem::not_found(it.summary()))?;
        Ok(list(monitor.uses(&tag).into_iter()))
    })
    .await
}

fn list<'m>(mut places: impl Iterator<Item = Place<'m>>) -> Value {
    let listed = places.by_ref().take(MOST_PLACES).map(|place| {
        json!({
            "instance": place.body.name(),
            "rung": place.number,
            "title": place.row.title,
            "file": place.body.sheet().file,
            "line": place.row.line,
            "access": place.access,
            "text": place.text(),
        })
    });
    let listed: Vec<_> = listed.collect();
    json!({ "places": listed, "more": places.next().is_some() })
}
