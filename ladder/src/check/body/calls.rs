//! Calls of blocks and functions: their arguments, and `EN` and `ENO`.

use std::sync::Arc;

use super::frames::Frame;
use super::functions::{Function, MORE};
use super::places::Place;
use super::probes::Mark;
use super::{Lowering, Operand, Outside, Recovery};
use crate::codes;
use crate::diagnostic::Diagnostic;
use crate::ir::{Address, Expr, Register, Scalar, Statement};
use crate::lint::Effect;
use crate::monitor::graph::{Kind, Writing};
use crate::syntax::ast::{self, Argument, Call, ExprKind, Path, PouKind, Section};
use crate::types::{Field, Home, Record, Type};

pub(super) enum Callee {
    /// A block with its instance, or a user's function.
    Body(Arc<Record>, Option<Address>),
    Standard(Function, &'static [&'static str]),
}

/// One call, on its way to being lowered.
struct Invocation<'c, 's> {
    call: &'c Call<'s>,
    /// Without `EN` and `ENO`.
    arguments: Vec<&'c Argument<'s>>,
    hint: Option<&'c Type>,
    /// Present if the call has `ENO`.
    recovery: Option<Recovery>,
    /// Where `ENO` is worked out, if anything wants it.
    succeeded: Option<Register>,
}

