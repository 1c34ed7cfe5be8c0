//! One request from start to reply: a single command, or the several of a shorthand.

use std::collections::BTreeSet;

use takt_ladder::{Memory, Program, Tag, format_time};

use super::execution::{Answer, Execution};
use super::report::Position;
use super::saving::{Clearance, Saving};
use super::{Line, Outbox, Scan};
use crate::commands::{Action, Call, Commands, Order, Unit};
use crate::journal::{CUT_SHORT, Note, Started};

/// A request that has matched, whether or not it has its units yet.
pub(super) struct Job {
    order: Order,
    /// How many of the order's calls have succeeded.
    done: usize,
    current: Option<Execution>,
    started: Option<i64>,
    /// The mark of the note that tells the disk of its start.
    mark: Option<u64>,
    /// Why it must fail at its next chance.
    cancelled: Option<String>,
    /// What it has written, for the log.
    deeds: Vec<String>,
}

/// How a request ended.
pub(super) struct Ending {
    pub(super) command: Option<String>,
    pub(super) reply: String,
    pub(super) failure: Option<String>,
    pub(super) started: i64,
    mark: Option<u64>,
    deeds: Vec<String>,
}

impl Job {
    pub(super) fn new(order: Order, cancelled: Option<String>) -> Self {
        Self {
            order,
            done: 0,
            current: None,
            started: None,
            mark: None,
            cancelled,
            deeds: Vec::new(),
        }
    }

    pub(super) fn units(&self) -> &BTreeSet<Unit> {
        &self.order.units
    }

    pub(super) fn is_recovery(&self) -> bool {
        self.order.is_recovery()
    }

    /// Whether it has got its units.
    pub(super) fn is_under_way(&self) -> bool {
        self.started.is_some() || self.mark.is_some()
    }

    pub(super) fn has_started(&self) -> bool {
        self.started.is_some()
    }

    /// Whether it has not started, and would write if it started on `memory`.
    pub(super) fn is_about_to_write(&self, memory: &Memory) -> bool {
        !self.has_started() && self.order.would_write(memory)
    }

    /// Whether it may have set something moving.
    pub(super) fn has_acted(&self) -> bool {
        self.started.is_some() && self.mark.is_some()
    }

    /// Makes it fail, if there is a reason.
    pub(super) fn cancel(&mut self, why: Option<String>) {
        self.cancelled = self.cancelled.take().or(why);
    }

    /// Fails it if it was cancelled before it started, which needs neither its units nor a scan.
    pub(super) fn withdraw(&mut self, scan: Scan<'_>) -> Option<Ending> {
        let why = self.cancelled.clone().filter(|_| self.started.is_none())?;
        let answer = Answer::failed(&self.order.calls[0], why, Some(scan.memory));
        Some(self.end(answer, scan.now))
    }

    /// Does all that this scan allows.
    pub(super) fn advance(
        &mut self,
        line: &Line,
        commands: &Commands,
        scan: Scan<'_>,
        saving: &mut Saving,
        outbox: &mut Outbox,
    ) -> Option<Ending> {
        if self.started.is_none() {
            let will_write = || self.order.would_write(scan.memory) && scan.fault.is_none();
            let started = || will_write().then(|| started(&self.order, commands, line, scan));
            match saving.clear(&mut self.mark, started) {
                Clearance::Go => {}
                Clearance::Wait if scan.fault.is_some() => {}
                Clearance::Wait => return None,
                Clearance::Refused(why) => return Some(self.abandon(&why, scan.now)),
            }
            self.started = Some(scan.now);
            tracing::info!("{line}: {} started", self.order.name);
        }
        let cancelled = self.cancelled.clone();
        let scan = Scan { cancelled: cancelled.as_deref(), ..scan };
        loop {
            let call = &self.order.calls[self.done];
            let current =
                self.current.get_or_insert_with(|| Execution::start(call, commands, scan));
            let answer = current.advance(call, scan, outbox)?;
            if answer.failure.is_some() || self.done + 1 == self.order.calls.len() {
                return Some(self.end(answer, scan.now));
            }
            self.collect_deeds();
            self.done += 1;
        }
    }

