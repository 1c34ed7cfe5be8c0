//! The few x86-64 instructions that plain steps need, and their bytes. A size is 1, 2, 4 or 8.

use std::mem::offset_of;

use super::bases::Bases;
use crate::ir::Binary;
use crate::native::{CONTINUE, Context};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Register(pub(super) u8);

const RAX: Register = Register(0);
const RSI: Register = Register(6);
const RDI: Register = Register(7);
/// A bit each for rax, rcx, rdx and r8 to r11. Their low bytes need no special encoding.
pub(super) const VALUES: u16 = 0b1111_0000_0111;
/// r12 holds an operand for the next instruction only.
pub(super) const SCRATCH: Register = Register(12);
/// rbx, rbp, rsi, rdi, r13 and r14. As bases, these need no index byte.
pub(super) const BASES: [Register; 6] =
    [Register(3), Register(5), RSI, RDI, Register(13), Register(14)];
/// r15 holds the scan's time.
pub(super) const NOW: Register = Register(15);
/// What the System V convention has a function keep: rbx, rbp and r12 to r15.
const SAVED: [u8; 6] = [3, 5, 12, 13, 14, 15];

impl Register {
    pub(super) fn needs_prefix(self) -> bool {
        self.0 >= 8
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Register(Register),
    /// An offset in the program's memory.
    Memory(u32),
}

#[derive(Clone, Copy)]
pub(super) enum Operand {
    Place(Place),
    /// Only [`Instruction::load`] takes one that is beyond an `i32`.
    Immediate(i64),
}

impl Operand {
    pub(super) fn immediate(size: u32, bits: u64) -> Self {
        let unused = 64 - 8 * size;
        Self::Immediate((bits << unused) as i64 >> unused)
    }
}

impl From<Register> for Operand {
    fn from(register: Register) -> Self {
        Self::Place(Place::Register(register))
    }
}

#[derive(Clone, Copy)]
pub(super) enum Alu {
    Add = 0,
    Or = 1,
    And = 4,
    Subtract = 5,
    Xor = 6,
    Compare = 7,
}

#[derive(Clone, Copy)]
pub(super) enum Shift {
    RotateLeft = 0,
    RotateRight = 1,
    Left = 4,
    Right = 5,
    Signed = 7,
}

/// A test of the flags.
#[derive(Clone, Copy)]
pub(super) struct Condition(u8);

impl Condition {
    pub(super) const BELOW: Self = Self(2);
    pub(super) const EQUAL: Self = Self(4);
    pub(super) const UNEQUAL: Self = Self(5);
    pub(super) const ABOVE: Self = Self(7);
    const LESS: Self = Self(12);
    const GREATER: Self = Self(15);

    pub(super) fn of(comparison: Binary, signed: bool) -> Self {
        let (less, greater) =
            if signed { (Self::LESS, Self::GREATER) } else { (Self::BELOW, Self::ABOVE) };
        match comparison {
            Binary::Equal => Self::EQUAL,
            Binary::Less => less,
            Binary::AtMost => greater.inverted_if(true),
            Binary::Greater => greater,
            Binary::AtLeast => less.inverted_if(true),
            _ => Self::UNEQUAL,
        }
    }

