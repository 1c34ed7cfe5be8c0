//! Finding a project's files, and what is said about bad ones.

use std::time::Duration;

use takt_runtime::{Loaded, Project};

use crate::support::load;

const LOGIC: &str = "VAR_GLOBAL A, B : BOOL; END_VAR PROGRAM Main RUNG [A] (B) END_PROGRAM";

/// Each problem as its code, the text it points at, and its words.
pub(crate) fn problems(loaded: &Loaded) -> Vec<String> {
    assert_eq!(loaded.project.is_none(), loaded.diagnostics.iter().any(|it| it.is_error()));
    let line = |it: &takt_ladder::Diagnostic| {
        assert!(it.render(&loaded.sources, false).contains(it.code().0));
        let place = it.span().map_or("", |span| loaded.sources.slice(span));
        format!("{} <{place}> {}", it.code().0, it.summary())
    };
    loaded.diagnostics.iter().map(line).collect()
}

/// Asserts one problem for each of `starts`, in order.
#[track_caller]
pub(crate) fn assert_problems(loaded: &Loaded, starts: &[&str]) {
    let found = problems(loaded);
    let all = found.iter().zip(starts).all(|(problem, start)| problem.starts_with(start));
    assert!(all && found.len() == starts.len(), "expected {starts:#?}\nfound {found:#?}");
}

fn with(settings: &str) -> Loaded {
    load(&[("plc.toml", settings), ("main.ld", LOGIC)])
}

#[test]
fn a_single_file_runs_with_the_defaults() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Belt.LD");
    std::fs::write(&path, LOGIC).unwrap();
    let project = Project::load(path).project.unwrap();
    assert_eq!((project.name(), project.program().period()), ("Belt", Duration::from_millis(10)));
}

#[test]
fn settings_saved_by_a_windows_editor_read_the_same() {
    let text = "\u{feff}name = \"Förderer\"\r\n[scan]\r\nperiod = \"2.5ms\"\r\n";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16] {
        let project = load(&[("plc.toml", bytes), ("main.ld", LOGIC.as_bytes())]).project.unwrap();
        assert_eq!(project.name(), "Förderer");
        assert_eq!(project.program().period(), Duration::from_micros(2500));
    }
}

#[test]
fn each_bad_setting_is_named_at_its_place() {
    for (settings, problem) in [
        ("[scan]\nperiod = 10ms", "T0302 <"),
        ("[scan]\nperiod = \"1s\"\nperiod = \"2s\"", "T0302 <period> this is not valid TOML: dup"),
        ("[scna]", "T0303 <scna> unknown key `scna`; did you mean `scan`?"),
        ("scan = 5", "T0305 <5> `scan` needs a table, not a whole number"),
        ("scan.period = 10", "T0305 <10> `period` needs a duration in quotes"),
        ("scan.period = '0s'", "T0306 <'0s'> `period` must be from 10us to 1d, not 0s"),
        ("scan.period = '-1s'", "T0306 <'-1s'> `period` cannot be negative"),
        ("scan.watchdog = '1,5s'", "T0306 <'1,5s'> `1,5s` is not a duration"),
        ("scan.programs = []", "T0306 <[]> `programs` names no program"),
        ("scan.programs = 'Main'", "T0305 <'Main'> `programs` needs a list"),
        ("name = \"a\\nb\"", "T0306 <\"a\\nb\"> `name` must be one line"),
        ("realtime.priority = 99", "T0306 <99> `priority` must be from 0 to 98, not 99"),
        ("realtime.cpu = -1", "T0306 <-1> `cpu` must be from 0 to"),
        ("realtime.spin = '6ms'", "T0306 <'6ms'> `spin` must be from 0s to 5ms, not 6ms"),
        ("realtime = { priority = 0, required = true }", "T0310 <true> real-time scheduling is"),
        ("listen.http = '127.0.0.1'", "T0306 <'127.0.0.1'> `127.0.0.1` is not an address"),
        ("listen.http = 70000", "T0306 <70000> `70000` is not an address"),
        ("listen.names = ['http://plc']", "T0306 <'http://plc'> give a host name"),
        ("listen.modbus = '0.0.0.0:1'", "T0306 <'0.0.0.0:1'> the Modbus server cannot listen"),
        ("listen.allow = ['plant']", "T0306 <'plant'> `plant` is not an IP address"),
        ("log.tags = ['A', 'Nope']", "T0102 <Nope>"),
        ("format = 2\nnovelty = 1", "T0307 <2> this project has format 2"),
    ] {
        assert_problems(&with(settings), &[problem]);
    }
    assert_problems(
        &with("[listen]\nmodbus = '0.0.0.0:1'\nallow = ['127.0.0.1']\nhttp = false"),
        &[],
    );
}

