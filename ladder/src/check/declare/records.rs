//! Variables, and the structures, programs, blocks and functions that hold them.

use std::cmp::Reverse;
use std::sync::Arc;

use super::{Declarer, duplicate, too_large};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{Declaration, Name, Pou, PouKind, Section};
use crate::syntax::literal::Location;
use crate::types::{Field, Fields, Home, Image, Record, Type};
use crate::{codes, limits};

impl Declarer<'_> {
    pub(super) fn structure(&mut self, name: Name, members: &[Declaration]) -> (Type, Image) {
        let fields = self.fields(Fields::default(), members, &Fields::default());
        self.record(name, None, fields, &[])
    }

    pub(super) fn pou(&mut self, pou: &Pou, body: usize) -> (Type, Image) {
        // Constants go first, since any declaration may use one.
        let mut constants = Fields::default();
        for declaration in
            pou.variables.iter().filter(|it| it.constant && it.section == Section::Local)
        {
            if constants.get(declaration.name.text).is_none() {
                let constant = self.variable(declaration, &constants);
                constants.push(constant);
            }
        }
        let mut fields = Fields::default();
        if let Some(spec) = &pou.result {
            let (ty, initial) = self.spec(spec, pou.name.span, &constants);
            fields.push(Field::new(pou.name, Section::Result, ty, initial));
        }
        let mut fields = self.fields(fields, &pou.variables, &constants);
        if self.keeps_eno && pou.kind == PouKind::Block && fields.get("ENO").is_none() {
            fields.push(Field::kept_eno());
        }
        for field in fields.iter_mut().filter(|field| field.home == Home::Member(0)) {
            let brief = matches!(field.section, Section::Temporary | Section::InOut);
            if pou.kind == PouKind::Function || (pou.kind == PouKind::Block && brief) {
                field.home = Home::Call;
            }
            let forgotten = field.home == Home::Call || field.section == Section::Temporary;
            let why = if forgotten && field.retain {
                "cannot be RETAIN: it does not outlast one call"
            } else if forgotten && field.section != Section::InOut && field.ty.block().is_some() {
                "would start anew at each call: declare it under VAR in a block or a program"
            } else {
                continue;
            };
            self.report.add(Diagnostic::new(
                codes::BAD_DECLARATION,
                field.span,
                format!("`{}` {why}", field.name),
            ));
        }
        if let (PouKind::Function, Some(edge)) = (pou.kind, pou.edges.first()) {
            let error =
                Diagnostic::new(codes::MISPLACED, edge.span, "a function cannot remember an edge");
            self.report.add(error.help("make it a FUNCTION_BLOCK"));
        }
        self.record(pou.name, Some(body), fields, &pou.edges)
    }

    fn fields(
        &mut self,
        mut fields: Fields,
        declarations: &[Declaration],
        constants: &Fields,
    ) -> Fields {
        for declaration in declarations {
            match fields.get(declaration.name.text) {
                Some(first) => self.report.add(duplicate(declaration.name, first.span)),
                None => fields.push(self.variable(declaration, constants)),
            }
        }
        fields
    }

    /// A variable. Unless it is located or external, it has yet to be given its place.
    pub(super) fn variable(&mut self, declaration: &Declaration, constants: &Fields) -> Field {
        let Declaration { name, section, constant, retain, .. } = *declaration;
        let (ty, image) = self.spec(&declaration.spec, name.span, constants);
        let initial =
            self.initialised(&ty, image, declaration.initial.as_deref(), name.span, constants);
        let mut field = Field { constant, retain, ..Field::new(name, section, ty, initial) };
        let elsewhere = matches!(section, Section::External | Section::InOut);
        let why = if elsewhere && declaration.initial.is_some() {
            Some("stands for another variable, so it cannot have an initial value")
        } else if declaration.location.is_some()
            && (elsewhere || constant || section == Section::Member)
        {
            Some("cannot have a location here")
        } else if constant && field.ty.block().is_some() {
            Some("is a block, so it cannot be CONSTANT")
        } else if constant && matches!(section, Section::Output | Section::Temporary) {
            Some("is meant to be written, so it cannot be CONSTANT")
        } else {
            None
        };
        if let Some(why) = why {
            self.report.add(Diagnostic::new(
                codes::BAD_DECLARATION,
                name.span,
                format!("`{}` {why}", name.text),
            ));
        }
        if section == Section::External {
            field.home = Home::External;
        } else if let Some((location, span)) = &declaration.location {
            field.home = Home::Global(self.locate(&field, location, *span).unwrap_or(0));
        }
        field
    }

    /// Variables at one location are one variable.
    fn locate(&mut self, field: &Field, location: &Location, span: Span) -> Option<u32> {
        let plain = location.plain_type();
        if field.ty.scalar().map(|it| it.bits()) != plain.scalar().map(|it| it.bits()) {
            let message =
                format!("{location} has the size of {plain}, and `{}` is {}", field.name, field.ty);
            let error = Diagnostic::new(codes::BAD_DECLARATION, span, message);
            return self.report.fail(Some(error).filter(|_| field.ty != Type::Invalid)?);
        }
        let (offset, ty) = self.scope.locations.get_mut(location)?;
        ty.get_or_insert_with(|| field.ty.clone());
        if let Some(initial) = &field.initial {
            self.image
                .get_mut(*offset as usize..*offset as usize + initial.len())?
                .copy_from_slice(initial);
        }
        Some(*offset)
    }

    /// Lays the fields out, widest first so that there are no gaps.
    fn record(
        &mut self,
        name: Name,
        body: Option<usize>,
        mut fields: Fields,
        edges: &[Name],
    ) -> (Type, Image) {
        let depth = 1 + fields.iter().map(|field| field.ty.depth()).max().unwrap_or(0);
        let mut members: Vec<_> =
            fields.iter_mut().filter(|field| field.home == Home::Member(0)).collect();
        members.sort_by_key(|field| Reverse(field.ty.alignment()));
        let alignment = members.first().map_or(1, |field| field.ty.alignment());
        let end: u64 = members.iter().map(|field| u64::from(field.ty.size())).sum();
        let size = (end + edges.len() as u64).max(1).next_multiple_of(alignment.into());
        if size > limits::MEMORY {
            self.report.add(too_large(name.span));
            return (Type::Invalid, None);
        }
        if self.check_depth(depth, name.span).is_none() {
            return (Type::Invalid, None);
        }
        let size = size as u32;
        let needs_image =
            members.iter().any(|field| field.initial.is_some()) && self.spend(size, name.span);
        let mut image = needs_image.then(|| vec![0; size as usize]);
        let mut offset = 0;
        for field in members {
            field.home = Home::Member(offset);
            if let (Some(image), Some(initial)) = (&mut image, &field.initial) {
                image[offset as usize..][..initial.len()].copy_from_slice(initial);
            }
            offset += field.ty.size();
        }
        let (span, name) = (name.span, name.text.into());
        let record = Record {
            name,
            span,
            body,
            fields,
            edges: offset,
            edge_names: crate::state::edge_names(edges),
            size,
            alignment,
            depth,
        };
        (Type::Record(Arc::new(record)), image.map(Arc::from))
    }
}
