//! Each contest's record: its settings, its problems and its freeze.

use std::time::Duration;

use rusqlite::{Connection, OptionalExtension, Row, params};

use super::{Json, Sql, to_json};
use crate::serve::clock::Moment;
use crate::serve::contest::{Contest, ContestId, Freeze, Phase, ProblemRecord, Record};

fn duration(microseconds: i64) -> Duration {
    Duration::from_micros(microseconds.unsigned_abs())
}

/// What concerns no one contest is recorded under this number.
pub(crate) const SITE: i64 = 0;

/// A contest that the store knows, whether or not its file is still there.
pub(crate) struct Known {
    pub number: i64,
    pub id: ContestId,
    /// Absent until its record has first been written.
    pub settings: Option<Contest>,
    pub submissions: usize,
    /// It has a submission, a message, a ruling or somebody's own time.
    pub is_used: bool,
    pub most_extra_minutes: u32,
}

impl Known {
    /// The phase that it is in now for whoever has most time, if it has times.
    pub fn phase(&self) -> Option<Phase> {
        let time = self
            .settings
            .as_ref()?
            .whole_time(self.most_extra_minutes)?;
        Some(time.phase_at(Moment::now()))
    }

    /// Whether it has times, and somebody's is not over.
    pub fn is_ahead(&self) -> bool {
        self.phase().is_some_and(|phase| phase != Phase::Over)
    }
}

pub(crate) fn all(store: &Connection) -> Sql<Vec<Known>> {
    let known = |row: &Row| {
        let submissions = row.get::<_, i64>(3)? as usize;
        Ok(Known {
            number: row.get(0)?,
            id: ContestId::parse(&row.get::<_, String>(1)?),
            settings: row.get::<_, Option<Json<_>>>(2)?.map(|settings| settings.0),
            submissions,
            is_used: submissions > 0 || row.get(4)?,
            most_extra_minutes: row.get(5)?,
        })
    };
    let query = "SELECT number, name, settings,
        (SELECT count(*) FROM entries WHERE contest = contests.number AND NOT is_trial),
        number IN (SELECT contest FROM messages UNION SELECT contest FROM rulings UNION SELECT contest FROM participants),
        (SELECT coalesce(max(extra_minutes), 0) FROM participants WHERE contest = contests.number)
        FROM contests WHERE number != ?";
    store.prepare(query)?.query_map([SITE], known)?.collect()
}

/// Returns its number, whether it is new or not.
pub(crate) fn add(store: &Connection, id: &ContestId) -> Sql<i64> {
    let statement = "INSERT INTO contests (name) VALUES (?) ON CONFLICT DO UPDATE SET name = name RETURNING number";
    store.query_row(statement, [id.to_string()], |row| row.get(0))
}

/// A contest that has the `new` name already gets this one's old name.
pub(crate) fn rename(store: &Connection, contest: i64, new: &ContestId) -> Sql<()> {
    const MEANWHILE: &str = "/";
    let new = new.to_string();
    let old: String = store.query_row(
        "SELECT name FROM contests WHERE number = ?",
        [contest],
        |row| row.get(0),
    )?;
    let rename = "UPDATE contests SET name = ? WHERE name = ?";
    store.execute(rename, [MEANWHILE, &new])?;
    store.execute(
        "UPDATE contests SET name = ? WHERE number = ?",
        params![new, contest],
    )?;
    store.execute(rename, [&old, MEANWHILE]).map(drop)
}

/// Nothing until it has first been written.
pub(crate) fn read(store: &Connection, contest: i64) -> Sql<Option<Record>> {
    let problem = |row: &Row| {
        let (name, label, is_listed, fixed_time_limit, Json(facts), Json(history)) =
            row.try_into()?;
        Ok(ProblemRecord {
            name,
            label,
            is_listed,
            fixed_time_limit: Option::map(fixed_time_limit, duration),
            facts,
            history,
        })
    };
    let problems = store
        .prepare("SELECT name, label, is_listed, fixed_time_limit, facts, history FROM contest_problems WHERE contest = ? ORDER BY rowid")?
        .query_map([contest], problem)?
        .collect::<Sql<_>>()?;
    let record = |row: &Row| {
        let (Json(settings), Json(freeze)) = row.try_into()?;
        Ok(Record {
            settings,
            problems,
            freeze,
        })
    };
    let query = "SELECT settings, freeze FROM contests WHERE number = ? AND settings IS NOT NULL";
    store.query_row(query, [contest], record).optional()
}

pub(crate) fn write(store: &Connection, contest: i64, record: &Record) -> Sql<()> {
    store.execute(
        "UPDATE contests SET settings = ?, freeze = ? WHERE number = ?",
        params![
            to_json(&record.settings)?,
            to_json(&record.freeze)?,
            contest
        ],
    )?;
    store.execute("DELETE FROM contest_problems WHERE contest = ?", [contest])?;
    let mut insert = store.prepare("INSERT INTO contest_problems VALUES (?, ?, ?, ?, ?, ?, ?)")?;
    for problem in &record.problems {
        insert.execute(params![
            contest,
            problem.name,
            problem.label,
            problem.is_listed,
            problem
                .fixed_time_limit
                .map(|limit| limit.as_micros() as i64),
            to_json(&problem.facts)?,
            to_json(&problem.history)?
        ])?;
    }
    Ok(())
}

/// The freeze as version 2 of the store has it, which knew a contest by its start.
pub(crate) fn freeze_by_start(store: &Connection, start: Moment) -> Sql<Freeze> {
    let query = "SELECT (SELECT frozen FROM freezes WHERE start = ?1), (SELECT thawed FROM thaws WHERE start = ?1)";
    store.query_row(query, [start], |row| {
        Ok(Freeze::new(row.get(0)?, row.get(1)?))
    })
}

/// The time limit that a contest has fixed for the work of this id, if it is a contest's.
pub(crate) fn fixed_time_limit(store: &Connection, work: &str) -> Sql<Option<Duration>> {
    let query = "SELECT fixed_time_limit FROM work
        JOIN entries ON work = work.number OR proposed = work.number
        JOIN contest_problems ON contest_problems.contest = entries.contest AND name = problem
        WHERE work.id = ?";
    let limit = store
        .prepare_cached(query)?
        .query_row([work], |row| row.get::<_, Option<i64>>(0));
    Ok(limit.optional()?.flatten().map(duration))
}
