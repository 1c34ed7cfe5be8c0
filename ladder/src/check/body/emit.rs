//! Writes statements, and hands out the temporaries, registers and scratch memory that they use.

use std::collections::HashMap;

use rustc_hash::FxBuildHasher;

use super::{Lowering, Recovery};
use crate::check::declare::too_large;
use crate::diagnostic::Diagnostic;
use crate::fault::{Cause, Site};
use crate::ir::{Address, Expr, Label, Node, Register, Scalar, SiteId, Statement, Temporary};
use crate::source::Span;
use crate::{codes, limits};

/// Registers and scratch memory. Each is lent until the end of the statement that asked for it.
#[derive(Default)]
pub(super) struct Pool {
    lent: Vec<(Shape, u32)>,
    free: HashMap<Shape, Vec<u32>, FxBuildHasher>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shape {
    Register(Scalar),
    Bytes(u32),
}

impl Lowering<'_> {
    pub(super) fn emit(&mut self, statement: Statement) {
        self.out.push(statement);
    }

    /// The statements that `write` emits, as a list of their own.
    pub(super) fn apart<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> (Vec<Statement>, T) {
        let outer = std::mem::take(&mut self.out);
        let result = write(self);
        (std::mem::replace(&mut self.out, outer), result)
    }

    pub(super) fn emit_if(
        &mut self,
        condition: Expr,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    ) {
        match condition.bits() {
            Some(1) => self.out.extend(then),
            Some(_) => self.out.extend(otherwise),
            None => self.emit(Statement::If(condition, then, otherwise)),
        }
    }

    pub(super) fn break_if(&mut self, condition: Expr, label: Label) {
        self.emit(Statement::If(condition, vec![Statement::Break(label)], Vec::new()));
    }

