//! A model of the logic, with the signals of each property in it.

use takt_ladder::{Memory, Program, Tag, Value};
use takt_reach::{Lit, Witness};

use crate::inputs::Inputs;
use crate::model::{Budget, Model, Moment, Setup, Spent, Timing};
use crate::properties::Property;
use crate::replay::Goal;

/// Something to search for.
#[derive(Clone, Copy)]
pub(crate) struct Query {
    pub(crate) bad: Lit,
    /// The assumptions. Alone they let a run go on after a fault, which costs a proof nothing and
    /// keeps every division and index out of its cone.
    pub(crate) assumed: Lit,
    /// The assumptions, and that the scan does not fault unless that is the goal.
    pub(crate) exact: Lit,
    /// As `exact`, in the runs that a trace can play. That leaves out real ones, so it proves nothing.
    pub(crate) traceable: Lit,
}

/// An instance of a standard timer.
pub(crate) struct Timer {
    /// As the model has it.
    pub(crate) name: String,
    pub(crate) output: Tag,
    pub(crate) preset: Tag,
    pub(crate) elapsed: Tag,
    /// `Q` and `IN` after a scan.
    pub(crate) signals: (Lit, Lit),
}

pub(crate) struct Encoding {
    pub(crate) model: Model,
    /// For each property, its goal and then [`Goal::Runs`].
    pub(crate) queries: Vec<[Query; 2]>,
    pub(crate) timers: Vec<Timer>,
    /// How many of [`Inputs::all`] are retained.
    retained: usize,
    initial: Memory,
}

impl Encoding {
    pub(crate) fn new(
        program: &Program,
        inputs: &Inputs,
        properties: &[Property],
        (timing, warm): (Timing, bool),
        budget: Budget,
    ) -> Result<Self, Spent> {
        let warm = warm.then_some(&inputs.retained[..]);
        let mut model = Model::new(program, &Setup { free: &inputs.free, warm, timing, budget });
        budget.check(&model.circuit)?;
        let traceable = model.traceable();
        let queries: Vec<_> = properties
            .iter()
            .map(|it| [it.goal(), Goal::Runs].map(|goal| query(&mut model, it, goal, traceable)))
            .collect();
        let roots: Vec<_> = queries.iter().flatten().flat_map(|it| [it.bad, it.exact]).collect();
        let instances = model.timers(&roots).into_iter();
        let timers = instances.filter_map(|name| timer(program, &mut model, &name)).collect();
        budget.check(&model.circuit)?;
        Ok(Self {
            model,
            queries,
            timers,
            retained: inputs.retained.len(),
            initial: program.memory(),
        })
    }

    /// Whether this one of [`Inputs::all`] may be written before any scan, and not just the first.
    pub(crate) fn is_free(&self, index: usize) -> bool {
        index >= self.retained
    }

    /// What the witness writes before `step`: the values that matter, or `all`.
    pub(crate) fn values(
        &self,
        witness: &Witness,
        step: usize,
        tags: &[Tag],
        all: bool,
    ) -> Vec<(usize, Value)> {
        let mut scratch = self.initial.clone();
        let mut value = |index, tag: &Tag| {
            let bits = match self.is_free(index) {
                true => {
                    self.model.bits(tag).filter(|_| all || self.model.cares(tag, witness, step))
                }
                false => self.model.warm_bits(tag).filter(|_| step == 0),
            }?;
            let number =
                bits.iter().rev().fold(0, |it, &bit| it << 1 | u64::from(witness.value(step, bit)));
            scratch.apply(tag.slot()?.write(number));
            // A trace must be able to spell it.
            tag.parse(&tag.read(&scratch).to_string()).ok()
        };
        tags.iter().enumerate().filter_map(|(n, tag)| Some((n, value(n, tag)?))).collect()
    }
}

fn query(model: &mut Model, property: &Property, goal: Goal<'_>, traceable: Lit) -> Query {
    let mut assumed = Lit::TRUE;
    for assumption in &property.assumptions {
        let holds = model.condition(&assumption.expression, Moment::Start);
        assumed = model.circuit.and(assumed, holds);
    }
    let (bad, ends) = match goal {
        Goal::Broken(it) => (!model.condition(&it.expression, Moment::After), true),
        Goal::Met(it) => (model.condition(&it.expression, Moment::After), true),
        Goal::Fault => (model.faulted(), false),
        Goal::Runs => (!model.first(), true),
    };
    let faulted = if ends { model.faulted() } else { Lit::FALSE };
    let exact = model.circuit.and(assumed, !faulted);
    Query { bad, assumed, exact, traceable: model.circuit.and(exact, traceable) }
}

fn timer(program: &Program, model: &mut Model, name: &str) -> Option<Timer> {
    let tag = |member| {
        let full = program.tag(&format!("{name}.{member}")).ok()?;
        let bare = full.name().split_once('.').and_then(|(_, rest)| program.tag(rest).ok());
        Some(bare.filter(|it| it.slot() == full.slot()).unwrap_or(full))
    };
    let mut signal = |member| {
        let expression = program.condition(&format!("{name}.{member}"), &[]).ok()?;
        Some(model.condition(&expression, Moment::After))
    };
    let signals = (signal("Q")?, signal("IN")?);
    let name = name.to_owned();
    Some(Timer { output: tag("Q")?, preset: tag("PT")?, elapsed: tag("ET")?, signals, name })
}
