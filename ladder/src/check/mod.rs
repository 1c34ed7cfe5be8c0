//! Syntax trees to a checked program: declarations first, then what runs when, then the bodies.

pub(crate) mod body;
mod declare;
pub(crate) mod report;
mod schedule;
pub(crate) mod scope;
pub(crate) mod standard;

use std::sync::Arc;
use std::time::Duration;

use crate::diagnostic::Diagnostic;
use crate::ir::Routine;
use crate::memory::Memory;
use crate::program::{Compiled, Program};
use crate::source::{FileId, Sources, Span};
use crate::syntax::{self, ast};
use crate::{TimeUnit, codes, limits, lint};
use body::Lowering;
use declare::Declarer;
use report::Report;

/// The choices that are made outside the logic.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The programs to run, in order. Without it, those of the `CONFIGURATION`, or the only one.
    pub programs: Option<Vec<(String, Span)>>,
    /// The scan period. Without it, the longest that divides every `TASK`'s interval, or 10 ms.
    pub period: Option<Duration>,
    /// Without it, seconds if the `CONFIGURATION` has a `RESOURCE`, and otherwise milliseconds.
    pub time_unit: Option<TimeUnit>,
    /// For takt's own tools: makes each coil note in memory that it has come on.
    #[doc(hidden)]
    pub probe_coils: bool,
}

/// Compiles `files` as one project. Errors and warnings are added to `diagnostics`, and there is
/// a program only if there is no error. [`Program::lint`] gives the warnings that depend on wiring.
pub fn compile(
    sources: &Sources,
    files: &[FileId],
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Program> {
    let mut report = Report::default();
    let program = with_deep_stack(|| check(sources, files, options, &mut report));
    let program = program.unwrap_or_else(|error| report.fail(error));
    diagnostics.extend(report.finish());
    program
}

/// Runs `work` with stack enough for [`crate::limits`], however little the caller has.
pub(crate) fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Diagnostic> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().name("compile".into()).stack_size(limits::STACK);
        let thread = thread.spawn_scoped(scope, work).map_err(|error| {
            Diagnostic::unplaced(
                codes::LIMIT,
                format!("the compiler's thread did not start: {error}"),
            )
        })?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// The standard blocks, then each of `files`.
pub(crate) fn parse<'s>(
    sources: &'s Sources,
    files: &[FileId],
    report: &mut Report,
) -> Vec<ast::File<'s>> {
    let texts = files.iter().map(|&file| (file, sources.text(file)));
    let parse = |(file, text)| {
        let mut errors = Vec::new();
        let tree = syntax::parse_file(file, text, &mut errors);
        errors.into_iter().for_each(|error| report.add(error));
        tree
    };
    [(FileId::STANDARD, standard::text())].into_iter().chain(texts).map(parse).collect()
}

/// Every body, in the order that [`Record::body`](crate::types::Record::body) counts them.
pub(crate) fn bodies<'a, 's>(trees: &'a [ast::File<'s>]) -> Vec<&'a ast::Pou<'s>> {
    trees.iter().flat_map(|tree| &tree.pous).collect()
}

fn check(
    sources: &Sources,
    files: &[FileId],
    options: &Options,
    report: &mut Report,
) -> Option<Program> {
    let trees = parse(sources, files, report);
    if trees.iter().any(|tree| tree.incomplete) {
        return None;
    }
    let pous = bodies(&trees);
    let mut declarer = Declarer::new(report);
    declarer.choose_time_unit(&trees, options.time_unit);
    declarer.project(&trees);
    let schedule = schedule::plan(&trees, options, &mut declarer);
    let Declarer { scope, mut image, .. } = declarer;

    let mut lowering = Lowering::new(&scope, &pous, image.len() as u32, report);
    lowering.probe_coils = options.probe_coils;
    let routines: Vec<_> = (scope.instances.iter().zip(schedule.every))
        .map(|(instance, every)| {
            let (steps, places) = lowering.program(instance).into_iter().unzip();
            Routine { every, steps, places }
        })
        .collect();
    let lowered = lowering.finish();
    // What nothing runs is checked all the same.
    let mut idle = Lowering::new(&scope, &pous, 0, report);
    for definition in scope.definitions() {
        idle.check_unless(definition, &lowered);
    }
    if report.has_errors() {
        return None;
    }
    lint::logic(&scope, &lowered.uses, sources).into_iter().for_each(|warning| report.add(warning));

    let rungs = pous.iter().map(|pou| match &pou.body {
        ast::Body::Rungs(rungs) => rungs.len(),
        ast::Body::Statements(..) => 0,
    });
    let variable_bytes = image.len();
    image.extend(lowered.memory);
    Some(Program(Arc::new(Compiled {
        sources: sources.clone(),
        files: files.to_vec(),
        scope,
        memory: Memory::new(image),
        variable_bytes,
        routines,
        locals: lowered.locals,
        sites: lowered.sites,
        uses: lowered.uses,
        period: schedule.period,
        rungs: rungs.sum(),
    })))
}
