//! A project's `mimic.svg`: a picture, and the expressions that move, colour and label its parts.
//!
//! The page never sees the file. It gets a tree of the elements and attributes that are known to
//! only draw, and the expressions' values. Whatever is wrong with a picture is a warning, for it
//! must not keep a machine from starting.

mod allowed;
mod bindings;
mod css;
mod live;
pub(crate) mod mentions;
mod picture;
mod problems;
#[cfg(test)]
mod tests;
mod xml;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use takt_ladder::{Diagnostic, Program, Sources, read_text};

use crate::codes;
use bindings::Binder;
use live::Live;
pub(crate) use live::Values;
pub(crate) use picture::Picture;
use problems::Problems;

/// The name of the file, beside `plc.toml`.
pub const FILE: &str = "mimic.svg";

pub(crate) struct Mimic {
    text: String,
    /// `None` if the file cannot be read as SVG.
    pub(crate) picture: Option<Picture>,
    pub(crate) live: Live,
    /// The warnings, a line each.
    pub(crate) problems: Vec<String>,
}

impl Mimic {
    pub(crate) fn load(
        path: &Path,
        unsaved: &HashMap<PathBuf, String>,
        program: &Program,
        plant: Option<&Program>,
        sources: &mut Sources,
    ) -> (Self, Vec<Diagnostic>) {
        let text = unsaved.get(path).cloned().map_or_else(|| read_text(path), Ok);
        Self::new(text, program, plant, sources)
    }

    fn new(
        text: Result<String, String>,
        program: &Program,
        plant: Option<&Program>,
        sources: &mut Sources,
    ) -> (Self, Vec<Diagnostic>) {
        let file = sources.add(FILE, text.clone().unwrap_or_default());
        let (mut binder, mut problems) = (Binder::new(program, plant), Problems::new(file));
        let picture = text.as_deref().map_err(String::clone).and_then(|text| {
            xml::with_root(text, |root| Picture::new(root, &mut binder, &mut problems))?
        });
        let (picture, live, warnings) = match picture {
            Ok(picture) => (Some(picture), binder.finish(), problems.finish()),
            Err(why) => {
                let message = format!("{FILE} is not shown: {why}");
                (None, Live::default(), vec![Diagnostic::unplaced(codes::NO_PICTURE, message)])
            }
        };
        let line = |it: &Diagnostic| match it.span() {
            Some(span) => format!("{}: {}", sources.position(span), it.summary()),
            None => it.summary(),
        };
        let problems = warnings.iter().map(line).collect();
        (Self { text: text.unwrap_or_default(), picture, live, problems }, warnings)
    }

    /// A sentence for a reload's list of changes, if the two differ.
    pub(crate) fn change(old: Option<&Self>, new: Option<&Self>) -> Option<String> {
        let how = match (old, new) {
            (None, Some(_)) => "new",
            (Some(_), None) => "removed",
            (Some(old), Some(new)) if old.text != new.text => "changed",
            _ => return None,
        };
        Some(format!("{FILE} is {how}"))
    }
}
