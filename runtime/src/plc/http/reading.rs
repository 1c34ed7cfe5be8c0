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
    /// It can be neither written nor forced.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[schema(required = false)]
    constant: bool,
}

/// A value as JSON can carry it.
#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum Plain {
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

impl From<Value> for Plain {
    fn from(value: Value) -> Self {
        match value {
            Value::Bool(value) => Self::Bool(value),
            Value::Integer(value) => Self::Integer(value),
            Value::Real(value) if value.is_finite() => Self::Real(value),
            Value::LongReal(value) if value.is_finite() => Self::LongReal(value),
            Value::Text(text) => Self::Text(text),
            other => Self::Text(other.to_string()),
        }
    }
}

impl Reading {
    pub(super) fn new(tag: &Tag, value: Value, forced: bool) -> Self {
        let (text, value) = (value.to_string(), value.into());
        let (name, r#type) = (tag.name().into(), tag.type_name().into());
        Self { name, r#type, value, text, forced, constant: tag.is_constant() }
    }
}
