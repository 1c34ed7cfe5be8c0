//! A table of typed values, which the terminal, the CSV and the page each spell in their own way.

use std::fmt;
use std::time::Duration;

use jiff::ZonedDateTime;
use takt_ladder::internal::{blanked, columns};

/// One table of a report.
#[derive(Debug)]
pub struct Sheet {
    /// Its heading.
    pub title: &'static str,
    /// The names of its columns.
    pub columns: Vec<&'static str>,
    /// Each has a value for every column.
    pub rows: Vec<Vec<Value>>,
}

/// One field of a table.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// There is nothing to say.
    Blank,
    /// Words, perhaps a user's.
    Text(String),
    /// A whole number.
    Count(u64),
    /// A rate, a mean or a percentage.
    Decimal(f64),
    /// A length of time, or a time since the report's start.
    Time(Duration),
    /// A time of day.
    Moment(ZonedDateTime),
}

impl Value {
    pub(super) fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Blank => Ok(()),
            Self::Text(text) => f.write_str(&blanked(text)),
            Self::Count(number) => write!(f, "{number}"),
            Self::Decimal(number) => write!(f, "{number:.1}"),
            Self::Time(time) => f.write_str(&clock(*time)),
            Self::Moment(time) => write!(f, "{}", time.strftime("%Y-%m-%d %H:%M:%S%.3f")),
        }
    }
}

impl Sheet {
    /// Whether a column holds figures, which line up on the right.
    pub(super) fn is_numeric(&self, column: usize) -> bool {
        let is_figure =
            |it: &Value| matches!(it, Value::Count(_) | Value::Decimal(_) | Value::Time(_));
        self.rows.iter().any(|row| row.get(column).is_some_and(is_figure))
    }
}

/// In columns, for a terminal.
impl fmt::Display for Sheet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = vec![self.columns.iter().map(ToString::to_string).collect::<Vec<_>>()];
        lines.extend(self.rows.iter().map(|row| row.iter().map(Value::to_string).collect()));
        columns(&lines, |at| self.is_numeric(at)).iter().try_for_each(|line| writeln!(f, "{line}"))
    }
}

/// `4:07.25`, or `2:04:07.25` from an hour on.
pub fn clock(time: Duration) -> String {
    let hundredths = (time.as_millis() + 5) / 10;
    let (minutes, rest) = (hundredths / 6000, hundredths % 6000);
    let seconds = format!("{:02}.{:02}", rest / 100, rest % 100);
    match minutes / 60 {
        0 => format!("{minutes}:{seconds}"),
        hours => format!("{hours}:{:02}:{seconds}", minutes % 60),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_carries_into_minutes_and_hours() {
        let times = [0, 7_254, 59_996, 3_599_999, 90_061_000].map(Duration::from_millis);
        assert_eq!(
            times.map(clock),
            ["0:00.00", "0:07.25", "1:00.00", "1:00:00.00", "25:01:01.00"]
        );
    }

    #[test]
    fn columns_line_up_around_wide_letters_and_control_characters() {
        let row = |text, count| vec![Value::text(text), Value::Count(count)];
        let rows = vec![row("旋盤", 7), row("a\nb\u{1b}c", 120)];
        let sheet = Sheet { title: "", columns: vec!["part", "n"], rows };
        assert_eq!(sheet.to_string(), "part     n\n旋盤     7\na b c  120\n");
    }
}
