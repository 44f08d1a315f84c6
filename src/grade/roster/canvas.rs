//! Canvas's gradebook export: `Student,ID,…`, a row of the points possible, and a column for each
//! assignment.

use super::sheet::{Row, Sheet, number};
use super::{Column, Entry, Listing};
use crate::grade::layouts::Platform;
use crate::text::is_number;

pub(super) fn read(sheet: &Sheet) -> Option<Listing> {
    let column = |row: &Row, title: &str| {
        row.cells()
            .position(|cell| cell.eq_ignore_ascii_case(title))
    };
    let is_heading = |row: &Row| {
        column(row, "ID").is_some()
            && (column(row, "Section").is_some() || column(row, "SIS Login ID").is_some())
    };
    let heading = sheet.rows.iter().position(is_heading)?;
    let titles = &sheet.rows[heading];
    let find =
        |wanted: &[&str]| Vec::from_iter(wanted.iter().filter_map(|title| column(titles, title)));
    let (id, names) = (
        column(titles, "ID")?,
        find(&["Student", "LastName", "FirstName"]),
    );
    let keys = find(&["SIS User ID", "SIS Login ID"]);
    let below = || sheet.rows.iter().enumerate().skip(heading + 1);
    let is_points =
        |row: &&Row| row.get(id).is_empty() && row.cells().any(|cell| number(cell).is_some());
    let points = below().map(|(_, row)| row).find(is_points);
    if names.is_empty() || points.is_none() && keys.is_empty() {
        return None;
    }
    let entry = |(index, row): (usize, &Row)| Entry {
        row: index,
        name: Vec::from_iter(names.iter().map(|&column| row.get(column))).join(", "),
        id: Some(row.get(id).to_owned()),
        keys: keys
            .iter()
            .map(|&column| row.get(column).to_owned())
            .collect(),
        ..Entry::default()
    };
    let assignment = |(index, title): (usize, &str)| {
        let example = points.map_or("", |row| row.get(index));
        let numbered = title
            .strip_suffix(')')
            .and_then(|title| title.rsplit_once('('));
        let is_one = number(example).is_some()
            || example.is_empty() && numbered.is_some_and(|(_, id)| is_number(id));
        is_one.then(|| Column {
            index,
            title: title.to_owned(),
            most: number(example),
            example: example.to_owned(),
        })
    };
    Some(Listing {
        platform: Platform::Canvas,
        heading: Some(heading),
        entries: below()
            .filter(|(_, row)| is_number(row.get(id)))
            .map(entry)
            .collect(),
        columns: titles.cells().enumerate().filter_map(assignment).collect(),
    })
}
