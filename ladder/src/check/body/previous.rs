//! `PREV(x)` in a property: `x`, read from a second copy of memory that follows the first.

use super::{Lowering, Operand};
use crate::codes;
use crate::ir::{Address, Expr, Node, Statement};
use crate::syntax::ast::{Argument, Call};
use crate::types::Type;

impl Lowering<'_> {
    pub(super) fn is_previous(&self, call: &Call) -> bool {
        self.copy_size.is_some()
            && self.frames.is_empty()
            && call.callee.root.is("PREV")
            && call.callee.selectors.is_empty()
    }

    pub(super) fn previous(&mut self, call: &Call, hint: Option<&Type>) -> Option<Operand> {
        let [Argument { name: None, value, .. }] = &call.arguments[..] else {
            return self.error(codes::BAD_CALL, call.span, "PREV takes one expression");
        };
        if std::mem::replace(&mut self.in_previous, true) {
            return self.error(codes::BAD_CALL, call.span, "PREV cannot stand inside PREV");
        }
        let (mut statements, operand) = self.apart(|this| this.expression(value, hint));
        self.in_previous = false;
        let (mut operand, shift) = (operand?, Shift(self.copy_size?));
        shift.statements(&mut statements);
        self.out.extend(statements);
        match &mut operand {
            Operand::Scalar(_, value) => shift.expr(value),
            Operand::Stored(_, address) => shift.address(address),
            Operand::Integer(_) | Operand::Real(_) | Operand::Text(_) => {}
        }
        Some(operand)
    }
}

/// Moves each access to the program's memory, which has this size, into the second copy.
#[derive(Clone, Copy)]
struct Shift(u32);

impl Shift {
    fn address(self, address: &mut Address) {
        if address.offset < self.0 {
            address.offset += self.0;
        }
    }

    fn expr(self, expr: &mut Expr) {
        match &mut expr.node {
            Node::Load(address) => self.address(address),
            Node::Unary(_, operand) | Node::Convert(operand) => self.expr(operand),
            Node::Binary(_, pair) | Node::Math(_, pair) => {
                pair.iter_mut().for_each(|operand| self.expr(operand));
            }
            Node::Select(operands) => operands.iter_mut().for_each(|operand| self.expr(operand)),
            Node::Constant(_) | Node::Temporary(_) | Node::Register(_) | Node::Now => {}
        }
    }

    fn statements(self, statements: &mut [Statement]) {
        for statement in statements {
            match statement {
                Statement::Let(_, value) | Statement::Set(_, value) => self.expr(value),
                Statement::Store(address, value) => {
                    self.address(address);
                    self.expr(value);
                }
                Statement::Copy { to, from, .. } => {
                    self.address(to);
                    self.address(from);
                }
                Statement::Text(text) => {
                    text.texts.iter_mut().for_each(|address| self.address(address));
                    text.numbers.iter_mut().for_each(|number| self.expr(number));
                }
                Statement::If(condition, then, otherwise) => {
                    self.expr(condition);
                    self.statements(then);
                    self.statements(otherwise);
                }
                Statement::Block(_, body) | Statement::Loop(_, body) => self.statements(body),
                Statement::Check { holds, detail, .. } => {
                    self.expr(holds);
                    self.expr(detail);
                }
                Statement::Break(_) | Statement::Return => {}
            }
        }
    }
}
