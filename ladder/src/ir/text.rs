//! Operations on strings in memory. Both executors call [`run`], which allocates nothing.
//!
//! A string is a 16-bit length and then its capacity in bytes, of which the unused ones are zero.

use std::io::{Cursor, Write};
use std::ops::Range;

use super::Scalar;
use crate::time::{self, Spelled};

/// Room for any number or duration in writing.
pub(crate) const FORMATTED: u16 = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextOperation {
    pub action: Action,
    pub capacities: [u16; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// The first text becomes the part of the second between two `I64` offsets.
    Assign,
    /// The first text gains that part.
    Append,
    /// -1, 0 or 1.
    Compare,
    /// Where the second text stands in the first, from 1; or 0.
    Find,
    /// The first text becomes the first number in writing.
    Format(Scalar),
    FormatTime,
    /// The number that the first text spells, or 0.
    Parse(Scalar),
    ParseTime,
}

/// The bytes that a string of `capacity` takes.
pub fn size(capacity: u16) -> u32 {
    (2 + u32::from(capacity)).next_multiple_of(2)
}

/// Where the characters of the string at `at` lie.
pub(crate) fn characters(memory: &[u8], at: usize, capacity: u16) -> Range<usize> {
    let length = Scalar::U16.load(memory, at).min(capacity.into());
    at + 2..at + 2 + length as usize
}

/// The memory of a string that holds as much of `text` as fits.
pub(crate) fn image(text: &[u8], capacity: u16) -> Vec<u8> {
    let mut bytes = vec![0; size(capacity) as usize];
    replace(&mut bytes, 0, capacity, text);
    bytes
}

pub(crate) fn replace(memory: &mut [u8], at: usize, capacity: u16, text: &[u8]) {
    let length = text.len().min(capacity.into());
    let old_end = characters(memory, at, capacity).end;
    memory[at + 2..][..length].copy_from_slice(&text[..length]);
    finish(memory, at, at + 2 + length, old_end);
}

fn finish(memory: &mut [u8], at: usize, end: usize, old_end: usize) {
    memory[end..old_end.max(end)].fill(0);
    Scalar::U16.store(memory, at, (end - at - 2) as u64);
}

pub(crate) fn run(
    operation: TextOperation,
    memory: &mut [u8],
    at: [usize; 2],
    numbers: [u64; 2],
) -> u64 {
    let TextOperation { action, capacities } = operation;
    let first = characters(memory, at[0], capacities[0]);
    let second = characters(memory, at[1], capacities[1]);
    match action {
        Action::Assign | Action::Append => {
            let [from, to] =
                numbers.map(|offset| (offset as i64).clamp(0, second.len() as i64) as usize);
            let start = if action == Action::Append { first.end } else { first.start };
            let room = first.start + usize::from(capacities[0]) - start;
            let count = to.saturating_sub(from).min(room);
            memory.copy_within(second.start + from..second.start + from + count, start);
            finish(memory, at[0], start + count, first.end);
            0
        }
        Action::Compare => memory[first].cmp(&memory[second]) as i64 as u64,
        Action::Find if second.is_empty() => 0,
        Action::Find => {
            let found = memory[first]
                .windows(second.len())
                .position(|part| *part == memory[second.clone()]);
            found.map_or(0, |position| position as u64 + 1)
        }
        Action::Format(_) | Action::FormatTime => {
            let mut out = Cursor::new([0; FORMATTED as usize]);
            let bits = numbers[0];
            // Nothing that is written here is longer than the buffer.
            let _ = match action {
                Action::Format(Scalar::Bool) => {
                    out.write_all(if bits == 0 { b"FALSE" } else { b"TRUE" })
                }
                Action::Format(Scalar::F32) => write!(out, "{:?}", f32::from_bits(bits as u32)),
                Action::Format(Scalar::F64) => write!(out, "{:?}", f64::from_bits(bits)),
                Action::Format(scalar) => write!(out, "{}", scalar.integer(bits)),
                _ => write!(out, "T#{}", Spelled(bits as i64)),
            };
            replace(memory, at[0], capacities[0], &out.get_ref()[..out.position() as usize]);
            0
        }
        Action::ParseTime => time::from_characters(&memory[first]).unwrap_or(0) as u64,
        Action::Parse(scalar) => {
            let text = std::str::from_utf8(&memory[first]).unwrap_or_default().trim();
            match scalar {
                Scalar::Bool => u64::from(text == "1" || text.eq_ignore_ascii_case("TRUE")),
                Scalar::F32 | Scalar::F64 => {
                    text.parse().map_or(0, |value| scalar.encode_real(value))
                }
                _ => text
                    .parse()
                    .ok()
                    .filter(|&n| scalar.holds(n))
                    .map_or(0, |n| scalar.encode_integer(n)),
            }
        }
    }
}
