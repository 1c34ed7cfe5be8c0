//! A body's text as a list of rows: its rungs, or the lines of its Structured Text.

use std::collections::HashMap;
use std::ops::Range;

use crate::source::{FileId, Sources, Span};
use crate::syntax::ast::{Body, Pou, Rung};

/// The text of a program, a block or a function.
pub struct Sheet {
    /// As it is declared.
    pub name: String,
    /// `PROGRAM`, `FUNCTION_BLOCK` or `FUNCTION`.
    pub keyword: &'static str,
    /// The name of its file.
    pub file: String,
    /// Whether its rows are rungs.
    pub is_ladder: bool,
    /// In order.
    pub rows: Vec<Row>,
    pub(super) source: FileId,
}

/// A rung, or a line.
pub struct Row {
    /// A rung's title.
    pub title: Option<String>,
    /// Where its first element stands in the file.
    pub line: usize,
    pub(super) range: Range<usize>,
}

impl Sheet {
    /// The place of the row that `span` starts in.
    pub(super) fn row_of(&self, span: Span) -> usize {
        self.rows.partition_point(|row| row.range.start <= span.range().start).saturating_sub(1)
    }
}

pub(super) fn all(sources: &Sources, pous: &[&Pou]) -> Vec<Sheet> {
    let mut breaks = HashMap::<FileId, Vec<usize>>::new();
    let sheet = |pou: &&Pou| {
        let source = pou.name.span.file();
        let text = sources.text(source);
        let breaks = breaks
            .entry(source)
            .or_insert_with(|| text.match_indices('\n').map(|(at, _)| at).collect());
        let row = |title: Option<&str>, range: Range<usize>| Row {
            title: title.map(str::to_owned),
            line: breaks.partition_point(|&at| at < range.start) + 1,
            range,
        };
        let rung = |rung: &Rung, before: usize| match (rung.elements.first(), rung.elements.last())
        {
            (Some(first), Some(last)) => first.span.to(last.span).range(),
            _ => before..before,
        };
        let mut end = pou.name.span.range().end;
        let rows = match &pou.body {
            Body::Rungs(rungs) => (rungs.iter())
                .map(|it| {
                    let range = rung(it, end);
                    end = range.end;
                    row(it.title, range)
                })
                .collect(),
            Body::Statements(_, span) => {
                let lines = crate::draw::lines(sources, *span);
                lines.into_iter().map(|line| row(None, line.range())).collect()
            }
        };
        Sheet {
            name: pou.name.text.into(),
            keyword: pou.kind.keyword(),
            file: sources.name(source).into(),
            is_ladder: matches!(pou.body, Body::Rungs(_)),
            rows,
            source,
        }
    };
    pous.iter().map(sheet).collect()
}
