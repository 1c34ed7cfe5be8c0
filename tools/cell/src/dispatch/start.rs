//! Decides what each job does next.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::admission::{can_finish, has_way};
use super::state::{Doing, Job, Progress};
use super::{Cell, Code, Rule, Turn};
use crate::model::{Hop, Load, Model, PlaceId, Stage, Ways};

/// What a job can do now.
pub(super) enum Next {
    Ask,
    /// Turn towards the parking store.
    Park(Load),
    Work(Doing),
    Move(Hop),
}

/// Why a job cannot go on.
#[derive(Clone, Copy)]
pub(super) enum Wait {
    Paused,
    Lacks,
    Components,
    /// Another job is gathering components.
    Turn(Code),
    Pallet,
    /// Another job is ahead of it in the queue.
    Behind(Code),
    Room(PlaceId),
    /// Another job is on the move between these places.
    Traffic(Code),
    Deadlock,
    OutOfService,
    /// Its way is blocked by a failed job.
    Failure,
}

/// A view of the cell from which to choose.
pub(super) struct Chooser<'a> {
    model: &'a Model,
    /// Without the places that are out of service.
    ways: Cow<'a, Ways>,
    /// Also without those that failed jobs have, if there are any.
    clear_ways: Option<Ways>,
    /// The jobs that wait for components, as of the last [`Self::count`].
    parents: BTreeSet<Code>,
    /// How many loads were then outside the stores.
    out: usize,
}

impl<'a> Chooser<'a> {
    pub(super) fn new(cell: &Cell, model: &'a Model) -> Self {
        let closed = || cell.closed.iter().copied();
        let ways = match cell.closed.is_empty() {
            true => Cow::Borrowed(&model.ways),
            false => Cow::Owned(Ways::new(model, closed().collect())),
        };
        let failed = |code: &Code| cell.jobs.get(code).is_some_and(Job::has_failed);
        let mut stuck: Vec<_> =
            (0..cell.rooms.len()).filter(|&it| cell.rooms[it].iter().any(failed)).collect();
        let clear_ways = (!stuck.is_empty()).then(|| {
            stuck.extend(closed());
            Ways::new(model, stuck)
        });
        let mut chooser = Self { model, ways, clear_ways, parents: BTreeSet::new(), out: 0 };
        chooser.count(cell);
        chooser
    }

    /// Goes through the jobs once, so that each of a long backlog need not.
    fn count(&mut self, cell: &Cell) {
        self.parents = cell.jobs.values().filter_map(|it| it.parent).collect();
        self.out = cell.jobs.values().filter(|it| it.is_out(self.model)).count();
    }

    /// What `job`, which is doing nothing, can do.
    pub(super) fn next(&self, cell: &Cell, job: &Job) -> Result<Next, Wait> {
        let (model, load) = (self.model, job.load);
        let stopping = cell.is_stopping(job);
        if job.in_store(model) {
            if stopping {
                return Err(Wait::Paused);
            } else if job.lacks.is_some() {
                return Err(Wait::Lacks);
            } else if job.is_at_gate(model) {
                self.may_gather(cell, job)?;
            }
            if matches!(load.stage, Stage::Ask(_)) {
                return Ok(Next::Ask);
            }
            self.may_enter(cell, job)?;
        }
        if let Some(parked) = self.parked(cell, job).filter(|_| stopping) {
            return Ok(Next::Park(parked));
        }
        let first = cell.rooms[load.place].first().filter(|_| model.places[load.place].queue);
        if let Some(&ahead) = first.filter(|&&it| it != job.code) {
            return Err(Wait::Behind(ahead));
        }
        let mut wait = None;
        for id in load.due(model).filter(|&it| self.ways.allows(model, it)) {
            match model.operations[id].hold.iter().find(|&&it| !cell.has_room(model, it)) {
                Some(&busy) => wait = wait.or(Some(Wait::Room(busy))),
                None if load.delivers(model) => return Ok(Next::Work(Doing::Delivery(id))),
                None => return Ok(Next::Work(Doing::Operation(id))),
            }
        }
        if let Some(wait) = wait {
            return Err(wait);
        }
        let mut hops = self.ways.hops(model, load);
        hops.sort_by_key(|hop| (hop.aside, cell.rooms[hop.load.place].len()));
        for hop in hops {
            match self.admit(cell, job, hop) {
                Ok(()) => return Ok(Next::Move(hop)),
                Err(why) => wait = wait.or(Some(why)),
            }
        }
        Err(wait.unwrap_or(Wait::OutOfService))
    }

    fn is_cut_off(&self, cell: &Cell, job: &Job) -> bool {
        !cell.closed.is_empty() && !has_way(self.model, &self.ways, job.load)
    }

    fn may_gather(&self, cell: &Cell, job: &Job) -> Result<(), Wait> {
        if self.parents.contains(&job.code) {
            return Err(Wait::Components);
        }
        let rival = cell.rival(self.model, job, |other| self.is_cut_off(cell, other));
        rival.map_or(Ok(()), |code| Err(Wait::Turn(code)))
    }

