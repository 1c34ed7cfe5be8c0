//! How a subcommand fails, and writing to a terminal or pipe that may have closed.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::builder::styling::{AnsiColor, Style};

const ERROR: Style = AnsiColor::BrightRed.on_default().bold();

pub(crate) type Result<T = (), E = Failure> = std::result::Result<T, E>;

/// Why a subcommand did not finish.
pub(crate) enum Failure {
    Message(String),
    /// Standard output could not be written.
    Output(io::Error),
}

impl Failure {
    pub(crate) fn report(self) -> ExitCode {
        match self {
            Self::Message(message) => error(message),
            // The reader, such as `head`, has all that it wants.
            Self::Output(why) if why.kind() == io::ErrorKind::BrokenPipe => {
                return ExitCode::SUCCESS;
            }
            Self::Output(why) => error(format_args!("cannot write the output: {why}")),
        }
        ExitCode::FAILURE
    }
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self::Message(message)
    }
}

/// Writes a line of results to standard output. Colour is dropped unless that is a terminal.
pub(crate) fn print(line: impl Display) -> Result {
    writeln!(anstream::stdout(), "{line}").map_err(Failure::Output)
}

/// Writes a line to standard error; if that fails, there is nowhere left to say so.
pub(crate) fn note(line: impl Display) {
    // One write, so that the line stays whole beside those of other threads and processes.
    let _ = anstream::stderr().write_all(format!("{line}\n").as_bytes());
}

pub(crate) fn error(message: impl Display) {
    note(format_args!("{ERROR}error{ERROR:#}: {message}"));
}

pub(crate) fn cannot_write(path: &Path, why: &io::Error) -> String {
    format!("cannot write `{}`: {why}", path.display())
}

/// `1 rung`, `2 rungs`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
