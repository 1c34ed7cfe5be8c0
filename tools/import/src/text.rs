//! Splits source text into pieces, and keeps users' text from becoming code.

use takt_ladder::internal::blanked;

/// Names compare without regard to letter case.
pub(crate) fn key(name: &str) -> String {
    name.to_uppercase()
}

fn in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

pub(crate) fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_numeric()) && text.chars().all(in_word)
}

pub(crate) fn name(text: &str) -> Result<String, String> {
    if is_name(text) { Ok(text.into()) } else { Err(format!("`{text}` is not a valid name")) }
}

/// Control characters, and those that break a line or reverse it, become spaces.
pub(crate) fn line(text: &str) -> String {
    blanked(text).trim_end().to_owned()
}

pub(crate) fn comment(text: &str, indent: &str) -> String {
    text.lines().map(|text| line(&format!("{indent}// {text}")) + "\n").collect()
}

/// Words, strings, comments, pragmas and single signs. Together they are the whole text.
pub(crate) fn pieces(mut text: &str, nested_comments: bool) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first = text.chars().next()?;
        let after = |end: &str| text.find(end).map(|at| at + end.len());
        let length = match first {
            '(' if text.starts_with("(*") => comment_length(text, nested_comments),
            '/' if text.starts_with("//") => text.find('\n'),
            '{' => after(if text.starts_with("{{") { "}}" } else { "}" }),
            '\'' | '"' => {
                let mut escaped = false;
                let end = text[1..].find(|c| {
                    let ends = c == '\n' || (c == first && !escaped);
                    escaped = c == '$' && !escaped;
                    ends
                });
                end.map(|at| at + 2)
            }
            '%' => text[1..].find(|c| !in_word(c) && c != '.').map(|at| at + 1),
            _ if in_word(first) => text.find(|c| !in_word(c) && c != '#'),
            _ => Some(first.len_utf8()),
        };
        let (piece, rest) = text.split_at(length.unwrap_or(text.len()));
        text = rest;
        Some(piece)
    })
}

fn comment_length(text: &str, nested: bool) -> Option<usize> {
    let (mut depth, mut at) = (1, 2);
    while depth > 0 {
        match text.as_bytes().get(at..at + 2)? {
            b"*)" => (depth, at) = (depth - 1, at + 2),
            b"(*" if nested => (depth, at) = (depth + 1, at + 2),
            _ => at += 1,
        }
    }
    Some(at)
}

/// The variables, functions and locations that an expression mentions, without their members.
pub(crate) fn roots(text: &str) -> impl Iterator<Item = &str> {
    let mut member = false;
    pieces(text, false).filter(move |piece| {
        let root = !member && (is_name(piece) || piece.starts_with('%'));
        member = *piece == ".";
        root
    })
}

/// Checks that `text` cannot reach outside the brackets that it will stand in.
pub(crate) fn expression(text: &str) -> Result<String, String> {
    let refuse = || Err(format!("`{text}` is not an expression that takt can read"));
    let (mut out, mut depth) = (String::new(), 0);
    for piece in pieces(text, true) {
        match piece {
            "(" | "[" => depth += 1,
            ")" | "]" if depth > 0 => depth -= 1,
            ")" | "]" | ";" | "|" | "}" | "?" => return refuse(),
            _ if piece.starts_with(['{', '"']) || piece.starts_with("//") => return refuse(),
            _ if piece.starts_with("(*") => return refuse(),
            _ if piece.starts_with('\'') && (piece.len() < 2 || !piece.ends_with('\'')) => {
                return refuse();
            }
            // OpenPLC takes `T# 5s`.
            _ if piece.trim().is_empty() && out.ends_with(['#', ' ']) => continue,
            _ => {}
        }
        out += if piece.trim().is_empty() { " " } else { piece };
    }
    if depth != 0 || out.trim().is_empty() { refuse() } else { Ok(out.trim().into()) }
}

/// In brackets, unless it is one operand already.
pub(crate) fn grouped(text: &str) -> String {
    let mut depth = 0;
    let compound = pieces(text, false).any(|piece| {
        depth += i32::from(matches!(piece, "(" | "[")) - i32::from(matches!(piece, ")" | "]"));
        depth == 0 && (piece.starts_with(|c| " +-*/<>=&".contains(c)) || key(piece) == "NOT")
    });
    if compound { format!("({text})") } else { text.into() }
}
