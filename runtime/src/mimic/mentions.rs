//! Where a mimic names things in the logic, for the cross-reference and for renaming.

use std::ops::Range;

use roxmltree::{Attribute, Node};

use super::{bindings, xml};

/// An attribute that holds an expression or a tag.
pub struct Mention {
    /// The attribute's name.
    pub attribute: String,
    /// Its value.
    pub text: String,
    /// Where the value stands. Escapes make this differ from `text` in length.
    pub range: Range<usize>,
    /// The names of the repeats around it, which hide tags.
    pub counters: Vec<String>,
}

/// Every mention in the text of a `mimic.svg`. A file that is not SVG has none.
pub fn mentions(text: &str) -> Vec<Mention> {
    let all = |root: Node| {
        let own = root.descendants().flat_map(|node| node.attributes().map(move |it| (node, it)));
        own.filter_map(|(node, attribute)| mention(node, attribute)).collect()
    };
    xml::with_root(text, all).unwrap_or_default()
}

fn mention(node: Node, attribute: Attribute) -> Option<Mention> {
    let name = attribute.name().strip_prefix("data-")?;
    let kind = name.strip_prefix("plant-").unwrap_or(name);
    if kind != "why" && bindings::shown(kind, node).is_none() {
        return None;
    }
    let repeats = node.ancestors().filter_map(|it| it.attribute("data-repeat")?.split_once(":="));
    Some(Mention {
        attribute: attribute.name().to_owned(),
        text: attribute.value().to_owned(),
        range: attribute.range_value(),
        counters: repeats.map(|(name, _)| name.trim().to_owned()).collect(),
    })
}
