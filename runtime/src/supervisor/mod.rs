//! Turns requests into writes and replies. A state machine with no clock, thread or socket: its
//! driver feeds it requests and scans, and drains what comes out.

mod control;
mod execution;
mod job;
mod ledger;
mod line;
mod reload;
mod report;
mod saving;
#[cfg(test)]
mod tests;
mod units;

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use serde::Serialize;
use takt_ladder::{Memory, Write};

use crate::commands::Commands;
use crate::journal::{Note, Progress, Recalled};
use control::Control;
pub(crate) use control::MARK as CONTROL_MARK;
use job::{Ending, Job};
pub(crate) use ledger::REMEMBERED;
use ledger::{Ledger, Seen};
use line::Line;
pub(crate) use line::{LONGEST_ID, MOST_BYTES, is_id};
pub(crate) use report::Known;
use saving::Saving;
use units::Units;
pub(crate) use units::{STATES as UNIT_STATES, UnitStatus};

/// One source of requests, such as a connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Client(pub(crate) u64);

/// Writes that one scan must see together. Tickets count from 1.
pub(crate) struct Batch {
    pub(crate) ticket: u64,
    pub(crate) writes: Vec<Write>,
}

/// What became of one request.
#[derive(Clone, Debug, Serialize, utoipa::ToSchema)]
pub(crate) struct Record {
    /// The id that it was sent with, without the `@`.
    pub(crate) id: Option<String>,
    /// The message, without the id.
    pub(crate) request: String,
    /// The name of the command or shorthand, if it matched one.
    pub(crate) command: Option<String>,
    /// The answer, without the id.
    pub(crate) reply: String,
    /// Whether there is a `failure`.
    pub(crate) failed: bool,
    /// Why it failed, if it did.
    pub(crate) failure: Option<String>,
    /// The scan time at which it got its units.
    pub(crate) started_ns: i64,
    /// The scan time at which it was answered.
    pub(crate) ended_ns: i64,
    /// Who sent it.
    pub(crate) who: String,
    #[serde(skip)]
    pub(crate) client: Client,
}

/// The result of one scan.
#[derive(Clone, Copy)]
struct Scan<'a> {
    memory: &'a Memory,
    now: i64,
    applied: u64,
    fault: Option<&'a str>,
    /// Why the job that is looking at it must end.
    cancelled: Option<&'a str>,
}

/// Writes on their way to the scan.
#[derive(Default)]
struct Outbox {
    issued: u64,
    batches: VecDeque<Batch>,
}

impl Outbox {
    fn send(&mut self, writes: Vec<Write>) -> u64 {
        self.issued += 1;
        self.batches.push_back(Batch { ticket: self.issued, writes });
        self.issued
    }
}

/// Runs a project's commands.
pub(crate) struct Supervisor {
    commands: Commands,
    /// Running and waiting alike, in order of arrival.
    jobs: VecDeque<(Client, Line, Job)>,
    /// For each client with a plain request among the jobs, those that it has sent since.
    backlogs: BTreeMap<Client, VecDeque<Line>>,
    units: Units,
    controls: VecDeque<Control>,
    /// Why the logic did not run in the latest scan.
    halted: Option<String>,
    ledger: Ledger,
    saving: Saving,
    now: i64,
    outbox: Outbox,
    replies: VecDeque<(Client, String)>,
    records: VecDeque<Record>,
}

impl Supervisor {
    pub(crate) fn new(commands: Commands) -> Self {
        Self {
            commands,
            jobs: VecDeque::new(),
            backlogs: BTreeMap::new(),
            units: Units::default(),
            controls: VecDeque::new(),
            halted: None,
            ledger: Ledger::default(),
            saving: Saving::default(),
            now: 0,
            outbox: Outbox::default(),
            replies: VecDeque::new(),
            records: VecDeque::new(),
        }
    }

    /// Takes one line, which will get exactly one reply. Only unit control writes before the next scan.
    pub(crate) fn request(&mut self, client: Client, text: &str) {
        self.request_as(String::new(), client, text);
    }

    /// As [`Self::request`], with the sender's name for the journal.
    pub(crate) fn request_as(&mut self, who: String, client: Client, text: &str) {
        let line = Line { who, ..Line::parse(text) };
        let Some(id) = &line.id else {
            if line.is_control() {
                return self.control(client, line);
            }
            let idle = !self.backlogs.contains_key(&client);
            self.backlogs.entry(client).or_default().push_back(line);
            if idle {
                self.take_up_backlog(client);
            }
            return;
        };
        match self.ledger.claim(id, &line.request, client) {
            Seen::Never if line.is_control() => self.control(client, line),
            Seen::Never => _ = self.submit(client, line),
            Seen::Running => {}
            Seen::Answered(reply) => self.saving.repeat(client, &line, &reply),
        }
    }

    /// Advances every command by one scan. `applied` is the last ticket that the scan had seen.
    pub(crate) fn scan(&mut self, memory: &Memory, now: i64, applied: u64, fault: Option<&str>) {
        self.now = now;
        if self.halted.as_deref() != fault {
            self.halted = fault.map(str::to_owned);
        }
        let scan = Scan { memory, now, applied, fault, cancelled: None };
        self.units.recall_holds(&self.commands, scan);
        self.advance_jobs(scan, |_| true);
        self.follow_units(scan);
    }

    /// Whether a command waits for its units, for the disk or for a scan.
    pub(crate) fn has_unstarted(&self) -> bool {
        self.jobs.iter().any(|(_, _, job)| !job.has_started())
    }

