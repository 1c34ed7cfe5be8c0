//! The XML parser recurses, so those who use it measure a file's depth before it starts.

/// Whether elements nest more than `limit` deep.
pub fn xml_nests_deeper(mut text: &str, limit: usize) -> bool {
    let mut depth = 0_usize;
    while let Some((_, tag)) = text.split_once('<') {
        let mut skipped = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")].into_iter();
        if let Some((rest, end)) = skipped.find_map(|(a, b)| Some((tag.strip_prefix(a)?, b))) {
            text = rest.split_once(end).map_or("", |(_, rest)| rest);
            continue;
        }
        let mut quote = None;
        let end = tag.find(|c| {
            match quote {
                None if c == '"' || c == '\'' => quote = Some(c),
                Some(open) if open == c => quote = None,
                _ => {}
            }
            quote.is_none() && c == '>'
        });
        let (inside, rest) = tag.split_at(end.unwrap_or(tag.len()));
        if inside.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !inside.ends_with('/') {
            depth += 1;
        }
        if depth > limit {
            return true;
        }
        text = rest;
    }
    false
}
