//! Orders of edges, such as `Go+; Busy+ Ready-; Go-`: reading one, and following it scan by scan.

use std::collections::VecDeque;
use std::ops::Range;

use takt_ladder::{Memory, Tag, Value};

/// Which of an order's tags, and whether it comes on.
type Edge = (usize, bool);

#[derive(Default)]
pub(crate) struct Order {
    pub(crate) tags: Vec<Tag>,
    groups: VecDeque<Vec<Edge>>,
}

impl Order {
    /// `find` gives the BOOL that a part of `text` names, or reports why there is none.
    pub(crate) fn parse(
        text: &str,
        mut find: impl FnMut(Range<usize>) -> Option<Tag>,
    ) -> Result<Option<Self>, (Range<usize>, String)> {
        let (mut order, mut complete, mut at) = (Self::default(), true, 0);
        let mut last: Vec<Option<bool>> = Vec::new();
        for group in text.split(';') {
            let mut edges = Vec::new();
            for word in words(group).into_iter().map(|it| at + it.start..at + it.end) {
                let written = &text[word.clone()];
                let Some(name) = written.strip_suffix(['+', '-']).filter(|it| !it.is_empty())
                else {
                    let why = "is not an edge: write a tag and then + for on, or - for off";
                    return Err((word, format!("`{written}` {why}")));
                };
                let Some(tag) = find(word.start..word.start + name.len()) else {
                    complete = false;
                    continue;
                };
                let known = order.tags.iter().position(|it| it.slot() == tag.slot());
                let index = known.unwrap_or_else(|| {
                    order.tags.push(tag);
                    last.push(None);
                    last.len() - 1
                });
                let rises = written.ends_with('+');
                if last[index].replace(rises) == Some(rises) {
                    return Err((word, format!("`{written}` cannot come twice in a row")));
                }
                edges.push((index, rises));
            }
            order.groups.extend((!edges.is_empty()).then_some(edges));
            at += group.len() + 1;
        }
        if complete && order.groups.is_empty() {
            return Err((0..text.len(), "there are no edges".into()));
        }
        Ok(complete.then_some(order))
    }

    /// Starts to follow the order from the values in `memory`.
    pub(crate) fn follow(&self, memory: &Memory) -> Progress<'_> {
        Progress {
            tags: &self.tags,
            levels: levels(&self.tags, memory),
            to_come: self.groups.clone(),
        }
    }
}

/// What spaces or commas separate, outside an index's brackets.
fn words(text: &str) -> Vec<Range<usize>> {
    let (mut words, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, character) in text.char_indices() {
        depth += i32::from(character == '[') - i32::from(character == ']');
        if depth <= 0 && (character.is_whitespace() || character == ',') {
            words.push(start..at);
            start = at + character.len_utf8();
        }
    }
    words.push(start..text.len());
    words.retain(|word| !word.is_empty());
    words
}

fn levels(tags: &[Tag], memory: &Memory) -> Vec<bool> {
    tags.iter().map(|tag| tag.read(memory) == Value::Bool(true)).collect()
}

pub(crate) struct Progress<'a> {
    tags: &'a [Tag],
    levels: Vec<bool>,
    to_come: VecDeque<Vec<Edge>>,
}

impl Progress<'_> {
    /// Takes the edges of one scan, which have no order among themselves. Fails with those that
    /// were not due.
    pub(crate) fn see(&mut self, memory: &Memory) -> Result<(), String> {
        let now = levels(self.tags, memory);
        let mut seen: Vec<Edge> = now.iter().copied().enumerate().collect();
        seen.retain(|&(tag, level)| self.levels[tag] != level);
        self.levels = now;
        while let Some(group) = self.to_come.front_mut() {
            seen.retain(|edge| {
                group.iter().position(|due| due == edge).map(|at| group.remove(at)).is_none()
            });
            if !group.is_empty() {
                break;
            }
            self.to_come.pop_front();
        }
        if seen.is_empty() { Ok(()) } else { Err(self.spell(&seen)) }
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.to_come.is_empty()
    }

    /// The edges that may come next.
    pub(crate) fn due(&self) -> Option<String> {
        self.to_come.front().map(|group| self.spell(group))
    }

    fn spell(&self, edges: &[Edge]) -> String {
        let spell = |&(tag, rises): &Edge| {
            format!("{}{}", self.tags[tag].name(), if rises { '+' } else { '-' })
        };
        edges.iter().map(spell).collect::<Vec<_>>().join(" ")
    }
}
