//! The codes of problems in a project's files and `plc.toml`. `docs/project.md` explains each.

use takt_ladder::Code;

/// A file cannot be read.
pub const UNREADABLE: Code = Code("T0301");
pub(crate) const BAD_TOML: Code = Code("T0302");
pub(crate) const UNKNOWN_KEY: Code = Code("T0303");
/// A key that is needed is not there.
pub const MISSING_KEY: Code = Code("T0304");
/// A value has the wrong type.
pub const WRONG_TYPE: Code = Code("T0305");
/// A value has the right type, and is wrong.
pub const BAD_VALUE: Code = Code("T0306");
pub(crate) const UNSUPPORTED: Code = Code("T0307");
pub(crate) const DOES_NOT_FIT: Code = Code("T0308");
pub(crate) const OVERLAP: Code = Code("T0309");
/// Two settings contradict each other.
pub const CONFLICT: Code = Code("T0310");

pub(crate) const IGNORED_FILE: Code = Code("W0301");
pub(crate) const NOT_SIMULATED: Code = Code("W0302");
pub(crate) const NO_PICTURE: Code = Code("W0303");
pub(crate) const LEFT_OUT: Code = Code("W0304");
pub(crate) const BAD_BINDING: Code = Code("W0305");
