//! Proves properties of a project for all sequences of inputs, on the same IR that runs.
//!
//! The logic becomes a circuit that allows every real run and perhaps more. If the circuit cannot
//! break a property, neither can the logic. If it can, that counts only once the real engine has
//! done the same.
//!
//! This crate is internal to takt: anything in it may change in any release.

#![cfg_attr(doc, doc(hidden))]

mod encode;
mod inputs;
mod model;
mod properties;
mod prover;
mod realise;
mod replay;
mod shorten;
mod story;

pub use properties::{Condition, Properties, Property};
pub use prover::{Proof, Prover, Verdict};
pub use story::Story;
