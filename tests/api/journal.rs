//! Reading the journal, and who it names.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::{Value, json};

use crate::client::Api;
use crate::commands::PRESS;
use crate::common::{Signal, eventually, takt};

fn texts(page: &Value, field: &str) -> Vec<String> {
    let entries = page["entries"].as_array().unwrap().iter();
    entries.map(|it| it[field].as_str().unwrap().into()).collect()
}

#[test]
fn every_change_says_who_made_it() {
    let api = Api::of(PRESS);
    api.plc.send(&["ADD1"]).success();
    api.post("/api/commands", json!({"request": "ADD2"}));
    api.post("/api/units/press/hold", json!({}));
    api.post("/api/tags", json!({"Count": 7}));
    api.post("/api/forces", json!({"Go": true}));
    api.ask("DELETE", "/api/forces", &[], "").json(200);
    api.folder.write("more.st", "VAR_GLOBAL Added : BOOL; END_VAR");
    api.post("/api/reload", json!({}));
    api.post("/api/stop", json!({}));

    let page = eventually("the last entry", || {
        let page = api.get("/api/journal");
        texts(&page, "text").contains(&"stop requested".into()).then_some(page)
    });
    let named = texts(&page, "who").into_iter().zip(texts(&page, "kind"));
    let named: Vec<_> = named
        .filter_map(|(who, kind)| Some(format!("{} {kind}", who.split_once(" 127.0.0.1:")?.0)))
        .collect();
    let expected = "tcp command, tcp command, http command, http command, http command, http set, \
        http force, http force, http reload, http mode";
    assert_eq!(named.join(", "), expected, "{page:#}");
    assert!(api.get("/api/commands")[0]["who"].as_str().unwrap().starts_with("tcp 127.0.0.1:"));
}

#[test]
fn pages_follow_each_other_in_both_directions_past_entries_of_other_kinds() {
    let api = Api::of(PRESS);
    api.post("/api/tags", json!({"Count": 7}));
    // More than one read of the database takes.
    let requests: Vec<_> = (0..600).map(|n| format!("X{n}")).collect();
    let mut port = TcpStream::connect(api.plc.address("commands")).unwrap();
    port.write_all((requests.join("\n") + "\n").as_bytes()).unwrap();
    let page = |query: &str| api.get(&format!("/api/journal?{query}"));
    eventually("the last entry", || (texts(&page("limit=1"), "request") == ["X599"]).then_some(()));

    let newest = page("kind=command");
    assert_eq!(texts(&newest, "request"), requests[500..]);
    let before = &newest["entries"][0]["position"];
    assert_eq!(texts(&page(&format!("before={before}&limit=2")), "request"), ["X498", "X499"]);
    assert_eq!(texts(&page("kind=set"), "kind"), ["set"]);

    let (mut next, mut seen) = (json!(0), Vec::new());
    for _ in 0..4 {
        let page = page(&format!("after={next}&limit=250&kind=command"));
        seen.extend(texts(&page, "request"));
        next = page["next"].clone();
    }
    assert_eq!(seen, requests);

    for (query, words) in [
        ("after=1&before=2", "not both"),
        ("limit=0", "from 1 to 1000"),
        ("limit=1001", "from 1 to 1000"),
        ("kind=Set", "expected command, alarm"),
        ("since=1", "unknown field `since`"),
    ] {
        api.ask("GET", &format!("/api/journal?{query}"), &[], "").fails(400, words);
    }
}

#[test]
fn a_command_from_a_mailbox_names_the_mailbox() {
    let config =
        "realtime.priority = 0\n[[mailbox]]\nfolder = 'box'\nrequest = 'IN'\nreply = 'OUT'";
    let api = Api::of(&[PRESS, &[("plc.toml", config)]].concat());
    api.folder.write("box/IN", "ADD2\n");
    let page = eventually("the reply's entry", || {
        Some(api.get("/api/journal?kind=command")).filter(|it| texts(it, "reply") == ["", "T2"])
    });
    let who = format!("mailbox {}", api.folder.path("box"));
    assert_eq!(texts(&page, "who"), [who.as_str(); 2]);
}

#[test]
fn modbus_writes_are_journalled_if_they_change_a_value_and_a_heartbeat_hides_none() {
    let logic = "VAR_GLOBAL Beat, Speed : INT; END_VAR PROGRAM Main END_PROGRAM";
    let config = "realtime.priority = 0\n[serve]\n\
        Beat = { point = 'holding:0', write = true }\n\
        Speed = { point = 'holding:1', write = true }";
    let api = Api::of(&[("main.ld", logic), ("plc.toml", config)]);
    let state = api.get("/api/status")["state_folder"].as_str().unwrap().to_owned();
    let mut panel = TcpStream::connect(api.plc.address("modbus")).unwrap();
    let who = format!("(modbus {})", panel.local_addr().unwrap());
    let mut ask = |pdu: &[u8], length: usize| {
        panel.write_all(&[&[0, 0, 0, 0, 0, pdu.len() as u8 + 1, 1], pdu].concat()).unwrap();
        let mut reply = vec![0; 7 + length];
        panel.read_exact(&mut reply).unwrap();
        assert_eq!(reply[7], pdu[0]);
    };
    for beat in 1..=30 {
        let [high, low] = if beat < 20 { 40_i16 } else { -2 }.to_be_bytes();
        ask(&[16, 0, 0, 0, 2, 4, 0, beat, high, low], 5);
    }
    // A mask write that sets the lowest bit, twice.
    (0..2).for_each(|_| ask(&[22, 0, 1, 0xFF, 0xFE, 0, 1], 7));
    api.plc.stop(Signal::TERM).success();

    let log = takt(&["log", "--state", &state, "--kind", "set"]);
    let lines = log.success().lines().map(|line| line.strip_suffix(&who).unwrap());
    let lines: Vec<_> = lines.map(|line| line.rsplit_once("set ").unwrap().1.trim()).collect();
    let mut expected = vec!["Beat = 1, Speed = 40".to_owned()];
    expected.extend((2..=10).map(|beat| format!("Beat = {beat}")));
    expected.extend(["Speed = -2".into(), "Speed = -1".into()]);
    assert_eq!(lines[..12], expected);
    assert_eq!(lines.len(), 13, "{lines:?}");
    assert!(lines[12].starts_with("Beat = 30 (the last of 20 changes, "), "{lines:?}");
}