    /// A load stays in its store while it would only be in the way.
    fn may_enter(&self, cell: &Cell, job: &Job) -> Result<(), Wait> {
        let model = self.model;
        if self.parents.contains(&job.code) {
            Err(Wait::Components)
        } else if self.is_cut_off(cell, job) {
            Err(Wait::OutOfService)
        } else if self.clear_ways.as_ref().is_some_and(|it| !has_way(model, it, job.load)) {
            Err(Wait::Failure)
        } else if model.pallets.is_some_and(|pallets| self.out >= pallets) {
            Err(Wait::Pallet)
        } else {
            Ok(())
        }
    }

    /// The load bound for the parking store, if it can turn there now.
    fn parked(&self, cell: &Cell, job: &Job) -> Option<Load> {
        let (Stage::Route(done), Some(_)) = (job.load.stage, self.model.stores.park) else {
            return None;
        };
        let parked = job.load.at_stage(Stage::Park(done));
        let possible = job.just_worked
            && !self.model.parts[job.load.part?].task
            && has_way(self.model, &self.ways, parked)
            && self.is_safe(cell, job.code, parked);
        possible.then_some(parked)
    }

    fn admit(&self, cell: &Cell, job: &Job, hop: Hop) -> Result<(), Wait> {
        let model = self.model;
        let way = &model.moves[hop.by];
        let end = Some(&way.to).filter(|_| cell.rule != Rule::Off);
        if let Some(&full) = end.into_iter().chain(&way.hold).find(|&&it| !cell.has_room(model, it))
        {
            return Err(Wait::Room(full));
        }
        // Two loads never pass each other, and those bound for a queue join it one at a time.
        let crossing = cell.jobs.values().find(|other| {
            let Some(Doing::Move(id)) = other.doing() else { return false };
            let other = &model.moves[id];
            (other.from, other.to) == (way.to, way.from)
                || (other.to == way.to && model.places[way.to].queue)
        });
        match crossing {
            Some(other) => Err(Wait::Traffic(other.code)),
            None if self.is_safe(cell, job.code, hop.load) => Ok(()),
            None => Err(Wait::Deadlock),
        }
    }

    /// Whether all can finish if job `code` becomes `load`. They must be able to once every place
    /// is back in service, and if they can without waiting for that, it must stay so.
    fn is_safe(&self, cell: &Cell, code: Code, load: Load) -> bool {
        let model = self.model;
        let finish = |ways, change| can_finish(model, ways, cell.loads(model, change));
        let change = Some((code, load));
        cell.rule != Rule::Full
            || (finish(&model.ways, change)
                && (cell.closed.is_empty()
                    || finish(&self.ways, change)
                    || !finish(&self.ways, None)))
    }
}

impl Cell {
    /// The loads as they will be when the moves under way have ended, in their order of arrival.
    fn loads(&self, model: &Model, change: Option<(Code, Load)>) -> Vec<Load> {
        let mut loads = Vec::new();
        for job in self.jobs.values() {
            let changed = change.filter(|&(code, _)| code == job.code);
            let load = changed.map_or_else(|| job.bound(model), |(_, load)| load);
            let position = self.rooms[load.place].iter().position(|&it| it == job.code);
            loads.push((position.unwrap_or(usize::MAX), load));
        }
        loads.sort_by_key(|&(position, _)| position);
        loads.into_iter().map(|(_, load)| load).collect()
    }
}

impl Turn<'_> {
    /// Starts one thing after another, always for the most urgent job that can do anything.
    pub(super) fn dispatch(&mut self) {
        let mut chooser = Chooser::new(self.cell, self.model);
        loop {
            self.review_orders();
            chooser.count(self.cell);
            if !self.start_one(&chooser) {
                return;
            }
        }
    }

    fn start_one(&mut self, chooser: &Chooser<'_>) -> bool {
        let (cell, model) = (&*self.cell, self.model);
        let stranded = cell.jobs.values().find(|job| {
            job.progress() == Some(&Progress::Stranded)
                && cell.has_room(model, job.bound(model).place)
        });
        if let Some(job) = stranded.cloned() {
            self.cell.jobs.remove(&job.code);
            self.advance(job);
            return true;
        }
        let mut idle: Vec<_> = cell.jobs.values().filter(|it| it.activity.is_none()).collect();
        idle.sort_by_key(|job| {
            (Reverse(cell.orders.get(&job.order).map(|it| it.priority)), job.order)
        });
        let chosen =
            idle.into_iter().find_map(|job| Some((chooser.next(cell, job).ok()?, job.clone())));
        let Some((next, mut job)) = chosen else { return false };
        self.cell.jobs.remove(&job.code);
        match next {
            Next::Ask => self.ask(job),
            Next::Park(load) => self.keep(Job { load, ..job }),
            Next::Work(doing) => self.begin(job, doing),
            Next::Move(hop) => {
                (job.load.aim, job.just_worked) = (hop.load.aim, false);
                self.begin(job, Doing::Move(hop.by));
            }
        }
        true
    }
}
