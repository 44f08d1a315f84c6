//! A contest's questions, answers and announcements.

use rusqlite::{Connection, Row, params};

use super::Sql;
use crate::serve::clock::Moment;

/// One with no question is the jury's own: to its `account`, or without one to everybody.
pub(crate) struct Message {
    pub number: i64,
    pub account: Option<i64>,
    pub problem: Option<String>,
    pub question: Option<String>,
    pub answer: Option<String>,
    pub is_public: bool,
    pub changed: Moment,
}

/// The last changed first.
pub(crate) fn read(store: &Connection, contest: i64) -> Sql<Vec<Message>> {
    let message = |row: &Row| {
        let (number, account, problem, question, answer, is_public, changed) = row.try_into()?;
        Ok(Message {
            number,
            account,
            problem,
            question,
            answer,
            is_public,
            changed,
        })
    };
    let query =
        "SELECT number, account, problem, question, answer, is_public, changed FROM messages
        WHERE contest = ? ORDER BY changed DESC, number DESC";
    store
        .prepare_cached(query)?
        .query_map([contest], message)?
        .collect()
}

pub(crate) fn ask(
    store: &Connection,
    contest: i64,
    account: i64,
    problem: Option<&str>,
    question: &str,
) -> Sql<()> {
    let statement = "INSERT INTO messages (contest, account, problem, question, is_public, changed)
        VALUES (?, ?, ?, ?, 0, ?)";
    store
        .execute(
            statement,
            params![contest, account, problem, question, Moment::now()],
        )
        .map(drop)
}

/// Writes to one `account`, or else to everybody. Returns the message's number.
pub(crate) fn send(
    store: &Connection,
    contest: i64,
    account: Option<i64>,
    problem: Option<&str>,
    text: &str,
) -> Sql<i64> {
    let statement = "INSERT INTO messages (contest, account, problem, answer, is_public, changed)
        VALUES (?, ?, ?, ?, ?, ?) RETURNING number";
    let values = params![
        contest,
        account,
        problem,
        text,
        account.is_none(),
        Moment::now()
    ];
    store.query_row(statement, values, |row| row.get(0))
}

pub(crate) fn answer(store: &Connection, message: i64, text: &str, is_public: bool) -> Sql<()> {
    let statement = "UPDATE messages SET answer = ?, is_public = ?, changed = ? WHERE number = ?";
    store
        .execute(statement, params![text, is_public, Moment::now(), message])
        .map(drop)
}

pub(crate) fn withdraw(store: &Connection, message: i64) -> Sql<()> {
    store
        .execute("DELETE FROM messages WHERE number = ?", [message])
        .map(drop)
}
