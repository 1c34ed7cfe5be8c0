//! Users' text as labels: put on one line, measured in columns, and wrapped.

use unicode_width::UnicodeWidthChar;

use crate::printable::printable;

/// The columns that `text` takes in a terminal.
pub(super) fn width(text: &str) -> usize {
    text.chars().filter_map(UnicodeWidthChar::width).sum()
}

/// The columns that the longest of `lines` takes.
pub(super) fn widest(lines: &[String]) -> usize {
    lines.iter().map(|line| width(line)).max().unwrap_or(0)
}

/// Source code on one line, without its comments. Strings stay as they are.
pub(crate) fn one_line(code: &str) -> String {
    let mut line = String::new();
    let mut rest = code;
    let (mut quoted, mut escaped) = (false, false);
    while let Some(next) = rest.chars().next() {
        let closer =
            [("//", "\n"), ("(*", "*)")].into_iter().find(|(opener, _)| rest.starts_with(opener));
        let closer = closer.map(|(_, closer)| closer).filter(|_| !quoted);
        rest = match closer {
            Some(closer) => rest[2..].split_once(closer).map_or("", |(_, after)| after),
            None => &rest[next.len_utf8()..],
        };
        if quoted || (closer.is_none() && !next.is_whitespace()) {
            line.push(next);
        } else if !line.ends_with(' ') {
            line.push(' ');
        }
        quoted ^= next == '\'' && !escaped;
        escaped = quoted && next == '$' && !escaped;
    }
    printable(&line)
}

/// Breaks `text` into lines of at most `limit` columns: at a space, else before a `.` or `[`, else
/// anywhere. There is always one line.
pub(super) fn wrap(text: &str, limit: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let mut rest = text.trim();
    loop {
        let mut columns = 0;
        let overflow = rest.char_indices().find(|&(at, c)| {
            columns += c.width().unwrap_or(0);
            columns > limit && at > 0
        });
        let Some((at, c)) = overflow else {
            lines.push(rest.to_owned());
            return lines;
        };
        let before = |marks: &[char]| rest[..at + c.len_utf8()].rfind(marks).filter(|&at| at > 0);
        let (line, after) = rest.split_at(before(&[' ']).or(before(&['.', '['])).unwrap_or(at));
        lines.push(line.trim_end().to_owned());
        rest = after.trim_start();
    }
}
