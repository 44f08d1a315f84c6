//! Whose submissions are whose.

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
    pub contest: i64,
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
    revision: i64,
}

/// `column` names the entry's work, or the work that is proposed for it.
pub(super) fn select(column: &str, condition: &str) -> String {
    format!(
        "SELECT entries.number, entries.id, account, problem, entries.received, is_trial, work.number, language, finished, summary, revision, contest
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

    pub(super) fn entry(&mut self, row: &Row) -> Sql<Entry> {
        Ok(Entry {
            number: row.get(0)?,
            id: row.get(1)?,
            contest: row.get(11)?,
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

    /// One for which all that is in the store now has not changed.
    pub fn from_now_on(store: &Connection) -> Sql<Self> {
        let query = "SELECT coalesce(max(revision), 0) FROM entries";
        Ok(Self {
            revision: store.query_row(query, [], |row| row.get(0))?,
            ..Self::default()
        })
    }

    /// A contest's entries in order of arrival, without trials.
    pub fn all_of(&mut self, store: &Connection, contest: i64) -> Sql<Vec<Arc<Entry>>> {
        store
            .prepare_cached(&select(
                "work",
                "contest = ? AND NOT is_trial ORDER BY entries.number",
            ))?
            .query_map([contest], |row| self.entry(row).map(Arc::new))?
            .collect()
    }

    /// The entries of all contests that are new or have another result since the last call, in
    /// order of arrival, and without trials.
    pub fn changed(&mut self, store: &Connection) -> Sql<Vec<Arc<Entry>>> {
        let mut revision = self.revision;
        let mut entries = store
            .prepare_cached(&select("work", "revision > ? AND NOT is_trial"))?
            .query_map([revision], |row| {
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

pub(crate) fn find(store: &Connection, id: &str) -> Sql<Option<Entry>> {
    store
        .prepare_cached(&select("work", "entries.id = ?"))?
        .query_row([id], |row| Reader::default().entry(row))
        .optional()
}
