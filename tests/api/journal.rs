//! Reading the journal, and who it names.

use serde_json::{Value, json};

use crate::client::Api;
use crate::commands::PRESS;
use crate::common::eventually;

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
    let mut port = std::net::TcpStream::connect(api.plc.address("commands")).unwrap();
    std::io::Write::write_all(&mut port, (requests.join("\n") + "\n").as_bytes()).unwrap();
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
