//! A copy of the project that drives the devices. After a crash it says which outputs to make
//! safe, whatever has been done to the project's own folder meanwhile.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rustix::fs::{CWD, RenameFlags, renameat_with};

use super::disk;
use crate::Project;
use crate::project::library::is_library_file;

const RUNNING: &str = "running";

impl Project {
    /// The folder in `state` with the project that last drove devices from there, if one has.
    #[doc(hidden)]
    pub fn last_run(state: impl AsRef<Path>) -> Option<PathBuf> {
        Some(state.as_ref().join(RUNNING)).filter(|folder| folder.is_dir())
    }
}

/// The copy changes whole, and only if the project has.
pub(super) fn keep(state: &Path, project: &Project) -> io::Result<()> {
    let settings =
        [("plc.toml", project.settings_text()), ("commands.toml", project.commands_text())];
    // The copy's `plc.toml` brings in the library's blocks again.
    let own = project.program().files().filter(|(name, _)| !is_library_file(name));
    let files: Vec<_> = own.chain(settings).collect();
    let (copy, draft) = (state.join(RUNNING), state.join(RUNNING).with_extension("new"));
    let is_there = |(name, text): &(&str, &str)| {
        fs::read(copy.join(name)).is_ok_and(|it| it == text.as_bytes())
    };
    if fs::read_dir(&copy).is_ok_and(|entries| entries.count() == files.len())
        && files.iter().all(is_there)
    {
        return Ok(());
    }
    let _ = fs::remove_dir_all(&draft);
    fs::create_dir(&draft)?;
    for (name, text) in files {
        let mut file = File::create(draft.join(name))?;
        file.write_all(text.as_bytes())?;
        file.sync_all()?;
    }
    File::open(&draft)?.sync_all()?;
    if renameat_with(CWD, &draft, CWD, &copy, RenameFlags::EXCHANGE).is_ok() {
        File::open(state)?.sync_all()?;
        return fs::remove_dir_all(&draft);
    }
    // There is no copy yet, or the file system cannot exchange two names.
    let _ = fs::remove_dir_all(&copy);
    disk::rename(&draft, &copy)
}
