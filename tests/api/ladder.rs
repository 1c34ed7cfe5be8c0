//! The live ladder, its cross-reference, and why a tag is off.

use serde_json::{Value, json};

use crate::client::Api;
use crate::common::eventually;

/// `Flag` is on only between rungs 1 and 3.
const LOGIC: &str = r#"
VAR_GLOBAL Start, Door, Jam, Flag, Seen, Ready, Motor, Latch, Lamp : BOOL; Step : INT; END_VAR
FUNCTION_BLOCK Setter
VAR_IN_OUT Target : BOOL; END_VAR
IF Step = 2 AND NOT Jam THEN
    Target := TRUE;
END_IF;
END_FUNCTION_BLOCK
PROGRAM Main
VAR Delay : TON; Lighter : Setter; Note : STRING := '<b>'; END_VAR
RUNG (S Flag)
RUNG "Sees the flag" [Flag] [/Jam] (Seen) [Door] (Ready)
RUNG (R Flag)
RUNG {[Start] | [Latch]} [Seen] [Ready] Delay(PT := T#1h) (Motor)
RUNG [Note = '<script>'] (S Latch)
RUNG Lighter(Target := Lamp)
END_PROGRAM"#;

fn live(api: &Api, rung: usize) -> Value {
    let path = format!("/api/monitor/ladder/live?instance=main&from={}&count=1", rung - 1);
    api.get(&path)["rungs"][0].take()
}

fn started() -> Api {
    let api = Api::of(&[("main.ld", LOGIC)]);
    let path = "/api/monitor/ladder/live?instance=Main";
    eventually("the logic runs", || {
        api.ask("GET", path, &[], "").text.contains(r#""ran":true"#).then_some(())
    });
    api
}

fn why(api: &Api, tag: &str) -> String {
    fn lines(why: &Value, depth: usize) -> String {
        let causes = why["because"].as_array().unwrap().iter().map(|it| lines(it, depth + 1));
        let text = why["text"].as_str().unwrap();
        format!("{}{text}\n{}", "  ".repeat(depth), causes.collect::<String>())
    }
    lines(&api.get(&format!("/api/why?tag={tag}&all=true")), 0)
}

#[test]
fn contact_is_lit_as_its_rung_saw_it_though_the_tag_is_reset_later() {
    let api = started();
    // The rail, then the wire and the state of each element.
    assert_eq!(live(&api, 2)["power"], "11111110000");
    assert_eq!(why(&api, "Flag"), "Flag is off: its reset coil has power\n");
    assert_eq!(live(&api, 4)["values"], json!(["0", "T#1h", "0", "T#0s"]));
}

#[test]
fn why_names_only_what_blocks_and_follows_it_through_timers_latches_and_text() {
    let api = started();
    let motor = "\
Motor is off: its coil has no power
  Delay.Q is off: TON with PT = T#1h, ET = T#0s
    Delay.IN is off: the call gives it that
      Start is off: the logic never writes it
      Latch is off: nothing turns it on
        the set coil has no power
          Note = '<script>' is false
            Note is '<b>': the logic never writes it
      Ready is off: its coil has no power
        Door is off: the logic never writes it
";
    assert_eq!(why(&api, "motor"), motor);
    let lamp = "\
Lamp is off: nothing turns it on
  the assignment did not run
    Step is 0: the logic never writes it
";
    assert_eq!(why(&api, "Lamp"), lamp);
}

#[test]
fn drawings_link_to_tags_and_instances_and_keep_text_as_text() {
    let api = started();
    assert_eq!(api.get("/api/monitor/ladder")["bodies"][1]["instance"], "Main.Lighter");
    let drawn = api.get("/api/monitor/ladder/rungs?instance=Main&from=3");
    let svg = |n: usize| drawn["rungs"][n]["svg"].as_str().unwrap();
    assert!(svg(0).contains(r#"data-coil="Motor""#) && svg(0).contains(r#"data-tag="Delay.ET""#));
    assert!(svg(1).contains("&lt;script&gt;") && !svg(1).contains("<script"), "{}", svg(1));
    assert!(svg(2).contains(r#"data-instance="Main.Lighter""#), "{}", svg(2));
    let outline = api.get("/api/monitor/ladder/outline?instance=Main");
    assert_eq!(outline["rungs"][3]["height"], drawn["rungs"][0]["height"]);

    let write = &api.get("/api/monitor/xref?tag=Lamp")["places"][0];
    assert_eq!(
        [&write["instance"], &write["access"], &write["text"]],
        ["Main.Lighter", "write", "Target := TRUE;"]
    );
    assert_eq!(api.get("/api/monitor/search?text=SEES")["places"][0]["rung"], 2);
}

#[test]
fn only_a_line_that_was_passed_over_shows_as_not_run() {
    let lines = started().get("/api/monitor/ladder/live?instance=Main.Lighter")["rungs"].take();
    let lines = lines.as_array().unwrap();
    assert_eq!(lines.iter().map(|it| it["ran"] == true).collect::<Vec<_>>(), [true, false, true]);
    assert_eq!(lines[0]["values"], json!(["Step = 0 · Jam = 0"]));
}

#[test]
fn forced_tag_is_marked_and_ends_the_search() {
    let api = started();
    api.post("/api/forces", json!({ "Door": true }));
    let expected = "\
Ready is on: its coil has power
  Flag is on: its set coil has power
  Jam is off: the logic never writes it
  Door is on: it is forced
";
    eventually("the force shows", || (why(&api, "Ready") == expected).then_some(()));
    assert_eq!(live(&api, 2)["forced"], json!(["Door"]));
}

#[test]
fn bad_questions_are_refused_with_their_cause() {
    let api = started();
    for (path, status, words) in [
        ("why", 400, "either `tag` or `unit`"),
        ("why?tag=Moter", 404, "Moter"),
        ("why?unit=crane", 404, "this project has no units"),
        ("monitor/ladder/rungs?instance=Nope", 404, "`Nope`"),
        ("monitor/ladder/live?instance=Main&count=201", 400, "at most 200"),
    ] {
        api.ask("GET", &format!("/api/{path}"), &[], "").fails(status, words);
    }
}
