//! A report as one HTML file, which has no script and fetches nothing.

use std::fmt::{self, Write};

use takt_ladder::internal::escaped;

use super::sheet::{Sheet, Value};
use super::{Report, Table, gantt};

const STYLE: &str = include_str!("page.css");
/// A browser is slow to lay out more.
const MOST_ROWS: usize = 5_000;

pub(super) fn write(report: &Report, out: &mut impl Write) -> fmt::Result {
    let (cell, period) = (escaped(&report.cell), escaped(&report.period()));
    write!(
        out,
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8" />
<meta name="viewport" content="width=device-width, initial-scale=1" />
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'" />
<title>{cell}: production report</title>
<style>
{STYLE}</style>
</head>
<body>
<header><h1>{cell}</h1><p>{period}</p></header>
<dl class="figures">
"#
    )?;
    let summary = report.sheet(Table::Summary);
    for (name, value) in summary.columns.iter().zip(summary.rows.iter().flatten()) {
        if *value != Value::Blank {
            writeln!(out, "<div><dt>{name}</dt><dd>{}</dd></div>", escaped(&value.to_string()))?;
        }
    }
    writeln!(out, "</dl>")?;
    gantt::write(report, out)?;
    for name in [Table::Orders, Table::Parts, Table::Operations, Table::Places, Table::Messages] {
        table(&report.sheet(name), out)?;
    }
    writeln!(out, "</body>\n</html>")
}

fn table(sheet: &Sheet, out: &mut impl Write) -> fmt::Result {
    let (title, count) = (sheet.title, sheet.rows.len());
    let open = if count <= 40 { r#" open="""# } else { "" };
    writeln!(out, "<details{open}><summary><h2>{title}</h2> <span>{count}</span></summary>")?;
    let left_out = count.saturating_sub(MOST_ROWS);
    if left_out > 0 {
        writeln!(out, "<p>These are the last {MOST_ROWS}. The CSV has them all.</p>")?;
    }
    let class = |at| if sheet.is_numeric(at) { r#" class="figure""# } else { "" };
    let classes: Vec<_> = (0..sheet.columns.len()).map(class).collect();
    write!(out, r#"<div class="scroll"><table><thead><tr>"#)?;
    for (name, class) in sheet.columns.iter().zip(&classes) {
        write!(out, "<th{class}>{name}</th>")?;
    }
    writeln!(out, "</tr></thead><tbody>")?;
    for row in sheet.rows.iter().skip(left_out) {
        write!(out, "<tr>")?;
        for (value, class) in row.iter().zip(&classes) {
            write!(out, "<td{class}>{}</td>", escaped(&value.to_string()))?;
        }
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "</tbody></table></div></details>")
}
