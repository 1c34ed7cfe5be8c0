//! Unit control through the command line and the API, and across restarts.

pub mod common;

use common::{Finished, Folder, Process, Signal, takt};

fn unit(plc: &Process, args: &[&str]) -> Finished {
    takt(&[&["unit", "--http", &plc.address("http").to_string()], args].concat())
}

#[test]
fn holds_and_aborts_are_journalled_and_outlast_a_restart() {
    let state = Folder::with(&[]);
    let state = state.path("");
    let start = || Process::serve(&["run", "configs/cartrac", "--sim", "--state", &state]);

    let plc = start();
    assert_eq!(unit(&plc, &["hold", "Track"]).success(), "track  held\n");
    assert_eq!(unit(&plc, &["abort", "asrs"]).success(), "asrs  aborted\n");
    assert_eq!(plc.send(&["P1001", "A1001"]).success(), "EP\nF1001\n");
    unit(&plc, &["abort", "crane"]).fails(1, &["no unit is named `crane`", "asrs, stock, track"]);
    unit(&plc, &["state", "crane"]).fails(1, &["no unit is named `crane`"]);
    unit(&plc, &["abort", ""]).fails(2, &[]);
    plc.stop(Signal::KILL);

    let plc = start();
    assert_eq!(unit(&plc, &[]).success(), "asrs   aborted\nstock  idle\ntrack  held\n");
    assert_eq!(unit(&plc, &["reset"]).success(), "asrs   idle\nstock  idle\ntrack  held\n");
    assert_eq!(plc.send(&["!resume track", "S1T"]).success(), "OK track=idle\nM1\n");
    plc.stop(Signal::TERM).success();

    let log = takt(&["log", "--state", &state]);
    for request in ["!hold track", "!abort asrs", "!reset", "!resume track", "http 127.0.0.1"] {
        assert!(log.success().contains(request), "{request}: {}", log.stdout);
    }
}

#[test]
fn a_project_without_units_says_so() {
    let folder = Folder::with(&[("plc.toml", ""), ("main.st", "PROGRAM Main END_PROGRAM")]);
    let plc = Process::serve(&["run", &folder.path("")]);
    for action in ["state", "hold"] {
        unit(&plc, &[action, "crane"]).fails(1, &["this project has no units"]);
    }
}
