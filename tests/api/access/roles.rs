//! Who may do what, and from which page.

use std::collections::BTreeSet;

use super::{Line, ask, guarded, project, run, value};

const ROLES: [&str; 3] = ["viewer", "operator", "engineer"];

/// Every route that is not a `GET`. A new one fails the test until it is given a role here.
const CHANGES: [(&str, &str); 12] = [
    ("POST /api/commands", "operator"),
    ("POST /api/units/{action}", "operator"),
    ("POST /api/units/{unit}/{action}", "operator"),
    ("POST /api/alarms/acknowledge", "operator"),
    ("POST /api/start", "operator"),
    ("POST /api/stop", "operator"),
    ("POST /api/recording", "operator"),
    ("POST /api/tags", "engineer"),
    ("POST /api/plant/tags", "engineer"),
    ("POST /api/forces", "engineer"),
    ("DELETE /api/forces", "engineer"),
    ("POST /api/reload", "engineer"),
];

#[test]
fn every_route_is_tried_with_every_role_and_with_none() {
    let (api, tokens) = guarded();
    let description = ask(&api, &tokens[0], "GET", "/api/openapi.json").json(200);
    let mut routes = BTreeSet::new();
    for (path, methods) in description["paths"].as_object().unwrap() {
        for (method, operation) in methods.as_object().unwrap() {
            let route = format!("{} {path}", method.to_uppercase());
            let listed = CHANGES.iter().find(|it| it.0 == route).map(|it| it.1);
            let needed = if method == "get" { Some("viewer") } else { listed };
            let needed = needed.unwrap_or_else(|| panic!("{route} is not in CHANGES"));
            assert_eq!(operation["x-role"], needed, "{route}");

            let target = route.replace("{action}", "resume").replace(['{', '}'], "");
            let status = |token: Option<&str>| Line::request(&api, token, &target, "").status();
            let wrong = format!("takt_{:064}", 0);
            assert_eq!([None, Some(""), Some(&*wrong)].map(status), [401; 3], "{route}");
            assert_eq!(Line::request(&api, None, &target.replace("GET", "HEAD"), "").status(), 401);
            let lowest = ROLES.iter().position(|it| *it == needed).unwrap();
            for (rank, token) in tokens.iter().enumerate() {
                match (status(Some(token)), rank >= lowest) {
                    (403, false) | (200..=299 | 400 | 404 | 409, true) => {}
                    (status, _) => panic!("{route} gave {status} to a {}", ROLES[rank]),
                }
            }
            routes.insert(route);
        }
    }
    let known = CHANGES.iter().map(|it| it.0);
    for route in known.chain(["GET /api/status", "GET /api/stream", "GET /metrics"]) {
        assert!(routes.contains(route), "{route} was not tried");
    }
}

#[test]
fn on_the_command_port_a_viewer_only_looks_and_a_stranger_not_even_that() {
    let (api, [viewer, operator, engineer]) = guarded();
    let refusal = Line::open(&api, "commands", "L\nL\n").rest();
    assert_eq!(refusal, "ERR this PLC needs a token; send `!token TOKEN` first\n");
    let refusal = Line::open(&api, "commands", "!token guess\nL\n").rest();
    assert_eq!(refusal, "ERR the token is wrong, or has been revoked\n");

    let mut line = Line::signed_in(&api, &viewer);
    line.send("!state lamp\nL\n@7 L\n!abort\n");
    assert!(!line.read().starts_with("ERR"));
    let why = "ERR this needs the role operator, and the token's role is viewer";
    assert_eq!([(); 3].map(|()| line.read()), [why, &format!("@7 {why}"), why]);
    assert_eq!(value(&api, &viewer, "Go"), false);
    line.send("@7 !state\n");
    assert_eq!(line.read(), format!("@7 {why}; send `!state` with no id"));
    ask(&api, &viewer, "GET", "/api/commands/7").fails(404, "no command has the id");

    for (token, role) in [(operator, "operator"), (engineer, "engineer")] {
        let mut line = Line::open(&api, "commands", &format!("\u{feff}!token {token}\r\nL\r\n"));
        assert_eq!([line.read(), line.read()], [format!("OK {role}"), "LIT".into()]);
    }
}

#[test]
fn a_page_of_another_site_is_refused_and_a_listed_name_is_not() {
    let api = run(project("listen.names = ['plc.example']"), &[]);
    let stop = |headers: &[(&str, &str)]| api.ask("POST", "/api/stop", headers, "");
    for origin in ["http://other.example", "null", "http://127.0.0.1:1", "http://plc.example"] {
        stop(&[("origin", origin)]).fails(403, "another origin");
    }
    for host in ["other.example", "plc.example.other.example", "other.example@localhost"] {
        stop(&[("host", host), ("origin", &format!("http://{host}"))]).fails(403, "`names`");
    }
    assert_eq!(Line::request(&api, None, "POST http://other.example/api/stop", "").status(), 403);
    assert_eq!(api.get("/api/status")["mode"], "run");
    stop(&[("host", "PLC.example:8410"), ("origin", "http://plc.example:8410")]).json(200);
}

#[test]
fn the_page_needs_no_token_and_no_answer_can_be_framed() {
    let (api, _) = guarded();
    for (path, status) in [("/", 200), ("/api/status", 401), ("/nothing", 404)] {
        let answer = api.ask("GET", path, &[], "");
        assert_eq!(answer.status, status);
        assert_eq!(answer.headers["x-frame-options"], "DENY");
        let policy = answer.headers["content-security-policy"].to_str().unwrap();
        assert!(policy.contains("frame-ancestors 'none'"), "{policy}");
    }
}
