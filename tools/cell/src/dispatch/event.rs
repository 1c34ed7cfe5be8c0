//! What the core is told, and what it answers.

use serde::{Deserialize, Serialize};

use super::Fact;

/// An order's number. The driver chooses it, and never uses one twice.
pub type OrderId = u64;

/// A bar code, which also names the job that makes the part.
pub type Code = u64;

/// A command's number, unique in the life of one [`Cell`](super::Cell).
pub(crate) type Ticket = u64;

/// Something that has happened outside.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub enum Event {
    /// An order for a part or a task.
    Make {
        /// The new order's number.
        order: OrderId,
        /// The name of a part or a task.
        part: String,
        /// How many good ones.
        quantity: u32,
        /// Higher goes first.
        priority: i32,
    },
    /// An order to ship a finished part.
    Ship {
        /// The new order's number.
        order: OrderId,
        /// The part's bar code.
        code: Code,
        /// The part's name, if the records know it.
        part: Option<String>,
    },
    /// Starts no more of an order's parts, and parks those under way.
    Pause {
        /// Which.
        order: OrderId,
    },
    /// Ends a pause, and asks again for what was missing.
    Continue {
        /// Which.
        order: OrderId,
    },
    /// As a pause, after which the order ends.
    Cancel {
        /// Which.
        order: OrderId,
    },
    /// Takes a place out of service, or puts it back.
    Service {
        /// Its name.
        place: String,
        /// Whether loads may be sent to it.
        in_service: bool,
    },
    /// The operator's word on a job whose command has failed.
    Resolve {
        /// The job.
        code: Code,
        /// What the operator found.
        answer: Answer,
    },
    /// The PLC's reply.
    Reply {
        /// The command that it answers.
        ticket: Ticket,
        /// The reply, without its id.
        text: String,
    },
    /// A command's outcome can no longer be learnt. That counts as a failure.
    Lost {
        /// The command.
        ticket: Ticket,
        /// How that came about.
        why: String,
    },
    /// The PLC's reason for the failure that has stopped a job.
    Explained {
        /// The job.
        code: Code,
        /// The reason, in the PLC's words.
        why: String,
    },
    /// Nothing new: starts whatever can start, as is needed after the model has changed, or
    /// after events that were only taken.
    Wake,
}

/// What the operator can say about a failed command.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Answer {
    /// Send it again, as a new command.
    Retry,
    /// The whole move or operation has been completed by hand.
    Done,
    /// The load has been taken out of the cell. A new job replaces it.
    Gone,
}

/// A request for the PLC.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Command {
    /// What its reply must be given with.
    pub(crate) ticket: Ticket,
    /// The job that it is for.
    pub(crate) code: Code,
    /// The message.
    pub(crate) request: String,
}

/// What follows from an event.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Effects {
    /// To be sent, once the facts are safe.
    pub(crate) commands: Vec<Command>,
    /// To be recorded, in this order.
    pub(crate) facts: Vec<Fact>,
}

/// Why an event was not taken. Nothing has changed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Refused(pub String);
