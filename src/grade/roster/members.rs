//! What a roster says of each person's account, and which of its entries an account stands for.

use std::collections::HashMap;

use super::list::{GROUPS, LOGINS, PASSWORDS, is_headed};
use super::{Roster, icpc, is_called};
use crate::finding::{Finding, Severity};
use crate::grade::Contestant;
use crate::grade::layouts::{Platform, Who};

/// One entry of a roster, as the site makes an account of it.
pub(crate) struct Member<'a> {
    pub name: &'a str,
    pub id: Option<&'a str>,
    pub login: Option<&'a str>,
    pub password: Option<&'a str>,
    pub groups: Vec<&'a str>,
}

impl Roster {
    pub fn members(&self) -> impl Iterator<Item = Member<'_>> {
        let headings = self.headings();
        let columns = |titles| {
            let all = 0..headings.len();
            Vec::from_iter(all.filter(|&column| is_headed(headings[column], titles)))
        };
        let [logins, passwords] = match self.platform() {
            Platform::Icpc => [vec![icpc::LOGIN_COLUMN], vec![icpc::PASSWORD_COLUMN]],
            _ => [LOGINS, PASSWORDS].map(columns),
        };
        let groups = columns(GROUPS);
        self.listing.entries.iter().map(move |entry| {
            let cells = |columns: &[usize]| {
                let row = &self.sheet.rows[entry.row];
                let all = columns.iter().map(|&column| row.get(column));
                Vec::from_iter(all.filter(|cell| !cell.is_empty()))
            };
            Member {
                name: &entry.name,
                id: entry.id.as_deref(),
                login: cells(&logins).first().copied(),
                password: cells(&passwords).first().copied(),
                groups: cells(&groups),
            }
        })
    }

    /// Whether it has a column for marks that is called `title`.
    pub fn has_column(&self, title: &str) -> bool {
        self.columns()
            .iter()
            .any(|column| is_called(&column.title, title))
    }

    /// Moodle numbers its participants anew for each assignment.
    pub fn has_lasting_ids(&self) -> bool {
        self.platform() != Platform::Moodle
    }

    /// Finds the entry of each of `contestants`, who are given with their user names. Returns a
    /// warning for each that gets none. An entry that several may be goes to none of them.
    pub fn place(&self, contestants: &mut [(Contestant, &str)]) -> Vec<Finding> {
        let mut found = Vec::from_iter(contestants.iter().map(|(contestant, login)| {
            let who = |alias: Option<&str>| Who {
                name: contestant.name.clone(),
                id: contestant.id.clone(),
                alias: alias.map(str::to_owned),
                ..Who::default()
            };
            // The site may have made the user name up, so it only settles what nothing else does.
            (self.entries_of(&[&who(None)])).or_else(|_| self.entries_of(&[&who(Some(login))]))
        }));
        let mut claims = HashMap::<usize, usize>::new();
        for &entry in found.iter().flatten().flatten() {
            *claims.entry(entry).or_default() += 1;
        }
        let mut findings = Vec::new();
        for ((contestant, _), entries) in contestants.iter_mut().zip(found.drain(..)) {
            let why = match entries {
                Ok(entries) if entries.iter().all(|entry| claims[entry] == 1) => {
                    contestant.listed = entries;
                    continue;
                }
                Ok(_) => "another account matches the same row".to_owned(),
                Err(why) => why,
            };
            let message = format!("no mark is written for {}: {why}", contestant.name);
            findings.push(self.finding(Severity::Warning, message));
        }
        findings
    }
}
