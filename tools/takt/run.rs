//! `takt run`: runs a project.

use std::path::PathBuf;

use crate::failure::Result;
use crate::logging::LogStyle;
use crate::serve::{ServeArgs, serve};
use crate::{project, state};

#[derive(clap::Args)]
#[command(mut_arg("speed", |speed| speed.requires("sim")))]
pub(crate) struct Args {
    /// A folder with a plc.toml, or one .ld or .st file
    project: PathBuf,
    /// Put the project's plant/ in place of its devices
    #[arg(long)]
    sim: bool,
    #[command(flatten)]
    serve: ServeArgs,
}

pub(crate) fn main(args: &Args) -> Result {
    let project = project::load(&args.project)?;
    let mut options = args.serve.options(args.sim);
    let _state = args.sim.then(|| state::temporary(&mut options)).transpose()?;
    state::lasting(&mut options, &args.project, &project)?;
    serve(&project, &options, LogStyle::Record, |running| {
        running.monitor().inspect(|address| tracing::info!("the monitor is at {address}"));
        Ok(())
    })
}
