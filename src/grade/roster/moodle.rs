//! Moodle's grading worksheet. Its headings are translated, so its columns are told by what they
//! hold.

use std::collections::HashSet;

use super::sheet::{Row, Sheet, number};
use super::{Column, Entry, Listing};
use crate::grade::layouts::Platform;
use crate::kinds::is_among;

/// What stands before an id in some languages. In others the columns must be all there.
const PREFIXES: &str = "participant participante partecipante teilnehmer teilnehmer/in deelnemer \
    deltagare участник учасник 参加者 참가자 参与人";

/// The words and the id in a cell like `Participant 101`.
fn identifier(row: &Row) -> Option<(&str, &str)> {
    let cell = row.get(0);
    let (words, id) = cell.split_at(cell.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let is_one = words.contains(char::is_alphabetic) && !id.is_empty() && row.len() > 1;
    is_one.then_some((words.trim(), id))
}

/// The maximum is the same number in every row, and follows the grade. No later column is such.
fn grade_column(rows: &[&Row]) -> Option<(usize, f64)> {
    (1..rows[0].len()).rev().find_map(|column| {
        let most = number(rows[0].get(column + 1)).filter(|most| *most > 0.0)?;
        let fits = |row: &&Row| {
            number(row.get(column + 1)) == Some(most)
                && (["", "-"].contains(&row.get(column)) || number(row.get(column)).is_some())
        };
        rows.iter().all(fits).then_some((column, most))
    })
}

/// Only a team and a marker can stand between the status and the grade. The status is the one that
/// has remarks after a dash, or else the first of those three that is no name, address or number.
fn status_column(heading: &Row, rows: &[&Row], grade: usize) -> Option<usize> {
    let candidates = || grade.saturating_sub(3).max(1)..grade;
    let has_remarks = |&column: &usize| rows.iter().any(|row| row.get(column).contains(" -"));
    let is_personal = |&column: &usize| {
        column == 1 && grade > 2
            || rows.iter().any(|row| {
                row.get(column)
                    .contains(|c: char| c == '@' || c.is_ascii_digit())
            })
    };
    let headed = candidates().find(|&column| heading.get(column).eq_ignore_ascii_case("status"));
    headed
        .or_else(|| candidates().find(has_remarks))
        .or_else(|| candidates().find(|column| !is_personal(column)))
}

pub(super) fn read(sheet: &Sheet) -> Option<Listing> {
    let (prefix, _) = sheet.rows.iter().rev().find_map(identifier)?;
    let is_listed = |row: &Row| identifier(row).is_some_and(|found| found.0 == prefix);
    let heading = sheet.rows.iter().position(is_listed)?.checked_sub(1)?;
    let listed = || {
        sheet
            .rows
            .iter()
            .enumerate()
            .filter(|(_, row)| is_listed(row))
    };
    let rows: Vec<&Row> = listed().map(|(_, row)| row).collect();
    let grade = grade_column(&rows);
    let is_whole = grade.is_some_and(|(column, _)| rows[0].len() > column + 3);
    if !is_whole && !is_among(&prefix.to_lowercase(), PREFIXES) {
        return None;
    }
    // Under blind marking the second column is the status.
    let names: HashSet<&str> = rows.iter().map(|row| row.get(1)).collect();
    let has_names = grade.is_none_or(|(column, _)| column > 2)
        && (rows.len() < 5 || names.len() * 2 > rows.len());
    let status = grade.and_then(|(grade, _)| status_column(&sheet.rows[heading], &rows, grade));
    let entry = |(index, row): (usize, &Row)| {
        let details = row
            .cells()
            .take(grade.map_or(row.len(), |(column, _)| column))
            .skip(2);
        let details: Vec<String> = details
            .filter(|cell| !cell.is_empty())
            .map(str::to_owned)
            .collect();
        Entry {
            row: index,
            name: row.get(usize::from(has_names)).to_owned(),
            id: identifier(row).map(|found| found.1.to_owned()),
            keys: details.clone(),
            guessed_keys: Vec::new(),
            teams: details,
            status: status.map(|column| row.get(column).to_owned()),
        }
    };
    let columns = grade.map(|(index, most)| Column {
        index,
        title: sheet.rows[heading].get(index).to_owned(),
        most: Some(most),
        example: rows[0].get(index + 1).to_owned(),
    });
    Some(Listing {
        platform: Platform::Moodle,
        heading: Some(heading),
        entries: listed().map(entry).collect(),
        columns: Vec::from_iter(columns),
    })
}
