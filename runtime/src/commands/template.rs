//! Text with holes in braces: `C{station}`, `R{BarCode:5}`.

use std::ops::Range;

use takt_ladder::{Diagnostic, Span};

use super::BAD_TEMPLATE;
use crate::settings::{Item, Text};

/// Enough for any 64-bit number.
pub(super) const MOST_DIGITS: usize = 20;

/// A string from `commands.toml`, split at its holes.
#[derive(Clone)]
pub(crate) struct Template {
    pub(super) text: Text,
    pub(super) pieces: Vec<Piece>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Piece {
    Literal(String),
    Hole(Hole),
}

/// `{name}` or `{name:width}`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Hole {
    pub(super) name: String,
    pub(super) width: Option<usize>,
    /// Where the name stands in the template's text.
    pub(super) range: Range<usize>,
}

impl Template {
    /// Reads an expression or a tag's name, and reports malformed braces.
    pub(super) fn new(item: Item<'_>, text: Text) -> Option<Self> {
        match split(text.as_str()) {
            Ok(pieces) => Some(Self { text, pieces }),
            Err((range, message)) => {
                item.report(Diagnostic::new(BAD_TEMPLATE, text.part(range), message));
                None
            }
        }
    }

    /// Reads a request or a reply.
    pub(super) fn message(item: Item<'_>) -> Option<Self> {
        Self::new(item, item.line()?)
    }

    pub(super) fn span(&self) -> Span {
        self.text.span()
    }

    pub(super) fn holes(&self) -> impl Iterator<Item = &Hole> {
        self.pieces.iter().filter_map(|piece| match piece {
            Piece::Hole(hole) => Some(hole),
            Piece::Literal(_) => None,
        })
    }

    /// The text, with each hole replaced by what `fill` gives for it.
    pub(super) fn fill<E>(
        &self,
        mut fill: impl FnMut(&Hole) -> Result<String, E>,
    ) -> Result<String, E> {
        self.pieces
            .iter()
            .map(|piece| match piece {
                Piece::Literal(text) => Ok(text.clone()),
                Piece::Hole(hole) => fill(hole),
            })
            .collect()
    }
}

fn split(text: &str) -> Result<Vec<Piece>, (Range<usize>, String)> {
    let mut pieces = Vec::new();
    let mut literal = String::new();
    let mut at = 0;
    while let Some(next) = text[at..].chars().next() {
        let rest = &text[at..];
        if rest.starts_with("{{") || rest.starts_with("}}") {
            literal.push(next);
            at += 2;
        } else if next == '}' {
            return Err((at..at + 1, "this `}` closes nothing; write `}}` for a brace".into()));
        } else if next == '{' {
            let length = rest[1..].find(['{', '}']).filter(|&n| rest[1 + n..].starts_with('}'));
            let length = length.ok_or((at..at + 1, "this `{` is never closed".to_owned()))?;
            if !literal.is_empty() {
                pieces.push(Piece::Literal(std::mem::take(&mut literal)));
            }
            let hole = hole(&rest[1..=length], at + 1).map_err(|why| (at..at + length + 2, why))?;
            pieces.push(Piece::Hole(hole));
            at += length + 2;
        } else {
            literal.push(next);
            at += next.len_utf8();
        }
    }
    if !literal.is_empty() {
        pieces.push(Piece::Literal(literal));
    }
    Ok(pieces)
}

fn hole(inside: &str, start: usize) -> Result<Hole, String> {
    let (name, width) = match inside.rsplit_once(':') {
        Some((name, width)) => match width.trim().parse() {
            Ok(width @ 1..=MOST_DIGITS) => (name, Some(width)),
            _ => return Err(format!("a number of digits from 1 to {MOST_DIGITS} must follow `:`")),
        },
        None => (inside, None),
    };
    let start = start + name.len() - name.trim_start().len();
    match name.trim() {
        "" => Err("these braces need a name, as in `{part:4}`".into()),
        name => Ok(Hole { name: name.to_owned(), width, range: start..start + name.len() }),
    }
}
