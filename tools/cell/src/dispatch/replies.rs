//! Takes the PLC's replies, and the operator's answers when one was a failure.

use super::state::{Doing, Job, Progress};
use super::{Answer, Code, Fact, Outcome, Refused, Ticket, Turn};
use crate::model::{Model, Stage};

impl Job {
    /// What the operator must look at, now that this job's command has failed.
    pub(super) fn advice(&self, model: &Model) -> String {
        let name = |place: usize| &model.places[place].name;
        let code = self.code;
        match self.doing() {
            Some(Doing::Move(id)) => {
                let (from, to) = (name(model.moves[id].from), name(model.moves[id].to));
                format!(
                    "find load {code} between {from} and {to}, and clear the cause. Then answer `retry` \
                     to repeat that command, `done` if you have put the load in {to}, or `gone` if \
                     you have taken it out"
                )
            }
            Some(doing @ (Doing::Operation(id) | Doing::Delivery(id))) => {
                let (work, at) = (&model.operations[id].name, name(model.operations[id].at));
                let part =
                    if matches!(doing, Doing::Delivery(_)) { "the delivery to " } else { "" };
                format!(
                    "look at load {code} in {at}, and clear the cause. Then answer `retry` to repeat \
                     that command, `done` if {part}{work} is complete, or `gone` if you have taken \
                     the load out"
                )
            }
            Some(Doing::Ask) | None => "nothing has moved. Clear the cause, and answer `retry` to \
                ask again, or `done` if the component is in stock"
                .into(),
        }
    }
}

impl Turn<'_> {
    /// `reply` is the PLC's, or why there will be none.
    pub(super) fn reply(
        &mut self,
        ticket: Ticket,
        reply: Result<&str, &str>,
    ) -> Result<(), Refused> {
        let model = self.model;
        let unknown = || Refused(format!("command {ticket} awaits no reply"));
        let job = self.cell.jobs.values().find(|it| it.ticket() == Some(ticket));
        let mut job = job.cloned().ok_or_else(unknown)?;
        let (code, mut activity) = (job.code, job.activity.take().ok_or_else(unknown)?);
        let Progress::Sent { request, .. } = activity.progress.clone() else {
            return Err(unknown());
        };
        self.cell.jobs.remove(&code);
        let (doing, step) = (activity.doing, &activity.doing.steps(model)[activity.step]);
        if let Ok(reply) = reply {
            self.note(Fact::Replied {
                code,
                ticket,
                request: request.clone(),
                reply: reply.into(),
            });
        }
        // A parked part that is not in its store is for a person to look into.
        let parked = matches!(job.load.stage, Stage::Route(_));
        let judged = reply.ok().and_then(|it| step.judge(it, &job.numbers(model, doing)));
        let Some((outcome, numbers)) = judged.filter(|it| !parked || it.0 != Outcome::Missing)
        else {
            let reply = reply.map_or_else(|why| format!("no reply: {why}"), str::to_owned);
            activity.progress = Progress::Failed { request: request.clone(), reply: reply.clone() };
            job.activity = Some(activity);
            self.note(Fact::Failed { code, request, reply, check: job.advice(model) });
            self.keep(job);
            return Ok(());
        };
        (job.found, job.values) = (numbers.found, numbers.values);
        if outcome == Outcome::Missing {
            self.end(job, doing, outcome);
            return Ok(());
        }
        step.free.iter().for_each(|&place| self.free(code, place));
        activity.rejected |= outcome == Outcome::Scrap;
        activity.step += 1;
        self.advance(Job { activity: Some(activity), ..job });
        Ok(())
    }

    pub(super) fn explain(&mut self, code: Code, why: &str) -> Result<(), Refused> {
        let activity = self.cell.jobs.get_mut(&code).and_then(|it| it.activity.as_mut());
        let Some(Progress::Failed { reply, .. }) = activity.map(|it| &mut it.progress) else {
            return Err(Refused(format!("no job with bar code {code} has a failed command")));
        };
        // An `ERR` has its reason in it.
        if !reply.contains(why) {
            *reply = format!("{reply} ({why})");
            self.note(Fact::Explained { code, why: why.into() });
        }
        Ok(())
    }

    pub(super) fn resolve(&mut self, code: Code, answer: Answer) -> Result<(), Refused> {
        let failed = self.cell.jobs.get(&code).filter(|it| it.has_failed());
        let Some((job, activity)) = failed.and_then(|it| Some((it.clone(), it.activity.clone()?)))
        else {
            return Err(Refused(format!("no job with bar code {code} has a failed command")));
        };
        if (activity.doing, answer) == (Doing::Ask, Answer::Gone) {
            return Err(Refused(format!("job {code} has no load yet: {}", job.advice(self.model))));
        }
        self.cell.jobs.remove(&code);
        self.note(Fact::Resolved { code, answer });
        match answer {
            Answer::Retry => self.advance(job),
            Answer::Done if activity.rejected => self.end(job, activity.doing, Outcome::Scrap),
            Answer::Done => self.end(job, activity.doing, Outcome::Good),
            Answer::Gone => self.end(job, activity.doing, Outcome::Failed),
        }
        Ok(())
    }
}
