//! Hosts on serial lines, against a copy of the cartrac cell that is set up as its README says.
#![allow(clippy::unwrap_used, clippy::panic)]

pub mod common;
#[path = "../io/tests/modbus/pty.rs"]
mod pty;

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;
use std::{fs, thread};

use common::{Folder, Process, Signal, eventually, takt};
use pty::Pty;

const ENQUIRY: &[u8] = &[0x4E, 0x21, 0x05];
const PRESENT: &[u8] = &[0x4E, 0x21, 0x06];
const WRITE: &[u8] = b"\x0101820061000401\x17\x09";
const START: &[u8] = b"\x0101820064000201\x17\x0A";
const POLL: &[u8] = b"\x0101020061000401\x17\x01";
const ACK: &[u8] = &[0x06];
const NAK: &[u8] = &[0x15];
const EOT: &[u8] = &[0x04];

/// A copy of the cell, with `settings` added to its `plc.toml`.
fn cell(settings: &str) -> Folder {
    let folder = Folder::with(&[]);
    takt(&["new", &folder.path("cell"), "--from", "cartrac"]).success();
    let original = fs::read_to_string(folder.path("cell/plc.toml")).unwrap();
    folder.write("cell/plc.toml", format!("{original}\n{settings}"));
    folder
}

fn run(settings: &str) -> (Process, Folder) {
    let folder = cell(settings);
    (Process::serve(&["run", &folder.path("cell"), "--sim", "--speed", "5"]), folder)
}

/// The README's own lines, with our port and `extra` keys.
fn directnet(host: &Pty, extra: &str) -> String {
    let readme = include_str!("../configs/cartrac/README.md");
    let start = readme.find("[directnet]").unwrap();
    let lines = readme[start..].split("```").next().unwrap();
    lines.replace("\"/dev/ttyUSB0\"", &format!("{:?}\n{extra}", host.path))
}

fn block(data: &[u8]) -> Vec<u8> {
    [&[0x02], data, &[0x03, data.iter().fold(0, |lrc, byte| lrc ^ byte)]].concat()
}

fn instruct(host: &Pty, x: u8, z: u8, operation: u8) {
    for (header, data) in
        [(WRITE, block(&[x, z, operation, 0])), (START, vec![2, 0x80, 0, 3, 0x80])]
    {
        host.check(ENQUIRY, PRESENT);
        host.check(header, ACK);
        host.check(&data, ACK);
        host.send(EOT);
    }
}

fn poll(host: &Pty) -> Vec<u8> {
    host.check(ENQUIRY, PRESENT);
    host.check(POLL, ACK);
    let frame = host.receive(7);
    assert_eq!(frame, block(&frame[1..5]));
    host.check(ACK, EOT);
    host.send(EOT);
    frame[1..5].to_vec()
}

fn outcome(host: &Pty) -> Vec<u8> {
    eventually("the crane to finish", || Some(poll(host)).filter(|bytes| bytes[3] != 0x80))
}

fn journalled(plc: &Process, values: &str, protocol: &str, line: &Pty) {
    let first = || get(plc, "journal?kind=set")["entries"].get(0).cloned();
    let entry = eventually("the journal's entry", first);
    assert!(entry["text"].as_str().unwrap().starts_with(&format!("set {values}")), "{entry}");
    assert_eq!(entry["who"], format!("{protocol} {}", std::path::Path::new(&line.path).display()));
}

fn tag(plc: &Process, path: &str) -> serde_json::Value {
    get(plc, path)["value"].clone()
}

fn get(plc: &Process, path: &str) -> serde_json::Value {
    let mut stream = TcpStream::connect(plc.address("http")).unwrap();
    write!(stream, "GET /api/{path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")
        .unwrap();
    let mut reply = String::new();
    stream.read_to_string(&mut reply).unwrap();
    serde_json::from_str(reply.split_once("\r\n\r\n").unwrap().1).unwrap()
}

