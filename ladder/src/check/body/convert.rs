//! The implicit conversions: a literal to any type that holds it, and a type to a wider one.

use super::{Lowering, Operand, Outside, Spanned};
use crate::codes;
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, Scalar};
use crate::source::Span;
use crate::types::Type;

/// Whether `to` holds every value of `from`.
pub(super) fn widens(from: &Type, to: &Type) -> bool {
    match from.number().zip(to.number()) {
        Some((from, to)) if to.is_real() => from == to || from.bits() < to.bits(),
        Some((from, to)) => {
            !from.is_real() && to.holds(from.limits().0) && to.holds(from.limits().1)
        }
        None => from == to,
    }
}

/// The narrowest type that both widen to.
fn common(first: &Type, second: &Type) -> Option<Type> {
    if first == second {
        return Some(first.clone());
    }
    let wider = [Scalar::I16, Scalar::I32, Scalar::I64].map(Type::plain);
    let real = Some(Type::plain(Scalar::F64)).filter(|_| first.is_real() || second.is_real());
    let mut candidates = [first.clone(), second.clone()].into_iter().chain(wider).chain(real);
    candidates.find(|ty| widens(first, ty) && widens(second, ty))
}

impl Operand {
    pub(super) fn boolean(value: Expr) -> Self {
        Self::Scalar(Type::BOOL, value)
    }

    /// Its type, unless it is a literal.
    pub(super) fn ty(&self) -> Option<&Type> {
        match self {
            Self::Scalar(ty, _) | Self::Stored(ty, _) => Some(ty),
            _ => None,
        }
    }

    pub(super) fn is_text(&self) -> bool {
        matches!(self, Self::Text(_) | Self::Stored(Type::Text(_), _))
    }

    pub(super) fn describe(&self) -> String {
        match self {
            Self::Integer(_) => "a whole number".into(),
            Self::Real(_) => "a real number".into(),
            Self::Text(_) => "a string".into(),
            Self::Scalar(ty, _) | Self::Stored(ty, _) => ty.to_string(),
        }
    }

    fn fits(&self, ty: &Type) -> bool {
        match (self, ty.number()) {
            (Self::Integer(value), Some(scalar)) => scalar.is_real() || scalar.holds(*value),
            (Self::Integer(0 | 1), None) => *ty == Type::BOOL,
            (Self::Real(value), Some(scalar)) => {
                scalar.is_real() && scalar.real(scalar.encode_real(*value)).is_finite()
            }
            (Self::Scalar(own, _), _) => widens(own, ty),
            _ => false,
        }
    }
}