    pub(super) fn inverted_if(self, invert: bool) -> Self {
        Self(self.0 ^ u8::from(invert))
    }
}

/// What an instruction does with memory.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Access {
    Load,
    Store,
    /// It computes with a value of this size, and writes no memory.
    Operand(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Instruction {
    /// With `0x0F` in the high byte if it has two.
    opcode: u16,
    /// Which prefix it needs: one for 2 and another for 8.
    size: u8,
    /// A register or more of the opcode. With none, the register of `place` is added to the opcode.
    field: Option<u8>,
    place: Place,
    immediate: i64,
    immediate_size: u8,
}

impl Instruction {
    fn new(opcode: u16, size: u32, field: u8, place: Place) -> Self {
        let (size, field) = (size as u8, Some(field));
        Self { opcode, size, field, place, immediate: 0, immediate_size: 0 }
    }

    /// For the opcodes that are one higher for every size but a byte.
    fn sized(opcode: u16, size: u32, field: u8, place: Place) -> Self {
        Self::new(opcode + u16::from(size > 1), size, field, place)
    }

    fn short(opcode: u16, size: u32, register: Register) -> Self {
        Self { field: None, ..Self::new(opcode, size, 0, Place::Register(register)) }
    }

    fn with(self, immediate: i64, size: u32) -> Self {
        Self { immediate, immediate_size: size as u8, ..self }
    }

    /// Writes the whole register, so that it does not wait for the value before. It keeps the flags.
    pub(super) fn load(size: u32, to: Register, from: Operand) -> Self {
        match from {
            Operand::Place(place @ Place::Memory(_)) if size < 4 => {
                Self::sized(0x0FB6, size, to.0, place).at_least_four()
            }
            Operand::Place(place) => Self::new(0x8B, size, to.0, place).at_least_four(),
            Operand::Immediate(number) if size < 8 || u32::try_from(number).is_ok() => {
                Self::short(0xB8, 4, to).with(number, 4)
            }
            Operand::Immediate(number) => Self::short(0xB8, 8, to).with(number, 8),
        }
    }

    fn at_least_four(self) -> Self {
        Self { size: self.size.max(4), ..self }
    }

    /// From `size` bytes to all eight.
    pub(super) fn extend(size: u32, signed: bool, register: Register) -> Self {
        let (field, place) = (register.0, Place::Register(register));
        match (size, signed) {
            (4, true) => Self::new(0x63, 8, field, place),
            (4, false) => Self::new(0x8B, 4, field, place),
            (_, true) => Self { size: 8, ..Self::sized(0x0FBE, size, field, place) },
            (_, false) => Self::sized(0x0FB6, size, field, place).at_least_four(),
        }
    }

    pub(super) fn store(size: u32, to: Place, from: Register) -> Self {
        Self::sized(0x88, size, from.0, to)
    }

    pub(super) fn store_immediate(size: u32, to: Place, number: i64) -> Self {
        Self::sized(0xC6, size, 0, to).with(number, size.min(4))
    }

    pub(super) fn alu(alu: Alu, size: u32, left: Register, right: Operand) -> Self {
        match right {
            Operand::Place(place) => Self::sized(alu as u16 * 8 + 2, size, left.0, place),
            Operand::Immediate(it) => Self::alu_immediate(alu, size, Place::Register(left), it),
        }
    }

    pub(super) fn alu_immediate(alu: Alu, size: u32, left: Place, number: i64) -> Self {
        if size > 1 && i8::try_from(number).is_ok() {
            Self::new(0x83, size, alu as u8, left).with(number, 1)
        } else if left == Place::Register(RAX) {
            Self::short(alu as u16 * 8 + 4 + u16::from(size > 1), size, RAX)
                .with(number, size.min(4))
        } else {
            Self::sized(0x80, size, alu as u8, left).with(number, size.min(4))
        }
    }

    /// Inverts a BOOL.
    pub(super) fn flip(register: Register) -> Self {
        Self::alu_immediate(Alu::Xor, 1, Place::Register(register), 1)
    }

    /// Of two bytes.
    pub(super) fn test(left: Register, right: Place) -> Self {
        Self::new(0x84, 1, left.0, right)
    }

    /// This and `move_if` read at least four bytes.
    pub(super) fn multiply(size: u32, left: Register, right: Place) -> Self {
        Self::new(0x0FAF, size, left.0, right).at_least_four()
    }

    pub(super) fn move_if(condition: Condition, size: u32, to: Register, from: Place) -> Self {
        Self::new(0x0F40 + u16::from(condition.0), size, to.0, from).at_least_four()
    }

    pub(super) fn shift(shift: Shift, size: u32, register: Register, count: u64) -> Self {
        Self::sized(0xC0, size, shift as u8, Place::Register(register)).with(count as i64, 1)
    }

    pub(super) fn set(condition: Condition, to: Place) -> Self {
        Self::new(0x0F90 + u16::from(condition.0), 1, 0, to)
    }

    /// With the offset, if its place is in memory.
    pub(super) fn access(&self) -> Option<(Access, u32)> {
        let Place::Memory(offset) = self.place else { return None };
        let access = match self.opcode {
            0x8B | 0x0FB6 | 0x0FB7 => Access::Load,
            0x88 | 0x89 | 0xC6 | 0xC7 | 0x0F90..=0x0F9F => Access::Store,
            _ => Access::Operand(self.size.into()),
        };
        Some((access, offset))
    }

    /// The same, with `register` as its place.
    pub(super) fn on(self, register: Register) -> Self {
        Self { place: Place::Register(register), ..self }
    }

    /// With a displacement, `register` is the base of `place`, and otherwise the place itself.
    fn encode(&self, register: Register, displacement: Option<i32>, bytes: &mut Vec<u8>) {
        let prefix =
            u8::from(self.size == 8) << 3 | self.field.unwrap_or(0) >> 3 << 2 | register.0 >> 3;
        let [escape, opcode] = self.opcode.to_be_bytes();
        bytes.extend((self.size == 2).then_some(0x66));
        bytes.extend((prefix != 0).then_some(0x40 | prefix));
        bytes.extend((escape != 0).then_some(escape));
        let operands = (self.field.unwrap_or(0) & 7) << 3 | register.0 & 7;
        match (self.field, displacement) {
            (None, _) => bytes.push(opcode + operands),
            (_, None) => bytes.extend([opcode, 0xC0 | operands]),
            (_, Some(near @ -128..=127)) => bytes.extend([opcode, 0x40 | operands, near as u8]),
            (_, Some(far)) => {
                bytes.extend([opcode, 0x80 | operands]);
                bytes.extend(far.to_le_bytes());
            }
        }
        bytes.extend(self.immediate.to_le_bytes().into_iter().take(self.immediate_size.into()));
    }
}

/// The bytes of an [`Entry`](crate::native::Entry) that runs `code`.
pub(super) fn function(code: &[Instruction]) -> Vec<u8> {
    const PUSH: u16 = 0x50;
    const POP: u16 = 0x58;
    const MOVE: u16 = 0x8B;
    /// `lea`, which keeps the flags.
    const ADDRESS: u16 = 0x8D;
    const RETURN: u8 = 0xC3;
    let mut bytes = Vec::with_capacity(4 * code.len());
    let wide = |opcode, to: Register| Instruction::new(opcode, 8, to.0, Place::Register(to));
    for register in SAVED.map(Register) {
        Instruction::short(PUSH, 4, register).encode(register, None, &mut bytes);
    }
    // The memory comes in rdi, and the context in rsi.
    wide(MOVE, NOW).encode(RSI, Some(offset_of!(Context, now) as i32), &mut bytes);
    BASES.into_iter().for_each(|base| wide(MOVE, base).encode(RDI, None, &mut bytes));

    // `limits::MEMORY` keeps every offset far below the limit of an `i32`.
    let offsets = code.iter().filter_map(|instruction| match instruction.place {
        Place::Memory(offset) => Some(offset as i32),
        Place::Register(_) => None,
    });
    let (offsets, mut bases) = (offsets.collect::<Vec<_>>(), Bases::default());
    let mut coming = &offsets[..];
    for instruction in code {
        match instruction.place {
            Place::Register(register) => instruction.encode(register, None, &mut bytes),
            Place::Memory(offset) => {
                if let Some((base, distance)) = bases.advance(coming) {
                    wide(ADDRESS, base).encode(base, Some(distance), &mut bytes);
                }
                let (base, displacement) = bases.reach(offset as i32);
                instruction.encode(base, Some(displacement), &mut bytes);
                coming = &coming[1..];
            }
        }
    }

    Instruction::load(4, RAX, Operand::Immediate(CONTINUE.into())).encode(RAX, None, &mut bytes);
    for register in SAVED.map(Register).into_iter().rev() {
        Instruction::short(POP, 4, register).encode(register, None, &mut bytes);
    }
    bytes.push(RETURN);
    bytes
}
