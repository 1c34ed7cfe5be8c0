//! Unit control: the requests that start with `!`. They act at once, past every queue.

use std::collections::{BTreeMap, BTreeSet};

use super::job::Ending;
use super::units::State;
use super::{Client, Line, Scan, Supervisor};
use crate::commands::{Commands, Unit, unknown_unit};
use crate::journal::Note;

/// The first character of a unit control request.
pub(crate) const MARK: char = '!';
/// The reason that is stored for an aborted unit.
const ABORTED: &str = "it was aborted";
/// Asks why a command failed. It takes an id where the other verbs take a unit.
const REASON: &str = "reason";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verb {
    Hold,
    Resume,
    Abort,
    Reset,
    State,
}

const VERBS: [(&str, Verb); 5] = [
    ("hold", Verb::Hold),
    ("resume", Verb::Resume),
    ("abort", Verb::Abort),
    ("reset", Verb::Reset),
    ("state", Verb::State),
];

/// A request that has acted, and is answered once a scan has seen all that it led to.
pub(super) struct Control {
    client: Client,
    line: Line,
    name: &'static str,
    units: BTreeSet<Unit>,
    started: i64,
    ticket: Option<u64>,
}

/// Whether the reply goes out without waiting for the disk. An operator who stops a machine must
/// hear of it even on a stalled disk; only a reset claims that something is saved.
pub(super) fn must_not_wait(line: &Line) -> bool {
    line.is_control() && !split(&line.request).0.eq_ignore_ascii_case("reset")
}

/// The verb and the unit.
fn split(request: &str) -> (&str, &str) {
    let text = request.strip_prefix(MARK).unwrap_or(request).trim_start();
    text.split_once([' ', '\t']).unwrap_or((text, ""))
}

fn parse(
    request: &str,
    commands: &Commands,
) -> Result<(&'static str, Verb, BTreeSet<Unit>), String> {
    let (word, unit) = split(request);
    if word.eq_ignore_ascii_case("token") {
        return Err(format!("`{MARK}token` must be the first line on a connection"));
    }
    let Some((name, verb)) = VERBS.into_iter().find(|it| it.0.eq_ignore_ascii_case(word)) else {
        let known = VERBS.map(|it| format!("{MARK}{}", it.0)).join(", ");
        return Err(format!("unknown request `{MARK}{}`; expected {known}", word.escape_debug()));
    };
    let all = commands.units().map(|(unit, _)| unit.clone());
    let wanted = Unit::named(unit);
    let units: BTreeSet<_> = all.filter(|it| unit.is_empty() || *it == wanted).collect();
    if !units.is_empty() {
        return Ok((name, verb, units));
    }
    Err(unknown_unit(unit, commands.units().map(|(unit, _)| unit.as_str())))
}

impl Supervisor {
    /// Takes up the units that earlier runs left waiting for an operator, each with the reason.
    pub(super) fn recall_units(&mut self, waiting: &BTreeMap<String, String>) {
        for (name, why) in waiting {
            let unit = Unit::named(name);
            if self.moving(&[unit.clone()].into()).is_empty() {
                self.saving.note(Note::Unit { name: name.clone(), waiting: None });
                continue;
            }
            tracing::warn!("the unit {unit} waits for `{MARK}reset {unit}`: {why}");
            let state = if why == ABORTED { State::Aborted } else { State::Interrupted };
            self.units.of(&unit).halt = Some(state);
        }
    }

    /// Leaves the units of the commands that are under way waiting for an operator.
    pub(super) fn interrupt_jobs(&mut self, why: &str) {
        let acting = self.jobs.iter().filter(|(_, _, job)| job.has_acted());
        let units = acting.flat_map(|(_, _, job)| job.units()).cloned().collect();
        self.halt(&units, State::Interrupted, why);
    }

