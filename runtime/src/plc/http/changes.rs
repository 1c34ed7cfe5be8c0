//! Takes a change from a request's body into the scan.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use axum::http::StatusCode;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::Value as Json;
use takt_ladder::{Kind, Program, Tag, Value};

use super::Problem;
use super::convention::out_of_turn;
use crate::Project;
use crate::forces::Setting;
use crate::plc::View;
use crate::scan::Op;

/// How long a request waits for a scan, beyond a few periods and the watchdog's time.
const GRACE: Duration = Duration::from_secs(10);

/// A JSON object of names and values. A map would silently keep one of two equal names.
#[derive(utoipa::ToSchema)]
#[schema(value_type = Object, description = "Tags, each with its value")]
pub(super) struct Assignments(Vec<(String, Json)>);

impl<'de> Deserialize<'de> for Assignments {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Assignments {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object of tags and their values")
    }

    fn visit_map<M: MapAccess<'de>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

impl Assignments {
    /// All of them, or why one cannot be had.
    pub(super) fn resolve(&self, program: &Program) -> Result<Vec<Setting>, Problem> {
        if self.0.is_empty() {
            return Err(Problem::invalid(r#"give tags and their values, such as {"Speed": 40}"#));
        }
        let setting = |(name, json): &(String, Json)| {
            let tag = find(program, name)?;
            let setting = value(&tag, json).and_then(|value| Setting::new(tag.clone(), value));
            setting.map_err(|why| Problem::invalid(format!("{}: {why}", tag.name())))
        };
        let settings = self.0.iter().map(setting).collect::<Result<Vec<_>, _>>()?;
        Setting::check_apart(&settings).map_err(Problem::invalid)?;
        Ok(settings)
    }
}

/// Takes a reading's `value`, or its `text` as `{"text": ...}`.
fn value(tag: &Tag, json: &Json) -> Result<Value, String> {
    match json {
        Json::String(text) if tag.kind() == Kind::Text => Ok(Value::Text(text.clone())),
        Json::String(text) => tag.parse(text),
        Json::Bool(_) | Json::Number(_) if tag.kind() != Kind::Text => tag.parse(&json.to_string()),
        _ => match json.as_object().filter(|it| it.len() == 1).and(json["text"].as_str()) {
            Some(text) => tag.parse(text),
            None => Err(format!("that JSON is not a value of type {}", tag.type_name())),
        },
    }
}

pub(super) fn find(program: &Program, name: &str) -> Result<Tag, Problem> {
    program.tag(name).map_err(|problem| Problem::not_found(problem.summary()))
}

/// The values of a query such as `?name=A&name=B`.
pub(super) fn names(query: Option<&str>) -> Result<Vec<String>, Problem> {
    let pairs = form_urlencoded::parse(query.unwrap_or_default().as_bytes());
    let name = pairs.map(|(key, value)| match &*key {
        "name" => Ok(value.into_owned()),
        _ => Err(Problem::invalid(format!("`{}` is unknown; use name=TAG", key.escape_debug()))),
    });
    name.collect()
}

/// Returns the ticket. The addresses in `ops` are those of `project`.
pub(super) fn queue(view: &View, project: &Project, ops: &[Op]) -> Result<u64, Problem> {
    let why = "the scan's queue has no room for this change, or the PLC is shutting down";
    view.writer.submit_ops(project, ops).ok_or_else(|| Problem::unavailable(why))
}

/// Waits until a read would show the change.
pub(super) async fn landed(view: &Arc<View>, ticket: u64) -> Result<(), Problem> {
    let (writer, project) = (view.writer.clone(), view.project());
    let scans = project.program().period().saturating_mul(4);
    let limit = scans.saturating_add(project.config().watchdog).saturating_add(GRACE);
    let why = "no scan has taken the change yet; it is queued, and lands if the scans go on";
    let late = Problem(StatusCode::GATEWAY_TIMEOUT, why.into());
    out_of_turn(move || writer.wait_for(ticket, limit).then_some(()).ok_or(late)).await
}