    /// Fails the job when no more scans will come.
    pub(super) fn abandon(&mut self, why: &str, now: i64) -> Ending {
        self.end(Answer::failed(&self.order.calls[self.done], why.into(), None), now)
    }

    pub(super) fn position(&self) -> Option<Position<'_>> {
        self.current.as_ref()?.position(self.order.calls.get(self.done)?)
    }

    /// The call that it is on, and those after it.
    pub(super) fn calls_left(&self) -> &[Call] {
        &self.order.calls[self.done..]
    }

    pub(super) fn rebind(&mut self, commands: &Commands, program: &Program) {
        self.order.calls.iter_mut().for_each(|call| *call = call.rebound(program));
        if let Some(current) = &mut self.current {
            current.rebind(&self.order.calls[self.done], commands, program);
        }
    }

    fn collect_deeds(&mut self) {
        self.deeds.extend(self.current.take().into_iter().flat_map(Execution::into_deeds));
    }

    fn end(&mut self, Answer { mut reply, mut failure }: Answer, now: i64) -> Ending {
        self.collect_deeds();
        match &mut failure {
            Some(why) if self.order.calls.len() > 1 => {
                let name = self.order.calls[self.done].name();
                *why = format!("at letter {} ({name}): {why}", self.done + 1);
            }
            Some(_) => {}
            None => reply = self.order.reply.take().unwrap_or(reply),
        }
        Ending {
            command: Some(self.order.name.clone()),
            reply,
            failure,
            started: self.started.unwrap_or(now),
            mark: self.mark,
            deeds: std::mem::take(&mut self.deeds),
        }
    }
}

/// What the disk must know of a command before its first write.
fn started(order: &Order, commands: &Commands, line: &Line, scan: Scan<'_>) -> Started {
    let error = Answer::failed(&order.calls[0], CUT_SHORT.into(), Some(scan.memory)).reply;
    let steps =
        order.calls.iter().filter_map(|call| commands.plan(call).ok()).flat_map(|plan| plan.steps);
    let coils = steps.flat_map(|step| match step.action {
        Action::Set(coils) | Action::Pulse(coils) => coils,
        _ => Vec::new(),
    });
    Started {
        coils: coils.filter(Tag::is_retained).map(|coil| coil.name().to_owned()).collect(),
        who: line.who.clone(),
        id: line.id.clone(),
        request: line.request.clone(),
        command: order.name.clone(),
        units: order.units.iter().map(Unit::to_string).collect(),
        error: error.replace(char::is_control, " "),
    }
}

impl Ending {
    pub(super) fn note(&self, line: &Line, reply: &str) -> Note {
        Note::Answered {
            start: self.mark,
            id: line.id.clone(),
            request: line.request.clone(),
            command: self.command.clone(),
            reply: reply.into(),
            failure: self.failure.clone(),
            who: line.who.clone(),
        }
    }

    /// The end of a unit control request.
    pub(super) fn success(name: String, reply: String, started: i64) -> Self {
        Self { command: Some(name), reply, failure: None, started, mark: None, deeds: Vec::new() }
    }

    /// The end of a line that is no command.
    pub(super) fn refusal(why: String, now: i64) -> Self {
        let reply = format!("ERR {why}");
        Self {
            command: None,
            reply,
            failure: Some(why),
            started: now,
            mark: None,
            deeds: Vec::new(),
        }
    }

    pub(super) fn log(&self, line: &Line, reply: &str, now: i64) {
        let Some(name) = &self.command else {
            return tracing::warn!("`{line}` was answered {reply}");
        };
        let took = format_time(now.saturating_sub(self.started));
        let deeds = match self.deeds.as_slice() {
            [] => String::new(),
            deeds => format!(" [{}]", deeds.join("; ")),
        };
        match &self.failure {
            None => tracing::info!("{line}: {name} answered {reply} after {took}{deeds}"),
            Some(why) => {
                // The default error reply is the reason itself, which need not be said twice.
                let code = reply.strip_suffix(why.as_str()).unwrap_or(reply).trim_end();
                tracing::warn!("{line}: {name} failed with {code} after {took}: {why}{deeds}");
            }
        }
    }
}
