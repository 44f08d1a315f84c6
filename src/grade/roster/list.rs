//! A plain list: a name on each line, perhaps with an id beside it and headings above. The headings
//! may be in any language, so a column is also known by its values.

use std::collections::HashSet;

use super::matching::plain;
use super::sheet::{Row, Sheet, number};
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
    cijfer punkte ocena оценка 成绩 点数";
pub(super) const LOGINS: &str = "username user login sisloginid githubusername usuario \
    nombredeusuario nomedeusuario nomdutilisateur benutzername anmeldename логин 用户名 账号";
pub(super) const PASSWORDS: &str = "password pass passwd pwd contrasena clave senha motdepasse \
    passwort kennwort wachtwoord haslo heslo пароль 密码";
pub(super) const GROUPS: &str = "group groups section class cohort division category school \
    university institution affiliation organization organisation grupo seccion comision escuela \
    colegio turma escola groupe classe ecole gruppe klasse schule группа класс школа 班级 学校";
/// A title or two may stand above the headings.
const MOST_TITLES: usize = 4;

/// Whether `heading` is one of `titles`, perhaps numbered as Moodle's `group1` is.
pub(super) fn is_headed(heading: &str, titles: &str) -> bool {
    let heading = plain(heading);
    is_among(
        heading.trim_end_matches(|c: char| c.is_ascii_digit()),
        titles,
    )
}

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
        ..Entry::default()
    }
}

/// Whether a cell is a student's number, a login with digits or an address. A short number only
/// counts the lines, or is a mark.
fn is_id(cell: &str) -> bool {
    let is_mark =
        number(cell).is_some_and(|mark| mark <= 100.0 && (cell.len() < 4 || !is_number(cell)));
    cell.contains('@')
        || !is_mark && !cell.contains(' ') && cell.contains(|c: char| c.is_ascii_digit())
}

/// Whether a cell is written like `Ann Lee`, which a heading such as `Nome completo` is not.
fn is_full_name(cell: &str) -> bool {
    let words = Vec::from_iter(cell.split_whitespace());
    matches!(words[..], [first, .., last] if [first, last].iter().all(|word| word.starts_with(char::is_uppercase)))
}

/// The rows below a heading, by which its columns are known in any language.
struct Body<'a>(&'a [Row]);

impl Body<'_> {
    fn values(&self, column: usize) -> impl Iterator<Item = &str> {
        self.0
            .iter()
            .map(move |row| row.get(column))
            .filter(|cell| !cell.is_empty())
    }

    /// Whether most rows have a value there that fits, and no two have the same.
    fn tells_apart(&self, column: usize, fits: impl Fn(&str) -> bool) -> bool {
        let mut seen = HashSet::new();
        self.values(column)
            .all(|cell| fits(cell) && seen.insert(cell))
            && seen.len() * 2 > self.0.len()
    }

    fn holds_ids(&self, column: usize) -> bool {
        self.tells_apart(column, is_id)
    }

    fn holds_logins(&self, column: usize) -> bool {
        self.tells_apart(column, |cell| {
            cell.is_ascii()
                && !cell.contains(' ')
                && !cell.contains(char::is_uppercase)
                && number(cell).is_none()
        })
    }

    /// Namesakes are few, whereas most people share a section with somebody.
    fn holds_names(&self, column: usize) -> bool {
        let is_name = |cell: &str| {
            cell.contains(char::is_alphabetic)
                && !cell.contains(|c: char| c == '@' || c.is_ascii_digit())
        };
        self.values(column).all(is_name)
            && HashSet::<&str>::from_iter(self.values(column)).len() * 2 > self.0.len()
    }

    fn is_empty(&self, column: usize) -> bool {
        self.values(column).next().is_none()
    }
}

pub(super) fn has_a_known_heading(row: &Row) -> bool {
    [NAMES, IDS, ADDRESSES, PASSWORDS]
        .iter()
        .any(|titles| !columns_among(row, titles).is_empty())
}

/// The row of headings has a known one, or else has words above a column of ids or an empty one.
fn heading_of(sheet: &Sheet) -> Option<usize> {
    let is_unlike_the_rest = |&index: &usize| {
        let (row, body) = (&sheet.rows[index], Body(&sheet.rows[index + 1..]));
        let is_title = |column: &usize| row.get(*column).contains(char::is_alphabetic);
        let is_whole = body.0.first().is_some_and(|next| next.len() <= row.len());
        let is_blank = |column: usize| {
            body.is_empty(column) && body.0.iter().all(|other| other.len() > column)
        };
        let mut titles = (0..row.len()).filter(is_title);
        let is_a_person =
            |column: usize| is_full_name(row.get(column)) && body.values(column).any(is_full_name);
        is_whole
            && !(0..row.len()).any(is_a_person)
            && !row.cells().any(is_id)
            && titles.any(|column| body.holds_ids(column) || is_blank(column))
    };
    let candidates = || 0..sheet.rows.len().min(MOST_TITLES + 1);
    let is_wide = |index: &usize| {
        sheet.rows[*index]
            .cells()
            .filter(|cell| !cell.is_empty())
            .count()
            > 1
    };
    let known = candidates().find(|&index| has_a_known_heading(&sheet.rows[index]));
    known.or_else(|| candidates().find(is_wide).filter(is_unlike_the_rest))
}