#[test]
fn one_run_reports_the_settings_the_logic_and_the_plant() {
    let loaded = load(&[
        ("plc.toml", "nmae = 'x'\nserve.A = 'coil:x'"),
        ("main.ld", "PROGRAM Main RUNG [Missing] END_PROGRAM"),
        ("plant/plc.toml", "scan.period = true"),
        ("plant/main.ld", LOGIC),
    ]);
    assert_problems(
        &loaded,
        &["T0303 <nmae>", "T0306 <'coil:x'>", "T0102 <Missing>", "T0305 <true>"],
    );
    assert_eq!(loaded.sources.position(loaded.diagnostics[3].span().unwrap()), "plant/plc.toml:1");
    assert_eq!(loaded.logic.len(), 1);
}

#[test]
fn a_device_spelt_in_two_letter_cases_is_named_as_that() {
    let settings = "[devices.belt]\ndriver = 'modbus-tcp'\naddress = '127.0.0.1:502'\n\
        inputs.A = 'coil:0'\n[devices.Belt.outputs]";
    assert_problems(&with(settings), &["T0310 <Belt> two spellings"]);
}

#[test]
fn broken_toml_is_not_blamed_on_the_logic() {
    let second = "PROGRAM Second END_PROGRAM";
    let settings = "[scan\nprograms = ['Main', 'Second']";
    assert_problems(
        &load(&[("plc.toml", settings), ("a.ld", LOGIC), ("b.ld", second)]),
        &["T0302"],
    );
}

#[test]
fn missing_misnamed_and_binary_files_are_named() {
    let said = |loaded: Loaded| problems(&loaded).join("\n");
    let folder = tempfile::tempdir().unwrap();
    assert!(said(Project::load(folder.path().join("absent"))).contains("absent`: No such file"));
    assert!(said(Project::load(folder.path())).contains("has no plc.toml"));
    assert!(said(load(&[("plc.toml", "")])).contains("has no logic"));
    assert!(said(load(&[("plc.toml.txt", "")])).contains("rename `plc.toml.txt`"));
    assert!(
        said(load(&[("plc.toml", ""), ("a.ld", "\x7fELF\0 and so on")]))
            .contains("a.ld`: it holds NUL")
    );
    assert!(said(load(&[("plc.toml", ""), ("a.ld/b", "")])).contains("not an ordinary file"));
    let misnamed =
        load(&[("plc.toml", ""), ("a.ld", LOGIC), ("._a.ld", "\0"), ("Command.toml", "")]);
    assert_problems(&misnamed, &["W0301 <> `Command.toml` is not read"]);
    for name in ["Properties.toml", "property.toml", "properties.toml.txt", "cells.toml"] {
        let misnamed = load(&[("plc.toml", ""), ("a.ld", LOGIC), (name, "")]);
        assert_problems(&misnamed, &[&format!("W0301 <> `{name}` is not read")]);
    }
    for (name, text) in [("a.ld", LOGIC), ("plc.toml", "")] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let alone = Project::load(folder.path().join("a.ld")).diagnostics;
    assert!(alone[0].summary().contains("plc.toml` is not read"), "{alone:?}");
}
