//! A small timing diagram, with a column for each of the last scans in which something changed.

use std::collections::VecDeque;
use std::time::Duration;

use takt_ladder::{Kind, Memory, Tag, Value};

const ROWS: usize = 10;
const COLUMNS: usize = 8;

type Column = (Duration, Vec<Value>);

#[derive(Default)]
pub(crate) struct Diagram {
    tags: Vec<Tag>,
    columns: VecDeque<Column>,
    /// The last scan, unless it has a column.
    latest: Option<Column>,
}

impl Diagram {
    /// Of the first few different ones among `wanted`.
    pub(crate) fn new(wanted: impl IntoIterator<Item = Tag>) -> Self {
        let mut tags: Vec<Tag> = Vec::new();
        for tag in wanted {
            if tags.len() < ROWS && tags.iter().all(|known| known.name() != tag.name()) {
                tags.push(tag);
            }
        }
        Self { tags, ..Self::default() }
    }

    pub(crate) fn sample(&mut self, time: Duration, memory: &Memory) {
        if self.tags.is_empty() {
            return;
        }
        let values: Vec<_> = self.tags.iter().map(|tag| tag.read(memory)).collect();
        // A position that changes in every scan would push the edges out of the picture.
        let discrete = |tag: &Tag| matches!(tag.kind(), Kind::Bool | Kind::Enumeration);
        let counts = |row: usize| discrete(&self.tags[row]) || !self.tags.iter().any(discrete);
        let is_news = self.columns.back().is_none_or(|(_, before)| {
            (0..values.len()).any(|row| before[row] != values[row] && counts(row))
        });
        self.latest = Some((time, values));
        if is_news {
            self.columns.extend(self.latest.take());
            if self.columns.len() > COLUMNS {
                self.columns.pop_front();
            }
        }
    }

    /// The times, and then a line for each tag.
    pub(crate) fn draw(&self) -> Vec<String> {
        if self.columns.is_empty() {
            return Vec::new();
        }
        let margin = self.tags.iter().map(|tag| tag.name().chars().count()).max().unwrap_or(0);
        let names = [""].into_iter().chain(self.tags.iter().map(Tag::name));
        let mut lines: Vec<_> = names.map(|name| format!("{name:margin$}  ")).collect();
        let mut before: Option<&Vec<Value>> = None;
        for (time, values) in self.columns.iter().chain(&self.latest) {
            let time = spell(*time);
            let widths = values.iter().map(|value| value.to_string().chars().count() + 1);
            let width = widths.fold(time.len(), usize::max) + 2;
            lines[0] += &format!("{time:width$}");
            for (row, value) in values.iter().enumerate() {
                lines[row + 1] += &cell(before.map(|it| &it[row]), value, width);
            }
            before = Some(values);
        }
        lines.iter().map(|line| line.trim_end().to_owned()).collect()
    }
}

fn cell(before: Option<&Value>, value: &Value, width: usize) -> String {
    let changed = before.is_some_and(|before| before != value);
    match value {
        Value::Bool(true) => format!("{:‾<width$}", if changed { "/" } else { "" }),
        Value::Bool(false) => format!("{:_<width$}", if changed { "\\" } else { "" }),
        _ if before.is_some() && !changed => " ".repeat(width),
        _ => format!("{:width$}", format!("{}{value}", if changed { "|" } else { "" })),
    }
}

/// A time in seconds, to the last digit that it has.
pub(crate) fn spell(time: Duration) -> String {
    let digits = format!("{}.{:09}", time.as_secs(), time.subsec_nanos());
    format!("{}s", digits.trim_end_matches('0').trim_end_matches('.'))
}
