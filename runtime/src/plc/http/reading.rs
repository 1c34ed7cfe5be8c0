//! A tag and its value, as the API shows them.

use serde::Serialize;
use takt_ladder::{Tag, Value};
use utoipa::ToSchema;
use utoipa::openapi::schema::{ObjectBuilder, SchemaType, Type};

#[derive(Serialize, ToSchema)]
pub(super) struct Reading {
    name: String,
    r#type: String,
    #[schema(schema_with = any_plain)]
    value: Plain,
    /// The value as the logic would spell it.
    text: String,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[schema(required = false)]
    forced: bool,
}

/// A value as JSON can carry it.
#[derive(Serialize)]
#[serde(untagged)]
enum Plain {
    Bool(bool),
    Integer(i128),
    Real(f32),
    LongReal(f64),
    Text(String),
}

fn any_plain() -> ObjectBuilder {
    ObjectBuilder::new().schema_type(SchemaType::from_iter([
        Type::Boolean,
        Type::Number,
        Type::String,
    ]))
}

impl Reading {
    pub(super) fn new(tag: &Tag, value: Value, forced: bool) -> Self {
        let text = value.to_string();
        let value = match value {
            Value::Bool(value) => Plain::Bool(value),
            Value::Integer(value) => Plain::Integer(value),
            Value::Real(value) if value.is_finite() => Plain::Real(value),
            Value::LongReal(value) if value.is_finite() => Plain::LongReal(value),
            Value::Text(text) => Plain::Text(text),
            _ => Plain::Text(text.clone()),
        };
        Self { name: tag.name().into(), r#type: tag.type_name().into(), value, text, forced }
    }
}
