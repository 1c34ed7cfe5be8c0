//! Go to definition, and find references.

use lsp_types::{GotoDefinitionParams, GotoDefinitionResponse, Location, ReferenceParams};

use crate::workspace::Workspace;

pub(crate) fn definition(
    workspace: &Workspace,
    params: GotoDefinitionParams,
) -> Option<GotoDefinitionResponse> {
    let cursor = workspace.cursor(&params.text_document_position_params)?;
    let spans =
        cursor.symbols().into_iter().filter_map(|(id, _)| cursor.xref.index.symbol(id).span);
    let places = spans.filter_map(|it| workspace.location(&cursor.root, &cursor.xref.sources, it));
    Some(GotoDefinitionResponse::Array(places.collect()))
}

pub(crate) fn references(workspace: &Workspace, params: ReferenceParams) -> Option<Vec<Location>> {
    let cursor = workspace.cursor(&params.text_document_position)?;
    let xref = &cursor.xref;
    let mut spans = Vec::new();
    for (id, _) in cursor.symbols() {
        spans.extend(xref.index.symbol(id).span.filter(|_| params.context.include_declaration));
        spans.extend(xref.all_uses_of(id).iter().map(|it| it.span));
    }
    spans.sort();
    spans.dedup();
    let place = |span| workspace.location(&cursor.root, &xref.sources, span);
    Some(spans.into_iter().filter_map(place).collect())
}
