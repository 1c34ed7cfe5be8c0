//! Connects the supervisor to the scan: frames go in, and its writes go to the queue.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};

use takt_ladder::{Memory, Tag, Value};

use crate::alarms::{Alarms, Watch};
use crate::project::Project;
use crate::scan::{Follower, Frame, Generation, Handover, Mode, Returns, Snapshots, Writer};
use crate::supervisor::{Batch, Supervisor};

/// Asks what the commands in flight would read under a project, or why one could not go on.
pub(crate) type Enquiry = (Project, Sender<Result<Vec<usize>, String>>);

pub(crate) struct Dispatcher {
    project: Project,
    pub(crate) supervisor: Supervisor,
    pub(crate) follower: Follower,
    pub(crate) watch: Watch,
    writer: Arc<Writer>,
    /// Batches that found the queue full, each with the project that it was made for.
    unsent: VecDeque<(Project, Batch)>,
    /// The queue's ticket and the supervisor's, for each batch that no scan has seen yet.
    tickets: VecDeque<(u64, u64)>,
    /// The last of the queue's tickets, and of the supervisor's, that a scan has seen.
    applied: (u64, u64),
    /// The number of the last scan, unless that was of another program than `project`.
    number: Option<u64>,
    /// The time and the mode of the last scan.
    time: i64,
    mode: Mode,
    /// The cause of the fault, and why no command can run, both in words.
    fault: Option<String>,
    refusal: Option<String>,
    /// Whether the fault is that of a program which has since been replaced.
    inherited: bool,
    /// A swap that has happened, while scans from before it are still to be read.
    swapped: Option<Box<Generation>>,
    snapshots: Option<Arc<Snapshots>>,
    enquiries: Option<Receiver<Enquiry>>,
    changes: ChangeLog,
    plant_changes: ChangeLog,
}

impl Dispatcher {
    pub(crate) fn new(project: &Project, follower: Follower, writer: Arc<Writer>) -> Self {
        let plant = project.plant().zip(follower.plant_memory.as_ref());
        Self {
            project: project.clone(),
            supervisor: Supervisor::new(project.commands().clone()),
            changes: ChangeLog::new(project, &follower.memory),
            plant_changes: plant.map(|(it, memory)| ChangeLog::new(it, memory)).unwrap_or_default(),
            follower,
            watch: Watch::new(project, Alarms::default()),
            writer,
            unsent: VecDeque::new(),
            swapped: None,
            snapshots: None,
            enquiries: None,
            inherited: false,
            tickets: VecDeque::new(),
            applied: (0, 0),
            number: None,
            time: 0,
            mode: Mode::Run,
            fault: None,
            refusal: None,
        }
    }

    /// Makes it turn `snapshots` over to each new program, and answer enquiries from other threads.
    pub(crate) fn share(&mut self, snapshots: Arc<Snapshots>) -> Sender<Enquiry> {
        let (sender, enquiries) = mpsc::channel();
        (self.snapshots, self.enquiries) = (Some(snapshots), Some(enquiries));
        sender
    }

    /// The project of the last scan that it has seen.
    pub(crate) fn project(&self) -> &Project {
        &self.project
    }

    pub(crate) fn is_running(&self) -> bool {
        self.mode == Mode::Run
    }

    /// Whether a scan in which only time passes would leave it with nothing to do.
    pub(crate) fn is_idle(&self) -> bool {
        self.unsent.is_empty() && self.swapped.is_none() && self.supervisor.is_idle()
    }

    /// Why the logic has stopped, if it has.
    pub(crate) fn fault(&self) -> Option<&str> {
        self.fault.as_deref()
    }

    /// Shows the supervisor the next scan, if there is one.
    pub(crate) fn advance(&mut self) -> Option<Frame> {
        self.follow_reloads();
        let frame = self.follower.advance()?;
        if frame.applied != self.applied.0 {
            self.applied.0 = frame.applied;
            self.writer.acknowledge(frame.applied);
        }
        while let Some((_, ticket)) = self.tickets.pop_front_if(|it| it.0 <= frame.applied) {
            self.applied.1 = ticket;
        }
        (self.number, self.time) = (Some(frame.number), frame.time);
        let before = (self.mode, self.inherited);
        (self.mode, self.inherited) = (frame.mode, frame.inherited);
        if !frame.inherited && before != (frame.mode, false) {
            self.fault = frame.mode.fault(&self.project);
            self.refusal = frame.mode.refusal(&self.project);
        }
        let Follower { memory, plant_memory, .. } = &self.follower;
        if let Some(memory) = plant_memory {
            self.plant_changes.log("plant: ", memory);
        }
        self.changes.log("", memory);
        self.watch.scan(memory);
        self.supervisor.scan(memory, frame.time, self.applied.1, self.refusal.as_deref());
        self.forward();
        Some(frame)
    }

