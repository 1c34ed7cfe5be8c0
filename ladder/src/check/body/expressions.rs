//! Expressions. A `hint` is the type that the value is headed for: it gives literals their type.

use super::convert::{mismatch, widens};
use super::{Lowering, Operand, Outside, Spanned};
use crate::codes;
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, Statement, text};
use crate::monitor::graph::Kind;
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind, Name, Operator, Path, PouKind};
use crate::types::{Fields, Type};

/// The hint for what stands to the right of `left`: its type, or a wider integer that the result
/// is headed for. So `Small + TRUNC(X)` has the type of `TRUNC(X) + Small`.
fn right_hint<'t>(left: &'t Operand, result: Option<&'t Type>) -> Option<&'t Type> {
    result.filter(|ty| left.ty().is_none_or(|own| ty.is_integer() && widens(own, ty))).or(left.ty())
}

/// `TRUNC` stops at the limits of its hint, which would change the outcome of a comparison.
fn truncates(expression: &ast::Expr) -> bool {
    expression.calls(|name| name.is("TRUNC"))
}

fn orders(operator: Operator) -> bool {
    matches!(operator, Operator::Less | Operator::AtMost | Operator::Greater | Operator::AtLeast)
}

/// `0 < X < 1` would compare the BOOL `0 < X` with 1.
fn chained_comparison(span: Span) -> Diagnostic {
    Diagnostic::new(codes::MISMATCH, span, "comparisons do not chain")
        .help("join them with AND, as in `Low < X AND X < High`")
}

impl<'a> Lowering<'a> {
    pub(super) fn expression(
        &mut self,
        expression: &ast::Expr,
        hint: Option<&Type>,
    ) -> Option<Operand> {
        let (span, mark) = (expression.span, self.mark());
        let value = self.deeper(span, |this| match &expression.kind {
            ExprKind::Bool(value) => Some(Operand::boolean(Expr::boolean(*value))),
            ExprKind::Integer(value) => Some(Operand::Integer(*value)),
            ExprKind::Real(value) => Some(Operand::Real(*value)),
            ExprKind::Time(value) => Some(Operand::Scalar(
                Type::TIME,
                Expr::constant(crate::ir::Scalar::I64, *value as u64),
            )),
            ExprKind::Text(bytes) => Some(Operand::Text(bytes.clone())),
            ExprKind::Typed(name, literal) => this.typed_literal(*name, literal),
            ExprKind::Path(path) => this.path(path, hint),
            ExprKind::Not(operand) => {
                let operand = this.spanned(operand, hint)?;
                this.invert(operand, hint)
            }
            ExprKind::Negate(operand) => {
                let operand = this.spanned(operand, hint)?;
                this.negate(operand)
            }
            ExprKind::Chain(first, rest) => this.chain(first, rest, hint),
            ExprKind::Call(call) => match this.call(call, hint)? {
                Some(result) => Some(result),
                None => {
                    let message =
                        format!("`{}` gives no value; call it on its own", call.callee.root.text);
                    this.error(codes::BAD_CALL, span, message)
                }
            },
        })?;
        self.note_expression(mark, expression, &value);
        Some(value)
    }

    pub(super) fn spanned(
        &mut self,
        expression: &ast::Expr,
        hint: Option<&Type>,
    ) -> Option<Spanned> {
        Some((self.expression(expression, hint)?, expression.span))
    }

    pub(super) fn typed(&mut self, expression: &ast::Expr, ty: &Type) -> Option<Expr> {
        let operand = self.spanned(expression, Some(ty))?;
        self.coerce(operand, ty)
    }

    pub(super) fn condition(&mut self, expression: &ast::Expr) -> Option<Expr> {
        self.typed(expression, &Type::BOOL)
    }

    /// A scalar operand as it is now, whatever is written before it is used.
    pub(super) fn held(&mut self, operand: Operand) -> Operand {
        match operand {
            Operand::Scalar(ty, value) => Operand::Scalar(ty, self.hold(value)),
            other => other,
        }
    }

    /// The same for a string, an array or a structure, which takes a copy.
    pub(super) fn copied(&mut self, operand: Operand, span: Span) -> Operand {
        let Operand::Stored(ty, from) = operand else { return operand };
        let (to, bytes) = (self.scratch(ty.size(), span), ty.size());
        self.emit(Statement::Copy { to: to.clone(), from, bytes });
        Operand::Stored(ty, to)
    }

    /// Whether it calls a function of the user's, which may write any variable.
    pub(super) fn calls_own(&self, expression: &ast::Expr) -> bool {
        expression.calls(|name| {
            self.scope.definition(name.text).is_some_and(|it| it.kind == Some(PouKind::Function))
        })
    }