impl Lowering<'_> {
    /// The call's result, if the callee gives one.
    pub(super) fn call(&mut self, call: &Call, hint: Option<&Type>) -> Option<Option<Operand>> {
        if self.is_previous(call) {
            return self.previous(call, hint).map(Some);
        }
        let callee = self.callee(call)?;
        self.invoke(&callee, call, hint)
    }

    pub(super) fn callee(&mut self, call: &Call) -> Option<Callee> {
        let (path, name) = (&call.callee, call.callee.root);
        let standard = name.span.file() == crate::FileId::STANDARD;
        let variable = if standard { None } else { self.root(path)? };
        let definition = self.scope.definition(name.text).filter(|_| !standard);
        let is_instance = |place: &Place| !path.selectors.is_empty() || place.ty.block().is_some();
        let error = match (variable, definition.map(|it| (it.kind, &it.ty)), Function::named(name))
        {
            (Some(place), ..) if place.ty == Type::Invalid => return None,
            (Some(place), ..) if is_instance(&place) => return self.instance(place, path),
            (None, ..) if !path.selectors.is_empty() => self.no_tag(name),
            (_, Some((_, Type::Invalid)), _) => return None,
            (_, Some((Some(PouKind::Function), Type::Record(record))), _) => {
                if matches!(self.outside, Outside::Declaration(_)) {
                    return self.not_constant(call.span);
                }
                return Some(Callee::Body(record.clone(), None));
            }
            (.., Some((function, inputs))) => return Some(Callee::Standard(function, inputs)),
            (Some(place), ..) => return self.instance(place, path),
            (_, Some((Some(PouKind::Block), ty)), _) => Diagnostic::new(
                codes::BAD_CALL,
                name.span,
                format!("{ty} is a block, so it is called through an instance"),
            )
            .help(format!("declare one, as in `My{ty} : {ty};`, and call `My{ty}(...)`")),
            _ if matches!(self.outside, Outside::Declaration(_)) => {
                return self.not_constant(call.span);
            }
            _ if super::conversions::needs_dates(&name.text.to_ascii_uppercase()) => {
                let message = format!("`{}` needs dates, which are not supported", name.text);
                Diagnostic::new(codes::UNSUPPORTED, name.span, message)
            }
            _ => {
                let known = Function::names()
                    .chain(self.scope.names(Some(PouKind::Function)))
                    .chain(self.visible());
                let message = format!("no function or block instance is named `{}`", name.text);
                Diagnostic::new(codes::UNKNOWN_FUNCTION, name.span, message)
                    .suggest(name.text, known)
            }
        };
        self.fail(error)
    }

    fn instance(&mut self, root: Place, path: &Path) -> Option<Callee> {
        let place = self.select(root, path)?;
        let is_block = |record: &Record| {
            self.scope.definition(&record.name).is_some_and(|it| it.kind == Some(PouKind::Block))
        };
        match &place.ty {
            Type::Record(record) if is_block(record) && !self.frames.is_empty() => {
                self.claim(&place, path.span, Effect::Call(place.declared))?;
                Some(Callee::Body(record.clone(), Some(place.address())))
            }
            ty => self.error(
                codes::BAD_CALL,
                path.span,
                format!("this is {ty}, which cannot be called here"),
            ),
        }
    }

    pub(super) fn invoke(
        &mut self,
        callee: &Callee,
        call: &Call,
        hint: Option<&Type>,
    ) -> Option<Option<Operand>> {
        let field = |name| match callee {
            Callee::Body(record, _) => record.fields.get(name),
            Callee::Standard(..) => None,
        };
        let declares = |name| field(name).is_some_and(|it| !it.is_kept_eno());
        let kept = match (callee, field("ENO").filter(|it| it.is_kept_eno())) {
            (Callee::Body(_, Some(instance)), Some(field)) => Some(Place::of(field, instance)),
            _ => None,
        };
        let mut arguments: Vec<_> = call.arguments.iter().collect();
        let mut take = |name, output| {
            let is_it = |argument: &&Argument| {
                argument.output == output && argument.name.is_some_and(|it| it.is(name))
            };
            arguments
                .iter()
                .position(is_it)
                .filter(|_| !declares(name))
                .map(|at| &arguments.remove(at).value)
        };
        let (enable, report) = (take("EN", false), take("ENO", true));
        let mut invocation = Invocation { call, arguments, hint, recovery: None, succeeded: None };
        if enable.is_none() && report.is_none() && kept.is_none() {
            return self.expand(callee, &invocation);
        }

        let mark = self.mark();
        let enabled = enable.map_or(Some(Expr::boolean(true)), |enable| self.condition(enable))?;
        let enabled = self.hold(enabled);
        let probe = self.note_test(mark, mark, call.span, &enabled);
        self.note_guard(mark, probe, true);
        let (exit, succeeded) = (self.label(), self.register(Scalar::Bool));
        invocation.recovery = report.map(|_| Recovery { exit, succeeded });
        invocation.succeeded = Some(succeeded);
        self.emit(Statement::Set(succeeded, enabled.clone()));
        let (mut body, result) = self.apart(|this| {
            let Some(value) = this.expand(callee, &invocation)? else { return Some(None) };
            let value = this.settle((value, call.span), hint)?;
            let result = this.fresh(value.ty()?, call.span);
            this.assign(&result, (value, call.span))?;
            Some(Some(result))
        });
        self.end_guards(mark);
        let (result, done) = (result?, self.label());
        body.push(Statement::Break(done));
        let (all, ()) = self.apart(|this| {
            this.emit_if(enabled, vec![Statement::Block(exit, body)], Vec::new());
            // A function that does not run, or gives up, returns zero. That is written afterwards,
            // since the body may have used the result's register or memory for something else.
            if let Some(result) = &result {
                this.initialise(result, &None, call.span);
            }
        });
        self.emit(Statement::Block(done, all));
        if let Some(kept) = kept {
            self.store(&kept, Expr::register(Scalar::Bool, succeeded));
        }
        if let Some(target) = report {
            self.deliver(
                self.mark(),
                Operand::boolean(Expr::register(Scalar::Bool, succeeded)),
                target,
            )?;
        }
        Some(result.map(|result| result.read()))
    }

    fn expand(&mut self, callee: &Callee, invocation: &Invocation) -> Option<Option<Operand>> {
        match callee {
            Callee::Body(record, instance) => {
                self.expand_body(record, instance.as_ref(), invocation)
            }
            Callee::Standard(function, inputs) => {
                self.expand_standard(function, inputs, invocation).map(Some)
            }
        }
    }

    /// Runs `write` so that its faults go to the call's `ENO`. Those of the arguments do not.
    fn attempt<T>(&mut self, invocation: &Invocation, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.recovery;
        self.recovery = invocation.recovery.or(outer);
        let result = write(self);
        self.recovery = outer;
        result
    }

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

    fn expand_standard(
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

    fn expand_body(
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

    fn deliver(&mut self, mark: Mark, value: Operand, target: &ast::Expr) -> Option<()> {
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
