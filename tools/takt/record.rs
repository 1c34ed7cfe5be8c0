//! `takt record`: saves the flight recorder of a running PLC.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::client::{Client, text};
use crate::failure::{Result, cannot_write, print};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A new file to fetch it to [default: the PLC saves it in its state folder]
    file: Option<PathBuf>,
    #[command(flatten)]
    plc: Client,
}

pub(crate) fn main(args: &Args) -> Result {
    let Some(path) = &args.file else {
        return print(text(&args.plc.post("/api/recording", &json!({}))?["path"]));
    };
    write(path, &args.plc.download("/api/recording")?)?;
    print(path.display())
}

/// A recording of a machine cannot be made again, so no file is written over.
pub(crate) fn write(path: &Path, recording: &[u8]) -> Result {
    let written = File::create_new(path).and_then(|mut file| file.write_all(recording));
    Ok(written.map_err(|why| cannot_write(path, &why))?)
}
