//! Goes through the records once. What came before the period counts for nothing, but it tells
//! where the loads are when the period starts. Of that, only open orders and jobs are kept.

use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

use super::extent::Extent;
use super::{Bar, Doing, INCOMPLETE, Message, Order, Part, Place, Report};
use crate::dispatch::{Code, Fact, Fate, OrderId, Outcome, Purpose, Ticket, Work};
use crate::records::Entry;

#[derive(Default)]
struct Job {
    part: String,
    is_component: bool,
    /// When it first moved. A job that ships a part counts as started, and so is not counted again.
    started: Option<i64>,
    /// The indices of the places that it has, each with the start of the bar that is being drawn.
    places: Vec<(usize, Duration)>,
    /// With its name and when it began.
    work: Option<(Work, String, i64)>,
    failed: bool,
}

pub(super) struct Gatherer {
    report: Report,
    extent: Extent,
    start_ms: i64,
    now_ms: i64,
    /// Whether the record in hand is dated within the period.
    counts: bool,
    jobs: BTreeMap<Code, Job>,
    unanswered: HashMap<Ticket, usize>,
    /// How many loads each place has.
    loads: HashMap<usize, usize>,
}

fn between(from_ms: i64, to_ms: i64) -> Duration {
    Duration::from_millis(to_ms.saturating_sub(from_ms).try_into().unwrap_or(0))
}

impl Gatherer {
    /// `places` are those that are not stores, each with its capacity, in the order to show them.
    pub(super) fn new(cell: &str, places: &[(&str, usize)], extent: Extent) -> Self {
        let place = |&(name, capacity): &(&str, usize)| Place {
            name: name.to_owned(),
            capacity: Some(capacity),
            ..Place::default()
        };
        Self {
            report: Report {
                cell: cell.to_owned(),
                start: extent.start(),
                warnings: extent.warnings(),
                places: places.iter().map(place).collect(),
                ..Report::default()
            },
            start_ms: extent.start_ms(),
            extent,
            now_ms: i64::MIN,
            counts: false,
            jobs: BTreeMap::new(),
            unanswered: HashMap::new(),
            loads: HashMap::new(),
        }
    }

    fn now(&self) -> Duration {
        between(self.start_ms, self.now_ms)
    }

    /// Takes the next of the records that the extent needs.
    pub(super) fn add(&mut self, &Entry { time_ms, ref fact }: &Entry) {
        self.counts = (self.start_ms..self.extent.end_ms).contains(&time_ms);
        // One that a wrong clock has dated outside the period still tells where the loads are, and
        // does so at the time of the one before it.
        if self.counts || (time_ms < self.start_ms && self.now_ms < self.start_ms) {
            self.now_ms = time_ms;
        }
        self.report.span = self.report.span.max(self.now());
        self.take(fact);
    }

    fn take(&mut self, fact: &Fact) {
        let (now, counts) = (self.now(), self.counts);
        match fact {
            Fact::Ordered { order, part, quantity, purpose, .. } => {
                let (part, purpose, quantity) = (part.clone(), *purpose, *quantity);
                let (state, taken, closed) = ("open", counts.then_some(now), None);
                let new =
                    Order { part, purpose, quantity, made: 0, scrap: 0, state, taken, closed };
                self.report.orders.insert(*order, new);
            }
            Fact::Paused { order } => self.order(*order, |it| it.state = "paused"),
            Fact::Continued { order } => self.order(*order, |it| it.state = "open"),
            Fact::Cancelled { order } => self.order(*order, |it| it.state = "cancelling"),
            Fact::Closed { order, .. }
                if !counts
                    && self.report.orders.get(order).is_some_and(|it| it.taken.is_none()) =>
            {
                self.report.orders.remove(order);
            }
            Fact::Closed { order, complete, .. } => self.order(*order, |it| {
                it.closed = counts.then_some(now);
                it.state = match (complete, it.state) {
                    (true, _) => "complete",
                    (false, "cancelling") => "cancelled",
                    (false, _) => INCOMPLETE,
                };
            }),
            Fact::Opened { code, part, purpose, parent, .. } => {
                let started = (*purpose == Purpose::Ship).then_some(self.now_ms);
                let (part, is_component) = (part.clone(), parent.is_some());
                self.jobs.insert(*code, Job { part, is_component, started, ..Job::default() });
            }
            Fact::Began { code, work, name, .. } => self.began(*code, *work, name),
            Fact::Ended { code, outcome, .. } => self.ended(*code, *outcome),
            Fact::Took { code, place } => self.took(*code, place),
            Fact::Freed { code, place } => self.freed(*code, place),
            Fact::Sent { code, ticket, request } if counts => {
                self.unanswered.insert(*ticket, self.report.messages.len());
                let (request, reply, code) = (request.clone(), String::new(), *code);
                let sent = Message {
                    sent: now,
                    answered: None,
                    request,
                    reply,
                    code,
                    failed: false,
                    why: None,
                };
                self.report.messages.push(sent);
            }
            Fact::Replied { ticket, reply, .. } => {
                let at = self.unanswered.remove(ticket);
                if let Some(message) = at.and_then(|at| self.report.messages.get_mut(at)) {
                    // A clock that was set back must not make anything end before it began.
                    (message.answered, message.reply) =
                        (Some(now.max(message.sent)), reply.clone());
                }
            }
            Fact::Failed { code, .. } => {
                let last = self.report.messages.iter_mut().rfind(|it| it.code == *code);
                last.into_iter().filter(|_| counts).for_each(|it| it.failed = true);
                self.cut(*code, None, None).failed = true;
            }
            Fact::Explained { code, why } => {
                let last = self.report.messages.iter_mut().rfind(|it| it.code == *code);
                last.into_iter().filter(|it| it.failed).for_each(|it| it.why = Some(why.clone()));
            }
            Fact::Resolved { code, .. } => self.cut(*code, None, None).failed = false,
            Fact::Left { code, order, part, fate } => self.left(*code, *order, part, *fate),
            _ => {}
        }
    }

