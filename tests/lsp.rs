//! `takt lsp` over standard input and output, and `takt xref`.
#![allow(clippy::unwrap_used)]

pub mod common;

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};

use common::{Folder, PATIENCE, command, takt};
use serde_json::{Value, json};

const TAGS: &str = "VAR_GLOBAL\r
    Start, C1, C2 : BOOL;\r
    (* 🏭 é *) Motor : BOOL; // Drives the <belt>\r
END_VAR\r
VAR_GLOBAL RETAIN Parts : DINT; END_VAR\r
";
const LOGIC: &str = "PROGRAM Belt
VAR Delay : TON; Idle : BOOL; END_VAR
RUNG \"Run\" {[Start] | [C1] | [C2]} Delay(PT := T#1s) (motor)
RUNG [Delay.Q] (Parts := Parts + 1) (/Idle)
END_PROGRAM
";
const SETTINGS: &str = "[log]
tags = ['Idle']
[devices.io]
driver = 'modbus-tcp'
address = '127.0.0.1:1'
outputs = { Motor = 'coil:3' }
";
const COMMANDS: &str = "[[command]]
name = 'go'
request = 'G{n:1}{parts:1}'
steps = [{ set = 'C{n}' }, { wait = 'C{n} AND Motor AND parts > 0' }]
reply = 'M{Motor:1}'
";
const FILES: [(&str, &str); 4] =
    [("my tags.st", TAGS), ("belt.ld", LOGIC), ("plc.toml", SETTINGS), ("commands.toml", COMMANDS)];

struct Editor {
    folder: Folder,
    child: Child,
    messages: Receiver<Value>,
    /// What the server has shown to the user.
    shown: Vec<String>,
}

impl Editor {
    fn start() -> Self {
        let mut child = command(&["lsp"]).stdin(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(child.stdout.take().unwrap());
        let (sender, messages) = channel();
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).unwrap() * output.read_line(&mut header).unwrap()
                > 0
            {
                let mut body = vec![0; header["Content-Length:".len()..].trim().parse().unwrap()];
                output.read_exact(&mut body).unwrap();
                let _ = sender.send(serde_json::from_slice(&body).unwrap());
                header.clear();
            }
        });
        let mut editor = Self { folder: Folder::with(&FILES), child, messages, shown: Vec::new() };
        let reply = editor.ask("initialize", json!({ "capabilities": {} }));
        assert_eq!(reply["result"]["capabilities"]["hoverProvider"], true);
        editor
    }

    fn uri(&self, file: &str) -> String {
        format!("file://{}", self.folder.path(file).replace(' ', "%20"))
    }

    fn send(&mut self, body: &str) {
        let input = self.child.stdin.as_mut().unwrap();
        write!(input, "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    fn tell(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    fn until(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let message = self.messages.recv_timeout(PATIENCE).unwrap();
            self.shown.extend(message["params"]["message"].as_str().map(String::from));
            if wanted(&message) {
                return message;
            }
        }
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        self.send(&json!({ "id": 1, "method": method, "params": params }).to_string());
        self.until(|message| message["id"] == 1)
    }

    fn open(&mut self, file: &str, text: &str) {
        let document =
            json!({ "uri": self.uri(file), "languageId": "", "version": 1, "text": text });
        self.tell("textDocument/didOpen", json!({ "textDocument": document }));
    }

    fn problems(&mut self, file: &str) -> Value {
        let uri = self.uri(file);
        self.until(|message| message["params"]["uri"] == uri)["params"]["diagnostics"].take()
    }

    fn at(&mut self, method: &str, (file, line, column): (&str, u32, u32), name: &str) -> Value {
        let params = json!({
            "textDocument": { "uri": self.uri(file) },
            "position": { "line": line, "character": column },
            "context": { "includeDeclaration": true, "triggerKind": 1 },
            "newName": name,
        });
        self.ask(&format!("textDocument/{method}"), params)
    }

    fn refusal(&mut self, place: (&str, u32, u32), name: &str) -> String {
        let reply = self.at("rename", place, name);
        reply["error"]["message"].as_str().map_or_else(|| "allowed".into(), String::from)
    }

    fn completions(&mut self, place: (&str, u32, u32)) -> Vec<String> {
        let items = self.at("completion", place, "")["result"].take();
        items.as_array().unwrap().iter().map(|it| it["label"].as_str().unwrap().into()).collect()
    }

    fn exit_code(&mut self) -> Option<i32> {
        common::eventually("the server to end", || self.child.try_wait().unwrap()).code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

const MOTOR: (&str, u32, u32) = ("belt.ld", 2, 56);

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}

