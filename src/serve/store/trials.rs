//! Keeps trial runs within a quota of disk. The oldest finished ones make room for new ones.

use rusqlite::{Connection, params};

use super::Sql;
use crate::units::Bytes;

pub(crate) const QUOTA_OF_AN_ACCOUNT: Bytes = Bytes::mib(32);
const MOST_OF_AN_ACCOUNT: usize = 100;
const QUOTA_OF_ALL: Bytes = Bytes::mib(1024);

/// The trials that meet `condition`. SQLite knows a text's length in bytes without reading it.
fn trials(condition: &str) -> String {
    format!(
        "SELECT work.number, finished, octet_length(request) + coalesce(octet_length(result), 0) AS size
         FROM entries INDEXED BY trials_by_account
         JOIN work ON work.number = entries.work JOIN requests ON requests.work = work.number
         WHERE is_trial AND {condition}"
    )
}

/// Removes the finished ones of `trials` that lie past `?1` bytes or `?2` trials, from the newest.
fn removal(trials: &str) -> String {
    format!(
        "DELETE FROM work WHERE number IN (SELECT number FROM (
            SELECT number, finished, sum(size) OVER newer AS total, count(*) OVER newer AS count
            FROM ({trials}) WINDOW newer AS (ORDER BY number DESC)
         ) WHERE finished IS NOT NULL AND (total > ?1 OR count > ?2))"
    )
}

/// What cannot be removed yet.
pub(crate) fn unfinished_size(store: &Connection, account: i64) -> Sql<Bytes> {
    let unfinished = trials("account = ? AND finished IS NULL");
    store
        .prepare_cached(&format!("SELECT total(size) FROM ({unfinished})"))?
        .query_row([account], |row| Ok(Bytes(row.get::<_, f64>(0)? as u64)))
}

pub(crate) fn trim_account(store: &Connection, account: i64) -> Sql<()> {
    store
        .prepare_cached(&removal(&trials("account = ?3")))?
        .execute(params![
            QUOTA_OF_AN_ACCOUNT.0 as i64,
            MOST_OF_AN_ACCOUNT as i64,
            account
        ])
        .map(drop)
}

pub(crate) fn trim_all(store: &Connection) -> Sql<()> {
    store
        .prepare_cached(&removal(&trials("1")))?
        .execute([QUOTA_OF_ALL.0 as i64, i64::MAX])
        .map(drop)
}
