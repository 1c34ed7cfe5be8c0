//! takt's runtime: loads a [`Project`], and runs it in real time as a [`Plc`] or in virtual time as
//! a [`Simulation`]. Both drive the same scan and the same supervisor.

mod access;
mod alarms;
mod clock;
mod codes;
mod commands;
mod commissioning;
mod dispatch;
mod field;
mod forces;
mod journal;
mod listen;
mod mailbox;
mod mimic;
mod mirror;
mod plc;
mod port;
mod project;
mod realtime;
mod recorder;
mod reload;
mod replay;
mod retain;
mod role;
mod scan;
mod settings;
mod simulation;
mod stopwatch;
mod store;
mod supervisor;
mod worker;

pub use alarms::{Alarm, Severity};
pub use listen::{Addresses, Listen};
pub use plc::{Plc, ReloadOptions, Reloaded, RunOptions, StartError};
pub use project::{Loaded, Project};
pub use reload::ReloadError;
pub use simulation::Simulation;

// For takt's own crates, like `internal`.
#[doc(hidden)]
pub use {
    commissioning::{Commissioning, DeviceReport, PointReport, Switch},
    journal::{JournalEntry, JournalKind, JournalReader},
    replay::{Comparison, Difference, Recording, Replay, ReplayedScan},
};

/// For takt's own tools. Anything here may change in any release.
#[doc(hidden)]
pub mod internal {
    /// For running scenarios.
    pub mod scripted {
        pub use crate::simulation::scripted::{
            Answer, afresh, answer, force, load_probed, plant_fault, send, sensed, unforce,
        };
    }

    pub use crate::commands::{accepts, unknown_unit};
    pub use crate::mailbox::mailbox_files;
    pub use crate::plc::last_scan_duration;
    pub use crate::project::files::is_logic;
    pub use crate::project::library::is_library_file;
    pub use crate::project::writers::written_from_outside;
    pub use crate::role::Role;
    pub use crate::simulation::time_of;

    /// Tokens, and the clients' side of them.
    pub mod access {
        pub use crate::access::client::{
            CommandClient, Credentials, Endpoint, NEEDS_TLS, is_denial, refusal, tls_failure,
        };
        pub use crate::access::{Token, TokenFile, provider};
    }

    /// For the benchmarks.
    pub mod bench {
        pub use crate::plc::{overruns, time_scans};
        pub use crate::project::detached::load_detached;
        pub use crate::realtime::{Spread, Timings};
        pub use crate::stopwatch::time_logic;
    }

    /// For the cross-reference.
    pub mod mimic {
        pub use crate::mimic::FILE;
        pub use crate::mimic::mentions::{Mention, mentions};
    }

    /// The TOML reader.
    pub mod settings {
        pub use crate::codes::{BAD_VALUE, CONFLICT, MISSING_KEY, UNREADABLE, WRONG_TYPE};
        pub use crate::settings::{Item, Table, Text, read};
    }
}
