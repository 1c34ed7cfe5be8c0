//! Reads `cell.toml`'s stores, places, moves and operations.

use std::ops::RangeInclusive;

use takt_ladder::Diagnostic;
use takt_runtime::internal::settings::{BAD_VALUE, CONFLICT, Item, Table};

use super::template::{BUILT_IN, Scope, is_one_line};
use super::{
    Kind, Model, Move, Operation, Place, PlaceId, Step, Stores, UNKNOWN_NAME, Ways, parts,
};

pub(super) const KEYS: &[&str] =
    &["cell", "values", "places", "move", "operations", "parts", "tasks"];
const CELL_KEYS: &[&str] =
    &["start", "finish", "scrap", "park", "ship", "pallets", "codes", "stock"];
const MOST_PLACES: usize = 256;
const MOST_LOADS: usize = 1000;
/// The records keep numbers as signed 64-bit integers.
pub(super) const LARGEST: u64 = i64::MAX as u64 - 1;

pub(super) fn model(top: Table<'_>) -> Option<Model> {
    let cell = top.require("cell").and_then(|it| it.table(CELL_KEYS));
    let listed = top.require("places")?;
    let entries = listed.entries();
    if entries.len() > MOST_PLACES {
        return listed.refuse(format!("a cell has at most {MOST_PLACES} places"));
    }
    let mut places: Vec<_> = entries.iter().map(|&it| place(it)).collect();
    let cell = cell?;
    let stores = stores(cell, &mut places, &entries);
    let values: Vec<_> = entries_of(top, "values").into_iter().map(value).collect();
    let moves = top.get("move").map(Item::list).unwrap_or_default();
    let moves = moves.into_iter().filter_map(|it| self::moves(it, &places, &values));
    let moves = moves.flatten().collect();
    let listed = entries_of(top, "operations");
    let operations = listed.iter().filter_map(|&it| operation(it, &places, &values)).collect();
    let stock = cell.get("stock").and_then(|item| {
        let step = Step::read(item, &["missing"], Scope { places: &[], values: &values }, &[])?;
        if step.missing.is_empty() {
            return item
                .refuse("`stock` needs `missing`: the replies that mean that there is none");
        }
        Some(step)
    });
    let mut model = Model {
        parts: parts::read(top, &listed),
        pallets: cell.get("pallets").and_then(|it| it.integer(1..=MOST_LOADS)),
        codes: cell.get("codes").and_then(codes).unwrap_or(1..=99_999),
        stores: stores?,
        ways: Ways::default(),
        places,
        operations,
        moves,
        stock,
        values,
    };
    model.ways = Ways::new(&model, Vec::new());
    Some(model)
}

pub(super) fn entries_of<'a>(top: Table<'a>, key: &str) -> Vec<Item<'a>> {
    top.get(key).map(Item::entries).unwrap_or_default()
}

/// An entry's key, which people will type and read.
pub(super) fn name(item: Item<'_>) -> String {
    let key = item.key();
    let name = key.as_str();
    let plain = |c: char| c.is_alphanumeric() || "_-.".contains(c);
    if name.is_empty() || name.starts_with('-') || !name.chars().all(plain) {
        let message = "a name has only letters, digits, `_`, `.` and, after its start, `-`";
        item.report(Diagnostic::new(BAD_VALUE, key.span(), message));
    }
    name.to_owned()
}

/// The position among `names` of the `what` that `item` names.
pub(super) fn find<'a>(
    item: Item<'_>,
    what: &str,
    names: impl Iterator<Item = &'a str> + Clone,
) -> Option<usize> {
    let text = item.text()?;
    let found = names.clone().position(|name| name == text.as_str());
    if found.is_none() {
        let message = format!("no {what} is named `{}`", text.as_str().escape_debug());
        item.report(
            Diagnostic::new(UNKNOWN_NAME, text.span(), message).suggest(text.as_str(), names),
        );
    }
    found
}

fn find_place(item: Item<'_>, places: &[Place]) -> Option<PlaceId> {
    find(item, "place", places.iter().map(|it| it.name.as_str()))
}

fn find_places(item: Option<Item<'_>>, places: &[Place]) -> Vec<PlaceId> {
    let mut found = Vec::new();
    for item in item.map(Item::one_or_more).unwrap_or_default() {
        match find_place(item, places) {
            Some(place) if found.contains(&place) => _ = item.refuse::<()>("this is named twice"),
            place => found.extend(place),
        }
    }
    found
}

const PLACE_KEYS: &[&str] = &["capacity", "queue", "buffer", "code"];

fn place(item: Item<'_>) -> Place {
    let (name, table) = (name(item), item.table(PLACE_KEYS));
    let get = |key| table.and_then(|table| table.get(key));
    let code = get("code").and_then(|item| match item.scalar()? {
        code if is_one_line(code.as_str()) => Some(code),
        _ => item.refuse("a code is one line, not empty, with no space at either end"),
    });
    Place {
        capacity: get("capacity").and_then(|it| it.integer(1..=MOST_LOADS)).unwrap_or(1),
        store: false,
        queue: get("queue").and_then(Item::boolean).unwrap_or(false),
        buffer: get("buffer").and_then(Item::boolean).unwrap_or(false),
        code: code.map_or_else(|| name.clone(), |code| code.as_str().to_owned()),
        span: item.key().span(),
        name,
    }
}

