//! Paints figures as SVG. It has classes and no styles, so that a page can light and theme it.

use std::fmt::Write;

use super::figure::{Figure, Flow, Item, Mark, Role, Row};
use super::markup::{Marks, attribute, linked};
use super::text::width;
use crate::printable::{escaped, printable};
use crate::source::Span;

/// The pixels of one column.
pub(super) const COLUMN: usize = 8;
/// Room outside each rail.
const MARGIN: usize = 4;
/// From the top of a row to its wire, or to the middle of its text.
const MIDDLE: usize = 10;
/// From the middle of a text to its baseline.
const BASELINE: usize = 4;
/// From a wire to the baseline of the value under it.
const VALUE: usize = 21;
/// The heights of a row with a symbol or a pin, with a label, with a wire, and with nothing.
const HEIGHTS: [usize; 4] = [36, 17, 18, 4];
/// The height of a line of Structured Text.
const LINE: usize = 20;
/// The columns that are left for values after a line.
const LINE_VALUES: usize = 60;

/// One rung, or one line of Structured Text.
pub(crate) struct Drawing(Content);

enum Content {
    /// With the top of each row, and then the bottom of the last.
    Rung(Figure, Vec<usize>),
    Line(Span, String, usize),
}

impl Drawing {
    pub(super) fn rung(figure: Figure) -> Self {
        let mut kinds = vec![3; (figure.size.above + 1 + figure.size.below) as usize];
        for (_, row, item) in &figure.items {
            let kind = match item {
                Item::Symbol(..) | Item::Label(Role::Input | Role::Output, _) => 0,
                Item::Label(..) => 1,
                Item::Across(..) => 2,
                _ => continue,
            };
            let so_far = &mut kinds[(row + figure.size.above) as usize];
            *so_far = kind.min(*so_far);
        }
        let mut tops = vec![MARGIN];
        for kind in kinds {
            tops.push(tops[tops.len() - 1] + HEIGHTS[kind]);
        }
        Self(Content::Rung(figure, tops))
    }

    pub(super) fn line(span: Span, text: &str, columns: usize) -> Self {
        let text = printable(text.trim_end());
        let columns = columns.max(width(&text) + LINE_VALUES);
        Self(Content::Line(span, text, columns))
    }

    pub(crate) fn width(&self) -> usize {
        match &self.0 {
            Content::Rung(figure, _) => x(figure.size.width) + MARGIN,
            Content::Line(_, _, columns) => columns * COLUMN,
        }
    }

    pub(crate) fn height(&self) -> usize {
        match &self.0 {
            Content::Rung(_, tops) => tops.last().map_or(0, |bottom| bottom + MARGIN),
            Content::Line(..) => LINE,
        }
    }

    pub(crate) fn svg(&self, marks: &dyn Marks) -> String {
        let (width, height) = (self.width(), self.height());
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">{}</svg>"#,
            self.shapes(marks)
        )
    }

    pub(super) fn shapes(&self, marks: &dyn Marks) -> String {
        match &self.0 {
            Content::Line(span, text, _) => {
                let (code, y) = (linked(text, &marks.tags(*span)), MIDDLE + BASELINE);
                let value = marks.value(None, None).map(|slot| {
                    let x = x(width(text) + 3);
                    format!(r#"<text class="value" data-v="{slot}" x="{x}" y="{y}"/>"#)
                });
                let value = value.unwrap_or_default();
                format!(
                    r#"<text class="code" x="{MARGIN}" y="{y}" xml:space="preserve">{code}</text>{value}"#
                )
            }
            Content::Rung(figure, tops) => {
                let (right, height) = (x(figure.size.width), self.height());
                let out =
                    format!(r#"<path class="rail" d="M{MARGIN} 0V{height}M{right} 0V{height}"/>"#);
                let above = figure.size.above;
                let mut painter = Painter {
                    out,
                    marks,
                    tops,
                    above,
                    element: None,
                    is_call: false,
                    tags: Vec::new(),
                };
                for (column, row, item) in &figure.items {
                    // Writing to a `String` cannot fail.
                    let _ = painter.item(*column, *row, item);
                }
                painter.out
            }
        }
    }
}

fn x(column: usize) -> usize {
    MARGIN + column * COLUMN
}

struct Painter<'a> {
    out: String,
    marks: &'a dyn Marks,
    tops: &'a [usize],
    above: Row,
    /// The element that is being painted, and the one that feeds it.
    element: Option<(Span, Option<Span>)>,
    is_call: bool,
    tags: Vec<(String, String)>,
}

