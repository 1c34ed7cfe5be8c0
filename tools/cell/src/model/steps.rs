//! One command of a move or an operation, and what its replies mean.

use takt_ladder::{Diagnostic, Span};
use takt_runtime::internal::settings::{CONFLICT, Item};

use super::PlaceId;
use super::template::{Numbers, Scope, Template};
use crate::dispatch::Outcome;

/// A request, with the replies that are not failures.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub(crate) send: Template,
    pub(crate) ok: Vec<Template>,
    pub(crate) scrap: Vec<Template>,
    pub(crate) missing: Vec<Template>,
    pub(crate) free: Vec<PlaceId>,
}

impl Step {
    /// Reads a step that may have `extra` keys. `free` may name those in `held`.
    pub(super) fn read(
        item: Item<'_>,
        extra: &[&str],
        scope: Scope<'_>,
        held: &[(&str, PlaceId)],
    ) -> Option<Self> {
        let table = item.table(&[&["send", "ok"], extra].concat())?;
        let replies = |item: Option<Item<'_>>| -> Vec<Template> {
            let items = item.map(Item::one_or_more).unwrap_or_default();
            items.into_iter().filter_map(|it| Template::read(it, scope, true)).collect()
        };
        let optional = |key| table.get(key).filter(|_| extra.contains(&key));
        let ok = replies(table.require("ok"));
        let (scrap, missing) = (replies(optional("scrap")), replies(optional("missing")));
        for twin in scrap.iter().chain(&missing).filter(|it| ok.iter().any(|ok| ok.is(it))) {
            item.report(Diagnostic::new(CONFLICT, twin.span, "this reply is also the step's `ok`"));
        }
        let free = optional("free").map(Item::one_or_more).unwrap_or_default();
        let free = free.into_iter().filter_map(|it| {
            it.parse(|name| match held.iter().find(|(known, _)| *known == name) {
                Some(&(_, place)) => Ok(place),
                None => Err(format!("`{name}` is neither the move's `from` nor in its `hold`")),
            })
        });
        let free = free.collect();
        let send = Template::read(table.require("send")?, scope, false)?;
        Some(Self { send, ok, scrap, missing, free })
    }

    /// What `reply` means, and the numbers after it. `None` is a failure.
    pub(crate) fn judge(&self, reply: &str, numbers: &Numbers) -> Option<(Outcome, Numbers)> {
        self.replies().find_map(|(outcome, it)| Some((outcome, it.fit(reply, numbers)?)))
    }

    /// Bad news comes first, so that a loose `ok` cannot hide it.
    pub(crate) fn replies(&self) -> impl Iterator<Item = (Outcome, &Template)> {
        let lists = [
            (Outcome::Scrap, &self.scrap),
            (Outcome::Missing, &self.missing),
            (Outcome::Good, &self.ok),
        ];
        lists.into_iter().flat_map(|(outcome, list)| list.iter().map(move |it| (outcome, it)))
    }

    /// Where the step uses `{part}`, if it does.
    pub(super) fn use_of_part(&self) -> Option<Span> {
        let mut all = [&self.send].into_iter().chain(self.replies().map(|(_, it)| it));
        all.find(|it| it.uses_part()).map(|it| it.span)
    }
}
