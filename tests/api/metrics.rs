//! Metrics and histograms.

use serde_json::json;

use crate::client::Api;
use crate::commands::PRESS;
use crate::drive::{Drive, RUNNING};

fn sample(text: &str, name: &str) -> f64 {
    let value = text.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' '));
    value.unwrap_or_else(|| panic!("no {name} in:\n{text}")).parse().unwrap()
}

#[test]
fn metrics_follow_the_plc_and_each_is_in_the_manual() {
    let api = Api::of(PRESS);
    api.plc.send(&["ADD1", "ADD1", "ADD99", "!hold"]);
    api.post("/api/forces", json!({"Go": true}));
    api.post("/api/stop", json!({}));
    let text = api.ask("GET", "/metrics", &[], "").text;
    for (name, value) in [
        (r#"takt_commands_total{outcome="succeeded"}"#, 3.0),
        (r#"takt_commands_total{outcome="failed"}"#, 1.0),
        (r#"takt_mode{mode="stop"}"#, 1.0),
        (r#"takt_mode{mode="run"}"#, 0.0),
        (r#"takt_unit_state{unit="press",state="held"}"#, 1.0),
        ("takt_forces", 1.0),
        ("takt_scan_period_seconds", 0.01),
    ] {
        assert_eq!(sample(&text, name), value, "{name}");
    }
    let count = sample(&text, "takt_scan_duration_seconds_count");
    assert_eq!(sample(&text, r#"takt_scan_duration_seconds_bucket{le="+Inf"}"#), count);
    assert!(count >= sample(&text, "takt_scans_total"));

    let manual = include_str!("../../docs/api.md");
    for family in text.lines().filter_map(|it| it.strip_prefix("# TYPE ")?.split(' ').next()) {
        assert!(manual.contains(&format!("`{family}")), "{family}");
    }
}

#[test]
fn a_device_has_metrics() {
    let drive = Drive::new("watchdog = '60s'");
    let api = Api::serve(&["run", drive.project()]);
    drive.wait_for(RUNNING);
    let text = api.ask("GET", "/metrics", &[], "").text;
    assert_eq!(sample(&text, r#"takt_device_online{device="drive"}"#), 1.0);
    assert!(sample(&text, r#"takt_device_polls_total{device="drive"}"#) >= 1.0);
}

#[test]
fn a_name_stays_inside_its_label() {
    let project = crate::common::Folder::with(&[]);
    let file = project.write("a\"} 1\\.ld", "PROGRAM Main END_PROGRAM");
    let text = Api::serve(&["run", &file]).ask("GET", "/metrics", &[], "").text;
    assert!(text.contains(r#"takt_info{name="a\"} 1\\",version="#), "{text}");
}

#[test]
fn the_histograms_count_every_scan() {
    let api = Api::of(PRESS);
    let scans = || api.get("/api/status")["scans"].as_u64().unwrap();
    let (before, health, after) = (scans(), api.get("/api/scan-health"), scans());
    for name in ["lateness", "duration"] {
        let buckets = health[name]["buckets"].as_array().unwrap().iter();
        let count: u64 = buckets.map(|it| it["count"].as_u64().unwrap()).sum();
        assert!((before..=after + 1).contains(&count), "{before} {after} {health}");
        assert!(health[name]["sum_ns"].as_u64() > Some(0));
    }
}