    /// Starts the commands that will write, without waiting for a scan. `memory` and `applied` are
    /// the latest scan's. Their time counts from the `next`, so that no delay or timeout is cut short.
    pub(crate) fn between_scans(&mut self, memory: &Memory, next: i64, applied: u64) {
        if self.halted.is_none() {
            self.now = next;
            let scan = Scan { memory, now: next, applied, fault: None, cancelled: None };
            self.advance_jobs(scan, |job| job.is_about_to_write(memory));
            self.units.show(&self.commands, &mut self.outbox);
        }
    }

    /// Advances those of the `chosen` jobs whose turn it is.
    fn advance_jobs(&mut self, scan: Scan<'_>, chosen: impl Fn(&Job) -> bool) {
        // A waiting job claims its units too, or one that needs two could be starved for ever.
        // One that is held claims nothing, so that recovery commands can pass it.
        let mut claimed = BTreeSet::new();
        let mut at = 0;
        while let Some((_, line, job)) = self.jobs.get_mut(at) {
            let exempt = job.is_under_way() || job.is_recovery() || scan.fault.is_some();
            let held = !exempt && self.units.any_held(job.units());
            // A job that passed a held one keeps its units when that one is resumed.
            let free = job.is_under_way()
                || claimed.is_disjoint(job.units()) && self.units.all_free(job.units());
            let mut ending = job.withdraw(scan);
            if ending.is_none() && free && !held && chosen(job) {
                ending =
                    job.advance(line, &self.commands, scan, &mut self.saving, &mut self.outbox);
            }
            if job.is_under_way() {
                self.units.occupy(job.units(), ending.is_none());
            }
            match ending {
                Some(ending) => self.finish(at, ending),
                None => {
                    claimed.extend(job.units().iter().filter(|_| !held).cloned());
                    at += 1;
                }
            }
        }
    }

    /// Fails every request that has no reply yet.
    pub(crate) fn shut_down(&mut self) {
        while let Some(control) = self.controls.pop_front() {
            self.confirm(control);
        }
        self.interrupt_jobs("takt was shut down during a command");
        while let Some((_, _, job)) = self.jobs.front_mut() {
            let ending = job.abandon(crate::journal::SHUTTING_DOWN, self.now);
            self.finish(0, ending);
        }
    }

    /// Whether no request is waiting for a scan.
    pub(crate) fn is_idle(&self) -> bool {
        self.jobs.is_empty() && self.controls.is_empty()
    }

    pub(crate) fn next_batch(&mut self) -> Option<Batch> {
        self.outbox.batches.pop_front()
    }

    pub(crate) fn next_reply(&mut self) -> Option<(Client, String)> {
        self.replies.pop_front().or_else(|| self.saving.next_reply())
    }

    /// Takes up what earlier runs left on disk, and from now on waits for the disk.
    pub(crate) fn recall(&mut self, recalled: &Recalled) {
        self.saving.switch_on();
        self.recall_units(&recalled.waiting);
        for [id, request, reply] in &recalled.answers {
            self.ledger.remember(id, request, reply);
        }
    }

    pub(crate) fn next_note(&mut self) -> Option<(u64, Note)> {
        self.saving.next_note()
    }

    /// Tells it how far the disk has got with its notes.
    pub(crate) fn saved(&mut self, progress: Progress) {
        self.saving.told(progress);
    }

    pub(crate) fn next_record(&mut self) -> Option<Record> {
        self.records.pop_front()
    }

    fn take_up_backlog(&mut self, client: Client) {
        while let Some(line) = self.backlogs.get_mut(&client).and_then(VecDeque::pop_front) {
            if self.submit(client, line) {
                return;
            }
        }
        self.backlogs.remove(&client);
    }

    /// Makes a job of the line, or answers it at once and returns false.
    fn submit(&mut self, client: Client, line: Line) -> bool {
        match line.flaw.clone().map_or_else(|| self.commands.resolve(&line.request), Err) {
            Ok(order) => {
                let refusal = self.units.refusal(&order.units).filter(|_| !order.is_recovery());
                let job = Job::new(order, line.cancelled.clone().or(refusal));
                self.jobs.push_back((client, line, job));
                true
            }
            Err(why) => {
                self.answer(client, line, Ending::refusal(why, self.now));
                false
            }
        }
    }

    fn finish(&mut self, at: usize, ending: Ending) {
        let Some((client, line, _)) = self.jobs.remove(at) else { return };
        let plain = line.id.is_none();
        self.answer(client, line, ending);
        if plain {
            self.take_up_backlog(client);
        }
    }

    fn answer(&mut self, client: Client, line: Line, ending: Ending) {
        // A reason can quote the project's own text, which must not be able to forge a second reply line.
        let reply = ending.reply.replace(char::is_control, " ");
        ending.log(&line, &reply, self.now);
        let failure = ending.failure.as_deref();
        let repeaters = line.id.as_ref().map(|id| self.ledger.settle(id, &reply, failure));
        let clients = [client].into_iter().chain(repeaters.unwrap_or_default());
        if control::must_not_wait(&line) {
            // A host may poll the states, which must not wear the disk.
            if line.id.is_some() || ending.command.as_deref() != Some("!state") {
                self.saving.note(ending.note(&line, &reply));
            }
            self.replies.extend(clients.map(|client| (client, line.addressed(&reply))));
        } else {
            self.saving.answer(ending.note(&line, &reply), clients, &line, &reply);
        }
        self.records.push_back(Record {
            id: line.id,
            request: line.request,
            command: ending.command,
            reply,
            failed: ending.failure.is_some(),
            failure: ending.failure,
            started_ns: ending.started,
            ended_ns: self.now,
            who: line.who,
            client,
        });
    }
}
