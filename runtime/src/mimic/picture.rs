//! Copies what only draws from the file into a tree for the page, and writes out its repeats.

use std::collections::{BTreeMap, HashMap};

use roxmltree::{Attribute, NS_XML_URI, Node};
use serde::Serialize;

use super::bindings::{Binder, Binding};
use super::css::{self, Rule, Style};
use super::problems::Problems;
use super::{allowed, xml};

const XLINK: &str = "http://www.w3.org/1999/xlink";
/// Elements drawn, and bytes of them, counting every repeat and every copy made by `<use>`.
const MOST_ELEMENTS: usize = 50_000;
const MOST_BYTES: usize = 16 << 20;
const ONLY_A_PICTURE: &str = "a mimic is a still picture, and runs nothing";
const SELF_CONTAINED: &str =
    "a mimic has only plain styles and embedded bitmaps, and fetches nothing";

#[derive(Serialize)]
pub(crate) struct Picture {
    root: Element,
    rules: Vec<Rule>,
}

#[derive(Default, Serialize)]
struct Element {
    name: &'static str,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    attributes: BTreeMap<&'static str, String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    style: Style,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    bindings: Vec<Binding>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    children: Vec<Child>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Child {
    Text(String),
    Element(Element),
}

impl Picture {
    pub(super) fn new(
        root: Node,
        binder: &mut Binder,
        problems: &mut Problems,
    ) -> Result<Self, String> {
        let mut copier = Copier { binder, problems, rules: Vec::new(), elements: 0, bytes: 0 };
        let root = copier.element(root, "svg")?;
        let mut by_id = HashMap::new();
        root.index(&mut by_id);
        root.count(&by_id, 0, &mut 0)?;
        Ok(Self { root, rules: copier.rules })
    }
}

struct Copier<'a, 'b> {
    binder: &'a mut Binder<'b>,
    problems: &'a mut Problems,
    rules: Vec<Rule>,
    elements: usize,
    bytes: usize,
}

impl Copier<'_, '_> {
    fn element(&mut self, node: Node, name: &'static str) -> Result<Element, String> {
        self.elements += 1;
        if self.elements > MOST_ELEMENTS || self.bytes > MOST_BYTES {
            return Err(too_large());
        }
        let mut element = Element { name, ..Element::default() };
        node.attributes().for_each(|it| self.attribute(it, &mut element));
        element.bindings = self.binder.bind(node, self.problems)?;
        for child in node.children() {
            // So that what is dropped counts too, when it is repeated.
            self.bytes += 1 + child.text().map_or(0, str::len);
            if child.is_element() && xml::is_svg(child) {
                self.child(child, &mut element.children)?;
            } else if child.is_text() && matches!(name, "text" | "tspan" | "textPath" | "title") {
                element.children.extend(child.text().map(|it| Child::Text(it.to_owned())));
            }
        }
        Ok(element)
    }

    fn child(&mut self, node: Node, children: &mut Vec<Child>) -> Result<(), String> {
        let written = node.tag_name().name();
        let start = node.range().start + 1;
        let at = start..start + written.len();
        match (allowed::element(written), written) {
            _ if node.has_attribute("data-preview") => {}
            (Some(name), _) => {
                for counter in self.binder.repeats(node, self.problems) {
                    let outer = self.binder.enter(counter);
                    children.push(Child::Element(self.element(node, name)?));
                    self.binder.leave(outer);
                }
            }
            (None, "metadata") => {}
            (None, "style") => {
                let texts = node.children().filter(Node::is_text).filter_map(|it| it.text());
                let mut refused = Vec::new();
                self.rules.extend(css::sheet(&texts.collect::<String>(), &mut refused));
                refused
                    .iter()
                    .for_each(|it| self.problems.left_out(at.clone(), it, SELF_CONTAINED));
            }
            (None, "flowRoot") => {
                self.problems.left_out(at, "flowed text", "convert it to ordinary text");
            }
            (None, _) => self.problems.left_out(at, &format!("`<{written}>`"), ONLY_A_PICTURE),
        }
        Ok(())
    }

    fn attribute(&mut self, attribute: Attribute, element: &mut Element) {
        let (name, value, at) = (attribute.name(), attribute.value(), attribute.range_qname());
        self.bytes += name.len() + value.len();
        let mut refused = Vec::new();
        let mut keep = |name: &'static str, harmless: bool| {
            if harmless {
                element.attributes.insert(name, value.to_owned());
            } else {
                refused.push(format!("`{name}`"));
            }
        };
        match (attribute.namespace(), name) {
            (None | Some(XLINK), "href") => keep("href", allowed::reference(element.name, value)),
            (Some(NS_XML_URI), "space") if value == "preserve" => {
                element.style.push(("white-space", "pre".into()));
            }
            (Some(_), _) => {}
            (None, "style") => element.style.extend(css::style(value, &mut refused)),
            (None, _) if name.to_ascii_lowercase().starts_with("on") => {
                self.problems.left_out(at.clone(), &format!("`{name}`"), ONLY_A_PICTURE);
            }
            (None, "id") => keep("id", true),
            (None, _) => {
                if let Some(name) = allowed::attribute(name) {
                    keep(name, allowed::value(value));
                }
            }
        }
        refused.iter().for_each(|it| self.problems.left_out(at.clone(), it, SELF_CONTAINED));
    }
}

impl Element {
    fn elements(&self) -> impl Iterator<Item = &Self> {
        self.children.iter().filter_map(|child| match child {
            Child::Element(element) => Some(element),
            Child::Text(_) => None,
        })
    }

    fn index<'a>(&'a self, by_id: &mut HashMap<&'a str, &'a Self>) {
        if let Some(id) = self.attributes.get("id") {
            by_id.entry(id).or_insert(self);
        }
        self.elements().for_each(|it| it.index(by_id));
    }

    /// A few `<use>` of one another can ask a browser for billions of copies.
    fn count(
        &self,
        by_id: &HashMap<&str, &Self>,
        depth: usize,
        drawn: &mut usize,
    ) -> Result<(), String> {
        *drawn += 1;
        if *drawn > MOST_ELEMENTS {
            return Err(too_large());
        }
        if depth > 2 * xml::DEEPEST {
            return Err("a `<use>` copies itself, or copies of copies go too deep".into());
        }
        let href = self.attributes.get("href").filter(|_| self.name == "use");
        let copied = href.and_then(|it| by_id.get(it.strip_prefix('#')?)).copied();
        self.elements().chain(copied).try_for_each(|it| it.count(by_id, depth + 1, drawn))
    }
}

fn too_large() -> String {
    let size = MOST_BYTES >> 20;
    format!("with its repeats and copies it has more than {MOST_ELEMENTS} elements or {size} MiB")
}
