//! The operators: which types each takes, and what it lowers to.

use super::{Lowering, Operand, Outside, Spanned};
use crate::codes;
use crate::fault::Cause;
use crate::ir::{Binary, Expr, Math, Scalar, Unary};
use crate::source::Span;
use crate::syntax::ast::Operator;
use crate::types::Type;

pub(super) fn binary(operator: Operator) -> Binary {
    match operator {
        Operator::Or => Binary::Or,
        Operator::Xor => Binary::Xor,
        Operator::And => Binary::And,
        Operator::Equal => Binary::Equal,
        Operator::Unequal => Binary::Unequal,
        Operator::Less => Binary::Less,
        Operator::AtMost => Binary::AtMost,
        Operator::Greater => Binary::Greater,
        Operator::AtLeast => Binary::AtLeast,
        Operator::Add => Binary::Add,
        Operator::Subtract => Binary::Subtract,
        Operator::Multiply | Operator::Power => Binary::Multiply,
        Operator::Divide => Binary::Divide,
        Operator::Modulo => Binary::Remainder,
    }
}

fn applies(operator: Operator, ty: &Type) -> bool {
    match operator {
        Operator::And | Operator::Or | Operator::Xor => *ty == Type::BOOL || ty.is_integer(),
        Operator::Add | Operator::Subtract => *ty == Type::TIME || ty.number().is_some(),
        Operator::Multiply | Operator::Divide | Operator::Power => ty.number().is_some(),
        Operator::Modulo => ty.is_integer(),
        _ => true,
    }
}

/// Arithmetic on literals is exact. `None` where it is not for this function to do.
fn exactly(operator: Operator, left: &Operand, right: &Operand) -> Option<Option<Operand>> {
    let real = |operand: &Operand| match operand {
        Operand::Integer(value) => Some(*value as f64),
        Operand::Real(value) => Some(*value),
        _ => None,
    };
    if let (&Operand::Integer(left), &Operand::Integer(right), false) =
        (left, right, operator == Operator::Power && real(right)? < 0.0)
    {
        let value = match operator {
            Operator::Add => left.checked_add(right),
            Operator::Subtract => left.checked_sub(right),
            Operator::Multiply => left.checked_mul(right),
            Operator::Divide => left.checked_div(right),
            Operator::Modulo => left.checked_rem(right),
            Operator::Power => u32::try_from(right).ok().and_then(|right| left.checked_pow(right)),
            Operator::And => Some(left & right),
            Operator::Or => Some(left | right),
            Operator::Xor => Some(left ^ right),
            _ => return None,
        };
        return Some(value.filter(|value| value.unsigned_abs() <= 1 << 64).map(Operand::Integer));
    }
    let (left, right) = real(left).zip(real(right))?;
    let value = match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        Operator::Divide => left / right,
        Operator::Power => libm::pow(left, right),
        _ => return None,
    };
    Some(value.is_finite().then_some(Operand::Real(value)))
}

fn is_zero(operand: &Operand) -> bool {
    match operand {
        Operand::Integer(value) => *value == 0,
        Operand::Real(value) => *value == 0.0,
        Operand::Scalar(_, value) => value.clone().with(Binary::Equal, 0).bits() == Some(1),
        _ => false,
    }
}

