//! Runs the steps of one command, scan by scan.

use takt_ladder::{Expression, Kind, Memory, Program, Tag, Write, format_time};

use super::report::Position;
use super::{Outbox, Scan};
use crate::commands::{Action, Call, Commands, Condition, Outcome, Plan};

/// Without any timeout, a jam would hold its unit for ever.
const DEFAULT_WAIT: i64 = 60_000_000_000;

/// A command's reply, and the reason if it failed.
pub(super) struct Answer {
    pub(super) reply: String,
    pub(super) failure: Option<String>,
}

impl Answer {
    pub(super) fn failed(call: &Call, why: String, memory: Option<&Memory>) -> Self {
        Self::new(call, Outcome::failure(why), memory)
    }

    fn new(call: &Call, outcome: Outcome, memory: Option<&Memory>) -> Self {
        match (call.reply(&outcome, memory), outcome.failure) {
            (Ok(reply), failure) => Self { reply, failure },
            (Err(_), Some(why)) => Self { reply: format!("ERR {why}"), failure: Some(why) },
            (Err(why), None) => Self::failed(call, format!("its reply failed: {why}"), memory),
        }
    }
}

/// A command that has its units.
pub(super) struct Execution {
    state: State,
    progress: Progress,
}

enum State {
    Running(Plan),
    /// A reload has taken away what it needs, so it fails in the next scan.
    Stranded(String),
    /// It has its answer, which is held back until its last writes have been seen.
    Ending(Option<Answer>),
}

/// Whether a step lets the next one start in this scan.
enum Flow {
    Next,
    Stay,
    End(Outcome),
}

#[derive(Default)]
struct Progress {
    started: i64,
    step: usize,
    step_started: i64,
    /// The ticket of the present step's writes, once they are sent.
    ticket: Option<u64>,
    /// Coils set and not yet reset.
    held: Vec<Tag>,
    deeds: Vec<String>,
}

impl Execution {
    pub(super) fn start(call: &Call, commands: &Commands, scan: Scan<'_>) -> Self {
        let plan = healthy(scan).and_then(|()| call.admit(scan.memory));
        let state = match plan.and_then(|()| commands.plan(call)) {
            Ok(plan) => State::Running(plan),
            Err(why) => State::Ending(Some(Answer::failed(call, why, Some(scan.memory)))),
        };
        let progress =
            Progress { started: scan.now, step_started: scan.now, ..Progress::default() };
        Self { state, progress }
    }

    pub(super) fn advance(
        &mut self,
        call: &Call,
        scan: Scan<'_>,
        outbox: &mut Outbox,
    ) -> Option<Answer> {
        if let State::Stranded(why) = &self.state {
            let answer = Answer::failed(call, why.clone(), Some(scan.memory));
            self.progress.release(outbox);
            self.state = State::Ending(Some(answer));
        }
        if let State::Running(plan) = &self.state {
            let outcome = self
                .progress
                .run(plan, scan, outbox)
                .unwrap_or_else(|it| Some(Outcome::failure(it)))?;
            let answer = Answer::new(call, outcome, Some(scan.memory));
            if answer.failure.is_some() {
                self.progress.release(outbox);
            }
            self.state = State::Ending(Some(answer));
        }
        // A faulted PLC may never take the writes, and its outputs are safe already.
        let settled =
            scan.fault.is_some() || self.progress.ticket.is_none_or(|it| it <= scan.applied);
        match &mut self.state {
            State::Ending(answer) if settled => answer.take(),
            _ => None,
        }
    }

    /// Goes on from the same step, with `call` now tied to `program`.
    pub(super) fn rebind(&mut self, call: &Call, commands: &Commands, program: &Program) {
        let held = self.progress.held.iter().filter_map(|coil| program.tag(coil.name()).ok());
        self.progress.held = held.filter(|coil| coil.kind() == Kind::Bool).collect();
        if matches!(self.state, State::Running(_)) {
            let stranded = |why| State::Stranded(format!("a reload cut it short: {why}"));
            self.state = commands.plan(call).map_or_else(stranded, State::Running);
        }
    }

    /// `None` once it has no step left to run.
    pub(super) fn position<'a>(&'a self, call: &'a Call) -> Option<Position<'a>> {
        let State::Running(plan) = &self.state else { return None };
        let Progress { started, step, step_started: since, .. } = self.progress;
        Some(Position { command: call.name(), plan, step, started, since })
    }

    /// What it wrote, in order, in words.
    pub(super) fn into_deeds(self) -> Vec<String> {
        self.progress.deeds
    }
}

fn healthy(scan: Scan<'_>) -> Result<(), String> {
    scan.fault.or(scan.cancelled).map_or(Ok(()), |fault| Err(fault.to_owned()))
}

