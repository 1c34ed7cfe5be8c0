//! Finds rows: by their text, or by the memory that they use, instance by instance.

use std::ops::Range;

use super::graph::{Cell, Kind, Writing};
use super::{Body, Monitor, Row};
use crate::draw::one_line;
use crate::ir::Address;
use crate::source::Span;
use crate::tag::Tag;

/// One row of one body.
pub struct Place<'m> {
    /// The instance.
    pub body: Body<'m>,
    /// The row's number, from 1.
    pub number: usize,
    /// The rung or line.
    pub row: &'m Row,
    /// `read`, `write`, `set`, `reset` or `call`; or `text` for what a search has found.
    pub access: &'static str,
}

impl Place<'_> {
    /// The row as it is written, on one line.
    pub fn text(&self) -> String {
        one_line(self.source()).trim().to_owned()
    }

    fn source(&self) -> &str {
        let span = Span::new(self.body.sheet().source, self.row.range.clone());
        self.body.monitor.program.0.sources.slice(span)
    }
}

pub(super) fn bits_of(tag: &Tag) -> Range<u64> {
    Cell { address: Address::default(), bit: tag.bit }.bits(tag.offset, &tag.ty)
}

impl Monitor {
    /// The rows whose title or text has `text`, in any letter case.
    pub fn search(&self, text: &str) -> impl Iterator<Item = Place<'_>> {
        let wanted = text.to_lowercase();
        let places = self.bodies().flat_map(|body| {
            let rows = body.sheet().rows.iter().zip(1..);
            rows.map(move |(row, number)| Place { body, number, row, access: "text" })
        });
        places.filter(move |place| {
            let texts = [place.row.title.as_deref().unwrap_or_default(), place.source()];
            texts.iter().any(|text| text.to_lowercase().contains(&wanted))
        })
    }

    /// The rows that may use `tag` under any name: those that write it, then those that read it.
    pub fn uses(&self, tag: &Tag) -> Vec<Place<'_>> {
        let bits = bits_of(tag);
        let uses = self.graph.probes.iter().filter_map(|probe| {
            let access = match &probe.kind {
                Kind::Read => "read",
                Kind::Write(Writing::Set) => "set",
                Kind::Write(Writing::Reset) => "reset",
                Kind::Write(Writing::Output(..)) => "call",
                Kind::Write(_) => "write",
                _ => return None,
            };
            probe.cell.as_ref().filter(|cell| cell.may_touch(&probe.ty, &bits))?;
            let row = self.body_at(probe.body).sheet().row_of(probe.span);
            Some((access == "read", probe.body, row, access))
        });
        let mut uses: Vec<_> = uses.collect();
        uses.sort_unstable();
        uses.dedup();
        let places = uses.into_iter().filter_map(|(_, body, at, access)| {
            let body = self.body_at(body);
            Some(Place { body, number: at + 1, row: body.sheet().rows.get(at)?, access })
        });
        places.collect()
    }
}
