//! The state of each unit: what it lets start, and how the logic is shown it.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::report::Running;
use super::{Outbox, Scan};
use crate::commands::{Commands, Unit};

/// A unit's state. Where several apply it is the last of them. The numbers are what its tag shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    Idle = 0,
    Busy = 1,
    Faulted = 2,
    Holding = 3,
    Held = 4,
    Aborted = 5,
    Interrupted = 6,
}

pub(crate) const STATES: [State; 7] = {
    use State::*;
    [Idle, Busy, Faulted, Holding, Held, Aborted, Interrupted]
};

impl State {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Idle => "idle",
            Self::Busy => "busy",
            Self::Faulted => "faulted",
            Self::Holding => "holding",
            Self::Held => "held",
            Self::Aborted => "aborted",
            Self::Interrupted => "interrupted",
        }
    }
}

/// A unit as the API shows it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, utoipa::ToSchema)]
pub(crate) struct UnitStatus {
    pub(crate) name: String,
    pub(crate) state: &'static str,
    /// These two may be hidden behind the state.
    held: bool,
    faulted: bool,
    pub(crate) running: Option<Running>,
    /// How many commands wait for it.
    pub(crate) queued: usize,
}

#[derive(Default)]
pub(super) struct Latches {
    pub(super) held: bool,
    /// `Aborted` or `Interrupted`, until a reset.
    pub(super) halt: Option<State>,
    busy: bool,
    faulted: bool,
    /// The state last written to its tag, and that write's ticket.
    shown: Option<(State, u64)>,
}

impl Latches {
    fn state(&self) -> State {
        self.halt.unwrap_or(match self {
            Self { held: true, busy: true, .. } => State::Holding,
            Self { held: true, .. } => State::Held,
            Self { faulted: true, .. } => State::Faulted,
            Self { busy: true, .. } => State::Busy,
            _ => State::Idle,
        })
    }
}

#[derive(Default)]
pub(super) struct Units {
    latches: BTreeMap<Unit, Latches>,
    /// Whether a scan has shown what the RETAIN state tags came back with.
    recalled: bool,
}

impl Units {
    pub(super) fn of(&mut self, unit: &Unit) -> &mut Latches {
        self.latches.entry(unit.clone()).or_default()
    }

    pub(super) fn state(&self, unit: &Unit) -> State {
        self.latches.get(unit).map_or(State::Idle, Latches::state)
    }

    pub(super) fn status(&self, unit: &Unit) -> UnitStatus {
        let (held, faulted) = self.latches.get(unit).map(|it| (it.held, it.faulted)).unzip();
        UnitStatus {
            name: unit.to_string(),
            state: self.state(unit).name(),
            held: held.unwrap_or(false),
            faulted: faulted.unwrap_or(false),
            running: None,
            queued: 0,
        }
    }

    pub(super) fn any_held(&self, units: &BTreeSet<Unit>) -> bool {
        units.iter().any(|unit| self.latches.get(unit).is_some_and(|it| it.held))
    }

    /// Why only a recovery command may use `units`, if that is so.
    pub(super) fn refusal(&self, units: &BTreeSet<Unit>) -> Option<String> {
        units.iter().find_map(|unit| {
            let cause = match self.latches.get(unit)?.halt? {
                State::Interrupted => "was interrupted",
                _ => "was aborted",
            };
            Some(format!("the unit {unit} {cause}; check the machine, then send `!reset {unit}`"))
        })
    }

    pub(super) fn all_free(&self, units: &BTreeSet<Unit>) -> bool {
        !units.iter().any(|unit| self.latches.get(unit).is_some_and(|it| it.busy))
    }

    pub(super) fn occupy(&mut self, units: &BTreeSet<Unit>, busy: bool) {
        units.iter().for_each(|unit| self.of(unit).busy = busy);
    }

    /// In the first scan, takes up the holds that RETAIN state tags have kept.
    pub(super) fn recall_holds(&mut self, commands: &Commands, scan: Scan<'_>) {
        if std::mem::replace(&mut self.recalled, true) {
            return;
        }
        for (unit, settings) in commands.units() {
            let kept = settings.state.as_ref().filter(|tag| tag.is_retained());
            let number = kept.and_then(|tag| Some(tag.slot()?.get(scan.memory)));
            self.of(unit).held |=
                [State::Holding, State::Held].iter().any(|&it| Some(it as u64) == number);
        }
    }

    /// Reads the units' tags.
    pub(super) fn observe(&mut self, commands: &Commands, scan: Scan<'_>) {
        for (unit, settings) in commands.units() {
            let [state, fault] = [&settings.state, &settings.fault]
                .map(|tag| Some(tag.as_ref()?.slot()?.get(scan.memory)));
            let latches = self.of(unit);
            latches.faulted = fault.is_some_and(|it| it != 0);
            // A warm restart, a reload or a client may have changed the tag since it was written.
            latches.shown.take_if(|it| it.1 <= scan.applied && state != Some(it.0 as u64));
        }
    }

    /// Writes each state that its tag does not show.
    pub(super) fn show(&mut self, commands: &Commands, outbox: &mut Outbox) {
        for (unit, settings) in commands.units().filter(|_| self.recalled) {
            let Some(slot) = settings.state.as_ref().and_then(|tag| tag.slot()) else { continue };
            let latches = self.latches.entry(unit.clone()).or_default();
            let state = latches.state();
            if latches.shown.is_none_or(|it| it.0 != state) {
                latches.shown = Some((state, outbox.send(vec![slot.write(state as u64)])));
            }
        }
    }
}
