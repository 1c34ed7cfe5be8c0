//! `takt prove`: its verdicts and exit codes, and the free inputs.
#![allow(clippy::unwrap_used)]

pub mod common;

use common::{Finished, Folder, takt};

fn program(variables: &str, body: &str) -> Folder {
    Folder::with(&[("main.st", &format!("PROGRAM Main {variables}\n{body}\nEND_PROGRAM"))])
}

fn always(folder: &Folder, condition: &str, more: &[&str]) -> Finished {
    takt(&[&["prove", &folder.path("main.st"), "--always", condition], more].concat())
}

#[track_caller]
fn says(run: &Finished, code: i32, words: &[&str]) {
    assert_eq!(run.code, Some(code), "{run:#?}");
    for word in words {
        assert!(run.stdout.contains(word), "no `{word}` in:\n{}", run.stdout);
    }
}

/// Requires a violation, and gives the last row of the `takt step` command that is printed with it.
#[track_caller]
fn replayed(folder: &Folder, project: &str, more: &[&str]) -> String {
    let (project, trace) = (folder.path(project), folder.path("trace.csv"));
    let run = takt(&[&["prove", &project, "--trace", &trace], more].concat());
    says(&run, 1, &["VIOLATED"]);
    let words: Vec<_> = run.stdout.lines().last().unwrap().split_whitespace().skip(1).collect();
    takt(&words).success().lines().last().unwrap().to_owned()
}

#[test]
fn the_starter_has_a_property_that_its_interlock_is_needed_for() {
    let folder = Folder::with(&[]);
    let belt = folder.path("belt");
    takt(&["new", &belt]).success();
    says(&takt(&["prove", &belt]), 0, &["proved    The belt never", "2 passed"]);
    let logic = std::fs::read_to_string(folder.path("belt/belt.ld")).unwrap();
    folder.write("belt/belt.ld", logic.replace("[/Jam] ", ""));
    assert_eq!(replayed(&folder, "belt", &[]), "501,1,1");
}

#[test]
fn everything_that_the_runtime_may_write_is_a_free_input_and_nothing_else() {
    let logic = "VAR_GLOBAL
        Sensor, Online, Motor, Panel, Shown, C1, C9, C20, Clear, Broken : BOOL;
        Located AT %IX0.0 : BOOL; Rack : ARRAY[200..201, 1..2] OF INT; State : INT;
        Host, Status : BYTE; Flags : WORD;
        END_VAR PROGRAM Main VAR_INPUT Button : BOOL; END_VAR Motor := Sensor; END_PROGRAM";
    let settings = r#"
        [serve]
        Panel = { point = "coil:0", write = true }
        Shown = "discrete:0"
        [directnet]
        address = "/dev/null"
        bytes = { Host = { address = 1, write = true }, Status = 2 }
        [devices.io]
        driver = "modbus-tcp"
        address = "127.0.0.1:1"
        online = "Online"
        inputs = { Sensor = "discrete:0" }
        outputs = { Motor = "coil:0" }"#;
    let commands = r#"
        [units.default]
        state = "State"
        reset = "Clear"
        fault = "Broken"
        [[command]]
        name = "go"
        request = "S{station:1}"
        steps = [{ set = "C{station}" }, { set = "Flags.3" }]
        [[command]]
        name = "put"
        request = "P{slot:3}"
        steps = [{ write = { "Rack[{slot}, 2]" = 1 } }]"#;
    let files = [("main.st", logic), ("plc.toml", settings), ("commands.toml", commands)];
    let folder = Folder::with(&files);
    let run = takt(&["prove", &folder.path(""), "--list-inputs"]);
    let mut names: Vec<_> = run.success().lines().map(|it| it.split(' ').next().unwrap()).collect();
    names.sort_unstable();
    let expected =
        "Button C1 C9 Clear Flags.3 Host Located Online Panel Rack[200,2] Rack[201,2] Sensor State";
    assert_eq!(names.join(" "), expected);
}

#[test]
fn an_input_that_the_logic_clears_is_written_again_in_the_trace() {
    let folder = program(
        "VAR_INPUT Request : BOOL; END_VAR VAR Count : INT; END_VAR",
        "IF Request THEN Count := Count + 1; Request := FALSE; END_IF;",
    );
    assert_eq!(replayed(&folder, "main.st", &["--always", "Count < 3"]), "2,3");
}

const TIMERS: &str = "VAR_INPUT Go : BOOL; END_VAR VAR Short, Long : TON; END_VAR";

#[test]
fn a_long_timer_is_waited_for_in_the_trace() {
    let folder = program(TIMERS, "Short(IN := Go, PT := T#60s); Long(IN := Short.Q, PT := T#90s);");
    assert_eq!(replayed(&folder, "main.st", &["--always", "NOT Long.Q"]), "15000,1");
}

