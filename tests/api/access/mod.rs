//! Tokens, roles, TLS and limits, on the HTTP API and the command port.

mod crowds;
mod roles;
mod tls;
mod tokens;

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::net::TcpStream;

use serde_json::Value;

use crate::client::{Answer, Api};
use crate::common::{Finished, Folder, PATIENCE, Process, command, takt};

const LOGIC: &str = "PROGRAM Main
VAR Go : BOOL; Lamp : BOOL; Never : BOOL; END_VAR
Lamp := Go;
END_PROGRAM";

const COMMANDS: &str = r#"
[[command]]
name = "light"
request = "L"
unit = "lamp"
steps = [{ set = "Go" }, { wait = "Lamp" }]
reply = "LIT"
error = "EL"

[[command]]
name = "linger"
request = "W"
unit = "other"
timeout = "1h"
steps = [{ wait = "Never" }]
reply = "DONE"
error = "EW"
"#;

/// A project in `cell/`, whose state is to be in `state/`.
fn project(settings: &str) -> Folder {
    let settings = format!("realtime.priority = 0\nscan.watchdog = '1m'\n{settings}");
    let files =
        [("cell/plc.toml", &*settings), ("cell/main.st", LOGIC), ("cell/commands.toml", COMMANDS)];
    Folder::with(&files)
}

fn token(folder: &Folder, args: &[&str]) -> Finished {
    takt(&[&["token"], args, &["--state", &folder.path("state")]].concat())
}

fn add(folder: &Folder, name: &str, role: &str) -> String {
    token(folder, &["add", name, "--role", role]).success().trim().into()
}

fn run(folder: Folder, flags: &[&str]) -> Api {
    let (cell, state) = (folder.path("cell"), folder.path("state"));
    Api { plc: Process::serve(&[&["run", &cell, "--state", &state], flags].concat()), folder }
}

/// Runs a project that is expected not to start.
fn try_to_run(folder: &Folder, flags: &[&str]) -> Finished {
    let (cell, state) = (folder.path("cell"), folder.path("state"));
    takt(&[&["run", &cell, "--state", &state, "--modbus", "off"], flags].concat())
}

/// A PLC with the tokens `wall`, `panel` and `laptop`, one for each role from the lowest up.
fn guarded() -> (Api, [String; 3]) {
    let folder = project("");
    let all = [("wall", "viewer"), ("panel", "operator"), ("laptop", "engineer")];
    let tokens = all.map(|(name, role)| add(&folder, name, role));
    (run(folder, &[]), tokens)
}

fn ask(api: &Api, token: &str, method: &str, path: &str) -> Answer {
    api.ask(method, path, &[("authorization", &format!("Bearer {token}"))], "")
}

/// Runs a client command against the PLC, on loopback, with these environment variables.
fn client(api: &Api, variables: &[(&str, &str)], args: &[&str]) -> Finished {
    let mut command = command(args);
    for listener in ["commands", "http"] {
        command.arg(format!("--{listener}={}", api.plc.address(listener).port()));
    }
    Process::spawn(command.envs(variables.iter().copied())).finish()
}

fn journal(folder: &Folder) -> String {
    takt(&["log", "--state", &folder.path("state")]).success().into()
}

/// A bare connection, on loopback, to one of the PLC's listeners.
struct Line(BufReader<TcpStream>);

impl Line {
    fn open(api: &Api, listener: &str, text: &str) -> Self {
        let socket = TcpStream::connect(("127.0.0.1", api.plc.address(listener).port())).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        let mut line = Self(BufReader::new(socket));
        line.send(text);
        line
    }

    /// Sends an HTTP request, and waits for nothing.
    fn request(api: &Api, token: Option<&str>, target: &str, body: &str) -> Self {
        let token = token.map(|it| format!("authorization: Bearer {it}\r\n")).unwrap_or_default();
        let head = format!("{target} HTTP/1.1\r\nhost: localhost\r\n{token}");
        Self::open(api, "http", &format!("{head}content-length: {}\r\n\r\n{body}", body.len()))
    }

    /// A connection to the command port that has been let in.
    fn signed_in(api: &Api, token: &str) -> Self {
        let mut line = Self::open(api, "commands", &format!("!token {token}\n"));
        assert!(line.read().starts_with("OK "));
        line
    }

    fn send(&mut self, text: &str) {
        self.0.get_mut().write_all(text.as_bytes()).unwrap();
    }

    fn read(&mut self) -> String {
        let mut line = String::new();
        self.0.read_line(&mut line).unwrap();
        line.trim_end().into()
    }

    fn status(&mut self) -> u16 {
        self.read().split(' ').nth(1).unwrap().parse().unwrap()
    }

    /// All that comes until the PLC ends the connection, which it must.
    fn rest(&mut self) -> String {
        let mut text = String::new();
        let read = self.0.read_to_string(&mut text).map_err(|why| why.kind());
        assert!(matches!(read, Ok(_) | Err(ErrorKind::ConnectionReset)), "{read:?}");
        text
    }
}

fn value(api: &Api, token: &str, tag: &str) -> Value {
    ask(api, token, "GET", &format!("/api/tags/{tag}")).json(200)["value"].clone()
}
