//! Reads and writes of variables.

use super::places::{Access, Place, Storage};
use super::{Lowering, Operand, Spanned};
use crate::codes;
use crate::diagnostic::Diagnostic;
use crate::ir::{Binary, Expr, Scalar, Statement, text};
use crate::lint::{Cells, Effect, Use};
use crate::source::Span;
use crate::syntax::ast::Path;
use crate::types::{Image, Type};

impl Place {
    /// The scalar in its storage, which for a bit is the whole integer.
    fn whole(&self, scalar: Scalar) -> Expr {
        match (&self.known, &self.storage) {
            (Some((image, at)), _) => Expr::constant(
                scalar,
                image.as_ref().map_or(0, |image| scalar.load(image, *at as usize)),
            ),
            (None, Storage::Memory(address)) => Expr::load(scalar, address.clone()),
            (None, Storage::Register(register)) => Expr::register(scalar, *register),
        }
    }

    /// The value of a place whose type is a scalar.
    pub(super) fn value(&self) -> Expr {
        match self.bit {
            Some((bit, scalar)) => {
                self.whole(scalar).with(Binary::And, 1 << bit).with(Binary::Unequal, 0)
            }
            None => self.whole(self.ty.scalar().unwrap_or(Scalar::Bool)),
        }
    }

    pub(super) fn read(&self) -> Operand {
        match (&self.ty, &self.known) {
            (Type::Text(capacity), Some((image, at))) => Operand::Text(match image {
                Some(image) => image[text::characters(image, *at as usize, *capacity)].to_vec(),
                None => Vec::new(),
            }),
            (ty, _) if ty.scalar().is_some() => Operand::Scalar(ty.clone(), self.value()),
            (ty, _) => Operand::Stored(ty.clone(), self.address()),
        }
    }
}

impl Lowering<'_> {
    /// A variable that is about to be written.
    pub(super) fn target(&mut self, path: &Path, effect: Effect) -> Option<Place> {
        let place = self.place(path)?;
        self.claim(&place, path.span, effect)?;
        Some(place)
    }

    /// Checks that `place` may be written here, and notes for the lints that it is.
    pub(super) fn claim(&mut self, place: &Place, span: Span, effect: Effect) -> Option<()> {
        match &place.access {
            Access::Writable => {}
            Access::Constant => {
                return self.error(codes::READ_ONLY, span, "a constant cannot be written");
            }
            Access::Foreign(record) => {
                let message = format!("only {} itself can write this", record.name);
                let error = Diagnostic::new(codes::READ_ONLY, span, message);
                return self.fail(error.help("from outside, only a VAR_INPUT can be written"));
            }
        }
        let frame = self.frames.last().filter(|frame| !frame.record.is_standard());
        if let (Some(frame), Storage::Memory(address), 0) = (frame, &place.storage, place.owner) {
            let bit = place.bit.map(|(bit, _)| bit);
            let cells = Cells::new(address, place.ty.size(), bit);
            let (within, call) = (frame.whereabouts(), (frame.instance.offset, frame.call));
            self.lowered.uses.push(Use { effect, cells, span, within, call, probe: None });
        }
        Some(())
    }

    /// Writes a value that has the place's own scalar type.
    pub(super) fn store(&mut self, place: &Place, value: Expr) {
        self.outermost_write = self.outermost_write.min(place.owner);
        let value = match place.bit {
            Some((bit, scalar)) => {
                let set = value.convert(scalar).with(Binary::ShiftLeft, bit.into());
                place.whole(scalar).with(Binary::And, !(1 << bit)).or(set)
            }
            None => value,
        };
        self.emit(match &place.storage {
            Storage::Memory(address) => Statement::Store(address.clone(), value),
            Storage::Register(register) => Statement::Set(*register, value),
        });
    }

    pub(super) fn assign(&mut self, place: &Place, (value, span): Spanned) -> Option<()> {
        self.outermost_write = self.outermost_write.min(place.owner);
        match (&place.ty, value) {
            (Type::Invalid, _) => return None,
            (Type::Text(capacity), value) => {
                self.assign_text(place.address(), *capacity, (value, span))?
            }
            (ty, _) if ty.block().is_some() => {
                return self.error(
                    codes::MISMATCH,
                    span,
                    format!("an instance of a block such as {ty} cannot be copied"),
                );
            }
            (ty, Operand::Stored(given, from)) if *ty == given => {
                self.emit(Statement::Copy { to: place.address(), from, bytes: ty.size() });
            }
            (ty, value) => {
                let value = self.coerce((value, span), ty)?;
                self.store(place, value);
            }
        }
        Some(())
    }

    /// A variable that lasts to the end of the statement, for the frame about to be entered.
    pub(super) fn fresh(&mut self, ty: &Type, span: Span) -> Place {
        let storage = match ty.scalar() {
            Some(scalar) => Storage::Register(self.register(scalar)),
            None => Storage::Memory(self.scratch(ty.size(), span)),
        };
        Place::new(ty.clone(), storage, self.frames.len() + 1)
    }

    pub(super) fn initialise(&mut self, place: &Place, image: &Image, span: Span) {
        if let Some(scalar) = place.ty.scalar() {
            return self.store(
                place,
                Expr::constant(scalar, image.as_ref().map_or(0, |it| scalar.load(it, 0))),
            );
        }
        let bytes = place.ty.size();
        let from = match image {
            Some(image) => self.intern(image, span),
            None => self.intern(&vec![0; bytes as usize], span),
        };
        self.emit(Statement::Copy { to: place.address(), from, bytes });
    }
}