#[test]
fn timers_in_an_array_are_waited_for_no_longer_than_they_need() {
    let folder = program(
        "VAR_INPUT Go, On : BOOL; END_VAR VAR T : ARRAY[1..2] OF TON; Shift : TON; END_VAR",
        "T[1](IN := Go, PT := T#4s); T[2](IN := T[1].Q AND On, PT := T#4s);
         Shift(IN := Go, PT := T#8h);",
    );
    says(&always(&folder, "NOT T[2].Q", &[]), 1, &["T[1].Q on", "After scan 800 "]);
}

#[test]
fn timers_that_start_together_expire_in_order() {
    let folder = program(TIMERS, "Short(IN := Go, PT := T#1s); Long(IN := Go, PT := T#2s);");
    assert_eq!(always(&folder, "Short.Q OR NOT Long.Q", &[]).success().lines().count(), 1);
    assert_eq!(replayed(&folder, "main.st", &["--always", "Long.Q OR NOT Short.Q"]), "100,0,1");
}

#[test]
fn a_fault_is_a_violation_of_its_own_but_only_a_warning_beside_always() {
    let folder = program(
        "VAR_INPUT Parts : INT := 1; END_VAR VAR Share : INT; END_VAR",
        "Share := 100 / Parts;",
    );
    let logic = folder.path("main.st");
    says(&takt(&["prove", &logic]), 1, &["Parts = 0", "Scan 0 faults: division by zero"]);
    says(&takt(&["prove", &logic, "--assume", "Parts > 0"]), 0, &["assuming Parts > 0"]);
    let run = always(&folder, "Parts <> 0", &[]);
    says(&run, 0, &["proved"]);
    assert!(run.stderr.contains("division by zero"), "{run:#?}");
}

#[test]
fn assumptions_that_leave_no_run_prove_nothing() {
    let folder =
        program("VAR_INPUT A : BOOL; Level : REAL; END_VAR VAR B : BOOL; END_VAR", "B := TRUE;");
    for [one, other] in [["A", "NOT A"], ["A", "NOT B"], ["Level > 5.0", "Level < 3.0"]] {
        let run = always(&folder, "B", &["--assume", one, "--assume", other]);
        says(&run, 3, &["unknown", "assumptions"]);
    }
    says(&always(&folder, "B", &["--assume", "Level > 5.0"]), 0, &["proved"]);
}

#[test]
fn real_arithmetic_is_never_assumed_away() {
    let folder = program(
        "VAR_INPUT Level : REAL; END_VAR VAR High, Low : BOOL; END_VAR",
        "High := Level * 1.01 > 80.0; Low := Level < 20.0;",
    );
    assert_eq!(replayed(&folder, "main.st", &["--always", "NOT High"]), "0,1");
    says(&always(&folder, "NOT (High AND Low)", &[]), 3, &["did not replay", "main.st"]);
}

#[test]
fn a_warm_start_is_covered_on_request_and_its_absence_is_told() {
    let folder = program(
        "VAR RETAIN Moving : BOOL; END_VAR VAR Homed, Drive : BOOL; END_VAR",
        "Drive := Moving; Moving := Homed; Homed := TRUE;",
    );
    let condition = "PREV(Homed) OR NOT Drive";
    let cold = always(&folder, condition, &[]);
    says(&cold, 0, &["proved"]);
    assert!(cold.stderr.contains("cold start"), "{cold:#?}");
    assert_eq!(replayed(&folder, "main.st", &["--always", condition, "--warm"]), "0,1,1");
    let saved = ["--always", "PREV(Homed) OR NOT PREV(Moving)", "--warm"];
    assert_eq!(replayed(&folder, "main.st", &saved), "0,1,0");
}

fn project(properties: &str) -> Folder {
    let logic = "PROGRAM Main VAR_INPUT Go : BOOL; END_VAR VAR N : SINT; END_VAR
        IF Go AND N < 5 THEN N := N + 1; END_IF; END_PROGRAM";
    Folder::with(&[("main.st", logic), ("plc.toml", ""), ("properties.toml", properties)])
}

#[test]
fn verdicts_come_in_the_order_of_the_file_and_only_picks_among_them() {
    let folder = project(
        r#"property = [
            { name = "Five", reachable = "N = 5" },
            { name = "Six", reachable = "N = 6" },
            { name = "Never falls", step = "N >= PREV(N)" },
            { name = "Five at most", always = "N <= 5" },
            { name = "Idle", always = "N = 0", assume = "NOT Go" },
        ]"#,
    );
    let run = takt(&["prove", &folder.path("")]);
    says(&run, 1, &["5 passed, 1 violated, 0 unknown"]);
    let words = run.stdout.lines().filter_map(|line| line.split(' ').next());
    let words: Vec<_> = words.filter(|word| !word.is_empty()).take(6).collect();
    assert_eq!(words, ["reached", "VIOLATED", "proved", "proved", "proved", "proved"]);
    let only = |name| takt(&["prove", &folder.path("plc.toml"), "--only", name]);
    assert_eq!(only("falls").success(), "proved    Never falls\n");
    assert!(only("five").success().ends_with("TRUE, with N = 5\n"));
    only("Seven").fails(2, &["no property has `Seven`"]);
}

