//! A variable's name and type as stored bytes.
//!
//! A head is the name, the type, a count of dimensions (u8) and the bounds of each (two i32). A text
//! is a length (u32) and UTF-8. A type is a text: an elementary name, `STRING[n]`, or
//! `Name(A=0,B=1)`. All is little-endian.

use std::sync::Arc;

use super::{Dimension, Leaf, Role};
use crate::types::{Enumeration, Type};

/// Writes nothing for a leaf of more dimensions than a head can count.
pub(super) fn write_head(leaf: &Leaf, bytes: &mut Vec<u8>) -> Option<()> {
    let dimensions = u8::try_from(leaf.dimensions.len()).ok()?;
    for text in [&leaf.name, &spell(&leaf.ty)] {
        bytes.extend((text.len() as u32).to_le_bytes().into_iter().chain(text.bytes()));
    }
    bytes.push(dimensions);
    let bounds = leaf.dimensions.iter().flat_map(|it| [it.low, it.high]);
    bytes.extend(bounds.flat_map(|bound| (bound as i32).to_le_bytes()));
    Some(())
}

fn spell(ty: &Type) -> String {
    match ty {
        Type::Text(capacity) => format!("STRING[{capacity}]"),
        Type::Enumeration(enumeration) => {
            let values: Vec<_> =
                enumeration.values.iter().map(|(name, value)| format!("{name}={value}")).collect();
            format!("{}({})", enumeration.name, values.join(","))
        }
        _ => ty.to_string(),
    }
}

fn unspell(text: &str) -> Option<Type> {
    if let Some(capacity) = text.strip_prefix("STRING[") {
        return capacity.strip_suffix(']')?.parse().ok().map(Type::Text);
    }
    let Some((name, values)) = text.split_once('(') else { return Type::elementary(text) };
    let value = |text: &str| {
        text.split_once('=').and_then(|(name, value)| Some((name.into(), value.parse().ok()?)))
    };
    let values = values.strip_suffix(')')?.split(',').map(value).collect::<Option<_>>()?;
    Some(Type::Enumeration(Arc::new(Enumeration { name: name.into(), values })))
}

pub(super) struct Reader<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) at: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        let taken = self.bytes.get(self.at..)?.get(..count)?;
        self.at += count;
        Some(taken)
    }

    fn number(&mut self) -> Option<i32> {
        self.take(4)?.try_into().ok().map(i32::from_le_bytes)
    }

    fn text(&mut self) -> Option<&'a str> {
        let length = self.number()?.try_into().ok()?;
        std::str::from_utf8(self.take(length)?).ok()
    }

    pub(super) fn size(&mut self) -> Option<u32> {
        self.number().map(i32::cast_unsigned)
    }

    /// A leaf that has yet to be given its offset and strides.
    pub(super) fn head(&mut self) -> Option<Leaf> {
        let (name, ty) = (self.text()?.to_owned(), unspell(self.text()?)?);
        let (mut dimensions, mut count) = (Vec::new(), 1_u64);
        for _ in 0..*self.take(1)?.first()? {
            let (low, high) = (i64::from(self.number()?), i64::from(self.number()?));
            count *= u64::try_from(high - low).ok()? + 1;
            if count > crate::limits::MEMORY {
                return None;
            }
            dimensions.push(Dimension { low, high, stride: 0 });
        }
        Some(Leaf { name, ty, offset: 0, dimensions, retain: true, role: Role::Tag, edge: None })
    }
}
