//! A named thread that cannot outlive its owner.

use std::thread::{self, JoinHandle, Thread};

use crate::StartError;

pub(crate) const STACK: usize = 2 << 20;

/// Dropping it wakes the thread and waits for it, so the thread must have been told to end.
pub(crate) struct Worker {
    thread: Thread,
    handle: Option<JoinHandle<()>>,
}

impl Worker {
    pub(crate) fn spawn(
        name: &str,
        work: impl FnOnce() + Send + 'static,
    ) -> Result<Self, StartError> {
        let builder = thread::Builder::new().name(name.to_owned()).stack_size(STACK);
        let handle = builder.spawn(work).map_err(StartError::System)?;
        Ok(Self { thread: handle.thread().clone(), handle: Some(handle) })
    }

    pub(crate) fn thread(&self) -> &Thread {
        &self.thread
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.thread.unpark();
        if self.handle.take().is_some_and(|handle| handle.join().is_err()) {
            tracing::error!("the thread {} had failed", self.thread.name().unwrap_or_default());
        }
    }
}
