//! The ladder that `draw` paints.
#![allow(clippy::unwrap_used)]

use std::collections::HashSet;

use fastrand::Rng;
use takt_ladder::{DrawOptions, Sources, draw, draw_svg};
use unicode_width::UnicodeWidthStr;

fn drawn(text: &str, adjust: impl FnOnce(&mut DrawOptions)) -> String {
    let mut sources = Sources::default();
    let file = sources.add("belt.ld", text);
    let mut options = DrawOptions::default();
    adjust(&mut options);
    draw(&sources, &[file], &options)
}

fn rung(elements: &str, width: usize) -> String {
    drawn(&format!("PROGRAM P RUNG {elements} END_PROGRAM"), |options| options.width = width)
}

#[test]
fn every_element_is_drawn_as_in_the_picture() {
    let picture = drawn(include_str!("draw/belt.ld"), |options| options.width = 80);
    assert_eq!(picture, include_str!("draw/belt.txt"), "it is now:\n{picture}");
}

#[test]
fn svg_has_each_symbol_and_keeps_users_text_as_text() {
    let mut sources = Sources::default();
    let text = "PROGRAM P RUNG \"</text><script>\" {[A] | [/B]} [N = '<&\u{1}'] (C) END_PROGRAM";
    let file = sources.add("<p>.ld", text);
    let svg = draw_svg(&sources, &[file], &DrawOptions::default());
    let count = |class: &str| svg.matches(&format!("<g class=\"{class}\"")).count();
    assert_eq!((count("contact"), count("coil")), (3, 1), "{svg}");
    for text in ["&lt;/text&gt;&lt;script&gt;", "'&lt;&amp;\u{FFFD}'", "&lt;p&gt;.ld"] {
        assert!(svg.contains(text), "{text} is not in {svg}");
    }
}

#[test]
fn one_body_can_be_chosen_in_any_letter_case() {
    let only = |name: &str| drawn(include_str!("draw/belt.ld"), |o| o.pou = Some(name.into()));
    assert!(only("VALVE").starts_with("FUNCTION_BLOCK Valve") && !only("VALVE").contains("Belt"));
    assert_eq!(only("TON"), "");
}

#[test]
fn file_with_a_syntax_error_is_not_drawn_in_part() {
    assert_eq!(rung("[Start] [Guard (Motor)", 80), "");
}

#[test]
fn colour_changes_nothing_but_colour() {
    let text = include_str!("draw/belt.ld");
    let coloured = drawn(text, |options| options.color = true);
    let parts: Vec<_> =
        coloured.split('\x1b').skip(1).map(|p| p.split_once('m').unwrap().1).collect();
    assert_eq!(parts.concat(), drawn(text, |_| {}));
}

#[test]
fn users_text_cannot_steer_the_terminal() {
    let ladder = rung("\"a\x1b[2Jb\u{202E}\" [Name = '\x1b]0;x\x07']", 80);
    let listing = drawn("PROGRAM P x := 1; (* \x1b[2J *) x := 2; END_PROGRAM", |_| {});
    assert!(ladder.contains("a�[2Jb�") && ladder.contains("'�]0;x�'"), "{ladder}");
    assert!(listing.contains("(* �[2J *)"), "{listing}");
}

#[test]
fn labels_lose_comments_but_keep_strings() {
    let ladder = rung("[Name (* 'why *) = // note\n 'a  $'//(*']", 80);
    assert!(ladder.contains("┤ Name = 'a  $'//(*' ├"), "{ladder}");
}

#[test]
fn rails_are_straight_and_fit_any_width() {
    let long = "Förderband搬送e".repeat(9);
    let wordy = format!(
        "PROGRAM P VAR {long} : TON; END_VAR RUNG \"e\u{301} {long}\" [{long}] \
         {long}(PT := {long}, ET => {long}) ({long} := {long} + 1) (S {long}) END_PROGRAM"
    );
    for width in 40..130 {
        for text in [include_str!("draw/belt.ld"), &wordy] {
            let picture = drawn(text, |options| options.width = width);
            let rails = picture.lines().filter(|line| line.ends_with(['┃', '┨']));
            let widths: HashSet<usize> = rails.map(UnicodeWidthStr::width).collect();
            assert!(widths.len() == 1 && widths.iter().all(|&used| used <= width), "{picture}");
        }
    }
}

#[test]
fn deepest_nesting_overflows_the_width_but_loses_nothing() {
    let elements = "{[A] ".repeat(60) + "Block(In := 1) (Last := 2)" + &" | [B]}".repeat(60);
    let picture = rung(&elements, 0);
    assert_eq!(picture.matches("┤ ├").count(), 120);
    assert!(picture.contains("Block") && picture.contains("(:=)"));
}

/// Random contacts in series, and whether they conduct. With every tag off, `[/x]` does.
fn network(rng: &mut Rng, depth: u32) -> (String, bool) {
    let mut series = (String::new(), true);
    for _ in 0..rng.u8(u8::from(depth == 0)..5) {
        let (text, conducts) = if depth < 3 && rng.u8(..3) == 0 {
            let branches = (0..rng.u8(1..4)).map(|_| network(rng, depth + 1));
            let (texts, conduct): (Vec<_>, Vec<_>) = branches.unzip();
            (format!("{{{}}}", texts.join("|")), conduct.contains(&true))
        } else {
            let (negated, name) = (rng.u8(..3) > 0, "x".repeat(rng.usize(1..16)));
            (format!("[{}{name}]", if negated { "/" } else { "" }), negated)
        };
        series = (series.0 + &text, series.1 && conducts);
    }
    series
}

/// Follows the painted wires from the left rail, as a reader would.
fn reaches_the_right_rail(picture: &str) -> bool {
    let line = |line: &str| line.replace("┤/├", "───").replace("┤ ├", "─ ─").chars().collect();
    let grid: Vec<Vec<char>> = picture.lines().map(line).collect();
    let mut open: Vec<_> =
        (0..grid.len()).map(|y| (4, y)).filter(|&(x, y)| grid[y].get(x) == Some(&'┠')).collect();
    let mut seen = HashSet::new();
    let (left, right, up, down) = ("─┘┐┤┴┬┼┨", "─└┌├┴┬┼┠", "│┘└┤├┴┼", "│┐┌┤├┬┼");
    while let Some((x, y)) = open.pop() {
        if grid[y][x] == '┨' {
            return true;
        }
        let steps = [
            (x - 1, y, left, right),
            (x + 1, y, right, left),
            (x, y - 1, up, down),
            (x, y + 1, down, up),
        ];
        for (to_x, to_y, leaves, arrives) in steps {
            let joined = leaves.contains(grid[y][x]) && arrives.contains(grid[to_y][to_x]);
            open.extend((joined && seen.insert((to_x, to_y))).then_some((to_x, to_y)));
        }
    }
    false
}

#[test]
fn painted_wires_conduct_exactly_when_the_rung_does() {
    let mut conducting = 0;
    for seed in 0..3000 {
        let mut rng = Rng::with_seed(seed);
        let (elements, conducts) = network(&mut rng, 0);
        let picture = rung(&elements, rng.usize(40..140));
        assert_eq!(reaches_the_right_rail(&picture), conducts, "{elements}\n{picture}");
        let contacts = picture.matches("┤ ├").count() + picture.matches("┤/├").count();
        assert_eq!(contacts, elements.matches('[').count(), "{elements}\n{picture}");
        conducting += usize::from(conducts);
    }
    assert!((600..2400).contains(&conducting), "{conducting} of 3000 conduct");
}
