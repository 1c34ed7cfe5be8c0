//! A connection to a PLC, and the question that makes it safe to send a command again.

use std::io;
use std::time::Duration;

use takt_runtime::internal::access::{CommandClient, is_denial, refusal};

/// How long the PLC may take over a line that moves nothing. It may have to wait for its disk.
pub(crate) const PATIENCE: Duration = Duration::from_secs(30);

/// Lines to and from a command port.
pub trait Link {
    /// Sends one line.
    fn send(&mut self, line: &str) -> io::Result<()>;

    /// The next reply, if one comes within `patience`.
    fn receive(&mut self, patience: Duration) -> io::Result<Option<String>>;
}

impl Link for CommandClient {
    fn send(&mut self, line: &str) -> io::Result<()> {
        CommandClient::send(self, line)
    }

    fn receive(&mut self, patience: Duration) -> io::Result<Option<String>> {
        self.receive_within(patience)
    }
}

/// A reply's id and its text. The port speaks without an id only to turn the client away.
pub(crate) fn split(line: &str) -> io::Result<(&str, &str)> {
    let Some(rest) = line.strip_prefix('@') else { return Err(refusal(line)) };
    match rest.split_once(' ').unwrap_or((rest, "")) {
        // These are the port's words, not the command's: the id has yet to get its true reply.
        (_, text) if text.starts_with("ERR it ran, but its result is not saved") => {
            Err(refusal(text))
        }
        (_, text) if is_denial(text) => Err(refusal(text)),
        reply => Ok(reply),
    }
}

/// Whether an id with this reply can later be told from one that the PLC has forgotten.
pub(crate) fn can_witness(reply: &str) -> bool {
    !reply.starts_with("ERR ")
}

/// Whether the PLC remembers `witness`, an id that it once answered. It forgets the oldest ids
/// first, so it then also knows every command that it has been sent since.
pub(crate) fn remembers(link: &mut dyn Link, witness: &str) -> io::Result<bool> {
    // An id alone gets its recorded reply, or else is refused as an empty request.
    Ok(can_witness(&ask(link, witness, "")?))
}

/// Has the PLC answer `id` without moving anything, so that it can serve as a witness.
pub(crate) fn introduce(link: &mut dyn Link, id: &str) -> io::Result<()> {
    let reply = ask(link, id, " !state")?;
    if !can_witness(&reply) {
        return Err(refusal(&reply));
    }
    match remembers(link, id)? {
        true => Ok(()),
        false => Err(io::Error::other("it does not remember command ids")),
    }
}

/// Only for a connection with nothing else unanswered.
fn ask(link: &mut dyn Link, id: &str, request: &str) -> io::Result<String> {
    link.send(&format!("@{id}{request}"))?;
    let line = link.receive(PATIENCE)?.ok_or_else(|| io::Error::other("it does not answer"))?;
    match split(&line)? {
        (answered, reply) if answered == id => Ok(reply.to_owned()),
        _ => Err(io::Error::other("it answers with another id")),
    }
}
