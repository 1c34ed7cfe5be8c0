//! One named value of a program, as the world outside the logic reads and writes it.

use std::ops::Range;

use crate::ir::Scalar;
use crate::memory::{Memory, Slot, Write};
use crate::types::Type;
use crate::value::Value;

/// The family of a tag's type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// `BOOL`, or one bit of an integer.
    Bool,
    /// `SINT` to `LINT`.
    Signed,
    /// `USINT` to `ULINT`, and `BYTE` to `LWORD`.
    Unsigned,
    /// `REAL` and `LREAL`.
    Real,
    /// Signed 64-bit nanoseconds.
    Time,
    /// A signed 32-bit number with a name.
    Enumeration,
    /// `STRING`.
    Text,
}

/// One value in a program's memory. [`Program::tag`](crate::Program::tag) finds it by name.
#[derive(Clone, Debug)]
pub struct Tag {
    pub(crate) name: String,
    pub(crate) ty: Type,
    pub(crate) type_name: String,
    pub(crate) offset: u32,
    /// Which bit of the integer at `offset`.
    pub(crate) bit: Option<u8>,
    pub(crate) constant: bool,
    pub(crate) retain: bool,
}

impl Tag {
    /// The name in the letter case of its declaration.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The type as it is written in a declaration.
    pub fn type_name(&self) -> &str {
        &self.type_name
    }

    /// The family of the type.
    pub fn kind(&self) -> Kind {
        match (&self.ty, self.ty.scalar()) {
            (Type::Enumeration(_), _) => Kind::Enumeration,
            (ty, _) if *ty == Type::TIME => Kind::Time,
            (_, None) => Kind::Text,
            (_, Some(Scalar::Bool)) => Kind::Bool,
            (_, Some(scalar)) if scalar.is_real() => Kind::Real,
            (_, Some(scalar)) if scalar.is_signed() => Kind::Signed,
            _ => Kind::Unsigned,
        }
    }

    /// Where the value lies, unless it is a `STRING`.
    #[doc(hidden)]
    pub fn slot(&self) -> Option<Slot> {
        self.ty.scalar().map(|scalar| Slot::new(self.offset, self.bit.unwrap_or(0), scalar))
    }

    /// The words that hold the value.
    #[doc(hidden)]
    pub fn words(&self) -> Range<usize> {
        words(&(self.offset..self.offset + self.ty.size()))
    }

    /// Whether it is declared `CONSTANT`. The logic does not see a write to it.
    pub fn is_constant(&self) -> bool {
        self.constant
    }

    /// Whether it is declared `RETAIN`, or is part of something that is.
    pub fn is_retained(&self) -> bool {
        self.retain
    }

    /// The value in `memory`.
    pub fn read(&self, memory: &Memory) -> Value {
        match self.ty {
            Type::Text(capacity) => {
                Value::from_string(memory.bytes(), self.offset as usize, capacity)
            }
            _ => Value::from_bits(&self.ty, self.slot().map_or(0, |slot| slot.get(memory))),
        }
    }

    /// Reads a value for this tag, such as `1`, `TRUE`, `16#FF`, `-1.5`, `T#2s` or `'text'`.
    ///
    /// # Errors
    /// Says why the text is not a value of the tag's type.
    pub fn parse(&self, text: &str) -> Result<Value, String> {
        Value::parse(&self.ty, text)
    }

    /// The changes that give this tag `value`.
    ///
    /// # Errors
    /// Says why the tag cannot take the value.
    pub fn writes(&self, value: &Value) -> Result<Vec<Write>, String> {
        if self.constant {
            return Err(format!("`{}` is a constant", self.name));
        }
        let Type::Text(capacity) = self.ty else {
            let bits = value.bits(&self.ty)?;
            return Ok(self.slot().map(|slot| slot.write(bits)).into_iter().collect());
        };
        let mut writes: Vec<Write> = Vec::new();
        for (offset, byte) in (self.offset..).zip(value.image(capacity)?) {
            let write = Slot::new(offset, 0, Scalar::U8).write(byte.into());
            match writes.last_mut().filter(|last| last.word == write.word) {
                Some(last) => {
                    (last.mask, last.bits) = (last.mask | write.mask, last.bits | write.bits)
                }
                None => writes.push(write),
            }
        }
        Ok(writes)
    }
}

/// The words that `bytes` lie in.
pub(crate) fn words(bytes: &Range<u32>) -> Range<usize> {
    bytes.start as usize / 8..bytes.end.div_ceil(8) as usize
}
