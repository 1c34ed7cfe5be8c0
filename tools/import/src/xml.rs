//! Reads XML within limits, and finds things in it whatever the namespace.

use encoding_rs::Encoding;
use roxmltree::{Document, ParsingOptions};
use takt_ladder::internal::xml_nests_deeper;

pub(crate) type Node<'a> = roxmltree::Node<'a, 'a>;

const MAX_DEPTH: usize = 128;
const MAX_NODES: u32 = 8_000_000;

pub(crate) fn decode(bytes: &[u8]) -> Result<String, String> {
    if bytes.len() > crate::MAX_SIZE {
        return Err(format!("it is larger than {} MB", crate::MAX_SIZE >> 20));
    }
    // An editor that saves as UTF-8 leaves the old declaration, so valid UTF-8 outranks it.
    if let (Some(label), Err(_)) = (declared(bytes), std::str::from_utf8(bytes)) {
        let encoding = Encoding::for_label_no_replacement(label.as_bytes())
            .ok_or_else(|| format!("its encoding, `{}`, is unknown", label.escape_debug()))?;
        if !encoding.name().starts_with("UTF") {
            let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
            let text = text.ok_or(format!("it is not {}, as it says it is", encoding.name()))?;
            return takt_ladder::decode(text.as_bytes());
        }
    }
    takt_ladder::decode(bytes)
}

fn declared(bytes: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(bytes.get(..200).unwrap_or(bytes));
    let (declaration, _) = head.strip_prefix("<?xml")?.split_once("?>")?;
    Some(declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?.to_owned())
}

pub(crate) fn parse(text: &str) -> Result<Document<'_>, String> {
    if xml_nests_deeper(text, MAX_DEPTH) {
        return Err(format!("its elements nest more than {MAX_DEPTH} deep"));
    }
    let options = ParsingOptions { nodes_limit: MAX_NODES, ..ParsingOptions::default() };
    let text = if text.trim_start().starts_with("<?xml") { text.trim_start() } else { text };
    Document::parse_with_options(text, options)
        .map_err(|why| crate::text::line(&format!("it cannot be read as XML: {why}")))
}

pub(crate) trait Find<'a>: Copy {
    fn node(self) -> Node<'a>;

    fn tag(self) -> &'a str {
        self.node().tag_name().name()
    }

    fn elements(self) -> impl Iterator<Item = Node<'a>> {
        self.node().children().filter(Node::is_element)
    }

    fn all(self, tag: &'static str) -> impl Iterator<Item = Node<'a>> {
        self.elements().filter(move |node| node.tag() == tag)
    }

    fn child(self, tag: &'static str) -> Option<Node<'a>> {
        self.all(tag).next()
    }

    /// Every such element at any depth.
    fn within(self, tag: &'static str) -> impl Iterator<Item = Node<'a>> {
        self.node().descendants().filter(move |node| node.tag() == tag)
    }

    /// An attribute, or nothing.
    fn get(self, name: &str) -> &'a str {
        self.node().attribute(name).unwrap_or_default().trim()
    }

    fn flag(self, name: &str) -> bool {
        matches!(self.get(name), "true" | "1")
    }

    /// All the text inside, with XHTML's line breaks.
    fn content(self) -> String {
        let parts = self.node().descendants().filter_map(|node| match node.tag() {
            "br" | "p" => Some("\n"),
            _ => node.text().filter(|_| node.is_text()),
        });
        let text: String = parts.collect();
        text.replace("\r\n", "\n").trim().to_owned()
    }

    fn text_of(self, tag: &'static str) -> String {
        self.child(tag).map(Find::content).unwrap_or_default()
    }
}

impl<'a> Find<'a> for Node<'a> {
    fn node(self) -> Self {
        self
    }
}
