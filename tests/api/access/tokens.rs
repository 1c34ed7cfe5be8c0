//! A token's life, from `takt token add` to `takt token revoke`.

use std::io::Read;
use std::time::Instant;

use super::{Line, add, ask, client, guarded, journal, project, run, token, try_to_run};
use crate::common::{PATIENCE, Signal, eventually};

#[test]
fn beyond_loopback_nothing_starts_without_a_token() {
    let folder = project("");
    let refused = |why: &str| {
        for (open, off) in [("--http", "--commands"), ("--commands", "--http")] {
            let finished = try_to_run(&folder, &[open, "0.0.0.0:0", off, "off"]);
            finished.fails(1, &["needs tokens", why, "takt token add"]);
        }
    };
    refused("there are none");
    add(&folder, "panel", "operator");
    token(&folder, &["revoke", "panel"]).success();
    refused("there are none");
    let emptied = folder.write("state/tokens.json", "");
    refused("damaged");

    std::fs::remove_file(emptied).unwrap();
    let secret = add(&folder, "panel", "operator");
    let api = run(folder, &["--http", "0.0.0.0:0", "--commands", "0.0.0.0:0"]);
    assert!(api.plc.log().contains("without TLS"));
    for args in [&["send", "L"][..], &["status"]] {
        client(&api, &[], args).fails(1, &["needs a token", "TAKT_TOKEN"]);
        client(&api, &[("TAKT_TOKEN", "guess")], args).fails(1, &["the token is wrong"]);
        client(&api, &[("TAKT_TOKEN", &secret)], args).success();
    }
}

#[test]
fn the_first_token_shuts_out_those_who_were_in_without_one() {
    let api = run(project(""), &[]);
    assert_eq!(client(&api, &[("TAKT_TOKEN", "any")], &["send", "L"]).success(), "LIT\n");
    let mut line = Line::open(&api, "commands", "L\n");
    assert_eq!(line.read(), "LIT");
    let secret = add(&api.folder, "wall", "viewer");
    api.ask("GET", "/api/status", &[], "").fails(401, "needs a token");
    assert_eq!(ask(&api, &secret, "GET", "/api/status").json(200)["role"], "viewer");
    assert_eq!(line.rest(), "");
}

#[test]
fn revoking_ends_that_tokens_streams_waits_and_connections_and_no_others() {
    let (api, [viewer, operator, engineer]) = guarded();
    let mut stream = Line::request(&api, Some(&operator), "GET /api/stream?name=Go", "");
    assert_eq!(stream.status(), 200);
    let mut wait = Line::request(&api, Some(&operator), "POST /api/commands", r#"{"request":"W"}"#);
    let [mut revoked, mut kept] = [&operator, &engineer].map(|it| Line::signed_in(&api, it));
    eventually("the command to run", || {
        ask(&api, &viewer, "GET", "/api/units").text.contains("\"W\"").then_some(())
    });

    token(&api.folder, &["revoke", "panel"]).success();
    ask(&api, &operator, "POST", "/api/stop").fails(401, "revoked");
    assert_eq!([wait.rest(), revoked.rest()], ["", ""]);
    let deadline = Instant::now() + PATIENCE;
    while stream.0.read(&mut [0; 1000]).is_ok_and(|count| count > 0) {
        assert!(Instant::now() < deadline, "the stream goes on");
    }
    kept.send("L\n");
    assert_eq!(kept.read(), "LIT");
    let listed = token(&api.folder, &["list"]);
    let listed =
        listed.success().lines().map(|it| it.split_whitespace().take(2).collect::<Vec<_>>());
    assert_eq!(listed.collect::<Vec<_>>(), [["wall", "viewer"], ["laptop", "engineer"]]);
}

#[test]
fn a_damaged_file_keeps_every_client_out_but_the_machine_runs() {
    let folder = project("");
    let secret = add(&folder, "laptop", "engineer");
    let good = std::fs::read(folder.path("state/tokens.json")).unwrap();
    folder.write("state/tokens.json", "");
    let api = run(folder, &[]);
    assert!(api.plc.log().contains("no client is let in"));
    api.ask("GET", "/api/status", &[], "").fails(401, "cannot read its tokens");
    assert!(Line::open(&api, "commands", "L\n").rest().contains("cannot read its tokens"));
    api.folder.write("state/tokens.json", good);
    assert_eq!(ask(&api, &secret, "GET", "/api/status").json(200)["mode"], "run");
}

#[test]
fn the_journal_names_the_token_and_nothing_repeats_it() {
    let (api, [_, operator, engineer]) = guarded();
    let file = api.folder.write("token", format!("\u{feff}{engineer}\r\n"));
    client(&api, &[], &["force", "Never=0", "--token-file", &file]).success();
    let mut line = Line::signed_in(&api, &operator);
    line.send("L\n");
    assert_eq!(line.read(), "LIT");
    line.send(&format!("!token {operator}\n{operator}\n"));
    let mut said = line.read() + &line.read();
    let body = format!(r#"{{"request": "!token {operator}"}}"#);
    let bearer = format!("Bearer {operator}");
    said += &api.ask("POST", "/api/commands", &[("authorization", &bearer)], &body).text;
    said += &ask(&api, &operator, "GET", "/api/commands").text;
    said += &client(&api, &[], &["status", "--token-file", &operator]).stderr;
    token(&api.folder, &["revoke", "panel"]).success();
    ask(&api, &operator, "GET", "/api/status").json(401);

    said += &api.plc.stop(Signal::TERM).stderr;
    let journal = journal(&api.folder);
    for words in
        ["laptop via http 127.0.0.1:", "panel via tcp 127.0.0.1:", "token `panel` was revoked"]
    {
        assert!(journal.contains(words), "no `{words}` in:\n{journal}");
    }
    said += &journal;
    assert!(!said.contains(&operator[5..21]) && !said.contains(&engineer[5..21]), "{said}");
}
