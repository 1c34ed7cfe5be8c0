//! `takt test`: plays a project's scenarios in virtual time.

use std::fs;
use std::path::PathBuf;

use clap::builder::styling::{AnsiColor, Style};
use takt_ladder::internal::columns;
use takt_scenario::{Report, Suite};

use crate::failure::{Result, cannot_write, count, print};
use crate::overwrite::{self, Kind};
use crate::project::{self, EngineArgs};

const PASSED: Style = AnsiColor::Green.on_default();
const FAILED: Style = AnsiColor::BrightRed.on_default().bold();

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A folder with a plc.toml, and scenarios in tests/
    project: PathBuf,
    /// Run only the scenarios that have this text in their name or their file's
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    #[command(flatten)]
    engine: EngineArgs,
}

pub(crate) fn main(args: &Args) -> Result {
    overwrite::check(args.junit.as_deref(), Kind::Junit)?;
    // A CI server must not take an earlier run's report for this one's, however this one ends.
    if let Some(path) = args.junit.as_ref().filter(|path| path.is_file()) {
        fs::write(path, "").map_err(|why| cannot_write(path, &why))?;
    }
    let (loaded, suite) = Suite::open(&args.project);
    let project = project::accept(&loaded, &args.project)?;
    let mut suite = suite.ok_or_else(|| "the scenarios have errors".to_owned())?;
    let all = suite.count();
    if all == 0 {
        let path = args.project.display();
        return Err(
            format!("`{path}` has no scenarios; they go in a project's tests/*.toml").into()
        );
    }
    if let Some(text) = &args.only {
        suite.keep(text);
        if suite.count() == 0 {
            let text = text.escape_debug();
            return Err(format!("no scenario has `{text}` in its name or its file's").into());
        }
    }
    let report = suite.run(args.engine.engine()).map_err(|why| why.to_string())?;
    let junit = args.junit.as_ref().map_or(Ok(()), |path| {
        let mut xml = Vec::new();
        let written =
            report.write_junit(project.name(), &mut xml).and_then(|()| fs::write(path, xml));
        written.map_err(|why| cannot_write(path, &why))
    });
    let shown = show(&report, all);
    junit?;
    // Before `shown`, so that a reader who closes the pipe cannot turn a failure into success.
    match report.outcomes.iter().filter(|it| it.failure.is_some()).count() {
        0 => shown,
        failed => Err(format!("{} failed", count(failed, "scenario")).into()),
    }
}

fn show(report: &Report, all: usize) -> Result {
    for outcomes in report.outcomes.chunk_by(|a, b| a.file == b.file) {
        print(&outcomes[0].file)?;
        for outcome in outcomes {
            let (style, word) =
                outcome.failure.as_ref().map_or((PASSED, "ok"), |_| (FAILED, "FAILED"));
            print(format_args!("  {style}{word:6}{style:#} {}", outcome.name))?;
        }
    }
    let ran = report.outcomes.len();
    // After only some of the scenarios' steps, the list would be mostly noise.
    let all_passed = ran == all && report.outcomes.iter().all(|it| it.failure.is_none());
    if all_passed && !report.never_on.is_empty() {
        print("\nCoils that never came on:")?;
        let rows = report.never_on.iter().map(|(at, tag)| [format!("  {at}"), tag.to_string()]);
        columns(&rows.collect::<Vec<_>>(), |_| false).iter().try_for_each(print)?;
    }
    let mut failed = 0;
    for (name, failure) in
        report.outcomes.iter().filter_map(|it| Some((&it.name, it.failure.as_ref()?)))
    {
        failed += 1;
        print(format_args!("\n{FAILED}FAILED{FAILED:#} {name}"))?;
        failure.to_string().lines().try_for_each(|line| print(format!("  {line}").trim_end()))?;
    }
    let left_out = if ran < all { format!(", {} left out", all - ran) } else { String::new() };
    let seconds: f64 = report.outcomes.iter().map(|it| it.simulated.as_secs_f64()).sum();
    print(format_args!(
        "\n{} passed, {failed} failed{left_out}, in {seconds:.1} s of virtual time; {} of {} came on",
        ran - failed,
        report.coils - report.never_on.len(),
        count(report.coils, "coil"),
    ))
}
