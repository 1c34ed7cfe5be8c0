//! Operates a running PLC from the command line, and watches what reaches its device.
#![allow(clippy::unwrap_used)]

pub mod common;
#[path = "common/drive.rs"]
mod drive;

use common::{Finished, Folder, Process, Signal, takt};
use drive::{Drive, RUNNING, SAFE};

struct Plc {
    process: Process,
    state: Folder,
}

impl Plc {
    fn run(args: &[&str]) -> Self {
        let state = Folder::with(&[]);
        let process = Process::serve(&[&["run", "--state", &state.path("")], args].concat());
        Self { process, state }
    }

    fn driving(drive: &Drive) -> Self {
        let plc = Self::run(&[drive.project()]);
        drive.wait_for(RUNNING);
        plc
    }

    /// Gives the client every flag that `run` takes.
    fn takt(&self, args: &[&str]) -> Finished {
        let mut command = common::command(args);
        for listener in ["commands", "modbus", "http"] {
            command.args([format!("--{listener}"), self.process.address(listener).to_string()]);
        }
        // A proxy must not be asked for a PLC. This one would not understand.
        command.env("ALL_PROXY", format!("http://{}", self.process.address("modbus")));
        Process::spawn(command.args(["--state", &self.state.path("")])).finish()
    }

    #[track_caller]
    fn ok(&self, args: &[&str]) -> String {
        self.takt(args).success().to_owned()
    }
}

const PATIENT: &str = "watchdog = '1m'";

#[test]
fn stop_and_sigterm_put_safe_values_on_the_wire_and_start_runs_again() {
    let drive = Drive::new(PATIENT);
    let plc = Plc::driving(&drive);
    assert_eq!(plc.ok(&["stop"]), "stop\n");
    drive.wait_for(SAFE);
    assert!(plc.ok(&["status"]).contains("mode      stop\n"));
    assert_eq!(plc.ok(&["start"]), "run\n");
    drive.wait_for(RUNNING);
    plc.process.stop(Signal::TERM).success();
    assert_eq!(drive.history(), [[0, 0], RUNNING, SAFE, RUNNING, SAFE]);
}

#[test]
fn started_in_stop_it_energises_nothing_whatever_is_set_or_forced() {
    let drive = Drive::new(PATIENT);
    let plc = Plc::run(&[drive.project(), "--stopped"]);
    plc.ok(&["set", "Speed=5"]);
    plc.ok(&["force", "Brake=0"]);
    assert_eq!(plc.ok(&["get", "Speed", "Brake"]), "0\n9\n");
    plc.process.stop(Signal::TERM).success();
    assert_eq!(drive.history(), [[0, 0], SAFE]);
}

#[test]
fn a_fault_names_its_rung_goes_safe_over_a_force_and_yields_to_start() {
    let drive = Drive::new(PATIENT);
    let mut plc = Plc::driving(&drive);
    plc.ok(&["force", "Speed=7"]);
    drive.wait_for([7, 0]);
    plc.ok(&["set", "Divisor=0"]);
    drive.wait_for(SAFE);
    let status = plc.ok(&["status"]);
    assert!(status.contains("fault: division by zero at main.ld:4") && status.contains("rung 1"));
    plc.process.wait_for("fault: division by zero");
    assert!(plc.ok(&["stop"]).starts_with("fault: division by zero"));

    plc.ok(&["force", "Divisor=0"]);
    plc.takt(&["start"]).fails(1, &["in fault again: division by zero"]);
    plc.ok(&["unforce", "--all"]);
    plc.ok(&["start"]);
    drive.wait_for(RUNNING);
    assert_eq!(drive.history(), [[0, 0], RUNNING, [7, 0], SAFE, RUNNING]);
}

#[test]
fn the_watchdog_catches_an_endless_loop_again_after_a_start() {
    let drive = Drive::new("watchdog = '1s'");
    let plc = Plc::driving(&drive);
    for _ in 0..2 {
        plc.ok(&["set", "Hang=1"]);
        drive.wait_for(SAFE);
        assert!(plc.ok(&["status"]).contains("a loop outlasted the watchdog at main.ld:6"));
        plc.ok(&["start"]);
        drive.wait_for(RUNNING);
    }
}

