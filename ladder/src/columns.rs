//! Lines text up in columns, by the room that it takes on a terminal.

use unicode_width::UnicodeWidthStr;

/// A line for each row, with two spaces between columns. `on_the_right` picks those of figures.
pub fn columns<Row: AsRef<[String]>>(
    rows: &[Row],
    on_the_right: impl Fn(usize) -> bool,
) -> Vec<String> {
    let count = rows.iter().map(|row| row.as_ref().len()).max().unwrap_or(0);
    let widest =
        |at| rows.iter().filter_map(|row| row.as_ref().get(at)).map(|it: &String| it.width()).max();
    let layout: Vec<_> = (0..count).map(|at| (widest(at).unwrap_or(0), on_the_right(at))).collect();
    let line = |row: &Row| {
        let fields = row.as_ref().iter().zip(&layout).map(|(text, &(width, on_the_right))| {
            let padding = " ".repeat(width - text.width());
            if on_the_right { padding + text } else { format!("{text}{padding}") }
        });
        fields.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}
