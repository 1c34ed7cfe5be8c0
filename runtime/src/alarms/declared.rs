//! The alarms under `[alarms]` in `plc.toml`.

use serde::{Deserialize, Serialize};
use takt_ladder::{Diagnostic, Expression, Program};

use crate::codes;
use crate::settings::Item;

/// How urgent an alarm is. It orders the list, and changes nothing that the PLC does.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, utoipa::ToSchema,
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// Worth knowing.
    Info,
    /// Needs attention soon.
    Warning,
    /// Needs attention now.
    Critical,
}

impl Severity {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Info => "info",
            Self::Warning => "warning",
            Self::Critical => "critical",
        }
    }

    fn parse(text: &str) -> Result<Self, String> {
        let mut all = [Self::Info, Self::Warning, Self::Critical].into_iter();
        all.find(|it| it.name().eq_ignore_ascii_case(text.trim())).ok_or_else(|| {
            format!("`{}` is not a severity: use info, warning or critical", text.escape_debug())
        })
    }
}

pub(crate) struct Declared {
    pub(super) name: String,
    pub(super) text: String,
    pub(super) severity: Severity,
    pub(super) condition: Expression,
}

impl Declared {
    /// The words of memory that its condition may depend on.
    pub(crate) fn words(&self) -> impl Iterator<Item = usize> {
        self.condition.reads().iter().cloned().flatten()
    }
}

pub(crate) fn read(section: Item<'_>, program: Option<&Program>) -> Vec<Declared> {
    let mut names: Vec<String> = Vec::new();
    let alarms = section.entries().into_iter().filter_map(|item| {
        let key = item.key();
        let (name, lower) = (key.as_str(), key.as_str().to_lowercase());
        let fits = |c: char| c.is_alphanumeric() || c == '_' || c == '-';
        if !name.starts_with(char::is_alphabetic) || !name.chars().all(fits) {
            let message = "an alarm's name is a letter, then letters, digits, `_` or `-`";
            item.report(Diagnostic::new(codes::BAD_VALUE, key.span(), message));
        } else if names.contains(&lower) {
            let message = format!("another alarm is named `{name}`; letter case does not count");
            item.report(Diagnostic::new(codes::CONFLICT, key.span(), message));
        }
        names.push(lower);
        alarm(name, item, program)
    });
    alarms.collect()
}

fn alarm(name: &str, item: Item<'_>, program: Option<&Program>) -> Option<Declared> {
    let table = item.table(&["condition", "text", "severity"])?;
    let text = table.require("text").and_then(Item::line);
    let severity = table.get("severity").and_then(|item| item.parse(Severity::parse));
    let source = table.require("condition")?.text()?;
    let condition = program?.condition(source.as_str(), &[]).map_err(|problems| {
        problems.into_iter().for_each(|problem| table.report(source.locate(problem)));
    });
    let severity = severity.unwrap_or(Severity::Warning);
    Some(Declared {
        name: name.into(),
        text: text?.as_str().into(),
        severity,
        condition: condition.ok()?,
    })
}
