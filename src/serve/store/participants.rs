//! What each account has in one contest: its time, and how far it has read the messages.

use std::collections::HashMap;

use rusqlite::{Connection, Row, ToSql, params};

use super::Sql;
use crate::serve::clock::Moment;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Participant {
    pub extra_minutes: u32,
    /// When they began their window.
    pub started: Option<Moment>,
    pub messages_read: Moment,
}

/// By account. One that is absent has the defaults.
pub(crate) fn read(store: &Connection, contest: i64) -> Sql<HashMap<i64, Participant>> {
    let participant = |row: &Row| {
        let (account, extra_minutes, started, messages_read) = row.try_into()?;
        let participant = Participant {
            extra_minutes,
            started,
            messages_read,
        };
        Ok((account, participant))
    };
    let query =
        "SELECT account, extra_minutes, started, messages_read FROM participants WHERE contest = ?";
    store
        .prepare_cached(query)?
        .query_map([contest], participant)?
        .collect()
}

fn set(store: &Connection, contest: i64, account: i64, column: &str, value: impl ToSql) -> Sql<()> {
    let add =
        "INSERT OR IGNORE INTO participants (contest, account, extra_minutes) VALUES (?, ?, 0)";
    store.execute(add, [contest, account])?;
    let update = format!("UPDATE participants SET {column} = ? WHERE contest = ? AND account = ?");
    store
        .execute(&update, params![value, contest, account])
        .map(drop)
}

pub(crate) fn set_extra_time(
    store: &Connection,
    contest: i64,
    account: i64,
    minutes: u32,
) -> Sql<()> {
    set(store, contest, account, "extra_minutes", minutes)
}

pub(crate) fn start(store: &Connection, contest: i64, account: i64, time: Moment) -> Sql<()> {
    set(store, contest, account, "started", time)
}

pub(crate) fn mark_read(store: &Connection, contest: i64, account: i64, until: Moment) -> Sql<()> {
    set(store, contest, account, "messages_read", until)
}
