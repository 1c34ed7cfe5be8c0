//! What each operator means. Constant folding and the interpreter both ask here.

use super::{Binary, Math, Scalar, Unary};

pub fn unary(operator: Unary, scalar: Scalar, bits: u64) -> u64 {
    let real = |function: fn(f64) -> f64| scalar.encode_real(function(scalar.real(bits)));
    match operator {
        Unary::Not => !bits & scalar.mask(),
        Unary::Negate if scalar.is_real() => real(|value| -value),
        Unary::Negate => bits.wrapping_neg() & scalar.mask(),
        Unary::Absolute => real(f64::abs),
        Unary::SquareRoot => real(f64::sqrt),
        Unary::Truncate => real(f64::trunc),
    }
}

/// `scalar` is the type of the operands.
pub fn binary(operator: Binary, scalar: Scalar, left: u64, right: u64) -> u64 {
    if scalar.is_real() {
        // An f64 has over twice the digits of an f32, so rounding twice gives the f32 result.
        let (left, right) = (scalar.real(left), scalar.real(right));
        return match operator {
            Binary::Add => scalar.encode_real(left + right),
            Binary::Subtract => scalar.encode_real(left - right),
            Binary::Multiply => scalar.encode_real(left * right),
            Binary::Divide => scalar.encode_real(left / right),
            _ => compare(operator, left, right),
        };
    }
    let width = u64::from(scalar.bits());
    let up = |count: u64| left << (count % width);
    let down = |count: u64| left >> (count % width);
    let divisor = || if right == 0 { 1 } else { scalar.integer(right) };
    let bits = match operator {
        Binary::And => left & right,
        Binary::Or => left | right,
        Binary::Xor => left ^ right,
        Binary::Add => left.wrapping_add(right),
        Binary::Subtract => left.wrapping_sub(right),
        Binary::Multiply => left.wrapping_mul(right),
        Binary::Divide => (scalar.integer(left) / divisor()) as u64,
        Binary::Remainder => (scalar.integer(left) % divisor()) as u64,
        Binary::ShiftLeft => up(right),
        Binary::ShiftRight => down(right),
        Binary::RotateLeft => up(right) | down(right.wrapping_neg()),
        Binary::RotateRight => down(right) | up(right.wrapping_neg()),
        _ => compare(operator, scalar.integer(left), scalar.integer(right)),
    };
    bits & scalar.mask()
}

pub(crate) fn compare<T: PartialOrd>(operator: Binary, left: T, right: T) -> u64 {
    u64::from(match operator {
        Binary::Equal => left == right,
        Binary::Less => left < right,
        Binary::AtMost => left <= right,
        Binary::Greater => left > right,
        Binary::AtLeast => left >= right,
        _ => left != right,
    })
}

pub fn convert(from: Scalar, to: Scalar, bits: u64) -> u64 {
    match (from.is_real(), to) {
        (true, Scalar::Bool) => u64::from(from.real(bits) != 0.0),
        (false, Scalar::Bool) => u64::from(bits != 0),
        (true, _) => to.encode_real(from.real(bits)),
        (false, _) => to.encode_integer(from.integer(bits)),
    }
}

/// Native code calls this too. `libm` gives the same bits on every machine.
pub extern "C" fn math(function: Math, first: f64, second: f64) -> f64 {
    match function {
        Math::Power => libm::pow(first, second),
        Math::Exp => libm::exp(first),
        Math::Ln => libm::log(first),
        Math::Log => libm::log10(first),
        Math::Sin => libm::sin(first),
        Math::Cos => libm::cos(first),
        Math::Tan => libm::tan(first),
        Math::Asin => libm::asin(first),
        Math::Acos => libm::acos(first),
        Math::Atan => libm::atan(first),
        Math::Atan2 => libm::atan2(first, second),
    }
}
