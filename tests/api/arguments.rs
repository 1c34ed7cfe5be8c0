//! Arguments that are in the wrong place, or cannot be read.

use serde_json::json;

use crate::client::Api;

#[test]
fn a_change_with_misplaced_arguments_is_refused_and_does_not_do_the_wider_thing() {
    let api = Api::serve(&["demo", "--idle"]);
    api.post("/api/forces", json!({ "C20": true }));
    let state = || ["revision", "forces", "units"].map(|key| api.get("/api/status")[key].clone());
    let before = state();
    for (method, path, body, words) in [
        ("POST", "/api/reload?dry_run=true", "", "takes no query; its arguments go in the body"),
        ("POST", "/api/commands?id=7", r#"{"request": "S13"}"#, "takes no query"),
        ("POST", "/api/units/hold?unit=track", "", "takes no query"),
        ("POST", "/api/units/hold", r#"{"unit": "track"}"#, "takes no body"),
        ("POST", "/api/units/hold", "unit=track", "takes no body"),
        ("DELETE", "/api/forces", r#"{"name": "C21"}"#, "no body; its arguments go in the query"),
    ] {
        api.ask(method, path, &[], body).fails(400, words);
    }
    assert_eq!((state(), api.get("/api/commands")), (before, json!([])));

    assert_eq!(api.ask("POST", "/api/stop?now=1", &[], "please").json(200)["mode"], "stop");
    assert_eq!(api.ask("POST", "/api/start?", &[], " {} ").json(200)["force_count"], 1);
}

#[test]
fn what_cannot_be_read_is_named_in_json() {
    let api = Api::serve(&["demo", "--idle"]);
    api.ask("GET", "/api/tags/%ff", &[], "").fails(400, "cannot read the path");
    api.ask("GET", "/api/commands?limit=x", &[], "").fails(400, "cannot read the query: limit");
    let misspelt = api.ask("POST", "/api/reload", &[], r#"{"dryrun": true}"#);
    misspelt.fails(400, "cannot read the JSON body: dryrun: unknown field");
}