    pub(super) fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels)
    }

    pub(super) fn temporary(&mut self) -> Temporary {
        self.temporaries += 1;
        let most = &mut self.lowered.locals.temporaries;
        *most = (*most).max(self.temporaries as usize);
        Temporary(self.temporaries - 1)
    }

    /// Computes `value` now, so that it can be used twice or after a write.
    pub(super) fn hold(&mut self, value: Expr) -> Expr {
        if matches!(value.node, Node::Constant(_) | Node::Temporary(_) | Node::Now) {
            return value;
        }
        let (scalar, temporary) = (value.scalar, self.temporary());
        self.emit(Statement::Let(temporary, value));
        Expr::temporary(scalar, temporary)
    }

    /// Holds every so many partial results of a long run, which keeps expressions shallow.
    pub(super) fn hold_at(&mut self, position: usize, value: Expr) -> Expr {
        if position % 8 == 7 { self.hold(value) } else { value }
    }

    fn borrow(&mut self, shape: Shape, make: impl FnOnce(&mut Self) -> u32) -> u32 {
        let id = self.pool.free.get_mut(&shape).and_then(Vec::pop).unwrap_or_else(|| make(self));
        self.pool.lent.push((shape, id));
        id
    }

    pub(super) fn register(&mut self, scalar: Scalar) -> Register {
        Register(self.borrow(Shape::Register(scalar), |this| {
            this.lowered.locals.registers.push(scalar);
            this.lowered.locals.registers.len() as u32 - 1
        }))
    }

    pub(super) fn scratch(&mut self, size: u32, span: Span) -> Address {
        Address::at(
            self.borrow(Shape::Bytes(size), |this| this.grow(size as usize, span).unwrap_or(0)),
        )
    }

    /// Where `bytes` lie for good. Nothing writes there.
    pub(super) fn intern(&mut self, bytes: &[u8], span: Span) -> Address {
        if let Some(offset) = self.interned.get(bytes) {
            return Address::at(*offset);
        }
        let Some(offset) = self.grow(bytes.len(), span) else { return Address::at(0) };
        self.lowered.memory[(offset - self.start) as usize..].copy_from_slice(bytes);
        self.interned.insert(bytes.to_vec(), offset);
        Address::at(offset)
    }

    pub(super) fn grow(&mut self, size: usize, span: Span) -> Option<u32> {
        let offset = (self.start as usize + self.lowered.memory.len()).next_multiple_of(8);
        if (offset + size) as u64 > limits::MEMORY {
            return self.fail(too_large(span));
        }
        self.lowered.memory.resize(offset + size - self.start as usize, 0);
        Some(offset as u32)
    }

    /// Lowers one statement or rung, and takes back what it borrowed.
    pub(super) fn scoped(&mut self, write: impl FnOnce(&mut Self) -> Option<()>) {
        let mark = self.pool.lent.len();
        let probes = self.mark();
        write(self);
        self.rewind(probes);
        for (shape, id) in self.pool.lent.drain(mark..) {
            self.pool.free.entry(shape).or_default().push(id);
        }
    }

    /// Lowers something that may contain itself, within the limits on depth and size.
    pub(super) fn deeper<T>(
        &mut self,
        span: Span,
        write: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        self.lowered.operations += 1;
        if self.lowered.operations > limits::OPERATIONS || self.report.is_full() {
            return None;
        }
        let excess = if self.lowered.operations == limits::OPERATIONS {
            format!("has more than {} operations", limits::OPERATIONS)
        } else if self.depth >= limits::EXPANDED_NESTING {
            format!("is nested more than {} deep", limits::EXPANDED_NESTING)
        } else {
            self.depth += 1;
            let result = write(self);
            self.depth -= 1;
            return result;
        };
        let outermost = self.frames.get(1).map_or(span, |frame| frame.call);
        let message = format!("with every call expanded, the program {excess} here");
        self.fail(Diagnostic::new(codes::LIMIT, outermost, message))
    }

    pub(super) fn site(&mut self, cause: Cause, span: Span) -> SiteId {
        let mut place = span;
        let frames = self.frames.iter().rev();
        let trail = frames.map(|frame| {
            (std::mem::replace(&mut place, frame.call), frame.whereabouts().to_string())
        });
        self.lowered.sites.push(Site { cause, trail: trail.collect() });
        SiteId(self.lowered.sites.len() as u32 - 1)
    }

    /// Faults unless `holds`; inside a call with `ENO`, gives that call up.
    pub(super) fn check(&mut self, holds: Expr, cause: Cause, detail: Expr, span: Span) {
        if holds.bits() == Some(1) {
            return;
        }
        let statement = match self.recovery {
            Some(Recovery { exit, succeeded }) => {
                let give_up =
                    vec![Statement::Set(succeeded, Expr::boolean(false)), Statement::Break(exit)];
                Statement::If(holds.inverted(), give_up, Vec::new())
            }
            None => {
                let detail = Box::new(detail.convert(Scalar::I64));
                Statement::Check { holds, site: self.site(cause, span), detail }
            }
        };
        self.emit(statement);
    }

    /// A BOOL that matters only when `needed`. If it can fault, it is computed only then, and is
    /// otherwise FALSE. One that writes a variable is always computed.
    pub(super) fn guarded(
        &mut self,
        needed: &mut Expr,
        write: impl FnOnce(&mut Self) -> Option<Expr>,
    ) -> Option<Expr> {
        let before = std::mem::replace(&mut self.outermost_write, usize::MAX);
        let (mut statements, value) = self.apart(write);
        let has_effects = self.outermost_write <= self.frames.len();
        self.outermost_write = self.outermost_write.min(before);
        let value = value?;
        if statements.iter().all(|statement| matches!(statement, Statement::Let(..))) {
            self.out.extend(statements);
            return Some(value);
        }
        *needed = self.hold(needed.clone());
        if has_effects {
            self.out.extend(statements);
            return Some(value);
        }
        let result = self.register(Scalar::Bool);
        self.emit(Statement::Set(result, Expr::boolean(false)));
        statements.push(Statement::Set(result, value));
        self.emit_if(needed.clone(), statements, Vec::new());
        Some(Expr::register(Scalar::Bool, result))
    }
}
