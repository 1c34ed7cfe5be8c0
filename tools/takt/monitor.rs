//! The monitor's page, built into the binary.

use std::borrow::Cow;
use std::path::Path;

use include_dir::{Dir, include_dir};

static PAGE: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/tools/monitor/page");

/// A debug build takes the files from `TAKT_MONITOR_DIR` if that is set, so that work on the page
/// needs no rebuild.
pub(crate) fn file(name: &str) -> Option<Cow<'static, [u8]>> {
    match std::env::var_os("TAKT_MONITOR_DIR").filter(|_| cfg!(debug_assertions)) {
        Some(folder) => std::fs::read(Path::new(&folder).join(name)).ok().map(Cow::Owned),
        None => PAGE.get_file(name).map(|file| Cow::Borrowed(file.contents())),
    }
}
