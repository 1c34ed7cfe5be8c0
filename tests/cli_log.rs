//! `takt log`.
#![allow(clippy::unwrap_used)]

pub mod common;

use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};

use common::{Folder, Process, Signal, takt};

/// A folder whose `state` has seen `requests`.
fn journal(requests: &str) -> Folder {
    let logic = "VAR_GLOBAL Go, On : BOOL; END_VAR PROGRAM Main On := Go; END_PROGRAM";
    let commands = "command = [{ name = 'go', request = 'G', steps = [{ pulse = 'Go' }] }]";
    let folder = Folder::with(&[("plc.toml", ""), ("main.st", logic), ("commands.toml", commands)]);
    let plc = Process::serve(&["run", &folder.path(""), "--state", &folder.path("state")]);
    let mut stream = TcpStream::connect(plc.address("commands")).unwrap();
    stream.write_all(requests.as_bytes()).unwrap();
    stream.shutdown(Shutdown::Write).unwrap();
    stream.read_to_end(&mut Vec::new()).unwrap();
    plc.stop(Signal::TERM).success();
    folder
}

fn log(folder: &Folder, flags: &[&str]) -> common::Finished {
    takt(&[&["log", "--state", &folder.path("state")], flags].concat())
}

#[test]
fn filters_combine() {
    let folder = journal("@a G\n@b G\n");
    let lines = |flags: &[&str]| -> Vec<String> {
        let portless = |line: &str| line[24..].split(" 127.0.0.1:").next().unwrap().to_owned();
        log(&folder, flags).success().lines().map(portless).collect()
    };
    assert_eq!(
        lines(&["--id", "@a"]),
        ["command @a G: go started (tcp", "command @a G: go done -> OK (tcp"]
    );
    assert_eq!(lines(&["--contains", "DONE", "-n", "1"]), ["command @b G: go done -> OK (tcp"]);
    assert_eq!(lines(&["--kind", "alarm,system", "-n", "1"]), ["system  takt stopped"]);
    for (flag, time, count) in [
        ("--since", "2h", 4),
        ("--since", "7 days ago", 4),
        ("--until", "2h", 0),
        ("--since", "2001-03-01 06:00", 4),
        ("--until", "2001-03-01", 0),
        ("--since", "9000-01-01T00:00Z", 0),
    ] {
        assert_eq!(lines(&["--kind", "command", flag, time]).len(), count, "{flag} {time}");
    }
    log(&folder, &["--since", "01/02/2026"]).fails(2, &["such as 30m"]);
    log(&folder, &["--kind", "alarms"]).fails(2, &["alarm"]);
}

#[test]
fn text_from_a_client_stays_text_in_a_spreadsheet_and_a_terminal() {
    let texts = ["=1+1", "+A1", "-2", "007", "1E5", "TRUE", "MAR1", "a,\"b\";=c", "Größe\x1b[2J"];
    let folder = journal(&(texts.join("\n") + "\n"));
    let output = log(&folder, &["--kind", "command", "--csv"]);
    let mut reader =
        csv::Reader::from_reader(output.success().strip_prefix('\u{feff}').unwrap().as_bytes());
    assert_eq!(&reader.headers().unwrap()[5], "request");
    let requests: Vec<_> = reader.records().map(|row| row.unwrap()[5].to_owned()).collect();
    assert_eq!(requests[..7], ["'=1+1", "'+A1", "'-2", "'007", "'1E5", "'TRUE", "'MAR1"]);
    assert_eq!(requests[7..], texts[7..]);
    assert!(!log(&folder, &[]).success().contains('\x1b'));
}

#[test]
fn damaged_entry_is_left_out_and_reported() {
    let folder = journal("@a G\n");
    let mut bytes = std::fs::read(folder.path("state/journal.db")).unwrap();
    let at = bytes.windows(10).position(|part| part == b"go started").unwrap();
    bytes[at] = b'n';
    folder.write("state/journal.db", bytes);
    let output = log(&folder, &[]);
    output.fails(1, &["fails its checksum"]);
    assert!(output.stdout.contains("go done") && !output.stdout.contains("no started"));
}

#[test]
fn folder_without_a_journal_is_an_error_and_stays_empty() {
    let folder = Folder::with(&[]);
    takt(&["log", "--state", &folder.path("")]).fails(1, &["`journal.db`: No such file"]);
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 0);
}
