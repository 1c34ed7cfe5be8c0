//! `takt cell`: the cell controller, and the orders that it is given.

pub(crate) mod demo;
mod list;
mod orders;
mod output;
mod progress;
mod report;
mod run;
mod simulate;
mod verify;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use takt_cell::dispatch::{Event, OrderId};
use takt_cell::model::Model;
use takt_cell::records::{self, Records};
use takt_runtime::{Loaded, Project};

use crate::failure::{Failure, Result};
use crate::{project, state};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Run the cell controller against a PLC until Ctrl-C
    Run(run::Args),
    /// Order parts, or a task
    Make(orders::Make),
    /// Start no more of an order's parts, and park those under way
    Pause(OneOrder),
    /// End a pause, and ask again for parts that were missing
    #[command(visible_alias = "resume")]
    Continue(OneOrder),
    /// End an order early
    Cancel(OneOrder),
    /// Ship a finished part
    Ship(orders::Ship),
    /// Say what you found after a command failed
    Resolve(orders::Resolve),
    /// Take a place out of service, or put it back
    Service(orders::Service),
    /// Show the open orders, and what each job is doing
    List(list::Args),
    /// Print all that has happened to a bar code and its components
    History(list::History),
    /// Show counts, throughput, utilisation and messages, from the records
    Report(report::Args),
    /// Run orders against the logic and the plant in virtual time, to see how long they take
    Simulate(simulate::Args),
    /// Search every ordering of the PLC's replies for a deadlock
    Verify(verify::Args),
}

#[derive(clap::Args)]
struct OneOrder {
    #[command(flatten)]
    cell: Where,
    /// The order's number
    order: OrderId,
}

pub(crate) fn main(args: &Args) -> Result {
    match &args.command {
        Command::Run(args) => run::main(args),
        Command::Make(args) => orders::make(args),
        Command::Pause(it) => orders::tell(&it.cell, Event::Pause { order: it.order }),
        Command::Continue(it) => orders::tell(&it.cell, Event::Continue { order: it.order }),
        Command::Cancel(it) => orders::tell(&it.cell, Event::Cancel { order: it.order }),
        Command::Ship(args) => orders::ship(args),
        Command::Resolve(args) => orders::resolve(args),
        Command::Service(args) => orders::service(args),
        Command::List(args) => list::main(args),
        Command::History(args) => list::history(args),
        Command::Report(args) => report::main(args),
        Command::Simulate(args) => simulate::main(args),
        Command::Verify(args) => verify::main(args),
    }
}

/// A cell's project, and its records.
#[derive(clap::Args)]
pub(crate) struct Where {
    /// A project with a cell.toml
    project: PathBuf,
    /// The folder of the cell's records [default: under ~/.local/state/takt]
    #[arg(long, value_name = "DIR")]
    records: Option<PathBuf>,
}

impl Where {
    fn model(&self) -> Result<Model> {
        load_model(&self.project, &load_project(&self.project)?)
    }

    fn folder(&self) -> Result<PathBuf> {
        match &self.records {
            Some(folder) => Ok(folder.clone()),
            None => Ok(state::default_folder(existing(&self.project)?)?.join("cell")),
        }
    }

    /// The records, which are started if there are none.
    fn create(&self) -> Result<Records> {
        Records::open(&self.folder()?).map_err(|why| self.unusable(why))
    }

    fn open(&self) -> Result<Records> {
        Records::open_existing(&self.folder()?).map_err(|why| self.unusable(why))
    }

    fn unusable(&self, why: records::Error) -> Failure {
        match self.folder() {
            Ok(folder) => format!("cannot use the records in `{}`: {why}", folder.display()).into(),
            Err(failure) => failure,
        }
    }
}

/// If the project is left out, the next word is taken for it.
fn existing(project: &Path) -> Result<&Path> {
    match project.metadata() {
        Err(why) if why.kind() == ErrorKind::NotFound => Err(format!(
            "cannot read `{}`: {why}; the project comes first, as in `takt cell make PROJECT PART`",
            project.to_string_lossy().replace(char::is_control, " ")
        )
        .into()),
        _ => Ok(project),
    }
}

fn load_project(path: &Path) -> Result<Project> {
    project::load(existing(path)?)
}

/// Loads the `cell.toml` of the project at `path`, with its errors on standard error.
pub(crate) fn load_model(path: &Path, project: &Project) -> Result<Model> {
    let mut loaded = Loaded::default();
    loaded.project = Some(project.clone());
    let model = Model::load(path, project, &mut loaded.sources, &mut loaded.diagnostics);
    project::accept(&loaded, path)?;
    model.ok_or_else(|| format!("`{}` has no usable cell.toml", path.display()).into())
}
