//! Keeps an operation from reading memory that lies beside a recent store.
//!
//! AMD's Zen 5 stalls for tens of cycles on `and al, [b]` soon after a store to a neighbour of `b`,
//! as in every timer, and logic then takes four times as long. A plain load of `b` does not stall.
//! So such an operand is loaded first, which adds about one instruction in sixteen.

use super::x86::{Access, Instruction, Operand, Place, SCRATCH};

/// Bytes count as neighbours within an aligned word of this size.
const WORD: u32 = 8;
/// The processor also takes addresses for neighbours that differ by a multiple of this.
const ALIAS: u32 = 1024;
/// How many stores count as recent.
const RECENT: usize = 24;

pub(super) fn avoid(code: &[Instruction]) -> Vec<Instruction> {
    let mut safe = Vec::with_capacity(code.len() + code.len() / 8);
    // For each word, the count of stores at which its last store ceases to be recent.
    let (mut settled, mut stores) = ([0; (ALIAS / WORD) as usize], 0);
    for &instruction in code {
        let word = |offset| (offset % ALIAS / WORD) as usize;
        match instruction.access() {
            Some((Access::Store, offset)) => {
                stores += 1;
                settled[word(offset)] = stores + RECENT;
            }
            Some((Access::Operand(size), offset)) if stores < settled[word(offset)] => {
                safe.push(Instruction::load(size, SCRATCH, Operand::Place(Place::Memory(offset))));
                safe.push(instruction.on(SCRATCH));
                continue;
            }
            _ => {}
        }
        safe.push(instruction);
    }
    safe
}

#[cfg(test)]
mod tests {
    use super::super::x86::Register;
    use super::*;

    /// What follows a store to byte 16 and `later` other stores, when byte `offset` is tested.
    fn accesses(later: usize, offset: u32) -> Vec<Option<(Access, u32)>> {
        let store = |offset| Instruction::store(1, Place::Memory(offset), Register(0));
        let mut code = vec![store(16)];
        code.extend(vec![store(64); later]);
        code.push(Instruction::test(Register(0), Place::Memory(offset)));
        avoid(&code)[1 + later..].iter().map(Instruction::access).collect()
    }

    #[test]
    fn only_an_operand_beside_a_recent_store_is_loaded_first() {
        for (later, offset) in [(0, 16), (0, 23), (0, 17 + ALIAS), (RECENT - 1, 17)] {
            assert_eq!(accesses(later, offset), [Some((Access::Load, offset)), None]);
        }
        for (later, offset) in [(0, 15), (0, 24), (RECENT, 17)] {
            assert_eq!(accesses(later, offset), [Some((Access::Operand(1), offset))]);
        }
    }
}
