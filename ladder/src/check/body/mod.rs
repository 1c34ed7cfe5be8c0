//! Checks bodies and lowers them to IR, in one pass.
//!
//! A call is lowered by going through the callee's body again, with its variables bound to this
//! instance. A method that returns `None` has reported why.

mod access;
mod arguments;
mod calls;
mod conversions;
mod convert;
mod detached;
mod emit;
mod expressions;
mod frames;
mod functions;
mod operators;
mod places;
mod previous;
mod probes;
mod rungs;
mod statements;
mod strings;

use std::collections::{BTreeSet, HashMap};

use super::report::Report;
use super::scope::Scope;
use crate::diagnostic::{Code, Diagnostic};
use crate::fault::Site;
use crate::ir::{Address, Expr, Label, Locals, Register, Statement};
use crate::lint::Use;
use crate::source::Span;
use crate::syntax::ast::Pou;
use crate::types::{Fields, Type};
use emit::Pool;
use frames::Frame;
pub(super) use places::no_member;
pub(crate) use probes::Prober;

/// The value of an expression.
#[derive(Clone, Debug)]
pub(crate) enum Operand {
    /// A literal, which takes the type that its use calls for.
    Integer(i128),
    Real(f64),
    Text(Vec<u8>),
    Scalar(Type, Expr),
    /// A string, an array or a structure.
    Stored(Type, Address),
}

/// An operand, and where it was written.
type Spanned = (Operand, Span);

/// Where a call with `ENO` goes in place of a fault, and the flag that it clears on the way.
#[derive(Clone, Copy)]
struct Recovery {
    exit: Label,
    succeeded: Register,
}

/// What names mean where there is no body around them.
#[derive(Clone, Copy)]
enum Outside<'a> {
    Nothing,
    /// In a declaration: these constants and the global ones.
    Declaration(&'a Fields),
    /// In text from outside the logic: these numbers and every tag.
    Tags(&'a [(&'a str, i128)]),
}

/// What lowering makes besides statements.
#[derive(Default)]
pub(crate) struct Lowered {
    /// Constants and scratch space, to go after the memory that there was.
    pub(crate) memory: Vec<u8>,
    pub(crate) locals: Locals,
    pub(crate) sites: Vec<Site>,
    pub(crate) uses: Vec<Use>,
    /// The bodies that have been gone through.
    pub(crate) expanded: BTreeSet<usize>,
    /// A body was called that [`Lowering::new`] had not been given.
    pub(crate) lacked_body: bool,
    /// Statements, elements and operands so far.
    operations: usize,
}

pub(crate) struct Lowering<'a> {
    scope: &'a Scope,
    pous: &'a [&'a Pou<'a>],
    report: &'a mut Report,
    outside: Outside<'a>,
    frames: Vec<Frame<'a>>,
    recovery: Option<Recovery>,
    /// The statements of the innermost list that is being written.
    out: Vec<Statement>,
    lowered: Lowered,
    /// The offset of [`Lowered::memory`].
    start: u32,
    interned: HashMap<Vec<u8>, u32>,
    pool: Pool,
    pub(crate) temporaries: u32,
    labels: u32,
    depth: usize,
    /// The outermost frame whose variables have been written. Memory counts as frame 0.
    outermost_write: usize,
    /// As in [`Options`](crate::Options).
    pub(crate) probe_coils: bool,
    /// Present in the monitor's build.
    pub(crate) prober: Option<Prober<'a>>,
    /// Where `PREV` is allowed, the size of each of the two copies of memory.
    pub(crate) copy_size: Option<u32>,
    in_previous: bool,
}

impl<'a> Lowering<'a> {
    /// `start` is the size of the memory so far.
    pub(crate) fn new(
        scope: &'a Scope,
        pous: &'a [&'a Pou<'a>],
        start: u32,
        report: &'a mut Report,
    ) -> Self {
        Self {
            scope,
            pous,
            report,
            outside: Outside::Nothing,
            frames: Vec::new(),
            recovery: None,
            out: Vec::new(),
            lowered: Lowered::default(),
            start,
            interned: HashMap::new(),
            pool: Pool::default(),
            temporaries: 0,
            labels: 0,
            depth: 0,
            outermost_write: usize::MAX,
            probe_coils: false,
            prober: None,
            copy_size: None,
            in_previous: false,
        }
    }

    pub(crate) fn finish(self) -> Lowered {
        self.lowered
    }

    fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.report.fail(error)
    }

    fn error<T>(&mut self, code: Code, span: Span, message: impl Into<String>) -> Option<T> {
        self.fail(Diagnostic::new(code, span, message))
    }
}

/// The names of the standard functions, without the conversions.
pub(crate) fn function_names<'a>() -> impl Iterator<Item = &'a str> {
    functions::Function::names()
}
