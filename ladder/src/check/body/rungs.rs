//! Rungs. Power is a BOOL expression, held before anything is written so that no write changes it.

use super::Lowering;
use super::calls::Callee;
use super::convert::mismatch;
use super::places::{Place, Storage};
use crate::codes;
use crate::diagnostic::Diagnostic;
use crate::ir::{Address, Expr, Scalar, Statement};
use crate::lint::Effect;
use crate::monitor::graph::{Kind, Writing};
use crate::syntax::ast::{Action, Call, Element, ElementKind, Path, Section, Sense};
use crate::types::Type;

impl Lowering<'_> {
    /// The power that leaves the last of `elements`.
    pub(super) fn series(&mut self, elements: &[Element], mut power: Expr) -> Option<Expr> {
        for (n, element) in elements.iter().enumerate() {
            let mark = self.mark();
            let out = self.deeper(element.span, |this| this.rung_element(element, power));
            // After an error, any power will do for checking the rest.
            power = self.hold_at(n, out.unwrap_or(Expr::boolean(true)));
            self.note_element(mark, element, &power);
        }
        Some(power)
    }

    fn rung_element(&mut self, element: &Element, mut power: Expr) -> Option<Expr> {
        let (Element { kind: element, span }, mark) = (element, self.mark());
        if let ElementKind::Contact(sense @ (Sense::Plain | Sense::Negated), operand) = element {
            let value = self.guarded(&mut power, |this| this.condition(operand))?;
            let closed = self.sense(*sense, value)?;
            self.note_bool(mark, Kind::State, *span, &closed);
            return Some(power.and(closed));
        }
        let power = self.hold(power);
        match element {
            ElementKind::Contact(edge, operand) => {
                let value = self.condition(operand)?;
                let closed = self.sense(*edge, value)?;
                self.note_bool(mark, Kind::State, *span, &closed);
                return Some(power.and(closed));
            }
            ElementKind::Branches(branches) => {
                let mut any = Expr::boolean(false);
                for branch in branches {
                    any = self.hold(any);
                    any = any.or(self.series(branch, power.clone())?);
                    self.note_branch(mark);
                }
                return Some(any);
            }
            ElementKind::Call(call) => return self.rung_call(call, power),
            ElementKind::Coil(Action::Follow(sense), target) => {
                let place = self.coil(target, Effect::Coil)?;
                let value = self.sense(*sense, power.clone())?;
                self.probe(&place, target, &value);
                self.store(&place, value.clone());
                self.note_power();
                self.note_place(mark, Kind::Write(Writing::Coil), target.span, &place);
                self.note_bool(self.mark(), Kind::State, *span, &value);
            }
            ElementKind::Coil(action, target) => self.powered(&power, |this| {
                let sets = *action == Action::Set;
                let place = this.coil(target, if sets { Effect::Set } else { Effect::Assign })?;
                if sets {
                    this.probe(&place, target, &Expr::boolean(true));
                }
                this.store(&place, Expr::boolean(sets));
                let writing = if sets { Writing::Set } else { Writing::Reset };
                this.note_place(mark, Kind::Write(writing), target.span, &place);
                Some(())
            })?,
            ElementKind::Assign(target, value) => {
                self.powered(&power, |this| this.assignment(target, value))?
            }
        }
        Some(power)
    }

    fn powered(&mut self, power: &Expr, write: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        let mark = self.mark();
        self.note_powered();
        let (then, outcome) = self.apart(write);
        self.rewind(mark);
        self.emit_if(power.clone(), then, Vec::new());
        outcome
    }

    fn sense(&mut self, sense: Sense, value: Expr) -> Option<Expr> {
        let edge = match sense {
            Sense::Plain => return Some(value),
            Sense::Negated => return Some(value.inverted()),
            Sense::Rising(edge) | Sense::Falling(edge) => edge as u32,
        };
        let frame = self.frames.last()?;
        let memory = Place::new(
            Type::BOOL,
            Storage::Memory(frame.instance.plus(frame.record.edges + edge)),
            0,
        );
        let (now, before) = (self.hold(value), self.hold(memory.value()));
        self.store(&memory, now.clone());
        Some(if matches!(sense, Sense::Rising(_)) {
            now.and(before.inverted())
        } else {
            before.and(now.inverted())
        })
    }

    fn coil(&mut self, target: &Path, effect: Effect) -> Option<Place> {
        let place = self.target(target, effect)?;
        if place.ty != Type::BOOL {
            let error = mismatch(&place.read(), &Type::BOOL, target.span);
            return self.fail(error.help("a coil is a BOOL; `(x := value)` writes any other type"));
        }
        Some(place)
    }

    /// Latches `on` for the coil that has just claimed `target`, if coils are probed.
    fn probe(&mut self, place: &Place, target: &Path, on: &Expr) -> Option<()> {
        let claimed = self.lowered.uses.last().is_some_and(|it| it.span == target.span);
        if self.probe_coils && claimed && place.owner == 0 {
            let offset = self.grow(1, target.span)?;
            self.lowered.uses.last_mut()?.probe = Some(offset);
            let before = Expr::load(Scalar::Bool, Address::at(offset));
            self.emit(Statement::Store(Address::at(offset), before.or(on.clone())));
        }
        Some(())
    }

    fn rung_call(&mut self, call: &Call, power: Expr) -> Option<Expr> {
        let (mut statements, callee) = self.apart(|this| this.callee(call));
        let callee = callee?;
        if let Callee::Body(record, Some(instance)) = &callee {
            if let Some(unnamed) = call.arguments.iter().find(|argument| argument.name.is_none()) {
                let message = "in a rung, a block's arguments need their names";
                let error = Diagnostic::new(codes::BAD_CALL, unnamed.value.span, message);
                return self.fail(error.help("write them as in `Delay(PT := T#1s)`"));
            }
            let given = |pin: &str| {
                call.arguments.iter().any(|it| it.name.is_some_and(|name| name.is(pin)))
            };
            let fed = record
                .section(Section::Input)
                .next()
                .filter(|pin| pin.ty == Type::BOOL && !given(&pin.name));
            if let Some(fed) = fed {
                self.out.extend(statements);
                let (fed, mark) = (Place::of(fed, instance), self.mark());
                self.store(&fed, power.clone());
                self.note_power();
                self.note_place(mark, Kind::Write(Writing::Argument), call.span, &fed);
                self.invoke(&callee, call, None)?;
                let output = record.section(Section::Output).find(|pin| pin.ty == Type::BOOL);
                let Some(output) = output.map(|it| Place::of(it, instance)) else {
                    return Some(power);
                };
                self.note_place(self.mark(), Kind::Pin(Box::default()), call.span, &output);
                return Some(output.value());
            }
        }
        self.powered(&power, |this| {
            this.out.append(&mut statements);
            this.invoke(&callee, call, None).map(drop)
        })?;
        Some(power)
    }
}