/// What each column of a list holds.
struct Roles {
    names: Vec<usize>,
    ids: Vec<usize>,
    /// Other values that a file may be named after.
    keys: Vec<usize>,
    /// Columns that are taken for such values though their headings are unknown.
    guessed: Vec<usize>,
    marks: Vec<usize>,
}

impl Roles {
    fn of(titles: &Row, body: &Body) -> Self {
        let [mut names, mut ids, keys, mut marks] =
            [NAMES, IDS, ADDRESSES, MARKS].map(|known| columns_among(titles, known));
        let known = [&names[..], &ids, &keys, &marks].concat();
        // A password must never be taken for a name or an id, which others get to see.
        let is_unknown =
            |column: &usize| !known.contains(column) && !is_headed(titles.get(*column), PASSWORDS);
        let unknown = Vec::from_iter((0..titles.len()).filter(is_unknown));
        // In GitHub Classroom's roster, `name` is whatever the student's profile says.
        if !columns_among(titles, "githubusername").is_empty() {
            names = Some(columns_among(titles, "identifier"))
                .filter(|own| !own.is_empty())
                .unwrap_or(names);
        }
        let holds_words = |&column: &usize| {
            body.values(column)
                .any(|cell| cell.contains(char::is_alphabetic))
        };
        // A column headed like a team's or a student's may hold their numbers.
        if names.iter().any(|&column| body.holds_names(column)) {
            ids.extend(names.extract_if(.., |&mut column| body.holds_ids(column)));
        }
        if names.is_empty() {
            let found = unknown
                .iter()
                .copied()
                .filter(|&column| body.holds_names(column));
            let is_a_group = |column| !ids.is_empty() && is_headed(titles.get(column), GROUPS);
            let is_other = |column| body.holds_logins(column) || is_a_group(column);
            names.extend(found.filter(|&column| !is_other(column)).take(2));
        }
        // Of two columns of words, one may be the whole name and the other a town or a tutor.
        let mut guessed = unknown.clone();
        guessed.retain(|&column| {
            names.contains(&column) || body.holds_ids(column) || body.holds_logins(column)
        });
        let holds_numbers = |column: &&usize| {
            body.holds_ids(**column) && !body.values(**column).any(|cell| cell.contains('@'))
        };
        // Of two such columns, either may be a seat's number, so neither outranks the other.
        if let ([], &[&only]) = (
            &ids[..],
            &Vec::from_iter(guessed.iter().filter(holds_numbers))[..],
        ) {
            ids.push(only);
        }
        // A `note` may as well be a remark.
        marks.retain(|column| !holds_words(column));
        // Under headings in a language that we know, an empty column is for something else.
        let mut empty = unknown
            .iter()
            .filter(|&&column| body.is_empty(column) && !titles.get(column).is_empty());
        if let (true, Some(&only), None) = (marks.is_empty(), empty.next(), empty.next())
            && known.is_empty()
        {
            marks.push(only);
        }
        Self {
            names,
            ids,
            keys,
            guessed,
            marks,
        }
    }

    fn entry(&self, index: usize, row: &Row, titles: &Row) -> Option<Entry> {
        let cells = |columns: &[usize]| {
            let values = columns.iter().map(|&column| row.get(column).to_owned());
            Vec::from_iter(values.filter(|cell| !cell.is_empty()))
        };
        // Under one heading, a comma is part of the name.
        let whole = Vec::from_iter(0..row.len());
        let parts = cells(if titles.len() == 1 {
            &whole
        } else {
            &self.names
        });
        let keys = [cells(&self.ids), cells(&self.keys)].concat();
        let guessed_keys = cells(&self.guessed);
        let name = Some(parts.join(", "))
            .filter(|name| !name.is_empty())
            .or(keys.first().or(guessed_keys.first()).cloned())?;
        Some(Entry {
            row: index,
            name,
            id: cells(&self.ids).into_iter().next(),
            keys,
            guessed_keys,
            ..Entry::default()
        })
    }
}

pub(super) fn read(sheet: &Sheet) -> Listing {
    let rows = || sheet.rows.iter().enumerate();
    let heading = heading_of(sheet);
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
    let roles = Roles::of(titles, &Body(&sheet.rows[heading + 1..]));
    let entries = rows()
        .skip(heading + 1)
        .filter_map(|(index, row)| roles.entry(index, row, titles));
    listing.entries.extend(entries);
    listing
        .columns
        .extend(roles.marks.iter().map(|&index| Column {
            index,
            title: titles.get(index).to_owned(),
            most: None,
            example: String::new(),
        }));
    listing
}
