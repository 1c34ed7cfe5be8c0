//! The open orders, as people are shown them.

use serde::{Deserialize, Serialize};

use super::{Code, OrderId, Purpose};

/// An open order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OrderView {
    /// Its number.
    pub order: OrderId,
    /// What it is for.
    pub purpose: Purpose,
    /// The part or task.
    pub part: String,
    /// How many were ordered.
    pub quantity: u32,
    /// How many are done.
    pub made: u32,
    /// How many were rejected, components included.
    pub scrapped: u32,
    /// Higher goes first.
    pub priority: i32,
    /// Whether it is paused.
    pub paused: bool,
    /// Whether it is ending early.
    pub cancelled: bool,
    /// Why it can start no more jobs, if it needs some and cannot.
    pub stalled: Option<String>,
    /// Its jobs, with those that make components.
    pub jobs: Vec<JobView>,
}

/// A job of an open order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct JobView {
    /// Its bar code.
    pub code: Code,
    /// What it makes.
    pub part: String,
    /// Where its load was last known to be.
    pub place: String,
    /// How many operations are done.
    pub done: usize,
    /// How many its routing has, or 0 once it is scrap.
    pub operations: usize,
    /// What it is doing, in a sentence.
    pub status: String,
    /// Whether it stays so until a person acts.
    pub needs_operator: bool,
}
