//! Finds a project's files and reads them as text.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use takt_ladder::internal::printable_path;
use takt_ladder::{Diagnostic, FileId, Sources, nearest, read_text};

use super::library;
use crate::{codes, mimic};

const SETTINGS: &str = "plc.toml";
const COMMANDS: &str = "commands.toml";
/// The files that a project may lack, so that a slip in a name would go unnoticed.
const OTHERS: [(&str, &str); 3] = [
    (COMMANDS, "commands go"),
    ("properties.toml", "properties go"),
    ("cell.toml", "a cell's model goes"),
];

/// The files of one project, without those of its plant.
#[derive(Default)]
pub(super) struct Files {
    pub(super) name: String,
    pub(super) folder: PathBuf,
    pub(super) settings: Option<FileId>,
    pub(super) commands: Option<FileId>,
    pub(super) logic: Vec<FileId>,
    /// Whether all the logic was read. Compiling a part would report the rest's tags as unknown.
    pub(super) whole: bool,
    pub(super) plant: Option<PathBuf>,
    pub(super) mimic: Option<PathBuf>,
    /// Whether to compile the logic so that its coils note that they have come on.
    pub(super) probe_coils: bool,
    /// The period to compile for, in place of the project's own.
    pub(super) period: Option<std::time::Duration>,
}

impl Files {
    /// Messages will call a file in the folder by `prefix` and its name.
    pub(super) fn read(
        path: &Path,
        prefix: &str,
        unsaved: &HashMap<PathBuf, String>,
        sources: &mut Sources,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Self> {
        let mut reader = Reader { unsaved, sources, diagnostics };
        match fs::metadata(path).map(|found| found.is_dir()) {
            Err(error) if !unsaved.contains_key(path) => reader.fail(unreadable(path, error)),
            Ok(true) => reader.folder(path, prefix),
            _ if path.ends_with(SETTINGS) => {
                let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
                reader.folder(folder.unwrap_or(Path::new(".")), prefix)
            }
            _ if is_logic(path) => reader.alone(path),
            _ => reader.fail(not_a_project(format!("`{}` is not a project", printable_path(path)))),
        }
    }
}

struct Reader<'a> {
    unsaved: &'a HashMap<PathBuf, String>,
    sources: &'a mut Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Reader<'_> {
    fn fail<T>(&mut self, problem: Diagnostic) -> Option<T> {
        self.diagnostics.push(problem);
        None
    }

    fn not_read(&mut self, name: &str, help: String) {
        let problem = Diagnostic::unplaced(codes::IGNORED_FILE, format!("`{name}` is not read"));
        self.diagnostics.push(problem.help(help));
    }

    /// One file of logic, with the default settings.
    fn alone(&mut self, path: &Path) -> Option<Files> {
        let logic = vec![self.file(path, printable_path(path))?];
        let settings = path.with_file_name(SETTINGS);
        if settings.exists() {
            let help =
                "a file by itself has no devices and no commands; for those, name its folder";
            self.not_read(&printable_path(settings), help.into());
        }
        let name = printable_path(path.file_stem().unwrap_or_default());
        Some(Files { name, logic, whole: true, ..Files::default() })
    }

    fn folder(&mut self, folder: &Path, prefix: &str) -> Option<Files> {
        let entries = fs::read_dir(folder).and_then(|entries| {
            entries.map(|entry| Ok(entry?.file_name())).collect::<Result<Vec<_>, _>>()
        });
        let mut names = entries.map_or_else(|it| self.fail(unreadable(folder, it)), Some)?;
        let new = self.unsaved.keys().filter(|path| path.parent() == Some(folder));
        names.extend(new.filter_map(|path| Some(path.file_name()?.to_owned())));
        // Editors and macOS leave hidden files such as `.#track.ld` and `._track.ld`.
        names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
        names.sort();
        names.dedup();
        let texts: Vec<String> = names.iter().map(printable_path).collect();
        let has = |name: &str| texts.iter().any(|text| text == name);
        let like = |name: &str| {
            let saved_by_notepad = texts.iter().find(|text| **text == format!("{name}.txt"));
            let toml = texts.iter().filter(|text| text.to_lowercase().ends_with(".toml"));
            let toml =
                toml.filter(|text| *text != SETTINGS && OTHERS.iter().all(|it| it.0 != *text));
            saved_by_notepad.map(String::as_str).or(nearest(name, toml.map(String::as_str)))
        };
        if !has(SETTINGS) {
            let problem = not_a_project(format!("`{}` has no {SETTINGS}", printable_path(folder)));
            return self.fail(match like(SETTINGS) {
                Some(other) => problem.help(format!("rename `{other}` to `{SETTINGS}`")),
                None => problem,
            });
        }
        for (name, what) in OTHERS {
            if let Some(other) = like(name).filter(|_| !has(name)) {
                self.not_read(&format!("{prefix}{other}"), format!("{what} in `{name}`"));
            }
        }
        let picture = texts.iter().find(|it| {
            let name = it.to_lowercase();
            matches!(name.strip_prefix(mimic::FILE), Some("" | ".svg" | ".txt" | "z"))
        });
        if let Some(other) = picture.filter(|_| !has(mimic::FILE)) {
            let help = format!("a mimic is plain SVG in `{}`", mimic::FILE);
            self.not_read(&format!("{prefix}{other}"), help);
        }

        let mut read = |name: &OsStr| {
            self.file(&folder.join(name), format!("{prefix}{}", printable_path(name)))
        };
        let settings = read(SETTINGS.as_ref());
        let commands = has(COMMANDS).then(|| read(COMMANDS.as_ref())).flatten();
        let logic = names.iter().filter(|name| is_logic(Path::new(name)));
        let logic: Vec<Option<FileId>> = logic.map(|name| read(name)).collect();
        if logic.is_empty() {
            let message = format!("`{}` has no logic", printable_path(folder));
            let help = format!("put a .ld or .st file beside {SETTINGS}");
            self.diagnostics.push(Diagnostic::unplaced(codes::UNREADABLE, message).help(help));
        }
        let blocks = settings.map(|file| library::add(file, self.sources)).unwrap_or_default();
        let absolute = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        Some(Files {
            name: printable_path(absolute.file_name().unwrap_or("plc".as_ref())),
            folder: absolute,
            settings,
            commands,
            whole: settings.is_some() && !logic.is_empty() && logic.iter().all(Option::is_some),
            logic: logic.into_iter().flatten().chain(blocks).collect(),
            plant: Some(folder.join("plant")).filter(|plant| plant.is_dir()),
            mimic: has(mimic::FILE).then(|| folder.join(mimic::FILE)),
            probe_coils: false,
            period: None,
        })
    }

    fn file(&mut self, path: &Path, name: String) -> Option<FileId> {
        match self.unsaved.get(path).cloned().map_or_else(|| read_text(path), Ok) {
            Ok(text) => Some(self.sources.add(name, text)),
            Err(why) => self.fail(unreadable(path, why)),
        }
    }
}

/// Whether a file's name ends in `.ld` or `.st`, in any letter case.
pub fn is_logic(path: &Path) -> bool {
    path.extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("ld") || it.eq_ignore_ascii_case("st"))
}

fn unreadable(path: &Path, why: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::unplaced(
        codes::UNREADABLE,
        format!("cannot read `{}`: {why}", printable_path(path)),
    )
}

fn not_a_project(message: String) -> Diagnostic {
    Diagnostic::unplaced(codes::UNREADABLE, message)
        .help("a project is a folder with a plc.toml, or one .ld or .st file")
}
