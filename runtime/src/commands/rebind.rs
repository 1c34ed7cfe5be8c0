//! Ties a command that has been accepted to another program, so that it outlives a reload.

use std::sync::Arc;

use takt_ladder::Program;

use super::bind::Binder;
use super::{Call, Command, Commands};

impl Call {
    /// The same steps, on the tags of `program`.
    pub(crate) fn rebound(&self, program: &Program) -> Self {
        let command =
            Command { program: program.clone(), inherited: true, ..Command::clone(&self.command) };
        Self { command: Arc::new(command), arguments: self.arguments.clone() }
    }

    /// The words of memory that it reads, or why it cannot run.
    pub(crate) fn reads(&self) -> Result<Vec<usize>, String> {
        let mut binder = Binder::new(self);
        binder.plan();
        if binder.problems.is_empty() {
            Ok(binder.reads.into_iter().collect())
        } else {
            Err(binder.why())
        }
    }
}

impl Commands {
    /// Lets calls read `words` too, which the supervisor will be sent.
    pub(crate) fn watching(mut self, words: &[usize]) -> Self {
        self.watched.extend(words);
        self
    }
}