#[test]
fn check_reports_each_mistake_in_the_properties_at_its_line() {
    let folder = project(
        "[[property]]\nname = \"a\"\nalways = \"Goo\"\n\
         [[property]]\nname = \"A\"\nalways = \"PREV(Go)\"\n\
         [[property]]\nname = \"b\"\n\
         [[property]]\nname = \"c\"\nalways = \"Go\"\nreachable = \"Go\"\n",
    );
    let words = [":3:11", "`Go`?", ":5:8", "write `step`", ":7:1", ":12:13", "5 errors"];
    takt(&["check", &folder.path("")]).fails(1, &words);
    takt(&["prove", &folder.path("")]).fails(1, &words);
    always(&folder, "N +", &[]).fails(2, &["--always"]);
}

fn logic(text: &str) -> Folder {
    Folder::with(&[("main.st", text)])
}

#[test]
fn properties_beside_a_single_file_are_not_passed_over_in_silence() {
    let folder = logic("PROGRAM Main VAR_INPUT Go : BOOL; END_VAR END_PROGRAM");
    folder.write("properties.toml", "[[property]]\nname = 'a'\nalways = 'Go'");
    takt(&["prove", &folder.path("main.st")]).fails(2, &["properties.toml", "name its folder"]);
}

#[test]
fn a_command_is_seen_to_write_a_tag_under_any_spelling() {
    for (name, pressed) in
        [("Row[{x}].{y:2}", "Row[2].5"), ("Main.Rack[{x},{y}]", "Rack[2,3]"), ("%M{x}.{y}", "Go")]
    {
        let folder = logic(&format!(
            "VAR_GLOBAL Row : ARRAY[1..4] OF WORD; Rack : ARRAY[1..4, 1..4] OF BOOL;
                Go AT %MX1.1 : BOOL; Press : BOOL; END_VAR
            PROGRAM Main VAR_EXTERNAL Rack : ARRAY[1..4, 1..4] OF BOOL; END_VAR
            Press := {pressed}; END_PROGRAM"
        ));
        folder.write("plc.toml", "");
        let command = "[[command]]\nname = 'c'\nrequest = 'C{x:1}{y:1}'";
        folder.write("commands.toml", format!("{command}\nsteps = [{{ set = '{name}' }}]"));
        assert_eq!(replayed(&folder, "", &["--always", "NOT Press"]), "0,1", "{name}");
    }
}

#[test]
fn a_warm_start_covers_retained_memory_that_no_retain_tag_names() {
    let latch = |variables: &str, body: &str| {
        logic(&format!(
            "FUNCTION_BLOCK Latch {variables} {body} END_FUNCTION_BLOCK
            PROGRAM Main VAR_INPUT Start : BOOL; END_VAR VAR RETAIN L : Latch; END_VAR
            VAR Seen, Press : BOOL; END_VAR
            IF Start THEN Seen := TRUE; L(S := TRUE); ELSE L(); END_IF;
            Press := L.Q AND NOT Seen; END_PROGRAM"
        ))
    };
    let located = latch("VAR_INPUT S : BOOL; END_VAR VAR Q AT %MX0.0 : BOOL; END_VAR", "");
    let constant =
        latch("VAR_INPUT CONSTANT S : BOOL; END_VAR VAR_OUTPUT Q : BOOL; END_VAR", "Q := S;");
    let shadowed = logic(
        "TYPE S : STRUCT Armed : BOOL; END_STRUCT; END_TYPE VAR_GLOBAL RETAIN Belt : S; END_VAR
        PROGRAM Belt VAR_INPUT Start : BOOL; END_VAR VAR Armed, Press : BOOL; END_VAR
        IF Start THEN Armed := TRUE; Belt.Armed := TRUE; END_IF;
        Press := Belt.Armed AND NOT Armed; END_PROGRAM",
    );
    for (folder, code, words) in [
        (located, 1, "L.Q on"),
        (constant, 3, "needs a saved value in Main.L.S"),
        (shadowed, 3, "needs a saved value in Belt.Armed"),
    ] {
        says(&always(&folder, "NOT Press", &["--warm"]), code, &[words]);
        let cold = always(&folder, "NOT Press", &[]);
        assert!(cold.code == Some(0) && cold.stderr.contains("cold start"), "{cold:#?}");
    }
}

