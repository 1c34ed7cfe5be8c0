use std::time::Duration;

use takt_ladder::Sources;

use super::{Table, read};

/// Each problem as `the text it points at: its summary`.
fn problems(toml: &str, reader: impl FnOnce(Table<'_>)) -> Vec<String> {
    let mut sources = Sources::default();
    let file = sources.add("test.toml", toml);
    let mut found = Vec::new();
    read(&sources, file, &["period", "unit", "name"], &mut found, reader);
    found
        .iter()
        .map(|it| format!("{}: {}", sources.slice(it.span().unwrap()), it.summary()))
        .collect()
}

#[test]
fn values_are_read_in_every_spelling() {
    let found = problems("period = 'T#1.5s'\nunit = 0x1_0\nname = 0xFF", |top| {
        assert_eq!(top.get("period").unwrap().duration(), Some(Duration::from_millis(1500)));
        assert_eq!(top.get("unit").unwrap().integer(0..=255_u8), Some(16));
        assert_eq!(top.get("name").unwrap().scalar().unwrap().as_str(), "16#FF");
    });
    assert_eq!(found, [""; 0]);
}

#[test]
fn a_top_key_that_has_slipped_under_a_table_is_sent_back() {
    let found = problems("[unit]\nname = 'x'", |top| _ = top.get("unit").unwrap().table(&["size"]));
    assert!(
        found[0].ends_with("`name` goes at the top of the file, before any table"),
        "{found:?}"
    );
}

#[test]
fn one_run_reports_every_mistake_in_file_order() {
    let found = problems("unit = 256\nperiod = 10\nnmae = 'x'\ncolour = 1", |top| {
        assert_eq!(top.get("period").unwrap().duration(), None);
        assert_eq!(top.get("unit").unwrap().integer(0..=255_u8), None);
        assert!(top.require("name").is_none());
    });
    assert_eq!(
        found,
        [
            "256: `unit` must be from 0 to 255, not 256",
            "10: `period` needs a duration in quotes, such as \"10ms\", not a whole number",
            "nmae: unknown key `nmae`; did you mean `name`?",
            "colour: unknown key `colour`; the keys here are `period`, `unit`, `name`",
        ]
    );
}

#[test]
fn each_broken_line_gets_one_error_with_advice() {
    let found = problems("period = 10ms\nunit = 1\nname = “x”\n", |_| unreachable!());
    assert_eq!(found.len(), 2, "{found:?}");
    assert!(found[0].contains("go in quotes"), "{found:?}");
    assert!(found[1].contains("straight quotes"), "{found:?}");
}

#[test]
fn part_of_a_string_is_found_in_the_file_unless_escapes_hide_it() {
    problems("name = \"\"\"\nA AND B\"\"\"\nunit = \"A\\tB\"", |top| {
        assert_eq!(top.get("name").unwrap().text().unwrap().part(2..5).range(), 13..16);
        let escaped = top.get("unit").unwrap().text().unwrap();
        assert_eq!(escaped.part(2..3), escaped.span());
    });
}
