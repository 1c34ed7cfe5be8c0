//! The stream of changes, and the timing diagram's route.

use std::io::{BufRead, BufReader};

use serde_json::{Value, json};

use crate::client::Api;
use crate::common::{PATIENCE, eventually};

/// Setting `Go` turns `Blip` on for one scan.
const LOGIC: &str = "
VAR_GLOBAL Go, Blip : BOOL; Note : STRING; END_VAR
PROGRAM Main RUNG [Go] (Blip) (R Go) END_PROGRAM";

/// Each event's name and data.
fn events(api: &Api, query: &str) -> impl Iterator<Item = (String, Value)> + use<> {
    let config = ureq::Agent::config_builder().proxy(None).timeout_global(Some(PATIENCE));
    let uri = format!("http://{}/api/stream?{query}", api.plc.address("http"));
    let response = config.build().new_agent().get(uri).call().unwrap();
    assert_eq!(response.headers()["content-type"], "text/event-stream");
    let mut lines = BufReader::new(response.into_body().into_reader()).lines().map(Result::unwrap);
    std::iter::from_fn(move || {
        let name = lines.find_map(|it| Some(it.strip_prefix("event: ")?.to_owned()))?;
        Some((name, serde_json::from_str(lines.next()?.strip_prefix("data: ")?).unwrap()))
    })
}

/// Moves `Blip` in memory, and takes `Note` away.
fn reload(api: &Api) {
    api.folder.write(
        "main.ld",
        LOGIC.replace("Note : STRING;", "").replace("Go, Blip", "Spare, Blip, Go"),
    );
    api.post("/api/reload", json!({}));
}

#[test]
fn the_stream_shows_a_pulse_of_one_scan_a_reload_and_a_stop() {
    let api = Api::of(&[("main.ld", LOGIC)]);
    let mut events = events(&api, "name=blip&name=Note");
    let mut next = |name: &str, tags: Value| {
        let (found, data) = events.next().unwrap();
        assert_eq!((&*found, &data["tags"]), (name, &tags), "{data}");
        data
    };
    assert_eq!(next("snapshot", json!({"Blip": false, "Note": ""}))["reason"], "start");

    api.post("/api/tags", json!({"Go": true, "Note": "a\n\ndata: b"}));
    let on = next("change", json!({"Blip": true, "Note": "a\n\ndata: b"}));
    let off = next("change", json!({"Blip": false}));
    assert!(off["scan"].as_u64() > on["scan"].as_u64());
    assert_eq!(on["time_ns"], on["scan"].as_u64().unwrap() * 10_000_000);

    reload(&api);
    assert_eq!(next("snapshot", json!({"Blip": false}))["reason"], "reload");
    api.post("/api/stop", json!({}));
    assert_eq!(next("change", json!({}))["mode"], "stop");
}

#[test]
fn the_timing_diagram_has_pulses_from_before_it_was_opened_and_before_a_reload() {
    let api = Api::of(&[("main.ld", LOGIC)]);
    api.post("/api/tags", json!({"Go": true}));
    reload(&api);
    api.post("/api/tags", json!({"Go": true}));
    let path = "/api/monitor/timing?tag=Note&tag=blip&tag=Spare&scans=1000000";
    let timing = eventually("the past", || Some(api.get(path)).filter(|it| it["loading"] == false));
    assert!(timing["traces"][0]["error"].as_str().unwrap().contains("Note"), "{timing}");
    assert_eq!(timing["traces"][1]["name"], "Blip");

    let texts = |trace: usize| {
        let timing = api.get("/api/monitor/timing?tag=Blip&tag=Spare&scans=1000000");
        let changes = timing["traces"][trace]["changes"].as_array().unwrap();
        changes.iter().map(|it| it["text"].as_str().unwrap_or("?")).collect::<String>()
    };
    eventually("both pulses", || (texts(0) == "01010").then_some(()));
    assert_eq!(texts(1), "?0");
}

#[test]
fn a_wrong_query_is_refused_with_its_cause() {
    let api = Api::of(&[("main.ld", LOGIC)]);
    let many = format!("monitor/timing?{}", "tag=Go&".repeat(17));
    for (path, status, words) in [
        ("stream?name=Blop", 404, "Blop"),
        ("stream?tag=Blip", 400, "name=TAG"),
        ("monitor/timing", 400, "1 to 16 tags, not 0"),
        (&many, 400, "not 17"),
        ("monitor/timing?tag=Go&scans=0", 400, "at least 1"),
        ("monitor/timing?tag=Go&to=-1", 400, "whole number"),
        ("monitor/timing?tag=Go&since=1", 400, "`since`"),
    ] {
        api.ask("GET", &format!("/api/{path}"), &[], "").fails(status, words);
    }
}
