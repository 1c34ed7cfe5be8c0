//! Sending commands, and following them.

use serde_json::{Value, json};

use crate::client::Api;
use crate::common::{Folder, Signal, eventually};

const LOGIC: &str = "
VAR_GLOBAL Go, Clear, Ready : BOOL; Count : INT; END_VAR
PROGRAM Main END_PROGRAM";

const COMMANDS: &str = r#"
[[command]]
name = "add"
request = "ADD{n}"
unit = "press"
require = "n < 10"
steps = [{ write = { Count = "Count + n" } }]
reply = "T{Count}"
error = "EA"

[[command]]
name = "cycle"
request = "GO"
unit = "press"
timeout = "10m"
steps = [{ set = "Go" }, { wait = "Clear AND Ready" }, { reset = "Go" }]
reply = "DONE"

[[shorthand]]
name = "letters"
letters = { a = "ADD1", g = "GO" }
"#;

pub(crate) const PRESS: &[(&str, &str)] = &[("main.ld", LOGIC), ("commands.toml", COMMANDS)];

fn later(api: &Api, request: &str) -> String {
    let body = json!({"request": request, "wait": false}).to_string();
    let state = api.ask("POST", "/api/commands", &[], &body).json(202);
    assert_eq!([&state["reply"], &state["failed"]], [&Value::Null; 2]);
    format!("/api/commands/{}", state["id"].as_str().unwrap())
}

fn answered(api: &Api, path: &str) -> Value {
    eventually("the reply", || Some(api.get(path)).filter(|it| !it["reply"].is_null()))
}

#[test]
fn a_command_gets_its_reply_and_a_failure_its_reason() {
    let api = Api::of(PRESS);
    let send = |request: &str| api.post("/api/commands", json!({"request": request}));
    let done =
        json!({"id": null, "request": "ADD2", "reply": "T2", "failed": false, "failure": null});
    assert_eq!(send(" ADD2\n"), done);
    for (request, reply, reason) in [("ADD10", "EA", "n < 10"), ("NO", "ERR ", "unknown command")] {
        let state = send(request);
        assert_eq!(state["failed"], true);
        assert!(state["reply"].as_str().unwrap().starts_with(reply), "{state}");
        assert!(state["failure"].as_str().unwrap().contains(reason), "{state}");
    }
    assert_eq!(send("!hold")["reply"], "OK press=held");
}

#[test]
fn a_limit_keeps_the_newest_of_the_history() {
    let api = Api::of(PRESS);
    for request in ["ADD1", "ADD2", "ADD3"] {
        api.post("/api/commands", json!({"request": request}));
    }
    let all = api.get("/api/commands");
    assert_eq!(all[2]["request"], "ADD3");
    assert_eq!(api.get("/api/commands?limit=2"), json!([all[1], all[2]]));
    assert_eq!(api.get("/api/commands?limit=4"), all);
    api.ask("GET", "/api/commands?limit=-1", &[], "").fails(400, "limit");
}

#[test]
fn a_body_that_is_not_one_request_sends_nothing() {
    let api = Api::of(PRESS);
    for (body, words) in [
        (json!({}), "missing field `request`"),
        (json!({"request": "ADD1", "Id": "a"}), "unknown field `Id`"),
        (json!({"request": "ADD1\nADD1"}), "one line"),
        (json!({"request": "\u{feff} @a ADD1"}), "as `id`"),
        (json!({"request": "ADD1", "id": "a ADD2"}), "no space"),
        (json!({"request": "ADD1", "id": ""}), "1 to 64"),
        (json!({"request": "ADD1", "id": "x".repeat(65)}), "1 to 64"),
    ] {
        api.ask("POST", "/api/commands", &[], &body.to_string()).fails(400, words);
    }
    assert_eq!(api.get("/api/commands"), json!([]));
    api.ask("GET", "/api/commands/a", &[], "").fails(404, "no command has the id `a`");
}