impl Painter<'_> {
    fn top(&self, row: Row) -> usize {
        self.tops[(row + self.above) as usize]
    }

    fn state(&self) -> String {
        attribute("data-p", self.element.and_then(|(span, _)| self.marks.state(span)))
    }

    fn item(&mut self, column: usize, row: Row, item: &Item) -> std::fmt::Result {
        let (left, y) = (x(column), self.top(row) + MIDDLE);
        match item {
            Item::Across(0, _) | Item::Down(0, _) => Ok(()),
            Item::Across(length, flow) => {
                self.wire(*flow, &format!("M{left} {y}h{}", length * COLUMN))
            }
            Item::Down(length, flow) => {
                self.wire(*flow, &format!("M{left} {y}V{}", self.top(row + length) + MIDDLE))
            }
            Item::Frame(columns, rows) => {
                let (top, state) = (self.top(row), self.state());
                let (width, height) = (columns * COLUMN, self.top(row + rows) + 2 - top);
                write!(
                    self.out,
                    r#"<rect class="box"{state} x="{left}" y="{top}" width="{width}" height="{height}" rx="3"/>"#
                )
            }
            Item::Begin { element, fed_by, is_call } => {
                (self.element, self.tags) = (Some((*element, *fed_by)), self.marks.tags(*element));
                self.is_call = *is_call;
                let (class, link) = if *is_call {
                    ("element call", attribute("data-instance", self.marks.instance(*element)))
                } else {
                    ("element", attribute("data-coil", self.marks.written(*element)))
                };
                write!(self.out, r#"<g class="{class}"{link}>"#)
            }
            Item::End => write!(self.out, "</g>"),
            Item::Symbol(mark, inside) => self.symbol(left, y, *mark, inside),
            // A name stays close above its symbol, even in a row that a neighbour has made tall.
            Item::Label(role, text) if !self.is_call => {
                self.label(left, self.top(row + 1) + MIDDLE - HEIGHTS[1], *role, text)
            }
            Item::Label(role, text) => self.label(left, y, *role, text),
        }
    }

    fn wire(&mut self, flow: Flow, path: &str) -> std::fmt::Result {
        let point = match flow {
            Flow::After(element) => self.marks.wire(element),
            Flow::In => self.element.and_then(|(_, fed_by)| self.marks.wire(fed_by)),
            Flow::Out => self.element.and_then(|(span, _)| self.marks.wire(Some(span))),
            Flow::Data => None,
        };
        write!(self.out, r#"<path class="wire"{} d="{path}"/>"#, attribute("data-p", point))
    }

    fn symbol(&mut self, left: usize, y: usize, mark: Mark, inside: &str) -> std::fmt::Result {
        let across = (width(inside) + 1) * COLUMN;
        let (right, middle, top, state) = (left + across, left + across / 2, y - 9, self.state());
        let (class, round, mut path) = match mark {
            Mark::Contact => ("contact", 0, format!("M{left} {top}v18M{right} {top}v18")),
            Mark::Coil => {
                let arcs = format!(
                    "M{} {top}a11 11 0 0 0 0 18M{} {top}a11 11 0 0 1 0 18",
                    left + 5,
                    right - 5
                );
                ("coil", 7, arcs)
            }
        };
        let text = match inside.trim() {
            "" => String::new(),
            "/" => {
                write!(path, "M{} {}l8 -14", middle - 4, y + 7)?;
                String::new()
            }
            code => {
                let (class, code) = match width(inside) {
                    ..=2 => ("letter", escaped(code)),
                    _ => ("operand", linked(code, &self.tags)),
                };
                format!(
                    r#"<text class="{class}" x="{middle}" y="{}" text-anchor="middle">{code}</text>"#,
                    y + BASELINE
                )
            }
        };
        let only = match &self.tags[..] {
            [(_, tag)] => Some(tag),
            _ => None,
        };
        write!(
            self.out,
            r#"<g class="{class}"{state}{}><rect class="face" x="{left}" y="{top}" width="{across}" height="18" rx="{round}"/><path class="mark" d="{path}"/>{text}</g>"#,
            attribute("data-tag", only)
        )?;
        self.value(None, middle, y + VALUE, "middle")
    }

    fn label(&mut self, left: usize, y: usize, role: Role, text: &str) -> std::fmt::Result {
        let (class, content) = match role {
            Role::Operand => ("operand", linked(text, &self.tags)),
            Role::Input | Role::Output => ("pin", linked(text, &self.tags)),
            Role::Block => ("block", escaped(text.trim())),
        };
        let (across, baseline) = (width(text) * COLUMN, y + BASELINE);
        let (x, anchor) = match role {
            Role::Input => (left - 2, "start"),
            Role::Output => (left + across - 6, "end"),
            Role::Operand | Role::Block => (left + across / 2 - COLUMN / 2, "middle"),
        };
        write!(
            self.out,
            r#"<text class="{class}" x="{x}" y="{baseline}" text-anchor="{anchor}">{content}</text>"#
        )?;
        match role {
            Role::Input | Role::Output => self.value(Some(text), x, baseline + 13, anchor),
            Role::Operand | Role::Block => Ok(()),
        }
    }

    fn value(&mut self, pin: Option<&str>, x: usize, y: usize, anchor: &str) -> std::fmt::Result {
        match self.element.and_then(|(span, _)| self.marks.value(Some(span), pin)) {
            Some(slot) => write!(
                self.out,
                r#"<text class="value" data-v="{slot}" x="{x}" y="{y}" text-anchor="{anchor}"/>"#
            ),
            None => Ok(()),
        }
    }
}
