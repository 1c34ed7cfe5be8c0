//! RETAIN, ids and the journal across crashes and bad disks, through the binary.
#![allow(clippy::unwrap_used)]

pub mod common;

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;

use common::{Folder, PATIENCE, Process, Signal, command, eventually, takt};
use rustix::process::{Pid, Resource, Rlimit, prlimit};

const LOGIC: &str = "
VAR_GLOBAL RETAIN Parts, Setpoint, Up, Down : DINT; Drive : BOOL; END_VAR
VAR_GLOBAL Go, Never, Count : BOOL; Scans : DINT; Divisor : DINT := 1; END_VAR
PROGRAM Main
    Scans := Scans + 1;
    IF Go THEN Parts := Parts + 1; END_IF;
    IF Count THEN Up := Up + 1; Down := Down - 1 / Divisor; END_IF;
END_PROGRAM";
const COMMANDS: &str = "command = [
    { name = 'make', request = 'M', steps = [{ pulse = 'Go' }], reply = 'M{Parts}', error = 'EM' },
    { name = 'drive', request = 'D', steps = [{ set = 'Drive' }, { wait = 'Never' }] },
    { name = 'query', request = 'Q', unit = 'other', steps = [{ pulse = 'Go' }] },
    { name = 'hang', request = 'H', steps = [{ pulse = 'Go' }, { wait = 'Never' }], error = 'EH' }]";
const PORTS: [&str; 6] = ["--commands", "0", "--modbus", "off", "--http", "0"];

fn cell() -> Folder {
    let settings = "realtime.priority = 0\nscan.watchdog = '1m'\nretain.interval = '1h'";
    let files = [("plc.toml", settings), ("main.st", LOGIC), ("commands.toml", COMMANDS)];
    let folder = Folder::with(&[]);
    files.iter().for_each(|(name, text)| drop(folder.write(&format!("cell/{name}"), text)));
    folder
}

fn run(cell: &Folder) -> Process {
    Process::serve(&["run", &cell.path("cell"), "--state", &cell.path("state")])
}

fn client(plc: &Process, args: &[&str]) -> String {
    takt(&[args, &["--http", &plc.address("http").to_string()]].concat()).success().trim().into()
}

fn number(plc: &Process, tag: &str) -> i64 {
    client(plc, &["get", tag]).parse().unwrap()
}

fn send(plc: &Process, line: &str) -> TcpStream {
    let mut stream = TcpStream::connect(plc.address("commands")).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    writeln!(stream, "{line}").unwrap();
    stream
}

fn reply(stream: &TcpStream) -> String {
    BufReader::new(stream).lines().next().unwrap().unwrap()
}

fn ask(plc: &Process, line: &str) -> String {
    reply(&send(plc, line))
}

fn scans_go_on(plc: &Process) {
    let scans = number(plc, "Scans");
    eventually("scans", || (number(plc, "Scans") > scans + 20).then_some(()));
}

#[test]
fn id_that_is_repeated_after_a_kill_gets_its_reply_and_moves_nothing() {
    let cell = cell();
    let plc = run(&cell);
    assert_eq!([ask(&plc, "@a M"), ask(&plc, "M")], ["@a M1", "M2"]);
    plc.stop(Signal::KILL);
    let plc = run(&cell);
    assert_eq!([ask(&plc, "@a M"), ask(&plc, "@b M")], ["@a M1", "@b M3"]);
}

#[test]
fn command_cut_short_by_a_kill_gets_its_failure_reply_and_its_unit_waits() {
    let cell = cell();
    let plc = run(&cell);
    let _waiting = send(&plc, "@a H");
    eventually("its first write", || (number(&plc, "Parts") == 1).then_some(()));
    plc.stop(Signal::KILL);
    let plc = run(&cell);
    let parts = number(&plc, "Parts");
    assert_eq!([ask(&plc, "@a H"), ask(&plc, "M")], ["@a EH", "EM"]);
    assert!(client(&plc, &["log", "--id", "a"]).contains("it may be partly done -> EH (tcp "));
    ask(&plc, "!reset");
    assert_eq!(ask(&plc, "M"), format!("M{}", parts + 1));
}

