//! Chooses the instructions and the registers for a graph.
//!
//! A node is computed when it is first needed, and stays in its register until its last use. The
//! bits of a register beyond its value's size mean nothing. Nothing is spilled: a step that needs
//! more registers than there are is declined.

use super::graph::{Cell, Graph, Operation, Value};
use super::x86::{Alu, Condition, Instruction, NOW, Operand, Place, Register, Shift, VALUES};
use crate::ir::Binary;

#[derive(Default)]
pub(super) struct Selector {
    pub(super) code: Vec<Instruction>,
    states: Vec<State>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct State {
    /// The uses that are still to come.
    pub(super) uses: u16,
    pub(super) register: Option<Register>,
    /// Whether the register holds the node's opposite.
    inverted: bool,
}

impl Selector {
    /// Adds the code for `graph`, or else adds nothing.
    pub(super) fn add(&mut self, graph: &Graph) -> Option<()> {
        let Self { code, states } = self;
        let changed = graph.written.iter().map(|n| &graph.cells[*n]);
        let mut changed = changed.filter(|cell| cell.after != cell.before);
        states.clear();
        states.resize(graph.nodes.len(), State::default());
        changed.clone().for_each(|cell| states[cell.after.node()].uses += 1);
        for (n, node) in graph.nodes.iter().enumerate().rev() {
            if states[n].uses > 0 {
                node.operation.operands().iter().for_each(|it| states[it.node()].uses += 1);
            }
        }
        let length = code.len();
        let mut step = Selection { graph, code, states, free: VALUES };
        let done = changed.try_for_each(|cell| step.store(cell));
        if done.is_none() {
            code.truncate(length);
        }
        done
    }
}

/// The work on one step.
pub(super) struct Selection<'a> {
    pub(super) graph: &'a Graph,
    pub(super) code: &'a mut Vec<Instruction>,
    pub(super) states: &'a mut [State],
    /// A bit for each register.
    free: u16,
}

