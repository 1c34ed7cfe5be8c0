//! Puts the drawings of whole bodies, with their headings and titles, in one SVG file.

use super::svg::{COLUMN, Drawing};
use super::text::{width, wrap};
use crate::printable::escaped;

const STYLE: &str = include_str!("style.css");
const PADDING: usize = 16;
/// Room for the rungs' numbers, left of the rail.
const GUTTER: usize = 56;
const TEXT_LINE: usize = 20;

#[derive(Default)]
pub(super) struct Document {
    shapes: String,
    width: usize,
    height: usize,
}

impl Document {
    pub(super) fn heading(&mut self, name: &str, position: &str) {
        self.height += 2 * TEXT_LINE;
        self.width = self.width.max(PADDING + (width(name) + width(position) + 4) * COLUMN);
        let (name, position, y) = (escaped(name), escaped(position), self.height - 10);
        self.shapes += &format!(
            r#"<text class="heading" x="{PADDING}" y="{y}">{name} <tspan class="number" dx="8">{position}</tspan></text>"#
        );
        self.shapes.push('\n');
    }

    pub(super) fn title(&mut self, number: usize, title: &str, columns: usize) {
        self.height += 8;
        let (x, y) = (GUTTER - COLUMN, self.height + TEXT_LINE - 4);
        self.shapes +=
            &format!(r#"<text class="number" x="{x}" y="{y}" text-anchor="end">{number}</text>"#);
        for line in wrap(title, columns) {
            self.height += TEXT_LINE;
            let (line, y) = (escaped(&line), self.height - 4);
            self.shapes += &format!(r#"<text class="title" x="{GUTTER}" y="{y}">{line}</text>"#);
        }
        self.height += 4;
    }

    pub(super) fn drawing(&mut self, drawing: &Drawing) {
        let (y, shapes) = (self.height, drawing.shapes(&()));
        self.shapes += &format!("<g transform=\"translate({GUTTER} {y})\">{shapes}</g>\n");
        self.height += drawing.height();
        self.width = self.width.max(GUTTER + drawing.width());
    }

    /// Nothing, if nothing has been added.
    pub(super) fn finish(self) -> String {
        let Self { shapes, width, height } = self;
        if shapes.is_empty() {
            return shapes;
        }
        let (width, height) = (width + PADDING, height + PADDING);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\">\n<style>\n{STYLE}</style>\n\
             <rect class=\"paper\" width=\"{width}\" height=\"{height}\"/>\n{shapes}</svg>\n"
        )
    }
}
