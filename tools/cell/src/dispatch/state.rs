//! All that the controller remembers.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Code, Command, OrderId, Outcome, Purpose, Rule, Ticket};
use crate::model::{Load, Model, MoveId, Numbers, OperationId, PartId, PlaceId, Stage, Step};

/// The open orders, their jobs, and who has which place. It goes with one [`Model`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Cell {
    pub(super) orders: BTreeMap<OrderId, Order>,
    pub(super) jobs: BTreeMap<Code, Job>,
    /// For each place, the jobs that have room in it, in the order in which they took it.
    pub(super) rooms: Vec<Vec<Code>>,
    pub(super) closed: BTreeSet<PlaceId>,
    /// No bar code from this one on has been given out.
    pub(super) next_code: Code,
    /// Nor have these lower ones: the first and last of each stretch, in order.
    #[serde(default)]
    pub(super) skipped_codes: Vec<(Code, Code)>,
    pub(super) next_ticket: Ticket,
    #[serde(skip)]
    pub(super) rule: Rule,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Order {
    pub(super) purpose: Purpose,
    pub(super) part: Option<PartId>,
    pub(super) quantity: u32,
    pub(super) made: u32,
    pub(super) scrapped: u32,
    pub(super) priority: i32,
    pub(super) paused: bool,
    pub(super) cancelled: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Job {
    pub(super) code: Code,
    pub(super) order: OrderId,
    /// The job that waits for this part as a component.
    pub(super) parent: Option<Code>,
    /// During a move, its place is still the one that it is leaving.
    pub(super) load: Load,
    pub(super) values: Vec<u64>,
    /// The bar code of the component that it carries, or 0.
    pub(super) found: Code,
    /// It has not moved since its last operation, and so may be parked.
    pub(super) just_worked: bool,
    /// The part for lack of which it has stopped.
    pub(super) lacks: Option<PartId>,
    pub(super) activity: Option<Activity>,
}

/// A run of steps that has begun.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Activity {
    pub(super) doing: Doing,
    pub(super) step: usize,
    pub(super) rejected: bool,
    pub(super) progress: Progress,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Doing {
    Ask,
    Move(MoveId),
    Operation(OperationId),
    Delivery(OperationId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Progress {
    Sent {
        ticket: Ticket,
        request: String,
    },
    Failed {
        request: String,
        reply: String,
    },
    /// On the track, short of a full place. Only [`Rule::Off`] gets there.
    Stranded,
}

impl Doing {
    pub(super) fn steps(self, model: &Model) -> &[Step] {
        match self {
            Self::Ask => model.stock.as_slice(),
            Self::Move(id) => &model.moves[id].steps,
            Self::Operation(id) => &model.operations[id].steps,
            Self::Delivery(id) => &model.operations[id].deliver,
        }
    }
}

impl Job {
    pub(super) fn doing(&self) -> Option<Doing> {
        self.activity.as_ref().map(|it| it.doing)
    }

    pub(super) fn progress(&self) -> Option<&Progress> {
        self.activity.as_ref().map(|it| &it.progress)
    }

    pub(super) fn has_failed(&self) -> bool {
        matches!(self.progress(), Some(Progress::Failed { .. }))
    }

    pub(super) fn ticket(&self) -> Option<Ticket> {
        match self.progress() {
            Some(&Progress::Sent { ticket, .. }) => Some(ticket),
            _ => None,
        }
    }

    pub(super) fn in_store(&self, model: &Model) -> bool {
        model.places[self.load.place].store
    }

    /// Whether it has a load in the cell, or on its way in or out.
    pub(super) fn is_out(&self, model: &Model) -> bool {
        !self.in_store(model) || matches!(self.doing(), Some(Doing::Move(_)))
    }

    /// Its load, once the move under way has ended.
    pub(super) fn bound(&self, model: &Model) -> Load {
        match self.doing() {
            Some(Doing::Move(id)) => Load { place: model.moves[id].to, ..self.load },
            _ => self.load,
        }
    }

    /// Whether it has yet to take something out of the start store.
    pub(super) fn is_gathering(&self, model: &Model) -> bool {
        match self.load.stage {
            Stage::Ask(_) | Stage::Return(_) => true,
            Stage::Bring(_) => self.in_store(model) || self.load.delivers(model),
            _ => false,
        }
    }

    pub(super) fn part_name(&self, model: &Model) -> String {
        self.load.part.map(|it| model.parts[it].name.clone()).unwrap_or_default()
    }

    pub(super) fn numbers(&self, model: &Model, doing: Doing) -> Numbers {
        let component =
            self.load.component(model).filter(|_| !matches!(doing, Doing::Operation(_)));
        let part = component.or(self.load.part).and_then(|it| model.parts[it].number).unwrap_or(0);
        Numbers { part, code: self.code, found: self.found, values: self.values.clone() }
    }
}

impl Cell {
    /// An empty cell with no orders.
    pub(crate) fn new(model: &Model) -> Self {
        Self::with_rule(model, Rule::Full)
    }

    pub(crate) fn with_rule(model: &Model, rule: Rule) -> Self {
        Self {
            orders: BTreeMap::new(),
            jobs: BTreeMap::new(),
            rooms: vec![Vec::new(); model.places.len()],
            closed: BTreeSet::new(),
            next_code: 1,
            skipped_codes: Vec::new(),
            next_ticket: 1,
            rule,
        }
    }

    /// Whether no order is open.
    pub(crate) fn is_idle(&self) -> bool {
        self.orders.is_empty()
    }

    /// The commands that await their replies, the oldest first.
    pub(crate) fn in_flight(&self) -> Vec<Command> {
        let sent = self.jobs.values().filter_map(|job| match job.progress()? {
            Progress::Sent { ticket, request } => {
                Some(Command { ticket: *ticket, code: job.code, request: request.clone() })
            }
            _ => None,
        });
        let mut commands: Vec<_> = sent.collect();
        commands.sort_by_key(|it| it.ticket);
        commands
    }

    pub(super) fn has_room(&self, model: &Model, place: PlaceId) -> bool {
        self.rooms[place].len() < model.places[place].capacity
    }

    /// Whether a job's command only asks about stock.
    pub(crate) fn is_asking(&self, code: Code) -> bool {
        self.jobs.get(&code).and_then(Job::doing) == Some(Doing::Ask)
    }

    /// One reply for each outcome of a job's command, but for those that need an operator.
    pub(crate) fn replies(&self, model: &Model, code: Code) -> Vec<(Outcome, String)> {
        let Some(job) = self.jobs.get(&code) else { return Vec::new() };
        let Some(activity) = &job.activity else { return Vec::new() };
        let numbers = job.numbers(model, activity.doing);
        let makeable = job.load.component(model).is_some_and(|it| !model.parts[it].is_bought());
        let all = activity.doing.steps(model)[activity.step].replies();
        let wanted = all.filter(|(outcome, _)| makeable || *outcome != Outcome::Missing);
        let mut replies: Vec<_> =
            wanted.map(|(outcome, it)| (outcome, it.fill(&numbers))).collect();
        replies.dedup_by_key(|(outcome, _)| *outcome);
        replies
    }

    /// The state without what cannot affect dispatch: tickets, and all of bar codes but their order.
    pub(crate) fn essence(&self) -> Self {
        let rank = |code: Code| self.jobs.range(..code).count() as Code;
        let mut bare = Self {
            orders: self.orders.clone(),
            jobs: BTreeMap::new(),
            rooms: self.rooms.clone(),
            closed: self.closed.clone(),
            next_code: 0,
            skipped_codes: Vec::new(),
            next_ticket: 0,
            rule: self.rule,
        };
        bare.rooms.iter_mut().flatten().for_each(|code| *code = rank(*code));
        for mut job in self.jobs.values().cloned() {
            (job.code, job.parent) = (rank(job.code), job.parent.map(rank));
            if let Some(Activity { progress: sent @ Progress::Sent { .. }, .. }) = &mut job.activity
            {
                *sent = Progress::Sent { ticket: 0, request: String::new() };
            }
            bare.jobs.insert(job.code, job);
        }
        bare
    }
}
