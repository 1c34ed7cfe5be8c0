//! `takt cell report`: what the records say that the cell has done.

use jiff::Timestamp;
use takt_cell::report::{Period, Report};

use super::output::Output;
use super::{Where, load_model, load_project};
use crate::failure::{Result, note};
use crate::log::time;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    cell: Where,
    /// Only from this time on: `8h` for eight hours ago, `2026-03-01`, `2026-03-01 06:00`
    #[arg(long, value_name = "TIME", value_parser = time)]
    since: Option<Timestamp>,
    /// Only before this time
    #[arg(long, value_name = "TIME", value_parser = time)]
    until: Option<Timestamp>,
    #[command(flatten)]
    output: Output,
}

pub(super) fn main(args: &Args) -> Result {
    if args.since.zip(args.until).is_some_and(|(since, until)| since >= until) {
        return Err("--since must be earlier than --until".to_owned().into());
    }
    let project = load_project(&args.cell.project)?;
    let model = load_model(&args.cell.project, &project)?;
    let period = Period::Between(args.since, args.until);
    let report = Report::read(project.name(), &model, &args.cell.open()?, period);
    let report = report.map_err(|why| args.cell.unusable(why))?;
    report.warnings.iter().for_each(|it| note(format_args!("warning: {it}")));
    args.output.give(&report)
}
