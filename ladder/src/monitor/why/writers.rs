//! Finds the write that gave a tag its value, or else the writes that could have changed it.

use super::causes::Lead;
use super::{Behind, Cause, Draft, Inquiry, Question, Reason, Role};
use crate::monitor::graph::{Kind, Probe, Writing, overlap};
use crate::monitor::trace::brief;
use crate::types::Type;
use crate::value::Value;

impl<'m> Inquiry<'m> {
    /// Completes `reason`, and gives what lies behind it.
    pub(super) fn answer(&self, question: &Question, reason: &mut Reason) -> Vec<Draft<'m>> {
        let writers = self.writers.iter().copied().filter(|probe| {
            probe.cell.as_ref().is_some_and(|cell| cell.may_touch(&probe.ty, &question.bits))
        });
        let writers: Vec<_> = writers.collect();
        let Some(first) = writers.first() else { return Vec::new() };
        // A write that comes after the read was made in the scan before too, or else changed the value.
        let wrote = writers.iter().filter_map(|&probe| {
            let bits = probe.cell.as_ref()?.bits(self.trace.offset(probe)?, &probe.ty);
            let when = self.trace.when(probe).filter(|_| overlap(&bits, &question.bits))?;
            Some(((when < question.when, when), probe, bits == question.bits))
        });
        let Some(((earlier, _), writer, is_exact)) = wrote.max_by_key(|(order, ..)| *order) else {
            reason.place = self.place(first);
            return self.held(&writers, &question.value, reason);
        };
        (reason.cause, reason.place) = (Cause::Written, self.place(writer));
        let written = self.trace.value(writer).filter(|_| is_exact);
        if let Some(other) = written.filter(|it| it.to_string() != question.value.to_string()) {
            reason.detail = if earlier {
                format!("the logic wrote {}, and something else changed it", brief(&other))
            } else {
                format!("it became {} later in this scan", brief(&other))
            };
            return Vec::new();
        }
        self.written(writer, reason)
    }

    /// A write that waits for a latch, as for an earlier step of a sequence, waits for that first.
    pub(super) fn put_latches_first(&self, drafts: &mut [Draft<'m>]) {
        let is_idle = |Draft(reason, behind): &Draft<'m>| match behind {
            Behind::Tag(question) if reason.truth == Some(false) => {
                let mut trial = Reason::new(Cause::Outside, String::new());
                self.answer(question, &mut trial);
                trial.cause == Cause::Held
            }
            _ => false,
        };
        let idle: Vec<bool> = drafts.iter().map(is_idle).collect();
        if idle.contains(&true) {
            for (Draft(reason, _), is_idle) in drafts.iter_mut().zip(idle) {
                reason.detours += usize::from(!is_idle);
            }
        }
    }

    fn written(&self, writer: &Probe, reason: &mut Reason) -> Vec<Draft<'m>> {
        let mut leads = Vec::new();
        let Kind::Write(writing) = &writer.kind else { return Vec::new() };
        let mut inputs = writer.inputs.iter().map(|&id| (id, self.monitor.probe(id)));
        reason.detail = match writing {
            Writing::Coil => match inputs.find(|(_, it)| matches!(it.kind, Kind::Element(..))) {
                Some((_, power)) if self.trace.truth(power) == Some(false) => {
                    "its coil has no power"
                }
                _ => "its coil has power",
            }
            .into(),
            Writing::Set => "its set coil has power".into(),
            Writing::Reset => "its reset coil has power".into(),
            Writing::Assign => "it is assigned".into(),
            Writing::Argument => "the call gives it that".into(),
            Writing::Output(block, _) => {
                let (mut pins, mut times) = (Vec::new(), [0; 2]);
                for (id, pin) in inputs {
                    let (Kind::Pin(name), Some(value)) = (&pin.kind, self.trace.value(pin)) else {
                        continue;
                    };
                    match (&**name, &value) {
                        ("ET", Value::Time(time)) => times[0] = *time,
                        ("PT", Value::Time(time)) => times[1] = *time,
                        _ => {}
                    }
                    if pin.ty != Type::BOOL {
                        pins.push(format!("{name} = {}", brief(&value)));
                    } else if !self.is_output(pin) {
                        self.follow(id, None, &mut leads);
                    }
                }
                let is_timing = (1..times[1]).contains(&times[0]);
                reason.cause = if is_timing { Cause::Timing } else { Cause::Block };
                let with = if pins.is_empty() { "" } else { " with " };
                reason.detail = format!("{block}{with}{}", pins.join(", "));
                return self.drafts(&leads, Role::Plain);
            }
        };
        self.operands(writer, &mut leads);
        self.guards(writer, &mut leads);
        self.drafts(&leads, Role::Plain)
    }

    fn is_output(&self, pin: &Probe) -> bool {
        self.writers.iter().any(|writer| match (&writer.kind, &pin.kind) {
            (Kind::Write(Writing::Output(_, output)), Kind::Pin(name)) => {
                writer.span == pin.span && output == name
            }
            _ => false,
        })
    }

    fn held(&self, writers: &[&'m Probe], value: &Value, reason: &mut Reason) -> Vec<Draft<'m>> {
        let blocked = writers.iter().filter_map(|writer| {
            let Kind::Write(writing) = &writer.kind else { return None };
            let (what, lack) = match (writing, value) {
                (Writing::Set, Value::Bool(true)) | (Writing::Reset, Value::Bool(false)) => {
                    return None;
                }
                (Writing::Set, _) => ("the set coil", "has no power"),
                (Writing::Reset, _) => ("the reset coil", "has no power"),
                (Writing::Coil, _) => ("the coil", "did not run"),
                (Writing::Assign, _) => ("the assignment", "did not run"),
                (Writing::Argument | Writing::Output(..), _) => ("the call", "did not run"),
            };
            let mut leads = Vec::new();
            let fact = if self.trace.when(writer).is_some() {
                format!("{} is another element", self.monitor.code(writer))
            } else {
                self.guards(writer, &mut leads);
                format!("{what} {lack}")
            };
            let reason = Reason { place: self.place(writer), ..Reason::new(Cause::Blocked, fact) };
            Some((reason, leads))
        });
        reason.cause = Cause::Held;
        reason.detail = match value {
            Value::Bool(true) => "nothing turns it off",
            Value::Bool(false) => "nothing turns it on",
            _ => "nothing changes it",
        }
        .into();
        let blocked: Vec<_> = blocked.collect();
        if let Some((first, _)) = blocked.first() {
            reason.place.clone_from(&first.place);
        }
        let is_reset = matches!(value, Value::Bool(true));
        let role = if is_reset && blocked.len() > 1 { Role::Alternative } else { Role::Plain };
        let is_aside = |leads: &[Lead<'m>]| leads.iter().any(Lead::selects);
        let has_choice = blocked.iter().any(|(_, leads)| !is_aside(leads));
        let open = blocked.iter().filter(|(_, leads)| !(has_choice && is_aside(leads)));
        let fewest = open.map(|(_, leads)| leads.len()).filter(|&count| count > 0).min();
        let drafts = blocked.into_iter().map(|(reason, leads)| {
            let detours =
                usize::from((has_choice && is_aside(&leads)) || Some(leads.len()) > fewest);
            Draft(Reason { detours, ..reason }, Behind::Causes(leads, role))
        });
        drafts.collect()
    }
}
