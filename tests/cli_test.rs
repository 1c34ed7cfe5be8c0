//! `takt test`, and what `takt check` says about scenarios.
#![allow(clippy::unwrap_used)]

pub mod common;

use common::{Finished, Folder, takt};

const LOGIC: &str = "\
FUNCTION_BLOCK Lamp VAR_INPUT On : BOOL; END_VAR VAR_OUTPUT Lit : BOOL; END_VAR
RUNG [On] (Lit)
END_FUNCTION_BLOCK
PROGRAM Main
VAR Go, Busy, Done, Brief : BOOL; Starts, Share : INT; Divisor : INT := 1; Flags : WORD; END_VAR
VAR Delay : TON; Used, Spare : Lamp; Marks, Unmarked : ARRAY[0..9] OF BOOL; END_VAR
RUNG [Go] (Busy) (Flags.9) (Marks[Starts])
RUNG [P Go] (Starts := Starts + 1)
RUNG [Busy] Delay(PT := T#1s) (Done)
RUNG [Go] Used()
RUNG [Starts > 8] Spare() (S Flags.10) (Unmarked[Starts])
RUNG (Share := 100 / Divisor)
RUNG [Go] (S Brief) (R Brief) [Done] (S Brief)
END_PROGRAM
";

fn project(tests: &str) -> Folder {
    Folder::with(&[("plc.toml", ""), ("main.ld", LOGIC), ("tests/a.toml", tests)])
}

fn belt(tests: &str) -> Folder {
    let folder = Folder::with(&[("tests/feed.toml", tests)]);
    takt(&["new", &folder.path("")]).success();
    folder
}

/// Its first step is on line 4.
fn scenario(steps: &str) -> String {
    format!("[[scenario]]\nname = 'One'\nsteps = [\n{steps}\n]\n")
}

fn test(folder: &Folder, flags: &[&str]) -> Finished {
    takt(&[&["test", &folder.path("")], flags].concat())
}

#[track_caller]
fn fails(folder: &Folder, words: &[&str]) {
    let run = test(folder, &[]);
    run.fails(1, &["1 scenario failed"]);
    for word in words {
        assert!(run.stdout.contains(word), "no `{word}` in:\n{}", run.stdout);
    }
}

#[test]
fn manuals_example_prints_what_the_manual_shows() {
    let manual = include_str!("../docs/testing.md");
    let block = |start| manual.split_once(start).unwrap().1.split_once("```").unwrap().0;
    let folder = belt(block("```toml\n"));
    for flags in [&["--only", "feed"][..], &["--only", "FEED", "--interpret"]] {
        let run = test(&folder, flags);
        assert_eq!((run.code, &*run.stdout), (Some(1), block("```text\n")));
    }
}

#[test]
fn new_project_passes_its_scenario_with_every_coil_on() {
    let folder = Folder::with(&[]);
    takt(&["new", &folder.path("")]).success();
    let run = test(&folder, &[]);
    assert!(run.success().contains("1 passed, 0 failed"), "{run:?}");
    assert!(run.success().contains("3 of 3 coils"), "{run:?}");
}

#[test]
fn no_scenario_sees_what_another_left_behind() {
    let steps = "{ expect = 'Parts = 0 AND plant.Millimetres = 0 AND NOT Jam' },
        { send = 'FEED', reply = 'PARTS 1' }, { force = { Jam = true } }, { mode = 'stop' },";
    let many: String = (0..40).map(|n| scenario(steps).replace("One", &n.to_string())).collect();
    assert!(test(&belt(&many), &[]).success().contains("41 passed"));
}

#[test]
fn times_are_exact_to_the_scan() {
    let after_go = |step| project(&scenario(&format!("{{ set = {{ Go = true }} }},\n{step}")));
    test(&after_go("{ expect = 'Done', within = '1010ms' }"), &[]).success();
    fails(&after_go("{ expect = 'Done', within = '1009ms' }"), &["a.toml:5", "within 1.009s"]);
    test(&after_go("{ expect = 'NOT Done', for = '990ms' }"), &[]).success();
    fails(&after_go("{ expect = 'NOT Done', for = '1s' }"), &["with Done = 1", "at:       1.01s"]);
    test(&after_go("{ delay = '1010ms' }, { expect = 'Done' }"), &[]).success();
    fails(&after_go("{ delay = '1s' }, { expect = 'Busy AND Done' }"), &["found:    `Done` is"]);
}

#[test]
fn edges_must_all_come_in_order_and_alone() {
    let edges = |act, order| project(&scenario(&format!("{{ {act} }}, {{ edges = '{order}' }}")));
    test(&edges("set = { Go = true }", "Go+; Busy+ Marks[0]+; Done+"), &[]).success();
    test(&edges("pulse = 'Go'", "Go+ Busy+; Busy- Go-"), &[]).success();
    fails(&edges("set = { Go = true }", "Done+; Busy+"), &["Done+ next", "found:    Busy+"]);
    fails(&edges("pulse = 'Go'", "Busy+; Done+"), &["Done+ next", "found:    Busy-"]);
    fails(&edges("set = { Go = true }", "Busy+; Busy-"), &["Busy- next", "not within 600s"]);
}

#[test]
fn every_change_reaches_a_scan() {
    let steps = "{ pulse = 'Go' }, { pulse = 'Go' }, { set = { Go = true } },
        { set = { Go = false } }, { force = { Go = true } }, { expect = 'Starts = 4' },
        { unforce = 'Go' }, { mode = 'stop' }, { mode = 'run' }, { expect = 'Starts = 0' },";
    test(&project(&scenario(steps)), &[]).success();
}

#[test]
fn always_is_checked_in_every_scan_from_the_first() {
    let pulse = scenario("{ pulse = 'Go' },\n{ delay = '1s' },");
    fails(&project(&format!("always = 'NOT Busy'\n{pulse}")), &["a.toml:6", "a.toml:1: always"]);
    let initial = format!("{pulse}initial = {{ Go = true }}\nalways = ['TRUE', 'NOT Busy']");
    fails(&project(&initial), &["the first scan", "NOT Busy, always"]);
}

#[test]
fn fault_fails_a_scenario_unless_a_step_asks_for_it() {
    let zero = |steps| project(&scenario(&format!("{{ set = {{ Divisor = 0 }} }},\n{steps}")));
    fails(&zero("{ expect = 'TRUE' }"), &["expected: no fault", "main.ld:12"]);
    fails(&zero("{ fault = 'index' }"), &["another fault"]);
    test(&zero("{ fault = 'zero' }, { mode = 'run' }, { expect = 'Share = 100' }"), &[]).success();
    let last = scenario("{ expect = 'TRUE' }, { set = { Divisor = 0 } }");
    fails(&project(&last), &["expected: no fault"]);
    fails(&project(&scenario("{ fault = 'zero', within = '1s' }")), &["no fault within 1s"]);
}

#[test]
fn each_reply_is_held_to_its_own_request_and_reason() {
    let stuck = |steps| belt(&scenario(&format!("{{ set = {{ plant.Stuck = true }} }},\n{steps}")));
    let wrong = stuck("{ send = 'FEED', reply = 'PARTS 1' }");
    fails(&wrong, &["`PARTS 1` to `FEED`", "reason:   ", "the belt is jammed"]);
    fails(&stuck("{ send = 'FEED', reply = 'ERR', reason = 'answer' }"), &["with `answer`"]);
    fails(&stuck("{ send = 'FEED', reply = 'OK', within = '1s' }"), &["no reply within 1s"]);
    let queued = "{ send = 'FEED' }, { send = 'RESET', reply = 'OK' },
        { reply = 'ERR', reason = 'jammed' }, { send = 'FEED' }, { delay = '1s' },
        { send = '!abort', reply = 'OK default=aborted' }, { reply = 'ERR', reason = 'abort' },";
    test(&stuck(queued), &[]).success();
}

#[test]
fn one_condition_tells_the_plants_tags_from_the_controllers() {
    let steps = "{ force = { AtEnd = true } }, { set = { 'plant.BeltModel.Millimetres' = 7 } },
        { expect = 'AtEnd AND NOT plant.AtEnd AND plant.Millimetres = Parts + 7' },
        { expect = 'AtEnd = plant.AtEnd' },";
    fails(&belt(&scenario(steps)), &["feed.toml:6", "with AtEnd = 1, plant.AtEnd = 0"]);
}

#[test]
fn failure_in_another_files_sequence_shows_both_places() {
    let folder = project(&scenario("{ run = 'finish' }"));
    folder.write("tests/shared/b.toml", "[sequences]\nfinish = [{ expect = 'Done' }]");
    fails(&folder, &["tests/a.toml:4: { run", "tests/shared/b.toml:2: { expect"]);
}

#[test]
fn coils_that_stayed_off_are_listed_by_instance() {
    let run = test(&project(&scenario("{ pulse = 'Go' }, { expect = 'Busy' }")), &[]);
    let list = "
  main.ld:2   Main.Spare.Lit
  main.ld:9   Main.Done
  main.ld:11  Main.Flags.10
  main.ld:11  Unmarked[Starts]
  main.ld:13  Main.Brief

";
    assert!(run.success().contains(&format!(":{list}")), "{}", run.stdout);
    assert!(run.stdout.contains("5 of 10 coils"), "{}", run.stdout);
}

#[test]
fn junit_keeps_text_as_text() {
    let name = "<b> & \"]]> é";
    let failing = scenario("{ expect = 'Starts < 0 & Go' }").replace("One", name);
    let folder = project(&(failing + &scenario("{ expect = 'NOT Go' }")));
    test(&folder, &["--junit", &folder.path("out.xml")]).fails(1, &[]);
    let xml = std::fs::read_to_string(folder.path("out.xml")).unwrap();
    let xml = roxmltree::Document::parse(&xml).unwrap();
    let counts = ["tests", "failures"].map(|name| xml.root_element().attribute(name));
    assert_eq!(counts, [Some("2"), Some("1")]);
    let failure = xml.descendants().find(|it| it.has_tag_name("failure")).unwrap();
    assert_eq!(failure.parent().unwrap().attribute("name"), Some(name));
    assert!(failure.text().unwrap().contains("expected: Starts < 0 & Go\n"));
    test(&folder, &["--only", "one", "--junit", &folder.path("")]).fails(1, &["cannot write"]);
}

#[test]
fn a_run_that_plays_nothing_leaves_no_earlier_report() {
    let folder = project(&scenario("{ expect = 'NOT Go' }"));
    let report = folder.path("out.xml");
    test(&folder, &["--junit", &report]).success();
    test(&folder, &["--junit", &report, "--only", "two"]).fails(1, &["no scenario"]);
    assert_eq!(std::fs::read_to_string(report).unwrap(), "");
}

#[test]
fn a_report_does_not_replace_another_kind_of_file() {
    let folder = project(&scenario("{ expect = 'NOT Go' }"));
    let (root, logic) = (folder.path(""), folder.path("main.ld"));
    let before = std::fs::read(&logic).unwrap();
    for command in [
        &["test", &root, "--junit"][..],
        &["prove", &root, "--always", "Go", "--trace"],
        &["prove", &root, "--always", "Go", "--aiger"],
        &["cell", "simulate", "configs/batch", "make shaft", "--html"],
    ] {
        common::takt(&[command, &[&logic]].concat()).fails(1, &["main.ld` exists and is not a"]);
        assert_eq!(std::fs::read(&logic).unwrap(), before);
        let own = folder.path(command[command.len() - 1].trim_start_matches('-'));
        for _ in 0..2 {
            assert!(!common::takt(&[command, &[&own]].concat()).stderr.contains("is kept"));
            assert_ne!(std::fs::read(&own).unwrap(), []);
        }
    }
}

#[test]
fn having_nothing_to_play_is_a_failure() {
    test(&Folder::with(&[("plc.toml", ""), ("main.ld", LOGIC)]), &[]).fails(1, &["no scenarios"]);
    test(&project(""), &[]).fails(1, &["has no [[scenario]]"]);
    let folder = project(&scenario("{ expect = 'NOT Go' }"));
    test(&folder, &["--only", "two"]).fails(1, &["no scenario has `two`"]);
}

#[test]
fn check_points_at_each_mistake() {
    for (step, line, words) in [
        ("{ expect = 'Motr' }", 4, "did you mean `Motor`?"),
        ("{ expect = 'plant.Stuk' }", 4, "did you mean `Stuck`?"),
        ("{ expct = 'Motor' }", 4, "did you mean `expect`?"),
        ("{ set = { Parts = true } }", 4, "TRUE"),
        ("{ set = { AtEnd = true } }", 4, "the plant would overwrite `AtEnd`"),
        ("{ set = 'Jam' }", 4, "write `set = { \"Jam\" = true }`"),
        ("{ force = 1 }", 4, "write `force = { Start = true, Speed = 40 }`"),
        ("{ force = { Jam = false } }, { set = { Jam = true } }", 4, "a force would overwrite"),
        ("{ force = { Parts = 0 } }, { pulse = 'Parts.1' }", 4, "`unforce` `Parts` first"),
        ("{ force = { plant.Stuck = true } }", 4, "only the controller's"),
        ("{ edges = 'Motor+; Jam' }", 4, "`Jam` is not an edge"),
        ("{ edges = 'Motor+; motor+' }", 4, "twice in a row"),
        ("{ edges = 'Parts+' }", 4, "not BOOL"),
        ("{ delay = '1s', expect = 'Jam' }", 4, "does not go with"),
        ("{ delay = '2d' }", 4, "24 h at most"),
        ("{ send = 'FEED' }", 4, "no step looks at the reply"),
        ("{ reply = 'OK' }", 4, "no `send` is left"),
        ("{ run = 'nothing' }", 4, "no sequence is named"),
        ("{ run = 'a' }]\n[sequences]\na = [{ run = 'a' }", 6, "running itself"),
        ("{ delay = '1s' }", 2, "expects nothing"),
    ] {
        let folder = belt(&scenario(step));
        let place = format!("tests/feed.toml:{line}:");
        takt(&["check", &folder.path("")]).fails(1, &[words, &place, "has 1 error"]);
    }
}

#[test]
fn the_forces_of_one_step_come_and_go_in_one_scan() {
    let logic = "PROGRAM Main VAR A, B, C, Up, Down : BOOL; END_VAR
        Down := A AND NOT C; Up := B; A := FALSE; B := FALSE; END_PROGRAM";
    let with = |steps| {
        Folder::with(&[("plc.toml", ""), ("main.st", logic), ("tests/a.toml", &scenario(steps))])
    };
    let both = "{ force = { A = true, B = true } }, { edges = 'Down+ Up+', within = '1s' },
        { delay = '1s' }, { unforce = ['A', 'B'] }, { edges = 'Down- Up-', within = '1s' },
        { set = { A = true } }, { expect = 'Down' },";
    test(&with(both), &[]).success();
    let never_on = "{ force = { A = true, C = true } }, { edges = 'Down-', within = '1s' }";
    fails(&with(never_on), &["Down- next", "not within 1s"]);
}

/// The controller and the plant each fault once their `Divisor` is 0.
fn wired(steps: &str) -> Folder {
    let settings = "[devices.io]\ndriver = 'modbus-tcp'\naddress = '127.0.0.1:21150'
        inputs = { Status = 'input:0' }";
    let logic = "VAR_GLOBAL Status, Other : WORD; Divisor : INT := 1; Share : INT; END_VAR
        PROGRAM Main Share := 1 / Divisor; END_PROGRAM";
    Folder::with(&[
        ("plc.toml", settings),
        ("main.st", logic),
        ("plant/plc.toml", ""),
        ("plant/main.st", logic),
        ("tests/a.toml", &scenario(steps)),
    ])
}

#[test]
fn a_bit_of_a_word_that_the_plant_drives_cannot_be_set() {
    let set = |bit| wired(&format!("{{ set = {{ '{bit}' = true }} }}, {{ expect = '{bit}' }}"));
    test(&set("Status.3"), &[]).fails(1, &["the plant would overwrite `Status.3`"]);
    test(&set("Other.3"), &[]).success();
}

#[test]
fn a_fault_of_the_plant_does_not_hide_behind_an_expected_one() {
    let plants = "{ set = { plant.Divisor = 0 } }";
    let behind = format!("{{ set = {{ Divisor = 0 }} }}, {{ fault = 'zero' }}, {plants}");
    fails(&wired(&behind), &["expected: no fault", "in the simulated plant"]);
    test(&wired(&format!("{plants}, {{ fault = 'plant' }}, {{ delay = '1s' }}")), &[]).success();
}
