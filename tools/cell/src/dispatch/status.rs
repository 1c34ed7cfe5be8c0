//! Says what each job is doing, or what it waits for.

use super::start::{Chooser, Wait};
use super::state::{Doing, Job, Progress};
use super::{Cell, Code, JobView, OrderView, codes};
use crate::model::{Model, Stage};

impl Cell {
    /// The open orders, by number.
    pub(crate) fn orders(&self, model: &Model) -> Vec<OrderView> {
        let chooser = Chooser::new(self, model);
        let wanting = self.wanting_jobs(model);
        let views = self.orders.iter().map(|(&id, order)| {
            let jobs = self.jobs.values().filter(|job| job.order == id);
            OrderView {
                order: id,
                purpose: order.purpose,
                part: order.part.map(|it| model.parts[it].name.clone()).unwrap_or_default(),
                quantity: order.quantity,
                made: order.made,
                scrapped: order.scrapped,
                priority: order.priority,
                paused: order.paused,
                cancelled: order.cancelled,
                stalled: wanting
                    .contains(&id)
                    .then(|| format!("the bar codes have run out; {}", codes::ADVICE)),
                jobs: jobs.map(|job| self.view(model, &chooser, job)).collect(),
            }
        });
        views.collect()
    }

    /// The places that are out of service, each with the number of loads that it still has.
    pub(crate) fn out_of_service(&self, model: &Model) -> Vec<(String, usize)> {
        self.closed
            .iter()
            .map(|&it| (model.places[it].name.clone(), self.rooms[it].len()))
            .collect()
    }

    fn view(&self, model: &Model, chooser: &Chooser<'_>, job: &Job) -> JobView {
        let operations = job.load.part.map_or(0, |it| model.parts[it].routing.len());
        let wait = job.activity.is_none().then(|| chooser.next(self, job).err()).flatten();
        let status = match (job.progress(), wait) {
            (Some(Progress::Failed { request, reply }), _) => {
                format!("`{request}` failed with `{reply}`: {}", job.advice(model))
            }
            (Some(Progress::Stranded), _) => {
                let to = job.bound(model).place;
                format!("stands on the track, and {}", self.explain(model, job, Wait::Room(to)))
            }
            (_, Some(wait)) => self.explain(model, job, wait),
            _ => activity(model, job),
        };
        let is_scrap = job.load.stage == Stage::Scrap;
        JobView {
            code: job.code,
            part: job.part_name(model),
            place: model.places[job.load.place].name.clone(),
            done: match job.load.stage {
                Stage::Route(done) | Stage::Park(done) => done,
                Stage::Finish | Stage::Home | Stage::Ship => operations,
                Stage::Ask(_) | Stage::Bring(_) | Stage::Return(_) | Stage::Scrap => 0,
            },
            operations: if is_scrap { 0 } else { operations },
            status: if is_scrap { format!("is scrap; {status}") } else { status },
            needs_operator: job.has_failed()
                || matches!(wait, Some(Wait::Paused | Wait::Lacks | Wait::OutOfService)),
        }
    }

    fn explain(&self, model: &Model, job: &Job, wait: Wait) -> String {
        let jobs = |wanted: &dyn Fn(&Job) -> bool| {
            let named = self.jobs.values().filter(|it| wanted(it)).map(|it| self.mention(it.code));
            named.collect::<Vec<_>>().join(", ")
        };
        let closed: Vec<_> = self.out_of_service(model).into_iter().map(|(name, _)| name).collect();
        let closed = closed.join(", ");
        match wait {
            Wait::Paused => "paused".into(),
            Wait::Lacks => {
                let part = job.lacks.map_or("", |it| &model.parts[it].name);
                let store = &model.places[model.stores.start].name;
                format!("{store} has no `{part}`: supply it, and continue the order")
            }
            Wait::Components => {
                format!("waits for components from {}", jobs(&|it| it.parent == Some(job.code)))
            }
            Wait::Turn(code) => format!("waits until {} has its components", self.mention(code)),
            Wait::Pallet => "waits for a pallet".into(),
            Wait::Behind(code) => format!("queues behind {}", self.mention(code)),
            Wait::Room(place) => {
                let holders = jobs(&|it| self.rooms[place].contains(&it.code));
                format!("waits for {}, taken by {holders}", model.places[place].name)
            }
            Wait::Traffic(code) => format!("waits for the move of {}", self.mention(code)),
            Wait::Deadlock if closed.is_empty() => {
                "waits, as going on could deadlock the cell".into()
            }
            Wait::Deadlock => {
                format!("waits, as going on could deadlock the cell without {closed}")
            }
            Wait::OutOfService => format!("has no way on; out of service: {closed}"),
            Wait::Failure => format!("held back by {}", jobs(&Job::has_failed)),
        }
    }

    fn mention(&self, code: Code) -> String {
        let failed = self.jobs.get(&code).is_some_and(Job::has_failed);
        format!("job {code}{}", if failed { " (failed)" } else { "" })
    }
}

fn activity(model: &Model, job: &Job) -> String {
    let component = job.load.component(model).map_or("", |it| &model.parts[it].name);
    let name = job.doing().and_then(|it| it.describe(model)).map(|it| it.1).unwrap_or_default();
    match (job.doing(), job.load.stage) {
        (None, _) => "ready".into(),
        (Some(Doing::Ask), _) => format!("asking for `{component}`"),
        (Some(Doing::Delivery(_)), _) => format!("delivering `{component}` for {name}"),
        (Some(Doing::Operation(_)), _) => format!("in operation {name}"),
        (_, Stage::Park(_)) => format!("moving from {name}, to be parked"),
        (_, Stage::Return(_) | Stage::Home) => format!("moving from {name}, empty"),
        _ => format!("moving from {name}"),
    }
}
