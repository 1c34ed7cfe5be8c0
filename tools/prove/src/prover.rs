//! Decides properties: searches a model, replays what it finds, and refines the model's timing when
//! that does not replay.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use takt_ladder::Tag;
use takt_ladder::internal::routines;
use takt_reach::{Lit, Outcome, search};
use takt_runtime::Project;

use crate::encode::{Encoding, Query};
use crate::inputs::Inputs;
use crate::model::{Budget, Spent, Timing};
use crate::properties::Property;
use crate::realise::Source;
use crate::replay::{Bare, Goal, Trial};
use crate::shorten::shorten;
use crate::story::Story;

/// From the coarsest to the finest.
const TIMINGS: [Timing; 3] = [Timing::Free, Timing::Shared, Timing::Exact];
/// The model is built by recursion over the logic.
const STACK: usize = 256 << 20;
const YEAR: Duration = Duration::from_hours(24 * 365);

/// What was found out about a property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// It holds in every run.
    Proved(Proof),
    /// This run, replayed on the real engine, breaks it.
    Violated(Story),
    /// This run, replayed on the real engine, meets a `reachable` condition.
    Reached(Story),
    /// No run meets a `reachable` condition.
    Unreachable(Proof),
    /// Neither was shown, for this reason.
    Unknown(String),
}

impl Verdict {
    /// Whether the property is known to be as its author wants.
    pub fn passed(&self) -> bool {
        matches!(self, Self::Proved(_) | Self::Reached(_))
    }

    /// Whether it is known not to be.
    pub fn failed(&self) -> bool {
        matches!(self, Self::Violated(_) | Self::Unreachable(_))
    }
}

/// Stands for an invariant that a fresh instance of the solver has checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proof {
    /// It holds only as long as no scan is lost to an overrun.
    pub needs_every_scan: bool,
}

/// Decides the properties of one project.
pub struct Prover {
    project: Project,
    inputs: Inputs,
}

impl Prover {
    /// Works out what the world outside may write.
    pub fn new(project: &Project) -> Self {
        Self { project: project.clone(), inputs: Inputs::of(project) }
    }

    /// The tags that may get any value before any scan.
    pub fn free_inputs(&self) -> &[Tag] {
        &self.inputs.free
    }

    /// Whether a warm start can differ from a cold one: by what is retained, or by when the slower
    /// tasks have their turns.
    pub fn restart_can_differ(&self) -> bool {
        let program = self.project.program();
        !program.retained().is_empty() || routines(program).iter().any(|it| it.every > 1)
    }

    /// Decides `properties` on all cores, giving each at most about `timeout`, and calls `report`
    /// for each in their order.
    pub fn check_all(
        &self,
        properties: &[Property],
        timeout: Duration,
        mut report: impl FnMut(&Property, Verdict),
    ) {
        let session = self.session(properties);
        let (next, (sender, verdicts)) = (AtomicUsize::new(0), mpsc::channel());
        let work = |sender: mpsc::Sender<_>| {
            let claim = || Some(next.fetch_add(1, Ordering::Relaxed));
            for index in std::iter::from_fn(claim).take_while(|&index| index < properties.len()) {
                // The receiver outlives the workers.
                let _ = sender.send((index, session.check(index, timeout, &mut Stage::default())));
            }
        };
        thread::scope(|scope| {
            let cores = thread::available_parallelism().map_or(1, usize::from);
            let workers = (0..cores.min(properties.len())).filter_map(|_| {
                let (sender, builder) = (sender.clone(), thread::Builder::new().stack_size(STACK));
                builder.spawn_scoped(scope, || work(sender)).ok()
            });
            match workers.count() {
                0 => work(sender),
                _ => drop(sender),
            }
            let (mut early, mut due) = (BTreeMap::new(), 0);
            for (index, verdict) in verdicts {
                early.insert(index, verdict);
                while let Some(verdict) = early.remove(&due) {
                    report(&properties[due], verdict);
                    due += 1;
                }
            }
        });
    }

