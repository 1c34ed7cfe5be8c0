//! Which rungs and bodies differ between two programs. Comments, spacing and letter case do not count.

use std::collections::{BTreeMap, HashMap};

use super::edges::edge_names;
use crate::check::{self, report::Report};
use crate::program::Program;
use crate::source::{FileId, Sources};
use crate::syntax::ast::{Body, Name, Pou};
use crate::syntax::gist;
use crate::types::key;

/// A body that the user wrote.
pub(super) struct Outline {
    name: String,
    pub(super) parts: Vec<Part>,
}

/// By their names, in any letter case.
pub(super) type Outlines = BTreeMap<String, Outline>;

/// A rung, or all of a body in Structured Text.
#[derive(Default)]
pub(super) struct Part {
    /// What to call it.
    name: String,
    pub(super) title: String,
    pub(super) text: String,
    /// The names of its edge memories.
    pub(super) edges: Vec<String>,
}

pub(super) fn outlines(program: &Program) -> Outlines {
    let sources = &program.0.sources;
    let trees = check::parse(sources, &program.0.files, &mut Report::default());
    let own =
        check::bodies(&trees).into_iter().filter(|pou| pou.name.span.file() != FileId::STANDARD);
    let outline = |pou: &Pou| Outline { name: pou.name.text.into(), parts: parts(pou, sources) };
    own.map(|pou| (key(pou.name.text), outline(pou))).collect()
}

fn parts(pou: &Pou, sources: &Sources) -> Vec<Part> {
    let rungs = match &pou.body {
        Body::Rungs(rungs) => rungs,
        Body::Statements(_, span) => {
            let (name, text) = ("the Structured Text".into(), gist(sources.slice(*span)));
            return vec![Part { name, text, ..Part::default() }];
        }
    };
    let mut edges = pou.edges.iter().zip(edge_names(&pou.edges)).peekable();
    let parts = (1..).zip(rungs).map(|(number, rung)| {
        let title = rung.title.map(|it| format!(" \"{}\"", it.escape_debug())).unwrap_or_default();
        let ends = rung.elements.first().zip(rung.elements.last());
        let span = ends.map(|(first, last)| first.span.to(last.span));
        let is_own =
            |edge: &Name| span.is_some_and(|it| it.range().contains(&edge.span.range().start));
        let own = std::iter::from_fn(|| edges.next_if(|(edge, _)| is_own(edge)));
        Part {
            name: format!("rung {number}{title}"),
            title,
            text: gist(span.map_or("", |span| sources.slice(span))),
            edges: own.map(|(_, name)| name).collect(),
        }
    });
    parts.collect()
}

pub(super) fn changes(
    [old, new]: [&Program; 2],
    before: &Outlines,
    after: &Outlines,
) -> Vec<String> {
    let mut changes = Vec::new();
    let order =
        |program: &Program| program.0.scope.instances.names().collect::<Vec<_>>().join(", ");
    let intervals =
        |program: &Program| program.0.routines.iter().map(|it| it.every).collect::<Vec<_>>();
    if key(&order(old)) != key(&order(new)) {
        changes.push(format!("the programs that run change from {} to {}", order(old), order(new)));
    } else if intervals(old) != intervals(new) {
        changes.push("the interval of a task changes".into());
    }
    for (key, Outline { name, parts }) in after {
        match before.get(key) {
            Some(earlier) => compare(name, &earlier.parts, parts, &mut changes),
            None => changes.push(format!("{name} is new")),
        }
    }
    let removed = before.iter().filter(|(key, _)| !after.contains_key(*key));
    changes.extend(removed.map(|(_, body)| format!("{} is removed", body.name)));
    changes
}

fn compare(body: &str, old: &[Part], new: &[Part], changes: &mut Vec<String>) {
    let (mut gone, come) = (unmatched(old, new), unmatched(new, old));
    let moved = gone.is_empty()
        && come.is_empty()
        && !old.iter().map(|it| &it.text).eq(new.iter().map(|it| &it.text));
    changes.extend(moved.then(|| format!("the rungs of {body} are in another order")));
    // A rung is the same rung if it has the same title, or else the same number.
    let identity = |name: &str| name.find('"').map_or(name, |at| &name[at..]).to_owned();
    for name in come {
        let earlier = gone.iter().position(|it| identity(it) == identity(name));
        let what = earlier.map(|at| gone.remove(at)).map_or("is new", |_| "is changed");
        changes.push(format!("{name} of {body} {what}"));
    }
    changes.extend(gone.into_iter().map(|name| format!("{name} of {body} is removed")));
}

/// The names of the `parts` that `others` has no twin for.
fn unmatched<'a>(parts: &'a [Part], others: &[Part]) -> Vec<&'a str> {
    let mut spare: HashMap<&str, isize> = HashMap::new();
    others.iter().for_each(|it| *spare.entry(&it.text).or_default() += 1);
    let alone = parts.iter().filter(|it| {
        spare.get_mut(it.text.as_str()).is_none_or(|count| {
            *count -= 1;
            *count < 0
        })
    });
    alone.map(|it| it.name.as_str()).collect()
}
