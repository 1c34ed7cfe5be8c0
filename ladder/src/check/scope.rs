//! Everything that a project declares.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use crate::source::Span;
use crate::syntax::ast::PouKind;
use crate::syntax::literal::Location;
use crate::types::{Enumeration, Fields, Image, Type, key};

/// A type, a block, a function or a program. They share one set of names.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) kind: Option<PouKind>,
    pub(crate) ty: Type,
    pub(crate) initial: Image,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    definitions: BTreeMap<String, Definition>,
    pub(crate) globals: Fields,
    /// The programs that run, in order.
    pub(crate) instances: Fields,
    /// Where each location lies. It has the type of the first variable that is declared there.
    pub(crate) locations: BTreeMap<Location, (u32, Option<Type>)>,
    /// The enumerations that have a value of each name.
    pub(crate) enumerators: HashMap<String, Vec<Arc<Enumeration>>>,
    pub(crate) time_unit: crate::TimeUnit,
    /// Nothing chose the unit, and it is not the usual one.
    pub(crate) time_unit_is_guessed: bool,
}

impl Scope {
    pub(crate) fn define(&mut self, definition: Definition) {
        self.definitions.insert(key(&definition.name), definition);
    }

    pub(crate) fn definition(&self, name: &str) -> Option<&Definition> {
        self.definitions.get(&key(name))
    }

    pub(crate) fn definitions(&self) -> impl Iterator<Item = &Definition> {
        self.definitions.values()
    }

    /// The names of the definitions of one kind. `None` asks for types.
    pub(crate) fn names(&self, kind: Option<PouKind>) -> impl Iterator<Item = &str> {
        self.definitions().filter(move |it| it.kind == kind).map(|it| it.name.as_str())
    }
}
