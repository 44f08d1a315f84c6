//! Whose submissions are whose, and what a rejudging would make of them.

use std::collections::{HashMap, HashSet, hash_map};
use std::sync::Arc;

use rusqlite::{Connection, OptionalExtension, Row, params};

use super::work::Slip;
use super::{Json, Sql};
use crate::grade::Scored;
use crate::hash::Digest;
use crate::serve::clock::Moment;
use crate::verdict::Verdict;

/// A submission of an account's. The site holds all but the trials in memory, so it is kept small.
#[derive(Clone, PartialEq)]
pub(crate) struct Entry {
    pub number: i64,
    pub id: Box<str>,
    pub account: i64,
    pub problem: Arc<str>,
    pub received: Moment,
    /// It is on the samples, or on an input of its author's own.
    pub is_trial: bool,
    /// The number of the work that gives it its result.
    pub work: i64,
    pub language: Arc<str>,
    pub finished: Option<Moment>,
    pub scored: Option<Arc<Scored>>,
}

impl Entry {
    pub fn verdict(&self) -> Option<Verdict> {
        self.scored.as_ref().map(|scored| scored.verdict)
    }
}

/// Whose a piece of work is, and what for.
pub(crate) struct NewEntry {
    pub contest: i64,
    pub account: i64,
    pub problem: String,
    pub is_trial: bool,
}

/// Reads entries, and lets those with equal names or scores share them.
#[derive(Default)]
pub(crate) struct Reader {
    names: HashSet<Arc<str>>,
    scores: HashMap<Digest, Arc<Scored>>,
    /// The highest that [`Reader::changed`] has read.
    revision: Option<i64>,
}

/// `column` names the entry's work, or the work that is proposed for it.
fn select(column: &str, condition: &str) -> String {
    format!(
        "SELECT entries.number, entries.id, account, problem, entries.received, is_trial, work.number, language, finished, summary, revision
         FROM entries JOIN work ON work.number = entries.{column} WHERE {condition}"
    )
}

impl Reader {
    fn name(&mut self, row: &Row, column: usize) -> Sql<Arc<str>> {
        let name: Arc<str> = row.get(column)?;
        let name = self.names.get(&name).cloned().unwrap_or(name);
        self.names.insert(name.clone());
        Ok(name)
    }

    fn scored(&mut self, row: &Row, column: usize) -> Sql<Option<Arc<Scored>>> {
        let Ok(summary) = row.get_ref(column)?.as_bytes() else {
            return Ok(None);
        };
        let scored = match self.scores.entry(Digest::of_bytes(summary)) {
            hash_map::Entry::Occupied(known) => known.into_mut(),
            hash_map::Entry::Vacant(new) => {
                new.insert(row.get::<_, Json<Scored>>(column)?.0.into())
            }
        };
        Ok(Some(scored.clone()))
    }

    fn entry(&mut self, row: &Row) -> Sql<Entry> {
        Ok(Entry {
            number: row.get(0)?,
            id: row.get(1)?,
            account: row.get(2)?,
            problem: self.name(row, 3)?,
            received: row.get(4)?,
            is_trial: row.get(5)?,
            work: row.get(6)?,
            language: self.name(row, 7)?,
            finished: row.get(8)?,
            scored: self.scored(row, 9)?,
        })
    }

    /// The contest's entries that are new or have another result since the last call, in order of
    /// arrival, and without trials.
    pub fn changed(&mut self, store: &Connection, contest: i64) -> Sql<Vec<Arc<Entry>>> {
        let mut revision = self.revision;
        let mut entries = store
            .prepare_cached(&select(
                "work",
                "revision > ? AND contest = ? AND NOT is_trial",
            ))?
            .query_map([revision.unwrap_or(-1), contest], |row| {
                revision = revision.max(row.get(10)?);
                self.entry(row).map(Arc::new)
            })?
            .collect::<Sql<Vec<_>>>()?;
        self.revision = revision;
        entries.sort_unstable_by_key(|entry| entry.number);
        Ok(entries)
    }
}

pub(crate) fn add(store: &Connection, new: &NewEntry, slip: &Slip, work: i64) -> Sql<()> {
    store
        .prepare_cached("INSERT INTO entries (id, contest, account, problem, received, is_trial, work) VALUES (?, ?, ?, ?, ?, ?, ?)")?
        .execute(params![slip.id, new.contest, new.account, new.problem, slip.received, new.is_trial, work])
        .map(drop)
}

pub(crate) fn find(store: &Connection, contest: i64, id: &str) -> Sql<Option<Entry>> {
    store
        .prepare_cached(&select("work", "entries.id = ? AND contest = ?"))?
        .query_row(params![id, contest], |row| Reader::default().entry(row))
        .optional()
}

/// Without the comparison, SQLite would walk all entries in place of the index.
const IS_PROPOSED: &str = "proposed > 0 AND contest = ?1";

/// The entries that are being rejudged, as they would then be, in order of arrival.
pub(crate) fn proposals(store: &Connection, contest: i64, problem: &str) -> Sql<Vec<Entry>> {
    let mut reader = Reader::default();
    let mut entries = store
        .prepare_cached(&select(
            "proposed",
            &format!("{IS_PROPOSED} AND problem = ?2"),
        ))?
        .query_map(params![contest, problem], |row| reader.entry(row))?
        .collect::<Sql<Vec<_>>>()?;
    entries.sort_unstable_by_key(|entry| entry.number);
    Ok(entries)
}

/// When the problem's rejudging began, if it has one.
pub(crate) fn rejudged_since(
    store: &Connection,
    contest: i64,
    problem: &str,
) -> Sql<Option<Moment>> {
    let query = format!(
        "SELECT min(work.received) FROM entries JOIN work ON work.number = proposed WHERE {IS_PROPOSED} AND problem = ?2"
    );
    store
        .prepare_cached(&query)?
        .query_row(params![contest, problem], |row| row.get(0))
}

pub(crate) fn problems_being_rejudged(store: &Connection, contest: i64) -> Sql<Vec<String>> {
    store
        .prepare_cached(&format!(
            "SELECT DISTINCT problem FROM entries WHERE {IS_PROPOSED}"
        ))?
        .query_map([contest], |row| row.get(0))?
        .collect()
}

pub(crate) fn propose(store: &Connection, entry: i64, work: i64) -> Sql<()> {
    store
        .execute(
            "UPDATE entries SET proposed = ? WHERE number = ?",
            [work, entry],
        )
        .map(drop)
}

/// Ends a problem's rejudging. Returns the ids of the work that is thereby removed.
pub(crate) fn settle_proposals(
    store: &Connection,
    contest: i64,
    problem: &str,
    are_taken: bool,
) -> Sql<Vec<String>> {
    let these = format!("{IS_PROPOSED} AND problem = ?2");
    if are_taken {
        let swap = format!("UPDATE entries SET work = proposed, proposed = work WHERE {these}");
        store.execute(&swap, params![contest, problem])?;
    }
    store
        .prepare(&format!("DELETE FROM work WHERE number IN (SELECT proposed FROM entries WHERE {these}) RETURNING id"))?
        .query_map(params![contest, problem], |row| row.get(0))?
        .collect()
}
