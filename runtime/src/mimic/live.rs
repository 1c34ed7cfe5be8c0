//! The values of a mimic's expressions in one scan.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use serde::Serialize;
use takt_ladder::internal::join_memory;
use takt_ladder::{Expression, Memory, Value};

/// How long one set of values serves every monitor that asks.
const SHARED_FOR: Duration = Duration::from_millis(40);

/// What the page does with a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shown {
    Condition,
    Number,
    /// As text, with this many decimals if it is a number.
    Words(Option<usize>),
}

pub(super) struct Probe {
    pub(super) expression: Expression,
    pub(super) shown: Shown,
    /// Whether it reads the joint memory of the controller and the plant.
    pub(super) plant: bool,
}

impl Probe {
    pub(super) fn is_constant(&self) -> bool {
        self.expression.reads().is_empty()
    }

    /// `null` if it has no value, as after a division by zero.
    pub(super) fn read(&self, memory: &Memory) -> serde_json::Value {
        let Ok(value) = self.expression.evaluate(memory) else { return serde_json::Value::Null };
        let number = match value {
            Value::Integer(number) => Some(number as f64),
            Value::Real(number) => Some(number.into()),
            Value::LongReal(number) => Some(number),
            _ => None,
        };
        match (self.shown, number, value) {
            (Shown::Condition, _, value) => (value == Value::Bool(true)).into(),
            (Shown::Number, number, _) => number.into(),
            (Shown::Words(Some(decimals)), Some(number), _) => {
                format!("{number:.decimals$}").into()
            }
            (Shown::Words(_), _, Value::Text(text)) => text.into(),
            (Shown::Words(_), _, value) => value.to_string().into(),
        }
    }
}

#[derive(Serialize)]
pub(crate) struct Values {
    /// Whether the plant is simulated, and so its bindings apply.
    simulated: bool,
    values: Vec<serde_json::Value>,
}

#[derive(Default)]
pub(crate) struct Live {
    probes: Vec<Probe>,
    /// Memory of the size that the plant's expressions read.
    joint: Option<Memory>,
    latest: Mutex<Option<(Instant, Arc<Values>)>>,
}

impl Live {
    pub(super) fn new(probes: Vec<Probe>, joint: Option<Memory>) -> Self {
        Self { probes, joint, latest: Mutex::default() }
    }

    /// Recent values. If there are none, `memories` gives those of the controller and the plant.
    pub(crate) fn recent(
        &self,
        memories: impl FnOnce() -> Option<(Memory, Option<Memory>)>,
    ) -> Option<Arc<Values>> {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        if latest.as_ref().is_none_or(|(when, _)| when.elapsed() >= SHARED_FOR) {
            let (controller, plant) = memories()?;
            let values = Arc::new(self.values(&controller, plant.as_ref()));
            *latest = Some((Instant::now(), values));
        }
        latest.as_ref().map(|(_, values)| Arc::clone(values))
    }

    pub(super) fn values(&self, controller: &Memory, plant: Option<&Memory>) -> Values {
        let joint = plant.and_then(|plant| {
            let mut joint = self.joint.clone()?;
            join_memory(&mut joint, [controller, plant]);
            Some(joint)
        });
        let read = |probe: &Probe| {
            let memory = if probe.plant { joint.as_ref() } else { Some(controller) };
            memory.map(|memory| probe.read(memory)).unwrap_or_default()
        };
        Values { simulated: joint.is_some(), values: self.probes.iter().map(read).collect() }
    }
}
