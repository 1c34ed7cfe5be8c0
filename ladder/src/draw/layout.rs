//! Wires a rung's elements together: in series, in parallel, and folded where they do not fit.
//!
//! Sizes are found first, from the inside out. Then each node is given its width and placed, and
//! spare width goes before the outputs, which pushes them to the right rail.

use super::figure::{Figure, Flow, Item, Row, Size};
use super::symbol::Context;
use crate::source::Span;
use crate::syntax::ast::{Element, ElementKind};

/// The columns between a fold's edge and the upright wire where it turns.
const TURN: usize = 2;
/// The length of a branch with nothing in it.
const EMPTY: usize = 4;

pub(super) struct Node {
    size: Size,
    /// Every path through it ends in a coil or an assignment.
    is_output: bool,
    kind: Kind,
}

enum Kind {
    /// With its element, and whether that is a call.
    Single(Figure, Span, bool),
    Series(Vec<Node>),
    /// Branches, each with the row on which it starts.
    Parallel(Vec<(Row, Node)>, Span),
    /// The lines of a series that is too long for one, likewise.
    Folded(Vec<(Row, Node)>),
}

/// Where a node goes. Whatever touches its left edge is joined to its entry, and likewise on the
/// right, so nested branches can share an upright wire, and branches can start on the rail itself.
#[derive(Clone, Copy)]
struct Place {
    left: usize,
    right: usize,
    row: Row,
    /// The element that power comes from, unless the rail.
    fed_by: Option<Span>,
}

impl Node {
    /// `elements` one after another, no wider than `room` unless branches nest too deep for that.
    pub(super) fn series<'t>(
        context: &Context<'t>,
        elements: &'t [Element<'t>],
        room: usize,
    ) -> Self {
        let inner = if elements.len() > 1 { room.saturating_sub(2 * TURN) } else { room };
        let mut nodes: Vec<Self> = Vec::new();
        for node in elements.iter().map(|element| Self::element(context, element, inner)) {
            // Two groups of branches could share an upright wire, but it would look like a crossing.
            if node.is_parallel() && nodes.last().is_some_and(Self::is_parallel) {
                nodes.push(Self::line(Vec::new()));
            }
            nodes.push(node);
        }
        if nodes.len() < 2 || nodes.iter().map(Self::width).sum::<usize>() <= room {
            return Self::line(nodes);
        }
        let mut lines = Vec::new();
        let (mut line, mut used) = (Vec::new(), 0);
        for node in nodes {
            if used + node.width() > inner && !line.is_empty() {
                lines.push(Self::line(std::mem::take(&mut line)));
                used = 0;
            }
            used += node.width();
            line.push(node);
        }
        let last = Self::line(line);
        let is_output = last.is_output;
        lines.push(last);
        // One row between lines carries the wire back to the left.
        let (mut size, lines) = Self::stack(lines, 1);
        size.width += 2 * TURN;
        size.exit = lines.last().map_or(0, |(row, line)| row + line.size.exit);
        Self { size, is_output, kind: Kind::Folded(lines) }
    }

    fn element<'t>(context: &Context<'t>, element: &'t Element<'t>, room: usize) -> Self {
        let (figure, is_output) = match &element.kind {
            ElementKind::Contact(sense, operand) => (context.contact(*sense, operand, room), false),
            ElementKind::Coil(action, target) => (context.coil(*action, target, room), true),
            ElementKind::Assign(target, value) => (context.assignment(target, value, room), true),
            ElementKind::Call(call) => (context.block(call, room), false),
            ElementKind::Branches(branches) => {
                let branches = branches.iter().map(|branch| Self::series(context, branch, room));
                let (size, branches) = Self::stack(branches.collect(), 0);
                let is_output = branches.iter().all(|(_, branch)| branch.is_output);
                return Self { size, is_output, kind: Kind::Parallel(branches, element.span) };
            }
        };
        let is_call = matches!(element.kind, ElementKind::Call(_));
        Self { size: figure.size, is_output, kind: Kind::Single(figure, element.span, is_call) }
    }

    fn line(nodes: Vec<Self>) -> Self {
        let size = nodes.iter().fold(Size::default(), |so_far, Self { size, .. }| Size {
            width: so_far.width + size.width,
            above: so_far.above.max(size.above - so_far.exit),
            below: so_far.below.max(size.below + so_far.exit),
            exit: so_far.exit + size.exit,
        });
        let is_output = nodes.last().is_some_and(|last| last.is_output);
        Self {
            size: Size { width: size.width.max(EMPTY), ..size },
            is_output,
            kind: Kind::Series(nodes),
        }
    }

    /// Puts `nodes` one below another, `gap` rows apart. Power leaves where it leaves the first.
    fn stack(nodes: Vec<Self>, gap: Row) -> (Size, Vec<(Row, Self)>) {
        let mut size = nodes.first().map(|first| first.size).unwrap_or_default();
        let mut rows = Vec::new();
        for node in nodes {
            let row = if rows.is_empty() { 0 } else { size.below + gap + 1 + node.size.above };
            size.width = size.width.max(node.width());
            size.below = row + node.size.below;
            rows.push((row, node));
        }
        (size, rows)
    }

    fn is_parallel(&self) -> bool {
        matches!(self.kind, Kind::Parallel(..))
    }

    pub(super) fn width(&self) -> usize {
        self.size.width
    }

    /// The whole rung, between rails in column 0 and column `span`, or further if it must be.
    pub(super) fn between_rails(self, span: usize) -> Figure {
        let size = Size { width: span.max(self.width()), ..self.size };
        let mut figure = Figure { size, ..Figure::default() };
        self.place(Place { left: 0, right: size.width, row: 0, fed_by: None }, &mut figure);
        figure
    }

    /// Gives the element that power leaves from.
    fn place(self, place: Place, figure: &mut Figure) -> Option<Span> {
        match self.kind {
            Kind::Single(single, element, is_call) => {
                let Place { left, row, fed_by, .. } = place;
                figure.items.push((left, row, Item::Begin { element, fed_by, is_call }));
                figure.insert(left, row, single);
                figure.items.push((left, row, Item::End));
                Some(element)
            }
            Kind::Series(nodes) => place_series(nodes, place, figure),
            Kind::Parallel(branches, group) => {
                place_parallel(branches, group, place, figure);
                Some(group)
            }
            Kind::Folded(lines) => place_folded(lines, place, figure),
        }
    }
}

