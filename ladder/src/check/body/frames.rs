//! The bodies that are being gone through, from a program down to the innermost call.

use std::sync::Arc;

use super::places::{Access, Place, Storage};
use super::{Lowered, Lowering};
use crate::check::scope::{Definition, Scope};
use crate::codes;
use crate::diagnostic::Diagnostic;
use crate::ir::{Address, Expr, Label, Register, Scalar, Statement, Step};
use crate::lint::{Effect, Whereabouts};
use crate::source::Span;
use crate::syntax::ast::{Body, Pou, PouKind, Section};
use crate::types::{Field, Home, Record, Type};

pub(super) struct Frame<'a> {
    pub(super) record: Arc<Record>,
    pub(super) instance: Address,
    /// By the position of the field, the variables that this call has made or been given.
    pub(super) bound: Vec<Option<Place>>,
    pub(super) call: Span,
    /// The part of the call that names what is called.
    pub(super) callee: Span,
    /// The register that `ENO` means.
    pub(super) succeeded: Option<Register>,
    /// Where `RETURN` goes, once one has asked.
    pub(super) exit: Option<Label>,
    /// Where `EXIT` goes, innermost last.
    pub(super) loops: Vec<Label>,
    /// The number and the title of the rung that is being lowered.
    pub(super) rung: Option<(usize, Option<&'a str>)>,
}

impl Frame<'_> {
    pub(super) fn new(record: &Arc<Record>, instance: Address, call: Span) -> Self {
        let (record, bound) = (record.clone(), vec![None; record.fields.len()]);
        Self {
            record,
            instance,
            bound,
            call,
            callee: call,
            succeeded: None,
            exit: None,
            loops: Vec::new(),
            rung: None,
        }
    }

    pub(super) fn variable(&self, name: &str, scope: &Scope) -> Option<Place> {
        let fields = &self.record.fields;
        let Some(position) = fields.position(name).filter(|&it| !fields[it].is_kept_eno()) else {
            let succeeded = self.succeeded.filter(|_| name.eq_ignore_ascii_case("ENO"))?;
            return Some(Place::new(Type::BOOL, Storage::Register(succeeded), usize::MAX));
        };
        let field = &self.record.fields[position];
        Some(match (&self.bound[position], field.home) {
            (Some(place), _) => place.clone().qualified(field),
            (None, Home::External) => {
                let global = Place::of(scope.globals.get(name).unwrap_or(field), &self.instance);
                if field.constant { Place { access: Access::Constant, ..global } } else { global }
            }
            (None, _) => Place::of(field, &self.instance),
        })
    }

    pub(super) fn whereabouts(&self) -> Whereabouts {
        let rung = self.rung.map(|(number, title)| (number, title.map(Box::from)));
        Whereabouts { body: self.record.clone(), rung }
    }
}

impl<'a> Lowering<'a> {
    /// The steps of one program instance, and where each was written.
    pub(crate) fn program(&mut self, instance: &Field) -> Vec<(Step, Span)> {
        let Type::Record(record) = &instance.ty else { return Vec::new() };
        let Some(pou) = self.body_of(record) else { return Vec::new() };
        let address = Place::of(instance, &Address::default()).address();
        let (frame, mark) = (Frame::new(record, address.clone(), instance.span), self.mark());
        self.note_body(&frame, Some(&instance.name));
        self.frames.push(frame);
        for field in record.section(Section::Temporary) {
            let place = Place::of(field, &address);
            if !field.constant {
                // To the lints, starting afresh is a reset.
                self.claim(&place, field.span, Effect::Assign);
            }
            self.initialise(&place, &field.initial, field.span);
        }
        let mut steps = vec![(std::mem::take(&mut self.out), record.span)];
        self.body(pou, |this, span| {
            // The step gets just the room that it needs, and the next one reuses `out`.
            let mut step = Vec::with_capacity(this.out.len());
            step.append(&mut this.out);
            steps.push((step, span));
            // Probes are read after the scan.
            if this.prober.is_none() {
                this.temporaries = 0;
            }
        });
        self.rewind(mark);
        self.frames.pop();
        steps.retain(|(step, _)| !step.is_empty());
        steps
    }

