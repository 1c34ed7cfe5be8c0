//! Every operator at every width against `eval`.

use std::collections::HashMap;

use fastrand::Rng;
use takt_ladder::internal::{Binary, Scalar, Unary, eval};
use takt_reach::{Circuit, Lit};

use crate::model::operators;
use crate::model::word::{self, Arithmetic, Word};

const SCALARS: [Scalar; 11] = {
    use Scalar::*;
    [Bool, I8, I16, I32, I64, U8, U16, U32, U64, F32, F64]
};
const BINARY: [Binary; 18] = {
    use Binary::*;
    [
        And,
        Or,
        Xor,
        Add,
        Subtract,
        Multiply,
        Divide,
        Remainder,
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
    ]
};

/// The edges of a type, then some random values of every magnitude.
fn values(scalar: Scalar, rng: &mut Rng) -> Vec<u64> {
    let (width, half) = (u64::from(scalar.bits()), scalar.mask() / 2);
    let mut values = vec![0, 1, 2, width - 1, width, width + 1, half, half + 1, half + 2, !1, !0];
    if scalar.is_real() {
        let reals = [1.0, -1.0, 1.5, -1.5, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
        values.extend(reals.map(|real| scalar.encode_real(real)));
        values.push(scalar.encode_real(f64::INFINITY) + 1);
    }
    for _ in 0..5 {
        values.extend([rng.u64(..), (rng.i64(..) >> rng.u32(64 - scalar.bits()..64)) as u64]);
    }
    values.iter().map(|value| value & scalar.mask()).collect()
}

fn simulate(circuit: &Circuit, operands: &[(&Word, u64)], result: &[Lit]) -> u64 {
    let bits = operands.iter().flat_map(|&(word, value)| {
        word.iter().enumerate().map(move |(n, &bit)| (bit, value >> n & 1 == 1))
    });
    let given: HashMap<_, _> = bits.collect();
    let values = circuit.step(None, |input| given[&input]);
    result.iter().rev().fold(0, |bits, &bit| bits << 1 | u64::from(values.get(bit)))
}

#[test]
fn every_binary_operator_gives_what_the_interpreter_does() {
    let mut rng = Rng::with_seed(1);
    for (scalar, operator) in SCALARS.iter().flat_map(|&scalar| BINARY.map(|it| (scalar, it))) {
        let (width, samples) = (scalar.bits() as usize, values(scalar, &mut rng));
        // A constant operand takes other ways through the arithmetic.
        let constants =
            samples.iter().step_by(2).flat_map(|&it| [[Some(it), None], [None, Some(it)]]);
        for fixed in constants.chain([[None, None]]) {
            let mut circuit = Circuit::default();
            let [left, right] = fixed.map(|fixed| match fixed {
                Some(bits) => word::constant(bits, width),
                None => circuit.inputs(width),
            });
            let result = operators::binary(&mut circuit, operator, scalar, &left, &right);
            assert_eq!(result.is_none(), scalar.is_real() && !operator.compares());
            let Some(result) = result else { continue };
            let [lefts, rights] = fixed.map(|it| it.map_or(samples.clone(), |bits| vec![bits]));
            for (&a, &b) in lefts.iter().flat_map(|a| rights.iter().map(move |b| (a, b))) {
                assert_eq!(
                    simulate(&circuit, &[(&left, a), (&right, b)], &result),
                    eval::binary(operator, scalar, a, b),
                    "{operator:?} of the {scalar:?}s {a:#x} and {b:#x}, with {fixed:?} constant"
                );
            }
        }
    }
}

#[test]
fn every_unary_operator_gives_what_the_interpreter_stores() {
    let mut rng = Rng::with_seed(2);
    for scalar in SCALARS {
        let second = if scalar.is_real() { Unary::Absolute } else { Unary::Not };
        for operator in [Unary::Negate, second] {
            let mut circuit = Circuit::default();
            let operand = circuit.inputs(scalar.bits() as usize);
            let result = operators::unary(&mut circuit, operator, scalar, &operand).unwrap();
            let stored = operators::canonical(&mut circuit, scalar, result);
            for value in values(scalar, &mut rng) {
                assert_eq!(
                    simulate(&circuit, &[(&operand, value)], &stored),
                    scalar.canonical(eval::unary(operator, scalar, value)),
                    "{operator:?} of the {scalar:?} {value:#x}"
                );
            }
        }
    }
}

#[test]
fn every_conversion_gives_what_the_interpreter_does() {
    let mut rng = Rng::with_seed(3);
    for (from, to) in SCALARS.iter().flat_map(|&from| SCALARS.map(|to| (from, to))) {
        let mut circuit = Circuit::default();
        let operand = circuit.inputs(from.bits() as usize);
        let result = operators::convert(&mut circuit, from, to, &operand);
        assert_eq!(result.is_none(), to != Scalar::Bool && (from.is_real() || to.is_real()));
        let Some(result) = result else { continue };
        for value in values(from, &mut rng) {
            assert_eq!(
                simulate(&circuit, &[(&operand, value)], &result),
                eval::convert(from, to, value),
                "the {from:?} {value:#x} as {to:?}"
            );
        }
    }
}
