//! Two programs under one set of names, so that one expression can read the tags of both.

use std::sync::Arc;

use crate::ir::Locals;
use crate::memory::Memory;
use crate::program::{Compiled, Program};
use crate::source::Span;
use crate::syntax::{self, ast};
use crate::tag::Tag;
use crate::types::{Array, Field, Fields, Home, Record, Type};

/// The tags of `first`, and those of `second` as members of `name`. The result has no logic, and
/// its memory is filled by [`join_memory`].
pub fn join(first: &Program, name: &str, second: &Program) -> Program {
    let (ours, theirs) = (&*first.0, &second.0.scope);
    let moved = Moved { by: ours.memory.bytes().len() as u32 };
    let mut fields = Fields::default();
    for field in theirs.globals.iter().chain(theirs.instances.iter()) {
        if fields.get(&field.name).is_none() {
            fields.push(moved.global(field, 0));
        }
    }
    // As in `Program::tag`, a variable that only one program has needs no prefix.
    for instance in theirs.instances.iter() {
        let (Home::Member(start) | Home::Global(start)) = instance.home else { continue };
        for field in instance.ty.block().into_iter().flat_map(Record::members) {
            let owners =
                theirs.instances.iter().filter_map(|it| it.ty.block()?.member(&field.name));
            if owners.count() == 1 && fields.get(&field.name).is_none() {
                fields.push(moved.global(field, start));
            }
        }
    }
    let record = Record {
        name: format!("the {name}"),
        span: Span::default(),
        body: None,
        fields,
        edges: 0,
        edge_names: Vec::new(),
        size: 0,
        alignment: 1,
        depth: 1,
    };
    let mut scope = ours.scope.clone();
    let name = ast::Name { text: name, span: Span::default() };
    scope.globals.push(Field::new(name, ast::Section::Global, Type::Record(record.into()), None));
    for (value, owners) in &theirs.enumerators {
        scope.enumerators.entry(value.clone()).or_insert_with(|| owners.clone());
    }
    Program(Arc::new(Compiled {
        sources: ours.sources.clone(),
        files: ours.files.clone(),
        scope,
        memory: Memory::new([ours.memory.bytes(), second.0.memory.bytes()].concat()),
        variable_bytes: ours.variable_bytes,
        routines: Vec::new(),
        locals: Locals::default(),
        sites: Vec::new(),
        uses: Vec::new(),
        period: ours.period,
        rungs: 0,
    }))
}

/// Makes `joint` hold each of `parts` in turn, as far as they fit.
pub fn join_memory<'a>(joint: &mut Memory, parts: impl IntoIterator<Item = &'a Memory>) {
    let mut rest = joint.bytes_mut();
    for part in parts {
        let Some((room, after)) = rest.split_at_mut_checked(part.bytes().len()) else { return };
        room.copy_from_slice(part.bytes());
        rest = after;
    }
}

/// The tags that an expression names, in order. An element with a computed index is not one.
pub fn tags_in(program: &Program, expression: &str) -> Vec<Tag> {
    let mut tags: Vec<Tag> = Vec::new();
    let Some(parsed) = syntax::parse_expression(expression, &mut Vec::new()) else { return tags };
    parsed.visit(&mut |part| {
        if let ast::ExprKind::Path(path) = &part.kind
            && let Some(Ok(tag)) = expression.get(path.span.range()).map(|it| program.tag(it))
            && !tag.is_constant()
            && tags.iter().all(|known| known.name != tag.name)
        {
            tags.push(tag);
        }
    });
    tags
}

/// Gives declarations the places that they have once their memory starts `by` bytes later.
struct Moved {
    by: u32,
}

impl Moved {
    /// `field`, of a record that lay at `start`, with a place that depends on no record.
    fn global(&self, field: &Field, start: u32) -> Field {
        let field = self.field(field);
        match field.home {
            Home::Member(offset) => Field { home: Home::Global(self.by + start + offset), ..field },
            _ => field,
        }
    }

    fn field(&self, field: &Field) -> Field {
        let home = match field.home {
            Home::Global(offset) => Home::Global(self.by + offset),
            // Hidden, or it would name the other program's global.
            Home::External => Home::Call,
            home => home,
        };
        Field { home, ty: self.ty(&field.ty), ..field.clone() }
    }

    fn ty(&self, ty: &Type) -> Type {
        match ty {
            Type::Array(array) => Type::Array(Arc::new(Array {
                bounds: array.bounds.clone(),
                element: self.ty(&array.element),
                count: array.count,
            })),
            Type::Record(record) if record.body.is_some() && !record.is_standard() => {
                let mut record = Record::clone(record);
                record.fields.iter_mut().for_each(|field| *field = self.field(field));
                Type::Record(Arc::new(record))
            }
            _ => ty.clone(),
        }
    }
}