    /// Decides `property`, and gives the last model that was searched as binary AIGER. Its one
    /// output comes on when the property is broken, or a `reachable` condition is met. There is none
    /// if it could not be built.
    pub fn check_and_export(
        &self,
        property: &Property,
        timeout: Duration,
    ) -> (Verdict, Option<Vec<u8>>) {
        let (session, mut stage) = (self.session(std::slice::from_ref(property)), Stage::default());
        let verdict = session.check(0, timeout, &mut stage);
        let built = session.encodings[stage.level][usize::from(stage.warm)].built.get();
        let export = |Encoding { model, queries, .. }: &Encoding| {
            let [query, _] = queries[0];
            model.circuit.aiger(query.bad, stage.constraint(query), &model.names())
        };
        (verdict, built.and_then(|it| it.as_ref().ok()).map(export))
    }

    fn session<'a>(&'a self, properties: &'a [Property]) -> Session<'a> {
        Session { prover: self, properties, tags: self.inputs.all(), encodings: Default::default() }
    }
}

/// How far a model has been refined.
#[derive(Default)]
struct Stage {
    /// Which of [`TIMINGS`].
    level: usize,
    excludes_faults: bool,
    warm: bool,
}

impl Stage {
    fn constraint(&self, query: Query) -> Lit {
        if self.excludes_faults { query.exact } else { query.assumed }
    }
}

struct Session<'a> {
    prover: &'a Prover,
    properties: &'a [Property],
    tags: Vec<Tag>,
    /// For each timing, cold and warm. Each has all the properties, so no verdict depends on which
    /// thread came first.
    encodings: [[Shared; 2]; 3],
}

/// An encoding that is built by the first thread to need it and have the time.
#[derive(Default)]
struct Shared {
    building: Mutex<()>,
    built: OnceLock<Result<Encoding, Spent>>,
}

