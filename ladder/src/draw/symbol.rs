//! Lays out one contact, coil or block, with its labels.
//!
//! A figure starts at column 0, and its wire runs along row 0. Labels lie on the rows above.

use super::figure::{Figure, Flow, Mark, Role, Size};
use super::pins::{self, Library, Pin, Variables};
use super::text::{one_line, widest, width, wrap};
use crate::source::{Sources, Span};
use crate::syntax::ast::*;

/// Bare wire on each side of a label or a symbol.
const LEAD: usize = 1;
/// Labels of contacts and coils are wrapped at this width, or in less room.
const LABEL: usize = 32;
/// However little room there is, labels get this much.
const NARROWEST_LABEL: usize = 6;
/// Short names all get this much, so that the contacts of neighbouring rungs line up.
const USUAL_LABEL: usize = 9;
/// A coil keeps this far from its figure's right edge whatever its name, so coils form a column.
const COIL_INSET: usize = 8;

/// What the elements of one body are drawn from.
pub(super) struct Context<'t> {
    sources: &'t Sources,
    library: &'t Library<'t>,
    locals: Variables<'t>,
    /// A box that shows values needs more room than its names do.
    pub(super) narrowest_box: usize,
}

impl<'t> Context<'t> {
    pub(super) fn new(sources: &'t Sources, library: &'t Library<'t>, pou: &'t Pou<'t>) -> Self {
        Self { sources, library, locals: pins::variables(&pou.variables), narrowest_box: 0 }
    }

    fn code(&self, span: Span) -> String {
        one_line(self.sources.slice(span))
    }

    pub(super) fn contact(&self, sense: Sense, operand: &Expr, room: usize) -> Figure {
        let code = self.code(operand.span);
        let is_tag = matches!(operand.kind, ExprKind::Path(_));
        let inside = (sense == Sense::Plain && !is_tag).then(|| inline(Mark::Contact, &code, room));
        inside
            .flatten()
            .unwrap_or_else(|| labelled(Mark::Contact, letter(sense), &code, room, false))
    }

    pub(super) fn coil(&self, action: Action, target: &Path, room: usize) -> Figure {
        let letter = match action {
            Action::Follow(sense) => letter(sense),
            Action::Set => "S",
            Action::Reset => "R",
        };
        labelled(Mark::Coil, letter, &self.code(target.span), room, true)
    }

    pub(super) fn assignment(&self, target: &Path, value: &Expr, room: usize) -> Figure {
        let code = format!("{} := {}", self.code(target.span), self.code(value.span));
        inline(Mark::Coil, &code, room)
            .unwrap_or_else(|| labelled(Mark::Coil, ":=", &code, room, false))
    }

