//! The site's accounts, their sessions and their messages.

use std::collections::{BTreeMap, HashMap};

use rusqlite::{Connection, OptionalExtension, Row, params};

use super::Sql;
use crate::serve::clock::Moment;

const MOST_SESSIONS: i64 = 20;

#[derive(Clone)]
pub(crate) struct Account {
    pub number: i64,
    pub login: String,
    pub name: String,
    pub roster_id: Option<String>,
    pub is_jury: bool,
    pub created: Moment,
    pub has_signed_in: bool,
    pub extra_minutes: u32,
    pub messages_read: Moment,
}

/// What is stored of a password.
#[derive(Clone, Default)]
pub(crate) struct Credential {
    pub hash: String,
    /// Present only for a password that the site has made.
    pub hint: Option<u16>,
}

pub(crate) struct NewAccount {
    pub login: String,
    pub name: String,
    pub name_key: String,
    pub roster_id: Option<String>,
    pub credential: Credential,
    pub is_jury: bool,
}

pub(crate) struct Message {
    pub number: i64,
    pub account: Option<i64>,
    pub problem: Option<String>,
    pub question: Option<String>,
    pub answer: Option<String>,
    pub is_public: bool,
    pub changed: Moment,
}

/// All of it but the passwords, with the extra time and the messages of one contest.
#[derive(Default)]
pub(crate) struct People {
    pub accounts: BTreeMap<i64, Account>,
    /// The account of each, and when it ends.
    pub sessions: HashMap<String, (i64, Moment)>,
    /// The last changed first.
    pub messages: Vec<Message>,
}

impl People {
    pub fn most_extra_minutes(&self) -> u32 {
        let extras = self.accounts.values().map(|account| account.extra_minutes);
        extras.max().unwrap_or(0)
    }
}

pub(crate) fn read(store: &Connection, contest: i64) -> Sql<People> {
    let account = |row: &Row| {
        let (
            number,
            login,
            name,
            roster_id,
            is_jury,
            created,
            has_signed_in,
            extra_minutes,
            messages_read,
        ) = row.try_into()?;
        Ok((
            number,
            Account {
                number,
                login,
                name,
                roster_id,
                is_jury,
                created,
                has_signed_in,
                extra_minutes,
                messages_read,
            },
        ))
    };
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
    let query = |text| store.prepare_cached(text);
    Ok(People {
        accounts: query("SELECT number, login, name, roster_id, is_jury, created, has_signed_in, coalesce(extra_minutes, 0), messages_read FROM accounts LEFT JOIN participants ON account = number AND contest = ?")?.query_map([contest], account)?.collect::<Sql<_>>()?,
        sessions: query("SELECT key, account, expires FROM sessions")?.query_map([], |row| Ok((row.get(0)?, (row.get(1)?, row.get(2)?))))?.collect::<Sql<_>>()?,
        messages: query("SELECT number, account, problem, question, answer, is_public, changed FROM messages WHERE contest = ? ORDER BY changed DESC, number DESC")?.query_map([contest], message)?.collect::<Sql<_>>()?,
    })
}

/// Its number, unless the login or the name is taken.
pub(crate) fn add_account(store: &Connection, new: &NewAccount) -> Sql<Option<i64>> {
    store
        .query_row(
            "INSERT OR IGNORE INTO accounts (login, name, name_key, roster_id, password, password_hint, is_jury, created) VALUES (?, ?, ?, ?, ?, ?, ?, ?) RETURNING number",
            params![new.login, new.name, new.name_key, new.roster_id, new.credential.hash, new.credential.hint, new.is_jury, Moment::now()],
            |row| row.get(0),
        )
        .optional()
}

/// With the account's number.
pub(crate) fn password_of(store: &Connection, login: &str) -> Sql<Option<(i64, Credential)>> {
    let read = |row: &Row| {
        let (number, hash, hint) = row.try_into()?;
        Ok((number, Credential { hash, hint }))
    };
    let query = "SELECT number, password, password_hint FROM accounts WHERE login = ?";
    store.query_row(query, [login], read).optional()
}

/// It ends all of the account's sessions.
pub(crate) fn set_password(store: &Connection, account: i64, new: &Credential) -> Sql<()> {
    store.execute(
        "UPDATE accounts SET password = ?, password_hint = ? WHERE number = ?",
        params![new.hash, new.hint, account],
    )?;
    store
        .execute("DELETE FROM sessions WHERE account = ?", [account])
        .map(drop)
}

pub(crate) fn begin_session(
    store: &Connection,
    key: &str,
    account: i64,
    expires: Moment,
) -> Sql<()> {
    store.execute(
        "INSERT INTO sessions VALUES (?, ?, ?)",
        params![key, account, expires],
    )?;
    store.execute(
        "UPDATE accounts SET has_signed_in = 1 WHERE number = ?",
        [account],
    )?;
    store
        .execute(
            "DELETE FROM sessions WHERE expires < ? OR key IN (SELECT key FROM sessions WHERE account = ? ORDER BY expires DESC LIMIT -1 OFFSET ?)",
            params![Moment::now(), account, MOST_SESSIONS],
        )
        .map(drop)
}

pub(crate) fn end_session(store: &Connection, key: &str) -> Sql<()> {
    store
        .execute("DELETE FROM sessions WHERE key = ?", [key])
        .map(drop)
}

pub(crate) fn set_extra_time(
    store: &Connection,
    contest: i64,
    account: i64,
    minutes: u32,
) -> Sql<()> {
    store
        .execute(
            "INSERT OR REPLACE INTO participants VALUES (?, ?, ?)",
            params![contest, account, minutes],
        )
        .map(drop)
}

pub(crate) fn mark_read(store: &Connection, account: i64, until: Moment) -> Sql<()> {
    store
        .execute(
            "UPDATE accounts SET messages_read = ? WHERE number = ?",
            params![until, account],
        )
        .map(drop)
}

pub(crate) fn ask(
    store: &Connection,
    contest: i64,
    account: i64,
    problem: Option<&str>,
    question: &str,
) -> Sql<()> {
    store.execute("INSERT INTO messages (contest, account, problem, question, is_public, changed) VALUES (?, ?, ?, ?, 0, ?)", params![contest, account, problem, question, Moment::now()]).map(drop)
}

pub(crate) fn announce(
    store: &Connection,
    contest: i64,
    problem: Option<&str>,
    text: &str,
) -> Sql<()> {
    store
        .execute(
            "INSERT INTO messages (contest, problem, answer, is_public, changed) VALUES (?, ?, ?, 1, ?)",
            params![contest, problem, text, Moment::now()],
        )
        .map(drop)
}

pub(crate) fn answer(store: &Connection, message: i64, text: &str, is_public: bool) -> Sql<()> {
    store
        .execute(
            "UPDATE messages SET answer = ?, is_public = ?, changed = ? WHERE number = ?",
            params![text, is_public, Moment::now(), message],
        )
        .map(drop)
}
