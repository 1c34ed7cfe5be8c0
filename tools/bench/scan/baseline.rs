//! Compiles and runs the C side.

use std::path::{self, Path};
use std::process::Command;

use serde_json::{Map, Value};
use tempfile::TempDir;

use crate::{Result, output};

pub(crate) struct Baseline {
    folder: TempDir,
}

/// What one run printed.
pub(crate) struct Outcome {
    pub(crate) scan_ns: f64,
    /// Tags, with their values after the last scan.
    pub(crate) values: Vec<(String, i64)>,
}

impl Baseline {
    pub(crate) fn compile(source: &Path) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let mut compiler = Command::new("cc");
        output(compiler.arg("-O2").arg(path::absolute(source)?).current_dir(folder.path()))?;
        Ok(Self { folder })
    }

    pub(crate) fn run(&self, scans: u32) -> Result<Outcome> {
        let printed =
            output(Command::new(self.folder.path().join("a.out")).arg(scans.to_string()))?;
        let mut fields: Map<String, Value> = serde_json::from_slice(&printed)
            .map_err(|error| format!("the C program did not print a JSON object: {error}"))?;
        let scan_ns =
            fields.remove("scan_ns").and_then(|time| time.as_f64()).filter(|&ns| ns > 0.0);
        let scan_ns = scan_ns.ok_or("the C program did not print a `scan_ns` above zero")?;
        let integer = |(tag, value): (String, Value)| match value.as_i64() {
            Some(value) => Ok((tag, value)),
            None => Err(format!("the C program's `{tag}` is {value}, not an integer").into()),
        };
        Ok(Outcome { scan_ns, values: fields.into_iter().map(integer).collect::<Result<_>>()? })
    }
}
