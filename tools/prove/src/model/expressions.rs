//! The signals of an expression's value.

use takt_ladder::internal::{Binary, Expr, Node, Temporary, eval};
use takt_reach::Lit;

use super::flow::Flow;
use super::machine::Machine;
use super::word::{self, Arithmetic, Word, known};
use super::{operators, time};

impl Machine<'_> {
    pub(super) fn truth(&mut self, condition: &Expr, flow: &Flow) -> Lit {
        let value = self.value(condition, flow);
        self.circuit.any(&value)
    }

    pub(super) fn temporary(&self, name: Temporary, width: usize) -> Word {
        word::resized(self.run.temporaries.get(&name.0).map_or(&[], Vec::as_slice), width)
    }

    pub(super) fn value(&mut self, expr: &Expr, flow: &Flow) -> Word {
        let (scalar, width) = (expr.scalar, expr.scalar.bits() as usize);
        let constant = |bits| word::constant(bits, width);
        let value = match &expr.node {
            Node::Constant(bits) => constant(*bits),
            Node::Load(address) => self.read(address, scalar.size(), flow),
            Node::Temporary(name) => self.temporary(*name, width),
            Node::Register(name) => self.register(*name, scalar.size(), flow),
            Node::Now => constant(time::NOW),
            Node::Unary(operator, operand) => {
                let operand = self.value(operand, flow);
                known(&operand)
                    .map(|bits| constant(eval::unary(*operator, scalar, bits)))
                    .or_else(|| operators::unary(self.circuit, *operator, scalar, &operand))
                    .unwrap_or_else(|| self.real(format!("{operator:?}"), operand, width))
            }
            Node::Binary(operator, operands) => self.binary(*operator, operands, width, flow),
            Node::Select(operands) => {
                let [condition, then, otherwise] = &**operands;
                let condition = self.truth(condition, flow);
                match condition.constant() {
                    Some(holds) => self.value(if holds { then } else { otherwise }, flow),
                    None => {
                        let both = [then, otherwise].map(|operand| self.value(operand, flow));
                        self.circuit.choose(condition, &both[0], &both[1])
                    }
                }
            }
            Node::Convert(operand) => {
                let (from, operand) = (operand.scalar, self.value(operand, flow));
                known(&operand)
                    .map(|bits| constant(eval::convert(from, scalar, bits)))
                    .or_else(|| operators::convert(self.circuit, from, scalar, &operand))
                    .unwrap_or_else(|| self.real(format!("{from:?} {scalar:?}"), operand, width))
            }
            Node::Math(function, operands) => {
                let operands = operands.each_ref().map(|operand| self.value(operand, flow));
                match operands.each_ref().map(|operand| known(operand).map(f64::from_bits)) {
                    [Some(a), Some(b)] => constant(eval::math(*function, a, b).to_bits()),
                    _ => self.real(format!("{function:?}"), operands.concat(), width),
                }
            }
        };
        if value.len() == width { value } else { word::resized(&value, width) }
    }

    fn binary(
        &mut self,
        operator: Binary,
        operands: &[Expr; 2],
        width: usize,
        flow: &Flow,
    ) -> Word {
        let scalar = operands[0].scalar;
        let [left, right] = operands.each_ref().map(|operand| self.value(operand, flow));
        if operator == Binary::Subtract && matches!(operands[0].node, Node::Now) {
            return self.clock.since(self.circuit, &right);
        }
        if let (Some(left), Some(right)) = (known(&left), known(&right)) {
            return word::constant(eval::binary(operator, scalar, left, right), width);
        }
        if let Some(holds) = self.clock.compare(self.circuit, operator, scalar, &left, &right) {
            return vec![holds];
        }
        let is_square = matches!(operator, Binary::Multiply | Binary::Divide | Binary::Remainder);
        self.run.effort += 10 * u64::from(scalar.bits()).pow(if is_square { 2 } else { 1 });
        operators::binary(self.circuit, operator, scalar, &left, &right)
            .unwrap_or_else(|| self.real(format!("{operator:?}"), [left, right].concat(), width))
    }

    fn real(&mut self, operation: String, operands: Word, width: usize) -> Word {
        self.gaps.function(self.circuit, "REAL arithmetic", (operation, operands), width)
    }
}
