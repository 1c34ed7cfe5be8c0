//! A program's state by name, so that it can outlive the program: across an edit, or a restart.

mod declarations;
mod edges;
mod head;
pub(crate) mod hidden;
mod layout;
mod migration;
mod outline;
mod retained;

use std::sync::Arc;

use crate::check::scope::Scope;
use crate::ir::{Scalar, eval, text};
use crate::syntax::ast::Section;
use crate::types::{Field, Home, Record, Type, key};
pub(crate) use edges::edge_names;
pub use layout::Translation;
pub use migration::Migration;
pub use retained::{Restored, Retained};

/// One variable that is not a structure, in every element of the arrays around it.
#[derive(Clone, Debug)]
struct Leaf {
    /// With `[]` for each array, as in `Main.Rack[].Part`.
    name: String,
    ty: Type,
    offset: u32,
    dimensions: Vec<Dimension>,
    retain: bool,
    role: Role,
    /// For an edge memory, its body and its place among that body's.
    edge: Option<(Arc<Record>, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Dimension {
    low: i64,
    high: i64,
    stride: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Tag,
    /// The inner state of a standard block, or a location that may have no name.
    Hidden,
    Edge,
    /// A program's `VAR_TEMP`, which lies in memory but starts afresh in each scan.
    Temporary,
    /// A timer's note of the clock, which means nothing to another run. The value is how far its
    /// `ET` lies from it, if that is the time since.
    Instant(Option<i32>),
}

impl Leaf {
    fn count(&self) -> usize {
        self.dimensions.iter().map(|it| (it.high - it.low + 1) as usize).product()
    }

    /// The offset of each element, the last dimension varying fastest.
    fn offsets(&self) -> impl Iterator<Item = usize> {
        (0..self.count()).map(|mut n| {
            self.dimensions.iter().rev().fold(self.offset as usize, |offset, dimension| {
                let length = (dimension.high - dimension.low + 1) as usize;
                let index = n % length;
                n /= length;
                offset + index * dimension.stride as usize
            })
        })
    }

    /// The elements that this leaf and `other` both have, as a leaf in each one's memory.
    fn shared(&self, other: &Self) -> Option<[Self; 2]> {
        let mut both = [self.clone(), other.clone()];
        if self.dimensions.len() != other.dimensions.len() {
            return None;
        }
        for (n, (ours, theirs)) in self.dimensions.iter().zip(&other.dimensions).enumerate() {
            let (low, high) = (ours.low.max(theirs.low), ours.high.min(theirs.high));
            if low > high {
                return None;
            }
            for leaf in &mut both {
                let dimension = &mut leaf.dimensions[n];
                leaf.offset += (low - dimension.low) as u32 * dimension.stride;
                (dimension.low, dimension.high) = (low, high);
            }
        }
        Some(both)
    }

    /// Its type, with the bounds of the arrays around it.
    fn describe(&self) -> String {
        let bounds: Vec<_> =
            self.dimensions.iter().map(|it| format!("{}..{}", it.low, it.high)).collect();
        if bounds.is_empty() {
            self.ty.to_string()
        } else {
            format!("ARRAY[{}] OF {}", bounds.join(", "), self.ty)
        }
    }
}

/// Everything that a program remembers from one scan to the next.
fn leaves(scope: &Scope) -> Vec<Leaf> {
    every_leaf(scope).into_iter().filter(|leaf| leaf.role != Role::Temporary).collect()
}

/// Every variable in memory that a scan can change.
fn every_leaf(scope: &Scope) -> Vec<Leaf> {
    let root = |name: String, ty: Type, offset, role| Leaf {
        name,
        ty,
        offset,
        dimensions: Vec::new(),
        retain: false,
        role,
        edge: None,
    };
    let located = scope.locations.iter().map(|(location, (offset, ty))| {
        root(
            location.to_string(),
            ty.clone().unwrap_or(location.plain_type()),
            *offset,
            Role::Hidden,
        )
    });
    let mut all = located.collect();
    let top = root(String::new(), Type::Invalid, 0, Role::Tag);
    scope
        .globals
        .iter()
        .chain(scope.instances.iter())
        .for_each(|field| gather(field, &top, None, &mut all));
    all
}

fn gather(field: &Field, outer: &Leaf, owner: Option<&Record>, all: &mut Vec<Leaf>) {
    let mut leaf = outer.clone();
    match field.home {
        _ if field.constant && field.section != Section::Input => return,
        Home::Member(offset) => leaf.offset += offset,
        Home::Global(offset) => {
            leaf.offset = offset;
            leaf.dimensions.iter_mut().for_each(|dimension| dimension.stride = 0);
        }
        Home::External | Home::Call => return,
    }
    if field.section == Section::Temporary {
        leaf.role = Role::Temporary;
    }
    leaf.name += &format!("{}{}", if owner.is_some() { "." } else { "" }, field.name);
    (leaf.ty, leaf.retain) = (field.ty.clone(), outer.retain || field.retain);
    if let Some(block) = owner.filter(|it| it.is_standard() && field.section == Section::Local) {
        let elapsed = match (block.member("ET").map(|it| it.home), field.home) {
            (Some(Home::Member(et)), Home::Member(own)) if field.name == "Started" => {
                Some(et as i32 - own as i32)
            }
            _ => None,
        };
        leaf.role = if field.ty == Type::TIME { Role::Instant(elapsed) } else { Role::Hidden };
    }
    while let Type::Array(array) = leaf.ty.clone() {
        let mut stride = leaf.ty.size();
        for &(low, high) in &array.bounds {
            stride /= (high - low + 1) as u32;
            leaf.dimensions.push(Dimension { low, high, stride });
        }
        leaf.name += "[]";
        leaf.ty = array.element.clone();
    }
    let Type::Record(record) = &leaf.ty else { return all.push(leaf) };
    record.fields.iter().for_each(|member| gather(member, &leaf, Some(record), all));
    all.extend(record.edge_names.iter().enumerate().map(|(at, name)| Leaf {
        name: format!("{}.{name}", leaf.name),
        ty: Type::BOOL,
        offset: leaf.offset + record.edges + at as u32,
        role: Role::Edge,
        edge: Some((record.clone(), at)),
        ..leaf.clone()
    }));
}

/// The leaves by their names, in any letter case.
fn by_name(leaves: &[Leaf]) -> std::collections::HashMap<String, &Leaf> {
    leaves.iter().map(|leaf| (key(&leaf.name), leaf)).collect()
}

/// Whether values of the two types mean the same with the same bytes.
fn alike(first: &Type, second: &Type) -> bool {
    match (first, second) {
        (Type::Enumeration(first), Type::Enumeration(second)) => {
            second.values.starts_with(&first.values)
        }
        _ => first == second,
    }
}

/// Writes the value at the start of `source` to the start of `target`, if that type holds it
/// exactly. It allocates nothing.
fn carry(from: &Type, source: &[u8], to: &Type, target: &mut [u8]) -> bool {
    if let (Type::Text(capacity), Type::Text(room)) = (from, to) {
        let characters = &source[text::characters(source, 0, *capacity)];
        let fits = characters.len() <= usize::from(*room);
        if fits {
            text::replace(target, 0, *room, characters);
        }
        return fits;
    }
    let Some((old, new)) = from.scalar().zip(to.scalar()) else { return false };
    let bits = old.load(source, 0);
    let carried = match (from, to) {
        (Type::Enumeration(from), Type::Enumeration(to)) => {
            let name = from.values.iter().find(|(_, value)| *value == bits as i32);
            let same = name.and_then(|(name, _)| {
                to.values.iter().find(|(it, _)| it.eq_ignore_ascii_case(name))
            });
            same.map(|(_, value)| new.encode_integer((*value).into()))
        }
        (Type::Elementary(_), Type::Elementary(_))
            if (*from == Type::TIME) == (*to == Type::TIME) =>
        {
            exactly(old, new, bits)
        }
        _ => None,
    };
    carried.inspect(|&bits| new.store(target, 0, bits)).is_some()
}

fn exactly(old: Scalar, new: Scalar, bits: u64) -> Option<u64> {
    let converted = new.canonical(eval::convert(old, new, bits));
    let same = match (old.is_real(), new.is_real()) {
        (true, true) => old.canonical(eval::convert(new, old, converted)) == old.canonical(bits),
        (true, false) => {
            old.real(bits).fract() == 0.0 && old.real(bits) as i128 == new.integer(converted)
        }
        (false, true) => old.integer(bits) == new.real(converted) as i128,
        (false, false) => old.integer(bits) == new.integer(converted),
    };
    same.then_some(converted)
}

/// A run of bytes that goes from one memory to another as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Run {
    from: usize,
    to: usize,
    size: usize,
}

/// The fewest runs that take each element of the first leaf of a pair to the second.
fn runs(pairs: impl Iterator<Item = [Leaf; 2]>) -> Vec<Run> {
    let mut all = Vec::new();
    for [mut from, mut to] in pairs {
        let mut size = from.ty.size();
        let is_dense =
            |leaf: &Leaf, size| leaf.dimensions.last().is_some_and(|it| it.stride == size);
        while is_dense(&from, size) && is_dense(&to, size) {
            to.dimensions.pop();
            size *= from.dimensions.pop().map_or(1, |it| (it.high - it.low + 1) as u32);
        }
        all.extend(from.offsets().zip(to.offsets()).map(|(from, to)| Run {
            from,
            to,
            size: size as usize,
        }));
    }
    all.sort_unstable();
    all.dedup();
    all.dedup_by(|next, run| {
        let follows = (run.from + run.size, run.to + run.size) == (next.from, next.to);
        run.size += if follows { next.size } else { 0 };
        follows
    });
    all
}

impl Run {
    fn copy(&self, from: &[u8], to: &mut [u8]) {
        to[self.to..][..self.size].copy_from_slice(&from[self.from..][..self.size]);
    }
}
