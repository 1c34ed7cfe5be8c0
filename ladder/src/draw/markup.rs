//! Users' text as XML, and the marks that tie a drawing to a running program.

use std::fmt::Display;

use crate::printable::escaped;
use crate::source::Span;

/// What a monitor adds to a drawing. An element goes by its span. A plain drawing has no marks.
pub(crate) trait Marks {
    /// The number of the power that leaves an element, or the rail.
    fn wire(&self, _after: Option<Span>) -> Option<usize> {
        None
    }

    /// The number of an element's own state.
    fn state(&self, _element: Span) -> Option<usize> {
        None
    }

    /// The number of the value of a line, an element or a pin.
    fn value(&self, _element: Option<Span>, _pin: Option<&str>) -> Option<usize> {
        None
    }

    /// Each operand as it is written, with its tag's full name.
    fn tags(&self, _within: Span) -> Vec<(String, String)> {
        Vec::new()
    }

    /// The tag that a coil or an assignment writes.
    fn written(&self, _element: Span) -> Option<String> {
        None
    }

    /// The body that a call runs.
    fn instance(&self, _element: Span) -> Option<String> {
        None
    }
}

impl Marks for () {}

/// An attribute with its leading space, or nothing.
pub(super) fn attribute(name: &str, value: Option<impl Display>) -> String {
    value.map(|value| format!(r#" {name}="{}""#, escaped(&value.to_string()))).unwrap_or_default()
}

/// `text`, with a `tspan` around each of `tags` in it. It may also be one line of a wrapped name.
pub(super) fn linked(text: &str, tags: &[(String, String)]) -> String {
    let link =
        |text, tag| format!("<tspan{}>{}</tspan>", attribute("data-tag", Some(tag)), escaped(text));
    let in_name = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.' | '#');
    let (mut out, mut done) = (String::new(), 0);
    for (at, _) in text.char_indices() {
        if at < done || text[..at].ends_with(in_name) {
            continue;
        }
        let here = tags.iter().filter(|(name, _)| {
            text[at..].strip_prefix(name.as_str()).is_some_and(|rest| !rest.starts_with(in_name))
        });
        if let Some((name, tag)) = here.max_by_key(|(name, _)| name.len()) {
            out.extend([escaped(&text[done..at]), link(name, tag)]);
            done = at + name.len();
        }
    }
    match tags {
        [(name, tag)] if done == 0 && !text.is_empty() && name.contains(text) => link(text, tag),
        _ => out + &escaped(&text[done..]),
    }
}
