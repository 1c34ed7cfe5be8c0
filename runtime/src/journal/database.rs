//! Takes up the journal at a start, and commits to it.

use std::collections::{HashSet, VecDeque};
use std::path::Path;

use rusqlite::Connection;

use super::entry::milliseconds;
use super::schema::{self, crc, damaged};
use super::{JournalEntry, Summary};
use crate::store::disk::Unusable;
use crate::supervisor::REMEMBERED;

/// The oldest entries go once there are more bytes of them than this. Answers are counted apart,
/// so that no flood of entries can push an id out.
const MOST_BYTES: i64 = 32 << 20;

/// An id, its request and its reply.
pub(crate) type Answer = [String; 3];

/// The journal, open for writing.
pub(crate) struct Database {
    connection: Connection,
    /// As of the last commit that is known to have succeeded.
    summary: Summary,
    /// The checksum of each answer that is kept, oldest first.
    answers: VecDeque<[u8; 4]>,
}

impl Database {
    pub(crate) fn create(folder: &Path) -> Result<Self, Unusable> {
        schema::create(folder, &json(&Summary::default())?)?;
        Ok(Self::open(folder)?.0)
    }

    /// Checks it, and gives its answers, oldest first.
    pub(crate) fn open(folder: &Path) -> Result<(Self, Vec<Answer>), Unusable> {
        let connection = schema::open(folder)?;
        let verdict: String = connection.query_row("PRAGMA quick_check(1)", [], |it| it.get(0))?;
        if verdict != "ok" {
            return Err(damaged(verdict.lines().last().unwrap_or_default()));
        }
        // Not WAL: damage to that file loses the latest commits without a word.
        connection.execute_batch("PRAGMA journal_mode = TRUNCATE; PRAGMA synchronous = FULL")?;
        // A commit needs only the last few pages. The default cache would grow for days.
        connection.execute_batch("PRAGMA cache_size = 64")?;
        let (text, checksum): (String, u32) =
            connection.query_row("SELECT json, crc FROM summary", [], |row| row.try_into())?;
        if crc(0, &[&text]) != checksum {
            return Err(damaged("its summary fails its checksum"));
        }
        let summary: Summary = serde_json::from_str(&text).map_err(damaged)?;
        let rows: Vec<(i64, Answer)> = connection
            .prepare("SELECT serial, id, request, reply FROM answers ORDER BY serial")?
            .query_map([], |row| Ok((row.get(0)?, [row.get(1)?, row.get(2)?, row.get(3)?])))?
            .collect::<Result<_, _>>()?;
        let mut sums = rows.iter().map(|(serial, answer)| answer_crc(*serial, answer)).collect();
        if overall_crc(&mut sums) != summary.answers_crc {
            return Err(damaged("its commands' ids fail their checksum"));
        }
        // An id that was forgotten and used again counts from its last use.
        let mut ids = HashSet::new();
        let answers = rows.into_iter().rev().map(|(_, answer)| answer);
        let mut answers: Vec<_> = answers.filter(|[id, ..]| ids.insert(id.clone())).collect();
        answers.reverse();
        Ok((Self { connection, summary, answers: sums }, answers))
    }

    pub(crate) fn summary(&self) -> &Summary {
        &self.summary
    }

    /// Saves all or nothing. After a failure it may be called again with the same and more, even
    /// if that commit did reach the disk, since each row goes to the same place.
    pub(crate) fn commit<'a>(
        &mut self,
        mut summary: Summary,
        entries: impl Iterator<Item = &'a JournalEntry>,
        answers: &[Answer],
    ) -> Result<(), Unusable> {
        let Summary { position, answers: serial, .. } = &mut summary;
        (*position, *serial) = (self.summary.position, self.summary.answers);
        let transaction = self.connection.transaction()?;
        let run = |sql| transaction.prepare_cached(sql);
        run("DELETE FROM entries WHERE position > ?")?.execute([*position])?;
        for entry in entries {
            *position += entry.size();
            let [kind, text, who, id, request, reply] = entry.texts();
            let time = milliseconds(entry.time);
            let row = (*position, time, kind, text, who, id, request, reply, entry.crc());
            run("INSERT INTO entries VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)")?.execute(row)?;
        }
        run("DELETE FROM entries WHERE position <= ?")?.execute([*position - MOST_BYTES])?;

        let mut sums = self.answers.clone();
        run("DELETE FROM answers WHERE serial > ?")?.execute([*serial])?;
        for answer @ [id, request, reply] in answers {
            *serial += 1;
            run("INSERT INTO answers VALUES (?, ?, ?, ?)")?
                .execute((*serial, id, request, reply))?;
            sums.push_back(answer_crc(*serial, answer));
        }
        sums.drain(..sums.len().saturating_sub(REMEMBERED));
        run("DELETE FROM answers WHERE serial <= ?")?.execute([*serial - REMEMBERED as i64])?;

        summary.answers_crc = overall_crc(&mut sums);
        summary.commits += 1;
        let text = json(&summary)?;
        run("UPDATE summary SET json = ?, crc = ?")?.execute((&text, crc(0, &[&text])))?;
        transaction.commit()?;
        (self.summary, self.answers) = (summary, sums);
        Ok(())
    }
}

fn json(summary: &Summary) -> std::io::Result<String> {
    Ok(serde_json::to_string(summary)?)
}

fn answer_crc(serial: i64, [id, request, reply]: &Answer) -> [u8; 4] {
    crc(serial, &[id, request, reply]).to_le_bytes()
}

fn overall_crc(sums: &mut VecDeque<[u8; 4]>) -> u32 {
    crc32fast::hash(sums.make_contiguous().as_flattened())
}