#[test]
fn a_forced_output_beats_the_logic_and_shows_in_the_status_the_log_and_the_journal() {
    let drive = Drive::new(PATIENT);
    let mut plc = Plc::driving(&drive);
    plc.takt(&["force", "brake=1"]).fails(0, &["1 tag FORCED"]);
    drive.wait_for([40, 1]);
    assert!(plc.ok(&["status"]).contains("mode      run\nFORCED    Brake = 1\n"));
    assert!(plc.process.wait_for("FORCED Brake = 1, by http 127.0.0.1:").contains("1 tag(s) now"));
    plc.takt(&["set", "Brake=2"]).fails(0, &["Brake is FORCED, and reads 1"]);
    plc.takt(&["unforce", "Brake.0"]).fails(1, &["overlaps the force on `Brake`"]);
    plc.ok(&["unforce", "BRAKE"]);
    drive.wait_for(RUNNING);
    assert!(!plc.ok(&["status"]).contains("FORCED"));
    plc.ok(&["stop"]);
    plc.process.stop(Signal::TERM).success();
    assert_eq!(drive.history(), [[0, 0], RUNNING, [40, 1], RUNNING, SAFE]);

    let journal = takt(&["log", "--state", &plc.state.path("")]);
    for entry in ["FORCED Brake = 1", "set Brake = 2", "unforced Brake", "stop requested"] {
        assert!(journal.success().contains(entry), "no `{entry}` in {journal:#?}");
    }
}

#[test]
fn safe_writes_what_a_killed_plc_could_not_and_fails_without_the_device() {
    let drive = Drive::new(PATIENT);
    Plc::driving(&drive).process.stop(Signal::KILL);
    assert_eq!(drive.history().last(), Some(&RUNNING));
    assert_eq!(takt(&["safe", drive.project()]).success(), "drive: safe\n");
    assert_eq!(drive.history().last(), Some(&SAFE));

    let read = |name| std::fs::read_to_string(format!("{}/{name}", drive.project())).unwrap();
    let copy = Folder::with(&[("plc.toml", &read("plc.toml")), ("main.ld", &read("main.ld"))]);
    drop(drive);
    takt(&["safe", &copy.path("")]).fails(1, &["drive may not have its safe values"]);
    copy.write("main.ld", "PROGRAM");
    takt(&["safe", &copy.path("")]).fails(1, &["no output was written"]);
}

#[test]
fn safe_goes_by_the_project_that_ran_and_not_by_an_edit_left_in_its_folder() {
    let drive = Drive::new(PATIENT);
    let plc = Plc::driving(&drive);
    let (logic, copy) = (format!("{}/main.ld", drive.project()), plc.state.path("running/main.ld"));
    let first =
        common::eventually("the start makes a copy", || std::fs::read_to_string(&copy).ok());
    let edited = first + "\n// edited";
    std::fs::write(&logic, &edited).unwrap();
    plc.ok(&["reload"]);
    common::eventually("the copy follows", || {
        std::fs::read_to_string(&copy).ok().filter(|it| *it == edited)
    });
    std::fs::write(&logic, "PROGRAM").unwrap();
    plc.process.stop(Signal::KILL);
    assert_eq!(drive.history().last(), Some(&RUNNING));
    let as_for_run = ["--commands", "0", "--modbus", "off", "--http", "127.0.0.1:0", "--state"];
    takt(&[&["safe", drive.project()], &as_for_run[..], &[&plc.state.path("")]].concat()).success();
    assert_eq!(drive.history().last(), Some(&SAFE));
}

#[test]
fn safe_finds_the_default_state_folder_and_warns_of_one_that_nothing_ran_in() {
    let (drive, home) = (Drive::new(PATIENT), Folder::with(&[]));
    let start =
        |args: &[&str]| Process::spawn(common::command(args).env("XDG_STATE_HOME", home.path("")));
    let warned = start(&["safe", drive.project(), "--state", &home.path("typo")]).finish();
    assert!(warned.stderr.contains("no project has run with the state folder"));
    let plc =
        start(&["run", drive.project(), "--commands", "off", "--modbus", "off", "--http", "off"]);
    drive.wait_for(RUNNING);
    common::eventually("the start makes a copy", || {
        let mut folders = std::fs::read_dir(home.path("takt")).ok()?.flatten();
        folders.find(|it| it.path().join("running").exists())
    });
    plc.stop(Signal::KILL);
    std::fs::write(format!("{}/plc.toml", drive.project()), "").unwrap();
    assert_eq!(start(&["safe", drive.project()]).finish().success(), "drive: safe\n");
    assert_eq!(drive.history().last(), Some(&SAFE));
}

