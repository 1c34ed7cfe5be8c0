//! The language's types, and how they lie in memory.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use crate::ir::{Scalar, text};
use crate::source::Span;
use crate::syntax::ast::{Name, Section};
use crate::syntax::literal::Location;

/// The length of a `STRING` that is declared with none.
pub(crate) const DEFAULT_LENGTH: u16 = 254;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Elementary {
    /// `BOOL`, an integer or a real.
    Plain(Scalar),
    /// `BYTE` to `LWORD`. They act as unsigned integers.
    Bits(Scalar),
    /// Nanoseconds.
    Time,
}

const ELEMENTARY: [(&str, Elementary); 17] = [
    ("BOOL", Elementary::Plain(Scalar::Bool)),
    ("SINT", Elementary::Plain(Scalar::I8)),
    ("INT", Elementary::Plain(Scalar::I16)),
    ("DINT", Elementary::Plain(Scalar::I32)),
    ("LINT", Elementary::Plain(Scalar::I64)),
    ("USINT", Elementary::Plain(Scalar::U8)),
    ("UINT", Elementary::Plain(Scalar::U16)),
    ("UDINT", Elementary::Plain(Scalar::U32)),
    ("ULINT", Elementary::Plain(Scalar::U64)),
    ("REAL", Elementary::Plain(Scalar::F32)),
    ("LREAL", Elementary::Plain(Scalar::F64)),
    ("BYTE", Elementary::Bits(Scalar::U8)),
    ("WORD", Elementary::Bits(Scalar::U16)),
    ("DWORD", Elementary::Bits(Scalar::U32)),
    ("LWORD", Elementary::Bits(Scalar::U64)),
    ("TIME", Elementary::Time),
    ("LTIME", Elementary::Time),
];

#[derive(Clone, Debug)]
pub(crate) enum Type {
    Elementary(Elementary),
    /// A `STRING` and its capacity.
    Text(u16),
    Enumeration(Arc<Enumeration>),
    Array(Arc<Array>),
    Record(Arc<Record>),
    /// Its declaration was wrong, and has been reported.
    Invalid,
}

#[derive(Debug)]
pub(crate) struct Enumeration {
    pub(crate) name: String,
    pub(crate) values: Vec<(String, i32)>,
}

impl Enumeration {
    pub(crate) fn value(&self, name: &str) -> Option<i32> {
        let name = key(name);
        self.values.iter().find(|(known, _)| key(known) == name).map(|(_, value)| *value)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.values.iter().map(|(name, _)| name.as_str())
    }
}

#[derive(Debug)]
pub(crate) struct Array {
    /// The first and last index of each dimension. The last dimension varies fastest.
    pub(crate) bounds: Vec<(i64, i64)>,
    pub(crate) element: Type,
    pub(crate) count: u32,
}

/// The variables of a structure, a program, a block or a function.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub(crate) name: String,
    pub(crate) span: Span,
    /// Its place among the project's bodies, unless it is a structure.
    pub(crate) body: Option<usize>,
    pub(crate) fields: Fields,
    /// Where the body's edge memories start, a byte each.
    pub(crate) edges: u32,
    /// For each edge memory, its element's text and which of that text it is, as in `[ P START ]#1`.
    pub(crate) edge_names: Vec<String>,
    pub(crate) size: u32,
    pub(crate) alignment: u32,
    /// How many types lie inside one another here.
    pub(crate) depth: usize,
}

impl Record {
    pub(crate) fn is_standard(&self) -> bool {
        self.span.file() == crate::FileId::STANDARD
    }

    /// The variables that an instance shows. The inner state of a standard block is its own.
    pub(crate) fn members(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(|field| self.shows(field))
    }

    pub(crate) fn member(&self, name: &str) -> Option<&Field> {
        self.fields.get(name).filter(|field| self.shows(field))
    }

    fn shows(&self, field: &Field) -> bool {
        matches!(field.home, Home::Member(_) | Home::Global(_))
            && !(self.is_standard() && field.section == Section::Local && !field.is_kept_eno())
    }

    pub(crate) fn section(&self, section: Section) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(move |field| field.section == section)
    }
}

/// The bytes that a variable starts with. `None` is all zeros.
pub(crate) type Image = Option<Arc<[u8]>>;

#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) section: Section,
    pub(crate) constant: bool,
    pub(crate) retain: bool,
    pub(crate) ty: Type,
    pub(crate) home: Home,
    pub(crate) initial: Image,
}

impl Field {
    /// The `ENO` of an instance's last call. No source declares it.
    pub(crate) fn kept_eno() -> Self {
        let name = Name { text: "ENO", span: Span::new(crate::FileId::STANDARD, 0..0) };
        Self::new(name, Section::Local, Type::BOOL, None)
    }

    pub(crate) fn is_kept_eno(&self) -> bool {
        self.name == "ENO" && self.span.file() == crate::FileId::STANDARD
    }

