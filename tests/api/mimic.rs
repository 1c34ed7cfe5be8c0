//! The mimic: what the page gets, and that no picture keeps a PLC from running.

use serde_json::json;

use crate::client::Api;
use crate::common::{Folder, takt};

const LOGIC: &str = "VAR_GLOBAL Level : INT := 7; END_VAR PROGRAM Main Level := Level; END_PROGRAM";

#[test]
fn a_broken_picture_starts_and_a_reload_mends_it() {
    let api = Api::of(&[("main.st", LOGIC), ("mimic.svg", "<svg><text></svg>")]);
    assert_eq!(api.get("/api/status")["has_mimic"], true);
    let broken = api.get("/api/monitor/mimic");
    assert!(broken["picture"].is_null());
    assert!(broken["problems"][0].as_str().unwrap().contains("not XML"), "{broken}");

    api.folder.write("mimic.svg", r#"<svg><text data-text="Level * 2"/></svg>"#);
    assert_eq!(api.post("/api/reload", json!({}))["changes"], json!(["mimic.svg is changed"]));
    let (mended, live) = (api.get("/api/monitor/mimic"), api.get("/api/monitor/mimic/live"));
    assert_eq!((&mended["problems"], &live["values"]), (&json!([]), &json!(["14"])));
    assert_eq!(live["revision"], mended["revision"]);
    assert_ne!(live["revision"], broken["revision"]);

    std::fs::remove_file(api.folder.path("mimic.svg")).unwrap();
    assert_eq!(api.post("/api/reload", json!({}))["changes"], json!(["mimic.svg is removed"]));
    assert_eq!(api.get("/api/status")["has_mimic"], false);
    api.ask("GET", "/api/monitor/mimic/live", &[], "").fails(404, "no mimic.svg");
}

#[test]
fn a_picture_saved_by_inkscape_keeps_its_bindings() {
    let api = Api::of(&[("main.st", LOGIC), ("mimic.svg", include_str!("inkscape.svg"))]);
    let mimic = api.get("/api/monitor/mimic");
    assert_eq!(mimic["problems"], json!([]));
    let sent = mimic["picture"].to_string();
    assert!(sent.contains("url(#shade)") && !sent.contains("inkscape"), "{sent}");
    assert_eq!(api.get("/api/monitor/mimic/live")["values"], json!([true, 70.0, 35.0, "7"]));
}

#[test]
fn a_picture_under_almost_the_right_name_is_pointed_out() {
    let folder = Folder::with(&[("plc.toml", ""), ("main.st", LOGIC), ("Mimic.SVG", "<svg/>")]);
    let checked = takt(&["check", &folder.path("")]);
    assert!(checked.stderr.contains("`Mimic.SVG` is not read"), "{}", checked.stderr);
}
