//! x86-64 code for plain steps, written without Cranelift.
//!
//! Most steps are contacts, coils, timers, counters and integer sums at fixed addresses, with no
//! branch. Cranelift loads each byte before it uses it, and spends most of a compilation on them.
//! This gives a contact one instruction, and takes a small part of the time. It declines any other
//! step, and every step on another processor, and Cranelift then compiles those.
//!
//! A step goes through [`graph`] and [`fold`] to values, through [`select`] and [`logic`] to
//! instructions, and through [`hazards`], [`x86`] and [`bases`] to bytes.

mod bases;
mod fold;
mod graph;
mod hazards;
mod logic;
mod select;
mod x86;

use crate::ir::{Locals, Step};
use graph::Graph;
use select::Selector;

/// The instructions in a function. A shorter run of plain steps is left with its neighbours.
const SHORTEST: usize = 64;
const LONGEST: usize = 20_000;

/// The processor predicts where a few calls go. Among many, each takes as long as hundreds of
/// instructions, so once a routine has this many parts, only a long run gets one of its own.
const FEW_PARTS: usize = 16;
const SHORTEST_OF_MANY: usize = 2000;

/// How many steps may share a graph. A step that reads what the one before has written then gets it
/// from a register, as in `Delay(IN := Go); Done := Delay.Q;`.
const JOINED: usize = 3;

/// Steps that follow one another.
pub(super) enum Part<'a> {
    /// The code of an [`Entry`](super::Entry) that runs them.
    Written(Vec<u8>),
    Declined(&'a [Step]),
}

/// The parts of a routine, in order.
pub(super) fn divide<'a>(steps: &'a [Step], locals: &Locals) -> Vec<Part<'a>> {
    if cfg!(not(all(target_arch = "x86_64", unix))) {
        return vec![Part::Declined(steps)];
    }
    let (mut graph, mut selector) = (Graph::new(locals), Selector::default());
    let mut parts = Vec::new();
    // The steps before `done` are in `parts`, and the selector has the code of those from `start` on.
    let (mut done, mut start) = (0, 0);
    while start < steps.len() {
        let mut end = start;
        while selector.code.len() < LONGEST
            && let Some(count) = add(&steps[end..], &mut graph, &mut selector)
        {
            end += count;
        }
        let is_the_rest = done == start && end == steps.len();
        let shortest = if parts.len() < FEW_PARTS { SHORTEST } else { SHORTEST_OF_MANY };
        if selector.code.len() >= shortest || is_the_rest {
            parts.extend((done < start).then(|| Part::Declined(&steps[done..start])));
            parts.push(Part::Written(x86::function(&hazards::avoid(&selector.code))));
            done = end;
        }
        selector.code.clear();
        start = end.max(start + 1);
    }
    parts.extend((done < steps.len()).then(|| Part::Declined(&steps[done..])));
    parts
}

/// Adds the code for the first few of `steps`, and tells how many.
fn add(steps: &[Step], graph: &mut Graph, selector: &mut Selector) -> Option<usize> {
    let mut attempt = |most: usize| {
        graph.clear();
        graph.read(steps.first()?)?;
        let mut count = 1;
        while let Some(next) = steps.get(count).filter(|next| count < most && graph.feeds(next)) {
            graph.read(next)?;
            count += 1;
        }
        selector.add(graph).map(|()| count)
    };
    attempt(JOINED).or_else(|| attempt(1))
}

#[cfg(test)]
#[cfg(all(target_arch = "x86_64", unix))]
mod tests {
    use super::*;
    use crate::{Options, Sources, compile};

    /// How many steps each part has declined, with 0 for a part that is written.
    fn declined(rungs: &str) -> Vec<usize> {
        let text = format!(
            "PROGRAM Main VAR A, B, C : BOOL; N : INT; X : REAL; Delay : TON; Hold : TOF; Up : CTU; \
             END_VAR {rungs} END_PROGRAM"
        );
        let mut sources = Sources::default();
        let file = sources.add("main.ld", text);
        let program = compile(&sources, &[file], &Options::default(), &mut Vec::new()).unwrap();
        let parts = divide(&program.0.routines[0].steps, &program.0.locals);
        parts
            .iter()
            .map(|it| if let Part::Declined(steps) = it { steps.len() } else { 0 })
            .collect()
    }

    const PLAIN: &str = "RUNG {[A] | [/B]} [P C] Delay(PT := T#1h) (S B)
        RUNG [N.3] Hold(PT := T#1s) Up(R := B, PV := 3) (A)
        RUNG [N > 7] (N := (N + 1) MOD 16) ";
    const REAL: &str = "RUNG [A] (X := X * 2.0) ";

    #[test]
    fn contacts_timers_counters_and_sums_are_plain() {
        assert_eq!(declined(PLAIN), [0]);
    }

    #[test]
    fn only_a_long_run_of_plain_steps_gets_a_function_of_its_own() {
        assert_eq!(declined(&[REAL, PLAIN, PLAIN, REAL].concat()), [1, 0, 1]);
        assert_eq!(declined(&[REAL, "RUNG [A] (B) ", REAL].concat()), [3]);
    }

    #[test]
    fn mixed_logic_is_not_cut_into_many_functions() {
        let parts = declined(&[PLAIN, PLAIN, REAL].concat().repeat(100));
        assert!((FEW_PARTS..FEW_PARTS + 3).contains(&parts.len()), "{parts:?}");
    }
}
