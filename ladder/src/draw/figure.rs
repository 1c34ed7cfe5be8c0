//! A drawing as geometry: lines, symbols and labels on a grid whose cells are one character big.

use std::ops::RangeInclusive;

use super::text::width;
use crate::source::Span;

/// Rows count down from the wire by which power enters, so those above it are negative.
pub(super) type Row = isize;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Size {
    /// The column at which power leaves. The next figure starts in that same column.
    pub(super) width: usize,
    pub(super) above: Row,
    pub(super) below: Row,
    /// The row on which power leaves: 0, unless the figure is folded.
    pub(super) exit: Row,
}

#[derive(Debug, Default)]
pub(super) struct Figure {
    pub(super) size: Size,
    /// Each with the column and row of its left or upper end.
    pub(super) items: Vec<(usize, Row, Item)>,
}

#[derive(Debug)]
pub(super) enum Item {
    /// A line to the right, this many columns long.
    Across(usize, Flow),
    /// A line down, this many rows long.
    Down(Row, Flow),
    /// A block's box, this many columns wide and rows high.
    Frame(usize, Row),
    /// The items up to the next `End` are one element's. Without `fed_by`, the rail feeds it.
    Begin {
        element: Span,
        fed_by: Option<Span>,
        is_call: bool,
    },
    End,
    /// It interrupts the wire, and takes a column on each side of its text.
    Symbol(Mark, String),
    Label(Role, String),
}

/// What a wire carries.
#[derive(Clone, Copy, Debug)]
pub(super) enum Flow {
    /// The power that leaves an element, or the rail.
    After(Option<Span>),
    /// The power that enters the element that the wire is part of.
    In,
    /// The power that leaves it.
    Out,
    /// An argument.
    Data,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Mark {
    Contact,
    Coil,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Role {
    Operand,
    Input,
    Output,
    /// The name of a block's type, or of a function.
    Block,
}

impl Figure {
    pub(super) fn across(&mut self, from: usize, to: usize, row: Row, flow: Flow) {
        self.items.push((from, row, Item::Across(to - from, flow)));
    }

    pub(super) fn down(&mut self, column: usize, from: Row, to: Row, flow: Flow) {
        self.items.push((column, from, Item::Down(to - from, flow)));
    }

    pub(super) fn outline(&mut self, columns: RangeInclusive<usize>, rows: RangeInclusive<Row>) {
        let ((left, right), (top, bottom)) = (columns.into_inner(), rows.into_inner());
        self.items.push((left, top, Item::Frame(right - left, bottom - top)));
    }

    /// A symbol, and the wires from it to both edges.
    pub(super) fn symbol(&mut self, column: usize, mark: Mark, inside: &str) {
        self.across(0, column, 0, Flow::In);
        self.across(column + width(inside) + 1, self.size.width, 0, Flow::Out);
        self.items.push((column, 0, Item::Symbol(mark, inside.to_owned())));
    }

    pub(super) fn label(&mut self, column: usize, row: Row, text: &str, role: Role) {
        if !text.is_empty() {
            self.items.push((column, row, Item::Label(role, text.to_owned())));
        }
    }

    pub(super) fn insert(&mut self, column: usize, row: Row, other: Self) {
        self.items.extend(other.items.into_iter().map(|(x, y, item)| (column + x, row + y, item)));
    }
}