    /// Starts the commands that can start, so that the coming scan has their first writes.
    pub(crate) fn start_commands(&mut self) {
        let ready = self.supervisor.has_unstarted() && self.is_running() && self.swapped.is_none();
        let Some(snapshots) = self.snapshots.as_ref().filter(|_| ready) else { return };
        // A command must not be judged by an older scan than its sender can have read.
        if self.number >= Some(snapshots.latest(|it| it.frame.number)) {
            let period = crate::clock::nanoseconds(self.project.program().period());
            let next = self.time.saturating_add_unsigned(period);
            self.supervisor.between_scans(&self.follower.memory, next, self.applied.1);
        }
    }

    /// Has the supervisor act as after a scan in `mode`, when no scan comes.
    pub(crate) fn fail_commands(&mut self, mode: Mode) {
        let why = mode.refusal(&self.project);
        self.supervisor.scan(&self.follower.memory, self.time, self.applied.1, why.as_deref());
    }

    /// Queues the supervisor's writes in order. What does not fit is kept for the next call.
    pub(crate) fn forward(&mut self) {
        while let Some(batch) = self.supervisor.next_batch() {
            self.unsent.push_back((self.project.clone(), batch));
        }
        while let Some((project, batch)) = self.unsent.front() {
            let Some(ticket) = self.writer.submit(project, &batch.writes) else { return };
            self.tickets.push_back((ticket, batch.ticket));
            self.unsent.pop_front();
        }
    }

    fn follow_reloads(&mut self) {
        for (project, reply) in self.enquiries.iter().flat_map(Receiver::try_iter) {
            let _ = reply.send(self.supervisor.needs(project.program()));
        }
        if self.swapped.is_none() {
            self.swapped = self.follower.returns.as_mut().and_then(Returns::take);
        }
        if let Some(mut spent) = self.swapped.take_if(|_| self.follower.is_drained())
            && let Some(Handover { project, follower, snapshots, retire }) = spent.handover.take()
        {
            self.adopt(project, follower);
            if let Some(shared) = &self.snapshots {
                shared.change_to(snapshots, self.fault.clone());
            }
            let _ = retire.send(spent);
        }
    }

    /// Runs between the last scan of one program and the first of the next.
    fn adopt(&mut self, project: Project, follower: Follower) {
        // What the supervisor has written so far has the old addresses.
        self.forward();
        self.follower.change_to(follower);
        self.number = None;
        let commands = project.commands().clone().watching(&self.follower.watched);
        self.supervisor.reload(commands, project.program());
        self.watch = Watch::new(&project, self.watch.alarms.clone());
        self.changes.rebind(&project, &self.follower.memory);
        if let Some((plant, memory)) = project.plant().zip(self.follower.plant_memory.as_ref()) {
            self.plant_changes.rebind(plant, memory);
        }
        self.project = project;
    }
}

impl Drop for Dispatcher {
    /// Nobody else would wake the threads that wait for a scan.
    fn drop(&mut self) {
        self.writer.close();
    }
}

/// The tags of `[log]`, each with its latest value.
#[derive(Default)]
struct ChangeLog(Vec<(Tag, Value)>);

impl ChangeLog {
    fn new(project: &Project, memory: &Memory) -> Self {
        Self(project.config().logged.iter().map(|tag| (tag.clone(), tag.read(memory))).collect())
    }

    /// A tag that was logged before is not logged again for the value that it keeps.
    fn rebind(&mut self, project: &Project, memory: &Memory) {
        for (tag, last) in std::mem::replace(self, Self::new(project, memory)).0 {
            if let Some(entry) = self.0.iter_mut().find(|(it, _)| it.name() == tag.name()) {
                entry.1 = last;
            }
        }
    }

    fn log(&mut self, prefix: &str, memory: &Memory) {
        for (tag, last) in &mut self.0 {
            let value = tag.read(memory);
            // A NaN differs from itself, but prints the same.
            if value != *last && value.to_string() != last.to_string() {
                tracing::info!("{prefix}{} = {value}", tag.name());
                *last = value;
            }
        }
    }
}
