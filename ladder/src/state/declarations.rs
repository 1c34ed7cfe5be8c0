//! The changes to declarations that a comparison of two programs' leaves does not show.

use std::collections::HashMap;

use crate::check::scope::Scope;
use crate::types::{Field, Home, Type, key};

/// A variable as it is declared.
struct Declared<'a> {
    name: String,
    field: &'a Field,
    location: Option<String>,
}

pub(super) fn changes(old: &Scope, new: &Scope) -> Vec<String> {
    let earlier: HashMap<_, _> = declared(old).map(|it| (key(&it.name), it)).collect();
    let changes = declared(new).flat_map(|new| {
        let old = earlier.get(&key(&new.name));
        [kind, location, value].map(|change| change(old?, &new))
    });
    changes.flatten().collect()
}

fn kind(old: &Declared, new: &Declared) -> Option<String> {
    let (from, to) = (&old.field.ty, &new.field.ty);
    let (Type::Record(before), Type::Record(after)) = (from.innermost(), to.innermost()) else {
        return None;
    };
    (key(&before.name) != key(&after.name)).then(|| {
        format!(
            "{} changes from {from} to {to}; members of the same name keep their values",
            new.name
        )
    })
}

fn location(old: &Declared, new: &Declared) -> Option<String> {
    let [from, to] = [old, new].map(|it| it.location.as_deref().unwrap_or("no address"));
    (from != to).then(|| format!("tag {} moves from {from} to {to}", new.name))
}

fn value(old: &Declared, Declared { name, field, .. }: &Declared) -> Option<String> {
    let image =
        |field: &Field| field.initial.clone().filter(|bytes| bytes.iter().any(|&byte| byte != 0));
    if old.field.ty.to_string() != field.ty.to_string() || image(old.field) == image(field) {
        None
    } else if field.constant || field.home == Home::Call {
        Some(format!("{name} has a new value"))
    } else {
        let is_tag = field.ty.block().is_none();
        is_tag.then(|| format!("tag {name} has a new initial value, but keeps its present one"))
    }
}

/// The globals, the programs that run, and the variables of every body.
fn declared(scope: &Scope) -> impl Iterator<Item = Declared<'_>> {
    let locations: HashMap<_, _> =
        scope.locations.iter().map(|(location, (offset, _))| (*offset, location)).collect();
    let bodies = scope.definitions().filter(|it| it.kind.is_some()).filter_map(|it| it.ty.block());
    let members = bodies.flat_map(|body| {
        body.fields.iter().map(move |it| (format!("{}.{}", body.name, it.name), it))
    });
    let top = scope.globals.iter().chain(scope.instances.iter()).map(|it| (it.name.clone(), it));
    top.chain(members).map(move |(name, field)| {
        let offset = if let Home::Global(offset) = field.home { Some(offset) } else { None };
        let location = offset.and_then(|it| locations.get(&it)).map(ToString::to_string);
        Declared { name, field, location }
    })
}
