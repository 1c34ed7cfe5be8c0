//! Expressions of the logic's own language, compiled and evaluated outside the scan.

use std::borrow::Cow;
use std::ops::ControlFlow::Break;
use std::ops::Range;

use crate::check;
use crate::check::body::{Lowered, Lowering, Operand};
use crate::check::report::Report;
use crate::diagnostic::Diagnostic;
use crate::fault::Watchdog;
use crate::interpret::{Exit, Interpreter, Values};
use crate::ir::Statement;
use crate::memory::Memory;
use crate::program::Program;
use crate::syntax::{self, ast};
use crate::tag::{self, Tag};
use crate::types::Type;
use crate::value::Value;

/// The loop passes that the functions called by one evaluation may make.
const PASSES: u64 = 1_000_000;

/// An expression over a program's tags. Evaluating one changes nothing, but allocates.
pub struct Expression {
    pub(crate) whole: Term,
    /// The operands of a condition's outermost `AND`.
    terms: Vec<Term>,
    pub(crate) lowered: Lowered,
    /// The size of the program's memory, or twice that where `PREV` is allowed.
    pub(crate) bytes: usize,
    reads: Vec<Range<usize>>,
}

pub(crate) struct Term {
    pub(crate) text: String,
    pub(crate) statements: Vec<Statement>,
    pub(crate) value: Operand,
}

impl Program {
    /// Compiles a BOOL expression. `constants` stand for integer literals, and hide tags. If there
    /// are any, a sum, difference or product that would wrap is a fault.
    ///
    /// # Errors
    /// What is wrong with it. Spans count from the start of `text`: see [`Diagnostic::relocate`].
    #[doc(hidden)]
    pub fn condition(
        &self,
        text: &str,
        constants: &[(&str, i128)],
    ) -> Result<Expression, Vec<Diagnostic>> {
        self.detached(text, constants, Some(&Type::BOOL), false)
    }

    /// Compiles an expression, converted as by an assignment to `wanted` if that is given.
    ///
    /// # Errors
    /// As for [`condition`](Self::condition).
    #[doc(hidden)]
    pub fn expression(
        &self,
        text: &str,
        constants: &[(&str, i128)],
        wanted: Option<&Tag>,
    ) -> Result<Expression, Vec<Diagnostic>> {
        self.detached(text, constants, wanted.map(|tag| &tag.ty), false)
    }

    pub(crate) fn detached(
        &self,
        text: &str,
        constants: &[(&str, i128)],
        wanted: Option<&Type>,
        two_scans: bool,
    ) -> Result<Expression, Vec<Diagnostic>> {
        // The program keeps no syntax trees, so they are made again for the rare call of a function.
        self.lower(text, constants, wanted, two_scans, &[]).or_else(|errors| match errors {
            Some(errors) => Err(errors),
            None => check::with_deep_stack(|| {
                let trees = check::parse(&self.0.sources, &self.0.files, &mut Report::default());
                self.lower(text, constants, wanted, two_scans, &check::bodies(&trees))
                    .map_err(Option::unwrap_or_default)
            })
            .map_err(|error| vec![error])?,
        })
    }

    /// Fails with no errors if a body is needed that is not among `pous`.
    fn lower(
        &self,
        text: &str,
        constants: &[(&str, i128)],
        wanted: Option<&Type>,
        two_scans: bool,
        pous: &[&ast::Pou],
    ) -> Result<Expression, Option<Vec<Diagnostic>>> {
        let mut errors = Vec::new();
        let parsed = syntax::parse_expression(text, &mut errors)
            .filter(|_| errors.is_empty())
            .ok_or(Some(errors))?;
        let (size, mut report) = (self.0.memory.bytes().len(), Report::default());
        let bytes = if two_scans { 2 * size } else { size };
        let mut lowering = Lowering::new(&self.0.scope, pous, bytes as u32, &mut report);
        lowering.copy_size = two_scans.then_some(size as u32);
        let mut term = |part: &ast::Expr| {
            let (statements, value) = lowering.detached(part, constants, wanted)?;
            Some(Term { text: text.get(part.span.range())?.to_owned(), statements, value })
        };
        let whole = term(&parsed);
        let terms = match &parsed.kind {
            ast::ExprKind::Chain(first, rest)
                if wanted == Some(&Type::BOOL)
                    && rest.iter().all(|(operator, _)| *operator == ast::Operator::And) =>
            {
                std::iter::once(&**first)
                    .chain(rest.iter().map(|(_, part)| part))
                    .filter_map(term)
                    .collect()
            }
            _ => Vec::new(),
        };
        let lowered = lowering.finish();
        match whole {
            _ if lowered.lacked_body => Err(None),
            Some(whole) if !report.has_errors() => {
                Ok(Expression { reads: whole.reads(size, two_scans), whole, terms, lowered, bytes })
            }
            _ => Err(Some(report.finish())),
        }
    }
}

