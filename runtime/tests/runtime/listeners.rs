//! The Modbus server, the HTTP API and the command port of a running PLC.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::thread;

use serde_json::json;
use takt_runtime::{Listen, Plc, Project, RunOptions};

use crate::support::{connect, http, modbus, options, project, until};

const SETTINGS: &str = "
scan = { period = '1ms', watchdog = '1m' }
realtime.priority = 0
[serve]
Go = { point = 'coil:0', write = true }
Blip = 'coil:1'
Edges = 'input:0'
Scans = 'input:1'
Twin = 'input:3'
Gain = { point = 'holding:0', order = 'CDAB' }
Flags = { point = 'holding:2', write = true }";
const LOGIC: &str = "
VAR_GLOBAL
    Go, Blip, Never, Held : BOOL; Edges : INT; Scans, Twin : DINT;
    Gain : REAL := 1.0; Flags : WORD := 16#0012; Note : STRING := 'a\"<b>';
END_VAR
PROGRAM Main
RUNG (Scans := Scans + 1)
RUNG [P Go] (Blip) (Edges := Edges + 1)
RUNG (Twin := Scans)
END_PROGRAM";
const COMMANDS: &str = "
[[command]]
name = 'blip'
request = 'BLIP'
reply = '{Edges}'
steps = [{ set = 'Go' }, { wait = 'Blip', timeout = '1m' }, { reset = 'Go' }]
[[command]]
name = 'stuck'
request = 'STUCK'
error = 'ES'
steps = [{ set = 'Held' }, { wait = 'Never', timeout = '1h' }]
[[command]]
name = 'refused'
request = 'NO'
require = 'Never'";

fn cell() -> Project {
    project(&[("plc.toml", SETTINGS), ("main.ld", LOGIC), ("commands.toml", COMMANDS)])
}

fn start() -> Plc {
    Plc::start(&cell(), &options()).unwrap()
}

fn refusal(change: impl FnOnce(&mut RunOptions)) -> String {
    let mut options = options();
    change(&mut options);
    Plc::start(&cell(), &options).err().unwrap().to_string()
}

#[test]
fn a_write_is_answered_after_the_scan_that_saw_it() {
    let plc = start();
    for edges in 1..=100 {
        modbus(&plc, &[5, 0, 0, 0xFF, 0]);
        assert_eq!(modbus(&plc, &[4, 0, 0, 0, 1]), [4, 2, 0, edges]);
        modbus(&plc, &[5, 0, 0, 0, 0]);
    }
}

#[test]
fn served_tags_keep_their_order_their_bits_and_their_protection() {
    let plc = start();
    assert_eq!(modbus(&plc, &[3, 0, 0, 0, 2]), [3, 4, 0, 0, 0x3F, 0x80]);
    assert_eq!(modbus(&plc, &[5, 0, 1, 0xFF, 0]), [0x85, 2]);
    // The example of section 6.16 of the Modbus specification.
    modbus(&plc, &[22, 0, 2, 0, 0xF2, 0, 0x25]);
    assert_eq!(modbus(&plc, &[3, 0, 2, 0, 1]), [3, 2, 0, 0x17]);
    let counters = modbus(&plc, &[4, 0, 1, 0, 4]);
    assert_eq!(counters[2..6], counters[6..10]);
    assert_ne!(counters[2..6], [0; 4]);
}

#[test]
fn a_wait_never_misses_a_coil_that_is_on_for_one_scan() {
    let plc = start();
    let mut stream = connect(plc.addresses().commands);
    stream.write_all("BLIP\n".repeat(200).as_bytes()).unwrap();
    let replies: Vec<_> = BufReader::new(stream).lines().take(200).map(Result::unwrap).collect();
    assert_eq!(replies, (1..=200).map(|n| n.to_string()).collect::<Vec<_>>());
}

#[test]
fn a_stop_fails_the_command_in_flight_and_frees_the_ports() {
    let plc = start();
    thread::scope(|scope| {
        let reply = scope.spawn(|| plc.ask("STUCK"));
        until("it runs", || http(&plc, "localhost", "/api/tags/Held").1["value"] == true);
        plc.stop();
        assert_eq!(reply.join().unwrap().as_deref(), Some("ES"));
    });
    assert_eq!(plc.ask("BLIP"), None);
    let (mut options, was) = (options(), plc.addresses());
    [options.commands, options.modbus, options.http] =
        [was.commands, was.modbus, was.http].map(|it| it.map(Listen::On));
    assert_eq!(Plc::start(&cell(), &options).unwrap().addresses(), was);
}

#[test]
fn the_api_shows_tags_and_why_a_command_failed() {
    let plc = start();
    let get = |path| http(&plc, "127.0.0.1:8410", path);
    let gain = json!({ "name": "Gain", "type": "REAL", "value": 1.0, "text": "1.0" });
    assert_eq!(get("/api/tags/gain"), (200, gain.clone()));
    assert!(get("/api/tags").1.as_array().unwrap().contains(&gain));
    assert_eq!(get("/api/tags/Note").1["value"], "a\"<b>");
    let (code, body) = get("/api/tags/Gian");
    assert!(code == 404 && body["error"].as_str().unwrap().contains("did you mean `Gain`"));
    assert_eq!(get("/api/plant/tags").0, 404);
    plc.ask("NO");
    assert!(get("/api/commands").1[0]["failure"].as_str().unwrap().contains("Never"));
    assert_eq!(http(&plc, "rebound.example", "/api/status").0, 403);
}

#[test]
fn a_port_in_use_is_named_with_its_listener_flag_and_key() {
    let holder = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = holder.local_addr().unwrap();
    let taken = Some(Listen::On(address));
    for (title, key, said) in [
        ("the command port", "commands", refusal(|options| options.commands = taken)),
        ("the Modbus server", "modbus", refusal(|options| options.modbus = taken)),
        ("the HTTP API", "http", refusal(|options| options.http = taken)),
    ] {
        assert!(
            said.starts_with(&format!("{title} cannot listen on {address}: the port is in use"))
        );
        assert!(said.contains(&format!("--{key} ADDR, or with `{key}` under [listen]")), "{said}");
    }
    let twice = refusal(|options| (options.commands, options.http) = (taken, taken));
    assert!(twice.contains("in use by the command port"), "{twice}");
}

#[test]
fn a_flag_cannot_open_a_listener_beyond_loopback() {
    let everywhere = Some("0.0.0.0:0".parse().unwrap());
    assert!(refusal(|options| options.http = everywhere).contains("it needs tokens"));
    assert!(refusal(|options| options.commands = everywhere).contains("it needs tokens"));
    assert!(refusal(|options| options.modbus = everywhere).contains("`allow = ["));
}

#[test]
fn two_plcs_cannot_share_a_state_folder() {
    let folder = tempfile::tempdir().unwrap();
    let mut first = options();
    first.state = Some(folder.path().join("new/state"));
    let plc = Plc::start(&cell(), &first).unwrap();
    assert!(refusal(|second| *second = first.clone()).contains("another takt is using it"));
    plc.stop();
    Plc::start(&cell(), &first).unwrap();
}
