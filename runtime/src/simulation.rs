//! Runs a project in virtual time: no threads, no sockets, and the same result on every run.

pub(crate) mod scripted;

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use takt_ladder::{Engine, Memory, Program, Tag, Value};

use crate::dispatch::Dispatcher;
use crate::forces::{Forces, Setting};
use crate::recorder::Recorder;
use crate::reload::{Candidate, ReloadError};
use crate::scan::{Core, Equipment, Generation, Guard, Op, Plant, Writer};
use crate::{Project, StartError, clock};
use scripted::Answer;

/// A controller, its supervisor and perhaps its plant, which move only when told to.
/// Scan k runs at k × period, from k = 0.
pub struct Simulation {
    engine: Engine,
    /// Gets the old program once a reload that is queued has happened.
    reloading: Option<Receiver<Box<Generation>>>,
    writer: Arc<Writer>,
    core: Core,
    dispatcher: Dispatcher,
    recorder: Option<Recorder>,
    next: u64,
    replies: VecDeque<Answer>,
    last_failure: Option<String>,
}

impl Simulation {
    /// The controller alone. Nothing but the caller changes its inputs.
    pub fn new(project: &Project, engine: Engine) -> Self {
        Self::assemble(project, engine, Equipment::Devices(Vec::new()))
    }

    /// The controller with its plant in place of the devices.
    ///
    /// # Errors
    /// There is no plant, or a device point is not wired to it.
    pub fn with_plant(project: &Project, engine: Engine) -> Result<Self, StartError> {
        Ok(Self::assemble(project, engine, Equipment::Plant(Plant::new(project, engine)?)))
    }

    fn assemble(project: &Project, engine: Engine, equipment: Equipment) -> Self {
        let guard = Arc::new(Guard::counted(project.config().watchdog));
        let (core, writer, follower) = Core::new(project, engine, equipment, guard);
        Self {
            engine,
            reloading: None,
            writer: writer.clone(),
            core,
            dispatcher: Dispatcher::new(project, follower, writer),
            recorder: None,
            next: 0,
            replies: VecDeque::new(),
            last_failure: None,
        }
    }

    /// Runs one scan, and lets the supervisor act on it.
    pub fn scan(&mut self) {
        self.core.scan(self.next);
        self.skip(1);
        self.recorder.as_ref().map(Recorder::collect);
        self.dispatcher.advance();
        self.reloading.take_if(|retired| retired.try_recv().is_ok());
        self.collect();
    }

    /// Changes to `project` once the writes already queued have had their scan, as `takt reload`
    /// does. Returns what differs, a sentence each.
    ///
    /// # Errors
    /// Why the project cannot take over. The simulation goes on as it was.
    pub fn reload(&mut self, project: &Project) -> Result<Vec<String>, ReloadError> {
        if self.reloading.is_some() {
            return Err(ReloadError::Busy);
        }
        let candidate = Candidate::new(self.project(), project, self.plant_memory().is_some())?;
        let changes = candidate.changes.clone();
        let needs = self.dispatcher.supervisor.needs(project.program());
        let in_flight = needs.map_err(ReloadError::Blocked)?;
        let compiled = candidate.compile(self.engine)?;
        let (mut generation, retired) = compiled.assemble(Vec::new(), in_flight);
        generation.tap = self.recorder.as_ref().map(|recorder| recorder.tap(project));
        self.writer.swap(project, generation).map_err(ReloadError::Blocked)?;
        self.reloading = Some(retired);
        Ok(changes)
    }

    /// The project that the last scan ran, whose tags fit [`memory`](Self::memory).
    pub fn project(&self) -> &Project {
        self.dispatcher.project()
    }

    /// Has the next scan stop the logic and make the outputs safe. Like [`start`](Self::start) and
    /// a force, it waits its turn: each takes a scan.
    ///
    /// # Errors
    /// Thousands of changes are waiting for a scan already.
    pub fn stop(&mut self) -> Result<(), String> {
        self.queue(self.project(), &[Op::Stop])
    }

    /// Has the next scan restart from stop or fault. Only inputs and `RETAIN` tags keep their values.
    ///
    /// # Errors
    /// As for [`stop`](Self::stop).
    pub fn start(&mut self) -> Result<(), String> {
        self.queue(self.project(), &[Op::Start])
    }

    /// Whether the last scan left the controller in run.
    pub fn is_running(&self) -> bool {
        self.dispatcher.is_running()
    }

    /// Holds one of the controller's tags at a value, from the next scan on.
    ///
    /// # Errors
    /// There is no such tag, it cannot take the value, or it overlaps another force.
    pub fn force(&mut self, name: &str, value: &str) -> Result<(), String> {
        self.change_forces(|forces| {
            let tag = find(&forces.project, name)?;
            let value = tag.parse(value)?;
            forces.with(&[Setting::new(tag, value)?])
        })
    }

    /// Ends a force, from the next scan on.
    ///
    /// # Errors
    /// There is no such tag, or it overlaps another force.
    pub fn unforce(&mut self, name: &str) -> Result<(), String> {
        self.change_forces(|forces| forces.without([&find(&forces.project, name)?]))
    }

    fn change_forces(
        &self,
        change: impl FnOnce(&Forces) -> Result<(Forces, Vec<Op>), String>,
    ) -> Result<(), String> {
        let mut forces = self.writer.forces();
        let (next, ops) = change(&forces)?;
        self.queue(&next.project, &ops)?;
        *forces = next;
        Ok(())
    }

    fn queue(&self, project: &Project, ops: &[Op]) -> Result<(), String> {
        let ticket = self.writer.submit_ops(project, ops);
        ticket.map(drop).ok_or_else(|| "the scan's queue is full; run some scans".into())
    }

