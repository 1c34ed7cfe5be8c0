//! What the cell controller keeps in SQLite: every fact, the inbox, and its own state.

mod describe;
mod inbox;
mod schema;
mod seat;
mod shipping;
mod state;

use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rusqlite::{Connection, ErrorCode, Params};
use serde::de::DeserializeOwned;

use crate::dispatch::{Code, Fact, OrderId};
pub use describe::{describe, describe_event, describe_hold};
pub use inbox::{Letter, Verdict};
pub(crate) use seat::Seat;
pub use shipping::shippable;
pub use state::Overview;
pub(crate) use state::{Change, Flight, Ids};

/// A fact, and when it happened.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// Milliseconds since 1970, or since the start of a simulation.
    pub time_ms: i64,
    /// What happened.
    pub fact: Fact,
}

/// Why the records cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// There is no database.
    #[error("there are none yet; `takt cell run` and `takt cell make` start them")]
    Absent,
    /// A controller has them.
    #[error("another cell controller is using them; stop that one first")]
    Taken,
    /// They are not as they were written.
    #[error("they are damaged: {0}; to start afresh, empty the cell and move the folder away")]
    Damaged(String),
    /// Their format has this version.
    #[error("their format is version {0}, which needs a newer takt")]
    Newer(u32),
    /// The disk or the system is at fault.
    #[error("{0}")]
    System(#[from] io::Error),
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        use ErrorCode::*;
        match error.sqlite_error_code() {
            Some(
                PermissionDenied | DatabaseBusy | DatabaseLocked | OutOfMemory | ReadOnly
                | SystemIoFailure | DiskFull | CannotOpen,
            ) => Self::System(io::Error::other(error)),
            _ => Self::Damaged(error.to_string()),
        }
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Damaged(error.to_string())
    }
}

/// One process's view of a cell's records. Any number may be open at once.
pub struct Records {
    folder: PathBuf,
    connection: Connection,
}

impl Records {
    /// Opens the records in `folder`, which are started if there are none.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        schema::create(folder)?;
        Self::open_existing(folder)
    }

    /// Opens the records in `folder`, and creates nothing.
    pub fn open_existing(folder: &Path) -> Result<Self, Error> {
        Ok(Self { connection: schema::open(folder)?, folder: folder.to_owned() })
    }

    /// Every fact, oldest first.
    pub fn entries(&self) -> Result<Vec<Entry>, Error> {
        self.select("TRUE", [])
    }

    /// Gives the time of every fact, in the order in which they were written.
    pub(crate) fn each_time(&self, mut take: impl FnMut(i64)) -> Result<(), Error> {
        let mut query = self.connection.prepare("SELECT time_ms FROM facts ORDER BY serial")?;
        let mut rows = query.query([])?;
        while let Some(row) = rows.next()? {
            take(row.get(0)?);
        }
        Ok(())
    }

    /// Gives the first `count` facts one at a time. Facts are only ever added after these.
    pub(crate) fn each_entry(
        &self,
        count: usize,
        mut take: impl FnMut(Entry),
    ) -> Result<(), Error> {
        let query = "SELECT time_ms, fact FROM facts ORDER BY serial LIMIT ?";
        let mut query = self.connection.prepare(query)?;
        let mut rows = query.query([i64::try_from(count).unwrap_or(i64::MAX)])?;
        while let Some(row) = rows.next()? {
            let fact = serde_json::from_str(&row.get::<_, String>(1)?)?;
            take(Entry { time_ms: row.get(0)?, fact });
        }
        Ok(())
    }

    /// The facts about one bar code, oldest first, with its use as a component.
    pub fn history(&self, code: Code) -> Result<Vec<Entry>, Error> {
        self.select("code = ?1 OR fact ->> 'component' = ?1", [code.cast_signed()])
    }

    /// The facts about an order, with the start and end of each of its jobs.
    pub fn of_order(&self, order: OrderId) -> Result<Vec<Entry>, Error> {
        self.select("order_number = ?", [order.cast_signed()])
    }

    /// The facts about all orders as such.
    pub fn of_orders(&self) -> Result<Vec<Entry>, Error> {
        let own = "code IS NULL OR fact ->> 'fact' = 'left_behind'";
        self.select(&format!("order_number IS NOT NULL AND ({own})"), [])
    }

    fn select(&self, condition: &str, values: impl Params) -> Result<Vec<Entry>, Error> {
        let query = format!("SELECT time_ms, fact FROM facts WHERE {condition} ORDER BY serial");
        let rows = self.rows(&query, values)?.into_iter();
        Ok(rows.map(|(time_ms, fact)| Entry { time_ms, fact }).collect())
    }

    /// The rows of a query for a number and some JSON.
    fn rows<T: DeserializeOwned>(
        &self,
        query: &str,
        values: impl Params,
    ) -> Result<Vec<(i64, T)>, Error> {
        let mut query = self.connection.prepare(query)?;
        let rows = query.query_and_then(values, |row| {
            Ok((row.get(0)?, serde_json::from_str(&row.get::<_, String>(1)?)?))
        })?;
        rows.collect()
    }
}

/// The time as [`Entry::time_ms`] counts it.
pub(crate) fn now_ms() -> i64 {
    let since = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
    since.as_millis().try_into().unwrap_or(i64::MAX)
}
