//! Renames a name in the logic, `plc.toml` and `commands.toml`, if that changes nothing else.
//!
//! The renamed project is loaded before the editor sees an edit. It must have no new problem, and
//! each name in it must stand for what it stood for before.

use std::collections::{BTreeSet, HashMap};

use lsp_types::{PrepareRenameResponse, RenameParams, TextDocumentPositionParams};
use lsp_types::{TextEdit, WorkspaceEdit};
use takt_ladder::{Diagnostic, Index, Span, SymbolId, SymbolKind};
use takt_runtime::internal::is_library_file;
use takt_runtime::{Loaded, Project};

use crate::workspace::{Cursor, Workspace};
use crate::xref::{CrossReference, Use};
use crate::{template, text};

const NOTHING: &str = "there is nothing here that can be renamed";

pub(crate) fn prepare(
    workspace: &Workspace,
    params: TextDocumentPositionParams,
) -> Result<PrepareRenameResponse, String> {
    let cursor = workspace.cursor(&params).ok_or(NOTHING)?;
    let (_, span) = target(&cursor)?;
    Ok(PrepareRenameResponse::Range(text::range(cursor.text(), span.range())))
}

/// Gives the edit, and a warning if RETAIN values would be lost.
pub(crate) fn rename(
    workspace: &Workspace,
    params: RenameParams,
) -> Result<(WorkspaceEdit, Option<String>), String> {
    let cursor = workspace.cursor(&params.text_document_position).ok_or(NOTHING)?;
    let (xref, name) = (&cursor.xref, params.new_name.trim());
    let (id, _) = target(&cursor)?;
    if !Index::is_name(name) {
        return Err(format!("`{name}` is a keyword, or not a name"));
    }
    if let Some((pattern, at)) = xref.patterns.iter().find(|(it, _)| template::fits(it, name)) {
        let at = xref.sources.position(*at);
        return Err(format!("a command could then reach `{name}` through `{pattern}` at {at}"));
    }
    let uses = xref.uses.iter().filter(|it| it.symbol == id).map(|it| it.span);
    let spans: BTreeSet<Span> = uses.chain(xref.index.symbol(id).span).collect();

    let mut texts = workspace.unsaved.clone();
    for span in spans.iter().rev() {
        let path = cursor.root.join(xref.sources.name(span.file()));
        let text = texts.entry(path).or_insert_with(|| xref.sources.text(span.file()).to_owned());
        text.replace_range(span.range(), name);
    }
    let after = Project::load_edited(&cursor.root, &texts);
    no_new_problem(&cursor.loaded, &after)?;
    same_meaning(xref, &CrossReference::new(&after), name)?;
    let outer = workspace.outermost(&cursor.root);
    if outer != cursor.root {
        no_new_problem(&workspace.load(&outer), &Project::load_edited(&outer, &texts))?;
    }

    #[expect(clippy::mutable_key_type, reason = "the protocol's own type; a URI is never changed")]
    let mut changes = HashMap::<_, Vec<_>>::new();
    for span in spans {
        let place = workspace.location(&cursor.root, &xref.sources, span).ok_or(NOTHING)?;
        changes.entry(place.uri).or_default().push(TextEdit::new(place.range, name.to_owned()));
    }
    Ok((WorkspaceEdit::new(changes), lost_values(&cursor, id, name, &after)))
}

