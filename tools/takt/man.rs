//! Keeps `packaging/takt.1` the same as the command line's own help.

use clap::CommandFactory;
use clap_mangen::Man;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/packaging/takt.1");
const ENDING: &str = "\
.SH EXIT STATUS
0 on success, 2 on wrong usage, and 1 on any other failure. prove gives 3 when it cannot decide.
.SH FILES
.TP
/etc/takt/project
The project that takt.service runs.
.TP
/var/lib/takt
Its state.
.TP
/usr/share/doc/takt
The manual. Start with docs/tutorial.md.
.SH NOTES
takt is not a safety controller. Hard\\-wire emergency stops.
";

/// What `section` writes, without the preamble that each call repeats and without its heading.
fn body(section: impl FnOnce(&mut dyn std::io::Write) -> std::io::Result<()>) -> String {
    let mut roff = Vec::new();
    section(&mut roff).unwrap();
    let roff = String::from_utf8(roff).unwrap();
    roff.lines()
        .skip(2)
        .filter(|line| !line.starts_with(".SH"))
        .map(|line| format!("{line}\n"))
        .collect()
}

fn page() -> String {
    let mut takt = crate::Cli::command().disable_help_subcommand(true);
    takt.build();
    let (top, mut title) = (Man::new(takt.clone()).source("takt"), Vec::new());
    top.render_title(&mut title).unwrap();
    let mut page = String::from_utf8(title).unwrap();
    page += &format!(".SH NAME\n{}", body(|out| top.render_name_section(out)));
    page += ".SH SYNOPSIS\n\\fBtakt\\fR \\fICOMMAND\\fR [\\fIARGUMENT\\fR...]\n.SH COMMANDS\n";
    page + &subcommands("takt", &takt) + ENDING
}

/// A section for each subcommand of `parent`, and for each of theirs.
fn subcommands(name: &str, parent: &clap::Command) -> String {
    let mut roff = String::new();
    for command in parent.get_subcommands() {
        let (name, man) = (format!("{name} {}", command.get_name()), Man::new(command.clone()));
        roff += &format!(".SS {name}\n");
        roff += &body(|out| man.render_description_section(out));
        roff += &body(|out| man.render_options_section(out));
        roff += &subcommands(&name, command);
    }
    roff
}

#[test]
fn the_man_page_is_up_to_date() {
    if std::env::var_os("TAKT_BLESS").is_some() {
        std::fs::write(PAGE, page()).unwrap();
    }
    let same = std::fs::read_to_string(PAGE).unwrap() == page();
    assert!(same, "run `TAKT_BLESS=1 cargo test --bin takt man_page`");
}
