//! What a run of scenarios found.

use std::fmt;
use std::time::Duration;

use crate::diagram::spell;

/// The result of [`Suite::run`](crate::Suite::run).
#[non_exhaustive]
pub struct Report {
    /// One for each scenario that ran, in the order of the files.
    pub outcomes: Vec<Outcome>,
    /// How many coils the controller has, counting a block's once for each instance.
    pub coils: usize,
    /// The `file:line` and the tag of each coil that never came on.
    pub never_on: Vec<(String, String)>,
}

/// How one scenario went.
#[non_exhaustive]
pub struct Outcome {
    /// Its file, from the project's folder.
    pub file: String,
    /// Its name.
    pub name: String,
    /// The virtual time of its last scan.
    pub simulated: Duration,
    /// The real time that it took.
    pub elapsed: Duration,
    /// Why it failed, if it did.
    pub failure: Option<Failure>,
}

/// Where a scenario failed, and why. It prints as several lines.
pub struct Failure {
    /// The `file:line` and the text of the step, and of whatever else locates the failure.
    pub(crate) places: Vec<String>,
    pub(crate) time: Duration,
    pub(crate) expected: String,
    pub(crate) found: String,
    pub(crate) reason: Option<String>,
    pub(crate) diagram: Vec<String>,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.places.iter().try_for_each(|place| writeln!(f, "{place}"))?;
        writeln!(f, "expected: {}", self.expected)?;
        writeln!(f, "found:    {}", self.found)?;
        self.reason.iter().try_for_each(|reason| writeln!(f, "reason:   {reason}"))?;
        writeln!(f, "at:       {}", spell(self.time))?;
        if !self.diagram.is_empty() {
            writeln!(f)?;
        }
        self.diagram.iter().try_for_each(|line| writeln!(f, "{line}"))
    }
}
