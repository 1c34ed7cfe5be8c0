//! Every tag that some request can make a command write. The survey at load only samples the
//! indices of arrays, which would not do for a proof.

use takt_ladder::{Program, Tag};

use super::template::{MOST_DIGITS, Piece};
use super::{Action, Command, Commands, Template};

/// A part of a tag's name.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Exact(char),
    /// A parameter of at most `digits` digits, padded with zeros to `width`.
    Number {
        digits: usize,
        width: usize,
    },
    /// An index that is computed.
    AnyIndex,
}

impl Commands {
    pub(crate) fn targets(&self, program: &Program) -> Vec<Tag> {
        let mut targets = self.written();
        let shapes = self.commands.iter().flat_map(|command| {
            let open = names(command).into_iter().filter(|name| name.holes().next().is_some());
            open.map(|name| shape(name, command))
        });
        let shapes: Vec<_> = shapes.collect();
        if shapes.is_empty() {
            return targets;
        }
        let has_bits = |shape: &Vec<Part>| {
            let last = shape.iter().rposition(|part| *part == Part::Exact('.'));
            let is_digit = |part: &Part| !matches!(part, Part::Exact(c) if !c.is_ascii_digit());
            last.is_some_and(|dot| shape[dot + 1..].iter().all(is_digit))
        };
        let with_bits = shapes.iter().any(has_bits);
        for tag in program.elements().into_iter().chain(program.locations()) {
            let full = tag.name().to_lowercase();
            // A program's tag also goes by its bare name.
            let spellings = [Some(full.as_str()), full.split_once('.').map(|(_, bare)| bare)];
            let width = tag.slot().filter(|_| with_bits).map_or(0, |slot| slot.bits());
            for name in spellings.into_iter().flatten() {
                let bits = (0..width).map(|bit| format!("{name}.{bit}"));
                let all = bits.chain([name.to_owned()]);
                let named = all.filter(|name| shapes.iter().any(|shape| matches(shape, name)));
                targets.extend(named.filter_map(|name| program.tag(&name).ok()));
            }
        }
        targets
    }
}

fn names(command: &Command) -> Vec<&Template> {
    let mut all = Vec::new();
    for step in &command.steps {
        match &step.action {
            Action::Set(names) | Action::Reset(names) | Action::Pulse(names) => all.extend(names),
            Action::Write(pairs) => all.extend(pairs.iter().map(|(name, _)| name)),
            Action::Wait { .. } | Action::Delay(_) | Action::Exit(_) => {}
        }
    }
    all
}

fn shape(name: &Template, command: &Command) -> Vec<Part> {
    let mut parts = Vec::new();
    for piece in &name.pieces {
        match piece {
            Piece::Literal(text) => {
                let text = text.to_lowercase();
                parts.extend(text.chars().filter(|c| !c.is_whitespace()).map(Part::Exact));
            }
            Piece::Hole(hole) => {
                let mut parameters = command.request.template().holes();
                let parameter = parameters.find(|it| it.name.eq_ignore_ascii_case(&hole.name));
                let digits = parameter.and_then(|it| it.width).unwrap_or(MOST_DIGITS);
                parts.push(Part::Number { digits, width: hole.width.unwrap_or(0) });
            }
        }
    }
    let (mut shape, mut index, mut depth) = (Vec::new(), Vec::new(), 0);
    for part in parts {
        depth -= i32::from(part == Part::Exact(']'));
        if depth == 0 || (depth == 1 && part == Part::Exact(',')) {
            shape.extend(plain_index(&std::mem::take(&mut index)));
            shape.push(part);
        } else {
            index.push(part);
        }
        depth += i32::from(part == Part::Exact('['));
    }
    shape
}

/// An index as an element's name spells it.
fn plain_index(index: &[Part]) -> Vec<Part> {
    let is_digit = |part: &Part| matches!(part, Part::Exact(c) if c.is_ascii_digit());
    match *index {
        [Part::Number { digits, .. }] => vec![Part::Number { digits, width: 0 }],
        [Part::Exact('0'), _, ..] => vec![Part::AnyIndex],
        _ if index.iter().all(is_digit) => index.to_vec(),
        _ => vec![Part::AnyIndex],
    }
}

fn matches(shape: &[Part], name: &str) -> bool {
    let Some((first, rest)) = shape.split_first() else { return name.is_empty() };
    match *first {
        Part::Exact(c) => name.strip_prefix(c).is_some_and(|name| matches(rest, name)),
        Part::AnyIndex => name.find([',', ']']).is_some_and(|end| matches(rest, &name[end..])),
        Part::Number { digits, width } => (1..=name.bytes().take_while(u8::is_ascii_digit).count())
            .any(|end| {
                let needed = name[..end].trim_start_matches('0').len().max(1);
                needed <= digits && end == needed.max(width) && matches(rest, &name[end..])
            }),
    }
}
