//! What a roster says of each person's account.

use super::list::{GROUPS, LOGINS, PASSWORDS, is_headed};
use super::{Roster, icpc, is_called};
use crate::grade::layouts::Platform;

/// One entry of a roster, as the site makes an account of it.
pub(crate) struct Member<'a> {
    pub name: &'a str,
    /// In Moodle's worksheet, their e-mail address if it has one.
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
            let address = entry.address().filter(|_| !self.has_lasting_ids());
            Member {
                name: &entry.name,
                id: address.or(entry.id.as_ref()).map(String::as_str),
                login: cells(&logins).first().copied(),
                password: cells(&passwords).first().copied(),
                groups: cells(&groups),
            }
        })
    }

    /// The headings of the columns that are known to take marks.
    pub fn mark_columns(&self) -> impl Iterator<Item = &str> {
        self.columns().iter().map(|column| &*column.title)
    }

    pub fn has_column(&self, wanted: &str) -> bool {
        self.mark_columns().any(|title| is_called(title, wanted))
    }

    /// Moodle numbers its participants anew for each assignment.
    pub fn has_lasting_ids(&self) -> bool {
        self.platform() != Platform::Moodle
    }
}
