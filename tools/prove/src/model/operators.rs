//! The IR's operators as gates. `None` means that an operation on reals is not modelled.
//!
//! The results are those of `eval`, but for which NaN it is, which nothing can observe.

use takt_ladder::internal::{Binary, Scalar, Unary};
use takt_reach::{Circuit, Lit};

use super::word::{self, Arithmetic, Word, extended, inverted, top};

pub(super) fn unary(
    circuit: &mut Circuit,
    operator: Unary,
    scalar: Scalar,
    value: &[Lit],
) -> Option<Word> {
    let with_sign = |sign| extended(&value[..value.len() - 1], value.len(), sign);
    match (operator, scalar.is_real()) {
        (Unary::Not, _) => Some(inverted(value)),
        (Unary::Negate, false) => Some(circuit.negate_if(Lit::TRUE, value)),
        (Unary::Negate, true) => Some(with_sign(!top(value))),
        (Unary::Absolute, true) => Some(with_sign(Lit::FALSE)),
        _ => None,
    }
}

/// `scalar` is the type of the operands.
pub(super) fn binary(
    circuit: &mut Circuit,
    operator: Binary,
    scalar: Scalar,
    left: &[Lit],
    right: &[Lit],
) -> Option<Word> {
    if scalar.is_real() {
        return operator.compares().then(|| vec![compare_reals(circuit, operator, left, right)]);
    }
    let reversed = |word: &[Lit]| word.iter().rev().copied().collect::<Word>();
    Some(match operator {
        Binary::And => circuit.bitwise(Circuit::and, left, right),
        Binary::Or => circuit.bitwise(Circuit::or, left, right),
        Binary::Xor => circuit.bitwise(Circuit::xor, left, right),
        Binary::Add => circuit.add(left, right, Lit::FALSE).0,
        Binary::Subtract => circuit.add(left, &inverted(right), Lit::TRUE).0,
        Binary::Multiply => circuit.multiply(left, right),
        Binary::Divide | Binary::Remainder => divide(circuit, operator, scalar, left, right),
        Binary::ShiftLeft | Binary::RotateLeft => {
            circuit.shift_up(left, right, operator == Binary::RotateLeft)
        }
        Binary::ShiftRight | Binary::RotateRight => {
            reversed(&circuit.shift_up(&reversed(left), right, operator == Binary::RotateRight))
        }
        Binary::Equal
        | Binary::Unequal
        | Binary::Less
        | Binary::AtMost
        | Binary::Greater
        | Binary::AtLeast => {
            let [left, right] = [left, right].map(|word| {
                let flipped = if scalar.is_signed() { !top(word) } else { top(word) };
                extended(&word[..word.len() - 1], word.len(), flipped)
            });
            vec![compare(circuit, operator, &left, &right)]
        }
    })
}

pub(super) fn convert(
    circuit: &mut Circuit,
    from: Scalar,
    to: Scalar,
    value: &[Lit],
) -> Option<Word> {
    match (from.is_real(), to) {
        (true, Scalar::Bool) => Some(vec![circuit.any(&value[..value.len() - 1])]),
        (false, Scalar::Bool) => Some(vec![circuit.any(value)]),
        (false, _) if !to.is_real() => Some(extended(value, to.bits() as usize, sign(from, value))),
        _ => None,
    }
}

/// The value as it is stored: every NaN as the same bits.
pub(super) fn canonical(circuit: &mut Circuit, scalar: Scalar, value: Word) -> Word {
    if !scalar.is_real() {
        return value;
    }
    let is_nan = is_nan(circuit, &value);
    circuit.choose(is_nan, &word::constant(scalar.nan(), value.len()), &value)
}

/// Compares without signs.
pub(super) fn compare(circuit: &mut Circuit, operator: Binary, left: &[Lit], right: &[Lit]) -> Lit {
    match operator {
        Binary::Equal => circuit.equal(left, right),
        Binary::Less => circuit.below(left, right),
        Binary::AtMost => !circuit.below(right, left),
        Binary::Greater => circuit.below(right, left),
        Binary::AtLeast => !circuit.below(left, right),
        _ => !circuit.equal(left, right),
    }
}

fn sign(scalar: Scalar, value: &[Lit]) -> Lit {
    if scalar.is_signed() { top(value) } else { Lit::FALSE }
}

fn divide(
    circuit: &mut Circuit,
    operator: Binary,
    scalar: Scalar,
    left: &[Lit],
    right: &[Lit],
) -> Word {
    let signs = [sign(scalar, left), sign(scalar, right)];
    let dividend = circuit.negate_if(signs[0], left);
    let mut divisor = circuit.negate_if(signs[1], right);
    let is_zero = !circuit.any(right);
    divisor[0] = circuit.or(divisor[0], is_zero);
    let (quotient, remainder) = circuit.divide(&dividend, &divisor);
    if operator == Binary::Remainder {
        return circuit.negate_if(signs[0], &remainder);
    }
    let differ = circuit.xor(signs[0], signs[1]);
    circuit.negate_if(differ, &quotient)
}

fn is_nan(circuit: &mut Circuit, value: &[Lit]) -> Lit {
    let digits = if value.len() == 32 { f32::MANTISSA_DIGITS } else { f64::MANTISSA_DIGITS };
    let (fraction, exponent) = value[..value.len() - 1].split_at(digits as usize - 1);
    let (special, has_fraction) = (circuit.all(exponent), circuit.any(fraction));
    circuit.and(special, has_fraction)
}

fn compare_reals(circuit: &mut Circuit, operator: Binary, left: &[Lit], right: &[Lit]) -> Lit {
    // Numbers that sort as the reals do, with both zeros alike.
    let [left_rank, right_rank] = [left, right].map(|value| {
        let magnitude = &value[..value.len() - 1];
        let nonzero = circuit.any(magnitude);
        let negative = circuit.and(top(value), nonzero);
        let mut rank: Word = magnitude.iter().map(|&bit| circuit.xor(bit, negative)).collect();
        rank.push(!negative);
        rank
    });
    let holds = compare(circuit, operator, &left_rank, &right_rank);
    let nans = [is_nan(circuit, left), is_nan(circuit, right)];
    let unordered = circuit.any(&nans);
    circuit.select(unordered, Lit::from(operator == Binary::Unequal), holds)
}
