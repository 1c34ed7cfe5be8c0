//! Makes jobs take turns at gathering components, so that one does not use up what another has just
//! been told is in stock, or add to its kit at a station.

use super::state::Job;
use super::{Cell, Code};
use crate::model::{Model, Stage};

impl Job {
    /// Whether its next act would begin its turn: the first question, or else the first fetch.
    pub(super) fn is_at_gate(&self, model: &Model) -> bool {
        let gate = if model.stock.is_some() { Stage::Ask(0) } else { Stage::Bring(0) };
        self.load.stage == gate && self.activity.is_none() && self.in_store(model)
    }
}

impl Cell {
    pub(super) fn awaits_components(&self, job: &Job) -> bool {
        self.jobs.values().any(|it| it.parent == Some(job.code))
    }

    pub(super) fn is_stopping(&self, job: &Job) -> bool {
        self.orders.get(&job.order).is_some_and(|it| it.paused || it.cancelled)
    }

    /// A job that has its turn, and shares a component or its first operation with `job`. One that
    /// is `stuck`, or waits for a person or another job, holds nobody up, so turns cannot deadlock.
    pub(super) fn rival(
        &self,
        model: &Model,
        job: &Job,
        stuck: impl Fn(&Job) -> bool,
    ) -> Option<Code> {
        let recipe = |job: &Job| {
            job.load.part.map(|it| &model.parts[it]).filter(|it| !it.components.is_empty())
        };
        let own = recipe(job)?;
        let clashes = |other: &Job| {
            recipe(other).is_some_and(|it| {
                it.routing.first() == own.routing.first()
                    || it.components.iter().any(|it| own.components.contains(it))
            })
        };
        let has_turn = |other: &Job| match other.load.stage {
            Stage::Ask(_) if model.stock.is_none() => false,
            Stage::Ask(_) | Stage::Bring(_) | Stage::Return(_) => {
                let resting = other.activity.is_none() && other.in_store(model);
                let waits = || {
                    other.is_at_gate(model)
                        || other.lacks.is_some()
                        || self.is_stopping(other)
                        || (self.awaits_components(other)
                            && !matches!(other.load.stage, Stage::Ask(_)))
                        || stuck(other)
                };
                !(resting && waits())
            }
            _ => false,
        };
        self.jobs.values().find(|it| clashes(it) && has_turn(it)).map(|it| it.code)
    }
}
