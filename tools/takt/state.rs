//! Which state folder a project has when `--state` names none.

use std::env;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use takt_runtime::{Project, RunOptions};
use tempfile::TempDir;

use crate::failure::{Result, note};

/// The folder of the project at `path`. It goes by the project's place, so that two projects of
/// one name never take each other's values.
pub(crate) fn default_folder(path: &Path) -> Result<PathBuf, String> {
    let place = path.canonicalize().map_err(|why| format!("`{}`: {why}", path.display()))?;
    let place = place.parent().filter(|_| place.ends_with("plc.toml")).unwrap_or(&place);
    let absolute = |path: &PathBuf| path.is_absolute();
    let home = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(absolute);
    let home = home.or_else(|| Some(env::home_dir().filter(absolute)?.join(".local/state")));
    let home = home.ok_or("this user has no home folder")?;
    let name = place.file_name().unwrap_or_default().to_string_lossy();
    let name = &name[..name.floor_char_boundary(100)];
    let checksum = crc32fast::hash(place.as_os_str().as_bytes());
    Ok(home.join("takt").join(format!("{name}-{checksum:08x}")))
}

/// Gives a simulation without `--state` a folder that lasts until the result is dropped: its plant
/// starts afresh each time, so the controller must too.
pub(crate) fn temporary(options: &mut RunOptions) -> Result<Option<TempDir>> {
    if options.state.is_some() {
        return Ok(None);
    }
    let folder = tempfile::Builder::new().prefix("takt-temporary-").tempdir();
    let folder = folder.map_err(|why| format!("cannot make a state folder: {why}"))?;
    options.state = Some(folder.path().to_owned());
    Ok(Some(folder))
}

/// Gives a real machine without `--state` its default folder.
pub(crate) fn lasting(options: &mut RunOptions, path: &Path, project: &Project) -> Result {
    if options.state.is_some() {
        return Ok(());
    }
    let usable = default_folder(path).and_then(|folder| {
        let all = folder.parent().unwrap_or(&folder);
        std::fs::create_dir_all(all).map_err(|why| format!("`{}`: {why}", all.display()))?;
        Ok(folder)
    });
    let needed = !project.program().retained().is_empty() || path.join("commands.toml").exists();
    match usable {
        Ok(folder) => {
            warn_of_a_move(&folder, path);
            options.state = Some(folder);
        }
        Err(why) if needed => {
            return Err(format!("there is no place for the state: {why}; give --state DIR").into());
        }
        Err(why) => note(format_args!("warning: no journal is kept: {why}; give --state DIR")),
    }
    Ok(())
}

/// A project that has been moved or renamed would otherwise start from its initial values
/// unnoticed. Beside each folder is a link to its project, which a rename leaves dangling.
fn warn_of_a_move(folder: &Path, project: &Path) {
    let link = |folder: &Path| folder.with_added_extension("project");
    let stem = |path: &Path| Some(path.to_str()?.rsplit_once('-')?.0.to_owned());
    let is_orphan = |other: &Path| link(other).is_symlink() && !link(other).exists();
    let others = folder.parent().filter(|_| !folder.exists()).and_then(|it| it.read_dir().ok());
    let others = others.into_iter().flatten().flatten().map(|entry| entry.path());
    let others = others.filter(|other| other.is_dir() && !other.is_symlink());
    let likely = others.filter(|other| stem(other) == stem(folder) || is_orphan(other));
    let used = |other: &PathBuf| other.metadata().and_then(|it| it.modified()).ok();
    if let Some(other) = likely.max_by_key(|it| (is_orphan(it), stem(it) == stem(folder), used(it)))
    {
        note(format_args!(
            "warning: this project has no state yet; if it has been moved or renamed, its old state \
             may be `{}`, which --state would take up",
            other.display()
        ));
    }
    // Without the link, only that warning is lost.
    let _ = project.canonicalize().and_then(|place| symlink(place, link(folder)));
}
