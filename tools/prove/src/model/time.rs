//! Time between scans: how timers age, and when a slower task has its turn.
//!
//! A timer only ever notes the clock and subtracts its note from the clock. So the model's clock
//! stands still at [`NOW`], and the notes move into the past between scans. With all bits of `NOW`
//! on, a note is the inverse of its age, which costs no gate. Ages count periods, or nanoseconds
//! under [`Timing::Free`], and reach at least 2^61 ns, or 73 years.

use std::collections::{BTreeMap, HashMap};

use takt_ladder::Program;
use takt_ladder::internal::{self, Binary, Scalar, Timer};
use takt_reach::{Circuit, Lit, Support};

use super::memory::Memory;
use super::word::{self, Arithmetic, Word, constant, inverted, resized, width_of};
use super::{Moment, Setup, Timing, operators};

pub(super) const NOW: u64 = u64::MAX;
const AGE_BITS: usize = 62;
/// The width of the counter of a timer whose `PT` is not a constant. Beyond its end, a counter
/// stands for any greater age, so a width is never wrong, only more or less exact.
const USUAL_WIDTH: usize = 16;

/// By the offset of each timer's `PT`, the bits that can be on in it.
pub(super) type Presets = HashMap<u32, u64>;

/// The program's timers, those in arrays named with their indices.
pub(super) fn timers(program: &Program) -> Vec<Timer> {
    let mut timers = internal::timers(program);
    let in_array = |timer: &Timer| timer.name.contains("[]");
    if timers.iter().any(in_array) {
        let tags: HashMap<_, _> = program
            .elements()
            .into_iter()
            .map(|tag| (internal::place(&tag).0.start, tag))
            .collect();
        for timer in timers.iter_mut().filter(|timer| in_array(timer)) {
            if let Some(name) = tags.get(&timer.preset).and_then(|it| it.name().strip_suffix(".PT"))
            {
                timer.name = name.into();
            }
        }
    }
    timers
}

#[derive(Debug)]
pub(super) struct Clock {
    timing: Timing,
    warm: bool,
    first: Lit,
    /// The nanoseconds that an age of 1 stands for.
    unit: u64,
    /// How many scans are lost before this one.
    pub(super) lost: Word,
    pub(super) presets: Presets,
    /// For each time in nanoseconds that was made from an age, the age.
    ages: HashMap<Word, Word>,
    /// Each timer's note, and the latches of its age: the count, then whether that has run over.
    counters: Vec<(u32, Word)>,
    turns: BTreeMap<u64, Lit>,
    /// The timers and slower tasks, each with its own inputs and latches.
    pub(super) parts: Vec<(String, Word)>,
    /// What a warm start leaves open, and the inputs for it. In a trace they are all off.
    pub(super) restored: Vec<(String, Word)>,
}

impl Clock {
    pub(super) fn new(setup: &Setup, period: u64, first: Lit, presets: Presets) -> Self {
        let timing = setup.timing;
        Self {
            timing,
            warm: setup.warm.is_some(),
            first,
            unit: if timing == Timing::Free { 1 } else { period.max(1) },
            lost: Word::new(),
            presets,
            ages: HashMap::new(),
            counters: Vec::new(),
            turns: BTreeMap::new(),
            parts: Vec::new(),
            restored: Vec::new(),
        }
    }

    /// Gives each timer's note the age that it has when the scan starts.
    pub(super) fn age(&mut self, circuit: &mut Circuit, memory: &mut Memory, timers: &[Timer]) {
        if self.timing == Timing::Shared {
            let widest = timers.iter().map(|timer| self.width(timer)).max();
            self.lost = circuit.inputs(widest.unwrap_or(0) + 1);
        }
        for timer in timers {
            let (age, own) = if self.timing == Timing::Free {
                let inputs = circuit.inputs(AGE_BITS);
                (nonzero_if(circuit, !self.first, &inputs), inputs)
            } else {
                self.count(circuit, timer)
            };
            self.parts.push((timer.name.clone(), own));
            for (n, bit) in inverted(&resized(&age, 64)).into_iter().enumerate() {
                memory.given.insert((timer.stamp + n as u32 / 8, n % 8), bit);
            }
        }
    }

    /// Carries each age over to the next scan.
    pub(super) fn connect(&self, circuit: &mut Circuit, memory: &mut Memory) {
        for (stamp, latches) in &self.counters {
            let note = (*stamp..stamp + 8).flat_map(|at| memory.byte(circuit, Moment::After, at));
            let age = inverted(&note.collect::<Word>());
            let (low, high) = age.split_at(latches.len() - 1);
            let over = circuit.any(high);
            let mut next = circuit.choose(over, &constant(0, low.len()), low);
            next.push(over);
            latches.iter().zip(next).for_each(|(&latch, next)| circuit.set_next(latch, next));
        }
    }

    /// The nanoseconds since `note`.
    pub(super) fn since(&mut self, circuit: &mut Circuit, note: &[Lit]) -> Word {
        // A note that no timer made, as in a `VAR_TEMP` that starts afresh, may have any age.
        let mut age = inverted(&note[..63]);
        if word::top(note) != Lit::TRUE {
            let any = resized(&circuit.inputs(self.age_bits()), 63);
            age = circuit.choose(word::top(note), &age, &any);
        }
        let age = resized(&age, 64);
        if self.unit == 1 {
            return age;
        }
        let time = circuit.multiply(&age, &constant(self.unit, 64));
        self.ages.insert(time.clone(), age);
        time
    }