#[test]
fn an_unsaved_edit_marks_other_files_until_it_is_closed() {
    let mut editor = Editor::start();
    editor.open("my tags.st", &TAGS.replace("Start", "Begin"));
    let problems = editor.problems("belt.ld");
    assert_eq!((&problems[0]["code"], &problems[0]["range"]), (&json!("T0102"), &range(2, 13, 18)));
    let document = json!({ "uri": editor.uri("my tags.st"), "version": 2 });
    let changes = json!([{ "text": TAGS }]);
    editor.tell(
        "textDocument/didChange",
        json!({ "textDocument": document, "contentChanges": changes }),
    );
    assert!(!editor.problems("belt.ld").to_string().contains("T0102"));
    editor.open("belt.ld", "PROGRAM");
    assert_eq!(editor.problems("belt.ld")[0]["severity"], 1);
    editor
        .tell("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri("belt.ld") } }));
    assert_eq!(editor.problems("belt.ld"), json!([]));
}

#[test]
fn names_are_followed_in_utf16_columns_in_spite_of_errors() {
    let mut editor = Editor::start();
    editor.open("my tags.st", TAGS);
    editor.open("belt.ld", &LOGIC.replace("(/Idle)", "(/"));
    let declared = json!([{ "uri": editor.uri("my tags.st"), "range": range(2, 15, 20) }]);
    assert_eq!(editor.at("definition", MOTOR, "")["result"], declared);
    assert_eq!(editor.at("definition", ("plc.toml", 5, 13), "")["result"], declared);
    let references = editor.at("references", ("my tags.st", 2, 20), "");
    assert_eq!(references["result"].as_array().unwrap().len(), 5);
    assert_eq!(
        editor.at("hover", MOTOR, "")["result"]["contents"]["value"],
        "```takt\nVAR_GLOBAL Motor : BOOL\n```\n\nDrives the \\<belt\\>\n\n- wired: output to io coil:3"
    );
    assert!(editor.refusal(MOTOR, "Drive").contains("mend it first"));
}

#[test]
fn completion_knows_members_pins_and_scope() {
    let mut editor = Editor::start();
    editor.open("belt.ld", &LOGIC.replace("[Delay.Q] (Parts := Parts + 1) (/Idle)", "[C1]Delay."));
    assert_eq!(editor.completions(("belt.ld", 3, 15)), ["IN", "PT", "Q", "ET"]);
    let in_call = editor.completions(("belt.ld", 2, 41));
    assert!(["PT", "Idle", "Motor", "LIMIT"].iter().all(|it| in_call.contains(&it.to_string())));
    assert!(!editor.completions(("my tags.st", 1, 0)).contains(&"Idle".into()));
}

#[test]
fn a_rename_reaches_the_logic_and_both_toml_files() {
    let mut editor = Editor::start();
    let edits = |ranges: &[Value]| -> Value {
        ranges.iter().map(|range| json!({ "range": range, "newText": "Drive" })).collect()
    };
    let expected = json!({
        editor.uri("my tags.st"): edits(&[range(2, 15, 20)]),
        editor.uri("belt.ld"): edits(&[range(2, 54, 59)]),
        editor.uri("plc.toml"): edits(&[range(5, 12, 17)]),
        editor.uri("commands.toml"): edits(&[range(3, 46, 51), range(4, 11, 16)]),
    });
    assert_eq!(editor.at("rename", MOTOR, "Drive")["result"]["changes"], expected);
    let local = editor.at("rename", ("belt.ld", 1, 18), "Drive");
    assert_eq!(local["result"]["changes"][editor.uri("plc.toml")], edits(&[range(1, 9, 13)]));
    assert!(editor.shown.is_empty());
}

#[test]
fn a_rename_reaches_the_mimics_bindings() {
    let mut editor = Editor::start();
    let picture = "<svg>\n<g data-show='Motor' data-x='SEL(Motor, 0, 9)' id='Motor'/></svg>";
    editor.folder.write("mimic.svg", picture);
    let edits =
        [range(1, 14, 19), range(1, 33, 38)].map(|it| json!({"range": it, "newText": "Drive"}));
    let reply = editor.at("rename", MOTOR, "Drive");
    assert_eq!(reply["result"]["changes"][editor.uri("mimic.svg")], json!(edits), "{reply}");
}

#[test]
fn an_unsafe_rename_is_refused_with_the_reason() {
    let mut editor = Editor::start();
    for (place, name, reason) in [
        (MOTOR, "START", "would cause this"),
        (MOTOR, "end_if", "keyword"),
        (MOTOR, "a.b", "not a name"),
        (MOTOR, "C7", "through `C{n}`"),
        (MOTOR, "n", "is taken"),
        (("belt.ld", 1, 18), "Start", "is taken"),
        (("my tags.st", 1, 12), "Go", "through `C{n}` at commands.toml:4"),
        (("belt.ld", 1, 13), "Timer", "not a name that this project declares"),
    ] {
        let why = editor.refusal(place, name);
        assert!(why.contains(reason), "{name}: {why}");
    }
}

#[test]
fn a_library_blocks_pins_are_known_but_lie_in_no_file_that_could_be_edited() {
    let mut editor = Editor::start();
    editor.folder.write("plc.toml", "library = ['Cylinder']\nscan.programs = ['Belt']");
    let press = "PROGRAM Press VAR Clamp : Cylinder; END_VAR\nClamp(Extend := Start); END_PROGRAM";
    editor.folder.write("press.st", press);
    let pin = ("press.st", 1, 8);
    assert!(editor.at("hover", pin, "")["result"].to_string().contains("BOOL"));
    assert_eq!(editor.at("definition", pin, "")["result"], json!([]));
    assert!(editor.refusal(pin, "Push").contains("not a name that this project declares"));
}

#[test]
fn renaming_a_retained_tag_warns_and_leaves_a_parameter_of_its_name() {
    let mut editor = Editor::start();
    let reply = editor.at("rename", ("belt.ld", 3, 17), "Count");
    assert_eq!(reply["result"]["changes"].as_object().unwrap().len(), 2);
    assert!(editor.shown[0].contains("RETAIN value of `Parts`"));
}

#[test]
fn malformed_messages_are_answered_and_the_server_goes_on() {
    let mut editor = Editor::start();
    for (body, code) in [("{", -32700), ("7", -32600)] {
        editor.send(body);
        assert_eq!(editor.until(|_| true)["error"]["code"], code);
    }
    editor.tell("textDocument/didOpen", json!(5));
    assert_eq!(editor.ask("textDocument/hover", json!({}))["error"]["code"], -32602);
    assert_eq!(editor.ask("unheard/of", json!({}))["error"]["code"], -32601);
    assert_eq!(
        editor.at("hover", ("belt.ld", u32::MAX, u32::MAX), "").get("result"),
        Some(&Value::Null)
    );
    editor.ask("shutdown", Value::Null);
    editor.tell("exit", Value::Null);
    assert_eq!(editor.exit_code(), Some(0));
}

#[test]
fn an_absurd_length_ends_the_server_without_a_panic() {
    let mut editor = Editor::start();
    write!(editor.child.stdin.as_mut().unwrap(), "Content-Length: {}\r\n", u64::MAX).unwrap();
    assert_eq!(editor.exit_code(), Some(1));
}

#[test]
fn xref_gives_each_use_with_its_file_line_and_rung() {
    let folder = Folder::with(&FILES);
    let listed = takt(&["xref", &folder.path(""), "motor", "C2"]);
    let expected = "\
Motor : BOOL
  declared   my tags.st:3     VAR_GLOBAL
  written    belt.ld:3        Belt, rung 1 \"Run\"
  wired      plc.toml:6       output to io coil:3
  read       commands.toml:4  wait in command go
  read       commands.toml:5  reply in command go

C2 : BOOL
  declared   my tags.st:2     VAR_GLOBAL
  read       belt.ld:3        Belt, rung 1 \"Run\"
  commanded  commands.toml:4  set in command go, through C{n}
  read       commands.toml:4  wait in command go, through C{n}
";
    assert_eq!(listed.success(), expected);
    takt(&["xref", &folder.path(""), "Motr"]).fails(1, &["did you mean `Motor`?"]);
    takt(&["xref", &folder.path(""), "Belt.Nothing"]).fails(1, &["no tag is named"]);
}

#[test]
fn a_comment_above_counts_only_if_it_has_the_line_to_itself() {
    let mut editor = Editor::start();
    editor.open(
        "new.st",
        "VAR_GLOBAL\n(* one *)\nA : BOOL;\n(* two *) B : BOOL;\nC : BOOL;\nEND_VAR",
    );
    assert!(editor.at("hover", ("new.st", 2, 0), "").to_string().contains("one"));
    let hover = editor.at("hover", ("new.st", 4, 0), "");
    assert_eq!(hover["result"]["contents"]["value"], "```takt\nVAR_GLOBAL C : BOOL\n```");
}

#[test]
fn xref_follows_members_arguments_externals_and_locations() {
    let text = "TYPE Slot : STRUCT Part : INT; END_STRUCT; Row : ARRAY[1..2] OF Slot; END_TYPE
VAR_GLOBAL Rack : Row := [(Part := 1)]; At : INT := 1; Lamp AT %QX0.1 : BOOL; END_VAR
FUNCTION Bump : BOOL VAR_IN_OUT N : INT; END_VAR N := N + 1; END_FUNCTION
PROGRAM Main VAR_EXTERNAL At : INT; END_VAR VAR Edge : R_TRIG; END_VAR
Edge(CLK := Bump(Rack[At].Part), Q => Lamp);
IF %QX0.1 THEN At := 2; END_IF;
END_PROGRAM";
    let folder = Folder::with(&[("plc.toml", ""), ("a.st", text)]);
    for (tag, expected) in [
        ("Rack[1].Part", "declared a.st:1, named a.st:2, written a.st:5"),
        ("At", "declared a.st:2, named a.st:4, read a.st:5, written a.st:6"),
        ("Lamp", "declared a.st:2, written a.st:5, read a.st:6"),
        ("Main.Edge", "declared a.st:4, called a.st:5"),
    ] {
        assert_eq!(uses(&folder.path(""), tag), expected, "{tag}");
    }
}

#[test]
fn pins_that_power_or_an_unnamed_argument_reaches_are_listed_and_left_out_of_a_rename() {
    let text = "TYPE Bit : BOOL; END_TYPE
FUNCTION_BLOCK Gate VAR_INPUT Go : Bit; END_VAR VAR_OUTPUT N : INT; Open : BOOL; END_VAR
Open := Go; END_FUNCTION_BLOCK
FUNCTION Same : BOOL VAR_INPUT X : BOOL; END_VAR Same := X; END_FUNCTION
PROGRAM Main VAR A, B : BOOL; Fed, Given : Gate; END_VAR
RUNG [A] Fed() (B)
RUNG [A] Given(Go := Same(B))
END_PROGRAM";
    let folder = Folder::with(&[("plc.toml", ""), ("a.ld", text)]);
    for (tag, expected) in [
        ("Gate.Go", "declared a.ld:2, read a.ld:3, written a.ld:6, written a.ld:7"),
        ("Gate.Open", "declared a.ld:2, written a.ld:3, read a.ld:6"),
        ("Gate.N", "declared a.ld:2"),
        ("Same.X", "declared a.ld:4, read a.ld:4, written a.ld:7"),
    ] {
        assert_eq!(uses(&folder.path(""), tag), expected, "{tag}");
    }
    let mut editor = Editor::start();
    editor.open("alone/a.ld", text);
    let renamed = editor.at("rename", ("alone/a.ld", 2, 8), "Enable").to_string();
    assert_eq!(renamed.matches("Enable").count(), 3, "{renamed}");
}

/// The role and place of each row that `takt xref` gives for `tag`.
fn uses(project: &str, tag: &str) -> String {
    let listed = takt(&["xref", project, tag]);
    let start = |row: &str| row.split_whitespace().take(2).collect::<Vec<_>>().join(" ");
    listed.success().lines().skip(1).map(start).collect::<Vec<_>>().join(", ")
}
