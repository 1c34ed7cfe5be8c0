//! Where the API hands requests to the supervisor and asks after them. No thread waits for one, so
//! a queue of commands cannot keep a stop or an abort from being served.

use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, PoisonError};

use tokio::sync::{Semaphore, oneshot};

use super::View;
use crate::port::Port;
use crate::supervisor::{CONTROL_MARK, Client, Known};

/// How many commands may be unanswered, and how many requests of unit control beside them.
pub(super) const MOST_UNANSWERED: usize = 256;

pub(super) type Enquiry = (String, oneshot::Sender<Option<Known>>);

pub(super) struct Desk {
    commands: Arc<Semaphore>,
    controls: Arc<Semaphore>,
    enquiries: Mutex<Vec<Enquiry>>,
    /// The requests from any source that have been answered, by their outcome.
    pub(super) succeeded: AtomicU64,
    pub(super) failed: AtomicU64,
}

impl Default for Desk {
    fn default() -> Self {
        let room = || Arc::new(Semaphore::new(MOST_UNANSWERED));
        Self {
            commands: room(),
            controls: room(),
            enquiries: Mutex::default(),
            succeeded: 0.into(),
            failed: 0.into(),
        }
    }
}

impl Desk {
    /// `None` if too many are unanswered. One keeps its place even if nobody waits for its reply.
    pub(super) fn submit(
        &self,
        port: &Port,
        who: &str,
        id: Option<&str>,
        request: &str,
    ) -> Option<oneshot::Receiver<(Client, String)>> {
        let room = if request.starts_with(CONTROL_MARK) { &self.controls } else { &self.commands };
        let place = room.clone().try_acquire_owned().ok()?;
        let prefix = id.map(|id| format!("@{id} ")).unwrap_or_default();
        let (sender, reply) = oneshot::channel();
        port.submit(who, &format!("{prefix}{request}"), move |client, line| {
            drop(place);
            let _ = sender.send((client, line.strip_prefix(&prefix).unwrap_or(&line).into()));
        });
        Some(reply)
    }

    pub(super) fn take_enquiries(&self) -> Vec<Enquiry> {
        std::mem::take(&mut self.enquiries.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl View {
    /// It is answered after the supervisor has taken every request that was submitted before it.
    pub(super) fn enquire(&self, id: &str) -> oneshot::Receiver<Option<Known>> {
        let (sender, answer) = oneshot::channel();
        self.desk
            .enquiries
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push((id.into(), sender));
        self.signals.supervisor.get().inspect(|supervisor| supervisor.unpark());
        answer
    }
}
