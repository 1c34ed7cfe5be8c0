//! Finds the files of a project's `tests/` folder and reads them as text.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use takt_ladder::{Diagnostic, FileId, Sources, read_text};
use takt_runtime::internal::settings::UNREADABLE;

/// Every `.toml` file, in the order of their names. A single logic file has no tests.
pub(crate) fn read(
    project: &Path,
    sources: &mut Sources,
    problems: &mut Vec<Diagnostic>,
) -> Vec<FileId> {
    let folder = match project.parent() {
        Some(folder) if project.ends_with("plc.toml") => folder,
        _ if project.is_dir() => project,
        _ => return Vec::new(),
    };
    let mut reader = Reader { sources, problems, files: Vec::new() };
    reader.folder(&folder.join("tests"), "tests", 0);
    reader.files
}

/// Ends a walk round a loop of links.
const DEEPEST: usize = 8;

struct Reader<'a> {
    sources: &'a mut Sources,
    problems: &'a mut Vec<Diagnostic>,
    files: Vec<FileId>,
}

impl Reader<'_> {
    fn folder(&mut self, folder: &Path, name: &str, depth: usize) {
        let entries = fs::read_dir(folder).and_then(|entries| {
            entries.map(|entry| Ok(entry?.file_name())).collect::<Result<Vec<_>, _>>()
        });
        let mut entries = match entries {
            Ok(_) if depth > DEEPEST => return self.refuse(name, "folders are nested too deep"),
            Ok(entries) => entries,
            Err(why) if why.kind() == ErrorKind::NotFound => return,
            Err(why) => return self.refuse(name, why),
        };
        // Editors and macOS leave hidden files such as `.#jams.toml` and `._jams.toml`.
        entries.retain(|entry| !entry.as_encoded_bytes().starts_with(b"."));
        entries.sort();
        for entry in entries {
            let path = folder.join(&entry);
            let name = format!("{name}/{}", entry.display()).replace(char::is_control, "\u{fffd}");
            if path.is_dir() {
                self.folder(&path, &name, depth + 1);
            } else if name.to_lowercase().ends_with(".toml") {
                match read_text(&path) {
                    Ok(text) => self.files.push(self.sources.add(name, text)),
                    Err(why) => self.refuse(&name, why),
                }
            } else if name.to_lowercase().ends_with(".toml.txt") {
                self.refuse(&name, "a file of scenarios ends in `.toml`; rename it");
            }
        }
    }

    fn refuse(&mut self, name: &str, why: impl std::fmt::Display) {
        self.problems
            .push(Diagnostic::unplaced(UNREADABLE, format!("cannot read `{name}`: {why}")));
    }
}
