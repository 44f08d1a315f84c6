//! The ICPC's `accounts.tsv`, which DOMjudge and PC² import: a line with its version, and then a
//! type, a name, a user name and a password on each line.

use super::sheet::{Row, Sheet};
use super::{Entry, Listing};
use crate::grade::layouts::Platform;
use crate::kinds::is_among;

pub(super) const LOGIN_COLUMN: usize = 2;
pub(super) const PASSWORD_COLUMN: usize = 3;

pub(super) fn read(sheet: &Sheet) -> Option<Listing> {
    let version = sheet.rows.first()?;
    if !is_among(&version.get(0).to_lowercase(), "accounts file_version") || version.get(1) != "1" {
        return None;
    }
    let entry = |(index, row): (usize, &Row)| {
        row.get(0).eq_ignore_ascii_case("team").then(|| Entry {
            row: index,
            name: row.get(1).to_owned(),
            id: Some(row.get(LOGIN_COLUMN).to_owned()),
            ..Entry::default()
        })
    };
    Some(Listing {
        platform: Platform::Icpc,
        heading: None,
        entries: sheet.rows.iter().enumerate().filter_map(entry).collect(),
        columns: Vec::new(),
    })
}