#[test]
fn a_free_tag_that_is_retained_has_any_value_before_the_first_scan() {
    let folder = logic(
        "VAR_GLOBAL RETAIN Sp : INT; END_VAR VAR_GLOBAL Press : BOOL; END_VAR
        PROGRAM Main Press := Sp > 100; END_PROGRAM",
    );
    folder.write("plc.toml", "[serve]\nSp = { point = 'holding:0', write = true }");
    let steady = ["--warm", "--assume", "Sp = PREV(Sp)", "--always", "NOT Press"];
    assert_eq!(replayed(&folder, "", &steady), "0,1");
    let falls = ["--warm", "--assume", "Sp = 7", "--always", "Sp >= PREV(Sp)"];
    says(&takt(&[&["prove", &folder.path("")], &falls[..]].concat()), 1, &["PREV(Sp) = 8, Sp = 7"]);
    assert_eq!(replayed(&folder, "", &falls), "0,7");
}

#[test]
fn a_restart_may_come_at_any_point_between_the_turns_of_a_slower_task() {
    let folder = logic(
        "VAR_GLOBAL Ran, Before, Twice : BOOL; Turns : SINT; END_VAR
        PROGRAM Slow Ran := TRUE; Turns := Turns + 1; END_PROGRAM
        PROGRAM Fast Twice := Ran AND Before; Before := Ran; Ran := FALSE; END_PROGRAM
        CONFIGURATION C
        TASK A(INTERVAL := T#100ms, PRIORITY := 1); TASK B(INTERVAL := T#10ms, PRIORITY := 0);
        PROGRAM S WITH A : Slow; PROGRAM F WITH B : Fast;
        END_CONFIGURATION",
    );
    let cold = always(&folder, "NOT Twice", &[]);
    assert!(cold.code == Some(0) && cold.stderr.contains("cold start"), "{cold:#?}");
    says(&always(&folder, "NOT Twice", &["--warm"]), 3, &["needs a restart between two turns"]);
    says(&always(&folder, "Turns < 3", &["--warm"]), 1, &["After scan 20 "]);
}

#[test]
fn a_model_without_free_inputs_is_warned_of() {
    let warning = "warning: the model has no free inputs";
    let closed = program("VAR Go, Motor : BOOL; END_VAR", "Motor := Go;");
    always(&closed, "NOT Motor", &[]).fails(0, &[warning]);
    takt(&["prove", &closed.path("main.st"), "--list-inputs"]).fails(0, &[warning]);
    let open = program("VAR_INPUT Go : BOOL; END_VAR VAR Motor : BOOL; END_VAR", "Motor := Go;");
    assert!(!always(&open, "Motor = Go", &[]).stderr.contains(warning));
}

#[test]
fn a_time_limit_that_ends_the_building_of_the_model_gives_no_verdict_and_no_export() {
    let folder = program("VAR_INPUT Go : BOOL; END_VAR VAR Motor : BOOL; END_VAR", "Motor := Go;");
    let run = always(&folder, "NOT Motor", &["--timeout", "1ns", "--aiger", &folder.path("m.aig")]);
    says(&run, 3, &["while the model was being built"]);
    run.fails(3, &["no model to write"]);
}

#[test]
fn an_input_that_has_to_be_nan_or_infinite_is_named() {
    let folder = program(
        "VAR_INPUT Temp : REAL; Wide : LREAL; END_VAR VAR Heater : BOOL; END_VAR",
        "Heater := NOT (Temp >= 100.0);",
    );
    let heats = "NOT Heater OR Temp < 100.0";
    says(&always(&folder, heats, &[]), 3, &["needs Temp to be NaN,"]);
    says(&always(&folder, heats, &["--assume", "Temp = Temp"]), 0, &["proved"]);
    let huge = "NOT (Wide > 1.7976931348623157E308)";
    says(&always(&folder, huge, &[]), 3, &["needs Wide to be infinite,"]);
    for ordinary in ["Temp < 3.0E38", "Temp = Temp AND Wide <> 5.0"] {
        says(&always(&folder, ordinary, &[]), 1, &["VIOLATED"]);
    }
}

#[test]
fn a_word_in_a_string_is_not_taken_for_a_tag() {
    let folder = program("VAR_INPUT Go, Idle : BOOL; END_VAR", "");
    let run = always(&folder, "NOT Go OR LEN('is Idle now') = 0", &[]);
    says(&run, 1, &["FALSE, with Go on\n"]);
}
