//! `takt prove`: decides properties for all sequences of inputs.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::builder::styling::{AnsiColor, Style};
use takt_ladder::{Sources, Span, nearest, parse_time};
use takt_prove::{Condition, Properties, Property, Prover, Story, Verdict};
use takt_runtime::internal::is_logic;
use takt_runtime::{Loaded, Project};

use crate::failure::{Failure, Result, cannot_write, count, error, note, print};
use crate::new::for_shell;
use crate::overwrite::{self, Kind};
use crate::project;

const USAGE: u8 = 2;
const UNKNOWN: u8 = 3;
/// Beside `--always`, the search for a fault is only a courtesy.
const FAULT_TIMEOUT: Duration = Duration::from_secs(10);
const INDENT: &str = "          ";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A folder with a plc.toml, or one .ld or .st file
    project: PathBuf,
    /// Prove this in place of properties.toml. PREV(x) is x after the scan before
    #[arg(long, value_name = "EXPRESSION", allow_hyphen_values = true)]
    always: Option<String>,
    /// Consider only runs in which this holds whenever the logic starts a scan
    #[arg(long, value_name = "EXPRESSION")]
    assume: Vec<String>,
    /// Only the property of this name, or else those with this in their names
    #[arg(long, value_name = "NAME", conflicts_with = "always")]
    only: Vec<String>,
    /// Let the RETAIN tags start with any values
    #[arg(long)]
    warm: bool,
    /// Write the first violation as an inputs CSV for `takt step`
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Write the model of one property as binary AIGER
    #[arg(long, value_name = "FILE")]
    aiger: Option<PathBuf>,
    /// Give up on a property after this long
    #[arg(long, value_name = "TIME", default_value = "60s", value_parser = timeout)]
    timeout: Duration,
    /// List the tags that may get any value before any scan, and prove nothing
    #[arg(long, conflicts_with_all = ["always", "assume", "only", "warm", "trace", "aiger"])]
    list_inputs: bool,
}

fn timeout(text: &str) -> Result<Duration, String> {
    let nanoseconds = u64::try_from(parse_time(text)?).ok().filter(|&it| it > 0);
    nanoseconds.map(Duration::from_nanos).ok_or_else(|| "it must be more than zero".into())
}

pub(crate) fn main(args: &Args) -> Result<ExitCode> {
    overwrite::check(args.trace.as_deref(), Kind::Trace)?;
    overwrite::check(args.aiger.as_deref(), Kind::Aiger)?;
    let (project, filed) = match args.always {
        Some(_) => (project::load(&args.project)?, Vec::new()),
        None => {
            let mut loaded = Project::load(&args.project);
            let properties = load(&args.project, loaded.project.clone(), &mut loaded);
            (project::accept(&loaded, &args.project)?, properties)
        }
    };
    let prover = Prover::new(&project);
    if args.list_inputs {
        let mut inputs = prover.free_inputs().iter();
        inputs.try_for_each(|tag| print(format_args!("{} : {}", tag.name(), tag.type_name())))?;
        warn_of_no_inputs(&prover);
        return Ok(ExitCode::SUCCESS);
    }
    let (properties, aside) = match choose(args, &project, filed) {
        Ok(chosen) => chosen,
        Err(why) => {
            error(why);
            return Ok(ExitCode::from(USAGE));
        }
    };
    let (mut out, mut verdicts) = (Output(Ok(())), Vec::new());
    let mut report = |property: &Property, verdict| {
        out.verdict(property, &verdict, properties.len() == 1);
        verdicts.push(verdict);
    };
    if let Some((path, property)) = args.aiger.as_ref().zip(properties.first()) {
        let (verdict, model) = prover.check_and_export(property, args.timeout);
        report(property, verdict);
        match model {
            Some(model) => std::fs::write(path, model).map_err(|why| cannot_write(path, &why))?,
            None => note(format_args!("note: there is no model to write to `{}`", path.display())),
        }
    } else {
        prover.check_all(&properties, args.timeout, report);
    }
    prover.check_all(aside.as_slice(), args.timeout.min(FAULT_TIMEOUT), |_, verdict| {
        let warning = "warning: a scan that faults ends the run, and is not judged by the property";
        match verdict {
            Verdict::Violated(story) => note(format_args!("{warning}. This run faults:\n{story}")),
            Verdict::Unknown(why) => {
                note(format_args!("{warning}. Whether one can is unknown: {why}"))
            }
            _ => {}
        }
    });
    let passed = verdicts.iter().filter(|it| it.passed()).count();
    let failed = verdicts.iter().filter(|it| it.failed()).count();
    let unknown = verdicts.len() - passed - failed;
    if verdicts.len() > 1 {
        let name = project.name();
        out.line(format_args!("\n{name}: {passed} passed, {failed} violated, {unknown} unknown"));
    }
    let mut judged = properties.iter().zip(&verdicts);
    if prover.restart_can_differ()
        && judged.any(|(it, verdict)| !it.is_warm() && matches!(verdict, Verdict::Proved(_)))
    {
        note(
            "note: proved from a cold start; --warm also covers a restart, with any saved RETAIN values",
        );
    }
    warn_of_no_inputs(&prover);
    if let Some(path) = &args.trace {
        trace(path, &args.project, &verdicts, &mut out)?;
    }
    match out.0 {
        // The verdict must reach the shell even if the reader of the words has gone.
        Err(Failure::Output(why)) if why.kind() == std::io::ErrorKind::BrokenPipe => {}
        written => written?,
    }
    Ok(match (failed, unknown) {
        (0, 0) => ExitCode::SUCCESS,
        (0, _) => ExitCode::from(UNKNOWN),
        _ => ExitCode::FAILURE,
    })
}

