//! Reads contestants and problems from the names of files and folders.

use std::ffi::OsStr;
use std::path::Path;

use unicode_normalization::UnicodeNormalization;

use crate::paths;
use crate::text::is_number;

#[rustfmt::skip]
const DOCUMENTS: [&str; 18] = [
    "txt", "md", "rtf", "pdf", "doc", "docx", "odt", "html", "htm", "csv", "xls", "xlsx", "ods", "png", "jpg", "jpeg", "json", "toml",
];
/// Words that say which of someone's files it is, never whose or for which problem.
#[rustfmt::skip]
const IMPERSONAL: [&str; 20] = [
    "v", "ver", "version", "try", "attempt", "old", "new", "final", "copy", "fix", "fixed",
    "sol", "solution", "main", "src", "code", "program", "util", "utils", "submission",
];

/// A part of a path as text. macOS stores an accent apart from its letter; this joins them again.
pub(super) fn text(part: Option<&OsStr>) -> String {
    part.unwrap_or_default().to_string_lossy().nfc().collect()
}

fn folded(name: &str) -> String {
    text(Some(name.as_ref())).to_lowercase()
}

pub(super) fn is_document(path: &Path) -> bool {
    DOCUMENTS.contains(&&*paths::ending(path))
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|c: char| c.is_ascii_digit() || " _-.()".contains(c))
        .filter(|word| !word.is_empty())
}

/// Whether a name is like `main` or `v2`. A bare number may well be a student's.
pub(super) fn is_impersonal(name: &str) -> bool {
    let name = folded(name);
    words(&name).next().is_some() && words(&name).all(|word| IMPERSONAL.contains(&word))
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fit {
    /// Only the mark of an attempt may follow the problem's name: `maze_2`, `maze (1)`, `maze-final`.
    Exact,
    /// Any further words may: `maze_greedy`.
    Loose,
}

/// The index of the problem that a file's stem or a folder's name stands for, in any letter case.
pub(super) fn problem_of(name: &str, problems: &[&str], fit: Fit) -> Option<usize> {
    let name = folded(name);
    let fits = |problem: &str, rest: &str| {
        let ends_there = match rest.chars().next() {
            None => true,
            // `a2` is more likely another problem than a second try at `a`.
            Some(next) if next.is_ascii_digit() => {
                problem.len() > 2 && !problem.ends_with(|c: char| c.is_ascii_digit())
            }
            Some(next) => " _-.(".contains(next),
        };
        ends_there && (fit == Fit::Loose || words(rest).all(|word| IMPERSONAL.contains(&word)))
    };
    let matches = problems.iter().map(|problem| folded(problem)).enumerate();
    let matches = matches.filter(|(_, problem)| {
        name.trim()
            .strip_prefix(problem.as_str())
            .is_some_and(|rest| fits(problem, rest))
    });
    matches
        .max_by_key(|(_, problem)| problem.len())
        .map(|found| found.0)
}

/// A name in the bulk download of a course platform.
#[derive(Debug, PartialEq)]
pub(super) struct Download<'a> {
    pub student: &'a str,
    /// Tells students of one name apart.
    pub id: &'a str,
    /// The name that the student gave the file; empty for a folder.
    pub file: &'a str,
}

/// Moodle's `NAME_ID_assignsubmission_file_FILE`, or Canvas's `NAME[_LATE]_ID_NUMBER_FILE`.
pub(super) fn download(name: &str) -> Option<Download<'_>> {
    if let Some((who, rest)) = name.split_once("_assignsubmission_") {
        let (student, id) = who.rsplit_once('_').filter(|(_, id)| is_number(id))?;
        return Some(Download {
            student,
            id,
            file: rest.split_once('_').map_or("", |(_, file)| file),
        });
    }
    let (student, rest) = name.split_once('_')?;
    let rest = rest
        .strip_prefix("LATE_")
        .or(rest.strip_prefix("late_"))
        .unwrap_or(rest);
    let (id, rest) = rest.split_once('_')?;
    let (number, file) = rest.split_once('_')?;
    // The 1 in `lab_1_20231234_x` is no id.
    let is_id = |text: &str| is_number(text) && text.len() > 1;
    (is_id(id) && is_id(number) && !student.is_empty()).then_some(Download { student, id, file })
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn a_problem_is_known_in_any_case_and_with_a_mark_of_an_attempt() {
        let problems = ["a", "sum", "sum-hard", "año", "p1"];
        for (name, problem) in [
            ("SUM", Some(1)),
            ("sum (2)", Some(1)),
            ("sum2", Some(1)),
            ("Sum-Hard_v2", Some(2)),
            ("AN\u{303}O", Some(3)),
            ("summary", None),
            ("a2", None),
            ("p12", None),
        ] {
            assert_eq!(problem_of(name, &problems, Fit::Exact), problem, "{name}");
        }
        assert_eq!(
            [Fit::Exact, Fit::Loose].map(|fit| problem_of("Sum Person", &problems, fit)),
            [None, Some(1)]
        );
        assert_eq!(problem_of("a++", &problems, Fit::Loose), None);
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn a_platforms_name_gives_back_its_parts(student in "[a-zé][a-zé ]{0,8}", id in "[0-9]{2,6}", file in "[a-z0-9_ ]{1,8}\\.c") {
            for name in [
                format!("{student}_{id}_assignsubmission_file_{file}"),
                format!("{student}_{id}_77_{file}"),
                format!("{student}_LATE_{id}_77_{file}"),
            ] {
                prop_assert_eq!(download(&name), Some(Download { student: &student, id: &id, file: &file }));
            }
        }
    }
}
