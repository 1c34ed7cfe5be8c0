//! Cuts a client's input into lines, and sees what kind of line each is.

use std::io::{self, BufRead, Read};

use crate::access::TLS_HANDSHAKE;
use crate::supervisor::MOST_BYTES;

pub(super) enum Next {
    Line(String),
    End,
    /// The input ended in the middle of a request.
    CutShort,
    Http,
}

pub(super) struct Lines<R> {
    pub(super) reader: R,
    /// The rest of a line that was too long is still to come.
    in_tail: bool,
}

impl<R: BufRead> Lines<R> {
    pub(super) fn new(reader: R) -> Self {
        Self { reader, in_tail: false }
    }

    pub(super) fn read(&mut self) -> io::Result<Next> {
        // Room for CRLF, which also keeps a line that is cut here longer than the limit.
        const ROOM: usize = MOST_BYTES + 2;
        if self.in_tail {
            self.reader.skip_until(b'\n')?;
        }
        let mut bytes = Vec::new();
        self.reader.by_ref().take(ROOM as u64).read_until(b'\n', &mut bytes)?;
        let ended = bytes.strip_suffix(b"\r\n").or(bytes.strip_suffix(b"\n"));
        self.in_tail = ended.is_none();
        Ok(match ended {
            _ if from_a_browser(&bytes) => Next::Http,
            None if bytes.len() < ROOM && bytes.trim_ascii().is_empty() => Next::End,
            None if bytes.len() < ROOM => Next::CutShort,
            _ => Next::Line(String::from_utf8_lossy(ended.unwrap_or(&bytes)).into_owned()),
        })
    }
}

/// A web page can make a browser post any text to a local port, but only after a line like this.
pub(super) fn from_a_browser(line: &[u8]) -> bool {
    let methods = ["GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS", "PATCH"];
    let opens =
        |method: &str| line.strip_prefix(method.as_bytes()).is_some_and(|it| it.starts_with(b" /"));
    line.first() == Some(&TLS_HANDSHAKE)
        || methods.into_iter().any(opens)
        || line.windows(6).any(|part| part == b" HTTP/")
}

/// The line's id with its `@`, if it has one, and its other words.
pub(super) fn words(line: &str) -> (Option<&str>, impl Iterator<Item = &str>) {
    let mut words = line.trim_start_matches('\u{feff}').split_whitespace().peekable();
    (words.next_if(|it| it.starts_with('@')), words)
}

/// What follows `verb`, if the line begins with that.
pub(super) fn argument<'a>(line: &'a str, verb: &str) -> Option<&'a str> {
    let (_, mut words) = words(line);
    words.next()?.eq_ignore_ascii_case(verb).then(|| words.next().unwrap_or_default())
}

/// `reply` with the id of `line`.
pub(super) fn addressed(line: &str, reply: &str) -> String {
    words(line).0.map_or_else(|| reply.into(), |id| format!("{id} {reply}"))
}
