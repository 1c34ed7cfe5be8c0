//! Users' text, made safe to show: it cannot forge a line, steer a terminal, turn its neighbours
//! round or become markup.

use std::ffi::OsStr;

/// What a terminal or a browser would obey instead of showing.
fn is_obeyed(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Marks where such characters stood. A tab becomes spaces.
pub(crate) fn printable(text: &str) -> String {
    text.replace('\t', "    ").replace(is_obeyed, "\u{FFFD}")
}

/// A file's name, with a mark for each character that cannot be shown.
pub fn printable_path(path: impl AsRef<OsStr>) -> String {
    path.as_ref().to_string_lossy().replace(is_obeyed, "\u{FFFD}")
}

/// Prose, with a space for each character that cannot be shown.
pub fn blanked(text: &str) -> String {
    text.replace(is_obeyed, " ")
}

/// Text for an element of XML or HTML, or for an attribute in double quotes.
pub fn escaped(text: &str) -> String {
    let text = printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_line_breaks_and_changes_of_direction_never_get_through() {
        let text = "é\u{1b}a\nb\u{202E}c";
        assert_eq!(blanked(text), "é a b c");
        for shown in [printable(text), printable_path(text), escaped(text)] {
            assert_eq!(shown, "é\u{FFFD}a\u{FFFD}b\u{FFFD}c");
        }
    }

    #[test]
    fn markup_stays_text() {
        assert_eq!(escaped("<a b=\"&lt;\">\u{FFFF}"), "&lt;a b=&quot;&amp;lt;&quot;&gt;\u{FFFD}");
    }
}