fn stores(cell: Table<'_>, places: &mut [Place], entries: &[Item<'_>]) -> Option<Stores> {
    let mut store = |item: Option<Item<'_>>| {
        let id = find_place(item?, places)?;
        places[id].store = true;
        let table = Some(entries[id]).filter(|it| it.is_table())?.table(PLACE_KEYS)?;
        for limit in ["capacity", "queue", "buffer"].into_iter().filter_map(|key| table.get(key)) {
            let message = format!("`{}` is a store, with room for any number", places[id].name);
            let help = "to limit the loads in the cell, set `pallets` in `[cell]`";
            table.report(Diagnostic::new(CONFLICT, limit.key().span(), message).help(help));
        }
        Some(id)
    };
    let start = store(cell.require("start"));
    let [finish, scrap, park, ship] =
        ["finish", "scrap", "park", "ship"].map(|it| store(cell.get(it)));
    Some(Stores { start: start?, finish: finish.or(start)?, scrap, park, ship })
}

fn codes(item: Item<'_>) -> Option<RangeInclusive<u64>> {
    let Some(&[first, last]) = item.is_list().then(|| item.list()).as_deref() else {
        return item.refuse("`codes` is the first and the last bar code, such as `[20001, 99999]`");
    };
    let first = first.integer(1..=LARGEST)?;
    Some(first..=last.integer(first..=LARGEST)?)
}

fn value(item: Item<'_>) -> (String, u64) {
    let name = name(item);
    if BUILT_IN.contains(&name.as_str()) {
        let message = format!("`{{{name}}}` already has a meaning");
        item.report(Diagnostic::new(CONFLICT, item.key().span(), message));
    }
    (name, item.integer(0..=LARGEST).unwrap_or(0))
}

fn kind(item: Item<'_>) -> Option<Kind> {
    item.parse(|name| {
        let known = Kind::ALL.map(Kind::name).join("`, `");
        let kind = Kind::ALL.into_iter().find(|kind| kind.name() == name);
        kind.ok_or_else(|| format!("the kinds of load are `{known}`"))
    })
}

fn moves(item: Item<'_>, places: &[Place], values: &[(String, u64)]) -> Option<Vec<Move>> {
    let table = item.table(&["from", "to", "load", "hold", "steps"])?;
    let [origins, ends] = ["from", "to"].map(|key| find_places(table.require(key), places));
    let hold = find_places(table.get("hold"), places);
    let kinds = table.get("load").map(|it| it.one_or_more().into_iter().filter_map(kind).collect());
    let kinds: Vec<_> = kinds.unwrap_or_else(|| Kind::ALL.into());
    let listed = table.require("steps")?.list();
    if origins.len() == 1 && origins == ends {
        return table.get("to")?.refuse("a move must lead to another place");
    }
    let mut moves = Vec::new();
    for &from in &origins {
        let mut held: Vec<_> = hold.iter().map(|&it| (places[it].name.as_str(), it)).collect();
        held.push(("{from}", from));
        held.extend((origins.len() == 1).then_some((places[from].name.as_str(), from)));
        for &to in ends.iter().filter(|&&to| to != from) {
            let codes = [("from", places[from].code.as_str()), ("to", places[to].code.as_str())];
            let steps = listed.iter().enumerate().filter_map(|(n, &step)| {
                let fetches = n == 0 && origins.iter().all(|&it| places[it].store);
                let extra: &[&str] = if fetches { &["free", "missing"] } else { &["free"] };
                Step::read(step, extra, Scope { places: &codes, values }, &held)
            });
            let (kinds, hold, steps) = (kinds.clone(), hold.clone(), steps.collect());
            moves.push(Move { from, to, kinds, hold, steps, span: table.span() });
        }
    }
    Some(moves)
}

fn operation(item: Item<'_>, places: &[Place], values: &[(String, u64)]) -> Option<Operation> {
    let (name, table) = (name(item), item.table(&["at", "hold", "steps", "deliver"])?);
    let hold = find_places(table.get("hold"), places);
    let named = table.require("at")?;
    let at = find_place(named, places)?;
    if places[at].store {
        return named
            .refuse(format!("`{}` is a store, where nothing is worked on", places[at].name));
    }
    let scope = Scope { places: &[("at", places[at].code.as_str())], values };
    let steps = |item: Option<Item<'_>>, extra: &[&str]| -> Vec<Step> {
        let listed = item.map(Item::list).unwrap_or_default();
        listed.into_iter().filter_map(|it| Step::read(it, extra, scope, &[])).collect()
    };
    let (steps, deliver) =
        (steps(table.require("steps"), &["scrap"]), steps(table.get("deliver"), &[]));
    Some(Operation { name, at, hold, steps, deliver, span: item.key().span() })
}
