//! The ladder view's routes: the bodies, their drawings, and the power in them.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use serde::Deserialize;
use serde_json::{Value, json};
use takt_ladder::internal::{Body, Monitor};
use utoipa::IntoParams;

use crate::plc::View;
use crate::plc::http::{Problem, Query, Role, Routes, blocking, routes};

const COLUMNS: std::ops::RangeInclusive<usize> = 40..=400;
const USUAL_COLUMNS: usize = 100;
const MOST_RUNGS: usize = 200;

type Answer = Result<Json<Value>, Problem>;

pub(super) fn routes() -> Routes {
    Routes::default()
        .allow(Role::Viewer, routes!(bodies))
        .allow(Role::Viewer, routes!(outline))
        .allow(Role::Viewer, routes!(rungs))
        .allow(Role::Viewer, routes!(live))
}

/// Some rungs of one body.
#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Window {
    /// The body, as `/api/monitor/ladder` names it.
    instance: String,
    /// The width of the drawing, from 40 to 400.
    columns: Option<usize>,
    /// The first rung, counted from 0.
    from: Option<usize>,
    /// At most 200.
    count: Option<usize>,
}

impl Window {
    fn body<'m>(&self, monitor: &'m Monitor) -> Result<Body<'m>, Problem> {
        monitor.body(&self.instance).ok_or_else(|| {
            let name = self.instance.escape_debug();
            Problem::not_found(format!("no program or instance that runs is named `{name}`"))
        })
    }

    fn columns(&self) -> usize {
        self.columns.unwrap_or(USUAL_COLUMNS).clamp(*COLUMNS.start(), *COLUMNS.end())
    }

    fn range(&self) -> Result<(usize, usize), Problem> {
        match self.count.unwrap_or(MOST_RUNGS) {
            count @ ..=MOST_RUNGS => Ok((self.from.unwrap_or(0), count)),
            count => {
                Err(Problem::invalid(format!("ask for at most {MOST_RUNGS} rungs, not {count}")))
            }
        }
    }
}

/// Answers from the running program, and adds its revision to the answer.
pub(super) async fn consult(
    view: Arc<View>,
    answer: impl FnOnce(&crate::Project, &Monitor) -> Result<Value, Problem> + Send + 'static,
) -> Answer {
    blocking(move || {
        let project = view.project();
        let monitor = view.probing.monitor(&project).map_err(Problem::unavailable)?;
        let mut answer = answer(&project, &monitor)?;
        answer["revision"] = project.revision().into();
        Ok(Json(answer))
    })
    .await
}

/// The programs that run, and the blocks and functions that they call
#[utoipa::path(get, path = "/api/monitor/ladder", operation_id = "ladder_bodies", responses((status = OK, body = Object)))]
async fn bodies(State(view): State<Arc<View>>) -> Answer {
    consult(view, |_, monitor| {
        let bodies = monitor.bodies().map(|body| {
            let sheet = body.sheet();
            json!({
                "instance": body.name(),
                "pou": sheet.name,
                "kind": sheet.keyword.to_lowercase(),
                "file": sheet.file,
                "parent": body.parent().map(Body::name),
                "language": if sheet.is_ladder { "ladder" } else { "st" },
                "rungs": sheet.rows.len(),
            })
        });
        Ok(json!({ "bodies": bodies.collect::<Vec<_>>() }))
    })
    .await
}

/// The title and height of each rung of a body
#[utoipa::path(get, path = "/api/monitor/ladder/outline", operation_id = "ladder_outline", params(Window), responses((status = OK, body = Object)))]
async fn outline(State(view): State<Arc<View>>, Query(window): Query<Window>) -> Answer {
    consult(view, move |_, monitor| {
        let body = window.body(monitor)?;
        let heights = body.heights(window.columns()).map_err(Problem::unavailable)?;
        let rungs = (body.sheet().rows.iter().zip(heights))
            .map(|(row, height)| json!({ "title": row.title, "line": row.line, "height": height }));
        Ok(json!({ "rungs": rungs.collect::<Vec<_>>() }))
    })
    .await
}

/// Rungs as SVG
#[utoipa::path(get, path = "/api/monitor/ladder/rungs", operation_id = "ladder_rungs", params(Window), responses((status = OK, body = Object)))]
async fn rungs(State(view): State<Arc<View>>, Query(window): Query<Window>) -> Answer {
    consult(view, move |_, monitor| {
        let (body, (from, count)) = (window.body(monitor)?, window.range()?);
        let pictures =
            body.pictures(window.columns(), from, count).map_err(Problem::unavailable)?;
        let rows = body.sheet().rows.iter().enumerate().skip(from);
        let rungs = rows.zip(pictures).map(|((index, row), picture)| {
            json!({
                "number": index + 1,
                "title": row.title,
                "line": row.line,
                "width": picture.width,
                "height": picture.height,
                "svg": picture.svg,
            })
        });
        Ok(json!({ "rungs": rungs.collect::<Vec<_>>() }))
    })
    .await
}

/// The power and the values in rungs, in one recent scan
#[utoipa::path(get, path = "/api/monitor/ladder/live", operation_id = "ladder_live", params(Window), responses((status = OK, body = Object)))]
async fn live(State(view): State<Arc<View>>, Query(window): Query<Window>) -> Answer {
    blocking(move || {
        let (from, count) = window.range()?;
        let scan = view.probing.latest(&view.mirror).map_err(Problem::unavailable)?;
        let body = window.body(&scan.monitor)?;
        let forced = super::why::Forced::of(&view, &scan.project);
        let rungs = body.sheet().rows.iter().skip(from).take(count).map(|row| {
            let live = body.live(row, &scan.trace);
            let power: String = live.power.iter().map(|&on| if on { '1' } else { '0' }).collect();
            let forced: Vec<_> = live.tags.iter().filter(|tag| forced.has(tag)).collect();
            json!({ "ran": live.ran, "power": power, "values": live.values, "forced": forced })
        });
        let (revision, rungs) = (scan.project.revision(), rungs.collect::<Vec<_>>());
        Ok(Json(json!({ "revision": revision, "scan": scan.number, "rungs": rungs })))
    })
    .await
}
