//! Draws rungs as a ladder diagram.
//!
//! `pins` looks up what each called block looks like, `symbol` sizes single elements, and `layout`
//! wires them into a `figure`. `terminal` paints that with characters, and `svg` with shapes.

mod document;
mod figure;
mod layout;
mod markup;
mod pins;
mod svg;
mod symbol;
mod terminal;
mod text;

use crate::check::standard;
use crate::source::{FileId, Sources, Span};
use crate::syntax::ast::{Body, File, Pou, Rung};
use crate::syntax::parse_file;
use document::Document;
use figure::Figure;
use layout::Node;
pub(crate) use markup::Marks;
use pins::Library;
pub(crate) use svg::Drawing;
use symbol::Context;
use terminal::Page;
pub(crate) use text::one_line;

/// Narrower than this, hardly an element would fit.
const MIN_WIDTH: usize = 40;
/// The rails move further apart only for a rung that needs it, since long bare wires are hard to
/// follow.
const USUAL_SPAN: usize = 72;
/// The inside of a box that has room for two times side by side.
const BOX_WITH_VALUES: usize = 19;

/// What to draw, and how.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DrawOptions {
    /// The columns available, 40 at least. Longer rungs are folded.
    pub width: usize,
    /// Only the program, function block or function of this name, in any letter case.
    pub pou: Option<String>,
    /// Whether to use ANSI colours.
    pub color: bool,
}

impl Default for DrawOptions {
    fn default() -> Self {
        Self { width: 100, pou: None, color: false }
    }
}

/// Draws the rungs of `files` for a terminal, and lists their Structured Text as it is written.
///
/// A file with a syntax error is left out, as its drawing would lack elements. The result is empty
/// if there is nothing to draw.
pub fn draw(sources: &Sources, files: &[FileId], options: &DrawOptions) -> String {
    let mut page = Page::new(options.width.max(MIN_WIDTH), options.color);
    each_body(sources, files, options, |library, pou, name, position| {
        page.heading(name, position);
        match &pou.body {
            Body::Rungs(rungs) => {
                let room = page.begin_ladder(rungs.len());
                let figures = figures(&Context::new(sources, library, pou), rungs, room);
                for (index, (rung, figure)) in rungs.iter().zip(figures).enumerate() {
                    page.rung(index + 1, rung.title, &figure);
                }
            }
            Body::Statements(_, span) => page.listing(sources.slice(with_indent(sources, *span))),
        }
    });
    page.finish()
}

/// As [`draw`], but the result is an SVG file, in which a column is 8 pixels.
pub fn draw_svg(sources: &Sources, files: &[FileId], options: &DrawOptions) -> String {
    let (mut document, columns) = (Document::default(), options.width.max(MIN_WIDTH));
    each_body(sources, files, options, |library, pou, name, position| {
        document.heading(name, position);
        for (index, drawing) in lay_out(sources, library, pou, columns).iter().enumerate() {
            if let Body::Rungs(rungs) = &pou.body {
                let title = rungs[index].title.unwrap_or_default();
                document.title(index + 1, title, drawing.width() / svg::COLUMN);
            }
            document.drawing(drawing);
        }
    });
    document.finish()
}

/// Calls `see` with each body that is to be drawn, its heading and its position.
fn each_body(
    sources: &Sources,
    files: &[FileId],
    options: &DrawOptions,
    mut see: impl for<'t> FnMut(&'t Library<'t>, &'t Pou<'t>, &str, &str),
) {
    let parse = |&file: &FileId| {
        let mut diagnostics = Vec::new();
        let tree = parse_file(file, sources.text(file), &mut diagnostics);
        diagnostics.iter().all(|diagnostic| !diagnostic.is_error()).then_some(tree)
    };
    let mut trees: Vec<_> = files.iter().filter_map(parse).collect();
    let drawn = trees.len();
    trees.push(parse_file(FileId::STANDARD, standard::text(), &mut Vec::new()));
    let library = Library::new(&trees);
    let wanted = |pou: &&Pou| options.pou.as_ref().is_none_or(|name| pou.name.is(name));
    for pou in trees[..drawn].iter().flat_map(|tree| &tree.pous).filter(wanted) {
        let name = format!("{} {}", pou.kind.keyword(), pou.name.text);
        see(&library, pou, &name, &sources.position(pou.name.span));
    }
}

/// Each rung or line of `pou`. The standard blocks are the first of `trees`.
pub(crate) fn drawings(
    sources: &Sources,
    trees: &[File],
    pou: &Pou,
    columns: usize,
) -> Vec<Drawing> {
    let library = Library::new(trees.iter().skip(1).chain(trees.first()));
    lay_out(sources, &library, pou, columns.max(MIN_WIDTH))
}

fn lay_out(sources: &Sources, library: &Library, pou: &Pou, columns: usize) -> Vec<Drawing> {
    match &pou.body {
        Body::Rungs(rungs) => {
            let mut context = Context::new(sources, library, pou);
            context.narrowest_box = BOX_WITH_VALUES;
            figures(&context, rungs, columns - 1).map(Drawing::rung).collect()
        }
        Body::Statements(_, span) => {
            let lines = lines(sources, *span).into_iter();
            lines.map(|line| Drawing::line(line, sources.slice(line), columns)).collect()
        }
    }
}

fn figures<'t>(
    context: &Context<'t>,
    rungs: &'t [Rung<'t>],
    room: usize,
) -> impl Iterator<Item = Figure> + use<> {
    let nodes: Vec<_> =
        rungs.iter().map(|rung| Node::series(context, &rung.elements, room)).collect();
    let span = nodes.iter().map(Node::width).fold(USUAL_SPAN, usize::max).min(room);
    nodes.into_iter().map(move |node| node.between_rails(span))
}

/// The lines of the statements at `span`.
pub(crate) fn lines(sources: &Sources, span: Span) -> Vec<Span> {
    let span = with_indent(sources, span);
    let mut end = span.range().start;
    let lines = sources.slice(span).trim_end().split_inclusive('\n').map(|line| {
        end += line.len();
        Span::new(span.file(), end - line.len()..end)
    });
    lines.collect()
}

/// `span`, with the indent of its first line.
fn with_indent(sources: &Sources, span: Span) -> Span {
    let before = sources.text(span.file()).get(..span.range().start).unwrap_or_default();
    Span::new(span.file(), before.trim_end_matches([' ', '\t']).len()..span.range().end)
}
