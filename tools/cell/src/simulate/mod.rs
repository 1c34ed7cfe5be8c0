//! Drives the core against the real logic and its plant, in virtual time.

mod step;
mod tags;

use std::collections::HashMap;
use std::time::Duration;

use takt_ladder::{Engine, Expression, Value};
use takt_runtime::internal::scripted;
use takt_runtime::{Project, Simulation};

use crate::dispatch::{Cell, Code, Event, Fact, OrderId, OrderView, Purpose};
use crate::model::Model;
use crate::records::{Entry, shippable};
use crate::report::{Report, clock};
use step::Action;
pub use step::Step;
use tags::Tags;

/// The command port's two clients.
const CONTROLLER: u64 = 0;
const OPERATOR: u64 = 1;
/// Before a ticket, in a command's id.
const ID: &str = "@cell-";
/// How long `wait until` waits in a cell that has nothing to do.
const PATIENCE: Duration = Duration::from_secs(600);
const SCANS_BETWEEN_PROGRESS: u64 = 4096;

/// Is told the virtual time and the open orders.
pub type Progress = Box<dyn FnMut(Duration, &[OrderView])>;

/// A cell controller, its PLC and its plant, all from their initial state.
pub struct Simulator {
    /// The virtual time at which it gives up.
    pub limit: Duration,
    /// Called now and then while time passes.
    pub progress: Option<Progress>,
    model: Model,
    cell: Cell,
    plc: Simulation,
    tags: Tags,
    always: Vec<(String, Expression)>,
    entries: Vec<Entry>,
    in_flight: HashMap<u64, Code>,
    last_order: OrderId,
    scans: u64,
}

impl Simulator {
    /// Fails if the project has no plant, or one that is not wired to all of its devices.
    pub fn new(project: &Project, model: Model, engine: Engine) -> Result<Self, String> {
        let mut plc = Simulation::with_plant(project, engine).map_err(|why| why.to_string())?;
        // As in a scenario, so that the logic has seen its inputs before the first command.
        plc.scan();
        Ok(Self {
            limit: Duration::from_secs(24 * 3600),
            progress: None,
            cell: Cell::new(&model),
            model,
            plc,
            tags: Tags::new(project),
            always: Vec::new(),
            entries: Vec::new(),
            in_flight: HashMap::new(),
            last_order: 0,
            scans: 0,
        })
    }

    /// Plays the steps, and goes on until the cell has nothing more to do. It is an error if an
    /// order is then still open, or has ended incomplete.
    pub fn play(&mut self, steps: &[Step]) -> Result<(), String> {
        steps.iter().try_for_each(|step| self.step(step))?;
        self.rest().map_err(|why| format!("at {}: {why}", clock(self.now())))?;
        let open = self.open_orders();
        if !open.is_empty() {
            return Err(format!("the cell stands still with orders open{open}"));
        }
        let incomplete = self.report().incomplete().next();
        let Some(order) = incomplete else { return Ok(()) };
        let lost = self.entries.iter().find_map(|entry| match entry.fact {
            Fact::Opened { order: it, code, purpose: Purpose::Ship, .. } if it == order => {
                Some(format!("; bar code {code} was not where it was looked for"))
            }
            _ => None,
        });
        Err(format!("order {order} has ended incomplete{}", lost.unwrap_or_default()))
    }

    /// Plays one step. Only `wait` and `send` let time pass.
    pub fn step(&mut self, step: &Step) -> Result<(), String> {
        let done = self.act(&step.action);
        done.map_err(|why| format!("`{}`, at {}: {why}", step.text, clock(self.now())))
    }

    /// The time since the start.
    pub fn now(&self) -> Duration {
        self.plc.time().saturating_sub(self.plc.project().program().period())
    }

    /// The value of a tag. `plant.Damage` is one of the plant's.
    pub fn get(&mut self, tag: &str) -> Result<Value, String> {
        self.tags.get(tag, &self.plc)
    }

    /// The open orders.
    pub fn orders(&self) -> Vec<OrderView> {
        self.cell.orders(&self.model)
    }

    /// What the real controller would have recorded.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The report on all that has happened so far.
    pub fn report(&self) -> Report {
        Report::simulated(self.plc.project().name(), &self.model, &self.entries)
    }

    fn act(&mut self, action: &Action) -> Result<(), String> {
        let order = self.last_order + 1;
        match action {
            Action::Make { part, quantity, priority } => {
                let (part, quantity, priority) = (part.clone(), *quantity, *priority);
                self.tell(&Event::Make { order, part, quantity, priority })?;
                self.last_order = order;
            }
            Action::Ship(code) => {
                let part = shippable(*code, &self.entries).map_err(|why| why.0)?;
                self.tell(&Event::Ship { order, code: *code, part })?;
                self.last_order = order;
            }
            Action::Tell(event) => self.tell(event)?,
            Action::Set { tag, value } => self.tags.set(tag, value, &mut self.plc)?,
            Action::Send(line) => self.send(line)?,
            Action::Always(text) => self.always.push((text.clone(), self.tags.condition(text)?)),
            Action::Pass(time) => {
                let end = self.now().saturating_add(*time);
                while self.now() < end {
                    self.scan()?;
                }
            }
            Action::Until(text) => self.until(&self.tags.condition(text)?)?,
            Action::Rest => self.rest()?,
        }
        Ok(())
    }

