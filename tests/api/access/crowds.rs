//! The limits, and that no crowd of clients keeps an operator out.

use super::{Line, ask, guarded};

/// More than the limit on either kind of HTTP connection.
const CROWD: usize = 210;

#[test]
fn a_stop_gets_through_a_crowd_of_stalled_and_idle_connections() {
    let (api, [viewer, operator, _]) = guarded();
    let answered = |token| {
        let mut line = Line::request(&api, Some(token), "GET /api/forces", "");
        assert_eq!(line.status(), 200);
        line
    };
    let mut panel = answered(&operator);
    let mut idle: Vec<_> = (0..CROWD).map(|_| answered(&viewer)).collect();
    let mut stalled: Vec<_> = (0..CROWD).map(|_| Line::open(&api, "http", "GET /api/st")).collect();

    assert_eq!(ask(&api, &operator, "POST", "/api/stop").json(200)["mode"], "stop");
    // The oldest of each crowd have made room, and the operator's older connection has not.
    for line in [&mut idle[0], &mut stalled[0]] {
        line.0.get_ref().set_read_timeout(Some(std::time::Duration::from_secs(10))).unwrap();
        line.rest();
    }
    panel.send("GET /nothing HTTP/1.1\r\nconnection: close\r\n\r\n");
    assert!(panel.rest().contains("HTTP/1.1 404"));
}

#[test]
fn an_abort_gets_through_a_crowd_of_viewers_and_silent_strangers() {
    let (api, [viewer, operator, _]) = guarded();
    let _viewers: Vec<_> = (0..16).map(|_| Line::signed_in(&api, &viewer)).collect();
    let one_more = Line::open(&api, "commands", &format!("!token {viewer}\n")).rest();
    assert_eq!(one_more, "ERR too many connections: the limit is 16 for viewers\n");
    let mut silent: Vec<_> = (0..70).map(|_| Line::open(&api, "commands", "")).collect();
    let mut line = Line::signed_in(&api, &operator);
    line.send("!abort lamp\n");
    assert!(line.read().contains("aborted"));
    assert_eq!(silent[0].rest(), "");
}

#[test]
fn what_is_too_large_or_never_ends_is_refused_with_the_reason() {
    let (api, [.., engineer]) = guarded();
    let head = format!("POST /api/tags HTTP/1.1\r\nauthorization: Bearer {engineer}\r\n");
    let mut body = Line::open(&api, "http", &format!("{head}content-length: 9\r\n\r\n{{"));
    let mut greeting = Line::open(&api, "commands", "!tok");

    let status = |size: usize| {
        let body = format!("{{\"Go\": true}}{}", " ".repeat(size - 12));
        Line::request(&api, Some(&engineer), "POST /api/tags", &body).status()
    };
    assert_eq!([1 << 20, (1 << 20) + 1].map(status), [200, 413]);
    let long = format!("{head}padding: {}\r\n\r\n", "x".repeat(200 << 10));
    assert_eq!(Line::open(&api, "http", &long).status(), 431);
    assert_eq!(body.status(), 408);
    assert!(greeting.rest().starts_with("ERR this PLC needs a token"));
}
