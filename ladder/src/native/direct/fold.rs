//! Adds operations to a graph. It folds constants, and spells each operation in the few that the
//! selector knows.

use super::graph::{Graph, Operation, Value};
use crate::ir::{Binary, Scalar, eval};

impl Graph {
    pub(super) fn constant(&mut self, scalar: Scalar, bits: u64) -> Option<Value> {
        self.node(scalar, Operation::Constant(bits & scalar.mask()))
    }

    pub(super) fn not(&mut self, value: Value) -> Option<Value> {
        match (self.scalar(value), self.bits(value)) {
            (scalar, Some(bits)) => self.constant(scalar, !bits),
            (Scalar::Bool, None) => Some(!value),
            (_, None) => self.with(Binary::Xor, value, u64::MAX),
        }
    }

    pub(super) fn both(&mut self, left: Value, right: Value) -> Option<Value> {
        match (self.bits(left), self.bits(right)) {
            (Some(0), _) | (_, Some(1)) => Some(left),
            (_, Some(_)) | (Some(_), _) => Some(right),
            _ if left == right => Some(left),
            _ => self.node(Scalar::Bool, Operation::Both([left, right])),
        }
    }

    fn either(&mut self, left: Value, right: Value) -> Option<Value> {
        let (left, right) = (self.not(left)?, self.not(right)?);
        let neither = self.both(left, right)?;
        self.not(neither)
    }

    fn differ(&mut self, left: Value, right: Value) -> Option<Value> {
        match (self.bits(left), self.bits(right)) {
            (Some(0), _) => Some(right),
            (_, Some(0)) => Some(left),
            (Some(_), _) => self.not(right),
            (_, Some(_)) => self.not(left),
            _ => self.node(Scalar::Bool, Operation::Binary(Binary::Xor, [left, right])),
        }
    }

    fn with(&mut self, operator: Binary, left: Value, bits: u64) -> Option<Value> {
        let right = self.constant(self.scalar(left), bits)?;
        self.binary(operator, left, right)
    }

    pub(super) fn binary(&mut self, operator: Binary, left: Value, right: Value) -> Option<Value> {
        use Binary::*;
        let scalar = self.scalar(left);
        let result = if operator.compares() { Scalar::Bool } else { scalar };
        if let (Some(left), Some(right)) = (self.bits(left), self.bits(right)) {
            return self.constant(result, eval::binary(operator, scalar, left, right));
        }
        match (operator, scalar) {
            (And, Scalar::Bool) => self.both(left, right),
            (Or, Scalar::Bool) => self.either(left, right),
            (Xor | Unequal, Scalar::Bool) => self.differ(left, right),
            (Equal, Scalar::Bool) => self.differ(left, right).and_then(|it| self.not(it)),
            (_, Scalar::Bool) => None,
            (Divide | Remainder, _) => self.divide(operator, left, self.bits(right)?),
            (ShiftLeft | ShiftRight | RotateLeft | RotateRight, _) => {
                let count = self.bits(right)? % u64::from(scalar.bits());
                let count = self.constant(scalar, count)?;
                self.node(scalar, Operation::Binary(operator, [left, count]))
            }
            _ => self.node(result, Operation::Binary(operator, [left, right])),
        }
    }

    /// Only by a power of two, and a signed number only for its remainder.
    fn divide(&mut self, operator: Binary, dividend: Value, divisor: u64) -> Option<Value> {
        let scalar = self.scalar(dividend);
        if !divisor.is_power_of_two() || scalar.integer(divisor) < 2 {
            return None;
        }
        let (low, shift) = (divisor - 1, divisor.trailing_zeros());
        match (operator, scalar.is_signed()) {
            (Binary::Divide, true) => None,
            (Binary::Divide, false) => self.with(Binary::ShiftRight, dividend, shift.into()),
            (_, false) => self.with(Binary::And, dividend, low),
            (_, true) => {
                // A remainder has the dividend's sign, so a negative one is raised by `low` first.
                let sign = self.node(scalar, Operation::Sign(dividend))?;
                let bias = self.with(Binary::ShiftRight, sign, (scalar.bits() - shift).into())?;
                let raised = self.binary(Binary::Add, dividend, bias)?;
                let rest = self.with(Binary::And, raised, low)?;
                self.binary(Binary::Subtract, rest, bias)
            }
        }
    }

    pub(super) fn select(&mut self, holds: Value, then: Value, otherwise: Value) -> Option<Value> {
        let scalar = self.scalar(then);
        match (self.bits(holds), self.bits(then), self.bits(otherwise)) {
            (Some(0), ..) => Some(otherwise),
            (Some(_), ..) => Some(then),
            _ if then == otherwise => Some(then),
            _ if scalar != Scalar::Bool => {
                self.node(scalar, Operation::Select([holds, then, otherwise]))
            }
            _ if then == !otherwise => self.differ(holds, otherwise),
            (_, Some(1), _) => self.either(holds, otherwise),
            (_, _, Some(1)) => self.either(!holds, then),
            _ => {
                let (then, otherwise) = (self.both(holds, then)?, self.both(!holds, otherwise)?);
                self.either(then, otherwise)
            }
        }
    }

    pub(super) fn convert(&mut self, value: Value, to: Scalar) -> Option<Value> {
        match self.bits(value) {
            Some(bits) => self.constant(to, eval::convert(self.scalar(value), to, bits)),
            None if to == Scalar::Bool => self.with(Binary::Unequal, value, 0),
            None => self.node(to, Operation::Convert(value)),
        }
    }
}
