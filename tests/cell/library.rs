//! The block library: what its blocks do, and how a project takes them.

use std::fs;

use crate::common::{Folder, Process, Signal, eventually, takt};

const PRESS: &str = "PROGRAM Press
VAR_INPUT Out, Back : BOOL; END_VAR
VAR Clamp : Cylinder; END_VAR
RUNG Clamp(Extend := Out, Retract := Back)
END_PROGRAM";

fn press(settings: &str) -> Folder {
    Folder::with(&[("plc.toml", settings), ("press.ld", PRESS)])
}

#[test]
fn each_block_works_against_its_model_with_either_time_unit() {
    let read = |name| fs::read_to_string(format!("tests/library/{name}")).unwrap();
    for unit in ["ms", "s"] {
        let folder = Folder::with(&[
            ("plc.toml", &format!("{}scan.time_unit = '{unit}'", read("plc.toml"))),
            ("bench.st", &read("bench.st")),
            ("tests/blocks.toml", &read("tests/blocks.toml")),
        ]);
        takt(&["test", &folder.path("")]).success();
    }
}

#[test]
fn a_block_is_drawn_and_proved_like_the_projects_own_logic() {
    let folder = press("library = ['cylinder', 'Cylinder']");
    let project = folder.path("");
    assert!(takt(&["show", &project, "Cylinder"]).success().contains("Drive one way"));
    takt(&["prove", &project, "--always", "NOT (Clamp.DriveOut AND Clamp.DriveIn)"]).success();
    takt(&["prove", &project, "--always", "NOT Clamp.Fault"]).fails(1, &[]);
    takt(&["fmt", "--check", "library/axis.ld", "library/cylinder.ld", "library/handshake.ld"])
        .success();
}

#[test]
fn a_block_that_is_not_listed_leaves_its_name_free() {
    let folder = press("library = ['Cylinder']");
    folder.write("axis.st", "FUNCTION_BLOCK Axis END_FUNCTION_BLOCK");
    takt(&["check", &folder.path("")]).success();
    folder.write("plc.toml", "library = ['Cylinder', 'Axis']");
    takt(&["check", &folder.path("")]).fails(1, &["axis.st:1", "<library>/axis.ld"]);
}

#[test]
fn a_mistake_in_the_list_is_explained() {
    for (settings, words) in [
        ("", &["press.ld:3", "put `library = [\"Cylinder\"]` at the top"][..]),
        ("library = ['Cylindre']", &["plc.toml:1", "did you mean `Cylinder`"]),
        ("library = ['Cylinder', 'Oven']", &["no block `Oven`", "it has Axis, AxisModel"]),
        ("library = true", &["plc.toml:1", "needs a list"]),
        ("library = ['Cylinder']\nname = ", &["plc.toml:2", "has 1 error"]),
    ] {
        takt(&["check", &press(settings).path("")]).fails(1, words);
    }
}

#[test]
fn a_block_can_come_with_a_reload_and_is_in_the_recording_and_the_copy_that_safe_uses() {
    let device = "realtime.priority = 0\nscan.watchdog = '1m'\n[devices.io]\ndriver = 'modbus-tcp'";
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let settings = format!("{device}\naddress = '{address}'\ninputs = {{ Out = 'discrete:0' }}");
    let folder = Folder::with(&[
        ("press/plc.toml", &settings),
        ("press/press.ld", "PROGRAM Press VAR_INPUT Out : BOOL; END_VAR END_PROGRAM"),
    ]);
    let plc = Process::serve(&["run", &folder.path("press"), "--state", &folder.path("state")]);
    let http = plc.address("http").to_string();
    folder.write("press/plc.toml", format!("library = ['Cylinder']\n{settings}"));
    folder.write("press/press.ld", PRESS);
    takt(&["reload", "--http", &http]).success();
    takt(&["set", "--http", &http, "Back=1"]).success();
    assert_eq!(takt(&["get", "--http", &http, "Clamp.DriveIn"]).success(), "1\n");

    let recording = folder.path("press.takt");
    takt(&["record", "--http", &http, &recording]).success();
    takt(&["replay", &recording]).success();
    eventually("the copy to follow", || {
        fs::read_to_string(folder.path("state/running/press.ld")).ok().filter(|it| it == PRESS)
    });
    plc.stop(Signal::TERM);
    takt(&["check", &folder.path("state/running")]).success();
}
