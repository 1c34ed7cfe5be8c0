//! Reads the tape while it is being written.

use std::sync::Arc;

use super::{Position, Recorder, Subject};
use crate::Project;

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
        self.deck().tape.last_key()
    }

    /// What follows `from`, or the oldest records if that has been dropped. `None` at the end.
    pub(crate) fn read(&self, from: Position) -> Option<Stretch> {
        let deck = self.deck();
        let (subject, records, end) = deck.tape.read(from)?;
        let source = deck.sources.iter().find(|it| Arc::ptr_eq(&it.subject, subject));
        let project = source.map(|it| it.project.clone());
        Some(Stretch { subject: subject.clone(), project, records, end })
    }
}
