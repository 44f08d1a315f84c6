//! What a contest's jury has decided. Undoing a ruling removes it.

use rusqlite::{Connection, Row, params};
use serde::{Deserialize, Serialize};

use super::{Json, Sql, to_json};
use crate::serve::clock::Moment;

/// It is stored, so its names stay as they are.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(crate) enum Decision {
    Ignore {
        entry: i64,
    },
    Points {
        problem: String,
        added: f64,
    },
    Penalty {
        added_minutes: i64,
    },
    Disqualify,
    Message {
        message: i64,
    },
    /// `subject` says in words what was judged again.
    Rejudge {
        subject: String,
        changed: usize,
    },
}

#[derive(Clone, PartialEq)]
pub(crate) struct Ruling {
    pub number: i64,
    pub time: Moment,
    /// The account of the jury's that made it.
    pub judge: i64,
    /// The contestant whom it is about. A rejudging has none.
    pub account: Option<i64>,
    pub decision: Decision,
    pub reason: String,
}

/// The oldest first.
pub(crate) fn read(store: &Connection, contest: i64) -> Sql<Vec<Ruling>> {
    let ruling = |row: &Row| {
        let (number, time, judge, account, Json(decision), reason) = row.try_into()?;
        Ok(Ruling {
            number,
            time,
            judge,
            account,
            decision,
            reason,
        })
    };
    let query = "SELECT number, time, judge, account, decision, reason FROM rulings WHERE contest = ? ORDER BY number";
    store
        .prepare_cached(query)?
        .query_map([contest], ruling)?
        .collect()
}

/// Returns the number that it gets in place of its own.
pub(crate) fn add(store: &Connection, contest: i64, new: &Ruling) -> Sql<i64> {
    let statement = "INSERT INTO rulings (contest, time, judge, account, decision, reason)
        VALUES (?, ?, ?, ?, ?, ?) RETURNING number";
    let values = params![
        contest,
        new.time,
        new.judge,
        new.account,
        to_json(&new.decision)?,
        new.reason
    ];
    store.query_row(statement, values, |row| row.get(0))
}

pub(crate) fn remove(store: &Connection, ruling: i64) -> Sql<()> {
    store
        .execute("DELETE FROM rulings WHERE number = ?", [ruling])
        .map(drop)
}
