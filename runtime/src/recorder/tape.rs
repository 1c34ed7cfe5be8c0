//! The records that are kept, in one ring of bytes that is claimed at the start.
//!
//! They form segments that each begin with a key frame, so the oldest can be dropped and the rest
//! still replayed.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use super::record::{self, FLAGS};
use super::{Limits, Subject};

/// A place between two records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Position {
    /// Counted from the first that there ever was.
    segment: u64,
    offset: usize,
}

#[derive(Default)]
pub(super) struct Tape {
    bytes: VecDeque<u8>,
    segments: VecDeque<Segment>,
    /// The size of the segments' logic, which a file has once for each program.
    logic: usize,
    /// How many segments have made room for newer ones.
    dropped: u64,
}

struct Segment {
    subject: Arc<Subject>,
    length: usize,
}

impl Segment {
    fn is_of(&self, subject: &Arc<Subject>) -> bool {
        Arc::ptr_eq(&self.subject, subject)
    }
}

impl Tape {
    /// Makes room for `limits` resident, so that a PLC has all its memory from its first scan on.
    pub(super) fn claim(&mut self, limits: Limits) {
        let (used, wanted) = (self.bytes.len(), limits.bytes);
        if self.bytes.capacity() < wanted {
            self.bytes.reserve_exact(wanted - used);
            self.bytes.resize(wanted, 1);
            std::hint::black_box(&mut self.bytes).truncate(used);
        }
    }

    /// The program that ran last.
    pub(super) fn subject(&self) -> Option<&Subject> {
        self.segments.back().map(|segment| &*segment.subject)
    }

    /// Adds a record, with its length in front. The newest segment is kept whatever its size.
    pub(super) fn append(&mut self, subject: &Arc<Subject>, record: &[u8]) {
        if record.get(FLAGS).is_some_and(|flags| flags & record::KEY != 0) {
            if !self.segments.back().is_some_and(|last| last.is_of(subject)) {
                self.logic += subject.logic.len();
            }
            self.segments.push_back(Segment { subject: subject.clone(), length: 0 });
        }
        while self.segments.len() > 1
            && self.logic + self.bytes.len() + record.len() > subject.limits.bytes
        {
            self.drop_oldest();
        }
        if let Some(segment) = self.segments.back_mut() {
            segment.length += record.len();
            self.bytes.extend(record);
        }
    }

    fn drop_oldest(&mut self) {
        let Some(Segment { subject, length }) = self.segments.pop_front() else { return };
        if !self.segments.front().is_some_and(|next| next.is_of(&subject)) {
            self.logic -= subject.logic.len();
        }
        self.bytes.drain(..length);
        self.dropped += 1;
    }

    /// Each segment's number, its program, and where its bytes are.
    fn spans(&self) -> impl Iterator<Item = (u64, &Arc<Subject>, Range<usize>)> {
        (self.dropped..).zip(&self.segments).scan(0, |end, (number, segment)| {
            let start = std::mem::replace(end, *end + segment.length);
            Some((number, &segment.subject, start..*end))
        })
    }

    /// The bytes in `range`, in two pieces since the ring may wrap.
    fn pieces(&self, Range { start, end }: Range<usize>) -> [&[u8]; 2] {
        let (front, back) = self.bytes.as_slices();
        let wrap = front.len();
        [
            &front[start.min(wrap)..end.min(wrap)],
            &back[start.saturating_sub(wrap)..end.saturating_sub(wrap)],
        ]
    }

    /// The logic of each program, with its records in pieces.
    pub(super) fn parts(&self) -> Vec<(&[u8], Vec<&[u8]>)> {
        let spans: Vec<_> = self.spans().collect();
        let programs = spans.chunk_by(|first, second| Arc::ptr_eq(first.1, second.1));
        programs
            .map(|part| {
                let pieces = part.iter().flat_map(|(.., range)| self.pieces(range.clone()));
                (&part[0].1.logic[..], pieces.collect())
            })
            .collect()
    }

    /// The newest key frame.
    pub(super) fn last_key(&self) -> Position {
        Position { segment: self.dropped + self.segments.len().saturating_sub(1) as u64, offset: 0 }
    }

    /// The records from `from` to the end of their segment, and where they end. If that segment has
    /// been dropped, they are the oldest.
    pub(super) fn read(&self, from: Position) -> Option<(&Arc<Subject>, Vec<u8>, Position)> {
        self.spans().filter(|(number, ..)| *number >= from.segment).find_map(|span| {
            let (segment, subject, range) = span;
            let unread = range.start + if segment == from.segment { from.offset } else { 0 };
            let end = Position { segment, offset: range.len() };
            (unread < range.end).then(|| (subject, self.pieces(unread..range.end).concat(), end))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LIMITS: Limits = Limits { bytes: 1000, keep: 1 };

    fn subject(logic: usize) -> Arc<Subject> {
        Arc::new(Subject { name: String::new(), logic: vec![0; logic], limits: LIMITS })
    }

    /// Seven bytes, of which the last two are `number`. Every tenth is a key frame.
    fn record(number: u16) -> Vec<u8> {
        [&[3, 0, 0, 0, u8::from(number.is_multiple_of(10))], &number.to_le_bytes()[..]].concat()
    }

    #[test]
    fn a_full_tape_has_the_latest_whole_segments_in_the_memory_that_it_claimed() {
        let (mut tape, programs) = (Tape::default(), [subject(100), subject(250)]);
        tape.claim(LIMITS);
        let claimed = tape.bytes.capacity();
        for number in 0..2000 {
            tape.append(&programs[usize::from(number >= 1000)], &record(number));
            let parts = tape.parts();
            let kept = parts.iter().flat_map(|(_, pieces)| pieces.concat()).collect::<Vec<_>>();
            let first = number + 1 - (kept.len() / 7) as u16;
            assert_eq!(kept, (first..=number).flat_map(record).collect::<Vec<_>>());
            let size = kept.len() + parts.iter().map(|(logic, _)| logic.len()).sum::<usize>();
            assert!(first.is_multiple_of(10) && size <= 1000, "{number}");
            // Dropping a program's last segment frees its logic too.
            assert!(first == 0 || size + 70 + 100 > 1000, "{number}");
        }
        assert_eq!(tape.bytes.capacity(), claimed);
    }

    #[test]
    fn a_reader_that_keeps_up_gets_each_record_once_and_a_late_one_starts_at_the_oldest() {
        let (mut tape, program, mut at) = (Tape::default(), subject(0), Position::default());
        tape.claim(LIMITS);
        for number in 0..500 {
            tape.append(&program, &record(number));
            let records;
            (_, records, at) = tape.read(at).unwrap();
            assert_eq!(records, record(number));
            assert!(tape.read(at).is_none());
        }
        let (_, oldest, _) = tape.read(Position::default()).unwrap();
        assert_eq!(oldest, (360..370).flat_map(record).collect::<Vec<_>>());
    }
}
