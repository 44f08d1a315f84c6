//! Reads contestants and problems from the names of files and folders.

use std::ffi::OsStr;
use std::path::Path;

use unicode_normalization::UnicodeNormalization;

use crate::paths;
use crate::text::{is_number, without_copy_mark};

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

pub(super) const SEPARATORS: [char; 3] = [' ', '_', '-'];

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

/// Any document but a text file, which may well be a source that has lost its ending.
pub(super) fn is_no_source(path: &Path) -> bool {
    is_document(path) && paths::ending(path) != "txt"
}

/// Whether it is a file that any project has, and so is named after nobody.
pub(super) fn is_housekeeping(path: &Path) -> bool {
    ["readme", "makefile", "license"].contains(&&*paths::stem(path).to_lowercase())
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|c: char| c.is_ascii_digit() || " _-.()".contains(c))
        .filter(|word| !word.is_empty())
}

fn names_nobody(folded: &str) -> bool {
    words(folded).all(|word| IMPERSONAL.contains(&word))
}

/// Whether a name is like `main` or `v2`. A bare number may well be a student's.
pub(super) fn is_impersonal(name: &str) -> bool {
    let name = folded(name);
    words(&name).next().is_some() && names_nobody(&name)
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fit {
    /// Only the mark of an attempt may follow the problem's name: `maze_2`, `maze (1)`, `maze-final`.
    Exact,
    /// Any further words may: `maze_greedy`.
    Loose,
}

/// What follows `problem` at the start of `name`, however either of them separates its words.
fn after_words_of<'a>(name: &'a str, problem: &str) -> Option<&'a str> {
    let mut rest = name;
    let mut previous = ' ';
    for next in problem.chars() {
        // `ex1_2` is a second try at `ex1`, not `ex12`.
        if !(previous.is_ascii_digit() && next.is_ascii_digit()) {
            rest = rest.trim_start_matches(SEPARATORS);
        }
        if !SEPARATORS.contains(&next) {
            rest = rest.strip_prefix(next)?;
        }
        previous = next;
    }
    Some(rest)
}

/// The index of the problem that a file's stem or a folder's name stands for, in any letter case.
pub(super) fn problem_of(name: &str, problems: &[&str], fit: Fit) -> Option<usize> {
    let name = folded(name);
    let name = name.trim();
    let likeness = |problem: &str| {
        let problem = folded(problem);
        let literal = name.strip_prefix(&problem);
        let rest = literal.or_else(|| after_words_of(name, &problem))?;
        let ends_there = match rest.chars().next() {
            None => true,
            // `a2` is more likely another problem than a second try at `a`.
            Some(next) if next.is_ascii_digit() => {
                problem.len() > 2 && !problem.ends_with(|c: char| c.is_ascii_digit())
            }
            Some(next) => " _-.(".contains(next),
        };
        let fits = fit == Fit::Loose || names_nobody(rest);
        (ends_there && fits).then_some((name.len() - rest.len(), literal.is_some()))
    };
    let matches = problems.iter().enumerate();
    let matches = matches.filter_map(|(index, problem)| Some((likeness(problem)?, index)));
    matches.max().map(|(_, index)| index)
}

/// `name` in lower case and without separators.
pub(super) fn squeezed(name: &str) -> String {
    folded(name).replace(SEPARATORS, "")
}

/// Whether `text` is nothing, or like `_2` or ` - Copy`. A student's number is longer.
pub(super) fn is_attempt_mark(text: &str) -> bool {
    let mut numbers = text.split(|c: char| !c.is_ascii_digit());
    names_nobody(&folded(text)) && numbers.all(|number| number.len() <= 2)
}

/// The contestant, and the index of the problem, in a stem like `ann_maze` or `maze-ann`.
pub(super) fn contestant_and_problem(stem: &str, problems: &[&str]) -> Option<(String, usize)> {
    let stem = without_copy_mark(stem);
    let gaps = || stem.match_indices(SEPARATORS).map(|(place, _)| place);
    let starts = || [0].into_iter().chain(gaps().map(|gap| gap + 1));
    let mut places = Vec::new();
    for (index, problem) in problems.iter().enumerate() {
        let problem = squeezed(problem);
        for start in starts() {
            let ends = gaps().chain([stem.len()]).filter(|&end| end > start);
            let parts = ends.map(|end| (end, squeezed(&stem[start..end])));
            let mut parts = parts.take_while(|(_, part)| problem.starts_with(part));
            let found = parts.find(|(_, part)| *part == problem);
            places.extend(found.map(|(end, _)| (problem.len(), start, end, index)));
        }
    }
    let (_, start, end, index) = places.into_iter().max()?;
    let after = Some(&stem[end..]).filter(|after| !is_attempt_mark(after));
    let who = format!(
        "{}{}",
        stem[..start].trim_end_matches(SEPARATORS),
        after.unwrap_or_default()
    );
    let who = who.trim_matches(SEPARATORS);
    (!who.is_empty() && !is_impersonal(who)).then(|| (who.to_owned(), index))
}

