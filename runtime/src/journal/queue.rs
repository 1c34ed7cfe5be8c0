//! Carries entries from any thread to the one that writes them, and word of its progress back.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::Thread;
use std::time::{Duration, Instant};

use super::{JournalEntry, JournalKind, Note, Progress};

/// How many entries may wait for a disk that has stalled or failed.
const MOST_WAITING: usize = 10_000;
/// A disk that takes longer than this over one save has failed.
const STALL: Duration = Duration::from_secs(10);

/// Something on its way to the disk.
pub(crate) struct Item {
    pub(crate) entry: Option<JournalEntry>,
    pub(crate) note: Option<(u64, Note)>,
}

impl Item {
    pub(crate) fn line(kind: JournalKind, text: &str, who: &str) -> Self {
        Self { entry: Some(JournalEntry::now(kind, text, who)), note: None }
    }

    pub(crate) fn noted(mark: u64, note: Note) -> Self {
        Self { entry: note.entry(), note: Some((mark, note)) }
    }
}

/// Takes entries without ever waiting for the disk. The default one discards them. It allocates
/// and locks, so it is not for the scan thread.
#[derive(Clone, Default)]
pub(crate) struct Journal(Option<Arc<Shared>>);

#[derive(Default)]
struct Shared {
    queue: Mutex<Queue>,
    changed: Condvar,
}

#[derive(Default)]
struct Queue {
    items: Vec<Item>,
    /// How many items the writer has taken and not saved.
    taken: usize,
    dropped: u64,
    /// The mark of the last note.
    noted: u64,
    /// Whether the writer should not sleep on.
    urgent: bool,
    closing: bool,
    closed: bool,
    busy_since: Option<Instant>,
    progress: Progress,
    /// Woken when more notes are saved.
    supervisor: Option<Thread>,
}

impl Queue {
    fn has_room(&mut self) -> bool {
        let room = self.items.len() + self.taken < MOST_WAITING;
        self.dropped += u64::from(!room);
        room
    }

    fn progress(&self) -> Progress {
        let stalled = self.busy_since.filter(|since| since.elapsed() > STALL);
        let stalled = stalled.map(|_| format!("the disk has not answered for {STALL:?}"));
        Progress { saved: self.progress.saved, trouble: self.progress.trouble.clone().or(stalled) }
    }
}

impl Journal {
    /// One that keeps its entries for a writer.
    pub(crate) fn queued() -> Self {
        Self(Some(Arc::default()))
    }

    fn lock(&self) -> Option<MutexGuard<'_, Queue>> {
        Some(self.0.as_ref()?.queue.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn change(&self, change: impl FnOnce(&mut Queue)) {
        if let Some((shared, mut queue)) = self.0.as_ref().zip(self.lock()) {
            change(&mut queue);
            shared.changed.notify_all();
        }
    }

    fn wait(&self, most: Duration, done: impl Fn(&Queue) -> bool) -> Option<MutexGuard<'_, Queue>> {
        let waited =
            self.0.as_ref()?.changed.wait_timeout_while(self.lock()?, most, |it| !done(it));
        Some(waited.unwrap_or_else(PoisonError::into_inner).0)
    }

    /// `who` is empty for what takt does by itself. It does not write to the log.
    pub(crate) fn record(&self, kind: JournalKind, text: &str, who: &str) {
        let Some(mut queue) = self.lock() else { return };
        if queue.has_room() {
            queue.items.push(Item::line(kind, text, who));
        }
    }

    /// Has a note saved as soon as can be.
    pub(crate) fn note(&self, mark: u64, note: Note) {
        self.change(|queue| {
            // A failed disk refuses every command, so only the notes of refusals can pile up.
            let refusal = matches!(note, Note::Answered { start: None, .. });
            if !refusal || queue.progress().trouble.is_none() || queue.has_room() {
                queue.items.push(Item::noted(mark, note));
                (queue.noted, queue.urgent) = (mark, queue.progress.trouble.is_none());
            }
        });
    }

    /// Has each save of a note wake `supervisor`.
    pub(crate) fn wakes(&self, supervisor: Thread) {
        self.change(|queue| queue.supervisor = Some(supervisor));
    }

    pub(crate) fn progress(&self) -> Progress {
        self.lock().map(|queue| queue.progress()).unwrap_or_default()
    }

    /// Waits until every note is saved or the disk has failed.
    pub(crate) fn settle(&self) -> Progress {
        let settled = |it: &Queue| it.progress.saved >= it.noted || it.progress().trouble.is_some();
        while self.wait(STALL / 100, settled).is_some_and(|queue| !settled(&queue)) {}
        self.progress()
    }

    /// Tells the writer to finish, and says whether it did before the disk counted as stalled.
    pub(crate) fn close(&self) -> bool {
        self.change(|queue| queue.closing = true);
        let stalled = |it: &Queue| it.busy_since.is_some_and(|since| since.elapsed() > STALL);
        loop {
            match self.wait(STALL / 100, |it| it.closed) {
                Some(queue) if !queue.closed && !stalled(&queue) => {}
                queue => return queue.is_none_or(|it| it.closed),
            }
        }
    }

    /// For the writer: waits up to `most` for a note, adds what has come to `items`, and says
    /// whether this is the end.
    pub(crate) fn take(&self, most: Duration, items: &mut Vec<Item>) -> bool {
        let Some(mut queue) = self.wait(most, |it| it.urgent || it.closing) else { return true };
        items.append(&mut queue.items);
        if queue.dropped > 0 && queue.progress.trouble.is_none() {
            let count = std::mem::take(&mut queue.dropped);
            let text = format!("{count} entries came faster than the disk took them, and are lost");
            items.push(Item::line(JournalKind::System, &text, ""));
        }
        (queue.taken, queue.urgent, queue.busy_since) = (items.len(), false, Some(Instant::now()));
        queue.closing
    }

    /// For the writer: it is done with the disk for now, or if `closed` for good.
    pub(crate) fn report(&self, progress: Progress, unsaved: usize, closed: bool) {
        self.change(|queue| {
            if progress.saved != queue.progress.saved {
                queue.supervisor.iter().for_each(Thread::unpark);
            }
            (queue.progress, queue.taken, queue.closed) = (progress, unsaved, closed);
            queue.busy_since = None;
        });
    }
}