    /// Compares a time from [`Self::since`] with a constant, and spares the solver the product.
    pub(super) fn compare(
        &self,
        circuit: &mut Circuit,
        operator: Binary,
        scalar: Scalar,
        left: &[Lit],
        right: &[Lit],
    ) -> Option<Lit> {
        let limit =
            word::known(right).filter(|&limit| scalar == Scalar::I64 && limit >> 63 == 0)?;
        let periods = match operator {
            Binary::Less | Binary::AtLeast => limit.div_ceil(self.unit),
            Binary::AtMost | Binary::Greater => limit / self.unit,
            _ => return None,
        };
        Some(operators::compare(circuit, operator, self.ages.get(left)?, &constant(periods, 64)))
    }

    /// Learns how long the timers' presets get.
    pub(super) fn note_write(&mut self, at: u32, value: &[Lit]) {
        for (at, value) in (at..).step_by(8).zip(value.as_chunks::<64>().0) {
            if let Some(preset) = self.presets.get_mut(&at) {
                let possible = value.iter().rev().map(|&bit| u64::from(bit != Lit::FALSE));
                *preset |= possible.fold(0, |bits, bit| bits << 1 | bit);
            }
        }
    }

    /// On in the scans in which a task runs that has a turn every so many periods.
    pub(super) fn turn(&mut self, circuit: &mut Circuit, every: u64) -> Lit {
        if every == 1 {
            return Lit::TRUE;
        }
        if let Some(&due) = self.turns.get(&every) {
            return due;
        }
        let name = format!("the task that runs every {every} scans");
        let mut own = circuit.inputs(1);
        let due = if self.timing == Timing::Free {
            own[0]
        } else {
            let width = width_of(every - 1);
            let expected: Word = (0..width).map(|_| circuit.latch(false)).collect();
            let mut reached = expected.clone();
            // The scans go on being counted while the PLC is stopped.
            if self.warm {
                let start = circuit.inputs(width);
                reached = circuit.choose(self.first, &start, &reached);
                self.restored.push((format!("a restart between two turns of {name}"), start));
            }
            // Lost scans may leave the task at any point of its round.
            let (jumped, anywhere) = (circuit.any(&self.lost), circuit.inputs(width));
            let phase = circuit.choose(jumped, &anywhere, &reached);
            let goes_on = circuit.below(&phase, &constant(every - 1, width));
            let following = circuit.add(&phase, &constant(0, width), Lit::TRUE).0;
            let next = circuit.choose(goes_on, &following, &constant(0, width));
            expected.iter().zip(next).for_each(|(&latch, next)| circuit.set_next(latch, next));
            let (missed, on_time) = (circuit.and(jumped, own[0]), !circuit.any(&phase));
            own.extend(expected);
            circuit.or(missed, on_time)
        };
        let due = circuit.or(due, self.first);
        self.parts.push((name, own));
        self.turns.insert(every, due);
        due
    }

    /// The names of the timers and slower tasks that matter to `support`.
    pub(super) fn within(&self, support: &Support) -> Vec<String> {
        let matters = |own: &Word| own.iter().any(|&signal| support.contains(signal));
        let found = self.parts.iter().filter(|(_, own)| matters(own));
        let mut names: Vec<_> = found.map(|(name, _)| name.clone()).collect();
        names.dedup();
        names
    }

    fn age_bits(&self) -> usize {
        AGE_BITS.saturating_sub(width_of(self.unit - 1)).max(2)
    }

    fn width(&self, timer: &Timer) -> usize {
        let width = match self.presets.get(&timer.preset) {
            Some(&preset) if preset >> 63 == 0 => width_of(preset.div_ceil(self.unit)).max(1),
            _ => USUAL_WIDTH,
        };
        width.min(self.age_bits() - 1)
    }

    /// The age from a counter of periods, and the counter's latches.
    fn count(&mut self, circuit: &mut Circuit, timer: &Timer) -> (Word, Word) {
        let width = self.width(timer);
        let latches: Word = (0..=width).map(|_| circuit.latch(false)).collect();
        self.counters.push((timer.stamp, latches.clone()));
        let mut before = latches.clone();
        if self.warm && timer.retained {
            let restored = circuit.inputs(width + 1);
            before = circuit.choose(self.first, &restored, &before);
            self.restored.push((format!("a saved time in {}", timer.name), restored));
        }
        let wide = width.max(self.lost.len()) + 1;
        let count = resized(&before[..width], wide);
        let sum = circuit.add(&count, &resized(&self.lost, wide), !self.first).0;
        let over = circuit.any(&[&sum[width..], &before[width..]].concat());
        let (low, high) = (circuit.inputs(width), circuit.inputs(self.age_bits() - width));
        let beyond = [low, nonzero_if(circuit, Lit::TRUE, &high)].concat();
        (circuit.choose(over, &beyond, &resized(&sum[..width], beyond.len())), latches)
    }
}

/// `word`, but 1 in place of 0 while `condition` is on.
fn nonzero_if(circuit: &mut Circuit, condition: Lit, word: &[Lit]) -> Word {
    let rest_is_zero = !circuit.any(&word[1..]);
    let needed = circuit.and(condition, rest_is_zero);
    [&[circuit.or(word[0], needed)], &word[1..]].concat()
}
