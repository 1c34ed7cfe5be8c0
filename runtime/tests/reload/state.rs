//! What outlasts a reload beside the tags: forces, faults, alarms, the recorder and RETAIN.

use std::fs;

use serde_json::json;
use takt_ladder::Engine;
use takt_runtime::{Plc, Project, Recording};

use crate::rig::{Rig, shifted};
use crate::support::{http, options, post, status, until};

const LOGIC: &str = "VAR_GLOBAL Motor, Jam : BOOL; Share : INT; Divisor : INT := 1; Scans : DINT; END_VAR
VAR_GLOBAL RETAIN Stock : INT; END_VAR
PROGRAM Main RUNG \"Count\" (Scans := Scans + 1) (R Motor) RUNG \"Divide\" (Share := 10 / Divisor) END_PROGRAM";

fn with_state(settings: &str) -> (tempfile::TempDir, Rig) {
    let (state, mut options) = (tempfile::tempdir().unwrap(), options());
    options.state = Some(state.path().into());
    (state, Rig::with(settings, LOGIC, options))
}

#[test]
fn a_force_moves_with_its_tag_and_a_reload_that_would_end_it_is_refused() {
    let rig = Rig::new("", LOGIC);
    rig.post("/api/forces", r#"{"Motor": true}"#);
    rig.reload("", &shifted(9, LOGIC)).unwrap();
    assert_eq!([rig.get("Motor"), rig.get("Spare[0]")], [json!(true), json!(0)]);
    let why = rig.reload("", &LOGIC.replace("Motor", "Drive")).unwrap_err();
    assert!(why.starts_with("the force Motor = 1 must be released first"), "{why}");
    assert_eq!(post(&rig.plc, "/api/reload", r#"{"dry_run": true}"#).0, 409);
    assert_eq!(rig.get("Motor"), true);
}

#[test]
fn a_fault_keeps_its_cause_through_a_reload_until_the_mended_program_is_started() {
    let rig = Rig::new("", LOGIC);
    rig.post("/api/tags", r#"{"Divisor": 0}"#);
    let cause = rig.plc.fault().unwrap();
    assert!(cause.contains("Divide"), "{cause}");
    for title in ["Other", "Third"] {
        rig.reload("", &shifted(9, &LOGIC.replace("Divide", title))).unwrap();
        assert_eq!(
            (rig.plc.fault().unwrap(), &status(&rig.plc)["fault"]),
            (cause.clone(), &json!(cause))
        );
    }
    rig.post("/api/start", "");
    assert_eq!(rig.plc.fault(), None);
    rig.post("/api/tags", r#"{"Divisor": 0}"#);
    assert!(rig.plc.fault().unwrap().contains("Third"));
}

#[test]
fn values_that_no_longer_fit_are_named_beforehand_and_afterwards() {
    let rig = Rig::new("", LOGIC);
    rig.post("/api/tags", r#"{"Stock": 300}"#);
    rig.edit("", &LOGIC.replace("Stock : INT", "Stock : SINT := 4"));
    for body in [r#"{"dry_run": true}"#, ""] {
        let warnings = rig.post("/api/reload", body)["warnings"].to_string();
        assert!(
            warnings.contains("Stock does not fit SINT, so it takes its initial"),
            "{warnings}"
        );
    }
    assert_eq!(rig.get("Stock"), 4);
}

#[test]
fn an_alarm_stays_latched_and_follows_its_tag() {
    let alarm = "[alarms.Jam]\ncondition = 'Jam'\ntext = 'The belt is jammed'";
    let rig = Rig::new(alarm, LOGIC);
    let active = || http(&rig.plc, "localhost", "/api/alarms").1[0]["active"].take();
    rig.post("/api/tags", r#"{"Jam": true}"#);
    until("it is raised", || active() == true);
    rig.reload(alarm, &shifted(9, LOGIC)).unwrap();
    assert_eq!(active(), true);
    rig.post("/api/tags", r#"{"Jam": false}"#);
    until("it has cleared, and is still on show", || active() == false);
}

#[test]
fn a_recording_replays_every_scan_across_reloads() {
    let (_state, rig) = with_state("");
    (1..=3).for_each(|n| drop(rig.reload("", &shifted(8 * n, LOGIC)).unwrap()));
    let saved = rig.post("/api/recording", "");
    let recording = Recording::decode(&fs::read(saved["path"].as_str().unwrap()).unwrap()).unwrap();
    let programs: Vec<_> = recording.programs().collect();
    let (mut replay, mut scans, mut last) = (recording.replay(Engine::Interpreter), 0, 0);
    while let Some(scan) = replay.advance().unwrap() {
        (scans, last) = (scans + 1, scan.program());
        let counted = programs[last].tag("Scans").unwrap().read(scan.memory());
        assert_eq!(counted.to_string(), scans.to_string());
    }
    assert_eq!(last, 3);
}

#[test]
fn retained_tags_are_saved_by_the_new_program() {
    let (state, rig) = with_state("");
    rig.post("/api/tags", r#"{"Stock": 7}"#);
    rig.reload("", &shifted(9, &LOGIC.replace("Stock : INT;", "Added, Stock : INT;"))).unwrap();
    rig.post("/api/tags", r#"{"Added": 8}"#);
    rig.plc.stop();
    let mut options = options();
    options.state = Some(state.path().into());
    let plc = Plc::start(&Project::load(rig.folder.path()).project.unwrap(), &options).unwrap();
    let get = |tag| http(&plc, "localhost", &format!("/api/tags/{tag}")).1["value"].take();
    assert_eq!([get("Stock"), get("Added")], [7, 8]);
}
