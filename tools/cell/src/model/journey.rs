//! A load's way through its part's recipe: what it is, where it is bound, and what comes next.

use serde::{Deserialize, Serialize};

use super::{Kind, Model, OperationId, PartId, PlaceId};

/// An [`Load::aim`] that rules out no alternative.
pub(crate) const ANY: u32 = u32::MAX;

/// How far a job has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Stage {
    /// Asking the store for this component.
    Ask(usize),
    /// Taking this component, or the raw piece, to the first operation.
    Bring(usize),
    /// Taking back the carrier that delivered this component.
    Return(usize),
    /// Bound for the next operation, with this many done.
    Route(usize),
    /// Bound for the parking store, with this many done.
    Park(usize),
    Finish,
    Scrap,
    /// A task's carrier going back.
    Home,
    Ship,
}

impl Stage {
    pub(crate) fn kind(self) -> Kind {
        match self {
            Self::Ask(_) | Self::Bring(_) => Kind::Raw,
            Self::Route(_) | Self::Park(_) => Kind::Unfinished,
            Self::Finish | Self::Ship => Kind::Finished,
            Self::Scrap => Kind::Scrap,
            Self::Return(_) | Self::Home => Kind::Empty,
        }
    }
}

/// All that decides which places a job will still need.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Load {
    /// `None` only when shipping a part that the records do not know.
    pub(crate) part: Option<PartId>,
    pub(crate) stage: Stage,
    pub(crate) place: PlaceId,
    /// A bit for each alternative that every move since the last operation has led towards. It only
    /// narrows, so a load cannot wander between two.
    pub(crate) aim: u32,
}

/// Where a load is bound.
#[derive(Clone, Copy)]
pub(crate) enum Goal<'a> {
    Store(PlaceId),
    /// Any one of these.
    Operations(&'a [OperationId]),
}

impl Load {
    pub(crate) fn at_stage(self, stage: Stage) -> Self {
        Self { stage, aim: ANY, ..self }
    }

    pub(crate) fn goal(self, model: &Model) -> Goal<'_> {
        let stores = model.stores;
        let operation = |done: usize| {
            let choices = self.part.and_then(|part| model.parts[part].routing.get(done));
            Goal::Operations(choices.map_or(&[], Vec::as_slice))
        };
        // Loading has made sure of the stores that a stage can need.
        let or_finish = |store: Option<PlaceId>| Goal::Store(store.unwrap_or(stores.finish));
        match self.stage {
            Stage::Ask(_) | Stage::Bring(_) => operation(0),
            Stage::Route(done) => operation(done),
            Stage::Return(_) | Stage::Home => Goal::Store(stores.start),
            Stage::Finish => Goal::Store(stores.finish),
            Stage::Park(_) => or_finish(stores.park),
            Stage::Scrap => or_finish(stores.scrap),
            Stage::Ship => or_finish(stores.ship),
        }
    }

    /// The places that it may make for, each with its bit of `aim`.
    pub(crate) fn targets(self, model: &Model) -> impl Iterator<Item = (u32, PlaceId)> {
        let (store, operations) = match self.goal(model) {
            Goal::Store(store) => (Some(store), &[][..]),
            Goal::Operations(operations) => (None, operations),
        };
        let places = store.into_iter().chain(operations.iter().map(|&it| model.operations[it].at));
        places.enumerate().map(|(n, place)| (1 << n, place)).filter(move |it| self.aim & it.0 != 0)
    }

    /// The operations that it is bound for and is standing at.
    pub(crate) fn due(self, model: &Model) -> impl Iterator<Item = OperationId> {
        let operations = match self.goal(model) {
            Goal::Store(_) => &[][..],
            Goal::Operations(operations) => operations,
        };
        let aimed = operations.iter().enumerate().filter(move |(n, _)| self.aim & (1 << n) != 0);
        aimed.map(|(_, &it)| it).filter(move |&it| model.operations[it].at == self.place)
    }

    /// The component that it asks for or carries.
    pub(crate) fn component(self, model: &Model) -> Option<PartId> {
        let (Stage::Ask(n) | Stage::Bring(n)) = self.stage else { return None };
        model.parts[self.part?].components.get(n).copied()
    }

    /// Whether it only leaves a component at the operation's place, and goes back.
    pub(crate) fn delivers(self, model: &Model) -> bool {
        let components = self.part.map_or(0, |part| model.parts[part].components.len());
        matches!(self.stage, Stage::Bring(n) if n + 1 < components)
    }

    /// What it is once the work that is due has gone well.
    pub(crate) fn worked(self, model: &Model) -> Self {
        let done = match self.stage {
            Stage::Bring(n) if self.delivers(model) => return self.at_stage(Stage::Return(n)),
            Stage::Route(done) => done + 1,
            _ => 1,
        };
        self.at_stage(match self.part.map(|part| &model.parts[part]) {
            Some(part) if done < part.routing.len() => Stage::Route(done),
            Some(part) if part.task => Stage::Home,
            _ => Stage::Finish,
        })
    }
}
