//! The rows of a body as SVG, marked with the numbers that `live` gives values for.

use std::collections::VecDeque;
use std::sync::{Arc, PoisonError};

use super::graph::{Kind, Writing};
use super::live::{Points, is_operand};
use super::{Body, deep};
use crate::check::{self, report::Report};
use crate::draw::{self, Drawing, Marks};
use crate::source::Span;

/// How many laid-out bodies are kept. Laying one out parses the project again.
const KEPT: usize = 8;

/// By body and width, the latest first.
pub(super) type Album = VecDeque<((usize, usize), Arc<Vec<Drawing>>)>;

/// One row.
pub struct Picture {
    /// In pixels.
    pub width: usize,
    /// In pixels.
    pub height: usize,
    /// A whole `svg` element.
    pub svg: String,
}

impl Body<'_> {
    fn drawings(self, columns: usize) -> Result<Arc<Vec<Drawing>>, String> {
        let (monitor, compiled) = (self.monitor, &self.monitor.program.0);
        let pou = monitor.graph.bodies[self.index].pou;
        let mut album = monitor.album.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = album.iter().position(|(key, _)| *key == (pou, columns));
        let drawings = match kept.and_then(|at| album.remove(at)) {
            Some((_, drawings)) => drawings,
            None => Arc::new(deep(|| {
                let trees =
                    check::parse(&compiled.sources, &compiled.files, &mut Report::default());
                draw::drawings(&compiled.sources, &trees, check::bodies(&trees)[pou], columns)
            })?),
        };
        album.push_front(((pou, columns), drawings.clone()));
        album.truncate(KEPT);
        Ok(drawings)
    }

    /// The height of each row's picture, in `columns` of width.
    pub fn heights(self, columns: usize) -> Result<Vec<usize>, String> {
        Ok(self.drawings(columns)?.iter().map(Drawing::height).collect())
    }

    /// The pictures of up to `count` rows, from the one at `from`.
    pub fn pictures(
        self,
        columns: usize,
        from: usize,
        count: usize,
    ) -> Result<Vec<Picture>, String> {
        let drawings = self.drawings(columns)?;
        let rows = self.sheet().rows.iter().zip(drawings.iter()).skip(from).take(count);
        let pictures = rows.map(|(row, drawing)| Picture {
            width: drawing.width(),
            height: drawing.height(),
            svg: drawing.svg(&Points::new(self, row)),
        });
        Ok(pictures.collect())
    }
}

impl Marks for Points<'_> {
    fn wire(&self, after: Option<Span>) -> Option<usize> {
        after.map_or(Some(0), |span| self.wire(span))
    }

    fn state(&self, element: Span) -> Option<usize> {
        self.wire(element).map(|wire| wire + 1)
    }

    fn value(&self, element: Option<Span>, pin: Option<&str>) -> Option<usize> {
        self.slots.iter().position(|slot| slot.element == element && slot.pin == pin)
    }

    fn tags(&self, within: Span) -> Vec<(String, String)> {
        let monitor = self.body.monitor;
        let named = self.within(within).filter_map(|probe| {
            let text = match &probe.kind {
                Kind::Pin(name) if !name.is_empty() => name.to_string(),
                _ if is_operand(probe) => monitor.code(probe),
                _ => return None,
            };
            Some((text, monitor.tag_of(probe, None)?))
        });
        named.collect()
    }

    fn written(&self, element: Span) -> Option<String> {
        let mut writes = self.within(element).filter(
            |probe| matches!(&probe.kind, Kind::Write(writing) if *writing != Writing::Argument),
        );
        self.body.monitor.tag_of(writes.next()?, None)
    }

    fn instance(&self, element: Span) -> Option<String> {
        let mut later = self.body.monitor.graph.bodies[self.body.index..].iter();
        let called = later.find(|it| it.parent == Some(self.body.index) && it.call == element);
        called.map(|it| it.name.clone())
    }
}
