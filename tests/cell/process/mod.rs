//! `takt cell run` and the commands around it, against a PLC in another process.

mod access;
mod breaks;
mod kills;
mod orders;
mod records;

use crate::common::{Finished, Folder, Process, command, eventually, takt};

/// It counts every motion, which is what the tests go by.
const LOGIC: &str = "PROGRAM Main
VAR RETAIN Fed : INT; Pressed : INT; Out : INT; END_VAR
VAR Slow : BOOL; Jam : BOOL; Busy : BOOL; END_VAR
Busy := Slow OR Jam;
END_PROGRAM";

const COMMANDS: &str = r#"
[[command]]
name = "feed"
request = "FEED"
steps = [{ write = { Fed = "Fed + 1" } }]

[[command]]
name = "press"
request = "PRESS{code}"
timeout = "1h"
steps = [{ if = "Jam", fail = "jammed" }, { write = { Pressed = "Pressed + 1" } }, { wait = "NOT Slow" }]
error = "EP"

[[command]]
name = "unload"
request = "OUT"
steps = [{ write = { Out = "Out + 1" } }]
"#;

const MODEL: &str = r#"
[cell]
start = "raw"
finish = "done"

[places]
raw = {}
press = {}
done = {}

[[move]]
from = "raw"
to = "press"
steps = [{ send = "FEED", ok = "OK" }]

[[move]]
from = "press"
to = "done"
steps = [{ send = "OUT", ok = "OK" }]

[operations.pressing]
at = "press"
steps = [{ send = "PRESS{code}", ok = "OK" }]

[parts.lid]
number = 7
routing = ["pressing"]
"#;

/// A project in `cell/`, with the controller's records in `records/`.
struct Shop(Folder);

impl Shop {
    fn new() -> Self {
        Self::with("")
    }

    fn with(settings: &str) -> Self {
        Self(Folder::with(&[
            ("cell/plc.toml", &format!("realtime.priority = 0\nscan.watchdog = '1m'\n{settings}")),
            ("cell/main.st", LOGIC),
            ("cell/commands.toml", COMMANDS),
            ("cell/cell.toml", MODEL),
        ]))
    }

    /// Starts the PLC on the state folder called `state`.
    fn plc(&self, state: &str) -> Process {
        Process::serve(&["run", &self.0.path("cell"), "--state", &self.0.path(state)])
    }

    /// Starts `takt cell WORDS`, with the project after the first word.
    fn spawn(&self, words: &str) -> Process {
        let (verb, rest) = words.split_once(' ').unwrap_or((words, ""));
        let (project, records) = (self.0.path("cell"), self.0.path("records"));
        let mut command = command(&["cell", verb, &project, "--records", &records]);
        Process::spawn(command.args(rest.split_whitespace()))
    }

    fn cell(&self, words: &str) -> Finished {
        self.spawn(words).finish()
    }

    fn controller(&self, plc: &Process) -> Process {
        let mut controller = self.spawn(&format!("run --commands {}", plc.address("commands")));
        controller.wait_for("is connected");
        controller
    }

    fn run_until_idle(&self, plc: &Process) -> Finished {
        self.cell(&format!("run --until-idle --commands {}", plc.address("commands")))
    }

    #[track_caller]
    fn await_listing(&self, text: &str) -> String {
        eventually(text, || {
            Some(self.cell("list").success().to_owned()).filter(|it| it.contains(text))
        })
    }
}

fn operate(plc: &Process, words: &str) -> String {
    let address = plc.address("http").to_string();
    let words: Vec<_> = words.split(' ').chain(["--http", &address]).collect();
    takt(&words).success().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// How often the PLC has fed, pressed and unloaded.
fn motions(plc: &Process) -> String {
    operate(plc, "get Fed Pressed Out")
}

/// Orders a lid, and returns once the PLC is in the middle of pressing it.
fn stall(shop: &Shop, plc: &Process) {
    operate(plc, "set Slow=1");
    shop.cell("make lid").success();
    eventually("the press", || (motions(plc) == "1 1 0").then_some(()));
}