fn place_series(nodes: Vec<Node>, place: Place, figure: &mut Figure) -> Option<Span> {
    let spare = place.right - place.left - nodes.iter().map(Node::width).sum::<usize>();
    let first_output = nodes.iter().rposition(|node| !node.is_output).map_or(0, |last| last + 1);
    let Place { mut left, mut row, mut fed_by, .. } = place;
    for (index, node) in nodes.into_iter().enumerate() {
        let mut right = left + node.width();
        if index == first_output {
            right += spare;
            // Branches take the spare width inside, so that their own contacts stay to the left.
            if matches!(node.kind, Kind::Single(..)) {
                figure.across(left, left + spare, row, Flow::After(fed_by));
                left += spare;
            }
        }
        let exit = row + node.size.exit;
        fed_by = node.place(Place { left, right, row, fed_by }, figure);
        (left, row) = (right, exit);
    }
    figure.across(left, place.right, row, Flow::After(fed_by));
    fed_by
}

fn place_parallel(branches: Vec<(Row, Node)>, group: Span, place: Place, figure: &mut Figure) {
    if let (Some((_, first)), Some((row, last))) = (branches.first(), branches.last()) {
        figure.down(place.left, place.row, place.row + row, Flow::After(place.fed_by));
        figure.down(
            place.right,
            place.row + first.size.exit,
            place.row + row + last.size.exit,
            Flow::After(Some(group)),
        );
    }
    for (row, branch) in branches {
        branch.place(Place { row: place.row + row, ..place }, figure);
    }
}

/// The wire snakes back from the end of each line to the start of the next.
fn place_folded(lines: Vec<(Row, Node)>, place: Place, figure: &mut Figure) -> Option<Span> {
    let count = lines.len();
    let (mut previous_exit, mut fed_by) = (place.row, place.fed_by);
    let (turn_left, turn_right) = (place.left + TURN, place.right - TURN);
    for (index, (row, line)) in lines.into_iter().enumerate() {
        let mut inner = Place { row: place.row + row, fed_by, ..place };
        if index > 0 {
            let (back, flow) = (inner.row - line.size.above - 1, Flow::After(fed_by));
            figure.down(turn_right, previous_exit, back, flow);
            figure.across(turn_left, turn_right, back, flow);
            figure.down(turn_left, back, inner.row, flow);
            inner.left = turn_left;
        }
        if index + 1 < count {
            inner.right = turn_right;
        }
        previous_exit = inner.row + line.size.exit;
        fed_by = line.place(inner, figure);
    }
    fed_by
}