fn warn_of_no_inputs(prover: &Prover) {
    if prover.free_inputs().is_empty() {
        note(
            "warning: the model has no free inputs, so a proof covers only runs in which no sensor, \
             button or command ever changes a tag. Devices and commands count only when the \
             project's folder is given",
        );
    }
}

/// The properties of a project that has loaded. An error in them takes the project away.
pub(crate) fn load(path: &Path, project: Option<Project>, loaded: &mut Loaded) -> Vec<Property> {
    let properties = project.and_then(|project| {
        Properties::load(path, &project, &mut loaded.sources, &mut loaded.diagnostics)
    });
    loaded.project.take_if(|_| properties.is_none());
    properties.map(|it| it.list().to_vec()).unwrap_or_default()
}

/// The properties that decide the exit code, and one that does not.
fn choose(
    args: &Args,
    project: &Project,
    filed: Vec<Property>,
) -> Result<(Vec<Property>, Option<Property>), String> {
    let (mut properties, mut aside) = match &args.always {
        Some(text) => {
            let property = Property::always(condition(project, "--always", text)?);
            (vec![property], Some(Property::no_fault()))
        }
        None => {
            let beside = args.project.with_file_name("properties.toml");
            if args.project.is_file() && is_logic(&args.project) && beside.is_file() {
                return Err(format!(
                    "`{}` is read only for a whole project: name its folder, which needs a plc.toml \
                     (it may be empty), or use --always",
                    beside.display()
                ));
            }
            if filed.len() == 1 {
                note(
                    "note: the project has no properties; write a properties.toml, or use --always",
                );
            }
            (select(filed, &args.only)?, None)
        }
    };
    if args.aiger.is_some() && properties.len() > 1 {
        return Err("--aiger writes one property; choose it with --only or --always".into());
    }
    let assumptions = args.assume.iter().map(|text| condition(project, "--assume", text));
    let assumptions = assumptions.collect::<Result<Vec<_>, _>>()?;
    for property in properties.iter_mut().chain(&mut aside) {
        assumptions.iter().for_each(|it| property.assume(it.clone()));
        if args.warm {
            property.start_warm();
        }
    }
    Ok((properties, aside))
}