    /// Lets `periods` pass without a scan, as an overrun does.
    pub fn skip(&mut self, periods: u64) {
        self.next = self.next.saturating_add(periods);
    }

    /// The time of the next scan.
    pub fn time(&self) -> Duration {
        let period = clock::nanoseconds(self.project().program().period());
        Duration::from_nanos(self.next.saturating_mul(period))
    }

    /// Gives the supervisor a line, as one client of the command port would.
    pub fn send(&mut self, line: &str) {
        scripted::send(self, 0, line);
    }

    /// Takes the replies that have come so far.
    pub fn replies(&mut self) -> Vec<String> {
        self.replies.drain(..).map(|answer| answer.reply).collect()
    }

    /// Sends a line and scans until there is a reply to take, but for no longer than `limit`.
    pub fn request(&mut self, line: &str, limit: Duration) -> Option<String> {
        let end = self.time().saturating_add(limit);
        self.send(line);
        while self.replies.is_empty() && self.time() < end {
            self.scan();
        }
        self.replies.pop_front().map(|answer| answer.reply)
    }

    fn collect(&mut self) {
        let supervisor = &mut self.dispatcher.supervisor;
        let mut ended = Vec::new();
        while let Some(record) = supervisor.next_record() {
            self.last_failure = record.failure.clone().or(self.last_failure.take());
            let prefix = record.id.map(|id| format!("@{id} ")).unwrap_or_default();
            ended.push((prefix + &record.reply, record.failure));
        }
        while let Some((client, reply)) = supervisor.next_reply() {
            let record = ended.iter().position(|(line, _)| *line == reply);
            let reason = record.and_then(|at| ended.remove(at).1);
            self.replies.push_back(Answer { client: client.0, reply, reason });
        }
    }

    /// The value of one of the controller's tags.
    ///
    /// # Errors
    /// There is no such tag.
    pub fn get(&self, name: &str) -> Result<Value, String> {
        Ok(find(self.project(), name)?.read(self.memory()))
    }

    /// Sets one of the controller's tags at once, to a value as the logic would spell it.
    ///
    /// # Errors
    /// There is no such tag, or it cannot take the value.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        let tag = find(self.project(), name)?;
        self.write(&tag, &tag.parse(value)?)
    }

    /// Like [`set`](Self::set), for a tag already found in the controller's program.
    ///
    /// # Errors
    /// The tag cannot take the value.
    pub fn write(&mut self, tag: &Tag, value: &Value) -> Result<(), String> {
        tag.writes(value)?.into_iter().for_each(|write| self.core.memory.apply(write));
        Ok(())
    }

    /// Like [`get`](Self::get), for the plant.
    ///
    /// # Errors
    /// There is no plant or no such tag.
    pub fn plant_get(&self, name: &str) -> Result<Value, String> {
        let (plant, memory) = self.project().plant().zip(self.plant_memory()).ok_or(NO_PLANT)?;
        Ok(find(plant, name)?.read(memory))
    }

    /// Like [`set`](Self::set), for the plant.
    ///
    /// # Errors
    /// There is no plant or no such tag, or it cannot take the value.
    pub fn plant_set(&mut self, name: &str, value: &str) -> Result<(), String> {
        let (Some(project), Equipment::Plant(plant)) =
            (self.dispatcher.project().plant(), &mut self.core.equipment)
        else {
            return Err(NO_PLANT.into());
        };
        let tag = find(project, name)?;
        tag.writes(&tag.parse(value)?)?.into_iter().for_each(|write| plant.memory.apply(write));
        Ok(())
    }

    /// The controller's memory, for [`Tag::read`].
    pub fn memory(&self) -> &Memory {
        &self.core.memory
    }

    /// The plant's memory.
    pub fn plant_memory(&self) -> Option<&Memory> {
        self.core.plant_memory()
    }

    /// Why the logic has stopped, if the controller or the plant has faulted.
    pub fn fault(&self) -> Option<&str> {
        self.dispatcher.fault()
    }

    /// The reason for the latest failure of a command.
    pub fn last_failure(&self) -> Option<&str> {
        self.last_failure.as_deref()
    }

    /// Turns the flight recorder on, from the next scan.
    pub fn record(&mut self) {
        self.core.tap =
            Some(self.recorder.insert(Recorder::default()).tap(self.dispatcher.project()));
    }

    /// The latest scans since [`record`](Self::record), as a file for [`crate::Recording::decode`].
    pub fn recording(&self) -> Option<Vec<u8>> {
        self.recorder.as_ref().map(|recorder| recorder.recording("in virtual time"))
    }

    /// The alarms on show, the most severe first.
    pub fn alarms(&self) -> Vec<crate::Alarm> {
        self.dispatcher.watch.alarms.list()
    }

    /// Acknowledges an alarm.
    ///
    /// # Errors
    /// No alarm of that name is on show.
    pub fn acknowledge(&mut self, name: &str) -> Result<(), String> {
        self.dispatcher.watch.alarms.acknowledge(Some(&[name.into()]), "the simulation").map(drop)
    }

    /// Why the logic is interpreted although native code was asked for.
    pub fn fallback(&self) -> Option<&str> {
        self.core.fallback()
    }
}

/// The time that the timers of a scan read, in nanoseconds.
pub fn time_of(program: &Program, scan: u64) -> i64 {
    crate::scan::time_of(scan, clock::nanoseconds(program.period()))
}

const NO_PLANT: &str = "this simulation has no plant";

fn find(project: &Project, name: &str) -> Result<Tag, String> {
    project.program().tag(name).map_err(|problem| problem.summary())
}
