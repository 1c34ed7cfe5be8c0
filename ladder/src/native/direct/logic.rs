//! Instructions for contacts in series and in parallel: mostly one for each contact.
//!
//! A register gathers the terms of an AND. It takes plain terms with `and`. While it holds the
//! opposite of the result, it takes inverted terms with `or`. So terms of one kind go together, and
//! the register is flipped between the two kinds.

use super::graph::{Operation, Value};
use super::select::Selection;
use super::x86::{Alu, Condition, Instruction, Operand, Place, Register};

impl Selection<'_> {
    /// Whether a value is computed straight into the flags, since nothing else needs it.
    pub(super) fn is_test(&self, value: Value) -> bool {
        self.is_private(value)
            && match self.graph.operation(value) {
                Operation::Both(_) => true,
                Operation::Binary(operator, _) => operator.compares(),
                _ => false,
            }
    }

    /// Uses a BOOL, and gives the condition that then holds if it is TRUE.
    pub(super) fn condition(&mut self, value: Value) -> Option<Condition> {
        let condition = match (self.is_test(value), self.graph.operation(value)) {
            (true, Operation::Both(operands)) => {
                let terms = self.terms(operands);
                self.all(terms)?.inverted_if(value.inverted)
            }
            (true, Operation::Binary(operator, operands)) => {
                self.compare(operator, operands)?.inverted_if(value.inverted)
            }
            _ => {
                self.prepare(value)?;
                self.code.push(match self.place(value)? {
                    place @ Place::Register(register) => Instruction::test(register, place),
                    place => Instruction::alu_immediate(Alu::Compare, 1, place, 0),
                });
                Condition::UNEQUAL.inverted_if(self.is_inverted(value))
            }
        };
        self.release(value);
        Some(condition)
    }

    /// A new register that tells whether `condition` holds.
    pub(super) fn set(&mut self, condition: Condition) -> Option<Register> {
        let register = self.allocate()?;
        self.code.push(Instruction::set(condition, Place::Register(register)));
        Some(register)
    }

    /// An AND in a register, and whether that holds its opposite, as `wanted` asks if it can.
    pub(super) fn conjunction(
        &mut self,
        operands: [Value; 2],
        wanted: bool,
        uses: u16,
    ) -> Option<(Register, bool)> {
        let mut terms = self.terms(operands);
        let has_other_kind = terms.iter().any(|it| self.kind(*it) == Some(!wanted));
        if has_other_kind && uses > 1 {
            // One `set` takes the place of one or two flips.
            let condition = self.all(terms)?;
            return Some((self.set(condition.inverted_if(wanted))?, wanted));
        }
        let (register, inverted) = self.gather(&mut terms, wanted != has_other_kind, 0)?;
        if inverted != wanted && uses > 1 {
            self.code.push(Instruction::flip(register));
            return Some((register, wanted));
        }
        Some((register, inverted))
    }

    /// An AND in the flags. Its last term needs no flip, since `a > b` is `a AND NOT b`.
    fn all(&mut self, mut terms: Vec<Value>) -> Option<Condition> {
        if let [first, last] = terms[..]
            && let (Some(inverted), Some(other)) = (self.kind(first), self.kind(last))
            && !(inverted && other)
        {
            let register = self.loaded(first)?;
            let condition = self.last(register, inverted, last);
            self.release(first);
            return condition;
        }
        let count = |kind| terms.iter().filter(|it| self.kind(**it) == Some(kind)).count();
        let (plain, inverted) = (count(false), count(true));
        let (register, inverted) = self.gather(&mut terms, inverted > plain, 1)?;
        let last = terms.pop()?;
        self.prepare(last.inverted_if(inverted))?;
        let condition = self.last(register, inverted, last);
        self.discard(register);
        condition
    }

    /// Uses the last term. This changes the register only if both are inverted.
    fn last(&mut self, register: Register, inverted: bool, term: Value) -> Option<Condition> {
        let place = self.place(term)?;
        let alu = |alu| Instruction::alu(alu, 1, register, Operand::Place(place));
        let (instruction, condition) = match (inverted, self.is_inverted(term)) {
            (false, false) => (Instruction::test(register, place), Condition::UNEQUAL),
            (false, true) => (alu(Alu::Compare), Condition::ABOVE),
            (true, false) => (alu(Alu::Compare), Condition::BELOW),
            (true, true) => (alu(Alu::Or), Condition::EQUAL),
        };
        self.code.push(instruction);
        self.release(term);
        Some(condition)
    }

    /// Uses all but `left` of the terms, if possible starting with the kind `inverted`.
    fn gather(
        &mut self,
        terms: &mut Vec<Value>,
        mut inverted: bool,
        left: usize,
    ) -> Option<(Register, bool)> {
        let dying = terms.iter().position(|it| self.is_dying(*it));
        let first = match dying {
            Some(n) => terms.remove(n),
            None => self.next(terms, inverted)?,
        };
        inverted = self.is_inverted(first);
        let register = self.take(first)?;
        while terms.len() > left {
            let term = self.next(terms, inverted)?;
            if self.is_inverted(term) != inverted {
                self.code.push(Instruction::flip(register));
                inverted = !inverted;
            }
            let alu = if inverted { Alu::Or } else { Alu::And };
            self.code.push(Instruction::alu(alu, 1, register, self.operand(term)));
            self.release(term);
        }
        Some((register, inverted))
    }

    /// Removes and prepares a term: one that has to be computed, or else one of the kind `inverted`.
    fn next(&mut self, terms: &mut Vec<Value>, inverted: bool) -> Option<Value> {
        let find = |kind| terms.iter().position(|it| self.kind(*it) == kind);
        let term = terms.remove(find(None).or_else(|| find(Some(inverted))).unwrap_or(0));
        self.prepare(term.inverted_if(inverted))?;
        Some(term)
    }

    /// Whether a term is inverted, unless it has yet to be computed.
    fn kind(&self, term: Value) -> Option<bool> {
        self.is_ready(term).then(|| self.is_inverted(term))
    }

    /// The operands, with each AND that nothing else uses replaced by its own.
    fn terms(&mut self, operands: [Value; 2]) -> Vec<Value> {
        let (mut terms, mut n) = (Vec::with_capacity(8), 0);
        terms.extend(operands);
        while let Some(&term) = terms.get(n) {
            match self.graph.operation(term) {
                Operation::Both([first, second]) if !term.inverted && self.is_private(term) => {
                    self.release(term);
                    terms[n] = first;
                    terms.push(second);
                }
                _ => n += 1,
            }
        }
        terms
    }

    /// Where a prepared BOOL is. Folding has left no constant among those that are tested.
    fn place(&self, value: Value) -> Option<Place> {
        if let Operand::Place(place) = self.operand(value) { Some(place) } else { None }
    }
}
