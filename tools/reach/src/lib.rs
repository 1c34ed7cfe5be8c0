//! A model checker for sequential circuits: can a run reach a step in which a signal is on?
//!
//! [`search`] cuts the circuit down (`reduce`), then lets bounded search (`bounded`) and IC3 (`pdr`)
//! take turns. None of these is trusted: a run is simulated on the caller's circuit (`witness`), and
//! an invariant is checked against it by a fresh solver (`certificate`).
//!
//! This crate is internal to takt: anything in it may change in any release.

#![cfg_attr(doc, doc(hidden))]

mod aiger;
mod bounded;
mod certificate;
mod circuit;
mod frames;
mod lift;
mod partial;
mod pdr;
mod reduce;
mod sat;
mod simulate;
mod witness;

use std::time::Instant;

use bounded::Unrolling;
use pdr::{Pdr, Progress};
use reduce::Reduced;
use sat::Timeout;
use witness::Run;

pub use circuit::{Circuit, Lit, Support};
pub use partial::Partial;
pub use simulate::Values;
pub use witness::Witness;

/// The answer to a search.
#[derive(Clone, Debug)]
pub enum Outcome {
    /// No run of any length reaches the bad step. A fresh solver has checked an inductive invariant
    /// that says so against the caller's circuit.
    Unreachable,
    /// This run does.
    Reached(Witness),
    /// Neither was shown, for this reason.
    Unknown(String),
}

struct Problem {
    circuit: Circuit,
    bad: Lit,
    constraint: Lit,
}

/// The work that bounded search may do before IC3 starts, and again to shorten a run of IC3's.
const HEAD_START: u64 = 300_000;
/// Bounded search goes this deep first, if its head start lasts.
const FIRST_STEPS: usize = 8;
/// After that it does one part of work for this many of IC3's.
const SHARE: u64 = 3;
/// The decisions in one of its turns.
const TURN: u64 = 20_000;

/// Searches the runs of any length in which `constraint` is on in every step, up to and including
/// one in which `bad` is on.
///
/// The witness is a shortest one, unless that would take far longer to find. Only whether the
/// deadline is met depends on the clock.
pub fn search(circuit: &Circuit, bad: Lit, constraint: Lit, deadline: Instant) -> Outcome {
    let Ok(reduced) = Reduced::new(circuit, bad, constraint, deadline) else { return late(0) };
    let mut unrolling = Unrolling::new(&reduced.problem, deadline);
    match take_turns(&reduced.problem, &mut unrolling, deadline) {
        Ok(Progress::Reached(run)) => reached(circuit, bad, constraint, reduced.run(run)),
        Ok(Progress::Proved(cubes)) => {
            let invariant = reduced.invariant(&cubes);
            match certificate::flaw(circuit, bad, constraint, &invariant, deadline) {
                Ok(None) => Outcome::Unreachable,
                Ok(Some(flaw)) => Outcome::Unknown(format!("the invariant that was found {flaw}")),
                Err(Timeout) => late(unrolling.cleared()),
            }
        }
        Err(Timeout) => late(unrolling.cleared()),
    }
}

/// Like [`search`], for runs of at most `steps` steps. It finds a shortest run and proves nothing.
///
/// It is for the tests of a model, which compare a fixed number of steps with the real thing.
pub fn bounded(
    circuit: &Circuit,
    bad: Lit,
    constraint: Lit,
    deadline: Instant,
    steps: usize,
) -> Outcome {
    let Ok(reduced) = Reduced::new(circuit, bad, constraint, deadline) else { return late(0) };
    let mut unrolling = Unrolling::new(&reduced.problem, deadline);
    while unrolling.cleared() < steps {
        match unrolling.deepen(u64::MAX) {
            Ok(None) => {}
            Ok(Some(run)) => return reached(circuit, bad, constraint, reduced.run(run)),
            Err(Timeout) => return late(unrolling.cleared()),
        }
    }
    Outcome::Unknown(format!("no run of up to {steps} steps reaches it"))
}

fn take_turns(
    problem: &Problem,
    unrolling: &mut Unrolling,
    deadline: Instant,
) -> Result<Progress, Timeout> {
    let mut pdr = Pdr::new(problem, deadline);
    loop {
        let lead = if unrolling.cleared() < FIRST_STEPS { HEAD_START } else { 0 };
        if unrolling.work() < lead + pdr.work() / SHARE && unrolling.has_room() {
            if let Some(run) = unrolling.deepen(TURN)? {
                return Ok(Progress::Reached(run));
            }
            continue;
        }
        match pdr.advance()? {
            Some(Progress::Reached(run)) => {
                let limit = unrolling.work() + 10 * HEAD_START + pdr.work();
                return Ok(Progress::Reached(shorten(run, unrolling, limit)));
            }
            Some(proved) => return Ok(proved),
            None => {}
        }
    }
}

fn shorten(run: Run, unrolling: &mut Unrolling, limit: u64) -> Run {
    while unrolling.cleared() + 1 < run.len() && unrolling.work() < limit && unrolling.has_room() {
        match unrolling.deepen(TURN) {
            Ok(None) => {}
            Ok(Some(shorter)) => return shorter,
            Err(Timeout) => break,
        }
    }
    run
}

fn reached(circuit: &Circuit, bad: Lit, constraint: Lit, run: Run) -> Outcome {
    match Witness::new(circuit, bad, constraint, run) {
        Some(witness) => Outcome::Reached(witness),
        None => Outcome::Unknown("the run that was found failed its check".into()),
    }
}

fn late(cleared: usize) -> Outcome {
    Outcome::Unknown(match cleared {
        0 | 1 => "the time limit was reached".into(),
        _ => format!("the time limit was reached; no run of up to {cleared} steps gets there"),
    })
}
