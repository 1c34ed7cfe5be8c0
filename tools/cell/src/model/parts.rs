//! Reads `[parts]` and `[tasks]`, and checks the bills of materials.

use takt_ladder::Diagnostic;
use takt_runtime::internal::settings::{BAD_VALUE, CONFLICT, Item, Table};

use super::read::{LARGEST, entries_of, find, name};
use super::{CIRCULAR, Model, Part, PartId};

/// One bit of a load's aim each.
const MOST_ALTERNATIVES: usize = 32;
/// Every one of them may become a job at the same moment.
const MOST_PIECES: usize = 1000;
const MOST_OPERATIONS: usize = 200;

pub(super) fn read(top: Table<'_>, operations: &[Item<'_>]) -> Vec<Part> {
    let keys = |items: &[Item<'_>]| items.iter().map(|it| it.key().as_str().to_owned()).collect();
    let (parts, tasks) = (entries_of(top, "parts"), entries_of(top, "tasks"));
    let (names, operations): (Vec<String>, Vec<String>) = (keys(&parts), keys(operations));
    let all = parts.iter().map(|&it| (it, false)).chain(tasks.iter().map(|&it| (it, true)));
    let mut read: Vec<Part> = Vec::new();
    for (item, task) in all {
        let Some(part) = part(item, task, &names, &operations) else { continue };
        let same_number = |it: &Part| it.number.is_some() && it.number == part.number;
        if let Some(twin) = read.iter().find(|it| it.name == part.name || same_number(it)) {
            let what = if twin.name == part.name { "name" } else { "number" };
            let message = format!("`{}` has a {what} that is taken", part.name);
            item.report(Diagnostic::new(CONFLICT, part.span, message).also(twin.span, "by this"));
        }
        read.push(part);
    }
    read
}

fn part(item: Item<'_>, task: bool, parts: &[String], operations: &[String]) -> Option<Part> {
    let keys = ["description", "routing", "number", "components"];
    let (name, table) = (name(item), item.table(if task { &keys[..2] } else { &keys })?);
    let list =
        |item: Option<Item<'_>>| item.is_some_and(|it| !it.is_list() || !it.list().is_empty());
    let routing = if task { table.require("routing") } else { table.get("routing") };
    let components = table.get("components");
    match (routing, components) {
        (Some(routing), _) if !list(Some(routing)) => {
            routing.refuse::<()>("a routing needs an operation; a bought part has no `routing`");
        }
        (None, Some(components)) if list(Some(components)) => {
            components.refuse::<()>("a part with `components` needs a `routing` that joins them");
        }
        _ => {}
    }
    let [routing, components] =
        [routing, components].map(|it| it.map(Item::list).unwrap_or_default());
    if let Some(extra) = routing.get(MOST_OPERATIONS) {
        extra.refuse::<()>(format!("a routing has at most {MOST_OPERATIONS} operations"));
    }
    let choices = routing.iter().enumerate().map(|(n, &item)| {
        let choices = item.one_or_more();
        if choices.len() > MOST_ALTERNATIVES {
            item.refuse::<()>(format!("an operation has at most {MOST_ALTERNATIVES} alternatives"));
        } else if n == 0 && choices.len() > 1 && components.len() > 1 {
            item.refuse::<()>("components meet at the first operation, so it has no alternatives");
        }
        let names = || operations.iter().map(String::as_str);
        choices.into_iter().filter_map(|it| find(it, "operation", names())).collect()
    });
    let names = || parts.iter().map(String::as_str);
    let number = table.get("number").and_then(|it| it.integer(0..=LARGEST));
    let description = table.get("description").and_then(Item::text);
    Some(Part {
        description: description.map(|it| it.as_str().to_owned()).unwrap_or_default(),
        number: number.or_else(|| name.parse().ok()),
        components: components.iter().filter_map(|&it| find(it, "part", names())).collect(),
        routing: choices.collect(),
        span: item.key().span(),
        component_spans: components.iter().map(|it| it.span()).collect(),
        routing_spans: routing.iter().map(|it| it.span()).collect(),
        name,
        task,
    })
}

/// The first part that contains itself, or too much.
pub(super) fn check_bills(model: &Model) -> Result<(), Diagnostic> {
    let mut pieces = vec![None; model.parts.len()];
    (0..model.parts.len())
        .try_for_each(|it| count(model, it, &mut Vec::new(), &mut pieces).map(drop))
}

/// How many pieces go into `id`, which is itself needed for each part of `within`.
fn count(
    model: &Model,
    id: PartId,
    within: &mut Vec<PartId>,
    known: &mut [Option<usize>],
) -> Result<usize, Diagnostic> {
    if let Some(pieces) = known[id] {
        return Ok(pieces);
    }
    let (part, mut pieces) = (&model.parts[id], 0);
    within.push(id);
    for (&component, &span) in part.components.iter().zip(&part.component_spans) {
        if let Some(start) = within.iter().position(|&it| it == component) {
            let circle = within[start..].iter().chain([&component]);
            let names: Vec<_> = circle.map(|&it| model.parts[it].name.as_str()).collect();
            let message =
                format!("this bill of materials is circular: `{}`", names.join("` needs `"));
            return Err(Diagnostic::new(CIRCULAR, span, message));
        }
        if within.len() <= MOST_PIECES {
            pieces += 1 + count(model, component, within, known)?;
        }
        if pieces > MOST_PIECES || within.len() > MOST_PIECES {
            let whole = &model.parts[within[0]];
            let message = format!("`{}` has more than {MOST_PIECES} pieces in all", whole.name);
            return Err(Diagnostic::new(BAD_VALUE, whole.span, message));
        }
    }
    within.pop();
    known[id] = Some(pieces);
    Ok(pieces)
}
