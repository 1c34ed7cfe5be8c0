//! Reads the tape while it is being written.

use std::sync::Arc;

use super::{Recorder, Subject};
use crate::Project;

/// A place between two records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Position {
    /// Counted from the first that there ever was.
    segment: u64,
    offset: usize,
}

/// The records from some position to the end of their segment.
pub(crate) struct Stretch {
    pub(crate) subject: Arc<Subject>,
    /// What made them, unless a reload has replaced it.
    pub(crate) project: Option<Project>,
    pub(crate) records: Vec<u8>,
    pub(crate) end: Position,
}

impl Recorder {
    /// The newest key frame.
    pub(crate) fn last_key(&self) -> Position {
        let mut tape = self.tape();
        tape.collect();
        Position { segment: tape.dropped + tape.segments.len().saturating_sub(1) as u64, offset: 0 }
    }

    /// What follows `from`, or the oldest records if that has been dropped. `None` at the end.
    pub(crate) fn read(&self, from: Position) -> Option<Stretch> {
        let mut tape = self.tape();
        tape.collect();
        let (number, segment, offset) = (tape.dropped..)
            .zip(&tape.segments)
            .filter(|(number, _)| *number >= from.segment)
            .map(|(number, it)| (number, it, if number == from.segment { from.offset } else { 0 }))
            .find(|(_, segment, offset)| *offset < segment.records.len())?;
        let source = tape.sources.iter().find(|it| Arc::ptr_eq(&it.subject, &segment.subject));
        Some(Stretch {
            subject: segment.subject.clone(),
            project: source.map(|it| it.project.clone()),
            records: segment.records[offset..].to_vec(),
            end: Position { segment: number, offset: segment.records.len() },
        })
    }
}
