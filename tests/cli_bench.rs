//! `takt bench`. No test here judges a time, only that the right thing was timed.

#![allow(clippy::unwrap_used)]

pub mod common;

use std::io::ErrorKind;
use std::net::TcpListener;

use common::{Folder, Process, command, takt};
use rustix::process::Signal;
use serde_json::{Map, Value};

fn program(body: &str) -> String {
    format!("PROGRAM Main VAR Count, Share : DINT; Motor : BOOL; END_VAR\n{body}\nEND_PROGRAM\n")
}

fn project(body: &str, settings: &str) -> Folder {
    let settings = format!("scan.watchdog = \"1m\"\nrealtime.priority = 0\n{settings}");
    Folder::with(&[("main.st", &program(body)), ("plc.toml", &settings)])
}

fn figures(arguments: &[&str]) -> Map<String, Value> {
    serde_json::from_str(takt(&[&["bench", "--json"], arguments].concat()).success()).unwrap()
}

#[test]
fn json_has_the_compile_time_and_the_scan_time() {
    let figures = figures(&["configs/cartrac"]);
    assert_eq!(Vec::from_iter(figures.keys()), ["compile_ms", "scan_ns"]);
    assert!(figures.values().all(|figure| figure.as_f64().unwrap() > 0.0));
}

#[test]
fn a_realtime_run_reports_lateness_and_touches_no_device_line_or_port_of_the_project() {
    let device = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = device.local_addr().unwrap();
    let settings = format!(
        "listen = {{ http = \"{address}\", modbus_rtu.address = \"/no/such/line\" }}\n\
         [devices.io]\ndriver = \"modbus-tcp\"\naddress = \"{address}\"\noutputs.Motor = \"coil:0\""
    );
    let folder = project("Motor := TRUE;", &settings);
    let figures =
        figures(&[&folder.path(""), "--realtime", "1s", "--period", "1ms", "--spin", "50us"]);
    let late = ["p50", "p99", "max"].map(|it| figures[&format!("late_{it}_ns")].as_u64().unwrap());
    assert!(late.is_sorted() && late[2] > 0 && figures["overruns"].is_u64(), "{figures:?}");
    assert_eq!(figures.len(), 6);
    device.set_nonblocking(true).unwrap();
    assert_eq!(device.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

#[test]
fn scans_longer_than_the_period_are_overruns_and_ctrl_c_reports_the_run_so_far() {
    let body = "FOR Count := 1 TO 500000 DO Share := (Share * 3 + Count) MOD 1009; END_FOR;\n\
                Motor := NOT Motor;";
    let folder = project(body, "log.tags = [\"Motor\"]");
    let arguments = ["bench", &folder.path(""), "--realtime", "1h", "--period", "20us"];
    let mut bench = Process::spawn(&mut command(&arguments));
    bench.wait_for("is ready");
    common::eventually("more scans", || {
        let log = bench.log();
        (log.split_once("is ready")?.1.matches("Motor").count() > 20).then_some(())
    });
    let finished = bench.stop(Signal::INT);
    let table = finished.success();
    assert!(table.contains("\nwhole scan ") && table.contains("\nlate start "), "{table}");
    assert!(table.contains(" at a period of 20µs") && !table.contains("\n0 overruns"), "{table}");
}

#[test]
fn logic_that_faults_or_never_ends_gets_no_figure() {
    for body in ["Share := 1 / Count;", "WHILE Count = 0 DO Motor := TRUE; END_WHILE;"] {
        let folder = Folder::with(&[("main.st", &program(body))]);
        let finished = takt(&["bench", &folder.path("main.st"), "--json"]);
        finished.fails(1, &["the logic faulted in scan 0"]);
        assert_eq!(finished.stdout, "");
    }
}

#[test]
fn times_that_cannot_work_are_refused_with_the_reason() {
    let folder = project("Motor := TRUE;", "");
    let bench = |flags: &[&str]| takt(&[&["bench", &folder.path("")], flags].concat());
    bench(&["--period", "1ms"]).fails(2, &["--realtime"]);
    bench(&["--realtime", "0s"]).fails(2, &["more than zero"]);
    bench(&["--realtime", "1s", "--period", "1us"]).fails(1, &["the period must be from"]);
    bench(&["--realtime", "1s", "--spin", "6ms"]).fails(1, &["at most half the period"]);
    bench(&["--realtime", "1ms", "--period", "1h"]).fails(1, &["no scan was due"]);
}
