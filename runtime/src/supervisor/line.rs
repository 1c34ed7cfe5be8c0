//! Splits a line from a client into its id and its request.

use std::fmt;

/// The longest line, without its ending.
pub(crate) const MOST_BYTES: usize = 1024;
pub(crate) const LONGEST_ID: usize = 64;
/// How much of an over-long line is kept to show in the log.
const EXCERPT: usize = 40;

/// One line from a client.
pub(super) struct Line {
    pub(super) id: Option<String>,
    pub(super) request: String,
    /// Who sent it.
    pub(super) who: String,
    /// Why the line cannot be a request at all.
    pub(super) flaw: Option<String>,
    /// Why it must fail, if its unit was aborted while it waited behind its client's others.
    pub(super) cancelled: Option<String>,
}

impl Line {
    pub(super) fn parse(text: &str) -> Self {
        // A token that is sent here by mistake must not reach the log or the journal.
        let text = crate::access::conceal(text);
        // Windows tools put a byte-order mark before the first line that they send.
        let trimmed = text.trim_start_matches('\u{feff}').trim();
        let (id, request) = match trimmed.strip_prefix('@') {
            Some(rest) => {
                let (id, request) = rest.split_once([' ', '\t']).unwrap_or((rest, ""));
                (Some(id), request.trim_start())
            }
            None => (None, trimmed),
        };
        let mut line = Self {
            id: id.filter(|id| is_id(id)).map(str::to_owned),
            request: request.into(),
            who: String::new(),
            flaw: None,
            cancelled: None,
        };
        if text.len() > MOST_BYTES {
            line.request = format!("{}...", &request[..request.floor_char_boundary(EXCERPT)]);
            line.flaw = Some(format!("the line is too long: the limit is {MOST_BYTES} bytes"));
        } else if id.is_some() && line.id.is_none() {
            let rule = format!("an id is `@` and 1 to {LONGEST_ID} printable ASCII characters");
            line.flaw = Some(rule);
        } else if request.is_empty() && id.is_some() {
            line.flaw =
                Some("this id was not known when it was asked about, and is now spent".into());
        } else if request.is_empty() {
            line.flaw = Some("the request is empty".into());
        }
        line
    }

    pub(super) fn is_control(&self) -> bool {
        self.flaw.is_none() && self.request.starts_with(super::CONTROL_MARK)
    }

    /// `reply` as it goes back to the client.
    pub(super) fn addressed(&self, reply: &str) -> String {
        self.id.as_ref().map_or_else(|| reply.to_owned(), |id| format!("@{id} {reply}"))
    }
}

pub(crate) fn is_id(id: &str) -> bool {
    (1..=LONGEST_ID).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_graphic())
}

/// For the log, with control characters escaped.
impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.addressed(&self.request.escape_debug().to_string()))
    }
}
