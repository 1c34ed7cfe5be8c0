//! A PLC with tokens and TLS.

use std::fs;

use super::Shop;
use crate::common::takt;

#[test]
fn the_controller_needs_the_certificate_and_an_operators_token_and_says_which_is_missing() {
    let shop = Shop::with("[listen.tls]\ncertificate = 'plc.crt'\nkey = 'plc.key'\n");
    let made = rcgen::generate_simple_self_signed(["127.0.0.1".into()]).unwrap();
    shop.0.write("cell/plc.key", made.signing_key.serialize_pem());
    let ca = shop.0.write("cell/plc.crt", made.cert.pem());
    let [viewer, operator] = ["viewer", "operator"].map(|role| {
        let added = takt(&["token", "add", role, "--role", role, "--state", &shop.0.path("state")]);
        shop.0.write(role, added.success())
    });
    let plc = shop.plc("state");
    shop.cell("make lid 2").success();
    let run =
        |flags: &str| shop.cell(&format!("run --commands {} {flags}", plc.address("commands")));
    run("").fails(1, &["needs TLS", "--ca"]);
    run(&format!("--ca {ca}")).fails(1, &["needs a token", "--token-file"]);
    run(&format!("--ca {ca} --token-file {viewer}")).fails(1, &["role operator"]);
    shop.await_listing("in the inbox: order 1");
    run(&format!("--ca {ca} --token-file {operator} --until-idle")).success();
    assert!(shop.cell("list --all").success().contains("order 1 is complete: 2 done"));
}

#[test]
fn the_controller_outlasts_a_damaged_file_of_tokens_but_not_the_end_of_its_own() {
    let shop = Shop::new();
    let state = shop.0.path("state");
    let added = takt(&["token", "add", "cell", "--role", "operator", "--state", &state]);
    let token = shop.0.write("token", added.success());
    let plc = shop.plc("state");
    let address = plc.address("commands");
    let mut controller = shop.spawn(&format!("run --commands {address} --token-file {token}"));
    controller.wait_for("is connected");
    let tokens = fs::read(shop.0.path("state/tokens.json")).unwrap();
    shop.0.write("state/tokens.json", "");
    controller.wait_for("cannot read its tokens; its log says why; it keeps trying");
    shop.0.write("state/tokens.json", tokens);
    assert!(shop.cell("make lid --wait").success().contains("lid is finished"));
    takt(&["token", "revoke", "cell", "--state", &state]).success();
    controller.finish().fails(1, &["has been revoked"]);
}
