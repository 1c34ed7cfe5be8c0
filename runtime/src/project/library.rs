//! The blocks that come with takt. A project gets those that `library` in its `plc.toml` names.

use takt_ladder::{Diagnostic, FileId, Sources, nearest};
use toml::de::DeTable;

use crate::codes;
use crate::settings::Item;

pub(super) const KEY: &str = "library";
/// Starts the name of each block's file. No file of a project's folder is named with a slash.
const FOLDER: &str = "<library>/";

struct Block {
    name: &'static str,
    file: &'static str,
    text: &'static str,
}

macro_rules! blocks {
    ($($name:literal in $file:literal,)*) => {
        &[$(Block {
            name: $name,
            file: $file,
            text: include_str!(concat!("../../../library/", $file)),
        },)*]
    };
}

const BLOCKS: &[Block] = blocks![
    "Axis" in "axis.ld",
    "AxisModel" in "axis_model.st",
    "Cylinder" in "cylinder.ld",
    "CylinderModel" in "cylinder_model.st",
    "Handshake" in "handshake.ld",
    "HandshakeModel" in "handshake_model.st",
    "PlantClock" in "plant_clock.st",
];

/// Whether the file that messages call `name` is one of the library's, and so is not on disk.
pub fn is_library_file(name: &str) -> bool {
    name.starts_with(FOLDER)
}

fn find(name: &str) -> Option<&'static Block> {
    BLOCKS.iter().find(|block| block.name.eq_ignore_ascii_case(name))
}

/// Adds the blocks that `settings` names. This comes before the file is checked, and makes what it
/// can of a broken one, so that a slip there does not also make every block unknown.
pub(super) fn add(settings: FileId, sources: &mut Sources) -> Vec<FileId> {
    let top = DeTable::parse_recoverable(sources.text(settings)).0.into_inner();
    let list = top.get(KEY).and_then(|value| value.get_ref().as_array());
    let names = || list.into_iter().flatten().filter_map(|name| name.get_ref().as_str());
    let is_named = |block: &&Block| names().any(|name| name.eq_ignore_ascii_case(block.name));
    let named: Vec<_> = BLOCKS.iter().filter(is_named).collect();
    drop(top);
    named.iter().map(|block| sources.add([FOLDER, block.file].concat(), block.text)).collect()
}

/// Reports what is wrong with the list.
pub(super) fn check(list: Item<'_>) {
    let names = || BLOCKS.iter().map(|block| block.name);
    for name in list.list().into_iter().filter_map(Item::text) {
        let (span, name) = (name.span(), name.as_str());
        if find(name).is_none() {
            let message = format!("the library has no block `{}`", name.escape_debug());
            let problem = Diagnostic::new(codes::BAD_VALUE, span, message);
            list.report(match nearest(name, names()) {
                Some(_) => problem.suggest(name, names()),
                None => problem.help(format!("it has {}", names().collect::<Vec<_>>().join(", "))),
            });
        }
    }
}

/// Says how to get a block, if `problem` is that the logic uses one which the list leaves out.
pub(super) fn advise(problem: Diagnostic, sources: &Sources) -> Diagnostic {
    let unknown = problem.span().filter(|_| problem.code().0 == "T0103");
    match unknown.and_then(|span| find(sources.slice(span))) {
        Some(Block { name, .. }) => problem.help(format!(
            "for the library's block, put `{KEY} = [\"{name}\"]` at the top of plc.toml"
        )),
        None => problem,
    }
}
