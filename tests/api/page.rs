//! The monitor's static files.

use crate::client::Api;

#[test]
fn the_page_is_served_from_the_binary_and_may_run_only_its_own_scripts() {
    let api = Api::of(&[("main.ld", "PROGRAM Main END_PROGRAM")]);
    let page = api.ask("GET", "/", &[], "");
    assert_eq!(page.text, include_str!("../../tools/monitor/page/index.html"));
    let policy = page.headers["content-security-policy"].to_str().unwrap();
    assert!(policy.contains("script-src 'self';") && policy.contains("frame-ancestors 'none'"));

    let script = api.ask("GET", "/main.js", &[], "");
    assert_eq!(script.headers["content-type"], "text/javascript; charset=utf-8");
    assert_eq!(script.headers["x-content-type-options"], "nosniff");
    let known = [("If-None-Match", script.headers["etag"].to_str().unwrap())];
    assert_eq!(api.ask("GET", "/main.js", &known, "").status, 304);
    assert_eq!(api.ask("GET", "/", &known, "").status, 200);

    for path in ["/nothing.js", "/lib", "/lib/../main.js", "/../eslint.config.js", "/api/nothing"] {
        api.ask("GET", path, &[], "").fails(404, "no such page");
    }
    api.ask("POST", "/", &[], "").fails(405, "does not take POST");
}