impl Selection<'_> {
    fn store(&mut self, cell: &Cell) -> Option<()> {
        let (value, place) = (cell.after, Place::Memory(cell.offset));
        let is_test = self.is_test(value);
        if !is_test {
            self.prepare(value)?;
        }
        if is_test || self.is_inverted(value) {
            let condition = self.condition(value)?;
            self.keep(cell.before)?;
            self.code.push(Instruction::set(condition, place));
            return Some(());
        }
        let instruction = match self.operand(value) {
            Operand::Immediate(it) => Instruction::store_immediate(cell.scalar.size(), place, it),
            Operand::Place(_) => Instruction::store(cell.scalar.size(), place, self.loaded(value)?),
        };
        self.keep(cell.before)?;
        self.code.push(instruction);
        self.release(value);
        Some(())
    }

    /// Loads what is about to be overwritten, if it is still needed.
    fn keep(&mut self, load: Value) -> Option<()> {
        if self.states[load.node()].uses > 0 {
            self.loaded(load)?;
        }
        Some(())
    }

    fn size(&self, value: Value) -> u32 {
        self.graph.scalar(value).size()
    }

    pub(super) fn allocate(&mut self) -> Option<Register> {
        let number = (self.free != 0).then(|| self.free.trailing_zeros())?;
        self.free &= !(1 << number);
        Some(Register(number as u8))
    }

    pub(super) fn discard(&mut self, register: Register) {
        self.free |= 1 << register.0;
    }

    /// Counts off one use.
    pub(super) fn release(&mut self, value: Value) {
        let state = &mut self.states[value.node()];
        state.uses -= 1;
        if let (0, Some(register)) = (state.uses, state.register) {
            state.register = None;
            self.discard(register);
        }
    }

    /// Whether the node has not been computed, and has one use.
    pub(super) fn is_private(&self, value: Value) -> bool {
        matches!(self.states[value.node()], State { uses: 1, register: None, .. })
    }

    /// Whether this use is the last of a register.
    pub(super) fn is_dying(&self, value: Value) -> bool {
        matches!(self.states[value.node()], State { uses: 1, register: Some(_), .. })
    }

    pub(super) fn is_ready(&self, value: Value) -> bool {
        self.states[value.node()].register.is_some()
            || self.graph.operation(value).operands().is_empty()
    }

    /// Whether the operand of a prepared value holds its opposite.
    pub(super) fn is_inverted(&self, value: Value) -> bool {
        self.states[value.node()].inverted != value.inverted
    }

    /// Where a prepared value is.
    pub(super) fn operand(&self, value: Value) -> Operand {
        match (self.states[value.node()].register, self.graph.operation(value)) {
            (Some(register), _) => register.into(),
            (_, Operation::Load(offset)) => Operand::Place(Place::Memory(offset)),
            (_, Operation::Constant(bits)) => Operand::immediate(self.size(value), bits),
            _ => NOW.into(),
        }
    }

    /// The register of a prepared value, which must not be changed. This keeps the flags.
    pub(super) fn loaded(&mut self, value: Value) -> Option<Register> {
        if let Operand::Place(Place::Register(register)) = self.operand(value) {
            return Some(register);
        }
        let register = self.copy(value)?;
        self.states[value.node()].register = Some(register);
        Some(register)
    }

    /// Uses a prepared value, in a register that is then the caller's. This keeps the flags.
    pub(super) fn take(&mut self, value: Value) -> Option<Register> {
        let register = match self.is_dying(value) {
            true => self.states[value.node()].register.take()?,
            false => self.copy(value)?,
        };
        self.release(value);
        Some(register)
    }

    fn copy(&mut self, value: Value) -> Option<Register> {
        let register = self.allocate()?;
        self.code.push(Instruction::load(self.size(value), register, self.operand(value)));
        Some(register)
    }

    /// Makes `value` fit to be an operand. A BOOL comes out inverted only if that is shorter.
    pub(super) fn prepare(&mut self, value: Value) -> Option<()> {
        let (state, size) = (self.states[value.node()], self.size(value));
        if state.register.is_some() {
            return Some(());
        }
        let (register, inverted) = match self.graph.operation(value) {
            Operation::Constant(bits)
                if size == 8 && (state.uses > 1 || i32::try_from(bits as i64).is_err()) =>
            {
                (self.copy(value)?, false)
            }
            Operation::Constant(_) | Operation::Load(_) | Operation::Now => return Some(()),
            Operation::Both(operands) => self.conjunction(operands, value.inverted, state.uses)?,
            Operation::Binary(operator, operands) if operator.compares() => {
                let condition = self.compare(operator, operands)?.inverted_if(value.inverted);
                (self.set(condition)?, value.inverted)
            }
            Operation::Binary(operator, operands) => {
                let register = self.binary(operator, operands)?;
                (register, self.is_inverted(operands[0]) != self.is_inverted(operands[1]))
            }
            Operation::Sign(operand) => {
                self.prepare(operand)?;
                (self.shift(Shift::Signed, operand, u64::from(size * 8 - 1))?, false)
            }
            Operation::Select(operands) => (self.select(operands)?, false),
            Operation::Convert(operand) => (self.convert(operand, size)?, false),
        };
        self.states[value.node()] = State { register: Some(register), inverted, ..state };
        Some(())
    }

    fn binary(&mut self, operator: Binary, [mut left, mut right]: [Value; 2]) -> Option<Register> {
        self.prepare(left)?;
        let count = self.graph.bits(right);
        let mut shift = |shift| {
            self.release(right);
            self.shift(shift, left, count?)
        };
        let alu = match operator {
            Binary::ShiftLeft => return shift(Shift::Left),
            Binary::ShiftRight => return shift(Shift::Right),
            Binary::RotateLeft => return shift(Shift::RotateLeft),
            Binary::RotateRight => return shift(Shift::RotateRight),
            Binary::And => Some(Alu::And),
            Binary::Or => Some(Alu::Or),
            Binary::Xor => Some(Alu::Xor),
            Binary::Add => Some(Alu::Add),
            Binary::Subtract => Some(Alu::Subtract),
            Binary::Multiply => None,
            _ => return None,
        };
        self.prepare(right)?;
        let is_better = self.is_dying(right) || self.graph.bits(left).is_some();
        if operator != Binary::Subtract && !self.is_dying(left) && is_better {
            (left, right) = (right, left);
        }
        let (size, result) = (self.size(left), self.take(left)?);
        let instruction = match alu {
            Some(alu) => Instruction::alu(alu, size, result, self.operand(right)),
            None => Instruction::multiply(size, result, self.wide(right)?),
        };
        self.code.push(instruction);
        self.release(right);
        Some(result)
    }

    /// A prepared value, for an instruction that takes no immediate and at least four bytes.
    fn wide(&mut self, value: Value) -> Option<Place> {
        match self.operand(value) {
            Operand::Place(place) if self.size(value) >= 4 => Some(place),
            _ => self.loaded(value).map(Place::Register),
        }
    }

    fn shift(&mut self, shift: Shift, value: Value, count: u64) -> Option<Register> {
        let result = self.take(value)?;
        self.code.push(Instruction::shift(shift, self.size(value), result, count));
        Some(result)
    }

    fn select(&mut self, [holds, mut then, mut otherwise]: [Value; 3]) -> Option<Register> {
        self.prepare(then)?;
        self.prepare(otherwise)?;
        let mut condition = self.condition(holds)?;
        let is_in_memory = matches!(self.operand(otherwise), Operand::Place(Place::Memory(_)));
        let is_better = self.is_dying(then) || is_in_memory || self.graph.bits(then).is_some();
        if !self.is_dying(otherwise) && is_better {
            (then, otherwise, condition) = (otherwise, then, condition.inverted_if(true));
        }
        let (result, source) = (self.take(otherwise)?, self.wide(then)?);
        self.code.push(Instruction::move_if(condition, self.size(then), result, source));
        self.release(then);
        Some(result)
    }

    fn convert(&mut self, value: Value, size: u32) -> Option<Register> {
        self.prepare(value)?;
        let (from, result) = (self.graph.scalar(value), self.take(value)?);
        if self.is_inverted(value) {
            self.code.push(Instruction::flip(result));
        }
        if from.size() < size {
            self.code.push(Instruction::extend(from.size(), from.is_signed(), result));
        }
        Some(result)
    }

    pub(super) fn compare(&mut self, operator: Binary, operands: [Value; 2]) -> Option<Condition> {
        let [left, right] = operands;
        self.prepare(left)?;
        self.prepare(right)?;
        let scalar = self.graph.scalar(left);
        let instruction = match (self.operand(left), self.operand(right)) {
            (Operand::Place(place), Operand::Immediate(number)) => {
                Instruction::alu_immediate(Alu::Compare, scalar.size(), place, number)
            }
            (_, right) => Instruction::alu(Alu::Compare, scalar.size(), self.loaded(left)?, right),
        };
        self.code.push(instruction);
        self.release(left);
        self.release(right);
        Some(Condition::of(operator, scalar.is_signed()))
    }
}
