//! Who is in the class, from the teacher's own file. One loader for each kind of it.

mod canvas;
mod doubts;
mod icpc;
mod list;
mod matching;
mod members;
mod moodle;
mod placing;
mod sheet;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub(crate) use members::Member;
pub(crate) use placing::Holder;
use sheet::Sheet;
pub(super) use sheet::number;

use super::layouts::Platform;
use super::names::squeezed;
use crate::error::{Error, Result};
use crate::finding::{Finding, Severity};
use crate::text::{read_small, unicode_encoding};

#[derive(Default)]
struct Entry {
    /// Its index among the sheet's rows.
    row: usize,
    name: String,
    id: Option<String>,
    /// What else a file may be named after: a login, an address, a student's number.
    keys: Vec<String>,
    /// Such values from columns with unknown headings. They yield to anybody's `keys`.
    guessed_keys: Vec<String>,
    /// Cells that may name their team.
    teams: Vec<String>,
    /// What the platform says of their submission.
    status: Option<String>,
}

impl Entry {
    /// Their e-mail address, if the roster has it.
    fn address(&self) -> Option<&String> {
        self.keys.iter().find(|key| key.contains('@'))
    }
}

/// A column that takes marks.
#[derive(Clone)]
pub(super) struct Column {
    pub index: usize,
    pub title: String,
    pub most: Option<f64>,
    /// A number as the file writes them, or nothing.
    pub example: String,
}

/// Whether a column's `title` is `wanted`, which need not end in Canvas's ` (123)`.
pub(super) fn is_called(title: &str, wanted: &str) -> bool {
    let short = title.rsplit_once(" (").map_or(title, |parts| parts.0);
    [title, short]
        .iter()
        .any(|name| squeezed(name) == squeezed(wanted))
}

/// What a loader reads from a sheet.
struct Listing {
    platform: Platform,
    /// The index of the row of headings.
    heading: Option<usize>,
    entries: Vec<Entry>,
    columns: Vec<Column>,
}

pub(crate) struct Roster {
    pub(super) path: PathBuf,
    sheet: Sheet,
    listing: Listing,
    index: matching::Index,
}

impl Roster {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = read_small(path)?;
        let is_binary = [&b"PK\x03\x04"[..], b"\xd0\xcf\x11\xe0", b"%PDF", b"{\\rtf"]
            .iter()
            .any(|start| bytes.starts_with(start));
        if is_binary || bytes.contains(&0) && unicode_encoding(&bytes).is_none() {
            return Err(Error::in_file(
                path,
                "a roster is plain text; save this one as CSV",
            ));
        }
        let sheet = Sheet::parse(&bytes);
        let listing = icpc::read(&sheet)
            .or_else(|| canvas::read(&sheet))
            .or_else(|| moodle::read(&sheet))
            .unwrap_or_else(|| list::read(&sheet));
        if listing.entries.is_empty() {
            let kinds = "give Moodle's grading worksheet, Canvas's gradebook export, or a list with a name on each line";
            return Err(Error::in_file(
                path,
                format!("there is nobody in it; {kinds}"),
            ));
        }
        Ok(Self {
            path: path.to_owned(),
            index: matching::Index::new(&listing.entries),
            sheet,
            listing,
        })
    }

    pub(super) fn finding(&self, severity: Severity, message: impl Into<String>) -> Finding {
        Finding::new(
            "",
            severity,
            "roster",
            &self.path.display().to_string(),
            message,
        )
    }

    pub(super) fn len(&self) -> usize {
        self.listing.entries.len()
    }

    pub(super) fn platform(&self) -> Platform {
        self.listing.platform
    }

    pub(super) fn separator(&self) -> char {
        self.sheet.separator
    }

    /// The columns that are known to take marks.
    pub(super) fn columns(&self) -> &[Column] {
        &self.listing.columns
    }

    pub(super) fn headings(&self) -> Vec<&str> {
        let row = self.listing.heading.map(|row| &self.sheet.rows[row]);
        row.map(|row| row.cells().collect()).unwrap_or_default()
    }

    /// How many columns there are.
    pub(super) fn width(&self) -> usize {
        self.sheet
            .rows
            .iter()
            .map(|row| row.len())
            .max()
            .unwrap_or(0)
    }

    pub(super) fn cell(&self, entry: usize, column: usize) -> &str {
        self.sheet.rows[self.listing.entries[entry].row].get(column)
    }

    /// The file with these values for entries and columns, and with headings for `added` columns.
    pub(super) fn filled(
        &self,
        values: BTreeMap<(usize, usize), String>,
        added: &[&Column],
    ) -> Vec<u8> {
        let rows = |((entry, column), value): ((usize, usize), String)| {
            ((self.listing.entries[entry].row, column), value)
        };
        let mut changes: BTreeMap<(usize, usize), String> = values.into_iter().map(rows).collect();
        let headings = added.iter().filter_map(|column| {
            Some(((self.listing.heading?, column.index), column.title.clone()))
        });
        changes.extend(headings);
        // Programs that read CSV expect each row to be as long as the heading.
        for column in added.iter().filter(|_| self.listing.heading.is_some()) {
            for entry in &self.listing.entries {
                changes.entry((entry.row, column.index)).or_default();
            }
        }
        self.sheet.with(&changes)
    }
}
