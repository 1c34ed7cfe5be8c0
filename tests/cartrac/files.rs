//! The cell's folder: loading it, and listing its wires.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use takt_runtime::Project;

pub(crate) static CARTRAC: LazyLock<Project> = LazyLock::new(|| load(folder()));

pub(crate) fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("configs/cartrac")
}

pub(crate) fn read(file: &str) -> String {
    fs::read_to_string(folder().join(file)).unwrap()
}

pub(crate) fn load(folder: impl AsRef<Path>) -> Project {
    let loaded = Project::load(folder.as_ref());
    loaded.project.unwrap_or_else(|| panic!("{:#?}", loaded.diagnostics))
}

/// The tags wired to points of `table` (such as `coil`), in the order of `plc.toml`.
pub(crate) fn wired(table: &str) -> Vec<String> {
    let settings = read("plc.toml");
    let (_, device) = settings.split_once("[devices.plant.inputs]").unwrap();
    let lines = device.lines().filter(|line| line.contains(&format!("\"{table}:")));
    lines.map(|line| line.split_once(" = ").unwrap().0.to_owned()).collect()
}

#[test]
fn the_cell_and_its_plant_load_without_a_warning() {
    for folder in [folder(), folder().join("plant")] {
        let loaded = Project::load(folder);
        assert!(loaded.diagnostics.is_empty(), "{:#?}", loaded.diagnostics);
    }
}

#[test]
fn the_rack_table_and_the_totes_under_way_are_retained() {
    for name in ["Rack[12,12,2].Status", "OnFork.Part", "OnTable.BarCode", "OnCart.Quantity"] {
        assert!(CARTRAC.program().tag(name).unwrap().is_retained(), "{name}");
    }
}
