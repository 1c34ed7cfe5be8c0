//! A run that the real engine has played, told for people and written for `takt step`.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use takt_ladder::internal::tags_in;
use takt_ladder::{Engine, Kind, Program, Tag, Value, format_time};
use takt_runtime::Simulation;
use takt_runtime::internal::time_of;

use crate::replay::{Goal, Run, Trial};

/// A longer story loses its middle. The trace has all of it.
const MOST_ROWS: usize = 40;

/// The input changes that lead from the PLC's start to something, and what they cause.
#[derive(Clone, Debug)]
pub struct Story {
    program: Program,
    /// By scan.
    rows: BTreeMap<u64, Row>,
    /// The names of the tags that are written, in the order in which they must be.
    columns: Vec<String>,
    watched: Vec<Tag>,
    scans: u64,
    conclusion: String,
}

#[derive(Clone, Debug, Default)]
struct Row {
    inputs: Vec<(String, Value)>,
    effects: Vec<(String, Value)>,
}

impl Story {
    /// Plays `run` as `takt step` would. `None` if it does not meet the goal.
    pub(crate) fn replay(trial: &Trial<'_>, run: &Run, timers: &[Tag]) -> Option<Self> {
        let program = trial.project.program();
        let mut rows = BTreeMap::<u64, Row>::new();
        for change in &run.changes {
            let name = trial.tags[change.tag].name().to_owned();
            let inputs = &mut rows.entry(change.scan).or_default().inputs;
            // A saved value that is overwritten before the first scan shows only through `PREV`.
            if let Some((saved, _)) = inputs.iter_mut().find(|(earlier, _)| *earlier == name) {
                *saved = format!("PREV({name})");
            }
            inputs.push((name, change.value.clone()));
        }
        let named = trial.goal.condition().map(|it| tags_in(program, &it.text)).unwrap_or_default();
        let initial = program.memory();
        let mut shown: Vec<_> =
            named.iter().chain(timers).map(|it| (it, it.read(&initial))).collect();
        let mut seen = BTreeSet::new();
        shown.retain(|(tag, _)| seen.insert((tag.slot(), tag.words().start)));
        let mut simulation = Simulation::new(trial.project, Engine::Native);
        let ending = trial.play(&mut simulation, run, |scan, memory| {
            for (tag, last) in &mut shown {
                let row = rows.get(&scan);
                let written = row.and_then(|row| row.inputs.iter().find(|it| it.0 == tag.name()));
                *last = written.map_or(last.clone(), |(_, value)| value.clone());
                // A number may change in every scan.
                let is_state = matches!(tag.kind(), Kind::Bool | Kind::Enumeration);
                let value = tag.read(memory);
                if value != *last && (is_state || row.is_some() || scan + 1 == run.scans) {
                    rows.entry(scan).or_default().effects.push((tag.name().into(), value.clone()));
                    *last = value;
                }
            }
        })?;
        rows.retain(|&scan, _| scan <= ending.scan);
        rows.entry(ending.scan).or_default();
        let values = named.iter().map(|tag| (tag.name().to_owned(), tag.read(simulation.memory())));
        let values = match list(&values.collect::<Vec<_>>()) {
            none if none.is_empty() => none,
            some => format!(", with {some}"),
        };
        let scan = ending.scan;
        let conclusion = match (trial.goal, ending.fault) {
            (Goal::Fault, Some(fault)) => format!("Scan {scan} faults: {fault}"),
            (_, Some(fault)) => format!("After scan {scan} the property has no value: {fault}"),
            (Goal::Broken(_), None) => format!("After scan {scan} the property is FALSE{values}"),
            (_, None) => format!("After scan {scan} the condition is TRUE{values}"),
        };
        let written: BTreeSet<_> = run.changes.iter().map(|change| change.tag).collect();
        let (written, mut seen) = (written.iter().map(|&tag| &trial.tags[tag]), BTreeSet::new());
        let written: Vec<_> = written.filter(|tag| seen.insert(tag.name())).cloned().collect();
        let columns = written.iter().map(|tag| tag.name().to_owned()).collect();
        let mut watched = if named.is_empty() { written } else { named };
        if watched.is_empty() {
            watched.extend(program.elements().into_iter().take(1));
        }
        let program = program.clone();
        Some(Self { program, rows, columns, watched, scans: scan + 1, conclusion })
    }

    /// How many scans it takes.
    pub fn scans(&self) -> u64 {
        self.scans
    }

    /// The tags to watch in a replay.
    pub fn watched(&self) -> impl Iterator<Item = &str> {
        self.watched.iter().map(Tag::name)
    }

    /// Writes the input changes as the CSV that `takt step --inputs` reads.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write_csv(&self, out: impl std::io::Write) -> std::io::Result<()> {
        let mut table = csv::Writer::from_writer(out);
        table.write_record(["scan"].into_iter().chain(self.columns.iter().map(String::as_str)))?;
        for (scan, row) in self.rows.iter().filter(|(_, row)| !row.inputs.is_empty()) {
            let cells = self.columns.iter().map(|column| {
                let input = row.inputs.iter().find(|(name, _)| name == column);
                input.map(|(_, value)| value.to_string()).unwrap_or_default()
            });
            table.write_record([scan.to_string()].into_iter().chain(cells))?;
        }
        table.flush()
    }
}

impl fmt::Display for Story {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = vec![["scan", "time", "inputs", "then"].map(String::from)];
        lines.extend(self.rows.iter().map(|(&scan, row)| {
            let time = format_time(time_of(&self.program, scan));
            [scan.to_string(), time, list(&row.inputs), list(&row.effects)]
        }));
        if let Some(over) = lines.len().checked_sub(MOST_ROWS).filter(|&over| over > 1) {
            let gap = ["...", "", &format!("({over} more rows)"), ""].map(String::from);
            lines.splice(MOST_ROWS / 2..MOST_ROWS / 2 + over, [gap]);
        }
        let width = |n: usize| lines.iter().map(|line| line[n].chars().count()).max().unwrap_or(0);
        let (first, second, third) = (width(0), width(1), width(2).min(48));
        for [scan, time, inputs, effects] in &lines {
            let line = format!("{scan:>first$}  {time:<second$}  {inputs:<third$}  {effects}");
            writeln!(f, "{}", line.trim_end())?;
        }
        f.write_str(&self.conclusion)
    }
}

fn list(values: &[(String, Value)]) -> String {
    let words = values.iter().map(|(name, value)| match value {
        Value::Bool(true) => format!("{name} on"),
        Value::Bool(false) => format!("{name} off"),
        _ => format!("{name} = {value}"),
    });
    words.collect::<Vec<_>>().join(", ")
}