    fn order(&mut self, order: OrderId, change: impl FnOnce(&mut Order)) {
        self.report.orders.get_mut(&order).map(change);
    }

    /// The counts of a part, unless the record in hand does not count.
    fn part(&mut self, name: &str) -> Option<&mut Part> {
        self.counts.then(|| self.report.parts.entry(name.to_owned()).or_default())
    }

    fn began(&mut self, code: Code, work: Work, name: &str) {
        let now_ms = self.now_ms;
        let job = self.cut(code, None, None);
        job.work = Some((work, name.to_owned(), now_ms));
        if job.started.is_none() {
            job.started = Some(now_ms);
            let part = job.part.clone();
            self.part(&part).into_iter().for_each(|it| it.started += 1);
        }
    }

    fn ended(&mut self, code: Code, outcome: Outcome) {
        let is_scrap = outcome == Outcome::Scrap;
        let work = self.cut(code, None, is_scrap.then_some("scrap")).work.take();
        if let Some((Work::Operation, name, began)) = work
            && outcome != Outcome::Failed
            && self.counts
        {
            let operation = self.report.operations.entry(name).or_default();
            operation.times.push(between(began, self.now_ms));
            operation.scrap += u64::from(is_scrap);
        }
    }

    fn took(&mut self, code: Code, place: &str) {
        let (at, now) = (self.place(place), self.now());
        self.jobs.entry(code).or_default().places.push((at, now));
        *self.loads.entry(at).or_default() += 1;
        self.note_loads(at);
    }

    fn freed(&mut self, code: Code, place: &str) {
        let at = self.place(place);
        self.note_loads(at);
        self.cut(code, Some(at), None).places.retain(|(held, _)| *held != at);
        self.loads.entry(at).and_modify(|it| *it = it.saturating_sub(1));
    }

    fn note_loads(&mut self, at: usize) {
        let loads = self.loads.get(&at).copied().filter(|_| self.counts).unwrap_or(0);
        self.report.places.get_mut(at).into_iter().for_each(|it| it.most = it.most.max(loads));
    }

    fn place(&mut self, name: &str) -> usize {
        let places = &mut self.report.places;
        places.iter().position(|it| it.name == name).unwrap_or_else(|| {
            places.push(Place { name: name.to_owned(), ..Place::default() });
            places.len() - 1
        })
    }

    fn left(&mut self, code: Code, order: OrderId, part: &str, fate: Fate) {
        self.cut(code, None, None);
        let job = self.jobs.remove(&code).unwrap_or_default();
        let is_made = matches!(fate, Fate::Finished | Fate::Done | Fate::Shipped);
        self.order(order, |it| {
            it.made += u64::from(is_made && !job.is_component);
            it.scrap += u64::from(fate == Fate::Scrapped);
        });
        let (now, lead) = (self.now(), between(job.started.unwrap_or(self.now_ms), self.now_ms));
        let Some(counts) = (fate != Fate::Cancelled).then(|| self.part(part)).flatten() else {
            return;
        };
        match fate {
            Fate::Finished | Fate::Done => {
                counts.good += 1;
                counts.lead += lead;
            }
            Fate::Scrapped => counts.scrap += 1,
            Fate::Shipped => counts.shipped += 1,
            Fate::Lost => counts.lost += 1,
            Fate::Cancelled => {}
        }
        self.report.finished.extend((fate == Fate::Finished).then_some(now));
        self.report.tasks += u64::from(fate == Fate::Done);
    }

    /// Ends the job's bar in each of its places, or in `only` one, and starts the next.
    fn cut(&mut self, code: Code, only: Option<usize>, flaw: Option<&'static str>) -> &mut Job {
        let to = self.now();
        let job = self.jobs.entry(code).or_default();
        let (doing, name) = match &job.work {
            _ if job.failed => (Doing::Waiting, "waiting for the operator"),
            Some((Work::Move, name, _)) => (Doing::Move, name.as_str()),
            Some((_, name, _)) => (Doing::Operation, name.as_str()),
            None => (Doing::Waiting, "waiting"),
        };
        let flaw = flaw.or(job.failed.then_some("after a failure"));
        for (at, since) in job.places.iter_mut().filter(|(at, _)| only.is_none_or(|it| it == *at)) {
            let from = std::mem::replace(since, to);
            if let Some(place) = self.report.places.get_mut(*at).filter(|_| from < to) {
                let (name, load) = (name.to_owned(), format!("{}, bar code {code}", job.part));
                place.bars.push(Bar { from, to, doing, name, job: code, load, flaw });
            }
        }
        job
    }

    pub(super) fn finish(mut self) -> Report {
        if self.extent.is_cut_short() {
            self.now_ms = self.extent.end_ms;
        }
        self.counts = self.now_ms >= self.start_ms;
        self.report.finished.sort_unstable();
        for code in self.jobs.keys().copied().collect::<Vec<_>>() {
            self.cut(code, None, None);
        }
        (0..self.report.places.len()).for_each(|at| self.note_loads(at));
        self.report.places.iter_mut().for_each(|it| it.bars.sort_by_key(|bar| bar.from));
        Report { span: self.report.span.max(self.now()), ..self.report }
    }
}
