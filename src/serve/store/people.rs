//! The site's accounts and their sessions.

use std::collections::{BTreeMap, HashMap};

use rusqlite::{Connection, OptionalExtension, Row, params};
use unicode_normalization::UnicodeNormalization;

use super::{Json, Sql, to_json};
use crate::serve::clock::Moment;
use crate::text::single_spaced;

const MOST_SESSIONS: i64 = 20;

/// What the jury can change of an account, besides its password.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Profile {
    pub login: String,
    pub name: String,
    /// Such as a school or a division. The scoreboard can show one group alone.
    pub groups: Vec<String>,
    /// It cannot sign in.
    pub is_disabled: bool,
    pub is_unranked: bool,
    /// It registered itself on a site of several contests, and so enters only those that are open.
    pub is_guest: bool,
}

#[derive(Clone)]
pub(crate) struct Account {
    pub number: i64,
    pub profile: Profile,
    pub roster_id: Option<String>,
    pub is_jury: bool,
    pub created: Moment,
    pub has_signed_in: bool,
}

impl std::ops::Deref for Account {
    type Target = Profile;

    fn deref(&self) -> &Profile {
        &self.profile
    }
}

/// What is stored of a password.
#[derive(Clone, Default)]
pub(crate) struct Credential {
    pub hash: String,
    /// Present only for a password that the site has made.
    pub hint: Option<u16>,
}

#[derive(Default)]
pub(crate) struct NewAccount {
    pub profile: Profile,
    pub roster_id: Option<String>,
    pub credential: Credential,
    pub is_jury: bool,
}

/// All of it but the passwords.
#[derive(Default)]
pub(crate) struct People {
    pub accounts: BTreeMap<i64, Account>,
    /// The account of each, and when it ends.
    pub sessions: HashMap<String, (i64, Moment)>,
}

impl People {
    pub fn name_of(&self, account: i64) -> &str {
        self.accounts.get(&account).map_or("", |found| &found.name)
    }

    /// The account, other than `own`, that has the name or the login of `profile`.
    pub fn holder_of(&self, profile: &Profile, own: Option<i64>) -> Option<&Account> {
        let name = key_of(&profile.name);
        let mut others = self
            .accounts
            .values()
            .filter(|other| Some(other.number) != own);
        others.find(|other| other.login == profile.login || key_of(&other.name) == name)
    }
}

/// A name or a login as it is compared.
pub(crate) fn key_of(name: &str) -> String {
    let spaced = single_spaced(name);
    String::from_iter(spaced.nfkc()).to_lowercase()
}

fn account(row: &Row) -> Sql<(i64, Account)> {
    let account = Account {
        number: row.get("number")?,
        profile: Profile {
            login: row.get("login")?,
            name: row.get("name")?,
            groups: row.get::<_, Json<_>>("groups")?.0,
            is_disabled: row.get("is_disabled")?,
            is_unranked: row.get("is_unranked")?,
            is_guest: row.get("is_guest")?,
        },
        roster_id: row.get("roster_id")?,
        is_jury: row.get("is_jury")?,
        created: row.get("created")?,
        has_signed_in: row.get("has_signed_in")?,
    };
    Ok((account.number, account))
}

pub(crate) fn read(store: &Connection) -> Sql<People> {
    let session = |row: &Row| Ok((row.get(0)?, (row.get(1)?, row.get(2)?)));
    Ok(People {
        accounts: store
            .prepare_cached("SELECT * FROM accounts")?
            .query_map([], account)?
            .collect::<Sql<_>>()?,
        sessions: store
            .prepare_cached("SELECT key, account, expires FROM sessions")?
            .query_map([], session)?
            .collect::<Sql<_>>()?,
    })
}

/// Its number, unless the login or the name is taken.
pub(crate) fn add_account(store: &Connection, new: &NewAccount) -> Sql<Option<i64>> {
    let statement = "INSERT OR IGNORE INTO accounts
        (login, name, name_key, groups, is_guest, roster_id, password, password_hint, is_jury, created)
        VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING number";
    let profile = &new.profile;
    let values = params![
        profile.login,
        profile.name,
        key_of(&profile.name),
        to_json(&profile.groups)?,
        profile.is_guest,
        new.roster_id,
        new.credential.hash,
        new.credential.hint,
        new.is_jury,
        Moment::now()
    ];
    store
        .query_row(statement, values, |row| row.get(0))
        .optional()
}

/// Fails if the login or the name is another account's. Disabling an account ends its sessions.
pub(crate) fn set_profile(store: &Connection, account: i64, new: &Profile) -> Sql<()> {
    let statement = "UPDATE accounts
        SET login = ?, name = ?, name_key = ?, groups = ?, is_disabled = ?, is_unranked = ?, is_guest = ?
        WHERE number = ?";
    let values = params![
        new.login,
        new.name,
        key_of(&new.name),
        to_json(&new.groups)?,
        new.is_disabled,
        new.is_unranked,
        new.is_guest,
        account
    ];
    store.execute(statement, values)?;
    match new.is_disabled {
        true => end_sessions_of(store, account),
        false => Ok(()),
    }
}

pub(crate) fn set_groups(store: &Connection, account: i64, groups: &[String]) -> Sql<()> {
    let statement = "UPDATE accounts SET groups = ? WHERE number = ?";
    store
        .execute(statement, params![to_json(&groups)?, account])
        .map(drop)
}

fn end_sessions_of(store: &Connection, account: i64) -> Sql<()> {
    let statement = "DELETE FROM sessions WHERE account = ?";
    store.execute(statement, [account]).map(drop)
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
    end_sessions_of(store, account)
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