#[test]
fn directnet_host_moves_the_crane() {
    let host = Pty::new();
    let (plc, _folder) = run(&directnet(&host, "timeout = '1m'"));
    assert_eq!(poll(&host), [0, 1, 0, 0]);
    instruct(&host, 5, 4, 0x02);
    assert_eq!(outcome(&host), [5, 4, 0x02, 0x81]);
    journalled(&plc, "CraneX = 5, CraneZ = 4", "directnet", &host);
    // Columns are 400 mm apart, and levels 300 mm.
    for (encoder, place) in [("TravelPosition", 2000), ("HoistPosition", 900)] {
        let position = tag(&plc, &format!("tags/{encoder}")).as_i64().unwrap();
        assert!((position - place).abs() < 50, "{encoder} is {position}");
    }
    instruct(&host, 9, 9, 0x03);
    assert_eq!(outcome(&host), [0, 1, 0x03, 0x81]);
    assert_eq!(tag(&plc, "plant/tags/Damage"), false);
    plc.stop(Signal::TERM).success();
}

#[test]
fn bad_lrc_and_other_stations_move_nothing() {
    let host = Pty::new();
    let (_plc, _folder) = run(&directnet(&host, "timeout = '1m'"));
    host.send(
        &[b"N\x22\x05", &b"\x0102820064000201\x17\x09"[..], &block(&[0x80, 0]), EOT].concat(),
    );
    host.check(ENQUIRY, PRESENT);
    host.check(b"\x0101820064000201\x17\x0B", NAK);
    host.check(START, ACK);
    host.check(&[2, 0x80, 0, 3, 0x81], NAK);
    host.send(EOT);
    assert_eq!(poll(&host), [0, 1, 0, 0]);
}

#[test]
fn half_an_exchange_times_out_and_writes_nothing() {
    let host = Pty::new();
    let (plc, _folder) = run(&directnet(&host, "timeout = '50ms'"));
    // In one piece, so that a slow test cannot time out early. The block is to have 240 bytes.
    let half = [ENQUIRY, b"\x010182006100F001\x17\x7B", &[2, 7, 7, 2, 0x80]].concat();
    host.check(&half, &[PRESENT, ACK].concat());
    // Too few to fill the block, so only the timeout can let one through.
    let answered = (0..70).any(|_| {
        thread::sleep(Duration::from_millis(100));
        host.send(ENQUIRY);
        host.speaks_within(Duration::from_millis(100))
    });
    assert!(answered);
    assert_eq!(host.receive(3), PRESENT);
    assert_eq!(tag(&plc, "tags/CraneX"), 0);
}

#[test]
fn rtu_panel_sees_the_same_table_as_tcp() {
    let panel = Pty::new();
    let (plc, _folder) = run(&format!("[listen.modbus_rtu]\naddress = {:?}\n", panel.path));
    let write = [1, 6, 0, 1, 0, 3, 0x98, 0x0B];
    panel.check(&write, &write);
    assert_eq!(tag(&plc, "tags/CraneZ"), 3);
    journalled(&plc, "CraneZ = 3", "modbus", &panel);
    // Coils 0 to 51 in one request, of which only C20 is on.
    panel.send(&[1, 1, 0, 0, 0, 52, 0x3D, 0xDD]);
    assert_eq!(panel.receive(12)[..10], [1, 1, 7, 0, 0, 0x10, 0, 0, 0, 0]);
}

#[test]
fn modbus_server_follows_its_settings() {
    let (plc, _folder) = run("[modbus_server]\nread_gaps = false\nidle_timeout = '200ms'\n");
    let mut panel = TcpStream::connect(plc.address("modbus")).unwrap();
    // Shorter than the default deadline, which therefore cannot be what ends the read.
    panel.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    let read = |count| [0, 9, 0, 0, 0, 6, 1, 1, 0, 0, 0, count];
    panel.write_all(&[read(7), read(12)].concat()).unwrap();
    let mut replies = Vec::new();
    panel.read_to_end(&mut replies).unwrap();
    assert_eq!(replies, [0, 9, 0, 0, 0, 4, 1, 1, 1, 0, 0, 9, 0, 0, 0, 3, 1, 0x81, 2]);
}

#[test]
fn missing_port_stops_the_start_and_is_named() {
    let empty = Folder::with(&[]);
    let port = empty.path("ttyUSB9");
    let folder = cell(&format!("[listen.modbus_rtu]\naddress = {port:?}\n"));
    let off = ["--commands", "off", "--modbus", "off", "--http", "off"];
    takt(&[&["run", &folder.path("cell"), "--sim"], &off[..]].concat())
        .fails(1, &[&port, "[listen.modbus_rtu]", "no such serial port"]);
}
