//! Finds the pins of whatever a rung calls. It reads declarations only, so that logic which does
//! not compile yet can still be drawn.

use std::collections::HashMap;

use crate::limits;
use crate::syntax::ast::*;

/// Everything declared at the top of a file, by name in upper case.
pub(super) struct Library<'t> {
    pous: HashMap<String, &'t Pou<'t>>,
    types: HashMap<String, &'t Definition<'t>>,
    globals: Variables<'t>,
}

pub(super) type Variables<'t> = HashMap<String, &'t TypeSpec<'t>>;

/// The box of one call. The first pin of each side carries the rung's power.
pub(super) struct Pins<'t> {
    /// The block's type. `None` for a function, or if the instance is not declared.
    pub(super) block: Option<&'t str>,
    pub(super) inputs: Vec<Pin<'t>>,
    pub(super) outputs: Vec<Pin<'t>>,
}

pub(super) struct Pin<'t> {
    pub(super) name: &'t str,
    pub(super) argument: Option<&'t Expr<'t>>,
}

fn key(name: Name) -> String {
    name.text.to_ascii_uppercase()
}

pub(super) fn variables<'t>(all: impl IntoIterator<Item = &'t Declaration<'t>>) -> Variables<'t> {
    all.into_iter().map(|variable| (key(variable.name), &*variable.spec)).collect()
}

impl<'t> Library<'t> {
    /// Of two blocks with one name, the one in the earlier file counts.
    pub(super) fn new(files: impl IntoIterator<Item = &'t File<'t>>) -> Self {
        let files: Vec<_> = files.into_iter().collect();
        let pous = files.iter().rev().flat_map(|file| &file.pous);
        let types = files.iter().flat_map(|file| &file.types);
        Self {
            pous: pous.map(|pou| (key(pou.name), pou)).collect(),
            types: types.map(|item| (key(item.name), &item.definition)).collect(),
            globals: variables(files.iter().flat_map(|file| &file.globals)),
        }
    }

    pub(super) fn pins(&self, locals: &Variables<'t>, call: &'t Call<'t>) -> Pins<'t> {
        let block = self.type_of(locals, &call.callee);
        let callee = self.pous.get(&key(block.unwrap_or(call.callee.root)));
        let declared = |sections: &'static [Section]| {
            let all = callee.into_iter().flat_map(|pou| &pou.variables);
            all.filter(|variable| sections.contains(&variable.section))
        };
        let unwired = |variable: &Declaration<'t>| Pin { name: variable.name.text, argument: None };
        let mut inputs: Vec<_> = declared(&[Section::Input, Section::InOut]).map(unwired).collect();
        let mut outputs: Vec<_> = declared(&[Section::Output]).map(unwired).collect();
        for argument in &call.arguments {
            let side = if argument.output { &mut outputs } else { &mut inputs };
            let named = |pin: &Pin| argument.name.is_none_or(|name| name.is(pin.name));
            match side.iter_mut().find(|pin| pin.argument.is_none() && named(pin)) {
                Some(pin) => pin.argument = Some(&argument.value),
                None => {
                    let name = argument.name.map_or("", |name| name.text);
                    side.push(Pin { name, argument: Some(&argument.value) });
                }
            }
        }

        let is_bool = |variable: &&Declaration<'t>| {
            self.base(&variable.spec).is_some_and(|(name, is_array)| name.is("BOOL") && !is_array)
        };
        let is_free = |variable: &&Declaration| {
            inputs.iter().any(|pin| variable.name.is(pin.name) && pin.argument.is_none())
        };
        let fed = declared(&[Section::Input]).next().filter(is_bool).filter(is_free);
        let fed = fed.filter(|_| block.is_some());
        let driving = fed.and_then(|_| declared(&[Section::Output]).find(is_bool));
        for (side, power, otherwise) in [(&mut inputs, fed, "EN"), (&mut outputs, driving, "ENO")] {
            let name = power.map_or(otherwise, |variable| variable.name.text);
            side.retain(|pin| pin.name != name || pin.argument.is_some());
            side.insert(0, Pin { name, argument: None });
        }
        let block = block.map(|name| callee.map_or(name.text, |pou| pou.name.text));
        Pins { block, inputs, outputs }
    }

    fn type_of(&self, locals: &Variables<'t>, path: &Path) -> Option<Name<'t>> {
        let root = key(path.root);
        let (mut name, _) = self.base(locals.get(&root).or(self.globals.get(&root))?)?;
        for selector in &path.selectors {
            let Selector::Member(member) = selector else { continue };
            let members = match self.types.get(&key(name)) {
                Some(Definition::Structure(members)) => members,
                _ => &self.pous.get(&key(name))?.variables,
            };
            (name, _) =
                self.base(&members.iter().find(|found| found.name.is(member.text))?.spec)?;
        }
        Some(name)
    }

    /// The type's name behind any aliases and arrays, and whether there was an array.
    fn base(&self, mut spec: &'t TypeSpec<'t>) -> Option<(Name<'t>, bool)> {
        let mut is_array = false;
        // Bounded, since an alias may name itself.
        for _ in 0..limits::NESTING {
            match spec {
                TypeSpec::Array(_, element) => (spec, is_array) = (element, true),
                TypeSpec::Named(name) => match self.types.get(&key(*name)) {
                    Some(Definition::Alias(other)) => spec = other,
                    _ => return Some((*name, is_array)),
                },
                TypeSpec::String(_) | TypeSpec::Invalid => break,
            }
        }
        None
    }
}
