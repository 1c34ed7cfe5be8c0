//! Holds a command back until its start is on disk, and its reply until its result is.
//!
//! The supervisor only hands out numbered notes, and is told how far the disk has got.

use std::collections::{HashMap, VecDeque};

use super::{Client, Line};
use crate::journal::{Note, Progress, Started};

const APOLOGY: &str = "ERR it ran, but its result is not saved";

/// Whether a job that has its units may make its first write.
pub(super) enum Clearance {
    Go,
    Wait,
    Refused(String),
}

/// A reply that waits for the note with `mark`.
struct Held {
    mark: u64,
    client: Client,
    reply: String,
    /// What goes out in its place if the disk fails, short of the reason. `None` for the reply of
    /// a failure, which claims nothing.
    apology: Option<String>,
}

/// Until it is switched on, as in virtual time, everything counts as saved at once.
#[derive(Default)]
pub(super) struct Saving {
    on: bool,
    issued: u64,
    progress: Progress,
    notes: VecDeque<(u64, Note)>,
    held: VecDeque<Held>,
    /// For each id whose reply is not on disk yet, its mark and whether it tells of success.
    unsaved: HashMap<String, (u64, bool)>,
}

impl Saving {
    pub(super) fn switch_on(&mut self) {
        self.on = true;
    }

    /// Queues a note for the disk, and returns its mark.
    pub(super) fn note(&mut self, note: Note) -> u64 {
        if self.on {
            self.issued += 1;
            self.notes.push_back((self.issued, note));
        }
        self.issued
    }

    pub(super) fn next_note(&mut self) -> Option<(u64, Note)> {
        self.notes.pop_front()
    }

    /// `mark` is the job's own, and is set once its start has been noted. `started` is `None` for
    /// a job that will write nothing.
    pub(super) fn clear(
        &mut self,
        mark: &mut Option<u64>,
        started: impl FnOnce() -> Option<Started>,
    ) -> Clearance {
        if !self.on || mark.is_some_and(|mark| mark <= self.progress.saved) {
            return Clearance::Go;
        }
        if let Some(why) = &self.progress.trouble {
            return Clearance::Refused(format!(
                "it was not started, as nothing can be saved: {why}"
            ));
        }
        if mark.is_none() {
            *mark = started().map(|started| self.note(Note::Started(started)));
        }
        if mark.is_some() { Clearance::Wait } else { Clearance::Go }
    }

    /// Notes a request's result, and holds its reply to each of `clients`.
    pub(super) fn answer(
        &mut self,
        note: Note,
        clients: impl IntoIterator<Item = Client>,
        line: &Line,
        reply: &str,
    ) {
        let success = matches!(note, Note::Answered { failure: None, .. });
        let mark = self.note(note);
        if let Some(id) = line.id.clone().filter(|_| self.on) {
            self.unsaved.insert(id, (mark, success));
        }
        clients.into_iter().for_each(|client| self.hold((mark, success), client, line, reply));
    }

    /// Holds the recorded reply to an id that has come again, for as long as the first.
    pub(super) fn repeat(&mut self, client: Client, line: &Line, reply: &str) {
        let unsaved = line.id.as_ref().and_then(|id| self.unsaved.get(id)).copied();
        self.hold(unsaved.unwrap_or_default(), client, line, reply);
    }

    /// What a client would now be given for `id`, whose result is `reply`.
    pub(super) fn released(&self, id: &str, reply: &str) -> Option<String> {
        match (self.unsaved.get(id), &self.progress.trouble) {
            (Some(_), None) => None,
            (Some((_, true)), Some(why)) => Some(format!("{APOLOGY}: {why}")),
            _ => Some(reply.into()),
        }
    }

    fn hold(&mut self, (mark, success): (u64, bool), client: Client, line: &Line, reply: &str) {
        let apology = success.then(|| line.addressed(APOLOGY));
        let at = self.held.partition_point(|held| held.mark <= mark);
        self.held.insert(at, Held { mark, client, reply: line.addressed(reply), apology });
    }

    pub(super) fn told(&mut self, progress: Progress) {
        if progress.saved != self.progress.saved {
            self.unsaved.retain(|_, (mark, _)| *mark > progress.saved);
        }
        self.progress = progress;
    }

    /// The next reply that may go out.
    pub(super) fn next_reply(&mut self) -> Option<(Client, String)> {
        let Progress { saved, trouble } = &self.progress;
        let held = self.held.pop_front_if(|held| held.mark <= *saved || trouble.is_some())?;
        let reply = match held.apology.zip(trouble.as_ref()).filter(|_| held.mark > *saved) {
            Some((apology, why)) => format!("{apology}: {}", why.replace(char::is_control, " ")),
            None => held.reply,
        };
        Some((held.client, reply))
    }
}
