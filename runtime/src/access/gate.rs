//! Decides who is let in, by the file of tokens as it is at that moment.

use std::fmt;
use std::fs;
use std::net::SocketAddr;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::{Role, Token, TokenFile, secret};
use crate::journal::{Journal, JournalKind};

const COMPLAINT_INTERVAL: Duration = Duration::from_secs(10);

/// What a client was let in with.
#[derive(Clone, Debug)]
pub(crate) struct Pass(Option<Token>);

impl Pass {
    /// Where no tokens are needed, everyone is an engineer.
    pub(crate) fn role(&self) -> Role {
        self.0.as_ref().map_or(Role::Engineer, |token| token.role)
    }

    pub(crate) fn name(&self) -> Option<&str> {
        self.0.as_ref().map(|token| token.name.as_str())
    }

    /// Its holder, for the log and the journal.
    pub(crate) fn who(&self, way: &str, peer: SocketAddr) -> String {
        match &self.0 {
            Some(token) => format!("{} via {way} {peer}", token.name),
            None => format!("{way} {peer}"),
        }
    }
}

/// Why a client is not let in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Denial {
    NoToken,
    UnknownToken,
    Unreadable,
}

impl fmt::Display for Denial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoToken => "this PLC needs a token",
            Self::UnknownToken => "the token is wrong, or has been revoked",
            Self::Unreadable => "this PLC cannot read its tokens; its log says why",
        })
    }
}

#[derive(Clone, Default, PartialEq)]
enum Policy {
    /// There has been no file since the start. Nothing leads back here.
    #[default]
    Open,
    Tokens(Vec<Token>),
    Closed(String),
}

/// Tells one version of a file from the next: its inode, its size and when it was changed.
type Stamp = (u64, u64, i64, i64);

#[derive(Default)]
struct Known {
    policy: Policy,
    stamp: Option<Stamp>,
    complained: Option<Instant>,
}

/// The default has no file, and lets everyone in.
#[derive(Default)]
pub(crate) struct Gate {
    file: Option<TokenFile>,
    journal: Journal,
    known: Mutex<Known>,
}

impl Gate {
    /// Tokens that cannot be read keep every client out, but not the machine from running.
    pub(crate) fn new(state: Option<&Path>, journal: Journal) -> Self {
        let gate = Self { file: state.map(TokenFile::in_folder), journal, ..Self::default() };
        drop(gate.refreshed(false));
        gate
    }

    /// Why it is not fit to guard a listener beyond loopback, if it is not.
    pub(crate) fn shortfall(&self) -> Option<String> {
        match &self.refreshed(true).policy {
            Policy::Tokens(tokens) if !tokens.is_empty() => None,
            Policy::Closed(why) => Some(why.clone()),
            _ => Some("there are none".into()),
        }
    }

    pub(crate) fn admit(&self, token: Option<&str>) -> Result<Pass, Denial> {
        match &self.refreshed(true).policy {
            Policy::Open => Ok(Pass(None)),
            Policy::Closed(_) => Err(Denial::Unreadable),
            Policy::Tokens(tokens) => {
                let hash = secret::hash(token.ok_or(Denial::NoToken)?);
                let found = tokens.iter().find(|it| it.sha256 == hash);
                Ok(Pass(Some(found.ok_or(Denial::UnknownToken)?.clone())))
            }
        }
    }

    /// Whether a client that was let in would still be.
    pub(crate) fn check(&self, pass: &Pass) -> Result<(), Denial> {
        match (&self.refreshed(true).policy, &pass.0) {
            (Policy::Open, _) => Ok(()),
            (Policy::Closed(_), _) => Err(Denial::Unreadable),
            (Policy::Tokens(_), None) => Err(Denial::NoToken),
            (Policy::Tokens(tokens), Some(token)) if tokens.contains(token) => Ok(()),
            (Policy::Tokens(_), Some(_)) => Err(Denial::UnknownToken),
        }
    }

    /// Logs a wrong token, but not so often that a client could fill the log.
    pub(crate) fn complain(&self, denial: Denial, peer: SocketAddr) {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let is_due = known.complained.is_none_or(|it| it.elapsed() >= COMPLAINT_INTERVAL);
        if denial == Denial::UnknownToken && is_due {
            known.complained = Some(Instant::now());
            tracing::warn!("{peer} was turned away: {denial}");
        }
    }

    /// Notes a change to the file even while no client asks.
    pub(crate) fn refresh(&self) {
        drop(self.refreshed(true));
    }

    /// Costs one `stat` while the file stays as it is.
    fn refreshed(&self, running: bool) -> MutexGuard<'_, Known> {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(file) = &self.file else { return known };
        // A disk that fails must not lock the operator out of a PLC that never had tokens.
        if running && known.policy == Policy::Open && fs::symlink_metadata(file.path()).is_err() {
            return known;
        }
        let stamp = fs::metadata(file.path()).ok();
        let stamp = stamp.map(|it| (it.ino(), it.size(), it.ctime(), it.ctime_nsec()));
        if stamp.is_some() && stamp == known.stamp {
            return known;
        }
        let policy = match file.read() {
            Ok(Some(tokens)) => Policy::Tokens(tokens),
            Ok(None) if known.policy == Policy::Open => return known,
            Ok(None) => Policy::Closed(format!("`{}` has gone", file.path().display())),
            Err(why) => Policy::Closed(why),
        };
        // A failure may pass without a change to the file, so it is tried again each time.
        known.stamp = stamp.filter(|_| matches!(policy, Policy::Tokens(_)));
        if policy != known.policy && (running || matches!(policy, Policy::Closed(_))) {
            self.announce(&known.policy, &policy);
        }
        known.policy = policy;
        known
    }

    fn announce(&self, before: &Policy, now: &Policy) {
        let say = |text: String| {
            tracing::warn!("{text}");
            self.journal.record(JournalKind::System, &text, "");
        };
        let now = match now {
            Policy::Tokens(tokens) => tokens,
            Policy::Closed(why) => return say(format!("no client is let in: {why}")),
            Policy::Open => return,
        };
        let before = if let Policy::Tokens(tokens) = before { &tokens[..] } else { &[] };
        for (these, others, what) in [(before, &now[..], "revoked"), (now, before, "added")] {
            for Token { name, role, .. } in these.iter().filter(|it| !others.contains(it)) {
                say(format!("the {} token `{name}` was {what}", role.name()));
            }
        }
    }
}
