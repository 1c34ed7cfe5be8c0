//! The examples on the reference pages. Those that need a device or a host are played beside the
//! tests of that feature.

use crate::common::{Folder, takt};
use crate::page::Page;
use crate::reader::Reader;

/// The tags that the pages' settings take for granted.
const TAGS: &str = "VAR_GLOBAL
    Start, Stop, Running, AtEnd, Motor, Belt, Jammed, Eye, Lamp, PinsOnline, Draining : BOOL;
    Up, Down, AtTop, AtBottom, DriveOnline, Moving, TrackManual, TrackFault, TrackReset : BOOL;
    C1, C11, C20, C21, C23 : BOOL; Level, TrackState : INT; Parts : DINT; Speed : REAL;
    Job, Status : BYTE; In AT %IX100.0 : BOOL; Word0 AT %IW100 : INT; Out AT %QX100.0 : BOOL;
END_VAR";
const IDLE: &str = "PROGRAM Main END_PROGRAM";

fn block(page: &str, language: &str, n: usize) -> String {
    Page::read(page).written_in(language)[n].to_owned()
}

#[track_caller]
fn check(files: &[(&str, &str)]) {
    let run = Reader(Folder::with(files)).run("takt check .");
    assert_eq!(run.code, Some(0), "{files:#?}\n{}", run.stderr);
}

#[test]
fn every_example_of_plc_toml_is_accepted() {
    for page in ["alarms", "gpio", "mailbox", "modbus-server", "openplc", "project", "realtime"] {
        let page = Page::read(&format!("docs/{page}.md"));
        assert!(!page.written_in("toml").is_empty());
        for settings in page.written_in("toml") {
            check(&[("plc.toml", settings), ("tags.st", TAGS), ("main.st", IDLE)]);
        }
    }
    let device = "[devices.io]\ndriver = 'modbus-tcp'\naddress = '127.0.0.1:5021'\n\
                  outputs = { Motor = 'coil:0' }\n";
    let bytes = "VAR_GLOBAL Job, Start, Status : BYTE; END_VAR";
    for (page, before, tags) in
        [("state", "", ""), ("modbus", device, TAGS), ("directnet", "", bytes)]
    {
        let settings = before.to_owned() + &block(&format!("docs/{page}.md"), "toml", 0);
        check(&[("plc.toml", &settings), ("tags.st", tags), ("main.st", IDLE)]);
    }
    let keys = Folder::with(&[]);
    let pair = rcgen::generate_simple_self_signed(["plc.example".to_owned()]).unwrap();
    keys.write("plc.crt", pair.cert.pem());
    keys.write("plc.key", pair.signing_key.serialize_pem());
    let settings = block("docs/access.md", "toml", 0).replace("/etc/takt/", &keys.path(""));
    check(&[("plc.toml", &settings), ("main.st", IDLE)]);
}

#[test]
fn the_examples_of_commands_and_units_are_accepted() {
    let mut commands = Page::read("docs/commands.md").written_in("toml").concat();
    commands += &block("docs/units.md", "toml", 0);
    for request in ["TAC", "TCA", "S1T"] {
        commands += &format!("[[command]]\nname = '{request}'\nrequest = '{request}'\n");
    }
    let rungs = block("README.md", "", 0) + &block("docs/units.md", "", 0);
    check(&[
        ("plc.toml", ""),
        ("tags.st", TAGS),
        ("main.ld", &format!("PROGRAM Main\n{rungs}END_PROGRAM")),
        ("commands.toml", &commands),
    ]);
}

#[test]
fn the_examples_of_the_library_and_the_mimic_are_accepted() {
    let (settings, logic) = (block("docs/library.md", "toml", 0), block("docs/library.md", "", 0));
    check(&[("plc.toml", &settings), ("press.ld", &logic)]);
    let reader = Reader::with_belt();
    reader.0.write("belt/mimic.svg", block("docs/mimic.md", "xml", 0));
    assert_eq!(reader.run("takt check belt").stderr, "");
}

#[test]
fn the_first_cell_model_is_accepted_and_free_of_deadlock() {
    let commands = "command = [
        { name = 'move', request = 'T{from:1}{to:1}' },
        { name = 'mill', request = 'MILL{part:4}', reply = 'GOOD', error = 'BAD' }]";
    let model = block("docs/cell-model.md", "toml", 0);
    let files =
        [("plc.toml", ""), ("main.st", IDLE), ("commands.toml", commands), ("cell.toml", &model)];
    Reader(Folder::with(&files)).run("takt cell verify .").success();
}

#[test]
fn the_formatter_does_what_its_page_shows() {
    let program = |n| format!("PROGRAM Main\n{}END_PROGRAM\n", block("docs/formatting.md", "", n));
    let reader = Reader(Folder::with(&[("main.ld", &program(0))]));
    reader.run("takt fmt main.ld").success();
    assert_eq!(reader.read("main.ld"), program(1));
}

#[test]
fn step_and_xref_print_what_their_pages_show() {
    let cli = Page::read("docs/cli.md");
    let step = cli.written_in("console").into_iter().find(|it| it.contains("takt step")).unwrap();
    let reader = Reader::with_belt();
    reader.follow(step);
    reader.follow(&block("docs/editors.md", "console", 0));
}

#[test]
fn the_simulated_order_goes_as_its_page_shows() {
    let reader = Reader::new();
    reader.run("takt new configs/batch --from batch").success();
    reader.follow(&block("docs/cell-reports.md", "console", 0));
}

#[test]
fn the_race_is_found_replayed_and_cured_as_printed() {
    let page = Page::read("docs/proving.md");
    let reader = Reader(Folder::with(&[("hoist.ld", page.written_in("ladder")[0])]));
    reader.follow(page.written_in("console")[0]);
    reader.replace("hoist.ld", "[/Down]", "[/WantDown]");
    reader.replace("hoist.ld", "[/Up]", "[/WantUp]");
    reader.follow(page.written_in("console")[1]);
}

#[test]
fn the_example_of_properties_holds_for_the_cured_hoist() {
    let hoist = block("docs/proving.md", "ladder", 0);
    let folder = Folder::with(&[
        ("plc.toml", ""),
        ("hoist.ld", &hoist.replace("[/Down]", "[/WantDown]").replace("[/Up]", "[/WantUp]")),
        ("properties.toml", &block("docs/proving.md", "toml", 0)),
    ]);
    assert!(takt(&["prove", &folder.path("")]).success().contains("4 passed"));
}
