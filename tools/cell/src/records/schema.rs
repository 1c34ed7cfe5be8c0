//! The database file and its tables. The manual's page on the cell controller describes the format.

use std::fs::{self, File};
use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, OpenFlags};

use super::Error;

pub(super) const FILE: &str = "cell.db";
/// SQLite's own file beside it, which holds the latest commits.
const LOG: &str = "cell.db-wal";
const APPLICATION: u32 = u32::from_be_bytes(*b"tcel");
const VERSION: u32 = 1;
/// How long to wait for another process that is writing.
const BUSY: Duration = Duration::from_secs(30);

const TABLES: &str = "
    CREATE TABLE facts (serial INTEGER PRIMARY KEY, time_ms INTEGER NOT NULL, code INTEGER,
        order_number INTEGER, fact TEXT NOT NULL);
    CREATE INDEX facts_by_code ON facts (code) WHERE code IS NOT NULL;
    CREATE INDEX facts_by_component ON facts (fact ->> 'component')
        WHERE fact ->> 'component' IS NOT NULL;
    CREATE INDEX facts_by_order ON facts (order_number) WHERE order_number IS NOT NULL;
    CREATE TABLE inbox (serial INTEGER PRIMARY KEY, time_ms INTEGER NOT NULL, new_order INTEGER,
        event TEXT NOT NULL, verdict TEXT);
    CREATE INDEX inbox_waiting ON inbox (serial) WHERE verdict IS NULL;
    CREATE INDEX inbox_by_order ON inbox (new_order);
    CREATE TABLE controller (one INTEGER PRIMARY KEY, cell TEXT, ids TEXT, overview TEXT,
        trouble TEXT, crc INTEGER);
    INSERT INTO controller (one) VALUES (1);";

/// Makes the file unless it is there. It appears whole, so an empty one is never taken for new.
pub(super) fn create(folder: &Path) -> Result<(), Error> {
    fs::create_dir_all(folder)?;
    let turn = File::open(folder)?;
    turn.lock()?;
    if folder.join(FILE).try_exists()? {
        return Ok(());
    }
    if folder.join(LOG).try_exists()? {
        return Err(Error::Damaged(format!("`{FILE}` is gone, and only `{LOG}` is left")));
    }
    let draft = std::path::absolute(folder.join("cell.new"))?;
    fs::write(&draft, [])?;
    let connection = Connection::open(&draft)?;
    connection.execute_batch(&format!(
        "PRAGMA journal_mode = MEMORY; BEGIN; PRAGMA application_id = {APPLICATION}; \
         PRAGMA user_version = {VERSION}; {TABLES} COMMIT; PRAGMA journal_mode = WAL;"
    ))?;
    connection.close().map_err(|(_, error)| error)?;
    fs::rename(&draft, folder.join(FILE))?;
    Ok(turn.sync_all()?)
}

pub(super) fn open(folder: &Path) -> Result<Connection, Error> {
    // An absolute path cannot be taken for a `file:` URI.
    let path = std::path::absolute(folder.join(FILE))?;
    if !path.try_exists()? {
        return Err(Error::Absent);
    }
    let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    connection.busy_timeout(BUSY)?;
    let number = |name| connection.pragma_query_value(None, name, |row| row.get::<_, u32>(0));
    if number("application_id")? != APPLICATION {
        return Err(Error::Damaged(format!("`{FILE}` is empty, or not a cell controller's")));
    }
    match number("user_version")? {
        VERSION => {}
        version => return Err(Error::Newer(version)),
    }
    // A command may be sent as soon as a commit returns, so that must outlast a power cut.
    connection.pragma_update(None, "synchronous", "FULL")?;
    Ok(connection)
}
