//! Reads the journal of a PLC that may be running.

use std::collections::VecDeque;
use std::io;
use std::path::Path;

use rusqlite::{Connection, Row};

use super::JournalEntry;
use super::entry::from_milliseconds;
use super::schema::{self, damaged};
use crate::store::disk::Unusable;

/// A read keeps the PLC from committing, so each takes only so many entries.
pub(super) const AT_ONCE: u32 = 500;

/// The entries of a state folder's journal, oldest first.
///
/// A damaged entry is an error in its place, and those after it follow if they can be found. It
/// holds no lock between two entries, so a slow caller does not hold up the PLC.
pub struct JournalReader {
    pub(super) connection: Connection,
    /// That of the last entry fetched, or `None` at the end.
    position: Option<i64>,
    fetched: VecDeque<io::Result<JournalEntry>>,
}

impl JournalReader {
    /// Opens the journal in the state folder `folder`.
    ///
    /// # Errors
    /// There is none, or it is damaged, or it has a newer format.
    pub fn open(folder: &Path) -> io::Result<Self> {
        let connection = schema::open(folder).map_err(plain)?;
        Ok(Self { connection, position: Some(0), fetched: VecDeque::new() })
    }

    fn fetch(&mut self, after: i64) -> Result<(), Unusable> {
        let query = "SELECT * FROM entries WHERE position > ? ORDER BY position LIMIT ?";
        let mut query = self.connection.prepare_cached(query)?;
        let mut rows = query.query((after, AT_ONCE))?;
        // There may be a gap before the first, where the oldest entries have been dropped.
        let mut last = None;
        while let Some(row) = rows.next()? {
            let position: i64 = row.get(0)?;
            if position <= last.unwrap_or(after) {
                return Err(damaged("its entries are out of order"));
            }
            let entry = entry(row);
            if last.zip(entry.as_ref()).is_some_and(|(last, it)| position - it.size() != last) {
                self.fetched.push_back(Err(plain(damaged("entries are missing"))));
            }
            let entry = entry.ok_or_else(|| plain(damaged("an entry fails its checksum")));
            self.fetched.push_back(entry);
            last = Some(position);
        }
        self.position = last;
        Ok(())
    }
}

impl Iterator for JournalReader {
    type Item = io::Result<JournalEntry>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.fetched.is_empty() {
            let after = self.position.take()?;
            if let Err(error) = self.fetch(after) {
                self.fetched.push_back(Err(plain(error)));
            }
        }
        self.fetched.pop_front()
    }
}

pub(super) fn entry(row: &Row<'_>) -> Option<JournalEntry> {
    let text = |column| row.get(column).ok();
    let entry = JournalEntry {
        time: from_milliseconds(row.get("time_ms").ok()?),
        kind: text("kind")?,
        text: text("text")?,
        who: text("who")?,
        id: text("id")?,
        request: text("request")?,
        reply: text("reply")?,
    };
    (row.get("crc") == Ok(entry.crc())).then_some(entry)
}

pub(super) fn plain(error: Unusable) -> io::Error {
    match error {
        Unusable::Files(why) => io::Error::new(io::ErrorKind::InvalidData, why),
        Unusable::System(error) => error,
    }
}