impl Lowering<'_> {
    pub(super) fn operate(
        &mut self,
        operator: Operator,
        left: Spanned,
        right: Spanned,
        hint: Option<&Type>,
    ) -> Option<Operand> {
        let span = left.1.to(right.1);
        if matches!(operator, Operator::Divide | Operator::Modulo) && is_zero(&right.0) {
            return self.error(codes::ZERO_DIVISOR, right.1, "this divisor is always zero");
        }
        if let Some(result) = exactly(operator, &left.0, &right.0) {
            return result
                .or_else(|| self.error(codes::OUT_OF_RANGE, span, "no type can hold this result"));
        }
        let is_time = |(operand, _): &Spanned| operand.ty() == Some(&Type::TIME);
        match operator {
            _ if operator.compares() && left.0.is_text() => {
                return self.compare_texts(binary(operator), left, right);
            }
            Operator::Multiply | Operator::Divide if is_time(&left) => {
                return self.scale(operator, left, right, span);
            }
            Operator::Multiply if is_time(&right) => {
                return self.scale(operator, right, left, span);
            }
            Operator::Power => {
                let (ty, base) = self.real(left, hint)?;
                let (_, exponent) = self.real(right, None)?;
                return Some(Operand::Scalar(ty, base.math(Math::Power, Some(exponent))));
            }
            _ => {}
        }
        let (ty, values) = self.unify(vec![left, right], hint)?;
        if !applies(operator, &ty) {
            return self.error(
                codes::MISMATCH,
                span,
                format!("`{}` does not apply to {ty}", operator.symbol()),
            );
        }
        let [left, right] = values.try_into().ok()?;
        let value = self.arithmetic(binary(operator), left, right, span);
        Some(Operand::Scalar(if operator.compares() { Type::BOOL } else { ty }, value))
    }

    fn arithmetic(&mut self, operator: Binary, left: Expr, right: Expr, span: Span) -> Expr {
        let has_numbers = matches!(self.outside, Outside::Tags([_, ..])) && self.frames.is_empty();
        let can_wrap = matches!(operator, Binary::Add | Binary::Subtract | Binary::Multiply);
        if has_numbers && can_wrap && !left.scalar.is_real() {
            return self.without_wrap(operator, left, right, span);
        }
        if !matches!(operator, Binary::Divide | Binary::Remainder) {
            return left.binary(operator, right);
        }
        let (scalar, right) = (left.scalar, self.hold(right));
        self.check(
            right.clone().with(Binary::Unequal, 0),
            Cause::ZeroDivisor,
            Expr::boolean(false),
            span,
        );
        let not_minus_one = right.clone().with(Binary::Unequal, -1);
        if operator == Binary::Remainder || !scalar.is_signed() || not_minus_one.bits() == Some(1) {
            return left.binary(operator, right);
        }
        let left = self.hold(left);
        let not_least = left.clone().with(Binary::Unequal, scalar.limits().0);
        if not_least.bits() != Some(1) {
            self.check(not_least.or(not_minus_one), Cause::Overflow, left.clone(), span);
        }
        left.binary(operator, right)
    }

    /// A wrap is off by the type's whole range, and rounding to a real by far less than half of it.
    fn without_wrap(&mut self, operator: Binary, left: Expr, right: Expr, span: Span) -> Expr {
        let half_range = 1 << (left.scalar.bits() - 1);
        let [left, right] = [left, right].map(|it| self.hold(it));
        let result = self.hold(left.clone().binary(operator, right.clone()));
        let [left, right, real] = [left, right, result.clone()].map(|it| it.convert(Scalar::F64));
        let error = left.binary(operator, right).binary(Binary::Subtract, real);
        let fits = error.unary(Unary::Absolute).with(Binary::Less, half_range);
        self.check(fits, Cause::Wrap, Expr::boolean(false), span);
        result
    }

    /// A duration times or divided by a number.
    fn scale(
        &mut self,
        operator: Operator,
        time: Spanned,
        (factor, at): Spanned,
        span: Span,
    ) -> Option<Operand> {
        let time = self.coerce(time, &Type::TIME)?;
        let (ty, factor) = self.scalar((factor, at), None)?;
        if ty.number().is_none() {
            return self.error(
                codes::MISMATCH,
                at,
                format!("a TIME is scaled by a number, and this is {ty}"),
            );
        }
        let scalar = if ty.is_real() { Scalar::F64 } else { Scalar::I64 };
        let value =
            self.arithmetic(binary(operator), time.convert(scalar), factor.convert(scalar), span);
        Some(Operand::Scalar(Type::TIME, value.convert(Scalar::I64)))
    }

    /// A number as a real: itself, or the real type that holds it.
    pub(super) fn real(
        &mut self,
        (operand, span): Spanned,
        hint: Option<&Type>,
    ) -> Option<(Type, Expr)> {
        let (ty, mut values) =
            self.unify(vec![(operand, span), (Operand::Real(0.0), span)], hint)?;
        Some((ty, values.swap_remove(0)))
    }

    pub(super) fn invert(
        &mut self,
        (operand, span): Spanned,
        hint: Option<&Type>,
    ) -> Option<Operand> {
        let (ty, value) = match (&operand, hint) {
            (Operand::Integer(0 | 1), Some(ty)) if *ty == Type::BOOL => {
                (Type::BOOL, self.coerce((operand, span), ty)?)
            }
            _ => self.scalar((operand, span), hint)?,
        };
        if !applies(Operator::And, &ty) {
            return self.error(codes::MISMATCH, span, format!("`NOT` does not apply to {ty}"));
        }
        Some(Operand::Scalar(ty, value.inverted()))
    }

    pub(super) fn negate(&mut self, (operand, span): Spanned) -> Option<Operand> {
        match operand {
            Operand::Integer(value) => Some(Operand::Integer(value.saturating_neg())),
            Operand::Real(value) => Some(Operand::Real(-value)),
            Operand::Scalar(ty, value) if applies(Operator::Subtract, &ty) => {
                Some(Operand::Scalar(ty, value.unary(Unary::Negate)))
            }
            other => self.error(
                codes::MISMATCH,
                span,
                format!("`-` does not apply to {}", other.describe()),
            ),
        }
    }
}