#[test]
fn setpoint_outlasts_a_kill_and_a_counter_a_clean_stop() {
    let cell = cell();
    let plc = run(&cell);
    client(&plc, &["set", "Count=1", "Setpoint=1145258561"]);
    let holds = |name| fs::read(cell.path(name)).unwrap().windows(4).any(|it| it == b"ABCD");
    eventually("the save", || (holds("state/retain.a") || holds("state/retain.b")).then_some(()));
    plc.stop(Signal::KILL);
    let plc = run(&cell);
    assert_eq!(number(&plc, "Setpoint"), 1_145_258_561);
    assert_eq!(number(&plc, "Up"), -number(&plc, "Down"));

    client(&plc, &["set", "Count=1"]);
    scans_go_on(&plc);
    let seen = number(&plc, "Up");
    plc.stop(Signal::TERM).success();
    assert!(number(&run(&cell), "Up") >= seen);
}

#[test]
fn half_of_a_scan_that_faults_is_not_kept() {
    let cell = cell();
    let mut plc = run(&cell);
    client(&plc, &["set", "Count=1"]);
    client(&plc, &["set", "Divisor=0"]);
    plc.wait_for("by zero");
    plc.stop(Signal::TERM);
    let plc = run(&cell);
    assert!(number(&plc, "Up") > 0);
    assert_eq!(number(&plc, "Up"), -number(&plc, "Down"));
}

#[test]
fn tag_that_a_reload_removes_is_reported_and_one_that_it_adds_is_saved() {
    let cell = cell();
    let mut plc = run(&cell);
    cell.write("cell/main.st", LOGIC.replace("Setpoint", "Target"));
    let trial = takt(&["reload", "--dry-run", "--http", &plc.address("http").to_string()]);
    assert!(trial.stderr.contains("Setpoint is no longer a RETAIN tag"), "{}", trial.stderr);
    client(&plc, &["reload"]);
    plc.wait_for("Setpoint is no longer a RETAIN tag. The old values are kept in `kept/retain-");
    client(&plc, &["set", "Target=5"]);
    assert_eq!(ask(&plc, "M"), "M1");
    plc.stop(Signal::KILL);
    assert_eq!(number(&run(&cell), "Target"), 5);
}

/// Opening a pipe that nobody reads blocks, as a write to a hung disk does.
#[test]
fn stalled_disk_holds_back_the_reply_but_not_the_scan() {
    let cell = cell();
    let mut plc = run(&cell);
    rustix::fs::mkfifoat(rustix::fs::CWD, cell.path("state/retain.new"), 0o600.into()).unwrap();
    let stream = send(&plc, "@a M");
    eventually("its write", || (number(&plc, "Parts") == 1).then_some(()));
    scans_go_on(&plc);
    let why = "the disk has not answered for 10s";
    assert_eq!(reply(&stream), format!("@a ERR it ran, but its result is not saved: {why}"));
    plc.wait_for("alarm state.disk");
    assert_eq!(ask(&plc, "M"), "EM");
    assert!(plc.stop(Signal::TERM).stderr.contains("are not saved"));
    fs::remove_file(cell.path("state/retain.new")).unwrap();
    assert_eq!(ask(&run(&cell), "@a M"), "@a EM");
}

/// Under a file size limit of zero every write fails, as on a full or read-only disk.
#[test]
fn disk_that_takes_no_writes_raises_an_alarm_and_refuses_commands_until_it_does() {
    let cell = cell();
    assert_eq!(ask(&run(&cell), "@a M"), "@a M1");
    let mut shell = std::process::Command::new("sh");
    shell.args([
        "-c",
        "trap '' XFSZ; ulimit -S -f 0; exec \"$@\"",
        "sh",
        env!("CARGO_BIN_EXE_takt"),
    ]);
    shell.args(["run", &cell.path("cell"), "--state", &cell.path("state")]).args(PORTS);
    let mut plc = Process::spawn(shell.stderr(std::process::Stdio::piped()));
    let pid = Pid::from_raw(plc.id() as i32);
    let limit = |current| prlimit(pid, Resource::Fsize, Rlimit { current, maximum: None }).unwrap();
    plc.wait_for(" is ready");
    plc.wait_for("alarm state.disk: nothing is saved");
    assert_eq!([ask(&plc, "@a M"), ask(&plc, "@b M")], ["@a M1", "@b EM"]);
    scans_go_on(&plc);
    assert!(client(&plc, &["alarms"]).contains("state.disk"));

    limit(None);
    plc.wait_for("alarm state.disk has cleared");
    assert_eq!([ask(&plc, "@b M"), ask(&plc, "@c M")], ["@b EM", "@c M2"]);
    assert!(client(&plc, &["log", "--kind", "alarm"]).contains("state.disk raised"));

    limit(Some(0));
    assert_eq!((ask(&plc, "M"), number(&plc, "Parts")), ("EM".into(), 2));
}

