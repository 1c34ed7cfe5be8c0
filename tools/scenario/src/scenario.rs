//! A scenario that has been checked against the logic, and can be played.

use std::time::Duration;

use takt_ladder::{Expression, Program, Span, Tag, Value};

use crate::edges::Order;
use crate::read::Reply;

/// What the names of the plant's tags start with, before the dot.
pub(crate) const PLANT: &str = "plant";

pub(crate) struct Scenario {
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) plant: bool,
    /// What its tags and conditions belong to: the controller, joined to the plant if it has one.
    pub(crate) names: Program,
    pub(crate) initial: Vec<Setting>,
    pub(crate) always: Vec<Condition>,
    pub(crate) steps: Vec<Step>,
}

pub(crate) struct Step {
    pub(crate) span: Span,
    /// The `run` steps that led here, outermost first.
    pub(crate) callers: Vec<Span>,
    pub(crate) action: Action,
    pub(crate) within: Option<Duration>,
}

pub(crate) enum Action {
    Set(Vec<Setting>),
    Pulse(Vec<Setting>),
    Force(Vec<Setting>),
    Unforce(Vec<Tag>),
    /// The line, and the client that sends it.
    Send(String, u64),
    /// The answer to the request that has this number, counting every `Send`.
    Reply(usize, Reply),
    /// The condition, and how long it must then last.
    Expect(Box<Condition>, Option<Duration>),
    Edges(Order),
    Fault(String),
    Delay(Duration),
    Stop,
    Start,
}

#[derive(Clone)]
pub(crate) struct Setting {
    pub(crate) tag: Tag,
    pub(crate) value: Value,
    /// Its name in the plant, if it is the plant's.
    pub(crate) in_plant: Option<String>,
}

pub(crate) struct Condition {
    pub(crate) text: String,
    pub(crate) span: Span,
    pub(crate) expression: Expression,
    pub(crate) tags: Vec<Tag>,
}

impl Action {
    /// Whether it can fail for what the logic does.
    pub(crate) fn expects(&self) -> bool {
        matches!(self, Self::Reply(..) | Self::Expect(..) | Self::Edges(_) | Self::Fault(_))
    }

    pub(crate) fn tags(&self) -> Vec<Tag> {
        match self {
            Self::Set(settings) | Self::Pulse(settings) | Self::Force(settings) => {
                settings.iter().map(|it| it.tag.clone()).collect()
            }
            Self::Unforce(tags) => tags.clone(),
            Self::Expect(condition, _) => condition.tags.clone(),
            Self::Edges(order) => order.tags.clone(),
            _ => Vec::new(),
        }
    }
}