impl Lowering<'_> {
    /// The operand as a `ty`, which is a scalar.
    pub(super) fn coerce(&mut self, (operand, span): Spanned, ty: &Type) -> Option<Expr> {
        match (ty.scalar().filter(|_| operand.fits(ty)), operand) {
            (Some(scalar), Operand::Integer(value)) => Some(Expr::integer(scalar, value)),
            (Some(scalar), Operand::Real(value)) => {
                Some(Expr::constant(scalar, scalar.encode_real(value)))
            }
            (Some(scalar), Operand::Scalar(_, value)) => Some(value.convert(scalar)),
            _ if *ty == Type::Invalid => None,
            (_, operand) => self.fail(mismatch(&operand, ty, span)),
        }
    }

    /// Brings scalar operands to one type. `hint` decides when only literals leave it open.
    pub(super) fn unify(
        &mut self,
        operands: Vec<Spanned>,
        hint: Option<&Type>,
    ) -> Option<(Type, Vec<Expr>)> {
        let mut found: Option<(Type, Span)> = None;
        for (own, span) in
            operands.iter().filter_map(|(operand, span)| Some((operand.ty()?, *span)))
        {
            let (before, first) = found.unwrap_or((own.clone(), span));
            let Some(both) = common(&before, own) else {
                let error = Diagnostic::new(
                    codes::MISMATCH,
                    span,
                    format!("{before} and {own} do not mix"),
                );
                let error =
                    error.label(format!("this is {own}")).also(first, format!("this is {before}"));
                return self.fail(advise(error, own, &before));
            };
            found = Some((both, first));
        }
        let found = found.map(|(ty, _)| ty);
        let has_real = operands.iter().any(|(operand, _)| matches!(operand, Operand::Real(_)));
        let defaults: &[Scalar] = match (&found, self.outside) {
            (None, _) if has_real => &[Scalar::F64],
            (None, _) => &[Scalar::I32, Scalar::I64, Scalar::U64],
            (Some(_), _) if has_real => &[Scalar::F32, Scalar::F64],
            // A number from a request may be any size, and should then just compare unequal.
            (Some(_), Outside::Tags(_)) => &[Scalar::I64],
            (Some(_), _) => &[],
        };
        let mut candidates = (found.iter().cloned())
            .chain(
                hint.filter(|hint| {
                    hint.number().is_some() && (has_real || hint.is_integer() || found.is_none())
                })
                .cloned(),
            )
            .chain(defaults.iter().copied().map(Type::plain));
        let fitting = candidates.find(|ty| operands.iter().all(|(operand, _)| operand.fits(ty)));
        let ty = fitting.or(found).unwrap_or(Type::plain(Scalar::I64));
        if let (None, Some((_, span))) = (ty.scalar(), operands.first()) {
            return self.error(
                codes::MISMATCH,
                *span,
                format!("a single value is needed here, and this is {ty}"),
            );
        }
        let values: Vec<_> =
            operands.into_iter().map(|operand| self.coerce(operand, &ty)).collect();
        Some((ty, values.into_iter().collect::<Option<_>>()?))
    }

    /// A scalar operand with a type, even if it is a literal.
    pub(super) fn scalar(&mut self, operand: Spanned, hint: Option<&Type>) -> Option<(Type, Expr)> {
        let (ty, mut values) = self.unify(vec![operand], hint)?;
        Some((ty, values.pop()?))
    }

    /// Any operand with a type, even if it is a literal.
    pub(super) fn settle(
        &mut self,
        (operand, span): Spanned,
        hint: Option<&Type>,
    ) -> Option<Operand> {
        match operand {
            Operand::Integer(_) | Operand::Real(_) => {
                self.scalar((operand, span), hint).map(|(ty, value)| Operand::Scalar(ty, value))
            }
            Operand::Text(_) => self
                .text((operand, span))
                .map(|(address, capacity)| Operand::Stored(Type::Text(capacity), address)),
            _ => Some(operand),
        }
    }

    /// An integer of any type. `role` says what it is for.
    pub(super) fn whole_number(&mut self, (operand, span): Spanned, role: &str) -> Option<Expr> {
        if !matches!(operand, Operand::Integer(_)) && !operand.ty().is_some_and(Type::is_integer) {
            let message = format!("{role} must be an integer, and this is {}", operand.describe());
            return self.error(codes::MISMATCH, span, message);
        }
        self.scalar((operand, span), None).map(|(_, value)| value)
    }
}

pub(super) fn mismatch(operand: &Operand, wanted: &Type, span: Span) -> Diagnostic {
    let plain = || {
        Diagnostic::new(
            codes::MISMATCH,
            span,
            format!("expected {wanted}, found {}", operand.describe()),
        )
    };
    match (operand, wanted.number()) {
        (Operand::Integer(value), Some(scalar)) => {
            let (least, greatest) = scalar.limits();
            Diagnostic::new(codes::OUT_OF_RANGE, span, format!("{value} does not fit in {wanted}"))
                .label(format!("{wanted} holds {least} to {greatest}"))
        }
        (Operand::Integer(value), None) if *wanted == Type::BOOL => Diagnostic::new(
            codes::OUT_OF_RANGE,
            span,
            format!("{value} is not a BOOL, which is 0 or 1"),
        ),
        (Operand::Integer(value), None) if *wanted == Type::TIME => {
            plain().help(format!("a duration has a unit, as in `T#{value}ms`"))
        }
        (Operand::Real(value), Some(Scalar::F32)) => {
            Diagnostic::new(codes::OUT_OF_RANGE, span, format!("{value:?} is too large for a REAL"))
        }
        (Operand::Scalar(own, _), Some(_)) if own.number().is_some() => {
            let message = format!("{wanted} cannot hold every value of {own}");
            advise(Diagnostic::new(codes::NARROWING, span, message), own, wanted)
        }
        (Operand::Scalar(own, _), _) if *wanted == Type::BOOL && own.number().is_some() => {
            plain().help("compare it with something, as in `x <> 0`")
        }
        (Operand::Stored(Type::Record(record), _), _) if record.is_standard() => {
            let output = record.section(crate::syntax::ast::Section::Output).next();
            plain().help(format!(
                "name one of its outputs, such as `.{}`",
                output.map_or("Q", |it| &it.name)
            ))
        }
        (Operand::Scalar(own, _), _) => advise(plain(), own, wanted),
        _ => plain(),
    }
}

fn advise(error: Diagnostic, from: &Type, to: &Type) -> Diagnostic {
    match (from, to) {
        (Type::Elementary(_), Type::Elementary(_)) => {
            error.help(format!("convert it with `{from}_TO_{to}(...)`"))
        }
        _ => error,
    }
}
