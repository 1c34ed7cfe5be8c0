//! Which tags' names a name with holes, such as `Row[{r}].{b:2}`, can come to mean.

use super::Template;
use super::template::{MOST_DIGITS, Piece};

/// A pattern for names that have their numbers in plain decimal.
pub(super) struct Shape(Vec<Part>);

#[derive(Clone, PartialEq)]
enum Part {
    Exact(char),
    /// A parameter of at most `digits` digits, padded with zeros to `width`.
    Parameter {
        digits: usize,
        width: usize,
    },
    /// An index, a bit's number or a part of a location, whose leading zeros mean nothing.
    Number(Vec<Part>),
    /// One that is computed, or is not in decimal.
    AnyNumber,
}

use Part::Exact;

impl Shape {
    pub(super) fn new(name: &Template, request: &Template) -> Self {
        let mut parts = parts(name, request);
        let mut shape = Vec::new();
        if parts.first() == Some(&Exact('%')) {
            // `%M1.2` is `%MX1.2`.
            if parts.get(2).is_some_and(Part::is_digit) {
                parts.insert(2, Exact('x'));
            }
            shape.extend(parts.drain(..parts.len().min(3)));
        }
        let (mut word, mut depth) = (Vec::new(), 0);
        for part in parts {
            let ends_word = match depth {
                0 => matches!(part, Exact('.' | '[')),
                1 => matches!(part, Exact(',' | ']')),
                _ => false,
            };
            let is_index = depth > 0;
            depth += i32::from(matches!(part, Exact('[' | '(')));
            depth -= i32::from(matches!(part, Exact(']' | ')')));
            if ends_word {
                shape.extend(plain(std::mem::take(&mut word), is_index));
                shape.push(part);
            } else {
                word.push(part);
            }
        }
        shape.extend(plain(word, false));
        Self(shape)
    }

    pub(super) fn fits(&self, name: &str) -> bool {
        matches(&self.0, name, true)
    }

    /// Whether a name that fits may start like this. `start` does not end inside a number.
    pub(super) fn can_start(&self, start: &str) -> bool {
        matches(&self.0, start, false)
    }
}

impl Part {
    fn is_digit(&self) -> bool {
        matches!(self, Exact('0'..='9') | Self::Parameter { .. })
    }
}

fn parts(name: &Template, request: &Template) -> Vec<Part> {
    let mut parts = Vec::new();
    for piece in &name.pieces {
        match piece {
            Piece::Literal(text) => {
                let letters = text.chars().filter(|c| !c.is_whitespace());
                parts.extend(letters.map(|c| Exact(c.to_ascii_lowercase())));
            }
            Piece::Hole(hole) => {
                let parameter = request.holes().find(|it| it.name.eq_ignore_ascii_case(&hole.name));
                let digits = parameter.and_then(|it| it.width).unwrap_or(MOST_DIGITS);
                parts.push(Part::Parameter { digits, width: hole.width.unwrap_or(0) });
            }
        }
    }
    parts
}

/// What stands between two dots, brackets or commas.
fn plain(word: Vec<Part>, is_index: bool) -> Vec<Part> {
    if !is_index && !word.first().is_some_and(Part::is_digit) {
        word
    } else if word.iter().all(Part::is_digit) {
        vec![Part::Number(word)]
    } else {
        vec![Part::AnyNumber]
    }
}

/// Whether `name` fits the whole of `shape`, or only its start.
fn matches(shape: &[Part], name: &str, whole: bool) -> bool {
    let Some((first, rest)) = shape.split_first().filter(|_| !name.is_empty()) else {
        return name.is_empty() && (shape.is_empty() || !whole);
    };
    let goes_on = |name| matches(rest, name, whole);
    let run = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    match first {
        Exact(c) => name.strip_prefix([*c, c.to_ascii_uppercase()]).is_some_and(goes_on),
        Part::Parameter { digits, width } => (1..=run(name)).any(|end| {
            let needed = name[..end].trim_start_matches('0').len().max(1);
            needed <= *digits && end == needed.max(*width) && goes_on(&name[end..])
        }),
        Part::Number(parts) => {
            let (number, after) = name.split_at(run(name));
            let zeros = |part: &Part| match part {
                Part::Parameter { width, .. } => 1.max(*width),
                _ => 1,
            };
            let mut widths = number.len()..=parts.iter().map(zeros).sum::<usize>() + number.len();
            !number.is_empty()
                && goes_on(after)
                && widths
                    .any(|width| matches(parts, &("0".repeat(width - number.len()) + number), true))
        }
        Part::AnyNumber => {
            let unsigned = name.strip_prefix('-').unwrap_or(name);
            run(unsigned) > 0 && goes_on(&unsigned[run(unsigned)..])
        }
    }
}
