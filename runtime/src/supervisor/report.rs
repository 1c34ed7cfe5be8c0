//! What the supervisor tells the API of the requests that it has.

use serde::Serialize;
use takt_ladder::{Memory, format_time};

use super::execution::names;
use super::{Supervisor, UnitStatus};
use crate::commands::{Action, Plan, Unit};

/// A command that has its units, and the step that it is on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, utoipa::ToSchema)]
pub(crate) struct Running {
    /// The id that it was sent with, without the `@`.
    pub(crate) id: Option<String>,
    /// The message, without the id.
    pub(crate) request: String,
    /// The name of the command. In a shorthand, that of the present letter.
    pub(crate) command: String,
    /// Counts from 1, with sequences spliced in.
    pub(crate) step: usize,
    pub(crate) steps: usize,
    /// The step in words.
    pub(crate) text: String,
    /// Where the step is written.
    pub(crate) place: String,
    /// The condition, if the step is a `wait`.
    pub(crate) waiting_for: Option<String>,
    /// Those of the condition's terms that are false.
    pub(crate) unmet: Vec<String>,
    /// The scan time at which the command started.
    pub(crate) started_ns: i64,
    /// The scan time at which the step started.
    pub(crate) since_ns: i64,
}

/// Where a command has got to.
pub(super) struct Position<'a> {
    pub(super) command: &'a str,
    pub(super) plan: &'a Plan,
    pub(super) step: usize,
    pub(super) started: i64,
    pub(super) since: i64,
}

/// The request that an id stands for.
pub(crate) struct Known {
    pub(crate) request: String,
    /// `None` until a client of the command port would have it.
    pub(crate) reply: Option<String>,
}

impl Supervisor {
    /// `memory` is that of the last scan that it has seen.
    pub(crate) fn unit_statuses(&self, memory: &Memory) -> Vec<UnitStatus> {
        let status = |(unit, _): (&Unit, _)| {
            let mut status = self.units.status(unit);
            status.running = self.running(unit, memory);
            let waiting = self.jobs.iter().filter(|(_, _, job)| !job.is_under_way());
            status.queued = waiting.filter(|(_, _, job)| job.units().contains(unit)).count();
            status
        };
        self.commands.units().map(status).collect()
    }

    pub(crate) fn look_up(&self, id: &str) -> Option<Known> {
        let (request, reply) = self.ledger.get(id)?;
        let reply = reply.and_then(|reply| self.saving.released(id, reply));
        Some(Known { request: request.into(), reply })
    }

    fn running(&self, unit: &Unit, memory: &Memory) -> Option<Running> {
        let mut jobs = self.jobs.iter();
        let (_, line, job) = jobs.find(|it| it.2.is_under_way() && it.2.units().contains(unit))?;
        let Position { command, plan, step, started, since } = job.position()?;
        let present = plan.steps.get(step)?;
        let (text, condition) = match &present.action {
            Action::Set(coils) => (format!("set {}", names(coils)), None),
            Action::Reset(coils) => (format!("reset {}", names(coils)), None),
            Action::Pulse(coils) => (format!("pulse {}", names(coils)), None),
            Action::Write(assignments) => {
                let tags: Vec<_> = assignments.iter().map(|(tag, _)| tag.name()).collect();
                (format!("write {}", tags.join(", ")), None)
            }
            Action::Wait { condition, .. } => {
                (format!("wait {}", condition.text()), Some(condition))
            }
            Action::Delay(time) => (format!("delay {}", format_time(*time)), None),
            Action::Exit(exit) => (format!("if {}", exit.condition.text()), None),
        };
        Some(Running {
            id: line.id.clone(),
            request: line.request.clone(),
            command: command.into(),
            step: step + 1,
            steps: plan.steps.len(),
            text,
            place: present.place.clone(),
            waiting_for: condition.map(|it| it.text().into()),
            unmet: condition.map(|it| it.false_terms(memory)).unwrap_or_default(),
            started_ns: started,
            since_ns: since,
        })
    }
}
