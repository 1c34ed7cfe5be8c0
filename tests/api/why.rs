//! The root causes of a tag or a waiting unit, from the API and from `takt why`.

use serde_json::{Value, json};

use crate::client::Api;
use crate::common::{eventually, takt};

const LOGIC: &str = r#"
VAR_GLOBAL
    Go, AtOne, AtTwo, Arrived, Overload, Reset, Fault, Motor, Heat, Warm : BOOL;
    Busy : BOOL := TRUE;
    Goal : INT := 2;
END_VAR
PROGRAM Main
VAR Soak : TON; END_VAR
RUNG "Trip" [Overload] (S Fault)
RUNG "Acknowledge" [Reset] (R Fault)
RUNG "Arrive" {[Goal = 1] [AtOne] | [Goal = 2] [AtTwo]} (Arrived)
RUNG "Abandon" [Fault] (R Busy)
RUNG "Finish" [Arrived] (R Busy)
RUNG "Drive" [Go] [/Fault] (Motor)
RUNG "Soak" [Heat] Soak(PT := T#1h) (Warm)
END_PROGRAM"#;

const COMMANDS: &str = r#"
[[command]]
name = "move"
request = "GO"
unit = "cart"
timeout = "10m"
steps = [{ wait = "NOT Busy" }]
reply = "DONE"
"#;

fn started() -> Api {
    Api::of(&[("main.ld", LOGIC), ("commands.toml", COMMANDS)])
}

/// Waits for an answer whose root causes are `expected`, each a kind and a chain.
#[track_caller]
fn answer(api: &Api, query: &str, expected: &[&str]) -> Value {
    eventually(&format!("the roots of {query} are {expected:?}"), || {
        let text = api.ask("GET", &format!("/api/why?{query}"), &[], "").text;
        let why: Value = serde_json::from_str(&text).unwrap();
        let roots = why["roots"].as_array()?.iter().map(|root| {
            let chain = root["chain"].as_array().unwrap().iter().map(|it| it.as_str().unwrap());
            format!("{}: {}", root["kind"].as_str().unwrap(), chain.collect::<Vec<_>>().join(" "))
        });
        (roots.collect::<Vec<_>>() == expected).then_some(why)
    })
}

#[test]
fn waiting_unit_leads_to_the_selected_sensor_and_counts_what_it_leaves_out() {
    let api = started();
    api.post("/api/forces", json!({"AtTwo": false}));
    api.ask("POST", "/api/commands", &[], r#"{"request": "GO", "wait": false}"#).json(202);
    let why = answer(&api, "unit=cart", &["forced: Busy Arrived AtTwo"]);
    assert_eq!(why["more_roots"], 4);
    let fault = &why["because"][0]["because"][0];
    assert_eq!([&fault["title"], &fault["pruned"]], [&json!("Abandon"), &json!(3)]);
    let all = [
        "forced: Busy Arrived AtTwo",
        "latched: Busy",
        "outside: Busy Arrived AtOne",
        "outside: Busy Fault Overload",
        "outside: Busy Arrived Goal",
    ];
    assert_eq!(answer(&api, "unit=cart&all=true", &all)["more_roots"], 0);
}

#[test]
fn latched_fault_and_running_timer_are_root_causes() {
    let api = started();
    api.post("/api/tags", json!({"Go": true, "Heat": true, "Overload": true}));
    answer(&api, "tag=Motor", &["outside: Motor Fault Overload"]);
    api.post("/api/tags", json!({"Overload": false}));
    answer(&api, "tag=Motor", &["latched: Motor Fault", "outside: Motor Fault Reset"]);
    answer(&api, "tag=Warm", &["timer: Warm Soak.Q", "outside: Warm Soak.Q Soak.IN Heat"]);
}

#[test]
fn force_is_listed_even_in_a_branch_that_is_not_selected() {
    let api = started();
    api.post("/api/forces", json!({"AtOne": false}));
    answer(&api, "tag=Arrived", &["forced: Arrived AtOne", "outside: Arrived AtTwo"]);
}

#[test]
fn answer_follows_a_reload_and_a_stop() {
    let api = started();
    answer(&api, "tag=Motor", &["outside: Motor Go"]);
    api.folder.write("main.ld", LOGIC.replace("[Go]", "[Door]").replace("Go, ", "Door, Go, "));
    api.post("/api/reload", json!({}));
    answer(&api, "tag=Motor", &["outside: Motor Door"]);
    api.post("/api/stop", json!({}));
    answer(&api, "tag=Motor", &["stopped: Motor"]);
}

#[test]
fn takt_why_prints_the_root_causes_before_the_steps() {
    let api = started();
    answer(&api, "tag=Motor", &["outside: Motor Go"]);
    let http = api.plc.address("http").to_string();
    let why = |args: &[&str]| takt(&[&["why", "--http", &http], args].concat());
    let expected = "\
Motor is off: its coil has no power

Look at:
  1. Go is off: the logic never writes it  (Main 6: Drive)
     Motor <- Go

Step by step:
Motor is off: its coil has no power  (Main 6: Drive)
  [Go] Go is off: the logic never writes it  (Main 6: Drive)
";
    assert_eq!(why(&["Motor"]).success(), expected);
    assert!(why(&["--unit", "cart"]).success().ends_with("and runs no command\n"));
    assert!(why(&["Busy", "--all"]).success().contains("Busy <- Fault <- Overload"));
}