    pub(super) fn block(&self, call: &'t Call<'t>, room: usize) -> Figure {
        let pins = self.library.pins(&self.locals, call);
        let callee = self.code(call.callee.span);
        let (title, instance) = pins.block.map_or((&*callee, None), |block| (block, Some(&callee)));
        let names = |side: &[Pin]| side.iter().map(|pin| width(pin.name)).max().unwrap_or(0);
        let inner = (names(&pins.inputs) + names(&pins.outputs) + 3).max(width(title) + 4);
        let inner = inner.max(self.narrowest_box);

        // The two sides share what room the box leaves, and a short side gives up the rest of its half.
        let [inputs, outputs] = [&pins.inputs, &pins.outputs].map(|side| {
            let code = |pin: &Pin| pin.argument.map(|value| self.code(value.span));
            side.iter().map(|pin| code(pin).unwrap_or_default()).collect::<Vec<_>>()
        });
        let spare = room.saturating_sub(inner + 2 * (LEAD + 3) + 1);
        let [inputs, outputs] = [(&inputs, &outputs), (&outputs, &inputs)].map(|(side, other)| {
            let limit =
                (spare - widest(other).min(spare.div_ceil(2))).clamp(NARROWEST_LABEL, LABEL);
            side.iter().map(|code| wrap(code, limit)).collect::<Vec<_>>()
        });
        let margin = |side: &[Vec<String>]| match side.iter().map(|lines| widest(lines)).max() {
            None | Some(0) => LEAD + 1,
            Some(label) => LEAD + label + 3,
        };
        let name = instance.map_or_else(Vec::new, |name| wrap(name, label_limit(room)));
        let overhang = LEAD + 1 + widest(&name).saturating_sub(inner + 2).div_ceil(2);
        let left = margin(&inputs).max(overhang);
        let right = left + inner + 1;
        let end = right + margin(&outputs).max(overhang);

        let mut figure = Figure::default();
        figure.across(0, left, 0, Flow::In);
        figure.across(right, end, 0, Flow::Out);
        let mut bottom = 0;
        for (side, labels, is_input) in
            [(&pins.inputs, inputs, true), (&pins.outputs, outputs, false)]
        {
            let mut row = 0;
            for (pin, lines) in side.iter().zip(labels) {
                let column = if is_input { left + 1 } else { right - width(pin.name) };
                figure.label(
                    column,
                    row,
                    pin.name,
                    if is_input { Role::Input } else { Role::Output },
                );
                if pin.argument.is_some() {
                    let stub = if is_input { left - 2 } else { right };
                    figure.across(stub, stub + 2, row, Flow::Data);
                }
                for line in lines {
                    let column =
                        if is_input { left.saturating_sub(2 + width(&line)) } else { right + 3 };
                    figure.label(column, row, &line, Role::Operand);
                    row += 1;
                }
            }
            bottom = bottom.max(row);
        }
        figure.outline(left..=right, -1..=bottom);
        // The box is painted first, since it may be filled.
        figure.items.rotate_right(1);
        figure.label(left + (inner - width(title)) / 2, -1, &format!(" {title} "), Role::Block);
        for (row, line) in (-1 - name.len() as isize..).zip(&name) {
            figure.label((left + right + 1 - width(line)) / 2, row, line, Role::Operand);
        }
        figure.size = Size { width: end, above: 1 + name.len() as isize, below: bottom, exit: 0 };
        figure
    }
}

fn letter(sense: Sense) -> &'static str {
    match sense {
        Sense::Plain => " ",
        Sense::Negated => "/",
        Sense::Rising(_) => "P",
        Sense::Falling(_) => "N",
    }
}

fn label_limit(room: usize) -> usize {
    room.saturating_sub(2 * LEAD + 2).clamp(NARROWEST_LABEL, LABEL)
}

/// A symbol with `code` inside it, if that fits.
fn inline(mark: Mark, code: &str, room: usize) -> Option<Figure> {
    let size = Size { width: width(code) + 2 * (LEAD + 3) - 1, ..Size::default() };
    let mut figure = Figure { size, ..Figure::default() };
    figure.symbol(LEAD + 1, mark, &format!(" {code} "));
    (size.width <= room).then_some(figure)
}

/// A symbol with `code` above it.
fn labelled(mark: Mark, inside: &str, code: &str, room: usize, in_column: bool) -> Figure {
    let lines = wrap(code, label_limit(room));
    let usual = if in_column { 2 * (COIL_INSET - LEAD) - 1 } else { USUAL_LABEL };
    let label = widest(&lines).max(usual.min(label_limit(room))) | 1;
    let end = label + 2 * LEAD + 1;
    let centre = if in_column { (end / 2).max(end.saturating_sub(COIL_INSET)) } else { end / 2 };
    let size = Size { width: end, above: lines.len() as isize, ..Size::default() };
    let mut figure = Figure { size, ..Figure::default() };
    figure.symbol(centre - 1 - width(inside) / 2, mark, inside);
    for (row, line) in (-size.above..).zip(&lines) {
        let column = (centre - width(line) / 2).min(end - LEAD - width(line));
        figure.label(column, row, line, Role::Operand);
    }
    figure
}
