//! Requests and replies with numbers in braces.

use takt_ladder::{Diagnostic, Span};
use takt_runtime::internal::settings::Item;

use super::BAD_TEMPLATE;

/// The names that mean something in every cell.
pub(super) const BUILT_IN: [&str; 6] = ["part", "code", "found", "from", "to", "at"];
const MOST_DIGITS: usize = 20;

/// What a job puts into its requests and takes from its replies.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Numbers {
    pub(crate) part: u64,
    pub(crate) code: u64,
    pub(crate) found: u64,
    pub(crate) values: Vec<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Field {
    Part,
    Code,
    Found,
    Value(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Piece {
    Text(String),
    /// With its width, or 0.
    Number(Field, usize),
}

/// The names that a template may use, apart from the numbers of every job.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    /// `from` and `to`, or `at`, each with its place's code.
    pub(super) places: &'a [(&'a str, &'a str)],
    pub(super) values: &'a [(String, u64)],
}

/// A request, or a reply that is expected.
#[derive(Clone, Debug)]
pub(crate) struct Template {
    pieces: Vec<Piece>,
    pub(super) span: Span,
}

impl Template {
    pub(super) fn read(item: Item<'_>, scope: Scope<'_>, reply: bool) -> Option<Self> {
        let text = item.text()?;
        let whole = text.as_str();
        if !is_one_line(whole) {
            return item.refuse("a message is one line, not empty, with no space at either end");
        } else if !reply && whole.starts_with(['!', '@']) {
            return item
                .refuse("a request cannot start with `!` or `@`, which mark unit control and ids");
        }
        let (mut pieces, mut at) = (Vec::new(), 0);
        while let Some(rest) = whole.get(at..).filter(|rest| !rest.is_empty()) {
            let (piece, length) = match (rest.find(['{', '}']), rest.find('}')) {
                _ if rest.starts_with("{{") || rest.starts_with("}}") => {
                    (Ok(Piece::Text(rest[..1].into())), 2)
                }
                (Some(0), Some(end @ 1..)) => (hole(&rest[1..end], scope, reply), end + 1),
                (Some(0), _) => {
                    (Err("this brace has no partner; double it to mean itself".into()), 1)
                }
                (brace, _) => {
                    let length = brace.unwrap_or(rest.len());
                    (Ok(Piece::Text(rest[..length].into())), length)
                }
            };
            let report =
                |why| item.report(Diagnostic::new(BAD_TEMPLATE, text.part(at..at + length), why));
            pieces.push(piece.map_err(report).ok()?);
            at += length;
        }
        Some(Self { pieces, span: text.span() })
    }

    pub(super) fn uses_part(&self) -> bool {
        self.pieces.iter().any(|piece| matches!(piece, Piece::Number(Field::Part, _)))
    }

    /// Whether `code` is no wider than any `{code:N}`.
    pub(crate) fn has_room_for(&self, code: u64) -> bool {
        let digits = code.to_string().len();
        let narrow = |piece: &Piece| matches!(*piece, Piece::Number(Field::Code, width @ 1..) if width < digits);
        !self.pieces.iter().any(narrow)
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        self.pieces == other.pieces
    }

    pub(crate) fn fill(&self, numbers: &Numbers) -> String {
        self.pieces.iter().map(|piece| piece.fill(numbers)).collect()
    }

    /// `numbers` with what `reply` tells, if it has this form.
    pub(crate) fn fit(&self, reply: &str, numbers: &Numbers) -> Option<Numbers> {
        let mut numbers = numbers.clone();
        fit(&self.pieces, reply, &mut numbers).then_some(numbers)
    }
}

impl Piece {
    fn fill(&self, numbers: &Numbers) -> String {
        let (number, width) = match *self {
            Self::Text(ref text) => return text.clone(),
            Self::Number(Field::Part, width) => (numbers.part, width),
            Self::Number(Field::Code, width) => (numbers.code, width),
            Self::Number(Field::Found, width) => (numbers.found, width),
            Self::Number(Field::Value(n), width) => (numbers.values[n], width),
        };
        format!("{number:0width$}")
    }
}

pub(super) fn is_one_line(text: &str) -> bool {
    !text.is_empty() && text.trim() == text && !text.contains(char::is_control)
}

fn hole(inside: &str, scope: Scope<'_>, reply: bool) -> Result<Piece, String> {
    let (name, width) = match inside.split_once(':') {
        None => (inside, 0),
        Some((name, width)) => {
            let width = width.parse().ok().filter(|width| (1..=MOST_DIGITS).contains(width));
            (name, width.ok_or(format!("a width is a number from 1 to {MOST_DIGITS}"))?)
        }
    };
    if let Some((_, code)) = scope.places.iter().find(|(known, _)| *known == name) {
        return Ok(Piece::Text(format!("{code:0>width$}")));
    }
    let field = match (name, scope.values.iter().position(|(known, _)| known == name)) {
        ("part", _) => Field::Part,
        ("code", _) => Field::Code,
        ("found", _) if reply => Field::Found,
        (_, Some(n)) => Field::Value(n),
        _ => {
            let mut known = vec!["part", "code"];
            known.extend(reply.then_some("found"));
            known.extend(scope.places.iter().map(|(name, _)| *name));
            known.extend(scope.values.iter().map(|(name, _)| name.as_str()));
            return Err(format!("`{name}` means nothing here; there are `{}`", known.join("`, `")));
        }
    };
    Ok(Piece::Number(field, width))
}

fn fit(pieces: &[Piece], text: &str, numbers: &mut Numbers) -> bool {
    let Some((piece, others)) = pieces.split_first() else { return text.is_empty() };
    let &Piece::Number(field @ (Field::Found | Field::Value(_)), width) = piece else {
        let rest = text.strip_prefix(&piece.fill(numbers));
        return rest.is_some_and(|rest| fit(others, rest, numbers));
    };
    let digits = text.bytes().take(MOST_DIGITS).take_while(u8::is_ascii_digit).count();
    (1..=digits).rev().filter(|&length| width == 0 || length == width).any(|length| {
        let Ok(number) = text[..length].parse() else { return false };
        match field {
            Field::Value(n) => numbers.values[n] = number,
            _ => numbers.found = number,
        }
        fit(others, &text[length..], numbers)
    })
}