#[test]
fn no_good_copy_is_refused_until_a_cold_start() {
    let cell = cell();
    assert_eq!(ask(&run(&cell), "M"), "M1");
    cell.write("state/retain.a", "");
    cell.write("state/retain.b", "garbage");
    let (project, state) = (cell.path("cell"), cell.path("state"));
    let args = [&["run", &project, "--state", &state][..], &PORTS].concat();
    takt(&args).fails(1, &["no good copy", "`retain.b` fails its checksum", "--cold"]);
    assert_eq!(number(&Process::serve(&[&args[..], &["--cold"]].concat()), "Parts"), 0);
}

#[test]
fn project_has_a_lasting_folder_of_its_own_without_the_flag() {
    let (cell, twin) = (cell(), cell());
    let home =
        |args: &[&str]| Process::spawn(command(args).env("XDG_STATE_HOME", cell.path("home")));
    let start = |of: &Folder| {
        let mut plc = home(&[&["run", &of.path("cell")][..], &PORTS].concat());
        plc.wait_for(" is ready");
        plc
    };
    assert_eq!(ask(&start(&cell), "M"), "M1");
    assert_eq!(ask(&start(&cell), "M"), "M2");
    let other = start(&twin);
    assert_eq!(ask(&other, "M"), "M1");
    assert!(other.log().contains("if it has been moved"));
    assert!(home(&["log", &cell.path("cell")]).finish().success().contains("-> M2"));

    std::fs::rename(cell.path("cell"), cell.path("renamed")).unwrap();
    let mut renamed = home(&[&["run", &cell.path("renamed")][..], &PORTS].concat());
    assert!(renamed.wait_for("if it has been moved or renamed").contains("/takt/cell-"));
}

/// Written by the first release. Every later one must open it.
#[test]
fn sample_of_format_1_gives_its_values_ids_and_entries() {
    let cell = cell();
    for name in ["retain.a", "retain.b", "journal.db"] {
        let sample = format!("{}/tests/formats/state-1/{name}", env!("CARGO_MANIFEST_DIR"));
        cell.write(&format!("state/{name}"), fs::read(sample).unwrap());
    }
    let plc = run(&cell);
    assert_eq!(number(&plc, "Setpoint"), -42);
    assert_eq!([ask(&plc, "@a M"), ask(&plc, "@b H"), ask(&plc, "M")], ["@a M1", "@b EH", "EM"]);
    assert!(client(&plc, &["log", "--id", "a"]).ends_with("command @a M: make done -> M1"));
}

#[test]
fn a_retained_coil_does_not_outlast_the_command_that_held_it() {
    for signal in [Signal::KILL, Signal::TERM] {
        let cell = cell();
        let plc = run(&cell);
        let _waiting = send(&plc, "D");
        eventually("the coil is set", || (number(&plc, "Drive") == 1).then_some(()));
        // The reply to another command shows that RETAIN is on disk, with the coil on.
        assert_eq!(ask(&plc, "Q"), "OK");
        plc.stop(signal);
        let plc = run(&cell);
        assert_eq!([number(&plc, "Drive"), number(&plc, "Parts")], [0, 1]);
        assert!(client(&plc, &["status"]).contains("default is interrupted"));
        client(&plc, &["set", "Drive=1"]);
        plc.stop(Signal::TERM);
        assert_eq!(number(&run(&cell), "Drive"), 1);
    }
}

#[test]
fn a_cold_start_on_a_used_folder_raises_no_alarm() {
    let cell = cell();
    let plc = run(&cell);
    assert_eq!(ask(&plc, "M"), "M1");
    plc.stop(Signal::TERM);
    let plc =
        Process::serve(&["run", &cell.path("cell"), "--state", &cell.path("state"), "--cold"]);
    assert_eq!(ask(&plc, "M"), "M1");
    assert!(!plc.log().contains("fell back"), "{}", plc.log());
}

#[test]
fn a_reload_names_a_retained_value_that_it_loses_even_if_that_was_never_saved() {
    let cell = cell();
    let plc = run(&cell);
    cell.write("cell/main.st", LOGIC.replace("Parts, Setpoint,", "Setpoint : INT; Parts,"));
    client(&plc, &["set", "Setpoint=200000"]);
    client(&plc, &["reload"]);
    eventually("the journal has it", || {
        client(&plc, &["log"]).contains("saved value 200000").then_some(())
    });
}
