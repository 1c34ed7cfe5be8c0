//! Which edge memory of a running body each one of the edited body continues.
//!
//! Several contacts may have the same text. A rung that is added, moved or removed must not hand
//! its neighbour's memory to another, or an untouched rung would see an edge that never was.

use std::collections::{HashMap, VecDeque};

use super::Leaf;
use super::outline::{Outline, Outlines, Part};
use crate::syntax::ast::Name;
use crate::syntax::gist;
use crate::types::key;

/// Each edge's text, and which of that text it is.
pub(crate) fn edge_names(edges: &[Name]) -> Vec<String> {
    let mut seen = HashMap::new();
    let names = edges.iter().map(|edge| {
        let text = gist(edge.text);
        let number = seen.entry(text.clone()).and_modify(|number| *number += 1).or_insert(1);
        format!("{text}#{number}")
    });
    names.collect()
}

/// Gives the edge memories among `leaves`, which are of `old`, the names that they have in `new`,
/// and drops those that have no successor.
pub(super) fn rename(leaves: &mut Vec<Leaf>, old: &Outlines, new: &Outlines) {
    let bodies = old.iter().filter_map(|(body, old)| Some((body, successors(old, new.get(body)?))));
    let bodies: HashMap<_, _> = bodies.collect();
    leaves.retain_mut(|leaf| {
        let Some((body, edge)) = &leaf.edge else { return true };
        let Some(successors) = bodies.get(&key(&body.name)) else { return true };
        let edge = body.edge_names[*edge].as_str();
        let Some(next) = successors.get(edge) else { return false };
        leaf.name.replace_range(leaf.name.len() - edge.len().., next);
        true
    });
}

/// What a rung must share with its earlier self, from the surest to the least sure.
type Likeness = fn(&Part) -> Option<(&str, &str)>;
const LIKENESSES: [Likeness; 4] = [
    |rung| Some((&rung.title, &rung.text)),
    |rung| Some(("", &rung.text)),
    |rung| (!rung.title.is_empty()).then_some((&rung.title, "")),
    |_| Some(("", "")),
];

/// The new name for each old one.
fn successors<'a>(old: &'a Outline, new: &'a Outline) -> HashMap<&'a str, &'a str> {
    let edges = |outline: &'a Outline| {
        let parts = outline.parts.iter();
        parts.flat_map(|part| part.edges.iter().map(move |name| (part, name.as_str())))
    };
    let (mut found, mut orphans) = (HashMap::new(), edges(new).collect::<Vec<_>>());
    for likeness in LIKENESSES {
        let mark =
            |part: &'a Part, name: &'a str| Some((likeness(part)?, name.rsplit_once('#')?.0));
        let mut spare: HashMap<_, VecDeque<_>> = HashMap::new();
        for (part, name) in edges(old).filter(|(_, name)| !found.contains_key(name)) {
            mark(part, name)
                .into_iter()
                .for_each(|it| spare.entry(it).or_default().push_back(name));
        }
        orphans.retain(|&(part, name)| {
            let earlier = mark(part, name).and_then(|it| spare.get_mut(&it)?.pop_front());
            earlier.map(|earlier| found.insert(earlier, name)).is_none()
        });
    }
    found
}
