//! The timing diagram: when some tags changed, to the scan.

use std::sync::Arc;

use axum::Json;
use axum::extract::{RawQuery, State};
use serde::Serialize;
use takt_ladder::{Kind, Tag, Value};
use utoipa::ToSchema;

use crate::clock;
use crate::mirror::{Change, Window};
use crate::plc::View;
use crate::plc::http::changes::find;
use crate::plc::http::{Problem, Role, Routes, blocking, routes};

const MOST_TAGS: usize = 16;
/// A window is cut into this many columns, which is about as many as a screen can show.
const COLUMNS: u64 = 500;
/// A column with more changes than this keeps its first, last, least and greatest.
const CHANGES_PER_COLUMN: usize = 4;

pub(super) fn routes() -> Routes {
    Routes::default().allow(Role::Viewer, routes!(timing))
}

/// Scans are given by their numbers, which count periods since the start.
#[derive(Serialize, ToSchema)]
struct Timing {
    period_ns: u64,
    from: u64,
    to: u64,
    /// The oldest scan that is known.
    first: u64,
    latest: u64,
    /// Whether older scans are still being replayed.
    loading: bool,
    traces: Vec<TimingTrace>,
}

#[derive(Serialize, ToSchema)]
struct TimingTrace {
    name: String,
    /// Why there is no such tag.
    error: Option<String>,
    /// `bit`, `number` or `word`.
    shape: &'static str,
    /// Whether changes were left out that a shorter window would show.
    thinned: bool,
    changes: Vec<TimingChange>,
}

#[derive(Serialize, ToSchema)]
struct TimingChange {
    scan: u64,
    /// Null where the value is not known.
    text: Option<String>,
    level: Option<f64>,
}

struct Asked {
    tags: Vec<String>,
    scans: u64,
    to: Option<u64>,
}

/// Gives the changes of some tags over a window of scans
#[utoipa::path(
    get,
    path = "/api/monitor/timing",
    params(
        ("tag" = Vec<String>, Query),
        ("scans" = Option<u64>, Query, description = "The window's length; 1,000 without it"),
        ("to" = Option<u64>, Query, description = "Its last scan; the latest without it"),
    ),
    responses((status = OK, body = Timing)),
)]
async fn timing(
    State(view): State<Arc<View>>,
    RawQuery(query): RawQuery,
) -> Result<Json<Timing>, Problem> {
    let asked = parse(query.as_deref().unwrap_or_default()).map_err(Problem::invalid)?;
    blocking(move || answer(&view, &asked)).await.map(Json)
}

fn parse(query: &str) -> Result<Asked, String> {
    let mut asked = Asked { tags: Vec::new(), scans: 1000, to: None };
    for (key, value) in form_urlencoded::parse(query.as_bytes()) {
        let number =
            || value.parse().map_err(|_| format!("`{key}` is a whole number, not `{value}`"));
        match &*key {
            "tag" => asked.tags.push(value.into()),
            "scans" => asked.scans = number()?,
            "to" => asked.to = Some(number()?),
            _ => return Err(format!("`{key}` is not one of `tag`, `scans` and `to`")),
        }
    }
    match (asked.tags.len(), asked.scans) {
        (_, 0) => Err("`scans` is at least 1".into()),
        (1..=MOST_TAGS, _) => Ok(asked),
        (count, _) => Err(format!("a timing diagram has 1 to {MOST_TAGS} tags, not {count}")),
    }
}

fn answer(view: &View, asked: &Asked) -> Result<Timing, Problem> {
    let project = view.project();
    let tags: Vec<_> = asked.tags.iter().map(|name| find(project.program(), name)).collect();
    let names: Vec<_> = tags.iter().flatten().map(Tag::name).collect();
    let Window { from, to, first, latest, loading, changes } =
        view.mirror.window(&names, asked.scans, asked.to).map_err(Problem::unavailable)?;
    let mut changes = changes.into_iter();
    // A reload that takes one tag away leaves the rest of the diagram.
    let trace = |(tag, name): (Result<Tag, Problem>, &String)| match tag {
        Ok(tag) => {
            let all = changes.next().unwrap_or_default();
            let kept = thin(&all, (to - from).div_ceil(COLUMNS).max(1));
            TimingTrace {
                name: tag.name().into(),
                error: None,
                shape: match tag.kind() {
                    Kind::Bool => "bit",
                    Kind::Text | Kind::Enumeration => "word",
                    _ => "number",
                },
                thinned: kept.len() < all.len(),
                changes: kept.into_iter().map(describe).collect(),
            }
        }
        Err(Problem(_, why)) => TimingTrace {
            name: name.clone(),
            error: Some(why),
            shape: "word",
            thinned: false,
            changes: Vec::new(),
        },
    };
    let traces = tags.into_iter().zip(&asked.tags).map(trace).collect();
    let period_ns = clock::nanoseconds(project.program().period());
    Ok(Timing { period_ns, from, to, first, latest, loading, traces })
}

fn describe(change: &Change) -> TimingChange {
    let text = change.value.as_ref().map(Value::to_string);
    TimingChange { scan: change.scan, text, level: level(change) }
}

fn level(change: &Change) -> Option<f64> {
    let level = match *change.value.as_ref()? {
        Value::Bool(value) => f64::from(u8::from(value)),
        Value::Integer(value) => value as f64,
        Value::Real(value) => value.into(),
        Value::LongReal(value) => value,
        Value::Time(value) => value as f64,
        _ => return None,
    };
    level.is_finite().then_some(level)
}

/// No pulse and no peak is lost, however many scans a column is wide.
fn thin(changes: &[Change], width: u64) -> Vec<&Change> {
    let mut kept = Vec::new();
    for column in changes.chunk_by(|first, second| first.scan / width == second.scan / width) {
        if column.len() <= CHANGES_PER_COLUMN {
            kept.extend(column);
            continue;
        }
        let levels = || column.iter().enumerate().filter_map(|(at, it)| Some((at, level(it)?)));
        let order = |first: &(usize, f64), second: &(usize, f64)| first.1.total_cmp(&second.1);
        let extremes = [levels().min_by(order), levels().max_by(order)];
        let mut places = vec![0, column.len() - 1];
        places.extend(extremes.into_iter().flatten().map(|(at, _)| at));
        places.sort_unstable();
        places.dedup();
        kept.extend(places.into_iter().map(|at| &column[at]));
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::{Change, Value, thin};

    #[test]
    fn thinning_keeps_a_peak_of_one_scan_and_the_last_value() {
        let value = |scan| Value::Integer(if scan == 37 { 900 } else { i128::from(scan % 3) });
        let changes: Vec<_> =
            (1..100).map(|scan| Change { scan, value: Some(value(scan)) }).collect();
        let scans: Vec<_> = thin(&changes, 100).iter().map(|it| it.scan).collect();
        assert_eq!(scans, [1, 3, 37, 99]);
        assert_eq!(thin(&changes, 4).len(), 99);
    }
}
