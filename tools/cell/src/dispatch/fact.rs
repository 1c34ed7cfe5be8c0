//! What the core reports for the records. Facts use names, so they outlast changes to the model.

use serde::{Deserialize, Serialize};

use super::{Answer, Code, OrderId, Ticket};

/// One thing that has happened. `code` is always the job's bar code.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "fact", rename_all = "snake_case")]
#[allow(missing_docs, reason = "each variant's line covers its fields")]
pub enum Fact {
    /// An order was taken. For shipping, `part` may be empty.
    Ordered { order: OrderId, part: String, quantity: u32, priority: i32, purpose: Purpose },
    /// An order was paused.
    Paused { order: OrderId },
    /// An order was continued.
    Continued { order: OrderId },
    /// An order was told to end early.
    Cancelled { order: OrderId },
    /// An order has ended with `made` done, which is all of them if it is `complete`.
    Closed { order: OrderId, made: u32, complete: bool },
    /// A job was created. `parent` is the job that needs it as a component.
    Opened { code: Code, order: OrderId, part: String, purpose: Purpose, parent: Option<Code> },
    /// A move, an operation or a delivery began. A move's `name` is "FROM to TO", and its `place` is TO.
    Began { code: Code, work: Work, name: String, place: String },
    /// What last began for this job is over.
    Ended { code: Code, work: Work, name: String, place: String, outcome: Outcome },
    /// The job took room in a place that is not a store.
    Took { code: Code, place: String },
    /// It gave that room back.
    Freed { code: Code, place: String },
    /// A command was issued.
    Sent { code: Code, ticket: Ticket, request: String },
    /// Its reply came.
    Replied { code: Code, ticket: Ticket, request: String, reply: String },
    /// A component went into the part. `component` is its own bar code, if it has one.
    Used { code: Code, part: String, component: Option<Code> },
    /// The job has stopped, because the store lacks `part` and the cell cannot make it.
    Missing { code: Code, part: String },
    /// A command failed. `check` tells the operator what to look at.
    Failed { code: Code, request: String, reply: String, check: String },
    /// The PLC has said why that command failed.
    Explained { code: Code, why: String },
    /// The job has ended unfinished, and the `parts` that it had delivered to `operation` are still there.
    LeftBehind { code: Code, order: OrderId, parts: Vec<String>, operation: String },
    /// The operator answered.
    Resolved { code: Code, answer: Answer },
    /// The part was stored unfinished.
    Parked { code: Code, place: String },
    /// The job is over.
    Left { code: Code, order: OrderId, part: String, fate: Fate },
    /// A place was taken out of service, or put back.
    Service { place: String, in_service: bool },
    /// The last load has left a place that is out of service.
    Drained { place: String },
}

/// What an order or a job is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Purpose {
    /// Making a part.
    Make,
    /// A routing that makes nothing.
    Task,
    /// Shipping a part.
    Ship,
}

/// The kinds of thing that a job does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Work {
    /// Going from one place to another.
    Move,
    /// An operation of the routing.
    Operation,
    /// Leaving a component at the first operation's place.
    Delivery,
}

/// How a piece of work ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    /// As planned.
    Good,
    /// The part was rejected.
    Scrap,
    /// The store did not have the load, and nothing moved.
    Missing,
    /// It failed, and the operator took the load out.
    Failed,
}

/// How a job ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fate {
    /// The part is in the finished store.
    Finished,
    /// The task is done.
    Done,
    /// The part is in the scrap store.
    Scrapped,
    /// The part was shipped.
    Shipped,
    /// The load was taken out by hand, or was not in its store.
    Lost,
    /// Its order was cancelled. If it was parked, it stays there.
    Cancelled,
}
