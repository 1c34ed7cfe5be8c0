//! Each timing must allow what the interpreter does with timers and slower tasks, and the exact one
//! nothing else.

use std::time::{Duration, Instant};

use fastrand::Rng;
use takt_ladder::{Engine, Executor, Watchdog};
use takt_reach::{Lit, Outcome, bounded};

use super::compiled;
use crate::model::word::Arithmetic;
use crate::model::{Budget, Model, Moment, Setup, Timing};

const SCANS: usize = 14;
const SOURCE: &str = "
    VAR_GLOBAL Go, Called, Reset, Toggle : BOOL; END_VAR
    PROGRAM Fast
    VAR T : {kind}; Row : ARRAY[0..1] OF {kind}; END_VAR
        IF Called THEN T(IN := Go, PT := {preset}{reset}); END_IF;
        Row[BOOL_TO_INT(Called)](IN := Go, PT := SEL(Reset, {preset}, T#20ms));
    END_PROGRAM
    PROGRAM Slow Toggle := NOT Toggle; END_PROGRAM
    CONFIGURATION Plc
        TASK Often(INTERVAL := T#10ms); TASK Seldom(INTERVAL := T#30ms);
        PROGRAM First WITH Often : Fast; PROGRAM Second WITH Seldom : Slow;
    END_CONFIGURATION";

/// Whether the model can do as the interpreter did on random inputs, and whether it can differ.
fn follows(source: &str, timing: Timing, loses_scans: bool, rng: &mut Rng) -> [bool; 2] {
    let program = compiled(source);
    let free = ["Go", "Called", "Reset"].map(|name| program.tag(name).unwrap());
    let mut model =
        Model::new(&program, &Setup { free: &free, warm: None, timing, budget: Budget::default() });
    let (mut executor, mut memory) =
        (Executor::new(&program, Engine::Interpreter), program.memory());
    let (mut number, mut turn, mut last) = (0, model.first(), Lit::FALSE);
    let (mut same_inputs, mut same_outputs) = (Lit::TRUE, Lit::TRUE);
    for _ in 0..SCANS {
        for (tag, odds) in free.iter().zip([7, 8, 1]) {
            memory.apply(tag.slot().unwrap().write((rng.u8(..10) < odds).into()));
        }
        let now = number as i64 * 10_000_000;
        executor.scan(&mut memory, number, now, &Watchdog::unlimited()).unwrap();
        number += if loses_scans && rng.u8(..3) == 0 { rng.u64(2..40) } else { 1 };
        let groups = [
            (&["Go", "Called", "Reset"][..], &mut same_inputs),
            (&["T.Q", "T.ET", "Row[0].Q", "Row[1].Q", "Toggle"], &mut same_outputs),
        ];
        for (names, same) in groups {
            for name in names {
                let text = format!("{name} = {}", program.tag(name).unwrap().read(&memory));
                let is = model.condition(&program.condition(&text, &[]).unwrap(), Moment::After);
                let kept = model.circuit.or(!turn, is);
                *same = model.circuit.and(*same, kept);
            }
        }
        last = std::mem::replace(&mut turn, model.circuit.latch(false));
        model.circuit.set_next(turn, last);
    }
    let same = model.circuit.all(&[same_inputs, same_outputs]);
    let deadline = Instant::now() + Duration::from_secs(600);
    [(last, same), (!same_outputs, same_inputs)].map(|(bad, constraint)| {
        matches!(bounded(&model.circuit, bad, constraint, deadline, SCANS), Outcome::Reached(_))
    })
}

#[test]
fn each_timing_allows_the_real_runs_and_the_exact_one_no_other() {
    let mut rng = Rng::with_seed(1);
    for kind in ["TON", "TOF", "TP", "RTO"] {
        for preset in ["T#0s", "T#25ms", "T#40ms"] {
            let reset = if kind == "RTO" { ", R := Reset" } else { "" };
            let source = SOURCE
                .replace("{kind}", kind)
                .replace("{preset}", preset)
                .replace("{reset}", reset);
            for (timing, loses_scans, can_differ) in [
                (Timing::Free, true, true),
                (Timing::Shared, true, true),
                (Timing::Exact, false, false),
            ] {
                let found = follows(&source, timing, loses_scans, &mut rng);
                assert_eq!(found, [true, can_differ], "{kind} of {preset} under {timing:?}");
            }
        }
    }
}
