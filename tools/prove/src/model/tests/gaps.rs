//! What is not modelled is allowed and named, and spoils nothing beside it.

use takt_ladder::internal::step_condition;
use takt_reach::Lit;

use super::{can_reach, compiled};
use crate::model::{Budget, Model, Moment, Setup, Spent, Timing};

/// Whether `condition` can come true, or with none a scan can fault; and what that leans on.
/// The tag `In` is free, and `Kept` is warm.
fn explore(source: &str, condition: Option<&str>) -> (bool, Vec<String>) {
    let program = compiled(source);
    let [free, warm] = ["In", "Kept"].map(|name| Vec::from_iter(program.tag(name).ok()));
    let setup =
        Setup { free: &free, warm: Some(&warm), timing: Timing::Free, budget: Budget::default() };
    let mut model = Model::new(&program, &setup);
    let (bad, constraint) = match condition {
        // Memory means nothing after a scan that has faulted.
        Some(text) => {
            let condition = step_condition(&program, text).unwrap();
            (model.condition(&condition, Moment::After), !model.faulted())
        }
        None => (model.faulted(), Lit::TRUE),
    };
    (can_reach(&model.circuit, bad, constraint), model.approximations(&[bad]))
}

fn main(variables: &str, body: &str) -> String {
    format!("PROGRAM Main VAR {variables} END_VAR\n{body}\nEND_PROGRAM")
}

fn exactly(reached: bool) -> (bool, Vec<String>) {
    (reached, Vec::new())
}

fn leaning_on(what: &str) -> (bool, Vec<String>) {
    (true, vec![what.into()])
}

#[test]
fn reals_are_compared_exactly_and_their_arithmetic_is_named() {
    let source = main(
        "In, Twice : REAL; Low, High : BOOL;",
        "Low := In < 20.0; High := In > 80.0;\nTwice := In * 2.0;",
    );
    assert_eq!(explore(&source, Some("Low AND High")), exactly(false));
    assert_eq!(explore(&source, Some("NOT (In >= 0.0) AND NOT (In < 0.0)")), exactly(true));
    assert_eq!(explore(&source, Some("Twice > 9.0")), leaning_on("REAL arithmetic at main.ld:3"));
}

#[test]
fn a_string_that_changes_may_hold_anything() {
    let source =
        main("Name : STRING; Size : INT;", "Name := CONCAT(Name, 'x');\nSize := LEN(Name);");
    assert_eq!(explore(&source, Some("Size = 200")), leaning_on("a STRING at main.ld:3"));
}

#[test]
fn a_large_array_may_hold_anything() {
    let source = main("In : UINT; Log : ARRAY[0..65535] OF INT;", "Log[In] := 1;");
    let gap = "a value from a large array in `Log[7] = 1`";
    assert_eq!(explore(&source, Some("Log[7] = 1")), leaning_on(gap));
}

#[test]
fn the_passes_of_a_loop_beyond_those_followed_are_not_assumed_away() {
    let body = "Count := 0; Sum := 0;\nWHILE Count < In DO Count := Count + 1; Sum := 100 / (Count - 90); END_WHILE;";
    let source = main("In, Count, Sum : SINT;", body);
    let gap = leaning_on("a value from the later passes of a long loop at main.ld:3");
    assert_eq!(explore(&source, Some("Count = 77")), gap);
    assert_eq!(explore(&source, None), gap);
    assert_eq!(explore(&source, Some("Count < In")), (false, gap.1));
}

#[test]
fn a_loop_that_may_never_end_is_a_fault_and_one_with_constant_bounds_is_exact() {
    assert_eq!(explore(&main("In : BOOL;", "WHILE In DO END_WHILE;"), None), exactly(true));
    let source = main("In, N : INT;", "FOR N := 1 TO 300 DO IF N = In THEN EXIT; END_IF; END_FOR;");
    assert_eq!(explore(&source, None), exactly(false));
    assert_eq!(explore(&source, Some("N = 250")), exactly(true));
    assert_eq!(explore(&source, Some("N = 302")), exactly(false));
}

#[test]
fn a_free_enumeration_takes_each_member_and_nothing_else() {
    let source =
        "TYPE Mode : (Idle, Run := 5, Stop := -9); END_TYPE ".to_owned() + &main("In : Mode;", "");
    for member in ["Idle", "Run", "Stop"] {
        assert_eq!(explore(&source, Some(&format!("In = {member}"))), exactly(true));
    }
    assert_eq!(explore(&source, Some("In <> Idle AND In <> Run AND In <> Stop")), exactly(false));
}

#[test]
fn a_warm_tag_starts_anywhere_and_prev_is_the_scan_before() {
    let source = main("Kept, Cold : SINT;", "Kept := Kept + 1; Cold := Cold + 2;");
    assert_eq!(explore(&source, Some("Kept = 77 AND Cold = 2")), exactly(true));
    assert_eq!(explore(&source, Some("Kept <> PREV(Kept + 1)")), exactly(false));
    assert_eq!(explore(&source, Some("Cold = 6 AND PREV(Cold) = 4")), exactly(true));
}

#[test]
fn a_condition_that_faults_does_not_hold() {
    let source = main("In : SINT;", "");
    assert_eq!(explore(&source, Some("(7 / In = 7) AND In <> 1")), exactly(false));
}

#[test]
fn building_stops_when_its_budget_is_spent_outside_any_loop() {
    let sum = (0..50).map(|n| format!("A[In + {n}]")).collect::<Vec<_>>().join(" + ");
    let body = format!("A[In] := {sum};").repeat(50);
    let program = compiled(&main("In : INT; A : ARRAY[0..99] OF INT;", &body));
    let free = [program.tag("In").unwrap()];
    let no_time = Budget { deadline: Some(std::time::Instant::now()), ..Budget::default() };
    let little_room = Budget { signals: 20_000, ..Budget::default() };
    for (budget, spent) in [(no_time, Spent::Time), (little_room, Spent::Room)] {
        let setup = Setup { free: &free, warm: None, timing: Timing::Free, budget };
        let circuit = Model::new(&program, &setup).circuit;
        assert_eq!(budget.check(&circuit), Err(spent));
        assert!(circuit.signals() < 50_000, "{}", circuit.signals());
    }
}
