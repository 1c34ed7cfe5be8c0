//! `takt run`, `demo` and `send`: a live PLC and its command port.
#![allow(clippy::unwrap_used)]

pub mod common;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::thread;

use common::{Folder, PATIENCE, Process, Signal, command, takt};

const LOGIC: &str = "VAR_GLOBAL Go, Done : BOOL; Divisor : INT := 1; Share : INT; END_VAR
PROGRAM Main RUNG (Share := 100 / Divisor) END_PROGRAM";

const COMMANDS: &str = "command = [
  { name = 'share', request = 'D{n}', steps = [{ write = { Divisor = 'n' } }], reply = '{Share}' },
  { name = 'try', request = 'TRY', error = 'ET', steps = [{ set = 'Go' }, { wait = 'Done', timeout = '50ms' }] },
  { name = 'hang', request = 'HANG', error = 'EH', timeout = '1h', steps = [{ wait = 'Done' }] },
]";

fn project() -> Folder {
    Folder::with(&[("plc.toml", "format = 1"), ("main.ld", LOGIC), ("commands.toml", COMMANDS)])
}

fn connect(address: SocketAddr) -> TcpStream {
    let socket = TcpStream::connect(address).unwrap();
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    socket
}

#[test]
fn the_starter_project_feeds_parts_on_its_plant() {
    let folder = Folder::with(&[]);
    takt(&["new", &folder.path("belt")]).success();
    let plc = Process::serve(&["run", &folder.path("belt"), "--sim", "--speed", "20"]);
    assert_eq!(plc.send(&["FEED", "RESET", "FEED"]).success(), "PARTS 1\nOK\nPARTS 2\n");
    assert_eq!(plc.stop(Signal::INT).success(), "");
}

#[test]
fn the_demo_plays_its_job_before_a_line_that_was_sent_at_once() {
    let mut demo = Process::serve(&["demo", "--speed", "20"]);
    let line = "P1001 TAC S13 S1T TCA SF2001300011 U30001";
    let sent = demo.send(&line.split(' ').collect::<Vec<_>>());
    assert_eq!(sent.success(), "R00000\nTC\nM1\nM1\nTC\nS2001\nC30001\n");
    let address = demo.address("commands");
    assert_eq!(
        demo.wait_for("takt send --commands").trim(),
        format!("takt send --commands {address} {line}")
    );
    let run = demo.stop(Signal::INT);
    assert!(run.success().contains("TAC -> TC") && !run.stderr.contains("failed"), "{run:#?}");
}

#[test]
fn an_idle_demo_moves_nothing_and_a_busy_one_stops_when_told() {
    let mut idle = Process::serve(&["demo", "cartrac", "--idle"]);
    idle.wait_for("takt send --commands");
    assert!(!idle.stop(Signal::TERM).success().contains("->"));
    let mut busy = Process::serve(&["demo", "--speed", "0.5"]);
    busy.wait_for("P1002: ");
    assert!(!busy.stop(Signal::TERM).success().contains("-> E"));
}

#[test]
fn send_goes_on_after_an_unknown_or_over_long_message_and_exits_1() {
    let folder = project();
    let plc = Process::serve(&["run", &folder.path(""), "--interpret"]);
    let sent = plc.send(&["@a WHAT", &"D".repeat(5000), "D4"]);
    sent.fails(1, &["ERR to 2 messages"]);
    assert_eq!(
        sent.stdout,
        "@a ERR unknown command `WHAT`; expected D{n}, TRY, HANG\n\
         ERR the line is too long: the limit is 1024 bytes\n25\n"
    );
}

#[test]
fn the_log_gives_a_failed_commands_step_condition_and_coils() {
    let folder = project();
    let mut plc = Process::serve(&["run", &folder.path("")]);
    assert_eq!(plc.send(&["TRY"]).success(), "ET\n");
    let line = plc.wait_for("failed with ET");
    assert!(line.contains("step 2 ("), "{line}");
    assert!(line.ends_with("`Done` stayed false for 50ms [set Go; reset Go on failure]"), "{line}");
}

#[test]
fn a_faulted_plc_still_answers_and_says_why() {
    let folder = project();
    let plc = Process::serve(&["run", &folder.path("")]);
    let sent = plc.send(&["D0", "D1"]);
    assert_eq!(sent.stdout.matches("faulted: division by zero").count(), 2, "{sent:#?}");
}

#[test]
fn a_stop_signal_answers_the_command_in_flight_and_exits_0() {
    let folder = project();
    for signal in [Signal::INT, Signal::TERM] {
        let mut plc = Process::serve(&["run", &folder.path("")]);
        let address = plc.address("commands").to_string();
        let sender = Process::spawn(&mut command(&["send", "--commands", &address, "HANG"]));
        plc.wait_for("hang started");
        plc.stop(signal).success();
        assert_eq!(sender.finish().success(), "EH\n");
    }
}

#[test]
fn a_log_that_nobody_reads_stalls_neither_commands_nor_the_stop() {
    const LINES: usize = 15_000;
    let folder = project();
    let (log, pipe) = std::io::pipe().unwrap();
    let args = ["run", &folder.path(""), "--commands", "127.0.0.1:0", "--modbus=off", "--http=off"];
    let plc = Process::spawn(command(&args).stdout(pipe.try_clone().unwrap()).stderr(pipe));
    let mut log = BufReader::new(log).lines().map(Result::unwrap);
    let address = log.find_map(|line| line.split_once("commands on ")?.1.parse().ok()).unwrap();
    let socket = connect(address);
    let mut replies = String::new();
    thread::scope(|scope| {
        scope.spawn(|| {
            (&socket).write_all(("?\n".repeat(LINES) + "D5\n").as_bytes()).unwrap();
            socket.shutdown(Shutdown::Write).unwrap();
        });
        (&socket).read_to_string(&mut replies).unwrap();
    });
    assert_eq!((replies.lines().count(), replies.lines().last()), (LINES + 1, Some("20")));
    plc.stop(Signal::TERM).success();
}

#[test]
fn a_port_in_use_is_named_with_its_flag() {
    let folder = project();
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap().to_string();
    let flags = ["--commands", "--modbus", "--http"];
    for busy in flags {
        let mut run = command(&["run", &folder.path("")]);
        for flag in flags {
            run.args([flag, if flag == busy { &address } else { "127.0.0.1:0" }]);
        }
        Process::spawn(&mut run).finish().fails(1, &[&address, "in use", busy]);
    }
}

#[test]
fn send_says_when_no_plc_listens_and_when_one_goes_away() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    // A connection's own port is kept from other tests, and nothing listens on it.
    let held = connect(listener.local_addr().unwrap());
    let silent = held.local_addr().unwrap().to_string();
    takt(&["send", "--commands", &silent, "D1"]).fails(1, &["no PLC is listening", &silent]);

    let folder = project();
    let mut plc = Process::serve(&["run", &folder.path("")]);
    let http = plc.address("http").to_string();
    takt(&["send", "--commands", &http, "D1"]).fails(1, &["an HTTP port", "it has not run"]);
    let address = plc.address("commands").to_string();
    let sender = Process::spawn(&mut command(&["send", "--commands", &address, "HANG", "D1"]));
    plc.wait_for("hang started");
    plc.stop(Signal::KILL);
    sender.finish().fails(1, &["no reply to `HANG`"]);
}

#[test]
fn sim_without_a_plant_says_what_is_missing() {
    let folder = project();
    let args = ["run", &folder.path(""), "--sim", "--commands=off", "--modbus=off", "--http=off"];
    takt(&args).fails(1, &["plant"]);
}