#[test]
fn an_id_moves_once_whichever_way_it_comes_and_its_outcome_outlasts_a_restart() {
    let project = Folder::with(PRESS);
    project.write("plc.toml", "realtime.priority = 0");
    let start = || Api::serve(&["run", &project.path(""), "--state", &project.path("state")]);
    let send = |api: &Api, id: &str, request: &str| {
        api.post("/api/commands", json!({"request": request, "id": id}))
    };

    let api = start();
    let (good, bad) = (send(&api, "a/1", "ADD1"), send(&api, "b", "ADD99"));
    assert_eq!([&good["failed"], &bad["failed"]], [false, true]);
    assert_eq!(api.plc.send(&["@a/1 ADD1", "@c ADD2"]).success(), "@a/1 T1\n@c T3\n");
    assert_eq!(send(&api, "c", "ADD2")["reply"], "T3");
    assert_eq!(send(&api, "a/1", "ADD5"), good);
    assert_eq!(api.get("/api/tags/Count")["value"], 3);
    let revision = api.get("/api/status")["revision"].clone();
    api.plc.stop(Signal::KILL);

    let api = start();
    assert_ne!(api.get("/api/status")["revision"], revision);
    assert_eq!([api.get("/api/commands/a%2F1"), send(&api, "b", "ADD99")], [good, bad]);
    assert_eq!(api.get("/api/tags/Count")["value"], 0);
}

#[test]
fn a_unit_shows_the_step_that_it_is_on_even_across_a_reload() {
    let api = Api::of(PRESS);
    let (cycle, add) = (later(&api, "ag"), later(&api, "ADD4"));
    let unit = || api.get("/api/units")[0].clone();
    let waits_for = |terms: Value| {
        eventually("the wait", || Some(unit()).filter(|it| it["running"]["unmet"] == terms))
    };
    let waiting = waits_for(json!(["Clear", "Ready"]));
    let running = &waiting["running"];
    let shown = ["request", "command", "step", "steps", "text"].map(|key| &running[key]);
    assert_eq!(json!(shown), json!(["ag", "cycle", 2, 3, "wait Clear AND Ready"]));
    assert!(running["since_ns"].as_i64() > running["started_ns"].as_i64());
    assert_eq!((&waiting["queued"], &api.get(&add)["reply"]), (&json!(1), &Value::Null));

    let revision = api.get("/api/status")["revision"].clone();
    api.folder.write("main.ld", LOGIC.replace("Go,", "Pad : ARRAY[1..99] OF LINT; Go,"));
    api.post("/api/reload", json!({}));
    assert_ne!(api.get("/api/status")["revision"], revision);
    api.post("/api/tags", json!({"Clear": true}));
    waits_for(json!(["Ready"]));

    api.post("/api/tags", json!({"Ready": true}));
    assert_eq!([&answered(&api, &cycle)["reply"], &answered(&api, &add)["reply"]], ["DONE", "T5"]);
    assert_eq!((&unit()["running"], &unit()["queued"]), (&Value::Null, &json!(0)));
}

#[test]
fn a_full_queue_refuses_commands_but_not_an_abort() {
    let api = Api::of(PRESS);
    let paths: Vec<_> = (0..256).map(|_| later(&api, "GO")).collect();
    let one_more = || api.ask("POST", "/api/commands", &[], r#"{"request": "ADD1"}"#);
    one_more().fails(503, "256 requests are unanswered");
    assert_eq!(api.post("/api/units/abort", json!({}))[0]["state"], "aborted");
    assert_eq!(answered(&api, &paths[255])["failed"], true);
    api.post("/api/units/reset", json!({}));
    assert_eq!(one_more().json(200)["reply"], "T1");
}

#[test]
fn the_catalog_lists_commands_and_shorthands() {
    let catalog = Api::of(PRESS).get("/api/catalog");
    let patterns: Vec<_> = catalog.as_array().unwrap().iter().map(|it| &it["request"]).collect();
    assert_eq!(patterns, ["ADD{n}", "GO", "[ag]..."]);
    assert_eq!(catalog[2]["letters"], json!({"a": "add", "g": "cycle"}));
    assert_eq!(catalog[2]["units"], json!(["press"]));
}

#[test]
fn the_demo_prints_the_monitors_address_and_its_job_goes_first() {
    let mut api = Api::serve(&["demo", "--speed", "0.05"]);
    let address = format!("    http://{}/", api.plc.address("http"));
    assert_eq!(api.plc.wait_for("    http://"), address);
    let body = r#"{"request": "S13", "wait": false}"#;
    api.ask("POST", "/api/commands", &[], body).fails(503, "opening job");
}

#[test]
fn the_demo_keeps_its_files_for_a_reload() {
    let api = Api::serve(&["demo", "--idle"]);
    let before = api.get("/api/status")["revision"].clone();
    api.post("/api/reload", json!({}));
    assert_ne!(api.get("/api/status")["revision"], before);
}
