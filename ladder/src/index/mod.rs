//! What each name in the logic stands for, and where it is used. The index is made from the syntax
//! alone, so it covers logic with errors as far as that can be parsed.

mod declare;
mod walk;

use std::collections::{BTreeMap, HashMap};

use crate::check::{self, report::Report};
use crate::source::{FileId, Sources, Span};
use crate::syntax::{self, literal::Location};
use crate::types::key;
use walk::Walk;

/// One [`Symbol`] of an [`Index`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SymbolId(usize);

/// What a name is declared as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SymbolKind {
    /// A tag, a block's variable, or a member of a structure.
    Variable,
    /// An address such as `%IX0.0`.
    Location,
    /// A name declared under `TYPE`.
    Type,
    /// A value of an enumeration.
    Enumerator,
    /// A `PROGRAM`.
    Program,
    /// A `FUNCTION_BLOCK`.
    Block,
    /// A `FUNCTION`.
    Function,
    /// A program as a `CONFIGURATION` runs it.
    Instance,
}

/// A declared name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Symbol {
    /// The name as it is declared.
    pub name: String,
    /// What it is declared as.
    pub kind: SymbolKind,
    /// Where it is declared. The standard blocks have no such place.
    pub span: Option<Span>,
    /// The body or type that it belongs to.
    pub owner: Option<SymbolId>,
    /// The words that open its declaration, such as `VAR_GLOBAL RETAIN`.
    pub heading: String,
    /// Its type as written, or nothing.
    pub type_name: String,
    /// The address that it is declared at.
    pub location: Option<SymbolId>,
    /// The name of its type, or of its elements' type.
    base: Option<String>,
    section: Option<syntax::ast::Section>,
}

/// What a use of a name does with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Access {
    /// Only names it: as a type, or in `VAR_EXTERNAL`.
    Name,
    /// Reads it.
    Read,
    /// A coil, an assignment, an output or a `VAR_IN_OUT` argument.
    Write,
    /// A set coil.
    Set,
    /// A reset coil.
    Reset,
    /// Calls it.
    Call,
}

/// One use of a name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reference {
    /// What the name stands for.
    pub symbol: SymbolId,
    /// The name itself.
    pub span: Span,
    /// The whole path that it is part of, such as `Rack[x].Part`.
    pub path: Span,
    /// What is done with it.
    pub access: Access,
    /// The body or type that it stands in.
    pub within: Option<SymbolId>,
    /// Its rung's number in that body, from 1, and its title.
    pub rung: Option<(usize, Option<String>)>,
}

/// Names of one kind, such as the types, or the variables of one body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Space {
    Definitions,
    Globals,
    Within(SymbolId),
}

/// The declarations and references of a project's logic.
#[derive(Debug, Default)]
pub struct Index {
    symbols: Vec<Symbol>,
    references: Vec<Reference>,
    implied: Vec<Reference>,
    names: HashMap<(Space, String), SymbolId>,
    enumerators: HashMap<String, Vec<SymbolId>>,
    locations: BTreeMap<Location, SymbolId>,
    /// Each callee's inputs, in the order that unnamed arguments fill them.
    inputs: HashMap<SymbolId, Vec<SymbolId>>,
    outputs: HashMap<SymbolId, Vec<SymbolId>>,
}

impl Index {
    /// Indexes `files` as one project.
    pub fn new(sources: &Sources, files: &[FileId]) -> Self {
        let trees = check::parse(sources, files, &mut Report::default());
        let mut index = Self::default();
        trees.iter().for_each(|tree| index.declare(tree, sources));
        let mut walk = Walk::new(&index, None);
        trees.iter().skip(1).for_each(|tree| walk.file(tree));
        (index.references, index.implied) = (walk.found, walk.implied);
        index.references.sort_by_key(|it| it.span);
        index
    }

    /// Every declared name, in an order that does not depend on how names are spelt.
    pub fn symbols(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        self.symbols.iter().enumerate().map(|(n, symbol)| (SymbolId(n), symbol))
    }

    /// The symbol that this index knows as `id`.
    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.0]
    }

    /// Every use of a declared name, in the order of the files. A value that several enumerations
    /// have is listed once for each.
    pub fn references(&self) -> &[Reference] {
        &self.references
    }

    /// The uses of a callee's pins that do not name them: by a rung's power, which has the span of
    /// the callee, and by an unnamed argument, which has its own.
    pub fn implied(&self) -> &[Reference] {
        &self.implied
    }

    /// The names in an expression that stands outside the files, with spans that count from its
    /// start. If it is a tag's name, that tag gets `access`.
    pub fn resolve(&self, text: &str, within: Option<SymbolId>, access: Access) -> Vec<Reference> {
        let mut walk = Walk::new(self, within);
        if let Some(expression) = syntax::parse_expression(text, &mut Vec::new()) {
            walk.operand(&expression, access);
        }
        walk.found
    }

    /// The program, block or function that is called `name`, or the type.
    pub fn definition(&self, name: &str) -> Option<SymbolId> {
        self.find(Space::Definitions, name)
    }

    /// The body or type whose names follow `id` and a dot.
    pub fn container(&self, mut id: SymbolId) -> Option<SymbolId> {
        // Aliases may run in a circle.
        for _ in 0..crate::limits::NESTING {
            let symbol = self.symbol(id);
            match &symbol.base {
                Some(base) => id = self.definition(base)?,
                None => return (symbol.kind != SymbolKind::Variable).then_some(id),
            }
        }
        None
    }

    /// The names that need no declaration: the elementary types and the standard functions.
    pub fn built_in() -> impl Iterator<Item = (&'static str, SymbolKind)> {
        let types = crate::types::Type::elementary_names().map(|name| (name, SymbolKind::Type));
        types.chain(check::body::function_names().map(|name| (name, SymbolKind::Function)))
    }

    /// Whether `text` is one name, and no keyword.
    pub fn is_name(text: &str) -> bool {
        let parsed = syntax::parse_expression(text, &mut Vec::new());
        matches!(parsed.map(|it| it.kind), Some(syntax::ast::ExprKind::Path(path))
            if path.root.text == text && !text.starts_with('%'))
    }

    /// Whether `id` is a `BOOL`, under any alias.
    fn is_bool(&self, id: SymbolId) -> bool {
        let alias = |id: &SymbolId| self.definition(&self.symbol(*id).type_name);
        let mut types = std::iter::successors(Some(id), alias).take(crate::limits::NESTING);
        types.any(|id| self.symbol(id).type_name.eq_ignore_ascii_case("BOOL"))
    }

    fn find(&self, space: Space, name: &str) -> Option<SymbolId> {
        self.names.get(&(space, key(name))).copied()
    }
}
