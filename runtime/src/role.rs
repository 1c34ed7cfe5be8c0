//! What the holder of a token may do.

/// Each role may do all that the ones before it may.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// Reads.
    Viewer,
    /// Sends commands, controls units, acknowledges alarms, starts and stops.
    Operator,
    /// Writes and forces tags, and reloads.
    Engineer,
}

impl Role {
    /// From the lowest to the highest.
    pub const ALL: [Self; 3] = [Self::Viewer, Self::Operator, Self::Engineer];

    /// How the refusal of a request that needs a higher role begins.
    pub(crate) const TOO_LOW: &str = "this needs the role";

    /// That refusal.
    pub(crate) fn short_of(self, needed: Self) -> String {
        format!("{} {}, and the token's role is {}", Self::TOO_LOW, needed.name(), self.name())
    }

    /// As the command line and the API spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Viewer => "viewer",
            Self::Operator => "operator",
            Self::Engineer => "engineer",
        }
    }
}