impl Progress {
    fn run(
        &mut self,
        plan: &Plan,
        scan: Scan<'_>,
        outbox: &mut Outbox,
    ) -> Result<Option<Outcome>, String> {
        while let Some(step) = plan.steps.get(self.step) {
            let flow = match self.interruption(plan, &step.action, scan) {
                Ok(None) => self.act(plan, &step.action, scan, outbox),
                Ok(Some(outcome)) => Ok(Flow::End(outcome)),
                Err(why) => Err(why),
            };
            let placed = |why| format!("{}: {why}", step.place);
            match flow.map_err(placed)? {
                Flow::Stay => return Ok(None),
                Flow::End(mut outcome) => {
                    outcome.failure = outcome.failure.map(placed);
                    return Ok(Some(outcome));
                }
                Flow::Next => {
                    self.step += 1;
                    self.step_started = scan.now;
                    self.ticket = None;
                }
            }
        }
        Ok(Some(Outcome::default()))
    }

    /// What ends the command whichever step it is on: a fault, an abort, a watch or its timeout.
    fn interruption(
        &self,
        plan: &Plan,
        action: &Action<Tag, Condition, Expression>,
        scan: Scan<'_>,
    ) -> Result<Option<Outcome>, String> {
        healthy(scan)?;
        for watch in &plan.watch {
            if let Some(outcome) = plan.try_exit(watch, scan.memory)? {
                return Ok(Some(outcome));
            }
        }
        let Some(limit) = plan.timeout.filter(|&limit| scan.now - self.started >= limit) else {
            return Ok(None);
        };
        let ended = format!("the command's timeout of {} ended", format_time(limit));
        Err(match action {
            Action::Wait { condition, .. } if !condition.holds(scan.memory)? => {
                format!("{ended} with {} still false", condition.unmet(scan.memory))
            }
            _ => ended,
        })
    }

    fn act(
        &mut self,
        plan: &Plan,
        action: &Action<Tag, Condition, Expression>,
        scan: Scan<'_>,
        outbox: &mut Outbox,
    ) -> Result<Flow, String> {
        let next_if = |over| if over { Flow::Next } else { Flow::Stay };
        if let Some(ticket) = self.ticket {
            return Ok(next_if(ticket <= scan.applied));
        }
        let waited = scan.now - self.step_started;
        match action {
            Action::Set(coils) => {
                self.held.extend(coils.iter().cloned());
                self.write(switch(coils, true), format!("set {}", names(coils)), outbox);
            }
            Action::Reset(coils) => {
                self.let_go(coils);
                self.write(switch(coils, false), format!("reset {}", names(coils)), outbox);
            }
            Action::Pulse(coils) => {
                // Both halves are queued now, so that the width does not depend on this thread.
                self.let_go(coils);
                outbox.send(switch(coils, true));
                self.write(switch(coils, false), format!("pulse {}", names(coils)), outbox);
            }
            Action::Write(assignments) => {
                let (writes, deed) = evaluate(assignments, scan.memory)?;
                self.write(writes, deed, outbox);
            }
            Action::Wait { condition, .. } if condition.holds(scan.memory)? => {
                return Ok(Flow::Next);
            }
            Action::Wait { condition, timeout } => {
                let limit = timeout.or(plan.timeout.is_none().then_some(DEFAULT_WAIT));
                if let Some(limit) = limit.filter(|&limit| waited >= limit) {
                    let unmet = condition.unmet(scan.memory);
                    return Err(format!("{unmet} stayed false for {}", format_time(limit)));
                }
            }
            Action::Delay(time) => return Ok(next_if(waited >= *time)),
            Action::Exit(exit) => {
                return Ok(plan.try_exit(exit, scan.memory)?.map_or(Flow::Next, Flow::End));
            }
        }
        Ok(Flow::Stay)
    }

    fn write(&mut self, writes: Vec<Write>, deed: String, outbox: &mut Outbox) {
        self.ticket = Some(outbox.send(writes));
        self.deeds.push(deed);
    }

    fn let_go(&mut self, coils: &[Tag]) {
        self.held.retain(|held| coils.iter().all(|coil| coil.slot() != held.slot()));
    }

    /// Resets the coils that a failed command still holds.
    fn release(&mut self, outbox: &mut Outbox) {
        let held = std::mem::take(&mut self.held);
        if !held.is_empty() {
            self.write(switch(&held, false), format!("reset {} on failure", names(&held)), outbox);
        }
    }
}

fn switch(coils: &[Tag], on: bool) -> Vec<Write> {
    coils.iter().filter_map(Tag::slot).map(|slot| slot.write(on.into())).collect()
}

pub(super) fn names(coils: &[Tag]) -> String {
    coils.iter().map(Tag::name).collect::<Vec<_>>().join(", ")
}

/// All of a `write` step's writes or none, and the words for the log.
fn evaluate(
    assignments: &[(Tag, Expression)],
    memory: &Memory,
) -> Result<(Vec<Write>, String), String> {
    let mut writes = Vec::new();
    let mut words = Vec::new();
    for (tag, expression) in assignments {
        let failed = |why| format!("cannot write `{}`: {why}", tag.name());
        let value = expression.evaluate(memory).map_err(failed)?;
        writes.extend(tag.writes(&value).map_err(failed)?);
        words.push(format!("{} := {value}", tag.name()).replace(char::is_control, " "));
    }
    Ok((writes, words.join(", ")))
}
