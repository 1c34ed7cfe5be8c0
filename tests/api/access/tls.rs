//! Both listeners with a certificate.

use std::path::Path;

use takt_runtime::internal::access::{CommandClient, Credentials};

use super::{Line, add, client, project, run, try_to_run};
use crate::common::{Folder, PATIENCE};

const TLS: &str = "[listen.tls]\ncertificate = 'plc.crt'\nkey = 'plc.key'\n";

/// Gives the path of the certificate.
fn certify(folder: &Folder, name: &str) -> String {
    let made = rcgen::generate_simple_self_signed(["127.0.0.1".into()]).unwrap();
    folder.write(&format!("cell/{name}.key"), made.signing_key.serialize_pem());
    folder.write(&format!("cell/{name}.crt"), made.cert.pem())
}

#[test]
fn both_ports_serve_a_client_that_trusts_them_and_tell_the_others_what_is_wrong() {
    let folder = project(TLS);
    let (own, other) = (certify(&folder, "plc"), certify(&folder, "other"));
    let secret = add(&folder, "panel", "operator");
    let api = run(folder, &[]);
    let with = |ca: &str, args| client(&api, &[("TAKT_TOKEN", &secret), ("TAKT_CA", ca)], args);
    for (args, answer) in [(&["send", "L"], "LIT\n"), (&["get", "Lamp"], "1\n")] {
        with("", args).fails(1, &["needs TLS", "--ca"]);
        with(&other, args).fails(1, &["TLS failed", "certificate"]);
        assert_eq!(with(&own, args).success(), answer);
    }
    assert_eq!(Line::open(&api, "commands", "POST / HTTP/1.1\r\n\r\nL\n").rest(), "");

    // More than one TLS record each way, and replies that pass a command which still waits.
    let mut credentials = Credentials::find(None, Some(Path::new(&own))).unwrap();
    credentials.token = Some(secret.clone());
    let address = api.plc.address("commands").into();
    let mut plc = CommandClient::connect(&address, &credentials, PATIENCE).unwrap();
    plc.send("@slow W").unwrap();
    (0..40).for_each(|n| plc.send(&format!("@{n} {}", "x".repeat(900))).unwrap());
    (0..40).for_each(|n| assert!(plc.receive().unwrap().starts_with(&format!("@{n} ERR "))));
}

#[test]
fn one_port_can_stay_plain_for_an_old_host() {
    let folder = project(&format!("{TLS}commands = false"));
    let own = certify(&folder, "plc");
    let api = run(folder, &[]);
    assert_eq!(client(&api, &[], &["send", "L"]).success(), "LIT\n");
    client(&api, &[], &["send", "L", "--ca", &own]).fails(1, &["if this port has no TLS"]);
    client(&api, &[], &["status", "--ca", &own]).success();
}

#[test]
fn a_certificate_or_key_that_is_no_good_stops_the_start() {
    let folder = project(TLS);
    let refused = |words| try_to_run(&folder, &["--http", "0", "--commands", "0"]).fails(1, words);
    refused(&["cannot read", "plc.crt"]);
    certify(&folder, "plc");
    certify(&folder, "other");
    std::fs::copy(folder.path("cell/other.key"), folder.path("cell/plc.key")).unwrap();
    refused(&["plc.key` is not the key of"]);
    folder.write("cell/plc.key", "");
    refused(&["plc.key` holds no private key"]);
    folder.write("cell/plc.crt", [0x30, 0x82, 0x01]);
    refused(&["plc.crt` holds no certificate in PEM form"]);
}