    fn path(&mut self, path: &Path, hint: Option<&Type>) -> Option<Operand> {
        if let (Outside::Tags(numbers), [], []) =
            (self.outside, &self.frames[..], &path.selectors[..])
            && let Some((_, number)) = numbers.iter().find(|(name, _)| path.root.is(name))
        {
            return Some(Operand::Integer(*number));
        }
        let root = self.root(path)?;
        // Where an enumeration is wanted, its values come before tags of other types.
        if let (Some(ty @ Type::Enumeration(enumeration)), []) = (hint, &path.selectors[..])
            && enumeration.value(path.root.text).is_some()
            && root.as_ref().is_none_or(|root| root.ty != *ty)
        {
            return self.value_of(ty, path.root);
        }
        match root {
            Some(root) => {
                let mark = self.mark();
                let place = self.select(root, path)?;
                if place.known.is_none() {
                    self.note_place(mark, Kind::Read, path.span, &place);
                }
                Some(place.read())
            }
            None if path.root.is("EN")
                && self.frames.last().is_some_and(|frame| frame.succeeded.is_some()) =>
            {
                Some(Operand::boolean(Expr::boolean(true)))
            }
            None => self.enumerator(path, hint),
        }
    }

    fn typed_literal(&mut self, name: Name, literal: &ast::Expr) -> Option<Operand> {
        let ty = Type::elementary(name.text)
            .or_else(|| Some(self.scope.definition(name.text)?.ty.clone()));
        match (ty, &literal.kind) {
            (None, ExprKind::Text(bytes)) if name.is("STRING") => {
                Some(Operand::Text(bytes.clone()))
            }
            (None, _) => self.error(
                codes::UNKNOWN_TYPE,
                name.span,
                format!("no type is named `{}`", name.text),
            ),
            (Some(ty @ Type::Enumeration(_)), ExprKind::Path(path))
                if path.selectors.is_empty() =>
            {
                self.value_of(&ty, path.root)
            }
            (Some(ty), _) => self.typed(literal, &ty).map(|value| Operand::Scalar(ty, value)),
        }
    }

    fn chain(
        &mut self,
        first: &ast::Expr,
        rest: &[(Operator, ast::Expr)],
        hint: Option<&Type>,
    ) -> Option<Operand> {
        let hint = hint.filter(|_| !rest.iter().any(|(operator, _)| operator.compares()));
        let mut left = self.spanned(first, hint);
        for (position, (operator, right)) in rest.iter().enumerate() {
            // An error on the left does not hide one on the right.
            let Some((mut operand, span)) = left else {
                self.expression(right, None);
                continue;
            };
            if position % 8 == 7 || right.has_call() {
                operand = self.held(operand);
            }
            if matches!(operand, Operand::Stored(..)) && self.calls_own(right) {
                operand = self.copied(operand, span);
            }
            let is_range = orders(*operator) && position > 0 && orders(rest[position - 1].0);
            let result = match operand {
                Operand::Scalar(ty, value)
                    if ty == Type::BOOL && matches!(operator, Operator::And | Operator::Or) =>
                {
                    self.logical(*operator, value, right)
                }
                operand => self
                    .spanned(
                        right,
                        right_hint(&operand, hint)
                            .filter(|_| !(operator.compares() && truncates(right))),
                    )
                    .and_then(|right| {
                        if is_range && right.0.ty() != Some(&Type::BOOL) {
                            return self.fail(chained_comparison(span.to(right.1)));
                        }
                        self.operate(*operator, (operand, span), right, hint)
                    }),
            };
            left = result.map(|result| (result, first.span.to(right.span)));
        }
        left.map(|(operand, _)| operand)
    }

    fn logical(&mut self, operator: Operator, left: Expr, right: &ast::Expr) -> Option<Operand> {
        let is_and = operator == Operator::And;
        let mut open = if is_and { left } else { left.inverted() };
        let right = self.guarded(&mut open, |this| this.condition(right))?;
        Some(Operand::boolean(if is_and { open.and(right) } else { open.inverted().or(right) }))
    }

    /// The bytes of `value` as a `ty`, in a declaration.
    pub(in crate::check) fn constant(
        mut self,
        value: &ast::Expr,
        ty: &Type,
        constants: &'a Fields,
    ) -> Option<Vec<u8>> {
        self.outside = Outside::Declaration(constants);
        let operand = self.expression(value, Some(ty))?;
        match (ty, operand) {
            (Type::Text(capacity), Operand::Text(bytes)) => {
                self.check_length(&bytes, *capacity, value.span)?;
                Some(text::image(&bytes, *capacity))
            }
            (Type::Text(_), operand) if operand.is_text() => self.not_constant(value.span),
            (_, Operand::Stored(given, _)) if given == *ty => self.not_constant(value.span),
            (_, operand) if ty.scalar().is_none() => self.fail(mismatch(&operand, ty, value.span)),
            (_, operand) => {
                let bits =
                    self.coerce((operand, value.span), ty)?.bits().filter(|_| self.out.is_empty());
                let bits = ty.scalar()?.canonical(bits.or_else(|| self.not_constant(value.span))?);
                Some(bits.to_le_bytes()[..ty.size() as usize].to_vec())
            }
        }
    }

    pub(super) fn not_constant<T>(&mut self, span: Span) -> Option<T> {
        self.error(
            codes::NOT_CONSTANT,
            span,
            "this must be a value that is known before the program runs",
        )
    }
}
