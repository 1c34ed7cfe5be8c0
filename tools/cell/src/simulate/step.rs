//! The steps of a simulation, as people type them.

use std::str::FromStr;
use std::time::Duration;

use takt_ladder::{nearest, parse_time};

use crate::dispatch::{Answer, Code, Event};

/// Each step's first word, and how to write the rest.
const FORMS: [(&str, &str); 12] = [
    ("make", "make PART [QUANTITY] [priority N]"),
    ("ship", "ship BARCODE"),
    ("pause", "pause ORDER"),
    ("continue", "continue ORDER"),
    ("resume", "resume ORDER"),
    ("cancel", "cancel ORDER"),
    ("service", "service PLACE out, or service PLACE in"),
    ("resolve", "resolve BARCODE retry, done or gone"),
    ("set", "set TAG=VALUE"),
    ("send", "send MESSAGE"),
    ("always", "always CONDITION"),
    ("wait", "wait, wait 30s or wait until CONDITION"),
];

/// One thing to do to a simulated cell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub(super) text: String,
    pub(super) action: Action,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Make { part: String, quantity: u32, priority: i32 },
    Ship(Code),
    Tell(Event),
    Set { tag: String, value: String },
    Send(String),
    Always(String),
    Pass(Duration),
    Until(String),
    Rest,
}

impl FromStr for Step {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let (verb, rest) = first_word(text);
        let Some((_, form)) = FORMS.iter().find(|(known, _)| *known == verb) else {
            let verbs = FORMS.map(|(verb, _)| verb);
            return Err(match nearest(verb, verbs) {
                Some(meant) => format!("no step starts with that word; did you mean `{meant}`?"),
                None => format!(
                    "a step is one argument, such as \"make bracket 3\", and starts with one of {}",
                    verbs.join(", ")
                ),
            });
        };
        let action = action(verb, rest).ok_or_else(|| format!("write it in quotes, as: {form}"))?;
        Ok(Self { text: text.to_owned(), action })
    }
}

fn action(verb: &str, rest: &str) -> Option<Action> {
    let resolve = |code: &str, answer| {
        Some(Action::Tell(Event::Resolve { code: code.parse().ok()?, answer }))
    };
    Some(match (verb, first_word(rest)) {
        ("wait", ("", _)) => Action::Rest,
        (_, ("", _)) | ("wait", ("until", "")) => return None,
        ("wait", ("until", condition)) => Action::Until(condition.to_owned()),
        ("wait", _) => Action::Pass(Duration::from_nanos(parse_time(rest).ok()?.try_into().ok()?)),
        ("make", _) => make(rest)?,
        ("ship", _) => Action::Ship(rest.parse().ok()?),
        ("pause", _) => Action::Tell(Event::Pause { order: rest.parse().ok()? }),
        ("continue" | "resume", _) => Action::Tell(Event::Continue { order: rest.parse().ok()? }),
        ("cancel", _) => Action::Tell(Event::Cancel { order: rest.parse().ok()? }),
        ("service", (place, state @ ("in" | "out"))) => {
            Action::Tell(Event::Service { place: place.to_owned(), in_service: state == "in" })
        }
        ("resolve", (code, "retry")) => resolve(code, Answer::Retry)?,
        ("resolve", (code, "done")) => resolve(code, Answer::Done)?,
        ("resolve", (code, "gone")) => resolve(code, Answer::Gone)?,
        ("set", _) => {
            let (tag, value) = rest.split_once('=')?;
            Action::Set { tag: tag.trim().to_owned(), value: value.trim().to_owned() }
        }
        ("send", _) => Action::Send(rest.to_owned()),
        ("always", _) => Action::Always(rest.to_owned()),
        _ => return None,
    })
}

fn make(words: &str) -> Option<Action> {
    let words: Vec<_> = words.split_whitespace().collect();
    let (words, priority) = match words.as_slice() {
        [before @ .., "priority", priority] => (before, priority.parse().ok()?),
        all => (all, 0),
    };
    let (part, quantity) = match words {
        [part] => (part, 1),
        [part, quantity] => (part, quantity.parse().ok()?),
        _ => return None,
    };
    Some(Action::Make { part: (*part).to_owned(), quantity, priority })
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_alone_is_a_part_and_not_a_quantity() {
        let make = |quantity, priority| Action::Make { part: "2001".into(), quantity, priority };
        let read = |text: &str| text.parse::<Step>().unwrap().action;
        assert_eq!(read("make 2001"), make(1, 0));
        assert_eq!(read(" make  2001\t3 "), make(3, 0));
        assert_eq!(read("make 2001 priority -2"), make(1, -2));
        assert_eq!(read("make 2001 3 priority 5"), make(3, 5));
    }

    #[test]
    fn resume_is_continue() {
        let step: Step = "resume 3".parse().unwrap();
        assert_eq!(step.action, Action::Tell(Event::Continue { order: 3 }));
    }

    #[test]
    fn a_malformed_step_is_told_its_form() {
        let bad = ["make", "make a -1", "make a 1 2", "make priority 1", "pause x", "set A"];
        for text in bad.into_iter().chain([
            "wait -1s",
            "wait 30",
            "wait until",
            "service saw",
            "resolve 1 ok",
        ]) {
            let why = text.parse::<Step>().unwrap_err();
            assert!(why.contains(&format!("as: {}", first_word(text).0)), "{text}: {why}");
        }
        assert!("continu 1".parse::<Step>().unwrap_err().contains("did you mean `continue`"));
    }
}
