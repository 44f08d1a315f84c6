//! What was submitted, and what became of it.

use rusqlite::{Connection, OptionalExtension, Row, params};
use serde::de::DeserializeOwned;

use super::{Json, Sql};
use crate::engine::plain::PlainResult;
use crate::engine::{Priority, Turn};
use crate::sandbox::Isolation;
use crate::serve::clock::Moment;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Run,
    Problem,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Run => "run",
            Self::Problem => "problem",
        }
    }
}

/// All that is known of a piece of work without its request.
#[derive(Clone)]
pub(crate) struct Slip {
    pub id: String,
    pub kind: Kind,
    pub language: String,
    pub turn: Turn,
    pub received: Moment,
}

pub(crate) struct NewWork {
    pub slip: Slip,
    /// As JSON.
    pub request: String,
    pub expires: bool,
    pub owes_callback: bool,
}

pub(crate) struct Record<R> {
    pub id: String,
    pub received: Moment,
    pub finished: Option<Moment>,
    pub result: Option<R>,
}

/// Returns its number.
pub(crate) fn add(store: &Connection, work: &NewWork) -> Sql<i64> {
    let Slip {
        id,
        kind,
        language,
        turn,
        received,
    } = &work.slip;
    let number = store
        .prepare_cached("INSERT INTO work (id, kind, language, client, program, is_background, expires, owes_callback, received) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)")?
        .insert(params![id, kind.name(), language, turn.client as i64, turn.program as i64, turn.priority == Priority::Background, work.expires, work.owes_callback, received])?;
    store
        .prepare_cached("INSERT INTO requests VALUES (?, ?)")?
        .insert(params![number, work.request])
}

/// Does nothing if it has a result already.
pub(crate) fn finish(store: &Connection, id: &str, result: &str, summary: &str) -> Sql<()> {
    store
        .prepare_cached("UPDATE work SET finished = ?, result = ?, summary = ? WHERE id = ? AND finished IS NULL")?
        .execute(params![Moment::now(), result, summary, id])
        .map(drop)
}

pub(crate) fn unfinished(store: &Connection) -> Sql<Vec<Slip>> {
    let slip = |row: &Row| {
        Ok(Slip {
            id: row.get(0)?,
            kind: if row.get(1)? {
                Kind::Run
            } else {
                Kind::Problem
            },
            language: row.get(2)?,
            turn: Turn {
                priority: if row.get(3)? {
                    Priority::Background
                } else {
                    Priority::Normal
                },
                client: row.get::<_, i64>(4)? as u64,
                program: row.get::<_, i64>(5)? as u64,
            },
            received: row.get(6)?,
        })
    };
    store.prepare("SELECT id, kind = 'run', language, is_background, client, program, received FROM work WHERE finished IS NULL ORDER BY number")?.query_map([], slip)?.collect()
}

pub(crate) fn find<R: DeserializeOwned>(
    store: &Connection,
    kind: Kind,
    id: &str,
) -> Sql<Option<Record<R>>> {
    let record = |row: &Row| {
        Ok(Record {
            id: id.to_owned(),
            received: row.get(0)?,
            finished: row.get(1)?,
            result: row.get::<_, Option<Json<R>>>(2)?.map(|result| result.0),
        })
    };
    store
        .prepare_cached("SELECT received, finished, result FROM work WHERE id = ? AND kind = ?")?
        .query_row([id, kind.name()], record)
        .optional()
}

pub(crate) fn request<Q: DeserializeOwned>(store: &Connection, id: &str) -> Sql<Q> {
    store
        .prepare_cached("SELECT request FROM work JOIN requests ON work = number WHERE id = ?")?
        .query_row([id], |row| Ok(row.get::<_, Json<Q>>(0)?.0))
}

pub(crate) fn id_of(store: &Connection, number: i64) -> Sql<String> {
    store
        .prepare_cached("SELECT id FROM work WHERE number = ?")?
        .query_row([number], |row| row.get(0))
}

