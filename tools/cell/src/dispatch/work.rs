//! Runs a job's moves and operations step by step, and draws the consequences of their ends.

use super::state::{Activity, Doing, Job, Progress};
use super::{Command, Fact, Fate, Outcome, Rule, Turn, Work};
use crate::model::{Load, Model, Stage};

impl Doing {
    /// Its kind, its name and its place, as the records have them. A question is not work.
    pub(super) fn describe(self, model: &Model) -> Option<(Work, String, String)> {
        let name = |place: usize| model.places[place].name.clone();
        let (work, operation) = match self {
            Self::Ask => return None,
            Self::Move(id) => {
                let (from, to) = (name(model.moves[id].from), name(model.moves[id].to));
                return Some((Work::Move, format!("{from} to {to}"), to));
            }
            Self::Operation(id) => (Work::Operation, &model.operations[id]),
            Self::Delivery(id) => (Work::Delivery, &model.operations[id]),
        };
        Some((work, operation.name.clone(), name(operation.at)))
    }
}

impl Turn<'_> {
    /// Finds out about the next component, or sets out if none is left.
    pub(super) fn ask(&mut self, mut job: Job) {
        match job.load.component(self.model) {
            None => {
                // By the time that what was missing has been made, the other answers are stale.
                let again = self.model.stock.is_some() && self.cell.awaits_components(&job);
                job.load = job.load.at_stage(if again { Stage::Ask(0) } else { Stage::Bring(0) });
                self.keep(job);
            }
            Some(_) if self.model.stock.is_some() => self.begin(job, Doing::Ask),
            Some(part) if self.model.parts[part].is_bought() => self.answered(job, Outcome::Good),
            Some(_) => self.answered(job, Outcome::Missing),
        }
    }

    fn answered(&mut self, mut job: Job, outcome: Outcome) {
        if outcome == Outcome::Missing {
            self.supply(&mut job);
        }
        match (job.load.stage, job.lacks) {
            (Stage::Ask(n), None) => job.load.stage = Stage::Ask(n + 1),
            _ if self.model.stock.is_some() => job.load.stage = Stage::Ask(0),
            _ => {}
        }
        self.keep(job);
    }

    /// Has the component that the store lacks made, or else stops the job.
    pub(super) fn supply(&mut self, job: &mut Job) {
        let component = job.load.component(self.model);
        let makeable = component.filter(|&it| !self.model.parts[it].is_bought());
        if makeable.is_some_and(|part| self.open(job.order, part, Some(job.code))) {
            return;
        }
        job.lacks = component.or(job.load.part);
        if let Some(part) = job.lacks {
            self.note(Fact::Missing { code: job.code, part: self.model.parts[part].name.clone() });
        }
    }

    pub(super) fn begin(&mut self, mut job: Job, doing: Doing) {
        let (model, code) = (self.model, job.code);
        if let Some((work, name, place)) = doing.describe(model) {
            self.note(Fact::Began { code, work, name, place });
        }
        let hold = match doing {
            Doing::Ask => &[][..],
            Doing::Move(id) => &model.moves[id].hold,
            Doing::Operation(id) | Doing::Delivery(id) => &model.operations[id].hold,
        };
        hold.iter().for_each(|&place| self.take(code, place));
        job.activity =
            Some(Activity { doing, step: 0, rejected: false, progress: Progress::Stranded });
        self.advance(job);
    }

    /// Sends the job's present step, or ends its activity if none is left.
    pub(super) fn advance(&mut self, mut job: Job) {
        let (model, code) = (self.model, job.code);
        let Some(mut activity) = job.activity.take() else { return self.keep(job) };
        let steps = activity.doing.steps(model);
        if let Doing::Move(id) = activity.doing {
            let to = model.moves[id].to;
            let needs_room = self.cell.rule != Rule::Off || activity.step + 1 >= steps.len();
            if needs_room && !self.cell.rooms[to].contains(&code) {
                if !self.cell.has_room(model, to) {
                    activity.progress = Progress::Stranded;
                    return self.keep(Job { activity: Some(activity), ..job });
                }
                self.take(code, to);
            }
        }
        let Some(step) = steps.get(activity.step) else {
            let outcome = if activity.rejected { Outcome::Scrap } else { Outcome::Good };
            return self.end(job, activity.doing, outcome);
        };
        let (ticket, request) =
            (self.cell.next_ticket, step.send.fill(&job.numbers(model, activity.doing)));
        self.cell.next_ticket += 1;
        self.note(Fact::Sent { code, ticket, request: request.clone() });
        self.effects.commands.push(Command { ticket, code, request: request.clone() });
        activity.progress = Progress::Sent { ticket, request };
        self.keep(Job { activity: Some(activity), ..job });
    }

    pub(super) fn end(&mut self, mut job: Job, doing: Doing, outcome: Outcome) {
        let code = job.code;
        job.activity = None;
        if let Some((work, name, place)) = doing.describe(self.model) {
            self.note(Fact::Ended { code, work, name, place, outcome });
        }
        if let (Doing::Move(id), Outcome::Good) = (doing, outcome) {
            job.load.place = self.model.moves[id].to;
        }
        self.free_all(code, Some(job.load.place).filter(|_| outcome != Outcome::Failed));
        match (doing, outcome) {
            (Doing::Ask, _) => self.answered(job, outcome),
            (_, Outcome::Failed) => self.taken_out(job),
            (_, Outcome::Missing) if job.load.stage == Stage::Ship => self.close(&job, Fate::Lost),
            (_, Outcome::Missing) => {
                job.load = job.load.at_stage(job.load.stage);
                self.supply(&mut job);
                self.keep(job);
            }
            (Doing::Move(_), _) if job.in_store(self.model) => self.stored(job),
            (Doing::Move(_), _) => self.keep(job),
            _ => self.worked(job, outcome),
        }
    }

    fn worked(&mut self, mut job: Job, outcome: Outcome) {
        if let Some(part) = job.load.component(self.model) {
            let (part, component) = (self.model.parts[part].name.clone(), job.found);
            self.note(Fact::Used {
                code: job.code,
                part,
                component: Some(component).filter(|&it| it != 0),
            });
        }
        (job.found, job.just_worked) = (0, true);
        job.load = job.load.worked(self.model);
        if outcome == Outcome::Scrap {
            job.load = job.load.at_stage(Stage::Scrap);
            if let Some(order) = self.cell.orders.get_mut(&job.order) {
                order.scrapped = order.scrapped.saturating_add(1);
            }
            self.replace(&mut job);
        }
        self.keep(job);
    }

    fn stored(&mut self, mut job: Job) {
        let stage = match job.load.stage {
            Stage::Return(n) => Stage::Bring(n + 1),
            Stage::Park(done) => {
                self.note(Fact::Parked { code: job.code, place: self.place_name(job.load.place) });
                Stage::Route(done)
            }
            Stage::Scrap => return self.close(&job, Fate::Scrapped),
            Stage::Home => return self.close(&job, Fate::Done),
            Stage::Ship => return self.close(&job, Fate::Shipped),
            Stage::Finish => return self.close(&job, Fate::Finished),
            // These are bound for operations, and no way to one leads into a store.
            stage @ (Stage::Ask(_) | Stage::Bring(_) | Stage::Route(_)) => stage,
        };
        job.load = job.load.at_stage(stage);
        self.keep(job);
    }

    /// The operator has removed the load. If that was only a carrier or one component, the job lives.
    fn taken_out(&mut self, mut job: Job) {
        let at_start = Load { place: self.model.stores.start, ..job.load.at_stage(job.load.stage) };
        if matches!(job.load.stage, Stage::Return(_)) {
            self.stored(Job { load: at_start, ..job });
        } else if job.load.delivers(self.model) {
            let made =
                job.load.component(self.model).is_some_and(|it| !self.model.parts[it].is_bought());
            (job.load, job.found) = (at_start, 0);
            if made {
                self.supply(&mut job);
            }
            self.keep(job);
        } else if job.load.stage == Stage::Home {
            self.close(&job, Fate::Done);
        } else {
            self.replace(&mut job);
            self.close(&job, Fate::Lost);
        }
    }

    /// Has a component made again. An order replaces its own parts when it next counts them.
    fn replace(&mut self, job: &mut Job) {
        let (Some(parent), Some(part)) = (job.parent.take(), job.load.part) else { return };
        if !self.open(job.order, part, Some(parent))
            && let Some(waiting) = self.cell.jobs.get_mut(&parent)
        {
            waiting.lacks = Some(part);
            self.note(Fact::Missing { code: parent, part: job.part_name(self.model) });
        }
    }
}
