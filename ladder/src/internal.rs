//! For takt's own tools: a program's IR, what that does not say, and the handling of users' text.
//! Anything here may change in any release.

use std::ops::Range;

use crate::check::body::Operand;
use crate::diagnostic::Diagnostic;
use crate::expression::Expression;
use crate::memory::Memory;
use crate::program::Program;
use crate::source::Span;
use crate::tag::Tag;
use crate::types::Type;

pub use crate::coils::{Coil, coils};
pub use crate::columns::columns;
pub use crate::ir::{
    Address, Binary, Expr, Index, Label, Locals, Math, Node, Register, Routine, Scalar, SiteId,
    Statement, Temporary, TextStatement, Unary,
};
pub use crate::joint::{join, join_memory, tags_in};
pub use crate::monitor::{
    Body, Cause, LiveRung, Monitor, Picture, Place, Reason, Row, Sheet, Trace,
};
pub use crate::printable::{blanked, escaped, printable_path};
pub use crate::spellings::spellings;
pub use crate::state::hidden::{Kept, Timer, retained_state, timers};
pub use crate::xml::xml_nests_deeper;

pub mod eval {
    pub use crate::ir::eval::{binary, convert, math, unary};
}

pub mod text {
    pub use crate::ir::text::{Action, size};
}

/// The program instances, in the order in which they run.
pub fn routines(program: &Program) -> &[Routine] {
    &program.0.routines
}

/// The file, line and column of a place in the program.
pub fn position(program: &Program, span: Span) -> String {
    program.0.sources.position(span).to_string()
}

/// The bytes that hold a tag, and which bit of them it is if it is one bit of an integer.
pub fn place(tag: &Tag) -> (Range<u32>, Option<u8>) {
    (tag.offset..tag.offset + tag.ty.size(), tag.bit)
}

/// The bits of memory that hold a tag, which is what two names of it have in common.
pub fn bits(tag: &Tag) -> Range<u64> {
    let start = u64::from(tag.offset) * 8 + u64::from(tag.bit.unwrap_or(0));
    start..start + tag.slot().map_or(u64::from(tag.ty.size()) * 8, |slot| slot.bits().into())
}

/// Whether two tags share a bit.
pub fn overlap(one: &Tag, other: &Tag) -> bool {
    let (one, other) = (bits(one), bits(other));
    one.start < other.end && other.start < one.end
}

/// The numbers of an enumeration's members. Any other tag has none.
pub fn members(tag: &Tag) -> Vec<i32> {
    match &tag.ty {
        Type::Enumeration(it) => it.values.iter().map(|(_, value)| *value).collect(),
        _ => Vec::new(),
    }
}

/// The IR of an expression. Its memory is the program's, then the program's of the scan before if
/// `start` leaves room for that, then `extra`.
pub struct Code<'a> {
    pub text: &'a str,
    pub statements: &'a [Statement],
    /// The value after the statements, unless it is a string.
    pub value: Option<&'a Expr>,
    pub start: u32,
    pub extra: &'a [u8],
}

pub fn code(expression: &Expression) -> Code<'_> {
    let whole = &expression.whole;
    Code {
        text: &whole.text,
        statements: &whole.statements,
        value: if let Operand::Scalar(_, value) = &whole.value { Some(value) } else { None },
        start: expression.bytes as u32,
        extra: &expression.lowered.memory,
    }
}

/// Compiles a BOOL expression in which `PREV(x)` is the value of `x` one scan earlier.
/// Only [`holds_across`] can evaluate it.
pub fn step_condition(program: &Program, text: &str) -> Result<Expression, Vec<Diagnostic>> {
    program.detached(text, &[], Some(&Type::BOOL), true)
}

/// Whether a condition of either kind holds in `memory`, one scan after `previous`.
pub fn holds_across(
    condition: &Expression,
    previous: &Memory,
    memory: &Memory,
) -> Result<bool, String> {
    if condition.bytes == memory.bytes().len() {
        return condition.holds(memory);
    }
    condition.holds(&Memory::new([memory.bytes(), previous.bytes()].concat()))
}