impl Term {
    /// The words that it may read, of the first `limit` bytes.
    fn reads(&self, limit: usize, two_scans: bool) -> Vec<Range<usize>> {
        let mut bytes = Vec::new();
        self.statements.iter().for_each(|statement| statement.reads(&mut bytes));
        match &self.value {
            Operand::Scalar(_, value) => value.reads(&mut bytes),
            Operand::Stored(ty, address) => bytes.push(address.reach(ty.size())),
            _ => {}
        }
        let limit = limit as u32;
        if two_scans {
            // `PREV` reads the same words in the second copy of memory.
            for bytes in bytes.iter_mut().filter(|bytes| bytes.start >= limit) {
                *bytes = bytes.start - limit..bytes.end - limit;
            }
        }
        bytes.iter().filter(|bytes| bytes.start < limit).map(tag::words).collect()
    }
}

impl Expression {
    /// The value in `memory`.
    ///
    /// # Errors
    /// The fault that it ran into, such as a division by zero.
    pub fn evaluate(&self, memory: &Memory) -> Result<Value, String> {
        self.run(&self.whole, memory)
    }

    /// Whether the value is TRUE.
    ///
    /// # Errors
    /// As for [`evaluate`](Self::evaluate).
    pub fn holds(&self, memory: &Memory) -> Result<bool, String> {
        Ok(self.evaluate(memory)? == Value::Bool(true))
    }

    /// The words of memory that the value may depend on.
    pub fn reads(&self) -> &[Range<usize>] {
        &self.reads
    }

    /// The text of each operand of the outermost `AND` that is FALSE; or of the whole, if it is no `AND`.
    pub fn unmet(&self, memory: &Memory) -> Vec<String> {
        let terms =
            if self.terms.is_empty() { std::slice::from_ref(&self.whole) } else { &self.terms };
        let unmet = terms.iter().filter(|term| self.run(term, memory) == Ok(Value::Bool(false)));
        unmet.map(|term| term.text.clone()).collect()
    }

    fn run(&self, term: &Term, memory: &Memory) -> Result<Value, String> {
        let Lowered { memory: extra, locals, sites, .. } = &self.lowered;
        if memory.bytes().len() != self.bytes {
            return Err(crate::Fault::FOREIGN_MEMORY.cause(sites));
        }
        let memory: Cow<[u8]> = if extra.is_empty() {
            memory.bytes().into()
        } else {
            [memory.bytes(), extra].concat().into()
        };
        let (values, watchdog) = (&mut Values::new(locals), &Watchdog::passes(PASSES));
        let mut interpreter = Interpreter { memory, values, now: 0, watchdog, passes: 0 };
        if let Break(Exit::Fault(fault)) = interpreter.run(&term.statements) {
            return Err(fault.cause(sites));
        }
        match &term.value {
            Operand::Scalar(ty, value) => Ok(Value::from_bits(ty, interpreter.value(value))),
            Operand::Stored(Type::Text(capacity), address) => {
                Ok(Value::from_string(&interpreter.memory, interpreter.offset(address), *capacity))
            }
            _ => Err(format!("`{}` is not a single value", term.text)),
        }
    }
}

impl std::fmt::Debug for Expression {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Expression").field(&self.whole.text).finish()
    }
}