pub(crate) fn request_by_number<Q: DeserializeOwned>(store: &Connection, number: i64) -> Sql<Q> {
    store
        .prepare_cached("SELECT request FROM requests WHERE work = ?")?
        .query_row([number], |row| Ok(row.get::<_, Json<Q>>(0)?.0))
}

/// Of work that is finished.
pub(crate) fn result_by_number<R: DeserializeOwned>(store: &Connection, number: i64) -> Sql<R> {
    store
        .prepare_cached("SELECT result FROM work WHERE number = ?")?
        .query_row([number], |row| Ok(row.get::<_, Json<R>>(0)?.0))
}

/// The level at which it ran, if it got so far.
pub(crate) fn isolation_by_number(store: &Connection, number: i64) -> Sql<Option<Isolation>> {
    store
        .prepare_cached("SELECT result -> '$.isolation' FROM work WHERE number = ?")?
        .query_row([number], |row| {
            Ok(row.get::<_, Option<Json<_>>>(0)?.and_then(|level| level.0))
        })
}

pub(crate) fn count(store: &Connection, kind: Kind) -> Sql<i64> {
    store.query_row(
        "SELECT count(*) FROM work WHERE kind = ?",
        [kind.name()],
        |row| row.get(0),
    )
}

/// How many runs of one day and language ended in one way.
pub(crate) struct Tally {
    pub day: Moment,
    pub language_id: u32,
    pub language_name: String,
    /// Its verdict and how it exited.
    pub result: Option<PlainResult>,
    pub count: i64,
}

pub(crate) fn tally_runs(store: &Connection) -> Sql<Vec<Tally>> {
    let tally = |row: &Row| {
        Ok(Tally {
            day: row.get(0)?,
            language_id: row.get(1)?,
            language_name: row.get(2)?,
            result: row.get::<_, Option<Json<_>>>(3)?.map(|result| result.0),
            count: row.get(4)?,
        })
    };
    let query = "SELECT received / 86400000 * 86400000, request ->> '$.asked.language_id', request ->> '$.asked.language_name', summary, count(*)
        FROM work JOIN requests ON work = number WHERE kind = 'run' GROUP BY 1, 2, 3, 4";
    store.prepare(query)?.query_map([], tally)?.collect()
}

/// Ids, the newest first.
pub(crate) fn page(store: &Connection, kind: Kind, skipped: i64, count: i64) -> Sql<Vec<String>> {
    store
        .prepare_cached("SELECT id FROM work WHERE kind = ? ORDER BY number DESC LIMIT ? OFFSET ?")?
        .query_map(params![kind.name(), count, skipped], |row| row.get(0))?
        .collect()
}

pub(crate) fn remove(store: &Connection, id: &str) -> Sql<()> {
    store
        .execute("DELETE FROM work WHERE id = ?", [id])
        .map(drop)
}

/// Removes some of what may expire and finished before `limit`, and returns how many.
pub(crate) fn expire_some(store: &Connection, limit: Moment) -> Sql<usize> {
    let count = store.execute("DELETE FROM work WHERE number IN (SELECT number FROM work WHERE expires AND finished < ? LIMIT 200)", [limit])?;
    store
        .prepare("PRAGMA incremental_vacuum(10000)")?
        .query_map([], |_| Ok(()))?
        .try_for_each(|page| page)?;
    Ok(count)
}

pub(crate) fn owed_callbacks(store: &Connection, most: usize) -> Sql<Vec<String>> {
    store.prepare_cached("SELECT id FROM work WHERE owes_callback AND finished IS NOT NULL ORDER BY finished LIMIT ?")?.query_map([most as i64], |row| row.get(0))?.collect()
}

pub(crate) fn settle_callback(store: &Connection, id: &str) -> Sql<()> {
    store
        .execute("UPDATE work SET owes_callback = 0 WHERE id = ?", [id])
        .map(drop)
}
