//! Paints figures with box-drawing characters.

use super::figure::{Figure, Item, Mark, Role};
use super::text::{width, wrap};
use crate::printable::printable;

const UP: u8 = 1;
const DOWN: u8 = 2;
const LEFT: u8 = 4;
const RIGHT: u8 = 8;
/// By the directions in which lines leave a cell. A line's loose end fills its cell.
const LINES: [char; 16] =
    [' ', '│', '│', '│', '─', '┘', '┐', '┤', '─', '└', '┌', '├', '─', '┴', '┬', '┼'];

/// ANSI attributes. The basic colours follow the terminal's theme, light or dark.
type Style = Option<&'static str>;
const PLAIN: Style = None;
const STRONG: Style = Some("1");
const FAINT: Style = Some("2");
const TITLE: Style = Some("32");
const OPERAND: Style = Some("36");

pub(super) struct Page {
    text: String,
    width: usize,
    color: bool,
    /// The columns for the current ladder's rung numbers.
    digits: usize,
}

/// One row between the rails. Texts cover the lines.
#[derive(Clone)]
struct Line {
    cells: Vec<u8>,
    texts: Vec<(usize, String, Style)>,
}

impl Page {
    pub(super) fn new(width: usize, color: bool) -> Self {
        Self { text: String::new(), width, color, digits: 0 }
    }

    pub(super) fn finish(self) -> String {
        self.text
    }

    pub(super) fn heading(&mut self, name: &str, position: &str) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
        self.put(name, STRONG);
        self.text.push_str("  ");
        self.put(&printable(position), FAINT);
        self.text.push_str("\n\n");
    }

    pub(super) fn listing(&mut self, code: &str) {
        for line in code.trim_end().lines() {
            self.text.push_str(printable(line).trim_end());
            self.text.push('\n');
        }
    }

    /// Gives the furthest that the right rail can be from the left.
    pub(super) fn begin_ladder(&mut self, rungs: usize) -> usize {
        self.digits = rungs.to_string().len().max(3);
        self.width - self.digits - 2
    }

    pub(super) fn rung(&mut self, number: usize, title: Option<&str>, figure: &Figure) {
        let blank = Line { cells: vec![0; figure.size.width + 1], texts: Vec::new() };
        if let Some(title) = title.map(printable).filter(|title| !title.trim().is_empty()) {
            for line in wrap(&title, figure.size.width - 3) {
                self.line(None, Line { texts: vec![(2, line, TITLE)], ..blank.clone() });
            }
        }
        for (row, line) in (-figure.size.above..).zip(rasterize(figure, &blank)) {
            self.line((row == 0).then_some(number), line);
        }
        self.line(None, blank);
    }

    fn line(&mut self, number: Option<usize>, Line { cells, mut texts }: Line) {
        let number = number.map_or_else(String::new, |number| number.to_string());
        self.text.push_str(&" ".repeat(self.digits - number.len()));
        self.put(&number, STRONG);
        self.text.push_str(if cells[0] & RIGHT == 0 { " ┃" } else { " ┠" });
        let rail = cells.len() - 1;
        texts.sort_by_key(|&(column, ..)| column);
        let mut painted = 1;
        for (column, text, style) in texts.into_iter().chain([(rail, String::new(), PLAIN)]) {
            self.text.extend((painted..column).map(|at| LINES[usize::from(cells[at])]));
            self.put(&text, style);
            painted = column + width(&text);
        }
        self.text.push_str(if cells[rail] & LEFT == 0 { "┃\n" } else { "┨\n" });
    }

    fn put(&mut self, text: &str, style: Style) {
        match style.filter(|_| self.color && !text.is_empty()) {
            Some(style) => self.text.extend(["\x1b[", style, "m", text, "\x1b[0m"]),
            None => self.text.push_str(text),
        }
    }
}

fn across(line: &mut Line, from: usize, length: usize) {
    for column in from..from + length {
        line.cells[column] |= RIGHT;
        line.cells[column + 1] |= LEFT;
    }
}

fn down(lines: &mut [Line], column: usize, length: usize) {
    for row in 0..length {
        lines[row].cells[column] |= DOWN;
        lines[row + 1].cells[column] |= UP;
    }
}

fn rasterize(figure: &Figure, blank: &Line) -> Vec<Line> {
    let mut lines = vec![blank.clone(); (figure.size.above + 1 + figure.size.below) as usize];
    for &(column, row, ref item) in &figure.items {
        let row = (row + figure.size.above) as usize;
        match item {
            Item::Across(length, _) => across(&mut lines[row], column, *length),
            Item::Down(length, _) => down(&mut lines[row..], column, *length as usize),
            Item::Frame(columns, rows) => {
                across(&mut lines[row], column, *columns);
                across(&mut lines[row + *rows as usize], column, *columns);
                down(&mut lines[row..], column, *rows as usize);
                down(&mut lines[row..], column + columns, *rows as usize);
            }
            Item::Begin { .. } | Item::End => {}
            Item::Symbol(mark, inside) => {
                let (open, close) = match mark {
                    Mark::Contact => ("┤", "├"),
                    Mark::Coil => ("(", ")"),
                };
                let style = if width(inside) > 2 { OPERAND } else { STRONG };
                lines[row].texts.extend([
                    (column, open.to_owned(), PLAIN),
                    (column + 1, inside.clone(), style),
                    (column + 1 + width(inside), close.to_owned(), PLAIN),
                ]);
            }
            Item::Label(role, text) => {
                let style = match role {
                    Role::Operand => OPERAND,
                    Role::Input | Role::Output => PLAIN,
                    Role::Block => STRONG,
                };
                lines[row].texts.push((column, text.clone(), style));
            }
        }
    }
    lines
}
