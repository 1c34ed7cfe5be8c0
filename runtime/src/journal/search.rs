//! Finds entries in the journal from either end, or from a position.

use std::io;

use rusqlite::Connection;

use super::read::{AT_ONCE, entry, plain};
use super::schema::damaged;
use super::{JournalEntry, JournalReader};
use crate::store::disk::Unusable;

/// Where a search starts, and which way it goes.
#[derive(Clone, Copy)]
pub(crate) enum Way {
    After(i64),
    Before(i64),
}

#[derive(Default)]
pub(crate) struct Found {
    /// Each with its position, oldest first.
    pub(crate) entries: Vec<(i64, JournalEntry)>,
    /// The highest position that was looked at.
    pub(crate) newest: Option<i64>,
    /// How many entries were passed over, because they fail their checksums.
    pub(crate) damaged: usize,
}

impl JournalReader {
    /// The first `most` entries on the way that are `wanted`.
    pub(crate) fn search(
        &self,
        way: Way,
        most: usize,
        wanted: impl Fn(&JournalEntry) -> bool,
    ) -> io::Result<Found> {
        let (mut found, mut next) = (Found::default(), Some(way));
        while let Some(way) = next {
            next = stretch(&self.connection, way, most, &wanted, &mut found).map_err(plain)?;
        }
        found.entries.sort_by_key(|(position, _)| *position);
        Ok(found)
    }
}

/// One short read. Gives where to go on.
fn stretch(
    connection: &Connection,
    way: Way,
    most: usize,
    wanted: &impl Fn(&JournalEntry) -> bool,
    found: &mut Found,
) -> Result<Option<Way>, Unusable> {
    let (clause, from) = match way {
        Way::After(from) => ("position > ? ORDER BY position", from),
        Way::Before(from) => ("position < ? ORDER BY position DESC", from),
    };
    let mut query =
        connection.prepare_cached(&format!("SELECT * FROM entries WHERE {clause} LIMIT ?"))?;
    let mut rows = query.query((from, AT_ONCE))?;
    let mut next = None;
    while let Some(row) = rows.next()? {
        let position: i64 = row.get(0)?;
        next = Some(match way {
            Way::After(_) if position > from => Way::After(position),
            Way::Before(_) if position < from => Way::Before(position),
            _ => return Err(damaged("its entries are out of order")),
        });
        found.newest = found.newest.max(Some(position));
        match entry(row) {
            Some(entry) if wanted(&entry) => found.entries.push((position, entry)),
            Some(_) => {}
            None => found.damaged += 1,
        }
        if found.entries.len() >= most {
            return Ok(None);
        }
    }
    Ok(next)
}
