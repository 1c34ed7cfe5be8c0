//! The files that the editor has open, and the projects that they belong to.
//!
//! Each question loads its project afresh, so no answer rests on a file that has since changed.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use lsp_types::{DidChangeTextDocumentParams, Location, TextDocumentPositionParams, Uri};
use takt_ladder::{FileId, Sources, Span, SymbolId};
use takt_runtime::internal::{is_library_file, is_logic};
use takt_runtime::{Loaded, Project};

use crate::settings::{COMMANDS, SETTINGS};
use crate::text;
use crate::xref::CrossReference;

#[derive(Default)]
pub(crate) struct Workspace {
    pub(crate) unsaved: HashMap<PathBuf, String>,
    /// How the editor spells each open file.
    uris: HashMap<PathBuf, Uri>,
}

/// A place in a project.
pub(crate) struct Cursor {
    pub(crate) root: PathBuf,
    pub(crate) loaded: Loaded,
    pub(crate) xref: CrossReference,
    pub(crate) file: FileId,
    pub(crate) offset: usize,
}

impl Workspace {
    pub(crate) fn open(&mut self, uri: Uri, text: &str) {
        if let Some(path) = text::path(&uri) {
            self.unsaved.insert(path.clone(), text::normal(text));
            self.uris.insert(path, uri);
        }
    }

    pub(crate) fn change(&mut self, params: DidChangeTextDocumentParams) {
        let path = text::path(&params.text_document.uri);
        let Some(buffer) = path.and_then(|path| self.unsaved.get_mut(&path)) else { return };
        for change in params.content_changes {
            let (start, end) = change.range.map_or((0, buffer.len()), |range| {
                (text::offset(buffer, range.start), text::offset(buffer, range.end))
            });
            buffer.replace_range(start..end.max(start), &text::normal(&change.text));
        }
    }

    pub(crate) fn close(&mut self, uri: &Uri) {
        if let Some(path) = text::path(uri) {
            self.unsaved.remove(&path);
            self.uris.remove(&path);
        }
    }

    fn is_project(&self, folder: &Path) -> bool {
        let settings = folder.join(SETTINGS);
        self.unsaved.contains_key(&settings) || settings.is_file()
    }

    /// The folder of the file's project, or the file itself if it stands alone.
    pub(crate) fn root(&self, file: &Path) -> Option<PathBuf> {
        let is_logic = is_logic(file);
        let belongs = is_logic || file.ends_with(SETTINGS) || file.ends_with(COMMANDS);
        let folder = file.parent().filter(|folder| belongs && self.is_project(folder));
        folder.or(is_logic.then_some(file)).map(Path::to_owned)
    }

    /// The project whose plant `root` is, or else `root`.
    pub(crate) fn outermost(&self, root: &Path) -> PathBuf {
        let parent = root.parent().filter(|it| root.ends_with("plant") && self.is_project(it));
        parent.unwrap_or(root).to_owned()
    }

    pub(crate) fn load(&self, root: &Path) -> Loaded {
        Project::load_edited(root, &self.unsaved)
    }

    pub(crate) fn cursor(&self, at: &TextDocumentPositionParams) -> Option<Cursor> {
        let path = text::path(&at.text_document.uri)?;
        let root = self.root(&path)?;
        let loaded = self.load(&root);
        let name = if root == path { path.as_os_str() } else { path.file_name()? };
        let file = loaded.sources.find(name.to_str()?)?;
        let offset = text::offset(loaded.sources.text(file), at.position);
        Some(Cursor { xref: CrossReference::new(&loaded), root, loaded, file, offset })
    }

    pub(crate) fn uri(&self, path: &Path) -> Option<Uri> {
        self.uris.get(path).cloned().or_else(|| text::uri(path))
    }

    pub(crate) fn location(&self, root: &Path, sources: &Sources, span: Span) -> Option<Location> {
        let name = sources.name(span.file());
        // The standard blocks are in no file, and nor are the library's.
        sources.find(name).filter(|_| !is_library_file(name))?;
        let range = text::range(sources.text(span.file()), span.range());
        Some(Location::new(self.uri(&root.join(name))?, range))
    }
}

impl Cursor {
    pub(crate) fn text(&self) -> &str {
        self.xref.sources.text(self.file)
    }

    /// What the name here stands for, and where it stands. `C{n}` stands for several.
    pub(crate) fn symbols(&self) -> Vec<(SymbolId, Span)> {
        let declared = self.xref.index.symbols().filter_map(|(id, it)| Some((id, it.span?)));
        let mut found: Vec<_> = (declared
            .chain(self.xref.uses.iter().map(|it| (it.symbol, it.span))))
        .filter(|(_, span)| span.file() == self.file)
        .filter(|(_, span)| (span.range().start..=span.range().end).contains(&self.offset))
        .collect();
        found.dedup();
        found
    }
}