/// The name at the cursor, unless no new name could be safe.
fn target(cursor: &Cursor) -> Result<(SymbolId, Span), String> {
    let xref = &cursor.xref;
    let &(id, span) = cursor.symbols().first().ok_or(NOTHING)?;
    let symbol = xref.index.symbol(id);
    let name = &symbol.name;
    let built_in = symbol.span.is_none_or(|it| is_library_file(xref.sources.name(it.file())));
    if built_in || symbol.kind == SymbolKind::Location {
        return Err(format!("`{name}` is not a name that this project declares"));
    }
    if let Some(error) = cursor.loaded.diagnostics.iter().find(|it| it.is_error()) {
        let error = placed(error, &cursor.loaded);
        return Err(format!("an error could hide a use of `{name}`, so mend it first: {error}"));
    }
    for used in xref.uses.iter().filter(|it| it.symbol == id) {
        let at = || xref.sources.position(used.span);
        if !used.spelt {
            let written = xref.sources.slice(used.span);
            return Err(format!("`{name}` is reached through `{written}` at {}", at()));
        }
        if xref.uses.iter().any(|other| other.span == used.span && other.symbol != id) {
            return Err(format!(
                "several enumerations have `{name}`; write `Type#{name}` at {}",
                at()
            ));
        }
    }
    // A path with holes in two of its names is not followed to its end.
    let fitting = xref.patterns.iter().filter(|(pattern, _)| template::fits(pattern, name));
    let mut unfollowed = fitting.filter(|(_, at)| xref.uses.iter().all(|it| it.span != *at));
    if let Some((pattern, at)) = unfollowed.next() {
        let at = xref.sources.position(*at);
        return Err(format!("`{name}` may be reached through `{pattern}` at {at}"));
    }
    Ok((id, span))
}

fn placed(problem: &Diagnostic, loaded: &Loaded) -> String {
    let at = problem.span().map(|span| format!(" ({})", loaded.sources.position(span)));
    problem.summary() + &at.unwrap_or_default()
}

fn no_new_problem(before: &Loaded, after: &Loaded) -> Result<(), String> {
    let mut known: Vec<_> = before.diagnostics.iter().map(Diagnostic::code).collect();
    let mut problems: Vec<_> = after.diagnostics.iter().collect();
    problems.sort_by_key(|it| !it.is_error());
    for problem in problems {
        let Some(old) = known.iter().position(|code| *code == problem.code()) else {
            return Err(format!("the new name would cause this: {}", placed(problem, after)));
        };
        known.swap_remove(old);
    }
    Ok(())
}

fn same_meaning(before: &CrossReference, after: &CrossReference, name: &str) -> Result<(), String> {
    let meaning = |xref: &CrossReference, n| xref.uses.get(n).map(|it: &Use| it.symbol);
    let count = before.uses.len().max(after.uses.len());
    let Some(n) = (0..count).find(|&n| meaning(before, n) != meaning(after, n)) else {
        return Ok(());
    };
    let place = |xref: &CrossReference| Some(xref.sources.position(xref.uses.get(n)?.span));
    let mut sides = [before, after];
    sides.sort_by_key(|it| std::cmp::Reverse(it.uses.len()));
    let at = place(sides[0]).unwrap_or_default();
    Err(format!("`{name}` is taken: the name at {at} would stand for something else"))
}

/// Stored values are found again by their tag's name and type.
fn lost_values(cursor: &Cursor, id: SymbolId, name: &str, after: &Loaded) -> Option<String> {
    let retained = |loaded: &Loaded| {
        let tags = loaded.project.iter().flat_map(|it| it.program().elements());
        tags.filter(|tag| tag.is_retained()).collect::<Vec<_>>()
    };
    let key = |tag: &takt_ladder::Tag| (tag.name().to_lowercase(), tag.type_name().to_lowercase());
    let kept: BTreeSet<_> = retained(after).iter().map(key).collect();
    let symbol = cursor.xref.index.symbol(id);
    let renamed_value =
        symbol.kind == SymbolKind::Enumerator && !symbol.name.eq_ignore_ascii_case(name);
    let enumeration = symbol.owner.filter(|_| renamed_value).map(|it| cursor.xref.full_name(it));
    let mut lost = retained(&cursor.loaded);
    lost.retain(|tag| !kept.contains(&key(tag)) || enumeration.as_deref() == Some(tag.type_name()));
    let more = if lost.len() > 1 { format!(" and {} more", lost.len() - 1) } else { String::new() };
    Some(format!(
        "This rename can lose the RETAIN value of `{}`{more} at the next start or reload, since \
         stored values are found by name and type. Note them with `takt get` first, or undo it.",
        lost.first()?.name()
    ))
}