/// A name in the bulk download of a course platform.
#[derive(Debug, PartialEq)]
pub(super) struct Download<'a> {
    pub student: &'a str,
    /// Tells students of one name apart.
    pub id: &'a str,
    /// The name that the student gave the file; empty for a folder.
    pub file: &'a str,
    pub is_late: bool,
    /// Moodle gives a student another id in each assignment.
    pub keeps_id: bool,
}

/// Moodle's `NAME_ID_assignsubmission_file_FILE`, or Canvas's `NAME[_LATE]_ID_NUMBER_FILE`.
pub(super) fn download(name: &str) -> Option<Download<'_>> {
    if let Some((who, rest)) = name.split_once("_assignsubmission_") {
        let (student, id) = who.rsplit_once('_').filter(|(_, id)| is_number(id))?;
        return Some(Download {
            student,
            id,
            file: rest.split_once('_').map_or("", |(_, file)| file),
            is_late: false,
            keeps_id: false,
        });
    }
    let (student, rest) = name.split_once('_')?;
    let late = rest.strip_prefix("LATE_").or(rest.strip_prefix("late_"));
    let (id, rest) = late.unwrap_or(rest).split_once('_')?;
    let (number, file) = rest.split_once('_')?;
    // The 1 in `lab_1_20231234_x` is no id.
    let is_id = |text: &str| is_number(text) && text.len() > 1;
    let is_date = matches!((id.parse(), number.parse()), (Ok(2000..2100), Ok(1..=12)));
    (is_id(id) && is_id(number) && !is_date && student.contains(char::is_alphabetic)).then_some(
        Download {
            student,
            id,
            file,
            is_late: late.is_some(),
            keeps_id: true,
        },
    )
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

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

    #[test]
    fn a_problem_is_known_however_its_words_are_separated() {
        let problems = ["reverse-string", "reverse", "ex1", "ex12", "a", "a1"];
        for (name, fit, problem) in [
            ("reverse_string", Fit::Exact, Some(0)),
            ("ReverseString v2", Fit::Exact, Some(0)),
            ("reverse_string_greedy", Fit::Loose, Some(0)),
            ("reverse_strings", Fit::Exact, None),
            ("Ex 1", Fit::Exact, Some(2)),
            ("ex_1_2", Fit::Exact, Some(2)),
            ("ex-12", Fit::Exact, Some(3)),
            ("a_1", Fit::Exact, Some(5)),
            ("a_2", Fit::Exact, Some(4)),
        ] {
            assert_eq!(problem_of(name, &problems, fit), problem, "{name}");
        }
    }

    #[test]
    fn a_flat_name_may_hold_the_contestant_and_the_problem() {
        for (stem, parts) in [
            ("ann_lee_sum", Some(("ann_lee", 0))),
            ("ann - Sum Hard_v2", Some(("ann", 1))),
            ("sum-hard_ann (1)", Some(("ann", 1))),
            ("sum_20231", Some(("20231", 0))),
            ("two_sum_1001", Some(("1001", 2))),
            ("g1_sum_1001", Some(("g1_1001", 0))),
            ("sum_2", None),
            ("old_sum", None),
            ("sum_hard", None),
            ("summer", None),
        ] {
            let found = contestant_and_problem(stem, &["sum", "sum-hard", "two-sum"]);
            assert_eq!(
                found,
                parts.map(|(who, what)| (who.to_owned(), what)),
                "{stem}"
            );
        }
        assert_eq!(
            download("2024_10_15_ann.py").or(download("hw_2024_10_15_ann.py")),
            None
        );
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn any_name_beside_a_problem_is_given_back(who in "[A-ZÑİ][a-z]ñ([ _-][0-9]{1,4})?", gap in "[ _-]{1,2}") {
            for stem in [format!("{who}{gap}two sum"), format!("TwoSum{gap}{who}")] {
                prop_assert_eq!(contestant_and_problem(&stem, &["sum", "two-sum"]), Some((who.clone(), 1)));
            }
        }

        #[test]
        fn a_platforms_name_gives_back_its_parts(student in "[a-zé][a-zé ]{0,8}", id in "[0-9]{2,6}", file in "[a-z0-9_ ]{1,8}\\.c") {
            for name in [
                format!("{student}_{id}_assignsubmission_file_{file}"),
                format!("{student}_{id}_77_{file}"),
                format!("{student}_LATE_{id}_77_{file}"),
            ] {
                prop_assert_eq!(download(&name), Some(Download { student: &student, id: &id, file: &file, is_late: name.contains("LATE"), keeps_id: !name.contains("assign") }));
            }
        }
    }
}
