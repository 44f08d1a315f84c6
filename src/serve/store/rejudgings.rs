//! The results that a rejudging proposes, and those that it has replaced.
//!
//! A rejudging is known by its contest and by a key that says what it selects. An entry is in one
//! at a time.

use rusqlite::{Connection, params};

use super::Sql;
use super::entries::{Entry, Reader, select};
use crate::serve::clock::Moment;

/// Without the first comparison, SQLite would walk all entries in place of the index. The plus sign
/// keeps it from the index of contests.
const IS_PROPOSED: &str = "proposed > 0 AND +contest = ?1";

fn is_in_the_rejudging() -> String {
    format!("{IS_PROPOSED} AND rejudging = ?2")
}

/// Its entries as they would be if it were applied, in order of arrival.
pub(crate) fn proposals(store: &Connection, contest: i64, key: &str) -> Sql<Vec<Entry>> {
    let mut reader = Reader::default();
    let mut entries = store
        .prepare_cached(&select("proposed", &is_in_the_rejudging()))?
        .query_map(params![contest, key], |row| reader.entry(row))?
        .collect::<Sql<Vec<_>>>()?;
    entries.sort_unstable_by_key(|entry| entry.number);
    Ok(entries)
}

/// When it began, if it has.
pub(crate) fn began(store: &Connection, contest: i64, key: &str) -> Sql<Option<Moment>> {
    let query = format!(
        "SELECT min(work.received) FROM entries JOIN work ON work.number = proposed WHERE {}",
        is_in_the_rejudging()
    );
    store
        .prepare_cached(&query)?
        .query_row(params![contest, key], |row| row.get(0))
}

/// The keys of those that await the jury's decision.
pub(crate) fn undecided(store: &Connection, contest: i64) -> Sql<Vec<String>> {
    let query = format!("SELECT DISTINCT rejudging FROM entries WHERE {IS_PROPOSED}");
    store
        .prepare_cached(&query)?
        .query_map([contest], |row| row.get(0))?
        .collect()
}

/// The entries that are in any rejudging but this one, each with that one's key.
pub(crate) fn in_others(store: &Connection, contest: i64, key: &str) -> Sql<Vec<(i64, String)>> {
    let query =
        format!("SELECT number, rejudging FROM entries WHERE {IS_PROPOSED} AND rejudging != ?2");
    store
        .prepare(&query)?
        .query_map(params![contest, key], |row| row.try_into())?
        .collect()
}

pub(crate) fn propose(store: &Connection, key: &str, entry: i64, work: i64) -> Sql<()> {
    let statement = "UPDATE entries SET proposed = ?, rejudging = ? WHERE number = ?";
    store
        .execute(statement, params![work, key, entry])
        .map(drop)
}

/// Keeps the present results of `entries`, so that `ruling` can be undone.
pub(crate) fn keep_results(store: &Connection, ruling: i64, entries: &[i64]) -> Sql<()> {
    let mut keep = store.prepare(
        "INSERT INTO replaced_work SELECT ?, number, work FROM entries WHERE number = ?",
    )?;
    entries
        .iter()
        .try_for_each(|&entry| keep.execute([ruling, entry]).map(drop))
}

/// Ends it. Returns the ids of the work that is thereby removed.
pub(crate) fn settle(
    store: &Connection,
    contest: i64,
    key: &str,
    is_applied: bool,
) -> Sql<Vec<String>> {
    let these = is_in_the_rejudging();
    if is_applied {
        let swap = format!("UPDATE entries SET work = proposed, proposed = work WHERE {these}");
        store.execute(&swap, params![contest, key])?;
        let spare = format!(
            "UPDATE entries SET proposed = NULL WHERE {these} AND proposed IN (SELECT work FROM replaced_work)"
        );
        store.execute(&spare, params![contest, key])?;
    }
    let removal = format!(
        "DELETE FROM work WHERE number IN (SELECT proposed FROM entries WHERE {these}) RETURNING id"
    );
    store
        .prepare(&removal)?
        .query_map(params![contest, key], |row| row.get(0))?
        .collect()
}

/// Whether a later rejudging has changed one of the results that `ruling` changed.
pub(crate) fn is_overtaken(store: &Connection, ruling: i64) -> Sql<bool> {
    let query = "SELECT EXISTS (SELECT * FROM replaced_work AS own
        JOIN replaced_work AS later ON later.entry = own.entry AND later.ruling > own.ruling WHERE own.ruling = ?)";
    store.query_row(query, [ruling], |row| row.get(0))
}

/// Brings back the results that `ruling` replaced. Returns the accounts whose they are.
pub(crate) fn restore_results(store: &Connection, ruling: i64) -> Sql<Vec<i64>> {
    let query = "SELECT entry, account, replaced_work.work, entries.work
        FROM replaced_work JOIN entries ON entries.number = entry WHERE ruling = ?";
    let replaced: Vec<(i64, i64, i64, i64)> = store
        .prepare(query)?
        .query_map([ruling], |row| row.try_into())?
        .collect::<Sql<_>>()?;
    for &(entry, _, old, new) in &replaced {
        store.execute("UPDATE entries SET work = ? WHERE number = ?", [old, entry])?;
        store.execute("DELETE FROM work WHERE number = ?", [new])?;
    }
    Ok(replaced
        .into_iter()
        .map(|(_, account, ..)| account)
        .collect())
}