fn select(all: Vec<Property>, only: &[String]) -> Result<Vec<Property>, String> {
    let names: Vec<_> = all.iter().map(|it| it.name().to_lowercase()).collect();
    let mut chosen = vec![only.is_empty(); all.len()];
    for asked in only {
        let wanted = asked.trim().to_lowercase();
        let whole = names.contains(&wanted);
        let fits = |name: &String| if whole { *name == wanted } else { name.contains(&wanted) };
        if !names.iter().any(fits) {
            let near = nearest(asked, all.iter().map(Property::name));
            let hint = near.map(|it| format!("; did you mean `{it}`?")).unwrap_or_default();
            return Err(format!("no property has `{}` in its name{hint}", asked.escape_debug()));
        }
        chosen.iter_mut().zip(&names).for_each(|(chosen, name)| *chosen |= fits(name));
    }
    Ok(all.into_iter().zip(chosen).filter_map(|(it, chosen)| chosen.then_some(it)).collect())
}

fn condition(project: &Project, flag: &str, text: &str) -> Result<Condition, String> {
    Condition::new(project, text).map_err(|problems| {
        let (mut sources, errors) = (Sources::default(), count(problems.len(), "error"));
        let file = sources.add(flag, text);
        let inside = |at: usize| text.floor_char_boundary(at);
        for problem in problems {
            let place =
                |it: Span| Span::new(file, inside(it.range().start)..inside(it.range().end));
            note(format_args!("{}\n", problem.relocate(place).render(&sources, true)));
        }
        format!("{flag} has {errors}")
    })
}

/// Writes the first violation, or the run of a `reachable` property that was asked for alone.
fn trace(path: &Path, project: &Path, verdicts: &[Verdict], out: &mut Output) -> Result {
    let story = verdicts.iter().find_map(|verdict| match verdict {
        Verdict::Violated(story) => Some(story),
        Verdict::Reached(story) if verdicts.len() == 1 => Some(story),
        _ => None,
    });
    let Some(story) = story else {
        note(format_args!("note: there is no run to write to `{}`", path.display()));
        return Ok(());
    };
    let written = std::fs::File::create(path).and_then(|file| story.write_csv(file));
    written.map_err(|why| cannot_write(path, &why))?;
    let [project, path] = [project, path].map(|it| for_shell(&it.to_string_lossy()));
    let watched: Vec<_> = story.watched().map(for_shell).collect();
    let (scans, watch) = (story.scans(), watched.join(","));
    out.line(format_args!(
        "\nTo replay it:\n    takt step {project} --scans {scans} --inputs {path} --watch {watch}"
    ));
    Ok(())
}

/// Standard output, and its first failure.
struct Output(Result);

impl Output {
    fn line(&mut self, line: impl Display) {
        if self.0.is_ok() {
            self.0 = print(line);
        }
    }

    fn verdict(&mut self, property: &Property, verdict: &Verdict, alone: bool) {
        let (word, colour) = match verdict {
            Verdict::Proved(_) => ("proved", AnsiColor::Green),
            Verdict::Reached(_) => ("reached", AnsiColor::Green),
            _ if verdict.failed() => ("VIOLATED", AnsiColor::BrightRed),
            _ => ("unknown", AnsiColor::Yellow),
        };
        let style: Style = colour.on_default().bold();
        self.line(format_args!("{style}{word:<8}{style:#}  {}", property.name()));
        for assumption in property.assumptions() {
            self.line(format_args!("{INDENT}assuming {assumption}"));
        }
        if matches!(verdict, Verdict::Unreachable(_)) {
            self.line(format_args!("{INDENT}no sequence of inputs makes the condition TRUE"));
        }
        match verdict {
            Verdict::Proved(proof) | Verdict::Unreachable(proof) if proof.needs_every_scan => {
                self.line(format_args!("{INDENT}assuming that no scan is lost to an overrun"));
            }
            Verdict::Violated(story) => self.story(story),
            Verdict::Reached(story) if alone => self.story(story),
            Verdict::Unknown(why) => self.line(format_args!("{INDENT}{why}")),
            _ => {}
        }
    }

    fn story(&mut self, story: &Story) {
        story.to_string().lines().for_each(|line| self.line(format_args!("{INDENT}{line}")));
    }
}
