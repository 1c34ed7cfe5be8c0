//! Types a page's commands in a scratch folder, as its reader would.

use std::fs;
use std::process::Command;

use crate::common::{Finished, Folder, Process, command};

pub(crate) struct Reader(pub(crate) Folder);

impl Reader {
    pub(crate) fn new() -> Self {
        Self(Folder::with(&[]))
    }

    /// A reader who has run `takt new belt`.
    pub(crate) fn with_belt() -> Self {
        let reader = Self::new();
        reader.run("takt new belt").success();
        reader
    }

    pub(crate) fn command(&self, line: &str) -> Command {
        let words = shlex::split(line).unwrap();
        assert_eq!(words[0], "takt");
        let mut takt = command(&[]);
        takt.args(&words[1..]).current_dir(self.0.path(""));
        takt
    }

    pub(crate) fn run(&self, line: &str) -> Finished {
        Process::spawn(&mut self.command(line)).finish()
    }

    pub(crate) fn read(&self, file: &str) -> String {
        fs::read_to_string(self.0.path(file)).unwrap()
    }

    pub(crate) fn append(&self, file: &str, text: &str) {
        self.0.write(file, self.read(file) + "\n" + text);
    }

    #[track_caller]
    pub(crate) fn replace(&self, file: &str, old: &str, new: &str) {
        let text = self.read(file);
        assert_eq!(text.matches(old).count(), 1, "`{old}` in {file}");
        self.0.write(file, text.replace(old, new));
    }

    /// Runs a console block's commands, and compares what they print. `cat` makes its file.
    pub(crate) fn follow(&self, block: &str) {
        for (line, shown) in exchanges(block) {
            if let Some(file) = line.strip_prefix("cat ") {
                self.0.write(file, shown);
                continue;
            }
            let run = self.run(line);
            match shown.strip_suffix("...\n") {
                Some(start) => assert!(run.success().starts_with(start), "{line}:\n{}", run.stdout),
                None => assert_eq!(run.stdout + &run.stderr, shown, "{line}"),
            }
        }
    }
}

/// Each command of a console block, with the output that is shown for it.
pub(crate) fn exchanges(block: &str) -> Vec<(&str, String)> {
    let mut exchanges: Vec<(&str, String)> = Vec::new();
    for line in block.lines() {
        match line.strip_prefix("$ ") {
            Some(typed) => exchanges.push((typed, String::new())),
            None => exchanges.last_mut().unwrap().1 += &format!("{line}\n"),
        }
    }
    exchanges
}
