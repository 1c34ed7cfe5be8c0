//! How long the building of a model may take, and how large it may get.

use std::time::Instant;

use takt_reach::Circuit;

/// About a gigabyte.
const MOST_SIGNALS: usize = 14_000_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    pub(crate) deadline: Option<Instant>,
    pub(crate) signals: usize,
}

/// Why there is no model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spent {
    Time,
    Room,
}

impl Default for Budget {
    fn default() -> Self {
        Self { deadline: None, signals: MOST_SIGNALS }
    }
}

impl Budget {
    /// Once this has failed it always fails, so a model that passes at its end is whole.
    pub(crate) fn check(&self, circuit: &Circuit) -> Result<(), Spent> {
        if circuit.signals() > self.signals {
            Err(Spent::Room)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Spent::Time)
        } else {
            Ok(())
        }
    }
}

impl Spent {
    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Time => "the time limit was reached while the model was being built",
            Self::Room => {
                "the logic is too large to model; computed indices into long arrays cost the most"
            }
        }
    }
}
