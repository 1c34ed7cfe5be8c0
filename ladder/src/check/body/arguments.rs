//! Matches a call's arguments with its callee's inputs and outputs, and passes them.

use std::sync::Arc;

use super::calls::Invocation;
use super::frames::Frame;
use super::functions::{Function, MORE};
use super::places::Place;
use super::probes::Mark;
use super::{Lowering, Operand};
use crate::codes;
use crate::diagnostic::Diagnostic;
use crate::ir::{Address, Expr, Scalar, Statement};
use crate::lint::Effect;
use crate::monitor::graph::{Kind, Writing};
use crate::syntax::ast::{self, ExprKind, Path, Section};
use crate::types::{Field, Home, Record, Type};

impl Lowering<'_> {
    /// For each argument, which of `names` it is for. Unnamed ones go to the first `inputs` in order.
    fn arrange(
        &mut self,
        invocation: &Invocation,
        names: &[&str],
        inputs: usize,
    ) -> Option<Vec<usize>> {
        let callee = invocation.call.callee.root.text;
        let usage = format!(
            "it takes {}",
            if names.is_empty() { "nothing".into() } else { names.join(", ") }
        );
        let unnamed =
            invocation.arguments.iter().take_while(|argument| argument.name.is_none()).count();
        if unnamed > 0 && unnamed != inputs {
            let message = format!("`{callee}` takes {inputs} inputs, not {unnamed}")
                .replace(" 1 inputs", " 1 input");
            return self
                .fail(Diagnostic::new(codes::BAD_CALL, invocation.call.span, message).help(usage));
        }
        let mut positions: Vec<_> = (0..unnamed).collect();
        for argument in &invocation.arguments[unnamed..] {
            let Some(name) = argument.name else {
                return self.error(
                    codes::BAD_CALL,
                    argument.value.span,
                    "after a named argument, each needs its name",
                );
            };
            let problem = match names
                .iter()
                .position(|known| crate::types::key(known) == crate::types::key(name.text))
            {
                None => {
                    let message = format!("`{callee}` has no input or output `{}`", name.text);
                    let error =
                        Diagnostic::new(codes::UNKNOWN_MEMBER, name.span, message).help(usage);
                    return self.fail(error.suggest(name.text, names.iter().copied()));
                }
                Some(position) if positions.contains(&position) => "is given twice",
                Some(position) if position < inputs && argument.output => {
                    "is an input, so it takes `:=`"
                }
                Some(position) if position >= inputs && !argument.output => {
                    "is an output, so it takes `=>`"
                }
                Some(position) => {
                    positions.push(position);
                    continue;
                }
            };
            return self.error(codes::BAD_CALL, name.span, format!("`{}` {problem}", name.text));
        }
        Some(positions)
    }

    fn missing<T>(&mut self, invocation: &Invocation, input: &str) -> Option<T> {
        let message = format!("`{}` needs its input {input}", invocation.call.callee.root.text);
        self.error(codes::BAD_CALL, invocation.call.span, message)
    }

    pub(super) fn expand_standard(
        &mut self,
        function: &Function,
        inputs: &[&str],
        invocation: &Invocation,
    ) -> Option<Operand> {
        let (fixed, given) = (inputs.strip_suffix(&[MORE]), invocation.arguments.len());
        let next = fixed.and_then(|fixed| fixed.last()?.strip_prefix("IN")?.parse::<usize>().ok());
        let more: Vec<_> = (next.into_iter().flat_map(|last| last + 1..).map(|n| format!("IN{n}")))
            .take((given + 1).saturating_sub(inputs.len()))
            .collect();
        let names: Vec<_> = fixed
            .unwrap_or(inputs)
            .iter()
            .copied()
            .chain(more.iter().map(String::as_str))
            .collect();
        let positions = self.arrange(invocation, &names, names.len())?;
        if let Some(absent) = (0..names.len()).find(|position| !positions.contains(position)) {
            return self.missing(invocation, names[absent]);
        }
        let last_call = invocation.arguments.iter().rposition(|argument| argument.value.has_call());
        let last_own = invocation.arguments.iter().rposition(|it| self.calls_own(&it.value));
        let mut operands = vec![None; names.len()];
        for (n, (argument, position)) in invocation.arguments.iter().zip(positions).enumerate() {
            let operand =
                self.expression(&argument.value, function.hint(position, invocation.hint));
            let operand = operand
                .map(|operand| if last_call > Some(n) { self.held(operand) } else { operand });
            let operand = operand.map(|operand| {
                if last_own > Some(n) { self.copied(operand, argument.value.span) } else { operand }
            });
            operands[position] = operand.map(|operand| (operand, argument.value.span));
        }
        let operands = operands.into_iter().collect::<Option<_>>()?;
        self.attempt(invocation, |this| {
            this.apply(function, operands, invocation.hint, invocation.call.span)
        })
    }

    pub(super) fn expand_body(
        &mut self,
        record: &Arc<Record>,
        instance: Option<&Address>,
        invocation: &Invocation,
    ) -> Option<Option<Operand>> {
        let fields = || record.fields.iter().enumerate();
        let mut pins: Vec<_> = fields()
            .filter(|(_, it)| matches!(it.section, Section::Input | Section::InOut))
            .collect();
        let inputs = pins.len();
        pins.extend(fields().filter(|(_, field)| field.section == Section::Output));
        let names: Vec<_> = pins.iter().map(|(_, field)| field.name.as_str()).collect();
        let positions = self.arrange(invocation, &names, inputs)?;
        let unbound = |&n: &usize| pins[n].1.section == Section::InOut && !positions.contains(&n);
        if let Some(absent) = (0..inputs).find(unbound) {
            return self.missing(invocation, names[absent]);
        }

        let span = invocation.call.span;
        let mut frame = Frame::new(record, instance.cloned().unwrap_or_default(), span);
        frame.callee = invocation.call.callee.span;
        let given = || {
            invocation
                .arguments
                .iter()
                .zip(&positions)
                .map(|(argument, &n)| (&argument.value, pins[n]))
        };
        for (value, (position, field)) in
            given().filter(|(_, (_, field))| field.section != Section::Output)
        {
            frame.bound[position] =
                self.pass(value, field, &frame.instance).filter(|_| field.home == Home::Call);
        }
        if instance.is_some() {
            self.outermost_write = 0;
        }
        if !record.is_standard() {
            frame.succeeded = invocation.succeeded.or_else(|| Some(self.register(Scalar::Bool)));
            self.emit(Statement::Set(frame.succeeded?, Expr::boolean(true)));
        }
        let frame = self.attempt(invocation, |this| this.deeper(span, |this| this.enter(frame)))?;
        self.note_pins(&frame);
        let read = |this: &Self, field: &Field| {
            frame
                .variable(&field.name, this.scope)
                .filter(|it| it.ty != Type::Invalid)
                .map(|it| it.read())
        };
        for (target, (_, field)) in
            given().filter(|(_, (_, field))| field.section == Section::Output)
        {
            let mark = self.mark();
            if let Some(pin) =
                self.prober.as_ref().and_then(|_| frame.variable(&field.name, self.scope))
            {
                self.note_place(mark, Kind::Pin(Box::default()), target.span, &pin);
            }
            self.deliver(mark, read(self, field)?, target);
        }
        record
            .section(Section::Result)
            .next()
            .map_or(Some(None), |result| read(self, result).map(Some))
    }

    /// Gives an input its value, or binds an in-out to the caller's variable.
    fn pass(&mut self, value: &ast::Expr, field: &Field, instance: &Address) -> Option<Place> {
        let mark = self.mark();
        if field.section == Section::InOut {
            let path = self.as_path(value)?;
            let place = self.target(path, Effect::Lend)?;
            self.note_place(mark, Kind::Read, path.span, &place);
            if place.ty == field.ty
                || matches!(
                    (&place.ty, &field.ty),
                    (Type::Text(_), Type::Text(_)) | (_, Type::Invalid)
                )
            {
                return Some(place);
            }
            let message = format!(
                "`{}` is a VAR_IN_OUT, so it needs {} and not {}",
                field.name, field.ty, place.ty
            );
            return self.error(codes::MISMATCH, value.span, message);
        }
        let operand = self.spanned(value, Some(&field.ty))?;
        let place = if field.home == Home::Call {
            self.fresh(&field.ty, value.span)
        } else {
            Place::of(field, instance)
        };
        self.assign(&place, operand)?;
        self.note_place(mark, Kind::Write(Writing::Argument), value.span, &place);
        Some(place)
    }

    pub(super) fn deliver(&mut self, mark: Mark, value: Operand, target: &ast::Expr) -> Option<()> {
        let path = self.as_path(target)?;
        let place = self.target(path, Effect::Assign)?;
        self.assign(&place, (value, target.span))?;
        self.note_place(mark, Kind::Write(Writing::Assign), target.span, &place);
        self.rewind(mark);
        Some(())
    }

    fn as_path<'e, 's>(&mut self, expression: &'e ast::Expr<'s>) -> Option<&'e Path<'s>> {
        match &expression.kind {
            ExprKind::Path(path) => Some(path),
            _ => self.error(
                codes::BAD_CALL,
                expression.span,
                "this must be a variable, since the call writes to it",
            ),
        }
    }
}
