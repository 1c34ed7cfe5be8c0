//! Keeps a report from replacing a user's file, such as the logic that it was made from.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::failure::Result;

/// How much of a file's start tells its kind.
const HEAD: u64 = 256;

/// A kind of file that a flag writes.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Junit,
    Trace,
    Aiger,
    Page,
}

/// Fails if writing to `path` would destroy a file that is not of this kind.
pub(crate) fn check(path: Option<&Path>, kind: Kind) -> Result {
    let Some(path) = path.filter(|path| path.is_file()) else { return Ok(()) };
    let mut head = Vec::new();
    let read = File::open(path).and_then(|file| file.take(HEAD).read_to_end(&mut head));
    let head = String::from_utf8_lossy(&head);
    let (name, is_one) = match kind {
        Kind::Junit => ("a JUnit report", head.contains("<testsuite")),
        Kind::Trace => ("an inputs CSV", head.split([',', '\r', '\n']).next() == Some("scan")),
        Kind::Aiger => ("an AIGER model", head.starts_with("aig ")),
        Kind::Page => ("a web page", head.starts_with("<!doctype html>")),
    };
    if read.is_ok() && (head.is_empty() || is_one) {
        return Ok(());
    }
    let path = path.display();
    Err(format!("`{path}` exists and is not {name}, so it is kept; name another file").into())
}
