//! The record of what the jury has done, and of what edits to the files have changed.

use rusqlite::{Connection, OptionalExtension, Row, params};

use super::contests::SITE;
use super::{Json, Sql, to_json};
use crate::serve::clock::Moment;

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Event {
    /// Absent for what the files or the command line did.
    pub account: Option<i64>,
    pub text: String,
    /// The numbers of the entries that it concerns, in order.
    pub entries: Vec<i64>,
    /// The jury must take note of it.
    pub is_alert: bool,
}

impl Event {
    pub fn new(text: String, is_alert: bool) -> Self {
        Self {
            text,
            is_alert,
            ..Self::default()
        }
    }
}

/// An event as it is listed.
pub(crate) struct Logged {
    pub number: i64,
    pub time: Moment,
    /// The name of its account.
    pub who: Option<String>,
    pub text: String,
    pub has_entries: bool,
}

pub(crate) fn add(store: &Connection, contest: i64, event: &Event) -> Sql<()> {
    let entries = Some(&event.entries).filter(|entries| !entries.is_empty());
    let entries = entries.map(to_json).transpose()?;
    store
        .prepare_cached("INSERT INTO audit_log (contest, time, account, text, entries, is_alert) VALUES (?, ?, ?, ?, ?, ?)")?
        .execute(params![contest, Moment::now(), event.account, event.text, entries, event.is_alert])
        .map(drop)
}

/// A contest's record also shows what concerns the whole site.
fn select(condition: &str) -> String {
    format!(
        "SELECT audit_log.number, time, name, text, entries IS NOT NULL
         FROM audit_log LEFT JOIN accounts ON accounts.number = account
         WHERE contest IN (?, {SITE}) AND {condition} ORDER BY audit_log.number DESC"
    )
}

fn logged(row: &Row) -> Sql<Logged> {
    let (number, time, who, text, has_entries) = row.try_into()?;
    Ok(Logged {
        number,
        time,
        who,
        text,
        has_entries,
    })
}

/// The last `most` events before the one numbered `before`, the newest first.
pub(crate) fn page(store: &Connection, contest: i64, before: i64, most: usize) -> Sql<Vec<Logged>> {
    store
        .prepare_cached(&select("audit_log.number < ?"))?
        .query_map([contest, before], logged)?
        .take(most)
        .collect()
}

/// The newest first.
pub(crate) fn alerts(store: &Connection, contest: i64) -> Sql<Vec<Logged>> {
    store
        .prepare_cached(&select("is_alert"))?
        .query_map([contest], logged)?
        .collect()
}

/// Only those up to `last`, since a later one may have come in while the jury was reading.
pub(crate) fn acknowledge(store: &Connection, contest: i64, last: i64) -> Sql<()> {
    let statement =
        "UPDATE audit_log SET is_alert = 0 WHERE contest = ? AND is_alert AND number <= ?";
    store.execute(statement, [contest, last]).map(drop)
}

pub(crate) fn entries_of(store: &Connection, event: i64) -> Sql<Vec<i64>> {
    let found = store
        .prepare_cached("SELECT entries FROM audit_log WHERE number = ? AND entries IS NOT NULL")?
        .query_row([event], |row| row.get::<_, Json<Vec<i64>>>(0));
    Ok(found.optional()?.map(|found| found.0).unwrap_or_default())
}
