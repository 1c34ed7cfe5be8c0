//! The OpenAPI document, held against the answers that it describes.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::client::Api;
use crate::commands::PRESS;
use crate::common::eventually;

fn references(value: &Value) -> Vec<&str> {
    match value {
        Value::Array(items) => items.iter().flat_map(references).collect(),
        Value::Object(fields) => {
            fields.values().flat_map(references).chain(value["$ref"].as_str()).collect()
        }
        _ => Vec::new(),
    }
}

/// Whether `value` has the type, and an object just the fields, that `schema` gives.
fn fits(document: &Value, schema: &Value, value: &Value) -> bool {
    let list = |key| schema[key].as_array().into_iter().flatten();
    if let Some(reference) = schema["$ref"].as_str() {
        return fits(document, document.pointer(&reference[1..]).unwrap(), value);
    } else if schema["oneOf"].is_array() {
        return list("oneOf").any(|it| fits(document, it, value));
    }
    let is = |name: &str| schema["type"] == name || list("type").any(|it| it == name);
    match value {
        Value::Null => is("null"),
        Value::Bool(_) => is("boolean"),
        Value::Number(number) => is("number") || is("integer") && !number.is_f64(),
        Value::String(_) => is("string"),
        Value::Array(items) => {
            is("array") && items.iter().all(|it| fits(document, &schema["items"], it))
        }
        Value::Object(fields) => {
            let of =
                |name| schema["properties"].get(name).unwrap_or(&schema["additionalProperties"]);
            list("required").all(|name| fields.contains_key(name.as_str().unwrap()))
                && fields.iter().all(|(name, value)| fits(document, of(name), value))
        }
    }
}

#[test]
fn every_reference_leads_somewhere_and_every_route_has_a_summary_and_an_id_of_its_own() {
    let document = Api::of(PRESS).get("/api/openapi.json");
    for reference in references(&document) {
        assert!(document.pointer(&reference[1..]).is_some(), "{reference}");
    }
    let mut ids = BTreeSet::new();
    let manual = include_str!("../../docs/api.md");
    for (path, item) in document["paths"].as_object().unwrap() {
        for operation in item.as_object().unwrap().values() {
            assert!(operation["summary"].is_string() && operation["x-role"].is_string(), "{path}");
            assert!(ids.insert(operation["operationId"].as_str().unwrap()), "{path}");
        }
        let stem = path.split("/{").next().unwrap();
        assert!(path.starts_with("/api/monitor/") || manual.contains(stem), "{path}");
    }
    assert!(ids.contains("post_commands") && ids.contains("delete_forces"));
}

#[test]
fn answers_are_as_described() {
    let api = Api::of(PRESS);
    let document = api.get("/api/openapi.json");
    let check = |method: &str, path: &str, answer: Value| {
        let content = &document["paths"][path][method]["responses"]["200"]["content"];
        let schema = &content["application/json"]["schema"];
        assert!(fits(&document, schema, &answer), "{method} {path}: {answer}");
    };
    for (path, body) in [
        ("/api/commands", json!({"request": "ADD1"})),
        ("/api/forces", json!({"Count": 3})),
        ("/api/start", json!({})),
        ("/api/reload", json!({"dry_run": true})),
    ] {
        check("post", path, api.post(path, body));
    }
    api.ask("POST", "/api/commands", &[], r#"{"request": "GO", "wait": false}"#).json(202);
    eventually("a step", || api.get("/api/units")[0]["running"].as_object().map(drop));
    for topic in ["status", "tags", "units", "commands", "catalog", "journal", "scan-health"] {
        let path = format!("/api/{topic}");
        check("get", &path, api.get(&path));
    }
}
