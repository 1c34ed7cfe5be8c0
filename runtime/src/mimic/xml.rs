//! Parses the file within limits.

use roxmltree::{Document, Error, Node, ParsingOptions};
use takt_ladder::internal::xml_nests_deeper;

pub(super) const SVG: &str = "http://www.w3.org/2000/svg";
pub(super) const DEEPEST: usize = 64;
const LARGEST: usize = 8 << 20;
const MOST_NODES: u32 = 200_000;

/// Calls `read` with the `<svg>` element, whose positions are those of `text`.
pub(super) fn with_root<T>(text: &str, read: impl FnOnce(Node) -> T) -> Result<T, String> {
    if text.len() > LARGEST {
        return Err(format!("it is larger than {} MiB", LARGEST >> 20));
    }
    let text = without_prologue(text);
    if xml_nests_deeper(&text, DEEPEST) {
        return Err(format!("its elements nest more than {DEEPEST} deep"));
    }
    let options = ParsingOptions { nodes_limit: MOST_NODES, ..ParsingOptions::default() };
    let document = Document::parse_with_options(&text, options).map_err(|why| match why {
        Error::DtdDetected => "its DOCTYPE declares entities; save it as plain SVG".into(),
        why => format!("it is not XML: {}", why.to_string().replace(char::is_control, " ")),
    })?;
    let root = document.root_element();
    if root.tag_name().name() != "svg" || !is_svg(root) {
        return Err("its outermost element is not SVG's `<svg>`".into());
    }
    Ok(read(root))
}

/// Hand-written files often leave the namespace out.
pub(super) fn is_svg(node: Node) -> bool {
    node.tag_name().namespace().is_none_or(|it| it == SVG)
}

/// Blanks the XML declaration, which the parser takes only at the very start, and a DOCTYPE that
/// declares nothing. Any other DOCTYPE stays, for the parser to refuse.
fn without_prologue(text: &str) -> String {
    let mut text = text.to_owned();
    for opening in ["<?xml ", "<!DOCTYPE"] {
        let root = text.find("<svg").unwrap_or(text.len());
        if let Some(start) = text[..root].find(opening)
            && let Some(length) = text[start..].find('>')
            && !text[start..start + length].contains('[')
        {
            let range = start..=start + length;
            let blank = text[range.clone()].bytes().map(|it| if it == b'\n' { '\n' } else { ' ' });
            let blank: String = blank.collect();
            text.replace_range(range, &blank);
        }
    }
    text
}
