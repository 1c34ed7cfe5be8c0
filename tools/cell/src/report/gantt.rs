//! The Gantt chart: a lane for each place, with a row for each load that it has at one time.

use std::fmt::{self, Write};
use std::time::Duration;

use takt_ladder::internal::escaped;

use super::sheet::clock;
use super::{Bar, Doing, Report};

/// A browser is slow to lay out more.
const MOST_BARS: usize = 10_000;
/// As many as `page.css` has.
const COLOURS: u64 = 8;
const ZOOMS: [u32; 4] = [1, 4, 16, 64];

/// The part of the report's time that the chart shows.
#[derive(Clone, Copy)]
struct Window {
    from: Duration,
    to: Duration,
}

impl Window {
    fn percent(self, time: Duration) -> f64 {
        100.0 * time.saturating_sub(self.from).div_duration_f64(self.to - self.from)
    }
}

pub(super) fn write(report: &Report, out: &mut impl Write) -> fmt::Result {
    let mut ends: Vec<_> = report.places.iter().flat_map(|it| &it.bars).map(|it| it.to).collect();
    ends.sort_unstable();
    let from = ends.iter().rev().nth(MOST_BARS).copied().unwrap_or_default();
    let window = Window { from, to: report.span };
    if ends.is_empty() || window.to <= window.from {
        return Ok(());
    }
    write!(out, r#"<section class="gantt"><div class="top"><h2>Timeline</h2>"#)?;
    write!(
        out,
        r#"<p class="key"><span><i class="operation"></i>operation</span><span><i class="move"></i>move</span><span><i class="stay"></i>waiting</span><span><i class="scrap"></i>scrap or failure</span><span>A colour follows one job.</span></p><p class="zoom">"#
    )?;
    for zoom in ZOOMS {
        let checked = if zoom == 1 { r#" checked="""# } else { "" };
        write!(
            out,
            r#"<label><input type="radio" name="zoom" value="{zoom}"{checked} />{zoom}×</label>"#
        )?;
    }
    writeln!(out, "</p></div>")?;
    if !from.is_zero() {
        writeln!(out, "<p>The chart has room only for the time from {} on.</p>", clock(from))?;
    }
    writeln!(out, r#"<div class="scroll" tabindex="0"><div class="chart">"#)?;
    axis(window, out)?;
    for place in report.places.iter().filter(|it| !it.bars.is_empty()) {
        let shown = place.bars.iter().filter(|it| from.is_zero() || it.to > from);
        lane(&place.name, shown.collect(), window, out)?;
    }
    writeln!(out, "</div></div></section>")
}

/// One set of marks for each zoom, of which the style shows one.
fn axis(window: Window, out: &mut impl Write) -> fmt::Result {
    write!(out, r#"<div class="lane axis"><b></b><div>"#)?;
    for zoom in ZOOMS {
        let step = step((window.to - window.from) / (10 * zoom));
        let first = (window.from.as_secs_f64().ceil() as u64).next_multiple_of(step);
        write!(out, r#"<div class="marks x{zoom}">"#)?;
        let marks = (first..=window.to.as_secs()).step_by(step as usize).map(Duration::from_secs);
        // The label of a mark at the very end would hang over the edge.
        for time in marks.filter(|&it| window.percent(it) < 100.0 - 5.0 / f64::from(zoom)) {
            let (left, label) = (window.percent(time), clock(time));
            let label = label.trim_end_matches(".00");
            write!(out, r#"<span style="left:{left:.4}%">{label}</span>"#)?;
        }
        write!(out, "</div>")?;
    }
    writeln!(out, "</div></div>")
}

/// The seconds between marks: a round number, and no less than `least`.
fn step(least: Duration) -> u64 {
    const DAY: u64 = 86_400;
    let round = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 28_800];
    let found = round.into_iter().find(|&it| Duration::from_secs(it) >= least);
    found.unwrap_or(least.as_secs().div_ceil(DAY) * DAY)
}

fn lane(name: &str, bars: Vec<&Bar>, window: Window, out: &mut impl Write) -> fmt::Result {
    let rows = rows(&bars);
    let (name, height) = (escaped(name), rows.iter().max().map_or(1, |last| last + 1));
    writeln!(
        out,
        r#"<div class="lane"><b title="{name}">{name}</b><div style="--rows:{height}">"#
    )?;
    for (bar, row) in bars.into_iter().zip(rows) {
        let left = window.percent(bar.from);
        let width = window.percent(bar.to) - left;
        let (class, label) = match bar.doing {
            Doing::Operation => ("operation", escaped(&bar.name)),
            Doing::Move => ("move", escaped(&bar.name)),
            Doing::Waiting => ("stay", String::new()),
        };
        let (flaw, outcome) =
            bar.flaw.map_or(("", String::new()), |it| (" scrap", format!(", {it}")));
        let (from, to, time) = (clock(bar.from), clock(bar.to), clock(bar.to - bar.from));
        let (what, load, colour) = (escaped(&bar.name), escaped(&bar.load), bar.job % COLOURS);
        writeln!(
            out,
            r#"<i class="{class} c{colour}{flaw}" style="left:{left:.4}%;width:{width:.4}%;--row:{row}" title="{what}{outcome}&#10;{load}&#10;{from} to {to} ({time})"><span>{label}</span></i>"#
        )?;
    }
    writeln!(out, "</div></div>")
}

/// Gives each bar, in order of start, a row that is free: its job's last one if it can.
fn rows(bars: &[&Bar]) -> Vec<usize> {
    let mut last: Vec<&Bar> = Vec::new();
    let mut rows = Vec::new();
    for &bar in bars {
        let free = last.iter().enumerate().filter(|(_, it)| it.to <= bar.from);
        let row = free.min_by_key(|(_, it)| it.job != bar.job).map_or(last.len(), |(row, _)| row);
        match last.get_mut(row) {
            Some(before) => *before = bar,
            None => last.push(bar),
        }
        rows.push(row);
    }
    rows
}
