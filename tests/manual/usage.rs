//! The subcommands and flags that the manual names, against those of `--help`.

use std::collections::{BTreeMap, BTreeSet};

use crate::common::takt;
use crate::page::Page;

/// The pages for those who change takt, whose lone flags are those of other programs.
const OTHER_PROGRAMS: [&str; 2] = ["docs/architecture.md", "docs/benchmarks.md"];

/// The flags of each subcommand, by a name such as `takt cell run`.
struct Usage(BTreeMap<String, BTreeSet<String>>);

impl Usage {
    fn from_help() -> Self {
        let (mut usage, mut unread) = (BTreeMap::new(), vec!["takt".to_owned()]);
        while let Some(name) = unread.pop() {
            let run = takt(&name.split(' ').skip(1).chain(["-h"]).collect::<Vec<_>>());
            let section = |heading| {
                let lines = run.success().lines().skip_while(move |line| *line != heading);
                lines.skip(1).take_while(|line| !line.is_empty())
            };
            let commands = section("Commands:").filter(|line| !line.starts_with("   "));
            let commands = commands.filter_map(|line| line.split_whitespace().next());
            unread.extend(commands.filter(|it| *it != "help").map(|it| format!("{name} {it}")));
            let options = section("Options:").filter(|line| !line.starts_with("       "));
            usage.insert(name, options.filter_map(|line| flags(line).next()).collect());
        }
        Self(usage)
    }

    /// What is wrong with the words that follow `takt`.
    fn faults(&self, rest: &str) -> Vec<String> {
        let mut name = "takt".to_owned();
        for word in rest.split_whitespace() {
            let is_parent = self.0.keys().any(|it| it.starts_with(&format!("{name} ")));
            if !is_parent || !word.starts_with(|c: char| c.is_ascii_lowercase()) {
                break;
            }
            let choices: Vec<_> = word.split('|').map(|it| format!("{name} {it}")).collect();
            if let Some(unknown) = choices.iter().find(|it| !self.0.contains_key(*it)) {
                return vec![unknown.clone()];
            }
            name.clone_from(&choices[0]);
        }
        let unknown = flags(rest).filter(|flag| !self.0[&name].contains(flag));
        unknown.map(|flag| format!("{name} {flag}")).collect()
    }
}

fn flags(text: &str) -> impl Iterator<Item = String> {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '-');
    let is_flag = |word: &&str| {
        word.strip_prefix("--").is_some_and(|it| it.starts_with(|c: char| c.is_ascii_lowercase()))
    };
    words.filter(is_flag).map(String::from)
}

/// The page's code spans and shell lines.
fn code(page: &Page) -> Vec<String> {
    let mut lines = page.spans.clone();
    for (language, block) in &page.blocks {
        let block = block.replace("\\\n", "");
        let typed = block.lines().filter(|line| language == "sh" || line.starts_with("$ "));
        lines.extend(typed.map(|line| line.split(" #").next().unwrap().to_owned()));
    }
    lines
}

/// What follows `takt` wherever a line runs it.
fn calls(line: &str) -> impl Iterator<Item = &str> {
    let starts = line.match_indices("takt ").map(|(at, _)| line.split_at(at));
    let run = starts.filter(|(before, _)| {
        let ends = ["$ ", "$(", "&& ", "sudo ", "bin/", "release/"];
        before.is_empty() || ends.iter().any(|end| before.ends_with(end))
    });
    run.map(|(_, call)| call["takt ".len()..].split([')', '&']).next().unwrap())
}

#[test]
fn the_manual_and_the_help_name_the_same_subcommands_and_flags() {
    let usage = Usage::from_help();
    assert_eq!(usage.faults("cell mend"), ["takt cell mend"]);
    assert_eq!(usage.faults("run belt [--sim] --idle"), ["takt run --idle"]);
    let known: BTreeSet<_> = usage.0.values().flatten().cloned().collect();
    let (mut faults, mut named) = (Vec::new(), BTreeSet::from(["--help".to_owned()]));
    for page in Page::all() {
        for line in code(&page) {
            let mut unknown: Vec<_> = calls(&line).flat_map(|it| usage.faults(it)).collect();
            if line.starts_with("--") && !OTHER_PROGRAMS.contains(&&*page.name) {
                unknown.extend(flags(&line).filter(|flag| !known.contains(flag)));
            }
            faults.extend(unknown.iter().map(|it| format!("{}: there is no `{it}`", page.name)));
            named.extend(flags(&line));
        }
    }
    faults.extend(known.difference(&named).map(|flag| format!("no page names `{flag}`")));
    let listed = Page::read("docs/cli.md").spans.join(" ");
    for name in usage.0.keys() {
        if !listed.split([' ', '|']).any(|word| name.rsplit(' ').next() == Some(word)) {
            faults.push(format!("docs/cli.md lacks `{name}`"));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
