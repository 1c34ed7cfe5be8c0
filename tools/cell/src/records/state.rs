//! The controller's own state, which changes in one transaction with the facts that led to it.

use std::collections::BTreeMap;

use rusqlite::{Transaction, TransactionBehavior};
use serde::{Deserialize, Serialize};

use super::{Entry, Error, Records, Verdict};
use crate::dispatch::{Cell, OrderView, Refused, Ticket};
use crate::model::Model;

/// The command ids that matter after a break.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Ids {
    /// The latest that the PLC has answered.
    pub(crate) witness: String,
    pub(crate) flights: BTreeMap<Ticket, Flight>,
}

/// A command that may have been sent, and has no reply yet.
#[derive(Serialize, Deserialize)]
pub(crate) struct Flight {
    pub(crate) id: String,
    /// An id that the PLC had answered before this one was first sent.
    pub(crate) witness: String,
}

/// The cell as people are shown it. It is stored, so that it needs no model to be read.
#[derive(Default, Serialize, Deserialize)]
pub struct Overview {
    /// The open orders.
    pub orders: Vec<OrderView>,
    /// Each place that is out of service, and how many loads are still in it.
    pub out_of_service: Vec<(String, usize)>,
    /// The units that were held when the PLC was last asked.
    #[serde(default)]
    pub held: Vec<String>,
}

/// What has happened since the last commit.
#[derive(Default)]
pub(crate) struct Change {
    pub(crate) entries: Vec<Entry>,
    pub(crate) verdicts: Vec<(i64, Verdict)>,
}

impl Records {
    /// The state as last committed, unless it does not fit `model`.
    pub(crate) fn recall(&self, model: &Model) -> Result<Result<(Cell, Ids), Refused>, Error> {
        let query = "SELECT cell, ids, crc FROM controller";
        let row: (Option<String>, Option<String>, Option<u32>) =
            self.connection.query_row(query, [], |row| row.try_into())?;
        match row {
            (None, None, None) => Ok(Ok((Cell::new(model), Ids::default()))),
            (Some(cell), Some(ids), Some(crc)) if crc == checksum(&cell, &ids) => {
                let ids = serde_json::from_str(&ids)?;
                Ok(Cell::restore(model, &cell).map(|cell| (cell, ids)))
            }
            _ => Err(Error::Damaged("the controller's state fails its checksum".into())),
        }
    }

    pub(crate) fn commit(
        &self,
        model: &Model,
        cell: &Cell,
        ids: &Ids,
        held: &[String],
        change: &Change,
    ) -> Result<(), Error> {
        let turn = Transaction::new_unchecked(&self.connection, TransactionBehavior::Immediate)?;
        for Entry { time_ms, fact } in &change.entries {
            turn.execute(
                "INSERT INTO facts (time_ms, code, order_number, fact) \
                 VALUES (?1, ?2 ->> 'code', ?2 ->> 'order', ?2)",
                (time_ms, serde_json::to_string(fact)?),
            )?;
        }
        for (serial, verdict) in &change.verdicts {
            let why = verdict.as_ref().err().map_or("", |refused| &refused.0);
            turn.execute("UPDATE inbox SET verdict = ? WHERE serial = ?", (why, serial))?;
        }
        let overview = Overview {
            orders: cell.orders(model),
            out_of_service: cell.out_of_service(model),
            held: held.to_vec(),
        };
        let (cell, ids) = (cell.save(model), serde_json::to_string(ids)?);
        turn.execute(
            "UPDATE controller SET cell = ?, ids = ?, crc = ?, overview = ?",
            (&cell, &ids, checksum(&cell, &ids), serde_json::to_string(&overview)?),
        )?;
        Ok(turn.commit()?)
    }

    /// The open orders as of the controller's last commit.
    pub fn overview(&self) -> Result<Overview, Error> {
        let query = "SELECT one, overview FROM controller WHERE overview IS NOT NULL";
        Ok(self.rows(query, [])?.pop().map(|(_, overview)| overview).unwrap_or_default())
    }

    pub(crate) fn set_trouble(&self, trouble: Option<&str>) -> Result<(), Error> {
        self.connection.execute("UPDATE controller SET trouble = ?", [trouble])?;
        Ok(())
    }

    /// Why no letter is being taken from the inbox, if none is.
    pub fn trouble(&self) -> Result<Option<String>, Error> {
        if !self.has_controller()? {
            return Ok(Some(
                "no cell controller is running; start one with `takt cell run`".into(),
            ));
        }
        Ok(self.connection.query_row("SELECT trouble FROM controller", [], |row| row.get(0))?)
    }
}

/// SQLite checks its own structure, but not what a row holds.
fn checksum(cell: &str, ids: &str) -> u32 {
    crc32fast::hash([cell, ids].concat().as_bytes())
}