    /// Checks a body on its own, unless the lowering of the programs has gone through it.
    pub(crate) fn check_unless(&mut self, definition: &Definition, programs: &Lowered) {
        let (Type::Record(record), Some(kind)) = (&definition.ty, definition.kind) else { return };
        let done =
            |body| programs.expanded.contains(&body) || self.lowered.expanded.contains(&body);
        if record.is_standard() || record.body.is_some_and(done) {
            return;
        }
        // Both count against one limit, so that too large a project is given up once.
        self.lowered.operations = self.lowered.operations.max(programs.operations);
        let frame = Frame::new(record, Address::default(), definition.span);
        let succeeded = (kind != PouKind::Program).then(|| self.register(Scalar::Bool));
        self.scoped(|this| this.enter(Frame { succeeded, ..frame }).map(drop));
        self.out.clear();
    }

    fn body_of(&mut self, record: &Record) -> Option<&'a Pou<'a>> {
        let body = record.body?;
        self.lowered.expanded.insert(body);
        self.lowered.lacked_body |= body >= self.pous.len();
        self.pous.get(body).copied()
    }

    /// Lowers a body, and calls `after` at the end of each rung or outermost statement.
    fn body(&mut self, pou: &'a Pou<'a>, mut after: impl FnMut(&mut Self, Span)) {
        match &pou.body {
            Body::Rungs(rungs) => {
                for (n, rung) in rungs.iter().enumerate() {
                    if let Some(frame) = self.frames.last_mut() {
                        frame.rung = Some((n + 1, rung.title));
                    }
                    self.scoped(|this| this.series(&rung.elements, Expr::boolean(true)).map(drop));
                    after(self, rung.elements.first().map_or(pou.name.span, |first| first.span));
                }
            }
            Body::Statements(statements, _) => {
                for statement in statements {
                    self.statement(statement);
                    after(self, statement.span);
                }
            }
        }
    }

    /// The value of an input that is declared as the standard's `EN : BOOL := TRUE`, which `ENO`
    /// then takes too. Any other input of that name is an ordinary one, as on CODESYS.
    fn declared_enable(&mut self, frame: &Frame) -> Option<Expr> {
        let field = frame.record.fields.get("EN")?;
        let starts_true = field.ty == Type::BOOL && field.initial.as_deref() == Some(&[1]);
        if field.section != Section::Input || !starts_true {
            return None;
        }
        let enabled = self.hold(frame.variable("EN", self.scope)?.value());
        if let Some(report) = frame.variable("ENO", self.scope).filter(|it| it.ty == Type::BOOL) {
            self.store(&report, enabled.clone());
        }
        Some(enabled)
    }

    /// Expands a call whose arguments are in place. The frame that comes back has its outputs.
    pub(super) fn enter(&mut self, mut frame: Frame<'a>) -> Option<Frame<'a>> {
        let record = frame.record.clone();
        if self.frames.iter().any(|outer| Arc::ptr_eq(&outer.record, &record)) {
            let error = Diagnostic::new(
                codes::RECURSION,
                frame.call,
                format!("`{}` ends up calling itself", record.name),
            );
            return self
                .fail(error.help("memory is fixed at compile time, so there is no recursion"));
        }
        let pou = self.body_of(&record)?;
        for (field, bound) in record.fields.iter().zip(&mut frame.bound) {
            if field.home == Home::Call && bound.is_none() {
                let place = self.fresh(&field.ty, frame.call);
                self.initialise(&place, &field.initial, frame.call);
                *bound = Some(place);
            }
        }
        let mark = self.mark();
        self.note_body(&frame, None);
        self.frames.push(frame);
        let (mut body, ()) = self.apart(|this| this.body(pou, |_, _| {}));
        self.rewind(mark);
        let frame = self.frames.pop()?;
        if let Some(enabled) = self.declared_enable(&frame) {
            body = self.apart(|this| this.emit_if(enabled, body, Vec::new())).0;
        }
        match frame.exit {
            Some(exit) => self.emit(Statement::Block(exit, body)),
            None => self.out.extend(body),
        }
        Some(frame)
    }
}
