//! Drives a state folder by hand, with no threads.

mod damage;
mod journal;
mod restarts;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use takt_ladder::Value;
use tempfile::TempDir;

use super::{Folder, Opened, Start, open};
use crate::journal::{Item, Note, Started, SystemAlarms};
use crate::{JournalEntry, JournalReader, Project};

const TAGS: &str = "VAR_GLOBAL RETAIN Stock : DINT := 7; END_VAR";
const COMMANDS: &str = "command = [
    { name = 'move', request = 'M', unit = 'crane', steps = [{ set = 'Go' }] },
    { name = 'lift', request = 'L', unit = 'lift', steps = [{ set = 'Go' }] }]";

fn project(tags: &str) -> Project {
    let folder = tempfile::tempdir().unwrap();
    let logic =
        format!("{tags} VAR_GLOBAL Go, On : BOOL; END_VAR PROGRAM Main On := Go; END_PROGRAM");
    for (name, text) in [("main.st", &*logic), ("plc.toml", ""), ("commands.toml", COMMANDS)] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let loaded = Project::load(folder.path());
    loaded.project.unwrap_or_else(|| panic!("{:?}", loaded.diagnostics))
}

/// In memory where the system has such a place, since some tests sync thousands of times.
fn scratch() -> TempDir {
    tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap()
}

/// The files of a folder, without its subfolders.
type Image = BTreeMap<String, Vec<u8>>;

fn image(folder: &Path) -> Image {
    let files = folder.read_dir().unwrap().map(|it| it.unwrap().path()).filter(|it| it.is_file());
    let name = |path: &PathBuf| path.file_name().unwrap().to_str().unwrap().to_owned();
    files.map(|path| (name(&path), fs::read(path).unwrap())).collect()
}

fn unpack(image: &Image) -> TempDir {
    let folder = scratch();
    image.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    folder
}

fn entries(folder: &Path) -> Vec<JournalEntry> {
    JournalReader::open(folder).unwrap().map(Result::unwrap).collect()
}

/// One run of a PLC. Dropping it is a crash.
struct Run {
    project: Project,
    opened: Opened,
    alarms: SystemAlarms,
    mark: u64,
}

impl Run {
    fn start(folder: &Path, project: &Project, how: Start) -> Result<Self, String> {
        let alarms = SystemAlarms::default();
        let opened = Folder::hold(folder).and_then(|it| open(it, project, how, &alarms));
        let opened = opened.map_err(|why| why.to_string())?;
        Ok(Self { project: project.clone(), opened, alarms, mark: 0 })
    }

    fn warm(folder: &Path, project: &Project) -> Self {
        Self::start(folder, project, Start::default()).unwrap()
    }

    fn get(&self, name: &str) -> String {
        self.project.program().tag(name).unwrap().read(&self.opened.memory).to_string()
    }

    fn set(&mut self, name: &str, value: i128) {
        let writes = self.project.program().tag(name).unwrap().writes(&Value::Integer(value));
        writes.unwrap().into_iter().for_each(|write| self.opened.memory.apply(write));
    }

    fn queue(&mut self, note: Note) -> u64 {
        self.mark += 1;
        self.opened.saver.items.push(Item::noted(self.mark, note));
        self.mark
    }

    fn save(&mut self, due: bool) {
        let values = self.project.program().retained().save(&self.opened.memory).unwrap();
        self.opened.saver.save(&values, due, false);
    }

    fn begin(&mut self, id: &str) -> u64 {
        let mark = self.queue(Note::Started(Started {
            coils: Vec::new(),
            who: String::new(),
            id: Some(id.into()),
            request: "M".into(),
            command: "move".into(),
            units: vec!["crane".into()],
            error: "ES".into(),
        }));
        self.save(false);
        mark
    }

    fn end(&mut self, start: Option<u64>, id: &str, reply: &str) {
        let (id, request, command) = (Some(id.into()), "M".into(), Some("move".into()));
        self.queue(Note::Answered {
            start,
            id,
            request,
            command,
            reply: reply.into(),
            failure: None,
            who: String::new(),
        });
    }

    /// A whole command, which leaves `stock` in `Stock` and replies with it.
    fn command(&mut self, id: &str, stock: i128) {
        let start = self.begin(id);
        self.set("Stock", stock);
        self.end(Some(start), id, &format!("M{stock}"));
        self.save(false);
    }

    /// Each id that it recalled, with its reply.
    fn answers(&self) -> Vec<String> {
        self.opened.recalled.answers.iter().map(|[id, _, reply]| format!("{id} {reply}")).collect()
    }

    fn waiting(&self) -> Vec<&str> {
        self.opened.recalled.waiting.keys().map(String::as_str).collect()
    }

    fn alarms(&self) -> String {
        self.alarms.all().iter().map(|it| format!("{}: {}\n", it.key, it.text)).collect()
    }
}

/// A folder after two commands. `retain.b` is the newer copy.
fn used(project: &Project) -> Image {
    let folder = scratch();
    let mut run = Run::warm(folder.path(), project);
    run.command("a", 100);
    run.command("b", 200);
    image(folder.path())
}
