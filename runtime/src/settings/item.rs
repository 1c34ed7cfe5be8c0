//! One TOML value, and the checked ways to read it.

use std::fmt::Display;
use std::ops::{Range, RangeInclusive};
use std::time::Duration;

use takt_ladder::{Diagnostic, Span, parse_time};
use toml::Spanned;
use toml::de::{DeString, DeValue};

use super::{Document, Table};
use crate::codes;

/// A value, with the key that it stands under.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    document: &'a Document<'a>,
    key: &'a Spanned<DeString<'a>>,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Item<'a> {
    pub(super) fn new(
        document: &'a Document<'a>,
        key: &'a Spanned<DeString<'a>>,
        value: &'a Spanned<DeValue<'a>>,
    ) -> Self {
        Self { document, key, value }
    }

    /// The key; for an element of an array, the array's.
    pub fn key(self) -> Text {
        Text::new(self.document, self.key.get_ref(), self.key.span())
    }

    /// Where the value stands.
    pub fn span(self) -> Span {
        self.document.span(self.value.span())
    }

    /// Records a problem.
    pub fn report(self, problem: Diagnostic) {
        self.document.report(problem);
    }

    /// Records that the value is of the right type but cannot be used.
    pub fn refuse<T>(self, message: impl Into<String>) -> Option<T> {
        self.report(Diagnostic::new(codes::BAD_VALUE, self.span(), message));
        None
    }

    fn mistyped<T>(self, wanted: &str) -> Option<T> {
        let found = match self.value.get_ref() {
            DeValue::String(_) => "text in quotes",
            DeValue::Integer(_) => "a whole number",
            DeValue::Float(_) => "a number with a fraction",
            DeValue::Boolean(_) => "true or false",
            DeValue::Datetime(_) => "a date or time of day",
            DeValue::Array(_) => "a list",
            DeValue::Table(_) => "a table",
        };
        let message =
            format!("`{}` needs {wanted}, not {found}", self.key.get_ref().escape_debug());
        self.report(Diagnostic::new(codes::WRONG_TYPE, self.span(), message));
        None
    }

    /// Whether the value is a table. Reports nothing.
    pub fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    /// Whether the value is a string. Reports nothing.
    pub fn is_text(self) -> bool {
        self.value.get_ref().is_str()
    }

    /// Whether the value is a list. Reports nothing.
    pub fn is_list(self) -> bool {
        self.value.get_ref().is_array()
    }

    /// Whether the value is `false`. Reports nothing.
    pub fn is_false(self) -> bool {
        self.value.get_ref().as_bool() == Some(false)
    }

    /// A string.
    pub fn text(self) -> Option<Text> {
        match self.value.get_ref() {
            DeValue::String(text) => Some(Text::new(self.document, text, self.value.span())),
            _ => self.mistyped("text in quotes"),
        }
    }

    /// A string of one line, which is not blank.
    pub fn line(self) -> Option<Text> {
        let key = format!("`{}`", self.key.get_ref().escape_debug());
        self.parse(|text| one_line(&key, text))?;
        self.text()
    }

    /// A string, or a number or boolean spelt as the logic would spell it.
    pub fn scalar(self) -> Option<Text> {
        let text = match self.value.get_ref() {
            DeValue::String(_) => return self.text(),
            DeValue::Boolean(value) => if *value { "TRUE" } else { "FALSE" }.to_owned(),
            DeValue::Integer(number) if number.radix() == 10 => number.as_str().to_owned(),
            DeValue::Integer(number) => format!("{}#{}", number.radix(), number.as_str()),
            DeValue::Float(number) => number.as_str().to_owned(),
            _ => return self.mistyped("a single value"),
        };
        Some(Text::new(self.document, &text, self.value.span()))
    }

    /// A string that `parse` accepts.
    pub fn parse<T, E: Display>(self, parse: impl FnOnce(&str) -> Result<T, E>) -> Option<T> {
        parse(self.text()?.as_str()).map_or_else(|why| self.refuse(why.to_string()), Some)
    }

    /// `true` or `false`.
    pub fn boolean(self) -> Option<bool> {
        self.value.get_ref().as_bool().or_else(|| self.mistyped("true or false"))
    }

    /// A whole number within `range`.
    pub fn integer<T>(self, range: RangeInclusive<T>) -> Option<T>
    where
        T: TryFrom<i128> + PartialOrd + Display,
    {
        let DeValue::Integer(number) = self.value.get_ref() else {
            return self.mistyped("a whole number");
        };
        let wide = i128::from_str_radix(number.as_str(), number.radix()).ok();
        wide.and_then(|wide| T::try_from(wide).ok()).filter(|it| range.contains(it)).or_else(|| {
            let (key, low, high) = (self.key.get_ref(), range.start(), range.end());
            self.refuse(format!("`{key}` must be from {low} to {high}, not {number}"))
        })
    }

    /// A finite number, whole or not.
    pub fn number(self) -> Option<f64> {
        let number = match self.value.get_ref() {
            DeValue::Integer(_) => Some(self.integer(i64::MIN..=i64::MAX)? as f64),
            DeValue::Float(number) => number.as_str().parse::<f64>().ok(),
            _ => return self.mistyped("a number"),
        };
        let refuse = || self.refuse(format!("`{}` must be a finite number", self.key.get_ref()));
        number.filter(|number| number.is_finite()).or_else(refuse)
    }

    /// A duration such as `"10ms"`, which may be zero.
    pub fn duration(self) -> Option<Duration> {
        if !self.value.get_ref().is_str() {
            return self.mistyped("a duration in quotes, such as \"10ms\"");
        }
        match u64::try_from(self.parse(parse_time)?) {
            Ok(nanoseconds) => Some(Duration::from_nanos(nanoseconds)),
            Err(_) => self.refuse(format!("`{}` cannot be negative", self.key.get_ref())),
        }
    }

    /// The elements of an array, or of a run of `[[key]]` tables.
    pub fn list(self) -> Vec<Self> {
        match self.value.get_ref() {
            DeValue::Array(values) => values.iter().map(|value| Self { value, ..self }).collect(),
            _ => self.mistyped("a list").unwrap_or_default(),
        }
    }

    /// The elements of an array that is not empty, or a lone value as a list of one.
    pub fn one_or_more(self) -> Vec<Self> {
        let items = if self.is_list() { self.list() } else { vec![self] };
        if items.is_empty() {
            self.refuse::<()>(format!(
                "`{}` cannot be an empty list",
                self.key.get_ref().escape_debug()
            ));
        }
        items
    }

    /// A table that may hold only `keys`.
    pub fn table(self, keys: &[&str]) -> Option<Table<'a>> {
        match self.value.get_ref() {
            DeValue::Table(entries) => Some(Table::new(self.document, entries, self.span(), keys)),
            _ => self.mistyped("a table"),
        }
    }

    /// The values of a table whose keys the user chooses, in the file's order.
    pub fn entries(self) -> Vec<Self> {
        match self.value.get_ref() {
            DeValue::Table(entries) => {
                entries.iter().map(|(key, value)| Self { key, value, ..self }).collect()
            }
            _ => self.mistyped("a table").unwrap_or_default(),
        }
    }
}

