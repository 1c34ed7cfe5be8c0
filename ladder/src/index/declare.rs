//! Enters a file's declarations in the index.

use super::{Index, Space, Symbol, SymbolId, SymbolKind};
use crate::source::{FileId, Sources};
use crate::syntax::ast::{Declaration, Definition, File, Name, PouKind, Section, TypeSpec};
use crate::types::key;

impl Index {
    pub(super) fn declare(&mut self, file: &File, sources: &Sources) {
        for (location, span) in &file.locations {
            if !self.locations.contains_key(location) {
                let name = Name { text: sources.slice(*span), span: *span };
                let id = self.add(Space::Globals, name, SymbolKind::Location, "");
                self.locations.insert(location.clone(), id);
            }
        }
        for declared in &file.types {
            let id = self.add(Space::Definitions, declared.name, SymbolKind::Type, "TYPE");
            match &declared.definition {
                Definition::Structure(members) => {
                    members.iter().for_each(|it| self.variable(Space::Within(id), it, sources));
                }
                Definition::Enumeration(values) => {
                    for (name, _) in values {
                        let value = self.add(Space::Within(id), *name, SymbolKind::Enumerator, "");
                        self.enumerators.entry(key(name.text)).or_default().push(value);
                    }
                }
                Definition::Alias(spec) => self.give_type(id, spec, sources),
            }
        }
        file.globals.iter().for_each(|it| self.variable(Space::Globals, it, sources));
        for pou in &file.pous {
            let kind = match pou.kind {
                PouKind::Program => SymbolKind::Program,
                PouKind::Block => SymbolKind::Block,
                PouKind::Function => SymbolKind::Function,
            };
            let id = self.add(Space::Definitions, pou.name, kind, pou.kind.keyword());
            if let Some(spec) = &pou.result {
                self.give_type(id, spec, sources);
            }
            let own = pou.variables.iter().filter(|it| it.section != Section::External);
            own.for_each(|it| self.variable(Space::Within(id), it, sources));
        }
        for instance in file.configurations.iter().flat_map(|it| &it.instances) {
            let id = self.add(Space::Globals, instance.name, SymbolKind::Instance, "PROGRAM");
            self.give_type(id, &TypeSpec::Named(instance.program), sources);
        }
    }

    /// A later declaration takes the name, as a user's block does from a standard one.
    fn add(&mut self, space: Space, name: Name, kind: SymbolKind, heading: &str) -> SymbolId {
        let id = SymbolId(self.symbols.len());
        self.symbols.push(Symbol {
            name: name.text.to_owned(),
            kind,
            span: Some(name.span).filter(|span| span.file() != FileId::STANDARD),
            owner: if let Space::Within(owner) = space { Some(owner) } else { None },
            heading: heading.to_owned(),
            type_name: String::new(),
            location: None,
            base: None,
            section: None,
        });
        self.names.insert((space, key(name.text)), id);
        id
    }

    fn variable(&mut self, space: Space, declared: &Declaration, sources: &Sources) {
        let section = match declared.section {
            Section::Global => "VAR_GLOBAL",
            Section::Input => "VAR_INPUT",
            Section::Output => "VAR_OUTPUT",
            Section::InOut => "VAR_IN_OUT",
            Section::Temporary => "VAR_TEMP",
            Section::Member => "",
            _ => "VAR",
        };
        let constant = if declared.constant { " CONSTANT" } else { "" };
        let retain = if declared.retain { " RETAIN" } else { "" };
        let heading = [section, constant, retain].concat();
        let id = self.add(space, declared.name, SymbolKind::Variable, &heading);
        self.give_type(id, &declared.spec, sources);
        let symbol = &mut self.symbols[id.0];
        symbol.section = Some(declared.section);
        symbol.location =
            declared.location.as_ref().and_then(|(at, _)| self.locations.get(at).copied());
        if let (Space::Within(owner), Section::Input | Section::InOut) = (space, declared.section) {
            self.inputs.entry(owner).or_default().push(id);
        }
        if let (Space::Within(owner), Section::Output) = (space, declared.section) {
            self.outputs.entry(owner).or_default().push(id);
        }
    }

    fn give_type(&mut self, id: SymbolId, spec: &TypeSpec, sources: &Sources) {
        let symbol = &mut self.symbols[id.0];
        symbol.type_name = spell(spec, sources);
        symbol.base = base(spec).map(|name| name.text.to_owned());
    }
}

pub(super) fn base<'s>(spec: &TypeSpec<'s>) -> Option<Name<'s>> {
    match spec {
        TypeSpec::Named(name) => Some(*name),
        TypeSpec::Array(_, element) => base(element),
        _ => None,
    }
}

fn spell(spec: &TypeSpec, sources: &Sources) -> String {
    match spec {
        TypeSpec::Named(name) => name.text.to_owned(),
        TypeSpec::String(None) => "STRING".to_owned(),
        TypeSpec::String(Some(length)) => format!("STRING[{}]", sources.slice(length.span)),
        TypeSpec::Array(bounds, element) => {
            let bounds = bounds.iter().map(|(low, high)| sources.slice(low.span.to(high.span)));
            let bounds = bounds.collect::<Vec<_>>().join(", ");
            format!("ARRAY[{bounds}] OF {}", spell(element, sources))
        }
        TypeSpec::Invalid => String::new(),
    }
}
