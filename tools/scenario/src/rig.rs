//! A simulation with a scenario's instruments on it. Every scan of a scenario passes through here.

use std::time::Duration;

use takt_ladder::internal::{Coil, join_memory, tags_in};
use takt_ladder::{Memory, Span, Tag, Value};
use takt_runtime::Simulation;
use takt_runtime::internal::scripted::plant_fault;

use crate::diagram::Diagram;
use crate::scenario::{Condition, Scenario, Setting};

/// What a step wanted, and what there was.
pub(crate) struct Mismatch {
    pub(crate) expected: String,
    pub(crate) found: String,
    /// Why the command failed, if a command did.
    pub(crate) reason: Option<String>,
    /// The `always` that was broken, if one was.
    pub(crate) always: Option<Span>,
    pub(crate) tags: Vec<Tag>,
}

impl Mismatch {
    pub(crate) fn new(expected: impl Into<String>, found: impl Into<String>) -> Box<Self> {
        let (expected, found) = (expected.into(), found.into());
        Box::new(Self { expected, found, reason: None, always: None, tags: Vec::new() })
    }
}

pub(crate) type Checked<T = ()> = Result<T, Box<Mismatch>>;

pub(crate) fn accepted(change: Result<(), String>) -> Checked {
    change.map_err(|why| Mismatch::new("the PLC to take the change", why))
}

pub(crate) struct Rig<'a> {
    pub(crate) simulation: &'a mut Simulation,
    pub(crate) scenario: &'a Scenario,
    /// The controller's and the plant's, as the last scan left them.
    pub(crate) memory: Memory,
    /// When the last scan ran.
    pub(crate) now: Duration,
    /// Whether something has been changed that no scan has seen yet.
    pub(crate) changed: bool,
    /// The tags to turn off after the next scan.
    pub(crate) pulsed: &'a [Setting],
    /// Whether the last scan ended a pulse, which the next change must not hide.
    pub(crate) released: bool,
    /// Whether a fault would be, or is, one that a step asked for.
    pub(crate) fault_expected: bool,
    pub(crate) diagram: Diagram,
    /// The coils that have not been on, each with its number.
    pub(crate) dark: Vec<(usize, &'a Coil)>,
}

impl Rig<'_> {
    /// Runs one scan, and checks what must hold after every one.
    pub(crate) fn scan(&mut self) -> Checked {
        self.now = self.simulation.time();
        self.simulation.scan();
        let parts = [Some(self.simulation.memory()), self.simulation.plant_memory()];
        join_memory(&mut self.memory, parts.into_iter().flatten());
        self.diagram.sample(self.now, &self.memory);
        let pulsed = std::mem::take(&mut self.pulsed);
        let off = |it: &Setting| Setting { value: Value::Bool(false), ..it.clone() };
        accepted(self.set(&pulsed.iter().map(off).collect::<Vec<_>>()))?;
        (self.changed, self.released) = (false, !pulsed.is_empty());
        self.dark.retain(|(_, coil)| !coil.came_on(&self.memory));
        let shown = self.simulation.fault();
        let behind = plant_fault(self.simulation).filter(|it| Some(it.as_str()) != shown);
        if let Some(fault) = shown.filter(|_| !self.fault_expected).or(behind.as_deref()) {
            return Err(Mismatch::new("no fault", format!("a fault: {fault}")));
        }
        for condition in &self.scenario.always {
            let checked = self.require(condition, ", always");
            checked.map_err(|it| Mismatch { always: Some(condition.span), ..*it })?;
        }
        Ok(())
    }

    /// Lets the logic see what has been changed.
    pub(crate) fn settle(&mut self) -> Checked {
        if self.changed { self.scan() } else { Ok(()) }
    }

    /// Scans until `done`, but runs no scan later than `limit` from now. Says whether it was done.
    pub(crate) fn until(
        &mut self,
        limit: Duration,
        mut done: impl FnMut(&mut Self) -> Checked<bool>,
    ) -> Checked<bool> {
        let end = self.now + limit;
        self.settle()?;
        while !done(self)? {
            if self.simulation.time() > end {
                return Ok(false);
            }
            self.scan()?;
        }
        Ok(true)
    }

    /// Scans until at least `time` has passed, and calls `check` before and after each scan.
    pub(crate) fn pass(&mut self, time: Duration, check: impl Fn(&Self) -> Checked) -> Checked {
        let end = self.now + time;
        check(self)?;
        while self.now < end {
            self.scan()?;
            check(self)?;
        }
        Ok(())
    }

    pub(crate) fn set(&mut self, settings: &[Setting]) -> Result<(), String> {
        self.changed = true;
        settings.iter().try_for_each(|Setting { tag, value, in_plant }| match in_plant {
            Some(name) => self.simulation.plant_set(name, &value.to_string()),
            None => self.simulation.write(tag, value),
        })
    }

    pub(crate) fn holds(&self, condition: &Condition) -> bool {
        condition.expression.holds(&self.memory) == Ok(true)
    }

    /// Fails with the false terms of `condition` and their values. `when` ends the expectation.
    pub(crate) fn require(&self, condition: &Condition, when: &str) -> Checked {
        let mut tags = Vec::new();
        let found = match condition.expression.holds(&self.memory) {
            Ok(true) => return Ok(()),
            Ok(false) => {
                let terms = condition.expression.unmet(&self.memory);
                let terms = terms.iter().map(|term| self.explain(term, &mut tags));
                terms.collect::<Vec<_>>().join("; ")
            }
            Err(why) => format!("it cannot be evaluated: {why}"),
        };
        tags.extend(condition.tags.iter().cloned());
        let mismatch = Mismatch::new(format!("{}{when}", one_line(&condition.text)), found);
        Err(Box::new(Mismatch { tags, ..*mismatch }))
    }

    fn explain(&self, term: &str, involved: &mut Vec<Tag>) -> String {
        let tags = tags_in(&self.scenario.names, term);
        let values = tags.iter().filter(|tag| !tag.name().eq_ignore_ascii_case(term));
        let values: Vec<_> =
            values.map(|tag| format!("{} = {}", tag.name(), tag.read(&self.memory))).collect();
        involved.extend(tags);
        match values.is_empty() {
            true => format!("`{}` is false", one_line(term)),
            false => format!("`{}` is false, with {}", one_line(term), values.join(", ")),
        }
    }
}

/// Text of several lines as one, with nothing that a terminal would obey.
pub(crate) fn one_line(text: &str) -> String {
    let lines: Vec<_> = text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    lines.join(" ").replace(char::is_control, " ")
}