    pub(super) fn control(&mut self, client: Client, line: Line) {
        let (word, id) = split(&line.request);
        if word.eq_ignore_ascii_case(REASON) {
            let ending = self.reason(id.trim());
            return self.answer(client, line, ending);
        }
        let parsed = parse(&line.request, &self.commands).and_then(|it| match &self.halted {
            // The logic would not see the reset.
            Some(why) if it.1 == Verb::Reset => Err(format!("{why}; start it first")),
            _ => Ok(it),
        });
        let (name, verb, units) = match parsed {
            Ok(parsed) => parsed,
            Err(why) => return self.answer(client, line, Ending::refusal(why, self.now)),
        };
        match verb {
            Verb::Hold | Verb::Resume => {
                units.iter().for_each(|unit| self.units.of(unit).held = verb == Verb::Hold);
            }
            Verb::Abort => self.abort(&units),
            Verb::Reset => units.iter().for_each(|unit| self.release(unit)),
            Verb::State => {}
        }
        self.units.show(&self.commands, &mut self.outbox);
        if verb == Verb::Reset {
            self.pulse_resets(&units);
        }
        let control = Control { client, line, name, units, started: self.now, ticket: None };
        self.controls.push_back(control);
    }

    fn reason(&self, id: &str) -> Ending {
        let id = id.strip_prefix('@').unwrap_or(id);
        if self.ledger.get(id).is_none() {
            let why = format!("no command with the id `{}` is remembered", id.escape_debug());
            return Ending::refusal(why, self.now);
        }
        let reply = self.ledger.failure(id).map_or_else(|| "OK".into(), |why| format!("OK {why}"));
        Ending::success(format!("{MARK}{REASON}"), reply, self.now)
    }

    /// Those of `units` that move anything.
    fn moving(&self, units: &BTreeSet<Unit>) -> Vec<Unit> {
        let moving = self.commands.units().filter(|it| units.contains(it.0) && !it.1.motionless);
        moving.map(|(unit, _)| unit.clone()).collect()
    }

    fn halt(&mut self, units: &BTreeSet<Unit>, state: State, why: &str) {
        for unit in self.moving(units) {
            let halt = &mut self.units.of(&unit).halt;
            if halt.is_none() {
                *halt = Some(state);
                self.saving.note(Note::Unit { name: unit.to_string(), waiting: Some(why.into()) });
            }
        }
    }

    fn release(&mut self, unit: &Unit) {
        if self.units.of(unit).halt.take().is_some() {
            self.saving.note(Note::Unit { name: unit.to_string(), waiting: None });
        }
    }

    /// Fails every request for `units` that has come so far, so that no reset can release one.
    fn abort(&mut self, units: &BTreeSet<Unit>) {
        self.halt(units, State::Aborted, ABORTED);
        let reason = |used: &BTreeSet<Unit>| {
            used.intersection(units).next().map(|unit| format!("the unit {unit} was aborted"))
        };
        for (_, _, job) in &mut self.jobs {
            job.cancel(reason(job.units()));
        }
        for line in self.backlogs.values_mut().flatten().filter(|it| it.cancelled.is_none()) {
            let order = self.commands.resolve(&line.request);
            line.cancelled = order.ok().and_then(|order| reason(&order.units));
        }
    }

    fn pulse_resets(&mut self, units: &BTreeSet<Unit>) {
        let chosen = self.commands.units().filter(|(unit, _)| units.contains(unit));
        let coils: Vec<_> = chosen.filter_map(|(_, it)| it.reset.as_ref()?.slot()).collect();
        for level in [1, 0].into_iter().filter(|_| !coils.is_empty()) {
            self.outbox.send(coils.iter().map(|coil| coil.write(level)).collect());
        }
    }

    /// Shows the logic the units' states, and answers the requests whose writes it has seen.
    pub(super) fn follow_units(&mut self, scan: Scan<'_>) {
        self.units.observe(&self.commands, scan);
        self.units.show(&self.commands, &mut self.outbox);
        for control in &mut self.controls {
            control.ticket.get_or_insert(self.outbox.issued);
        }
        let seen = |it: &mut Control| scan.fault.is_some() || it.ticket <= Some(scan.applied);
        while let Some(control) = self.controls.pop_front_if(seen) {
            self.confirm(control);
        }
    }

    pub(super) fn confirm(&mut self, Control { client, line, name, units, started, .. }: Control) {
        let states = units.iter().map(|unit| format!(" {unit}={}", self.units.state(unit).name()));
        let reply = format!("OK{}", states.collect::<String>());
        self.answer(client, line, Ending::success(format!("{MARK}{name}"), reply, started));
    }
}
