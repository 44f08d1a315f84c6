//! A plain list: a name on each line, perhaps with an id beside it and headings above.

use super::matching::plain;
use super::sheet::{Row, Sheet};
use super::{Column, Entry, Listing};
use crate::grade::layouts::Platform;
use crate::kinds::is_among;
use crate::text::is_number;

/// Headings, in lower case and without accents or spaces.
const NAMES: &str = "name names fullname firstname lastname surname student students studentname \
    contestant team nombre nombres nombrecompleto apellido apellidos apellidoynombre \
    apellidosynombre apellidosynombres nombreyapellido nombreyapellidos alumno alumna alumnos \
    estudiante estudiantes equipo nome sobrenome aluno cognome nom prenom eleve vorname nachname \
    naam voornaam achternaam namn navn nimi imie nazwisko jmeno ime фио имя фамилия 姓名 氏名";
const IDS: &str = "id identifier studentid idnumber username user login githubusername \
    identificador usuario legajo dni matricula padron codigo matrikelnummer";
const ADDRESSES: &str = "email emailaddress mail correo correoelectronico direcciondecorreo";
const MARKS: &str = "mark grade score points total nota calificacion puntos puntaje note voto \
    cijfer ocena оценка 成绩";
/// A title or two may stand above the headings.
const MOST_TITLES: usize = 4;

fn columns_among(heading: &Row, titles: &str) -> Vec<usize> {
    (0..heading.len())
        .filter(|&column| is_among(&plain(heading.get(column)), titles))
        .collect()
}

fn without_headings(index: usize, row: &Row) -> Entry {
    let is_key = |cell: &&str| {
        cell.contains('@') || !cell.contains(' ') && cell.contains(|c: char| c.is_ascii_digit())
    };
    let cells = || row.cells().filter(|cell| !cell.is_empty());
    let (mut keys, words): (Vec<&str>, Vec<&str>) = cells().partition(is_key);
    // A short number only counts the lines.
    keys.retain(|key| words.is_empty() || !is_number(key) || key.len() > 2);
    let name = if words.is_empty() {
        keys.first().copied().unwrap_or_default().to_owned()
    } else {
        words.join(", ")
    };
    Entry {
        row: index,
        id: keys
            .iter()
            .find(|key| is_number(key))
            .map(|&key| key.to_owned()),
        keys: keys
            .into_iter()
            .chain(words.into_iter().filter(|cell| cell.contains(' ')))
            .map(str::to_owned)
            .collect(),
        name,
        teams: Vec::new(),
    }
}

pub(super) fn read(sheet: &Sheet) -> Listing {
    let rows = || sheet.rows.iter().enumerate();
    let is_heading = |row: &Row| {
        [NAMES, IDS, ADDRESSES]
            .iter()
            .any(|titles| !columns_among(row, titles).is_empty())
    };
    let heading = sheet.rows.iter().take(MOST_TITLES + 1).position(is_heading);
    let mut listing = Listing {
        platform: Platform::None,
        heading,
        entries: Vec::new(),
        columns: Vec::new(),
    };
    let Some(heading) = heading else {
        listing
            .entries
            .extend(rows().map(|(index, row)| without_headings(index, row)));
        return listing;
    };
    let titles = &sheet.rows[heading];
    let [names, ids, addresses, marks] =
        [NAMES, IDS, ADDRESSES, MARKS].map(|known| columns_among(titles, known));
    for (index, row) in rows().skip(heading + 1) {
        let cells = |columns: &[usize]| {
            Vec::from_iter(
                columns
                    .iter()
                    .map(|&column| row.get(column).to_owned())
                    .filter(|cell| !cell.is_empty()),
            )
        };
        // Under one heading, a comma is part of the name.
        let whole = Vec::from_iter(0..row.len());
        let name = cells(if titles.len() == 1 { &whole } else { &names }).join(", ");
        let keys = [cells(&ids), cells(&addresses)].concat();
        let name = Some(name)
            .filter(|name| !name.is_empty())
            .or(keys.first().cloned());
        listing.entries.extend(name.map(|name| Entry {
            row: index,
            name,
            id: cells(&ids).into_iter().next(),
            keys,
            teams: Vec::new(),
        }));
    }
    let column = |index: usize| Column {
        index,
        title: titles.get(index).to_owned(),
        most: None,
        example: String::new(),
    };
    // A `note` may as well be a remark.
    let holds_no_words = |&column: &usize| {
        let mut cells = listing
            .entries
            .iter()
            .map(|entry| sheet.rows[entry.row].get(column));
        !cells.any(|cell| cell.contains(char::is_alphabetic))
    };
    listing.columns = marks
        .into_iter()
        .filter(holds_no_words)
        .map(column)
        .collect();
    listing
}
