//! The names by which the world outside the logic can reach tags. One tag may have several.

use crate::program::Program;
use crate::types::{Home, Type};

/// The names that [`Program::tag`] may accept, with numbers in plain decimal: through a program's
/// name or without it, through a `VAR_EXTERNAL`, as a location, and down to single bits.
///
/// Only names for whose every start `can_start` is true are given. It must turn false at some
/// length, since a `VAR_EXTERNAL` can lead round in a circle.
pub fn spellings(program: &Program, can_start: &dyn Fn(&str) -> bool) -> Vec<String> {
    let scope = &program.0.scope;
    let mut walk = Walk { program, can_start, names: Vec::new() };
    let programs = scope.instances.iter().filter_map(|instance| instance.ty.block());
    let bare = programs.flat_map(|it| it.members());
    for field in scope.globals.iter().chain(scope.instances.iter()).chain(bare) {
        walk.value(field.name.clone(), &field.ty);
    }
    for (location, (_, ty)) in &scope.locations {
        walk.value(location.to_string(), &ty.clone().unwrap_or(location.plain_type()));
    }
    walk.names
}

struct Walk<'a> {
    program: &'a Program,
    can_start: &'a dyn Fn(&str) -> bool,
    names: Vec<String>,
}

impl Walk<'_> {
    fn value(&mut self, name: String, ty: &Type) {
        if !(self.can_start)(&name) {
            return;
        }
        match ty {
            Type::Array(array) => self.elements(&format!("{name}["), &array.bounds, &array.element),
            Type::Record(record) => {
                let globals = &self.program.0.scope.globals;
                let external = record.fields.iter().filter(|it| it.home == Home::External);
                let external = external.filter_map(|it| globals.get(&it.name));
                for field in record.members().chain(external) {
                    self.value(format!("{name}.{}", field.name), &field.ty);
                }
            }
            _ => {
                let has_bits = ty.is_integer() && (self.can_start)(&format!("{name}."));
                for bit in 0..ty.scalar().filter(|_| has_bits).map_or(0, |it| it.bits()) {
                    self.value(format!("{name}.{bit}"), &Type::BOOL);
                }
                self.names.push(name);
            }
        }
    }

    /// `start` ends where the index for the first of `bounds` goes.
    fn elements(&mut self, start: &str, bounds: &[(i64, i64)], element: &Type) {
        let Some((&(low, high), inner)) = bounds.split_first().filter(|_| (self.can_start)(start))
        else {
            return;
        };
        for index in low..=high {
            match inner {
                [] => self.value(format!("{start}{index}]"), element),
                _ => self.elements(&format!("{start}{index},"), inner, element),
            }
        }
    }
}
