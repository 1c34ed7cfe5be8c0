//! Whole numbers as lists of signals, low bit first, and the arithmetic on them.

use takt_reach::{Circuit, Lit};

pub(super) type Word = Vec<Lit>;

pub(super) fn constant(bits: u64, width: usize) -> Word {
    (0..width).map(|n| Lit::from(n < 64 && bits >> n & 1 == 1)).collect()
}

/// The value of a word of up to 64 bits, if every bit is a constant.
pub(super) fn known(word: &[Lit]) -> Option<u64> {
    word.iter().rev().try_fold(0, |bits, bit| Some(bits << 1 | u64::from(bit.constant()?)))
}

/// How many bits it takes to write `value`.
pub(super) fn width_of(value: u64) -> usize {
    (u64::BITS - value.leading_zeros()) as usize
}

/// Cut, or filled up with zeros.
pub(super) fn resized(word: &[Lit], width: usize) -> Word {
    extended(word, width, Lit::FALSE)
}

pub(super) fn extended(word: &[Lit], width: usize, fill: Lit) -> Word {
    word.iter().copied().chain(std::iter::repeat(fill)).take(width).collect()
}

pub(super) fn inverted(word: &[Lit]) -> Word {
    word.iter().map(|&bit| !bit).collect()
}

pub(super) fn top(word: &[Lit]) -> Lit {
    word.last().copied().unwrap_or(Lit::FALSE)
}

/// Operations on words. Where there are two, they have one width.
pub(super) trait Arithmetic {
    fn inputs(&mut self, width: usize) -> Word;
    fn any(&mut self, word: &[Lit]) -> Lit;
    fn all(&mut self, word: &[Lit]) -> Lit;
    fn bitwise(&mut self, gate: fn(&mut Self, Lit, Lit) -> Lit, a: &[Lit], b: &[Lit]) -> Word;
    fn choose(&mut self, condition: Lit, then: &[Lit], otherwise: &[Lit]) -> Word;
    /// The sum, and the carry out of it.
    fn add(&mut self, a: &[Lit], b: &[Lit], carry: Lit) -> (Word, Lit);
    fn negate_if(&mut self, condition: Lit, word: &[Lit]) -> Word;
    fn multiply(&mut self, a: &[Lit], b: &[Lit]) -> Word;
    /// The quotient and the remainder, without signs. The divisor is not zero.
    fn divide(&mut self, dividend: &[Lit], divisor: &[Lit]) -> (Word, Word);
    fn equal(&mut self, a: &[Lit], b: &[Lit]) -> Lit;
    /// Whether `a` is less than `b`, without signs.
    fn below(&mut self, a: &[Lit], b: &[Lit]) -> Lit;
    /// Moves the bits up by `count` modulo the width, which is a power of two.
    fn shift_up(&mut self, word: &[Lit], count: &[Lit], rotate: bool) -> Word;
}

impl Arithmetic for Circuit {
    fn inputs(&mut self, width: usize) -> Word {
        (0..width).map(|_| self.input()).collect()
    }

    fn any(&mut self, word: &[Lit]) -> Lit {
        word.iter().fold(Lit::FALSE, |any, &bit| self.or(any, bit))
    }

    fn all(&mut self, word: &[Lit]) -> Lit {
        word.iter().fold(Lit::TRUE, |all, &bit| self.and(all, bit))
    }

    fn bitwise(&mut self, gate: fn(&mut Self, Lit, Lit) -> Lit, a: &[Lit], b: &[Lit]) -> Word {
        a.iter().zip(b).map(|(&a, &b)| gate(self, a, b)).collect()
    }

    fn choose(&mut self, condition: Lit, then: &[Lit], otherwise: &[Lit]) -> Word {
        then.iter().zip(otherwise).map(|(&a, &b)| self.select(condition, a, b)).collect()
    }

    fn add(&mut self, a: &[Lit], b: &[Lit], mut carry: Lit) -> (Word, Lit) {
        let mut sum = Word::with_capacity(a.len());
        for (&a, &b) in a.iter().zip(b) {
            let differ = self.xor(a, b);
            sum.push(self.xor(differ, carry));
            carry = majority(self, a, b, carry);
        }
        (sum, carry)
    }

    fn negate_if(&mut self, condition: Lit, word: &[Lit]) -> Word {
        let flipped: Word = word.iter().map(|&bit| self.xor(bit, condition)).collect();
        self.add(&flipped, &constant(0, word.len()), condition).0
    }

    fn multiply(&mut self, a: &[Lit], b: &[Lit]) -> Word {
        // A constant factor costs an addition only for each bit that is on.
        let (a, b) = if known(a).is_some() { (b, a) } else { (a, b) };
        let mut product = constant(0, a.len());
        for (n, &factor) in b.iter().enumerate().filter(|(_, bit)| **bit != Lit::FALSE) {
            let row: Word = a[..a.len() - n].iter().map(|&bit| self.and(bit, factor)).collect();
            let sum = self.add(&product[n..], &row, Lit::FALSE).0;
            product[n..].copy_from_slice(&sum);
        }
        product
    }

    fn divide(&mut self, dividend: &[Lit], divisor: &[Lit]) -> (Word, Word) {
        // The remainder is less than the divisor, so it needs no more bits than that can have.
        let width = divisor.iter().rposition(|&bit| bit != Lit::FALSE).map_or(1, |n| n + 1);
        let subtrahend = inverted(&resized(divisor, width + 1));
        let (mut quotient, mut remainder) = (dividend.to_vec(), constant(0, width));
        for bit in quotient.iter_mut().rev() {
            remainder.insert(0, *bit);
            let (difference, fits) = self.add(&remainder, &subtrahend, Lit::TRUE);
            remainder = self.choose(fits, &difference[..width], &remainder[..width]);
            *bit = fits;
        }
        (quotient, resized(&remainder, dividend.len()))
    }

    fn equal(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let differences = self.bitwise(Self::xor, a, b);
        !self.any(&differences)
    }

    fn below(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        a.iter().zip(b).fold(Lit::FALSE, |borrow, (&a, &b)| majority(self, !a, b, borrow))
    }

    fn shift_up(&mut self, word: &[Lit], count: &[Lit], rotate: bool) -> Word {
        let mut word = word.to_vec();
        for (n, &bit) in count.iter().take(word.len().trailing_zeros() as usize).enumerate() {
            let mut moved = word.clone();
            moved.rotate_right(1 << n);
            if !rotate {
                moved[..1 << n].fill(Lit::FALSE);
            }
            word = self.choose(bit, &moved, &word);
        }
        word
    }
}

/// On when at least two are. One constant among them leaves a single gate.
fn majority(circuit: &mut Circuit, a: Lit, b: Lit, c: Lit) -> Lit {
    let mut sorted = [a, b, c];
    sorted.sort_by_key(|bit| bit.constant().is_none());
    let [a, b, c] = sorted;
    match a.constant() {
        Some(true) => circuit.or(b, c),
        Some(false) => circuit.and(b, c),
        None => {
            let (both, either) = (circuit.and(a, b), circuit.or(a, b));
            let carried = circuit.and(either, c);
            circuit.or(both, carried)
        }
    }
}