const TAGS: &str = "
TYPE Colour : (Red, Green); END_TYPE
VAR_GLOBAL
    On, Torn : BOOL; A, B : DINT; Up, Down : LINT; Huge : ULINT; Level : REAL; Dwell : TIME;
    Note : STRING[8]; Lamp : Colour; Rack : ARRAY[1..2, 1..2] OF INT;
END_VAR
VAR_GLOBAL CONSTANT Limit : INT := 3; END_VAR
PROGRAM Main Torn := Torn OR A <> B; Up := Up + 1; Down := -Up; END_PROGRAM";

fn tags() -> (Folder, Plc) {
    let settings = "scan = { period = '1ms', watchdog = '1m' }\nrealtime.priority = 0";
    let folder = Folder::with(&[("plc.toml", settings), ("main.st", TAGS)]);
    let plc = Plc::run(&[&folder.path("")]);
    (folder, plc)
}

#[test]
fn get_prints_what_set_takes_for_every_kind_of_tag() {
    let (_folder, plc) = tags();
    let values = [
        ("On", "1"),
        ("Huge", "18446744073709551615"),
        ("Level", "-0.1"),
        ("Dwell", "T#2s"),
        ("Note", "'a=$0A&$'é'"),
        ("Lamp", "Green"),
        ("Rack[2,1]", "-7"),
    ];
    let assignments = values.map(|(name, value)| format!("{name}={value}"));
    let assignments = assignments.each_ref().map(String::as_str);
    assert_eq!(plc.ok(&[&["set"], &assignments[..]].concat()), "");
    let got = plc.ok(&[&["get"], &values.map(|it| it.0)[..]].concat());
    assert_eq!(got.lines().collect::<Vec<_>>(), values.map(|it| it.1));
}

#[test]
fn a_set_lands_in_one_scan_and_a_get_comes_from_one() {
    let (_folder, plc) = tags();
    for n in 1..=10 {
        plc.ok(&["set", &format!("A={n}"), &format!("B={n}")]);
        let got = plc.ok(&["get", "Up", "a", "Torn", "Down"]);
        let got: Vec<i64> = got.lines().map(|line| line.parse().unwrap()).collect();
        assert_eq!(got, [got[0], n, 0, -got[0]]);
    }
}

#[test]
fn one_bad_assignment_is_named_and_keeps_all_from_landing() {
    let (_folder, plc) = tags();
    for verb in ["set", "force"] {
        for (bad, why) in [
            ("Levle=1", "did you mean `Level`"),
            ("On=2", "On: "),
            ("Rack[1,1]=40000", "Rack[1,1]: "),
            ("Note='too long for it'", "Note: "),
            ("Limit=4", "`Limit` is a constant"),
            ("A=2", "`A` is given twice"),
            ("a=2", "`A` is given twice"),
            ("A.3=1", "is part of `A`"),
        ] {
            plc.takt(&[verb, "A=1", bad]).fails(1, &[why]);
        }
        plc.takt(&[verb, "A"]).fails(2, &["Motor=1"]);
    }
    assert_eq!(plc.ok(&["get", "A"]), "0\n");
    let partly = plc.takt(&["get", "A", "Nope"]);
    partly.fails(1, &["Nope"]);
    assert_eq!(partly.stdout, "");
    plc.takt(&["get", "--plant", "A"]).fails(1, &["no plant is being simulated"]);
    plc.takt(&["unforce"]).fails(2, &["TAG"]);
}

#[test]
fn the_plants_tags_are_reached_with_a_flag() {
    let folder = Folder::with(&[
        ("plc.toml", "scan.watchdog = '1m'\nrealtime.priority = 0"),
        ("main.st", "VAR_GLOBAL Load : INT := 1; END_VAR PROGRAM Main END_PROGRAM"),
        ("plant/plc.toml", "scan.watchdog = '1m'"),
        ("plant/belt.st", "VAR_GLOBAL Load : INT := 2; END_VAR PROGRAM Belt END_PROGRAM"),
    ]);
    let plc = Plc::run(&[&folder.path(""), "--sim"]);
    plc.ok(&["set", "--plant", "Load=3"]);
    assert_eq!([plc.ok(&["get", "Load"]), plc.ok(&["get", "--plant", "Load"])], ["1\n", "3\n"]);
}
