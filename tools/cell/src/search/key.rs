//! A state packed into a few bytes, so that millions can be remembered without loss.

use std::hash::{Hash, Hasher};

/// All that `value` would feed to a hasher. Derived `Hash` feeds different values different
/// sequences, so equal keys mean equal values.
pub(super) fn key(value: &impl Hash) -> Box<[u8]> {
    let mut packer = Packer(Vec::new());
    value.hash(&mut packer);
    packer.0.into()
}

struct Packer(Vec<u8>);

impl Hasher for Packer {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    /// Seven bits a byte, since nearly all numbers are small.
    fn write_u64(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    fn write_usize(&mut self, number: usize) {
        self.write_u64(number as u64);
    }

    fn write_isize(&mut self, number: isize) {
        self.write_u64(number as u64);
    }

    fn finish(&self) -> u64 {
        self.0.len() as u64
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::key;

    #[test]
    fn different_values_have_different_keys() {
        let numbers = [0, 1, 127, 128, 129, 16_384, u64::MAX];
        let pairs = numbers.into_iter().flat_map(|a| numbers.map(|b| (a, b)));
        let values = pairs.flat_map(|(a, b)| [(Some(a), vec![b]), (None, vec![a, b])]);
        assert_eq!(values.map(|it| key(&it)).collect::<HashSet<_>>().len(), 98);
    }
}
