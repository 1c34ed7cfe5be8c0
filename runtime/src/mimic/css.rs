//! Reads `style` attributes and `<style>` sheets, and keeps what only draws.

use serde::Serialize;

use super::allowed;

/// Properties and their values, in order.
pub(super) type Style = Vec<(&'static str, String)>;

#[derive(Serialize)]
pub(super) struct Rule {
    selector: String,
    style: Style,
}

/// Adds to `refused` what the author should hear of. Editors write many properties of their own,
/// which are dropped in silence.
pub(super) fn style(text: &str, refused: &mut Vec<String>) -> Style {
    let mut style = Style::new();
    for (name, value) in without_comments(text).split(';').filter_map(|it| it.split_once(':')) {
        let Some(name) = allowed::property(&name.trim().to_ascii_lowercase()) else { continue };
        if allowed::value(value) {
            style.push((name, value.trim().to_owned()));
        } else {
            refused.push(format!("the style `{name}`"));
        }
    }
    style
}

pub(super) fn sheet(text: &str, refused: &mut Vec<String>) -> Vec<Rule> {
    let text = without_comments(text);
    let (mut rules, mut rest) = (Vec::new(), text.as_str());
    while let Some(end) = rest.find(['{', ';']) {
        let (selector, after) = (rest[..end].trim(), &rest[end + 1..]);
        let (body, after) = if rest[end..].starts_with('{') { block(after) } else { ("", after) };
        if allowed::selector(selector) {
            rules.push(Rule { selector: selector.to_owned(), style: style(body, refused) });
        } else {
            let start: String = selector.chars().take(30).collect();
            refused.push(format!("the rule `{}`", start.escape_debug()));
        }
        rest = after;
    }
    rules
}

/// Splits at the `}` that closes a block which has just been opened.
fn block(text: &str) -> (&str, &str) {
    let mut depth = 1_usize;
    let closes = |c: char| {
        depth = depth + usize::from(c == '{') - usize::from(c == '}');
        depth == 0
    };
    text.split_once(closes).unwrap_or((text, ""))
}

fn without_comments(mut text: &str) -> String {
    let mut kept = String::new();
    while let Some((before, comment)) = text.split_once("/*") {
        kept.extend([before, " "]);
        text = comment.split_once("*/").map_or("", |(_, after)| after);
    }
    kept + text
}
