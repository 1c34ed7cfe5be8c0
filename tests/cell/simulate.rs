//! `takt cell simulate`, and the forms of its report.

use std::fs;

use crate::common::{Finished, Folder, takt};

/// A press whose command takes as long as the plant says.
pub(crate) fn press() -> Folder {
    let commands = r#"
        [[command]]
        name = "press"
        request = "PRESS"
        timeout = "1m"
        steps = [{ set = "Ram" }, { wait = "Down" }, { reset = "Ram" }, { wait = "NOT Down" }]
        reply = "=OK"
        error = "E1"
    "#;
    let cell = r#"
        cell = { start = "store" }
        places = { store = {}, press = {} }
        move = [{ from = ["store", "press"], to = ["store", "press"], steps = [] }]
        operations.pressing = { at = "press", steps = [{ send = "PRESS", ok = "=OK" }] }
        parts.pin = { routing = ["pressing"] }
    "#;
    let wiring = r#"
        format = 1
        [devices.press]
        driver = "modbus-tcp"
        address = "127.0.0.1:5021"
        inputs = { Down = "discrete:0" }
        outputs = { Ram = "coil:0" }
    "#;
    let plant = "VAR_GLOBAL Ram, Down : BOOL; Stroke : TIME := T#10s; END_VAR
        PROGRAM Press VAR Travel : TON; END_VAR
        Travel(IN := Ram, PT := Stroke); Down := Travel.Q; END_PROGRAM";
    let served =
        "format = 1\n[serve]\nDown = 'discrete:0'\nRam = { point = 'coil:0', write = true }";
    let logic = "VAR_GLOBAL Ram, Down, Lamp : BOOL; END_VAR PROGRAM Main Lamp := Ram; END_PROGRAM";
    Folder::with(&[
        ("plc.toml", wiring),
        ("main.st", logic),
        ("commands.toml", commands),
        ("cell.toml", cell),
        ("plant/plc.toml", served),
        ("plant/press.st", plant),
    ])
}

fn simulate(project: &Folder, args: &[&str]) -> Finished {
    takt(&[&["cell", "simulate", &project.path("")], args].concat())
}

/// A column of some CSV.
pub(crate) fn column(csv: &str, name: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let at = reader.headers().unwrap().iter().position(|it| it == name).unwrap();
    reader.records().map(|row| row.unwrap()[at].to_owned()).collect()
}

#[test]
fn an_order_takes_as_long_as_the_plant_does() {
    let project = press();
    for (stroke, seconds) in [("10s", 30.0), ("50s", 150.0)] {
        let set = format!("set plant.Stroke={stroke}");
        let run = simulate(&project, &[&set, "make pin 3", "--csv", "summary"]);
        let time: f64 = column(run.success(), "time")[0].parse().unwrap();
        assert!((seconds..seconds + 0.5).contains(&time), "{time}");
        assert_eq!(column(run.success(), "good"), ["3"]);
    }
}

#[test]
fn the_same_steps_give_the_same_report_on_either_engine() {
    let project = press();
    let steps = ["make pin 2", "wait 3s", "make pin priority 1", "--messages"];
    let native = simulate(&project, &steps);
    assert_eq!(native.success().matches("PRESS").count(), 3);
    assert_eq!(
        native.stdout,
        simulate(&project, &[&steps[..], &["--interpret"]].concat()).success()
    );
}

#[test]
fn a_reply_stays_text_in_the_csv_and_the_page_is_well_formed() {
    let project = press();
    let run =
        simulate(&project, &["make pin", "--csv", "messages", "--html", &project.path("r.html")]);
    assert_eq!(column(run.success(), "reply"), ["'=OK"]);
    let html = fs::read_to_string(project.path("r.html")).unwrap();
    let page = roxmltree::Document::parse(
        &html[html.find("<body>").unwrap()..html.find("</html>").unwrap()],
    );
    let page = page.unwrap();
    let bars = page.descendants().filter_map(|it| it.attribute("title"));
    assert_eq!(bars.filter(|it| it.starts_with("pressing\npin, bar code 1\n")).count(), 1);
}

#[test]
fn a_cell_that_stops_fails_with_the_reason_and_still_reports() {
    let run = simulate(&press(), &["set plant.Stroke=1h", "make pin", "--csv", "messages"]);
    run.fails(1, &["order 1: 0 of 1 pin", "PRESS", "Down"]);
    assert!(run.stdout.contains("failed: ") && run.stdout.contains("Down"), "{}", run.stdout);
}

#[test]
fn a_step_that_cannot_be_played_is_named() {
    let project = press();
    let cases: [(&[&str], i32, &str); 10] = [
        (&["make", "pin"], 2, "write it in quotes"),
        (&["make pen"], 1, "`make pen`, at 0:00.00"),
        (&["pause 7"], 1, "`pause 7`"),
        (&["set plant.Strok=1s"], 1, "Stroke"),
        (&["set Down=1"], 1, "the plant would overwrite `Down`"),
        (&["send PUSH"], 1, "the reply is `ERR"),
        (&["always NOT plant.Down", "make pin"], 1, "`NOT plant.Down` is false"),
        (&["wait until Lamp"], 1, "has stood still since 0:00.00"),
        (&["make pin 9", "--limit", "25s"], 1, "at 0:25.00"),
        (&["make pin", "--html", "/dev/null/r.html"], 1, "cannot write"),
    ];
    for (args, code, words) in cases {
        simulate(&project, args).fails(code, &[words]);
    }
}
