//! `takt fmt`: lays out files of logic in place.

use std::fs::{self, Metadata};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::{Path, PathBuf};

use takt_ladder::internal::printable_path;
use takt_ladder::{Sources, decode, encode_like, format, read_bytes};
use takt_runtime::internal::is_logic;

use crate::failure::{Result, count, error, note, print};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Project folders, or .ld and .st files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing: list the files that would change, and fail if there are any
    #[arg(long)]
    check: bool,
}

pub(crate) fn main(args: &Args) -> Result {
    let (mut failed, mut changed) = (0, 0);
    let mut fail = |path: &Path, why: String| {
        error(format_args!("cannot format `{}`: {why}", printable_path(path)));
        failed += 1;
    };
    for path in &args.paths {
        for file in logic_at(path).map_err(|why| fail(path, why)).unwrap_or_default() {
            match tidy(&file, args.check) {
                Ok(false) => {}
                Ok(true) => {
                    changed += 1;
                    // A closed pipe must neither stop the work nor pass the check.
                    let _ = print(printable_path(&file));
                }
                Err(why) => fail(&file, why),
            }
        }
    }
    if failed > 0 {
        Err(format!("{} could not be formatted", count(failed, "path")).into())
    } else if args.check && changed > 0 {
        Err(format!("`takt fmt` would change {}", count(changed, "file")).into())
    } else {
        Ok(())
    }
}

/// The file itself, or the logic of a project and of its plant.
fn logic_at(path: &Path) -> Result<Vec<PathBuf>, String> {
    let folder = if fs::metadata(path).map_err(|why| why.to_string())?.is_dir() {
        path
    } else if is_logic(path) {
        return Ok(vec![path.to_owned()]);
    } else if path.ends_with("plc.toml") {
        path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."))
    } else {
        return Err("it is not a folder, or a .ld or .st file".into());
    };
    let mut files = Vec::new();
    for folder in [folder, &folder.join("plant")].into_iter().filter(|it| it.is_dir()) {
        for entry in fs::read_dir(folder).map_err(|why| why.to_string())? {
            let entry = entry.map_err(|why| why.to_string())?;
            let hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
            files.extend(Some(entry.path()).filter(|file| !hidden && is_logic(file)));
        }
    }
    files.sort();
    if files.is_empty() { Err("it holds no .ld or .st file".into()) } else { Ok(files) }
}

/// Returns whether the file was untidy.
fn tidy(path: &Path, only_check: bool) -> Result<bool, String> {
    let found = fs::metadata(path).map_err(|why| why.to_string())?;
    if !found.is_file() {
        return Err("it is not an ordinary file".into());
    }
    let bytes = read_bytes(path)?;
    let mut sources = Sources::default();
    let file = sources.add(printable_path(path), decode(&bytes)?);
    let formatted = format(&sources, file).map_err(|problems| {
        for problem in &problems {
            note(format_args!("{}\n", problem.render(&sources, true)));
        }
        format!("it has {}, and is left as it is", count(problems.len(), "error"))
    })?;
    let untidy = formatted != sources.text(file);
    if untidy && !only_check {
        if found.permissions().readonly() {
            return Err("it is read-only".into());
        }
        replace(path, &found, &encode_like(&bytes, &formatted)).map_err(|why| why.to_string())?;
    }
    Ok(untidy)
}

/// After a crash or on a full disk, the file is whole: either the old one or the new.
fn replace(path: &Path, old: &Metadata, bytes: &[u8]) -> io::Result<()> {
    // A symbolic link stays one.
    let path = path.canonicalize()?;
    let mut new = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    new.write_all(bytes)?;
    // Only root may give a file away; anyone may give it to a group that they are in.
    let _ = fchown(&new, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(&new, None, Some(old.gid())));
    new.as_file().set_permissions(old.permissions())?;
    new.as_file().sync_all()?;
    new.persist(&path)?;
    Ok(())
}
