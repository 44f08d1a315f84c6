//! Tells from a file's or a folder's name whether it is a person's, a section's or nobody's.

use std::ffi::OsStr;
use std::path::Path;

use unicode_normalization::UnicodeNormalization;

use crate::kinds::{is_among, is_build_name};
use crate::paths;

/// Words that say which of someone's files it is, never whose or for which problem.
#[rustfmt::skip]
const IMPERSONAL: [&str; 20] = [
    "v", "ver", "version", "try", "attempt", "old", "new", "final", "copy", "fix", "fixed",
    "sol", "solution", "main", "src", "code", "program", "util", "utils", "submission",
];

/// Words that say what a file or folder holds. They raise no doubt about whose it is.
const DESCRIPTIVE: &str = "first second third last other backup draft test tests brute force bf \
    naive fast slow greedy dp bfs dfs recursive iterative optimal optimized alt wrong ok good bad \
    broken working homework hw lab task problem exercise project week day part \
    primero primer segundo tercero otro otra viejo nuevo copia intento prueba borrador fuerza \
    bruta programacion programación dinamica dinámica recursivo iterativo solucion solución \
    programa codigo código tarea ejercicio problema practica práctica proyecto entrega semana \
    parte tp ej corregido versión";
/// Words that name an exercise, if a number or a letter follows.
const EXERCISES: &str = "ex exer exercise exo task prob problem lab hw homework assignment week \
    day part proj project pset question case q ej ejercicio problema practica práctica tarea tp semana parte \
    proyecto aufgabe blatt";
/// Words that name a person or a team, if a number follows.
const PEOPLE: &str = "student stu user team contestant alumno alumna estudiante equipo aluno";
/// Words that name a part of a school. A "group" may as well be a team, which is one contestant.
const SECTIONS: &str = "section sections sec class period year grade course morning afternoon \
    evening seccion sección curso clase turno turma comision comisión division división \
    paralelo año grado mañana tarde noche eso bach bachillerato klasse classe";
const WEEKDAYS: &str = "mon tue wed thu fri monday tuesday wednesday thursday friday lunes martes \
    miercoles miércoles jueves viernes";

pub(super) const SEPARATORS: [char; 3] = [' ', '_', '-'];

/// A part of a path as text. macOS stores an accent apart from its letter; this joins them again.
pub(super) fn text(part: Option<&OsStr>) -> String {
    part.unwrap_or_default().to_string_lossy().nfc().collect()
}

pub(super) fn folded(name: &str) -> String {
    text(Some(name.as_ref())).to_lowercase()
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|c: char| c.is_ascii_digit() || " _-.()".contains(c))
        .filter(|word| !word.is_empty())
}

pub(super) fn numbers(name: &str) -> impl Iterator<Item = &str> {
    name.split(|c: char| !c.is_ascii_digit())
        .filter(|number| !number.is_empty())
}

pub(super) fn names_nobody(folded: &str) -> bool {
    words(folded).all(|word| IMPERSONAL.contains(&word))
}

/// Whether a name is like `main` or `v2`. A bare number may well be a student's.
pub(super) fn is_impersonal(name: &str) -> bool {
    let name = folded(name);
    words(&name).next().is_some() && names_nobody(&name)
}

/// Whether a name is like `main`, `first try` or `fuerza bruta`.
pub(super) fn is_descriptive(name: &str) -> bool {
    let name = folded(name);
    let describes = |word: &str| {
        IMPERSONAL.contains(&word) || is_among(word, DESCRIPTIVE) || is_build_name(word)
    };
    words(&name).next().is_some() && words(&name).all(describes)
}

/// Whether a name is like `Ana Ejemplo` or `EJEMPLO_Ana`.
pub(super) fn is_full_name(name: &str) -> bool {
    let parts = || name.split([' ', '_', ',']).filter(|part| !part.is_empty());
    let is_a_word = |part: &str| {
        part.chars()
            .all(|c| c.is_alphabetic() || "-'’.".contains(c))
    };
    let capitalised =
        parts().filter(|part| part.starts_with(char::is_uppercase) && part.chars().count() > 1);
    capitalised.count() > 1
        && parts().all(is_a_word)
        && !is_descriptive(name)
        && !is_section_name(name)
}

