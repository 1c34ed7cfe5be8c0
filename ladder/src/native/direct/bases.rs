//! Keeps registers pointing near the tags in use. An access within 128 bytes of its base is three
//! bytes shorter than any other.

use super::x86::{BASES, Register};

/// How many accesses are looked at to place a base.
const LOOK_AHEAD: usize = 96;
/// The bytes that a move must save. It takes up to seven itself.
const WORTHWHILE: i32 = 10;
/// After this many searches in vain, only one miss in as many is looked into.
const PATIENCE: u32 = 8;

/// The offset in memory that each of [`BASES`] points at.
#[derive(Default)]
pub(super) struct Bases {
    offsets: [i32; BASES.len()],
    in_vain: u32,
}

fn is_near(base: i32, offset: i32) -> bool {
    i8::try_from(offset - base).is_ok()
}

impl Bases {
    /// The base and the displacement that reach `offset` in the fewest bytes.
    pub(super) fn reach(&self, offset: i32) -> (Register, i32) {
        let n = self.offsets.iter().position(|base| is_near(*base, offset)).unwrap_or(0);
        (BASES[n], offset - self.offsets[n])
    }

    /// Which base to move before the accesses that are `coming`, and by how much, if that pays.
    pub(super) fn advance(&mut self, coming: &[i32]) -> Option<(Register, i32)> {
        let offset = *coming.first()?;
        if self.offsets.iter().any(|base| is_near(*base, offset)) {
            return None;
        }
        self.in_vain += 1;
        if self.in_vain > PATIENCE && !self.in_vain.is_multiple_of(PATIENCE) {
            return None;
        }
        let coming = &coming[..coming.len().min(LOOK_AHEAD)];
        let target = best_base(offset, coming);
        let mut savings = [0; BASES.len()];
        for &access in coming {
            let near = self.offsets.map(|base| is_near(base, access));
            let (serving, is_served) =
                (near.iter().filter(|it| **it).count(), is_near(target, access));
            for (n, saving) in savings.iter_mut().enumerate() {
                if serving == usize::from(near[n]) {
                    let worth = if BASES[n].needs_prefix() { 2 } else { 3 };
                    *saving += worth * (i32::from(is_served) - i32::from(near[n]));
                }
            }
        }
        let n =
            (0..BASES.len()).max_by_key(|&n| (savings[n], -(target - self.offsets[n]).abs()))?;
        if savings[n] < WORTHWHILE {
            return None;
        }
        self.in_vain = 0;
        Some((BASES[n], target - std::mem::replace(&mut self.offsets[n], target)))
    }
}

/// The base that is near `offset` and near the most of what is `coming`. Of equals it is the
/// highest, since programs tend to use their tags in the order of their declarations.
fn best_base(offset: i32, coming: &[i32]) -> i32 {
    const SPAN: i32 = 255;
    let mut near: Vec<_> = coming.iter().filter(|it| (**it - offset).abs() <= SPAN).collect();
    near.sort_unstable();
    let starts = near.iter().enumerate().take_while(|(_, start)| ***start <= offset);
    let served =
        starts.map(|(n, start)| (near.partition_point(|it| **it <= **start + SPAN) - n, **start));
    served.max().map_or(offset, |(_, start)| start) - i32::from(i8::MIN)
}
