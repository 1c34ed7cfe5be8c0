//! A model checker for sequential circuits: can a run reach a step in which a signal is on?

mod aiger;
mod bounded;
mod circuit;
mod sat;
mod simulate;
mod witness;

use std::time::Instant;

pub use circuit::{Circuit, Lit, Support};
pub use simulate::Values;
pub use witness::Witness;

/// The answer to a search.
#[derive(Clone, Debug)]
pub enum Outcome {
    /// No run of any length reaches the bad step.
    Unreachable(Certificate),
    /// This run does.
    Reached(Witness),
    /// Neither was shown, for this reason.
    Unknown(String),
}

/// Stands for an inductive invariant that a fresh solver has checked against the caller's circuit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Certificate {
    /// How many clauses the invariant has.
    pub clauses: usize,
}

struct Problem {
    circuit: Circuit,
    bad: Lit,
    constraint: Lit,
}

/// Searches the runs of any length in which `constraint` is on in every step, up to and including
/// one in which `bad` is on.
pub fn search(circuit: &Circuit, bad: Lit, constraint: Lit, deadline: Instant) -> Outcome {
    bounded(circuit, bad, constraint, deadline, 50)
}

/// Like [`search`], for runs of at most `steps` steps. It finds a shortest run and proves nothing.
pub fn bounded(
    circuit: &Circuit,
    bad: Lit,
    constraint: Lit,
    deadline: Instant,
    steps: usize,
) -> Outcome {
    let problem = Problem { circuit: circuit.clone(), bad, constraint };
    let mut unrolling = bounded::Unrolling::new(&problem, deadline);
    while unrolling.steps() < steps {
        match unrolling.deepen() {
            Ok(None) => {}
            Ok(Some(run)) => {
                return Witness::new(circuit, bad, constraint, run).map_or_else(
                    || Outcome::Unknown("the run that was found failed its check".into()),
                    Outcome::Reached,
                );
            }
            Err(sat::Timeout) => return Outcome::Unknown("the time limit was reached".into()),
        }
    }
    Outcome::Unknown(format!("no run of up to {steps} steps reaches it"))
}
