//! Walks over code, for passes that need no more than to see each part.

use std::ops::Range;

use super::{Expr, Node, Statement, text};

impl Expr {
    /// Calls `see` for this expression and each one inside it.
    pub fn visit(&self, see: &mut impl FnMut(&Self)) {
        see(self);
        let operands = match &self.node {
            Node::Unary(_, operand) | Node::Convert(operand) => std::slice::from_ref(&**operand),
            Node::Binary(_, operands) | Node::Math(_, operands) => &operands[..],
            Node::Select(operands) => &operands[..],
            _ => &[],
        };
        operands.iter().for_each(|operand| operand.visit(see));
    }

    /// Adds the bytes that the expression may read.
    pub fn reads(&self, bytes: &mut Vec<Range<u32>>) {
        self.visit(&mut |part| {
            if let Node::Load(address) = &part.node {
                bytes.push(address.reach(part.scalar.size()));
            }
        });
    }
}

impl Statement {
    /// Calls `see` for this statement and each one inside it.
    pub fn visit(&self, see: &mut impl FnMut(&Self)) {
        see(self);
        let (first, second): (&[Self], &[Self]) = match self {
            Self::If(_, then, otherwise) => (then, otherwise),
            Self::Block(_, body) | Self::Loop(_, body) => (body, &[]),
            _ => return,
        };
        first.iter().chain(second).for_each(|statement| statement.visit(see));
    }

    /// The statement's own expressions, without those of statements inside it.
    pub(crate) fn operands(&self) -> impl Iterator<Item = &Expr> {
        let pair = match self {
            Self::Let(_, value)
            | Self::Set(_, value)
            | Self::Store(_, value)
            | Self::If(value, ..) => [Some(value), None],
            Self::Check { holds, detail, .. } => [Some(holds), Some(&**detail)],
            Self::Text(text) => text.numbers.each_ref().map(Some),
            _ => [None, None],
        };
        pair.into_iter().flatten()
    }

    /// How many statements and operations this is in all.
    pub fn weight(&self) -> usize {
        let mut weight = 0;
        self.visit(&mut |statement| {
            weight += 1;
            statement.operands().for_each(|operand| operand.visit(&mut |_| weight += 1));
        });
        weight
    }

    /// Adds the bytes that the statement may read.
    pub fn reads(&self, bytes: &mut Vec<Range<u32>>) {
        self.visit(&mut |statement| {
            statement.operands().for_each(|operand| operand.reads(bytes));
            match statement {
                Self::Copy { from, bytes: size, .. } => bytes.push(from.reach(*size)),
                Self::Text(text) => {
                    let texts = text.texts.iter().zip(text.operation.capacities);
                    bytes.extend(
                        texts.map(|(address, capacity)| address.reach(text::size(capacity))),
                    );
                }
                _ => {}
            }
        });
    }
}
