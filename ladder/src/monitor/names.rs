//! From a place in memory back to the name of its tag, which sees through `VAR_IN_OUT` too.

use std::collections::{BTreeMap, HashMap};

use super::graph::Probe;
use super::{Monitor, Trace};
use crate::check::scope::Scope;
use crate::types::{Home, Type, key};

/// The outermost variables, by offset.
pub(super) struct Names(BTreeMap<u32, (String, Type)>);

impl Names {
    pub(super) fn new(scope: &Scope) -> Self {
        // A later name takes the place of an earlier one for the same memory.
        let mut roots = BTreeMap::new();
        for (location, (offset, ty)) in &scope.locations {
            let ty = ty.clone().unwrap_or_else(|| location.plain_type());
            roots.insert(*offset, (location.to_string(), ty));
        }
        let variables = || {
            scope.instances.iter().flat_map(|instance| {
                let fields = instance.ty.block().into_iter().flat_map(|it| it.members());
                fields.map(move |field| (instance, field))
            })
        };
        let mut owners = HashMap::<String, usize>::new();
        for field in variables().map(|(_, field)| field).chain(scope.globals.iter()) {
            *owners.entry(key(&field.name)).or_default() += 1;
        }
        for (instance, field) in variables() {
            let offset = match (instance.home, field.home) {
                (_, Home::Global(offset)) => offset,
                (Home::Global(start), Home::Member(offset)) => start + offset,
                _ => continue,
            };
            let name = match owners.get(&key(&field.name)) {
                Some(1) => field.name.clone(),
                _ => format!("{}.{}", instance.name, field.name),
            };
            roots.insert(offset, (name, field.ty.clone()));
        }
        for field in scope.globals.iter() {
            if let Home::Global(offset) = field.home {
                roots.insert(offset, (field.name.clone(), field.ty.clone()));
            }
        }
        Self(roots)
    }

    /// The single value that starts at `offset`.
    fn at(&self, offset: u32) -> Option<String> {
        let (start, (name, ty)) = self.0.range(..=offset).next_back()?;
        let (mut name, mut ty, mut rest) = (name.clone(), ty, offset - start);
        loop {
            match ty {
                Type::Array(array) => {
                    let mut position = i64::from(rest.checked_div(array.element.size())?);
                    let mut indices = Vec::new();
                    for (low, high) in array.bounds.iter().rev() {
                        indices.insert(0, (low + position % (high - low + 1)).to_string());
                        position /= high - low + 1;
                    }
                    name += &format!("[{}]", indices.join(","));
                    (ty, rest) = (&array.element, rest % array.element.size());
                }
                Type::Record(record) => {
                    let (field, at) = record.members().find_map(|field| match field.home {
                        Home::Member(at) if (at..at + field.ty.size()).contains(&rest) => {
                            Some((field, at))
                        }
                        _ => None,
                    })?;
                    name += &format!(".{}", field.name);
                    (ty, rest) = (&field.ty, rest - at);
                }
                _ => return (rest == 0).then_some(name),
            }
        }
    }
}

impl Monitor {
    /// The tag that a probe reads or writes. One with a computed index needs a `trace`.
    pub(super) fn tag_of(&self, probe: &Probe, trace: Option<&Trace>) -> Option<String> {
        let is_single = !matches!(probe.ty, Type::Array(_) | Type::Record(_));
        let cell = probe.cell.as_ref().filter(|_| is_single)?;
        let name = self.names.at(cell.address.fixed().or_else(|| trace?.offset(probe))?)?;
        Some(cell.bit.map_or_else(|| name.clone(), |bit| format!("{name}.{bit}")))
    }
}
