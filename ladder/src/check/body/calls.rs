//! Calls of blocks and functions: what is called, and `EN` and `ENO`.

use std::sync::Arc;

use super::functions::Function;
use super::places::Place;
use super::{Lowering, Operand, Outside, Recovery};
use crate::codes;
use crate::diagnostic::Diagnostic;
use crate::ir::{Address, Expr, Register, Scalar, Statement};
use crate::lint::Effect;
use crate::syntax::ast::{Argument, Call, Path, PouKind};
use crate::types::{Record, Type};

pub(super) enum Callee {
    /// A block with its instance, or a user's function.
    Body(Arc<Record>, Option<Address>),
    Standard(Function, &'static [&'static str]),
}

/// One call, on its way to being lowered.
pub(super) struct Invocation<'c, 's> {
    pub(super) call: &'c Call<'s>,
    /// Without `EN` and `ENO`.
    pub(super) arguments: Vec<&'c Argument<'s>>,
    pub(super) hint: Option<&'c Type>,
    /// Present if the call has `ENO`.
    recovery: Option<Recovery>,
    /// Where `ENO` is worked out, if anything wants it.
    pub(super) succeeded: Option<Register>,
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
    pub(super) fn attempt<T>(
        &mut self,
        invocation: &Invocation,
        write: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.recovery;
        self.recovery = invocation.recovery.or(outer);
        let result = write(self);
        self.recovery = outer;
        result
    }
}
