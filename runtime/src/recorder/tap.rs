//! The scan's end of the recorder. It allocates nothing and waits for nobody.
//!
//! It does not ask who changed memory between two runs of the logic. A [`NotedMemory`] cannot be
//! changed unseen, so an input, a write, a force and a restart are all recorded, and none can be
//! forgotten.

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use takt_ladder::{Program, Write};

use super::NotedMemory;
use super::bytes::{put_count, put_u64, set_count};
use super::record::{self, CLOCK, Clock, FLAGS, KEY, NONE, Outcome, PINS};
use crate::scan::{Frame, Mode, Trip};

/// The ring holds this many bytes, and two of the longest records.
const RING: usize = 1 << 20;

pub(crate) struct Tap {
    ring: HeapProd<u8>,
    record: Vec<u8>,
    pins: Pins,
    /// Tells the watchdog's faults from the others.
    program: Program,
    variable_bytes: usize,
    period: i64,
    expected: Clock,
    ran: Option<Option<u64>>,
    /// The bytes from one key frame to the next, and how many of them are left.
    spacing: usize,
    left: usize,
}

impl Tap {
    pub(super) fn new(program: &Program, spacing: usize) -> (Self, HeapCons<u8>) {
        let words = program.memory().words();
        // Two lists of changes, and one pin for each word.
        let longest = 64 + words * (12 + 12 + 20);
        let (mut ring, mut consumer) = HeapRb::new(RING + 2 * longest).split();
        // The ring's page faults come now instead of in a scan.
        ring.push_slice(&vec![1; ring.vacant_len()]);
        consumer.clear();
        let tap = Self {
            ring,
            record: Vec::with_capacity(longest),
            pins: Pins::new(words),
            program: program.clone(),
            variable_bytes: program.variable_bytes(),
            period: crate::clock::nanoseconds(program.period()) as i64,
            expected: Clock::default(),
            ran: None,
            spacing: spacing.max(words * 8),
            left: 0,
        };
        (tap, consumer)
    }

    /// Notes memory as the logic is about to find it. Call it in every scan, in any mode.
    /// `ran` says, if the logic is to run, which scan its executor follows.
    pub(crate) fn before(&mut self, memory: &NotedMemory, ran: Option<Option<u64>>) {
        self.ran = ran;
        self.record.clear();
        self.record.extend_from_slice(&[0; FLAGS + 1]);
        if memory.is_rewritten() {
            self.left = 0;
        }
        if self.left == 0 {
            self.record.extend_from_slice(memory.bytes());
        } else {
            self.put_changes(memory.changes());
        }
    }

    /// Ends the scan. `pins` are the writes that were applied after the logic.
    pub(crate) fn after(
        &mut self,
        Frame { number, time, mode, .. }: Frame,
        pins: impl Iterator<Item = Write>,
        memory: &mut NotedMemory,
    ) {
        let outcome = match mode {
            _ if self.ran.is_none() => Outcome::Skipped,
            Mode::Fault(Trip::Logic(fault)) if self.program.outlasted(&fault) => Outcome::Cut,
            Mode::Fault(Trip::Logic(_)) => Outcome::Faulted,
            _ => Outcome::Finished,
        };
        let key = self.left == 0;
        let mut flags = record::flags(mode, outcome) | if key { KEY } else { 0 };
        let clock = Clock { number, time, follows: self.ran.unwrap_or(self.expected.follows) };
        if key || clock != self.expected {
            flags |= CLOCK;
            for value in [clock.number, clock.time as u64, clock.follows.unwrap_or(NONE)] {
                put_u64(&mut self.record, value);
            }
        }
        self.expected = clock.next(self.period);
        if outcome == Outcome::Cut {
            // Which words the logic changed is not known.
            self.put_changes((0..memory.words()).map(|word| (word, memory.word(word))));
        }
        if self.pins.update(pins) || key {
            flags |= PINS;
            put_count(&mut self.record, self.pins.now.len());
            for pin in &self.pins.now {
                put_count(&mut self.record, pin.word as usize);
                put_u64(&mut self.record, pin.mask);
                put_u64(&mut self.record, pin.bits);
            }
        }
        // A replay does again what the logic and the pins did, and the checksum holds it to that.
        memory.settle();
        let variables = memory.bytes().get(..self.variable_bytes).unwrap_or_default();
        self.record.extend_from_slice(&crc32fast::hash(variables).to_le_bytes());
        self.send(flags, key);
    }

    fn put_changes(&mut self, changes: impl Iterator<Item = (usize, u64)>) {
        let (at, mut count) = (self.record.len(), 0);
        put_count(&mut self.record, 0);
        for (word, value) in changes {
            put_count(&mut self.record, word);
            put_u64(&mut self.record, value);
            count += 1;
        }
        set_count(&mut self.record, at, count);
    }

    /// A record that does not fit is left out whole, and the next is a key frame.
    fn send(&mut self, flags: u8, key: bool) {
        let length = self.record.len();
        set_count(&mut self.record, 0, length - FLAGS);
        self.record[FLAGS] = flags;
        self.left = if self.ring.vacant_len() < length {
            0
        } else {
            self.ring.push_slice(&self.record);
            if key { self.spacing } else { self.left.saturating_sub(length) }
        };
    }
}

/// The bits that forces and safe values hold, merged word by word so that they have a bound.
struct Pins {
    now: Vec<Write>,
    earlier: Vec<Write>,
    /// Where each word is in `now`, if the pin there agrees.
    places: Box<[u32]>,
}

impl Pins {
    fn new(words: usize) -> Self {
        let list = || Vec::with_capacity(words);
        Self { now: list(), earlier: list(), places: vec![0; words].into() }
    }

    /// Returns whether they have changed.
    fn update(&mut self, writes: impl Iterator<Item = Write>) -> bool {
        std::mem::swap(&mut self.now, &mut self.earlier);
        self.now.clear();
        for write in writes {
            let Some(place) = self.places.get_mut(write.word as usize) else { continue };
            match self.now.get_mut(*place as usize).filter(|pin| pin.word == write.word) {
                Some(pin) => {
                    pin.mask |= write.mask;
                    pin.bits = pin.bits & !write.mask | write.bits & write.mask;
                }
                None => {
                    *place = self.now.len() as u32;
                    self.now.push(write);
                }
            }
        }
        self.now != self.earlier
    }
}
