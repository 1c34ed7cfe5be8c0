//! The model against the interpreter, from single operators up to whole programs.

mod gaps;
mod operators;
mod scans;
mod timers;

// The generator of programs with which ladder compares its two engines.
#[path = "../../../../../ladder/tests/differential/calls.rs"]
mod calls;
#[path = "../../../../../ladder/tests/differential/expressions.rs"]
mod expressions;
#[path = "../../../../../ladder/tests/differential/program.rs"]
mod program;
#[path = "../../../../../ladder/tests/differential/rungs.rs"]
mod rungs;
#[path = "../../../../../ladder/tests/differential/scope.rs"]
mod scope;
#[path = "../../../../../ladder/tests/differential/statements.rs"]
mod statements;
#[path = "../../../../../ladder/tests/differential/types.rs"]
mod types;

use std::time::{Duration, Instant};

use takt_ladder::{Options, Program, Sources, compile};
use takt_reach::{Circuit, Lit, Outcome, search};

fn compiled(source: &str) -> Program {
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let file = sources.add("main.ld", source);
    compile(&sources, &[file], &Options::default(), &mut diagnostics)
        .unwrap_or_else(|| panic!("{source}\n{diagnostics:?}"))
}

fn can_reach(circuit: &Circuit, bad: Lit, constraint: Lit) -> bool {
    match search(circuit, bad, constraint, Instant::now() + Duration::from_secs(600)) {
        Outcome::Reached(_) => true,
        Outcome::Unreachable => false,
        Outcome::Unknown(why) => panic!("{why}"),
    }
}
