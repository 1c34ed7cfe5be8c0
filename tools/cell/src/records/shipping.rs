//! Whether a bar code is that of a part which can be shipped. The core forgets a job when it ends,
//! so only the facts can tell.

use super::{Entry, describe};
use crate::dispatch::{Code, Fact, Fate, Purpose, Refused};

/// The name of the part to ship. It has none if it is older than `entries`, which is no reason to
/// refuse it.
///
/// # Errors
/// The part was never finished, or has left the store.
pub fn shippable(code: Code, entries: &[Entry]) -> Result<Option<String>, Refused> {
    let (mut name, mut unfinished, mut gone) = (None, None, None);
    for Entry { fact, .. } in entries {
        match fact {
            Fact::Opened { code: it, part, purpose, .. }
                if *it == code && *purpose != Purpose::Ship =>
            {
                (name, unfinished, gone) = (Some(part), Some(fact), None);
            }
            Fact::Left { code: it, fate, .. } if *it == code => match fate {
                Fate::Finished => unfinished = None,
                Fate::Shipped | Fate::Scrapped | Fate::Done => gone = Some(fact),
                // These also end an attempt to ship, which may be made again.
                Fate::Lost | Fate::Cancelled => unfinished = unfinished.and(Some(fact)),
            },
            Fact::Used { component, .. } if *component == Some(code) => gone = Some(fact),
            _ => {}
        }
    }
    let flaw = gone.map(|it| ("is not in the store", it));
    match flaw.or(unfinished.map(|it| ("has not been finished", it))) {
        Some((flaw, fact)) => {
            Err(Refused(format!("bar code {code} {flaw}; the records say `{}`", describe(fact))))
        }
        None => Ok(name.cloned()),
    }
}
