//! A project's scenarios: loading them, and running them side by side.

use std::collections::BTreeSet;
use std::num::NonZero;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use takt_ladder::internal::{Coil, coils};
use takt_ladder::{Diagnostic, Engine, Sources, Span, Tag};
use takt_runtime::internal::scripted::{afresh, load_probed};
use takt_runtime::{Loaded, Project, Simulation, StartError};

use crate::diagram::Diagram;
use crate::play::play;
use crate::report::{Failure, Outcome, Report};
use crate::rig::{Mismatch, Rig, one_line};
use crate::scenario::Scenario;
use crate::{bind, files, read};

/// The scenarios of one project, checked against its logic.
pub struct Suite {
    project: Project,
    sources: Sources,
    scenarios: Vec<Scenario>,
}

/// A scenario's number and outcome, and the numbers of the coils that it left off.
type Played = (usize, Outcome, BTreeSet<usize>);

impl Suite {
    /// Loads a project, with the files and problems of its `tests/` folder added. There is a suite
    /// unless the project or a scenario has an error.
    pub fn open(path: &Path) -> (Loaded, Option<Self>) {
        let mut loaded = load_probed(path);
        let mut problems = Vec::new();
        let files = files::read(path, &mut loaded.sources, &mut problems);
        let files: Vec<_> =
            files.into_iter().map(|it| read::file(&loaded.sources, it, &mut problems)).collect();
        let suite = loaded.project.clone().map(|project| Self {
            scenarios: bind::scenarios(&project, &files, problems.is_empty(), &mut problems),
            sources: loaded.sources.clone(),
            project,
        });
        let sound = !problems.iter().any(Diagnostic::is_error);
        problems.sort_by_key(Diagnostic::span);
        loaded.diagnostics.append(&mut problems);
        (loaded, suite.filter(|_| sound))
    }

    /// How many scenarios there are.
    pub fn count(&self) -> usize {
        self.scenarios.len()
    }

    /// Keeps the scenarios that have `text` in their name or their file's, in any letter case.
    pub fn keep(&mut self, text: &str) {
        let has = |name: &str| name.to_lowercase().contains(&text.to_lowercase());
        self.scenarios.retain(|it| has(&it.name) || has(self.sources.name(it.span.file())));
    }

    /// Plays each scenario from the project's initial state, on as many threads as there are cores.
    ///
    /// # Errors
    /// A scenario wants the plant, and a device point is not wired to it.
    pub fn run(&self, engine: Engine) -> Result<Report, StartError> {
        let (coils, next) = (coils(self.project.program()), AtomicUsize::new(0));
        let work = || {
            let mut bench = Bench { suite: self, engine, coils: &coils, idle: [None, None] };
            let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let mine = numbers.take_while(|&number| number < self.count());
            mine.map(|number| bench.judge(number)).collect::<Result<Vec<_>, _>>()
        };
        let threads = thread::available_parallelism().map_or(1, NonZero::get).min(self.count());
        let mut played = thread::scope(|scope| {
            // If no thread can be had, this one does it all.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
            let helpers: Vec<_> = (1..threads).filter_map(spawn).collect();
            let mut played = work()?;
            for helper in helpers {
                played.extend(helper.join().unwrap_or_else(|it| std::panic::resume_unwind(it))?);
            }
            Ok::<_, StartError>(played)
        })?;
        played.sort_by_key(|(number, ..)| *number);
        let never_on = coils.iter().enumerate();
        let never_on = never_on.filter(|(n, _)| played.iter().all(|(.., dark)| dark.contains(n)));
        Ok(Report {
            coils: coils.len(),
            never_on: never_on.map(|(_, it)| (it.position.clone(), one_line(&it.name))).collect(),
            outcomes: played.into_iter().map(|(_, outcome, _)| outcome).collect(),
        })
    }

    fn quote(&self, span: Span) -> String {
        format!("{}: {}", self.sources.position(span), one_line(self.sources.slice(span)))
    }

    fn places(
        &self,
        scenario: &Scenario,
        step: Option<usize>,
        always: Option<Span>,
    ) -> Vec<String> {
        let step = match step.map(|number| &scenario.steps[number]) {
            Some(step) => {
                step.callers.iter().chain([&step.span]).map(|it| self.quote(*it)).collect()
            }
            None => vec![format!("{}: the first scan", self.sources.position(scenario.span))],
        };
        let always = always.map(|span| {
            format!(
                "{}: always = {}",
                self.sources.position(span),
                one_line(self.sources.slice(span))
            )
        });
        step.into_iter().chain(always).collect()
    }
}

/// One thread's simulations.
struct Bench<'a> {
    suite: &'a Suite,
    engine: Engine,
    coils: &'a [Coil],
    /// The last without a plant and the last with one, for the code that they have compiled.
    idle: [Option<Simulation>; 2],
}

impl Bench<'_> {
    fn judge(&mut self, number: usize) -> Result<Played, StartError> {
        let (suite, started) = (self.suite, Instant::now());
        let scenario = &suite.scenarios[number];
        let mut rig = self.rig(scenario, Diagram::default())?;
        let result = play(&mut rig);
        let (simulated, dark) = (rig.now, rig.dark.iter().map(|(number, _)| *number).collect());
        let mut failure = None;
        if let Err((step, mismatch)) = result {
            // Only now is it known which tags matter. A second run goes exactly as the first did.
            let mut rig = self.rig(scenario, Diagram::new(involved(scenario, step, &mismatch)))?;
            let _ = play(&mut rig);
            failure = Some(Failure {
                places: suite.places(scenario, step, mismatch.always),
                time: simulated,
                expected: one_line(&mismatch.expected),
                found: one_line(&mismatch.found),
                reason: mismatch.reason.as_deref().map(one_line),
                diagram: rig.diagram.draw(),
            });
        }
        let (file, name) = (suite.sources.name(scenario.span.file()).into(), scenario.name.clone());
        Ok((number, Outcome { file, name, simulated, elapsed: started.elapsed(), failure }, dark))
    }

    fn rig<'r>(
        &'r mut self,
        scenario: &'r Scenario,
        diagram: Diagram,
    ) -> Result<Rig<'r>, StartError> {
        let idle = &mut self.idle[usize::from(scenario.plant)];
        let simulation = match idle.take() {
            Some(used) => afresh(used)?,
            None if scenario.plant => Simulation::with_plant(&self.suite.project, self.engine)?,
            None => Simulation::new(&self.suite.project, self.engine),
        };
        Ok(Rig {
            simulation: idle.insert(simulation),
            scenario,
            memory: scenario.names.memory(),
            now: Duration::ZERO,
            changed: false,
            pulsed: &[],
            released: false,
            fault_expected: false,
            diagram,
            dark: self.coils.iter().enumerate().collect(),
        })
    }
}

/// The tags of the failure, then those that a command's reason names, then those of the steps
/// that led to it, the latest first.
fn involved(scenario: &Scenario, step: Option<usize>, mismatch: &Mismatch) -> Vec<Tag> {
    let in_name = |c: char| c.is_alphanumeric() || "_.".contains(c);
    let words = mismatch.reason.iter().flat_map(|reason| reason.split(|c| !in_name(c)));
    let named =
        words.filter_map(|word| scenario.names.tag(word).ok().filter(|it| it.name() == word));
    let steps = scenario.steps[..step.map_or(0, |number| number + 1)].iter().rev().take(4);
    let recent = steps.flat_map(|step| step.action.tags());
    mismatch.tags.iter().cloned().chain(named).chain(recent).collect()
}
