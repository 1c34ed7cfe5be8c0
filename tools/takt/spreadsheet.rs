//! CSV that a spreadsheet opens with every text still text.

use std::borrow::Cow;
use std::io::{self, Write};

use jiff::ZonedDateTime;

pub(crate) enum Field {
    Text(String),
    Number(String),
    Time(ZonedDateTime),
}

pub(crate) fn write(
    header: &[&str],
    rows: impl Iterator<Item = impl Iterator<Item = Field>>,
    output: &mut impl Write,
) -> io::Result<()> {
    // All quoted, since a spreadsheet may split at semicolons or tabs too.
    let mut csv = csv::WriterBuilder::new();
    let mut csv = csv.quote_style(csv::QuoteStyle::Always).from_writer(Vec::new());
    csv.write_record(header)?;
    for row in rows {
        csv.write_record(row.map(|field| match field {
            Field::Text(text) => as_text(&text).into_owned(),
            Field::Number(digits) => digits,
            Field::Time(time) => time.strftime("%Y-%m-%dT%H:%M:%S%.3f%:z").to_string(),
        }))?;
    }
    let bytes = csv.into_inner().map_err(|it| it.into_error())?;
    // Without the mark, Excel takes UTF-8 for the local code page.
    let mark = if bytes.is_ascii() { "" } else { "\u{feff}" };
    output.write_all(mark.as_bytes()).and_then(|()| output.write_all(&bytes))
}

/// Puts an apostrophe before what a spreadsheet could take for a formula, a number or a date.
fn as_text(text: &str) -> Cow<'_, str> {
    const MONTHS: [&str; 12] =
        ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
    let lower = text.to_lowercase();
    let is_date = MONTHS.iter().any(|month| lower.starts_with(month))
        && lower.ends_with(|last: char| last.is_ascii_digit());
    let is_plain = text.starts_with(char::is_alphabetic) && !is_date;
    match text.is_empty() || is_plain && lower != "true" && lower != "false" {
        true => text.into(),
        false => format!("'{text}").into(),
    }
}
