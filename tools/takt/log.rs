//! `takt log`: prints the journal, filtered, as text or CSV.

use std::collections::VecDeque;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use jiff::tz::TimeZone;
use jiff::{Span, Timestamp, ZonedDateTime, civil};
use takt_runtime::{JournalEntry, JournalKind, JournalReader};

use crate::client::Client;
use crate::failure::{Failure, Result, count, error};
use crate::spreadsheet::{self, Field};
use crate::state;

#[derive(clap::Args)]
#[command(mut_arg("state", |state| state.hide(false).value_name("DIR").help(STATE)))]
pub(crate) struct Args {
    /// A project that is run without --state [default: ask the running PLC for its folder]
    #[arg(conflicts_with = "state")]
    project: Option<PathBuf>,
    /// Only these kinds, separated by commas
    #[arg(long, value_delimiter = ',', ignore_case = true, value_parser = kinds())]
    kind: Vec<String>,
    /// Only from this time on: `2h` for two hours ago, `2026-03-01`, `2026-03-01 06:00`
    #[arg(long, value_name = "TIME", value_parser = time)]
    since: Option<Timestamp>,
    /// Only before this time
    #[arg(long, value_name = "TIME", value_parser = time)]
    until: Option<Timestamp>,
    /// Only the command with this id
    #[arg(long)]
    id: Option<String>,
    /// Only entries that contain this text, in any letter case
    #[arg(long, value_name = "TEXT")]
    contains: Option<String>,
    /// Only the last N of the entries that match
    #[arg(long, short = 'n', value_name = "N")]
    last: Option<usize>,
    /// Print CSV for a spreadsheet
    #[arg(long)]
    csv: bool,
    #[command(flatten)]
    plc: Client,
}

const STATE: &str = "The state folder of a PLC, running or not";

fn kinds() -> PossibleValuesParser {
    JournalKind::ALL.iter().map(|kind| kind.name()).into()
}

/// A time without an offset is local.
pub(crate) fn time(text: &str) -> Result<Timestamp, &'static str> {
    let ago = || ZonedDateTime::now().checked_sub(text.parse::<Span>().ok()?.abs()).ok();
    let local = || text.parse::<civil::DateTime>().ok()?.to_zoned_datetime(TimeZone::system()).ok();
    let time = text.parse().ok().or_else(|| Some(local().or_else(ago)?.timestamp()));
    time.ok_or(
        "give an age such as 30m, 2h or 7d, or a time such as 2026-03-01 or 2026-03-01T06:00",
    )
}

impl Args {
    fn folder(&self) -> Result<PathBuf> {
        match (&self.plc.state, &self.project) {
            (Some(folder), _) => Ok(folder.clone()),
            (None, Some(folder)) if folder.join("journal.db").exists() => Ok(folder.clone()),
            (None, Some(project)) => match state::default_folder(project)? {
                folder if folder.exists() => Ok(folder),
                _ => Err(format!(
                    "`{}` has no journal, for it has not run without --sim or --state; give \
                     --state DIR, or no project to ask the running PLC",
                    project.display()
                )
                .into()),
            },
            (None, None) => {
                let status = self.plc.get("/api/status").map_err(|failure| match failure {
                    Failure::Message(why) => {
                        format!("{why}; for a PLC that is not running, give --state DIR").into()
                    }
                    other => other,
                })?;
                let folder = status["state_folder"].as_str().map(PathBuf::from);
                Ok(folder.ok_or("the PLC keeps no journal; run it with --state DIR".to_owned())?)
            }
        }
    }

    fn wants(&self, entry: &JournalEntry, time: Timestamp) -> bool {
        let contains = |wanted: &str| {
            let (texts, wanted) = (texts(entry), wanted.to_lowercase());
            texts.iter().any(|text| text.to_lowercase().contains(&wanted))
        };
        let id = self.id.as_deref();
        (self.kind.is_empty() || self.kind.iter().any(|it| it.eq_ignore_ascii_case(&entry.kind)))
            && self.since.is_none_or(|since| time >= since)
            && self.until.is_none_or(|until| time < until)
            && id.is_none_or(|id| id == entry.id || id.strip_prefix('@') == Some(&entry.id))
            && self.contains.as_deref().is_none_or(contains)
    }
}

pub(crate) fn main(args: &Args) -> Result {
    let folder = args.folder()?;
    let unreadable = |why| format!("cannot read the journal in `{}`: {why}", folder.display());
    let (mut entries, mut flaws) = (VecDeque::new(), 0);
    for entry in JournalReader::open(&folder).map_err(unreadable)? {
        match entry {
            Ok(entry) => {
                let time = Timestamp::try_from(entry.time).unwrap_or(Timestamp::MAX);
                entries.extend(args.wants(&entry, time).then_some((time, entry)));
                if args.last.is_some_and(|last| entries.len() > last) {
                    entries.pop_front();
                }
            }
            Err(why) => {
                error(why);
                flaws += 1;
            }
        }
    }
    let zone = TimeZone::system();
    let entries =
        entries.into_iter().map(|(time, entry)| (time.to_zoned_datetime(zone.clone()), entry));
    let mut output = BufWriter::new(io::stdout().lock());
    let written = if args.csv { csv(entries, &mut output) } else { lines(entries, &mut output) };
    written.and_then(|()| output.flush()).map_err(Failure::Output)?;
    match flaws {
        0 => Ok(()),
        _ => Err(format!("the output is incomplete in {}", count(flaws, "place")).into()),
    }
}

fn texts(entry: &JournalEntry) -> [&str; 6] {
    let JournalEntry { kind, text, who, id, request, reply, .. } = entry;
    [kind, text, who, id, request, reply].map(String::as_str)
}

fn lines(
    entries: impl Iterator<Item = (ZonedDateTime, JournalEntry)>,
    output: &mut impl Write,
) -> io::Result<()> {
    for (time, JournalEntry { kind, text, who, id, request, reply, .. }) in entries {
        let part = |before, text: &str, after| match text {
            "" => String::new(),
            _ => format!("{before}{text}{after}"),
        };
        let (id, request) = (part("@", &id, " "), part("", &request, ": "));
        let (reply, who) = (part(" -> ", &reply, ""), part(" (", &who, ")"));
        // No text may forge a line or steer the terminal.
        let line =
            format!("{kind:7} {id}{request}{text}{reply}{who}").replace(char::is_control, " ");
        writeln!(output, "{} {line}", time.strftime("%Y-%m-%d %H:%M:%S%.3f"))?;
    }
    Ok(())
}

fn csv(
    entries: impl Iterator<Item = (ZonedDateTime, JournalEntry)>,
    output: &mut impl Write,
) -> io::Result<()> {
    let rows = entries.map(|(time, entry)| {
        let texts = texts(&entry).map(|text| Field::Text(text.to_owned()));
        std::iter::once(Field::Time(time)).chain(texts)
    });
    spreadsheet::write(&["time", "kind", "text", "who", "id", "request", "reply"], rows, output)
}