    fn send(&mut self, line: &str) -> Result<(), String> {
        scripted::send(&mut self.plc, OPERATOR, line);
        loop {
            if let Some(scripted::Answer { reply, reason, .. }) =
                scripted::answer(&mut self.plc, OPERATOR)
            {
                return match reason {
                    _ if reply.starts_with("ERR ") => Err(format!("the reply is `{reply}`")),
                    Some(reason) => Err(format!("the reply is `{reply}`: {reason}")),
                    None => Ok(()),
                };
            }
            self.scan()?;
        }
    }

    fn until(&mut self, condition: &Expression) -> Result<(), String> {
        let mut last_busy = self.now();
        while !self.tags.holds(condition, &self.plc)? {
            if !self.in_flight.is_empty() {
                last_busy = self.now();
            } else if self.now() - last_busy > PATIENCE {
                let since = clock(last_busy);
                return Err(format!(
                    "it is still false, and the cell has stood still since {since}"
                ));
            }
            self.scan()?;
        }
        Ok(())
    }

    /// The core has no clock, so with no command in flight it will do nothing more.
    fn rest(&mut self) -> Result<(), String> {
        while !self.in_flight.is_empty() {
            self.scan()?;
        }
        Ok(())
    }

    fn scan(&mut self) -> Result<(), String> {
        if self.now() >= self.limit {
            return Err(format!("the simulation has reached its --limit{}", self.open_orders()));
        }
        self.plc.scan();
        if let Some(fault) = self.plc.fault() {
            return Err(format!("the logic has faulted: {fault}"));
        }
        for (text, condition) in &self.always {
            if !self.tags.holds(condition, &self.plc)? {
                return Err(format!("`{text}` is false"));
            }
        }
        // A reply that comes without a scan waits for the next, so that time always passes.
        let answers = std::iter::from_fn(|| scripted::answer(&mut self.plc, CONTROLLER));
        answers.collect::<Vec<_>>().into_iter().try_for_each(|it| self.hear(it))?;
        self.scans += 1;
        if self.scans.is_multiple_of(SCANS_BETWEEN_PROGRESS) && self.progress.is_some() {
            let (now, orders) = (self.now(), self.orders());
            self.progress.iter_mut().for_each(|show| show(now, &orders));
        }
        Ok(())
    }

    fn hear(
        &mut self,
        scripted::Answer { reply, reason, .. }: scripted::Answer,
    ) -> Result<(), String> {
        let parts = reply.strip_prefix(ID).map(|it| it.split_once(' ').unwrap_or((it, "")));
        let parts = parts.and_then(|(ticket, text)| Some((ticket.parse().ok()?, text.to_owned())));
        let (ticket, text) = parts.ok_or_else(|| format!("the PLC has answered `{reply}`"))?;
        self.tell(&Event::Reply { ticket, text })?;
        if let Some((code, why)) = self.in_flight.remove(&ticket).zip(reason) {
            // This is refused if cell.toml expects that failure, and the job has not stopped.
            drop(self.tell(&Event::Explained { code, why }));
        }
        Ok(())
    }

    fn tell(&mut self, event: &Event) -> Result<(), String> {
        let effects = self.cell.apply(&self.model, event).map_err(|why| why.to_string())?;
        let time_ms = self.now().as_millis().try_into().unwrap_or(i64::MAX);
        self.entries.extend(effects.facts.into_iter().map(|fact| Entry { time_ms, fact }));
        for command in effects.commands {
            self.in_flight.insert(command.ticket, command.code);
            let line = format!("{ID}{} {}", command.ticket, command.request);
            scripted::send(&mut self.plc, CONTROLLER, &line);
        }
        Ok(())
    }

    /// What each open job waits for, with a line end before each line.
    fn open_orders(&self) -> String {
        self.orders().iter().flat_map(|order| ["\n".into(), self.describe(order)]).collect()
    }

    fn describe(&self, order: &OrderView) -> String {
        let OrderView { order: number, part, made, quantity, .. } = order;
        let paused = if order.paused { ", paused" } else { "" };
        let mut lines = vec![format!("  order {number}: {made} of {quantity} {part}{paused}")];
        for job in &order.jobs {
            lines.push(format!("    {} ({}) at {}: {}", job.code, job.part, job.place, job.status));
        }
        lines.join("\n")
    }
}