impl Session<'_> {
    fn check(&self, index: usize, timeout: Duration, stage: &mut Stage) -> Verdict {
        let property = &self.properties[index];
        let goal = property.goal();
        // A cold start is one of the warm ones, and its model is far smaller.
        if property.warm
            && matches!(goal, Goal::Met(_))
            && let Ok(Some(story)) = self.find(index, goal, timeout / 2, stage)
        {
            return Verdict::Reached(story);
        }
        *stage = Stage { warm: property.warm, ..Stage::default() };
        let found = self.find(index, goal, timeout, stage);
        let narrowed = stage.excludes_faults || !property.assumptions.is_empty();
        if narrowed
            && matches!(found, Ok(None))
            && let Some(why) = self.vacuity(index, timeout)
        {
            return Verdict::Unknown(why);
        }
        let proof = Proof { needs_every_scan: stage.level + 1 == TIMINGS.len() };
        match (found, goal) {
            (Err(why), _) => Verdict::Unknown(why),
            (Ok(Some(story)), Goal::Met(_)) => Verdict::Reached(story),
            (Ok(Some(story)), _) => Verdict::Violated(story),
            (Ok(None), Goal::Met(_)) => Verdict::Unreachable(proof),
            (Ok(None), _) => Verdict::Proved(proof),
        }
    }

    /// Why a proof may be about no run at all.
    fn vacuity(&self, index: usize, timeout: Duration) -> Option<String> {
        let mut stage = Stage { warm: self.properties[index].warm, ..Stage::default() };
        match self.find(index, Goal::Runs, timeout, &mut stage) {
            Ok(Some(_)) => None,
            Ok(_) if self.properties[index].assumptions.is_empty() => {
                Some("every run faults in its first two scans, so there is nothing to prove".into())
            }
            Ok(_) => Some(
                "the assumptions contradict each other or the logic: no run keeps them for two \
                 scans without a fault"
                    .into(),
            ),
            Err(why) => Some(format!("no run was found that keeps the assumptions: {why}")),
        }
    }

    fn encoding(&self, stage: &Stage, deadline: Instant) -> Result<&Encoding, Spent> {
        let Prover { project, inputs } = self.prover;
        let Shared { building, built } = &self.encodings[stage.level][usize::from(stage.warm)];
        let _alone = building.lock().unwrap_or_else(PoisonError::into_inner);
        let built = match built.get() {
            Some(built) => built,
            None => {
                let budget = Budget { deadline: Some(deadline), ..Budget::default() };
                let kind = (TIMINGS[stage.level], stage.warm);
                match Encoding::new(project.program(), inputs, self.properties, kind, budget) {
                    // The next property has time of its own.
                    Err(Spent::Time) => return Err(Spent::Time),
                    lasting => built.get_or_init(|| lasting),
                }
            }
        };
        built.as_ref().map_err(|spent| *spent)
    }

    /// A run that meets `goal` on the real engine, or `None` if it is proved that there is none.
    fn find(
        &self,
        index: usize,
        goal: Goal<'_>,
        timeout: Duration,
        stage: &mut Stage,
    ) -> Result<Option<Story>, String> {
        let (property, project) = (&self.properties[index], &self.prover.project);
        let deadline = Instant::now() + timeout.min(YEAR);
        let assumptions = &property.assumptions;
        let retained = self.prover.inputs.retained.len();
        let trial = Trial { project, tags: &self.tags, retained, assumptions, goal, deadline };
        let mut bare = Bare::new(project.program());
        let (mut doubt, mut traceable) = (None, false);
        loop {
            let give_up = |why: &str| match &doubt {
                Some(doubt) => format!("{why}; {doubt}"),
                None => why.to_owned(),
            };
            let encoding = self.encoding(stage, deadline).map_err(|it| give_up(it.words()))?;
            let model = &encoding.model;
            let query = encoding.queries[index][usize::from(matches!(goal, Goal::Runs))];
            let constraint = if traceable { query.traceable } else { stage.constraint(query) };
            let witness = match search(&model.circuit, query.bad, constraint, deadline) {
                Outcome::Reached(witness) => witness,
                Outcome::Unreachable if traceable => return Err(doubt.unwrap_or_default()),
                Outcome::Unreachable => return Ok(None),
                Outcome::Unknown(why) => return Err(give_up(&why)),
            };
            let cone = [query.bad, constraint];
            let (names, guessed) = (model.timers(&cone), model.approximations(&cone));
            let timers: Vec<_> =
                encoding.timers.iter().filter(|timer| names.contains(&timer.name)).collect();
            let approximate = !guessed.is_empty();
            let source =
                Source { trial: &trial, encoding, witness: &witness, timers: &timers, approximate };
            if let Some(run) = source.realise(&mut bare) {
                let outputs: Vec<_> = timers.iter().map(|timer| timer.output.clone()).collect();
                // A run that has been found is not thrown away for lack of time.
                let unhurried = Trial { deadline: deadline + YEAR, ..trial };
                let run = shorten(&trial, &mut bare, run);
                if let Some(story) = Story::replay(&unhurried, &run, &outputs) {
                    return Ok(Some(story));
                }
            }
            let needs = model.untraceable(&witness);
            let why = not_replayed(&needs, &guessed, &names);
            let may_fault = constraint != query.exact;
            let faults = (0..witness.steps()).any(|step| !witness.value(step, query.exact));
            let can_refine = !names.is_empty() && stage.level + 1 < TIMINGS.len();
            if traceable {
                return Err(why);
            } else if may_fault && (faults || !can_refine) {
                stage.excludes_faults = true;
            } else if can_refine {
                stage.level += 1;
            } else if !needs.is_empty() {
                // Another run may do without.
                traceable = true;
            } else {
                return Err(why);
            }
            doubt = Some(why);
        }
    }
}

fn not_replayed(needs: &[String], guessed: &[String], timers: &[String]) -> String {
    const MOST: usize = 4;
    let some = |all: &[String], separator| {
        let more = if all.len() > MOST { format!("{separator}...") } else { String::new() };
        all[..all.len().min(MOST)].join(separator) + &more
    };
    let cause = match (guessed, timers) {
        ([], _) if timers.is_empty() || !needs.is_empty() => String::new(),
        ([], _) => format!(". It depends on the timing of {}", some(timers, ", ")),
        _ => format!(". The model allows any result for: {}", some(guessed, "; ")),
    };
    let needs = match needs {
        [] => String::new(),
        _ => format!(". It needs {}, which a trace cannot give", some(needs, " and ")),
    };
    format!("a run found in the model did not replay on the real engine{needs}{cause}")
}