    /// A plain variable that has yet to be given its place.
    pub(crate) fn new(name: Name, section: Section, ty: Type, initial: Image) -> Self {
        let (span, name) = (name.span, name.text.into());
        Self {
            name,
            span,
            section,
            constant: false,
            retain: false,
            ty,
            home: Home::Member(0),
            initial,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Home {
    /// At this offset in each instance.
    Member(u32),
    /// At this offset in memory.
    Global(u32),
    /// The global of the same name.
    External,
    /// Made anew, or bound to the caller's variable, by each call.
    Call,
}

/// Variables in the order of their declaration, found by name in any letter case.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fields {
    list: Vec<Field>,
    positions: HashMap<Vec<u8>, usize, FxBuildHasher>,
}

/// A name as it is looked up.
pub(crate) fn key(name: &str) -> String {
    name.to_lowercase()
}

impl Fields {
    /// Adds a variable, whose name must be new.
    pub(crate) fn push(&mut self, field: Field) {
        self.positions.insert(key(&field.name).into_bytes(), self.list.len());
        self.list.push(field);
    }

    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        // Every operand is looked up, so the usual name gets its key without an allocation.
        let mut room = [0; 64];
        let Some(short) = room.get_mut(..name.len()).filter(|_| name.is_ascii()) else {
            return self.positions.get(key(name).as_bytes()).copied();
        };
        short.copy_from_slice(name.as_bytes());
        short.make_ascii_lowercase();
        self.positions.get(&*short).copied()
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Field> {
        self.position(name).map(|position| &self.list[position])
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.list.iter().map(|field| field.name.as_str())
    }

    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Field> {
        self.list.iter_mut()
    }
}

impl std::ops::Deref for Fields {
    type Target = [Field];

    fn deref(&self) -> &[Field] {
        &self.list
    }
}

impl Type {
    pub(crate) const BOOL: Self = Self::plain(Scalar::Bool);
    pub(crate) const TIME: Self = Self::Elementary(Elementary::Time);

    pub(crate) const fn plain(scalar: Scalar) -> Self {
        Self::Elementary(Elementary::Plain(scalar))
    }

    pub(crate) fn elementary(name: &str) -> Option<Self> {
        let found = ELEMENTARY.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        found.map(|(_, elementary)| Self::Elementary(*elementary))
    }

    pub(crate) fn elementary_names<'a>() -> impl Iterator<Item = &'a str> {
        ELEMENTARY.iter().map(|(name, _)| *name).chain(["STRING"])
    }

    /// The machine type, for a type that is one value.
    pub(crate) fn scalar(&self) -> Option<Scalar> {
        match self {
            Self::Elementary(Elementary::Plain(scalar) | Elementary::Bits(scalar)) => Some(*scalar),
            Self::Elementary(Elementary::Time) => Some(Scalar::I64),
            Self::Enumeration(_) => Some(Scalar::I32),
            _ => None,
        }
    }

    /// The machine type, for an integer, a bit string or a real.
    pub(crate) fn number(&self) -> Option<Scalar> {
        match self {
            Self::Elementary(Elementary::Plain(Scalar::Bool)) => None,
            Self::Elementary(Elementary::Plain(scalar) | Elementary::Bits(scalar)) => Some(*scalar),
            _ => None,
        }
    }

    pub(crate) fn is_integer(&self) -> bool {
        self.number().is_some_and(|scalar| !scalar.is_real())
    }

    pub(crate) fn is_real(&self) -> bool {
        self.number().is_some_and(Scalar::is_real)
    }

    pub(crate) fn size(&self) -> u32 {
        match self {
            Self::Text(capacity) => text::size(*capacity),
            Self::Array(array) => array.count * array.element.size(),
            Self::Record(record) => record.size,
            _ => self.scalar().map_or(1, Scalar::size),
        }
    }

    pub(crate) fn alignment(&self) -> u32 {
        match self {
            Self::Text(_) => 2,
            Self::Array(array) => array.element.alignment(),
            Self::Record(record) => record.alignment,
            _ => self.size(),
        }
    }

    pub(crate) fn depth(&self) -> usize {
        match self {
            Self::Array(array) => array.element.depth() + 1,
            Self::Record(record) => record.depth,
            _ => 0,
        }
    }

    /// The block that this is an instance of, or an array of instances of.
    pub(crate) fn block(&self) -> Option<&Record> {
        match self.innermost() {
            Self::Record(record) => record.body.map(|_| &**record),
            _ => None,
        }
    }

    /// The type itself, or that of its elements if it is an array.
    pub(crate) fn innermost(&self) -> &Self {
        if let Self::Array(array) = self { array.element.innermost() } else { self }
    }
}

impl Location {
    /// The type that the location has when no variable is declared at it.
    pub(crate) fn plain_type(&self) -> Type {
        Type::Elementary(match self.size {
            'B' => Elementary::Bits(Scalar::U8),
            'W' => Elementary::Bits(Scalar::U16),
            'D' => Elementary::Bits(Scalar::U32),
            'L' => Elementary::Bits(Scalar::U64),
            _ => Elementary::Plain(Scalar::Bool),
        })
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Elementary(a), Self::Elementary(b)) => a == b,
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::Enumeration(a), Self::Enumeration(b)) => Arc::ptr_eq(a, b),
            (Self::Array(a), Self::Array(b)) => a.bounds == b.bounds && a.element == b.element,
            (Self::Record(a), Self::Record(b)) => Arc::ptr_eq(a, b),
            (Self::Invalid, Self::Invalid) => true,
            _ => false,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Elementary(elementary) => {
                let found = ELEMENTARY.iter().find(|(_, known)| known == elementary);
                f.write_str(found.map_or("?", |(name, _)| name))
            }
            Self::Text(DEFAULT_LENGTH) => f.write_str("STRING"),
            Self::Text(capacity) => write!(f, "STRING[{capacity}]"),
            Self::Enumeration(enumeration) => f.write_str(&enumeration.name),
            Self::Array(array) => {
                let bounds: Vec<_> =
                    array.bounds.iter().map(|(low, high)| format!("{low}..{high}")).collect();
                write!(f, "ARRAY[{}] OF {}", bounds.join(", "), array.element)
            }
            Self::Record(record) => f.write_str(&record.name),
            Self::Invalid => f.write_str("?"),
        }
    }
}
