//! Turns PLCopen XML from OpenPLC, Beremiz, CODESYS and TwinCAT into the files of a takt project.
//!
//! This crate is internal to takt: anything in it may change in any release.

#![cfg_attr(doc, doc(hidden))]

mod declare;
mod diagram;
mod notes;
mod pou;
mod project;
mod st;
mod standard;
mod tasks;
mod text;
mod xml;

use std::collections::HashSet;

use takt_ladder::{Options, Sources, compile};

use notes::Notes;
use project::Project;

/// The largest file that [`import`] takes, in bytes.
pub const MAX_SIZE: usize = 64 << 20;

/// The order in which the old PLC evaluated a diagram's coils and outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// Top to bottom, and left to right within 10 pixels.
    Position,
    /// As they stand in the file.
    Document,
}

/// An imported project.
#[derive(Debug)]
#[non_exhaustive]
pub struct Imported {
    /// Each file's name and text. No name holds a path separator.
    pub files: Vec<(String, String)>,
    /// What could not be carried over, a line each.
    pub problems: Vec<String>,
    /// What was carried over and should be looked at, a line each.
    pub warnings: Vec<String>,
}

/// Imports a PLCopen XML file. With no `order`, it takes the one usual for the file's editor.
///
/// # Errors
/// Says why the bytes are not a PLCopen project.
pub fn import(bytes: &[u8], order: Option<Order>) -> Result<Imported, String> {
    let text = xml::decode(bytes)?;
    let document = xml::parse(&text)?;
    let mut notes = Notes::default();
    let project = Project::read(document.root_element(), &mut notes)?;
    let order = order.unwrap_or(if project.codesys { Order::Document } else { Order::Position });

    let mut files = Vec::new();
    let mut add = |stem: &str, extension: &str, text: String| {
        // Some file systems ignore letter case, and all limit a name's length.
        let mut stem: String = stem.chars().take(50).collect();
        let taken = |stem: &str| {
            let name = text::key(&format!("{stem}.{extension}"));
            files.iter().any(|(other, _): &(String, String)| text::key(other) == name)
        };
        if taken(&stem) {
            stem = format!("{stem}-{}", files.len());
        }
        if !text.is_empty() {
            files.push((format!("{stem}.{extension}"), text));
        }
    };
    add("types", "st", project.types.clone());
    add("globals", "st", declare::sections(&project.globals));
    add("configuration", "st", tasks::configuration(&project, &mut notes));
    for pou in &project.pous {
        let (extension, text) = pou.write(&project, order, &mut notes);
        add(&pou.name, extension, text);
    }
    check(&files, &mut notes);
    files.push(("plc.toml".into(), project.settings()));
    files.extend(notes.report().map(|report| ("import-notes.txt".into(), report)));
    Ok(Imported { files, problems: notes.problems, warnings: notes.warnings })
}

/// Whatever the compiler refuses has not been carried over either.
fn check(files: &[(String, String)], notes: &mut Notes) {
    let mut sources = Sources::default();
    let ids: Vec<_> = files.iter().map(|(name, text)| sources.add(name, text)).collect();
    let mut diagnostics = Vec::new();
    compile(&sources, &ids, &Options::default(), &mut diagnostics);
    let mut seen = HashSet::new();
    for error in diagnostics.iter().filter(|diagnostic| diagnostic.is_error()) {
        // An undeclared tag is one problem, however many rungs use it.
        if error.code().0 == "T0102"
            && !seen.insert((error.span().map(|it| sources.name(it.file())), error.summary()))
        {
            continue;
        }
        let place = error.span().map_or("the project".into(), |span| sources.position(span));
        notes.problem(&place, format!("{} ({})", error.summary(), error.code().0));
    }
}
