//! Remembers request ids, so that a client that sends a request again moves nothing twice.

use std::collections::{HashMap, VecDeque};

use super::Client;

/// How many answered ids are kept. One that is still running is never forgotten.
pub(crate) const REMEMBERED: usize = 10_000;

/// What is known of an id.
pub(super) enum Seen {
    Never,
    Running,
    Answered(String),
}

#[derive(Default)]
struct Entry {
    request: String,
    reply: Option<String>,
    /// Why it failed, if that was in this run.
    failure: Option<String>,
    /// Clients that sent the id again before it was answered.
    repeaters: Vec<Client>,
}

#[derive(Default)]
pub(super) struct Ledger {
    entries: HashMap<String, Entry>,
    answered: VecDeque<String>,
}

impl Ledger {
    /// Notes that `client` has sent `id`.
    pub(super) fn claim(&mut self, id: &str, request: &str, client: Client) -> Seen {
        let Some(entry) = self.entries.get_mut(id) else {
            self.entries.insert(id.into(), Entry { request: request.into(), ..Entry::default() });
            return Seen::Never;
        };
        // An id alone is how a client asks whether it is still remembered.
        if request.is_empty() {
            tracing::debug!("@{id} is still remembered");
        } else if entry.request == request {
            tracing::info!("@{id} was sent again; it gets the same reply and moves nothing");
        } else {
            let (first, now) = (entry.request.escape_debug(), request.escape_debug());
            tracing::warn!("@{id} was `{first}`, so `{now}` is not run and gets that one's reply");
        }
        match &entry.reply {
            Some(reply) => Seen::Answered(reply.clone()),
            None => {
                entry.repeaters.push(client);
                Seen::Running
            }
        }
    }

    /// The request that `id` first came with, and its reply if it has one.
    pub(super) fn get(&self, id: &str) -> Option<(&str, Option<&str>)> {
        self.entries.get(id).map(|entry| (entry.request.as_str(), entry.reply.as_deref()))
    }

    /// Why the command with this id failed.
    pub(super) fn failure(&self, id: &str) -> Option<&str> {
        self.entries.get(id)?.failure.as_deref()
    }

    /// Takes up an id that an earlier run answered.
    pub(super) fn remember(&mut self, id: &str, request: &str, reply: &str) {
        self.entries.insert(id.into(), Entry { request: request.into(), ..Entry::default() });
        self.settle(id, reply, None);
    }

    /// Records the reply, and gives the other clients that are waiting for it.
    pub(super) fn settle(&mut self, id: &str, reply: &str, failure: Option<&str>) -> Vec<Client> {
        self.answered.push_back(id.into());
        if self.answered.len() > REMEMBERED
            && let Some(oldest) = self.answered.pop_front()
        {
            self.entries.remove(&oldest);
        }
        let Some(entry) = self.entries.get_mut(id) else { return Vec::new() };
        entry.reply = Some(reply.into());
        entry.failure = failure.map(str::to_owned);
        std::mem::take(&mut entry.repeaters)
    }
}
