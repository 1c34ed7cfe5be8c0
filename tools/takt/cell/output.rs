//! The forms in which `takt cell report` and `takt cell simulate` give a report.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use takt_cell::report::{Report, Sheet, Table, Value};

use crate::failure::{Failure, Result, cannot_write, print};
use crate::overwrite::{self, Kind};
use crate::spreadsheet::{self, Field};

#[derive(clap::Args)]
pub(super) struct Output {
    /// Also list every message, with its time and its reply
    #[arg(long, conflicts_with = "csv")]
    messages: bool,
    /// Print one table as CSV for a spreadsheet
    #[arg(long, value_name = "TABLE")]
    csv: Option<Name>,
    /// Also write a page with a Gantt chart
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Name {
    Summary,
    Orders,
    Parts,
    Operations,
    Places,
    Messages,
}

impl Output {
    pub(super) fn give(&self, report: &Report) -> Result {
        let page = self.html.as_ref().map_or(Ok(()), |path| {
            overwrite::check(Some(path), Kind::Page)?;
            fs::write(path, report.html()).map_err(|why| Failure::from(cannot_write(path, &why)))
        });
        let shown = match self.csv {
            Some(name) => csv(report.sheet(name.table())).map_err(Failure::Output),
            None => self.tables(report),
        };
        page?;
        shown
    }

    fn tables(&self, report: &Report) -> Result {
        print(format_args!("{}\n", report.period()))?;
        let tables =
            [Table::Summary, Table::Orders, Table::Parts, Table::Operations, Table::Places];
        let sheets = tables.into_iter().chain(self.messages.then_some(Table::Messages));
        let sheets = sheets.map(|it| report.sheet(it)).filter(|it| !it.rows.is_empty());
        print(sheets.map(|it| it.to_string()).collect::<Vec<_>>().join("\n").trim_end())
    }
}

impl Name {
    fn table(self) -> Table {
        match self {
            Self::Summary => Table::Summary,
            Self::Orders => Table::Orders,
            Self::Parts => Table::Parts,
            Self::Operations => Table::Operations,
            Self::Places => Table::Places,
            Self::Messages => Table::Messages,
        }
    }
}

fn csv(sheet: Sheet) -> io::Result<()> {
    let field = |value| match value {
        Value::Blank => Field::Text(String::new()),
        Value::Text(text) => Field::Text(text),
        Value::Count(number) => Field::Number(number.to_string()),
        Value::Decimal(number) => Field::Number(format!("{number:.3}")),
        Value::Time(time) => Field::Number(format!("{:.3}", time.as_secs_f64())),
        Value::Moment(time) => Field::Time(time),
    };
    let rows = sheet.rows.into_iter().map(|row| row.into_iter().map(field));
    let mut output = io::stdout().lock();
    spreadsheet::write(&sheet.columns, rows, &mut output).and_then(|()| output.flush())
}