/// Checks text that goes into a log or onto the command port, whose lines it must not break.
pub(crate) fn one_line(what: &str, text: &str) -> Result<String, String> {
    if text.trim().is_empty() {
        Err(format!("{what} cannot be empty"))
    } else if text.contains(char::is_control) {
        Err(format!("{what} must be one line, without control characters"))
    } else {
        Ok(text.to_owned())
    }
}

/// A string or key that remembers where it stood.
#[derive(Clone, Debug)]
pub struct Text {
    text: String,
    span: Span,
    /// Where the text starts in the file, unless escapes make the two differ.
    start: Option<usize>,
}

impl Text {
    fn new(document: &Document<'_>, text: &str, range: Range<usize>) -> Self {
        let written = document.text.get(range.clone()).unwrap_or_default();
        let quotes = if written.starts_with(['"', '\'']) { 1 } else { 0 };
        let start = written[quotes..].find(text).map(|at| range.start + quotes + at);
        Self { text: text.to_owned(), span: document.span(range), start }
    }

    /// The string, with its escapes undone.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The whole string in the file, with its quotes.
    pub fn span(&self) -> Span {
        self.span
    }

    /// Where the bytes `range` of the text stand in the file.
    pub fn part(&self, range: Range<usize>) -> Span {
        let inside = |at: usize| at.min(self.text.len());
        self.start.map_or(self.span, |start| {
            Span::new(self.span.file(), start + inside(range.start)..start + inside(range.end))
        })
    }

    /// Moves a problem that the compiler found in this text to its place in the file.
    pub fn locate(&self, problem: Diagnostic) -> Diagnostic {
        problem.relocate(|span| self.part(span.range()))
    }
}
