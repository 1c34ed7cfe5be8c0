//! The one program form. Rungs and Structured Text both become this, with every call expanded in
//! place, over one flat little-endian memory.
//!
//! An expression has no effects and a value for every input, so it may be computed early or not at
//! all. Whatever can fault is guarded by a [`Statement::Check`] before it.

mod build;
pub(crate) mod eval;
mod scalar;
pub(crate) mod text;
mod visit;

use crate::source::Span;
pub use scalar::Scalar;
use text::TextOperation;

/// A value that is computed once, by a [`Statement::Let`] that every use comes after.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Temporary(pub u32);

/// A value outside memory that may be set many times. It does not outlive its step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register(pub u32);

/// The name of a [`Statement::Block`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub u32);

/// A place in the source that can fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SiteId(pub u32);

/// A byte in memory: `offset`, plus each index times its stride.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Address {
    pub offset: u32,
    pub indices: Vec<Index>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Index {
    /// A `U64` that a check has shown to be less than `length`.
    pub position: Temporary,
    pub stride: u32,
    pub length: u32,
}

impl Address {
    pub fn at(offset: u32) -> Self {
        Self { offset, indices: Vec::new() }
    }

    pub fn plus(&self, bytes: u32) -> Self {
        Self { offset: self.offset + bytes, indices: self.indices.clone() }
    }

    /// The offset, if it is known before the scan.
    pub fn fixed(&self) -> Option<u32> {
        self.indices.is_empty().then_some(self.offset)
    }

    /// Every byte that `size` bytes at this address might be.
    pub fn reach(&self, size: u32) -> std::ops::Range<u32> {
        let beyond: u32 = self.indices.iter().map(|index| index.stride * (index.length - 1)).sum();
        self.offset..self.offset + beyond + size
    }
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub scalar: Scalar,
    pub node: Node,
}

#[derive(Clone, Debug)]
pub enum Node {
    /// The value's bits, zero-extended.
    Constant(u64),
    Load(Address),
    Temporary(Temporary),
    Register(Register),
    /// The scan's time in nanoseconds.
    Now,
    Unary(Unary, Box<Expr>),
    /// Both operands have one type.
    Binary(Binary, Box<[Expr; 2]>),
    /// The condition, the value if it holds, and the value if not.
    Select(Box<[Expr; 3]>),
    /// Integers wrap. Reals round to even and saturate, and NaN becomes 0.
    Convert(Box<Expr>),
    /// On `F64`. Functions of one operand ignore the second.
    Math(Math, Box<[Expr; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Not,
    Negate,
    /// This and the rest take reals only.
    Absolute,
    SquareRoot,
    Truncate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    And,
    Or,
    Xor,
    Add,
    Subtract,
    Multiply,
    /// An integer divisor of 0 acts as 1, and `MIN / -1` wraps.
    Divide,
    Remainder,
    /// Shifts and rotations take their count modulo the width, and shift zeros in.
    ShiftLeft,
    ShiftRight,
    RotateLeft,
    RotateRight,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Binary {
    pub fn compares(self) -> bool {
        use Binary::*;
        matches!(self, Equal | Unequal | Less | AtMost | Greater | AtLeast)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Math {
    Power,
    Exp,
    Ln,
    Log,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Atan2,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Let(Temporary, Expr),
    Set(Register, Expr),
    /// Every NaN is stored as the same bits, whichever the processor made.
    Store(Address, Expr),
    Copy {
        to: Address,
        from: Address,
        bytes: u32,
    },
    Text(Box<TextStatement>),
    If(Expr, Vec<Statement>, Vec<Statement>),
    Block(Label, Vec<Statement>),
    /// Leaves the enclosing block of that name.
    Break(Label),
    /// Repeats until a `Break`. Each pass counts against the watchdog, which faults at the site.
    Loop(SiteId, Vec<Statement>),
    /// Faults unless `holds`. The `I64` detail goes into the message.
    Check {
        holds: Expr,
        site: SiteId,
        detail: Box<Expr>,
    },
    /// Ends the routine for this scan.
    Return,
}

#[derive(Clone, Debug)]
pub struct TextStatement {
    pub operation: TextOperation,
    pub texts: [Address; 2],
    pub numbers: [Expr; 2],
    /// Defined as by a `Let`.
    pub result: (Temporary, Scalar),
}

/// One rung or outermost statement. Steps share nothing but memory.
pub(crate) type Step = Vec<Statement>;

/// The body of one program instance.
#[derive(Debug)]
pub struct Routine {
    /// It runs in each scan that starts a new run of this many periods.
    pub every: u64,
    pub steps: Vec<Step>,
    /// Where each step was written.
    pub places: Vec<Span>,
}

impl Routine {
    /// Whether it runs in scan `number`, which comes after scan `previous`. A slow task whose own
    /// scan was lost to an overrun runs in the next one.
    #[inline]
    pub(crate) fn is_due(&self, previous: Option<u64>, number: u64) -> bool {
        self.every == 1 || previous.is_none_or(|last| last / self.every != number / self.every)
    }
}

/// The room outside memory that some code needs.
#[derive(Clone, Debug, Default)]
pub struct Locals {
    pub temporaries: usize,
    pub registers: Vec<Scalar>,
}