/// Whether a name is like `ex01`, `Lab 2b` or `problem-a`.
pub(super) fn is_exercise_name(name: &str) -> bool {
    let name = folded(name);
    let mut words = words(&name);
    words
        .next()
        .is_some_and(|first| is_among(first, EXERCISES) && first != name)
        && words.all(|word| word.chars().count() == 1 || is_among(word, EXERCISES))
}

/// Whether a name is a full one, or like `student17` or `20231234`.
pub(super) fn is_person_name(name: &str) -> bool {
    let is_counted = words(&folded(name))
        .next()
        .is_some_and(|first| is_among(first, PEOPLE));
    let is_an_id = numbers(name).any(|number| number.len() > 4);
    !is_exercise_name(name) && (is_counted || is_an_id || is_full_name(name))
}

/// Whether a name is like `1A`, `2º B`, `Section 3`, `Grupo B` or `2026`.
pub(super) fn is_section_name(name: &str) -> bool {
    let name = folded(name).replace(['º', 'ª', '°'], " ");

    let is_year = |number: &str| number.len() == 4 && number.starts_with("20");
    let (letters, others): (Vec<&str>, Vec<&str>) =
        words(&name).partition(|word| word.chars().count() == 1);
    match others[..] {
        [] if letters.is_empty() => is_year(&name),
        [] => {
            name.starts_with(|c: char| c.is_ascii_digit())
                && numbers(&name).all(|number| number.len() <= 2 || is_year(number))
        }
        ["group" | "grupo" | "gruppe" | "groupe"] => !letters.is_empty(),
        _ => others
            .iter()
            .all(|word| is_among(word, SECTIONS) || is_among(word, "ro do to er mo st nd rd th")),
    }
}

/// A section is often named after the day on which it meets.
pub(super) fn is_weekday(name: &str) -> bool {
    is_among(&folded(name), WEEKDAYS)
}

/// Whether a source is named as a unit test, or lies in a folder of them.
pub(super) fn is_unit_test(path: &Path) -> bool {
    let stem = paths::stem(path);
    let mut folders = path.parent().into_iter().flatten();
    stem.starts_with("test_")
        || ["_test", ".test", "Test"]
            .iter()
            .any(|end| stem.len() > end.len() && stem.ends_with(end))
        || stem == "conftest"
        || folders.any(|folder| folder == "test" || folder == "tests")
}

/// `name` in lower case and without separators.
pub(super) fn squeezed(name: &str) -> String {
    folded(name).replace(SEPARATORS, "")
}

/// Whether `text` is nothing, or like `_2` or ` - Copy`. A student's number is longer.
pub(super) fn is_attempt_mark(text: &str) -> bool {
    names_nobody(&folded(text)) && numbers(text).all(|number| number.len() <= 2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sections_and_people_are_told_by_plain_names_only() {
        for name in [
            "1A",
            "2º B",
            "Section 3",
            "Grupo B",
            "2026",
            "Turno mañana",
            "3ro A",
        ] {
            assert!(is_section_name(name) && !is_full_name(name), "{name}");
        }
        for name in [
            "Ana Ejemplo",
            "EJEMPLO_Ana",
            "Beto de la Prueba",
            "Ejemplo, Ana",
        ] {
            assert!(is_full_name(name) && !is_section_name(name), "{name}");
        }
        for name in [
            "a",
            "7",
            "team_1",
            "Grupo 3",
            "20231234",
            "a1234",
            "Fuerza Bruta",
            "First Try",
            "Parte A",
        ] {
            assert!(!is_full_name(name) && !is_section_name(name), "{name}");
        }
    }
}
