//! Reads contestants and problems from the names of files and folders.

use unicode_normalization::UnicodeNormalization;

/// macOS stores an accent apart from its letter; this joins them again.
pub(super) fn composed(name: &str) -> String {
    name.nfc().collect()
}

fn folded(name: &str) -> String {
    composed(name).to_lowercase()
}

/// The index of the problem that a file's stem or a folder's name stands for, in any letter
/// case. A mark of an attempt may follow: `maze_2`, `maze (1)`, `maze2`.
pub(super) fn problem_of(name: &str, problems: &[&str]) -> Option<usize> {
    let name = folded(name);
    let matches = problems
        .iter()
        .map(|problem| folded(problem))
        .enumerate()
        .filter(|(_, problem)| {
            name.trim()
                .strip_prefix(problem.as_str())
                .is_some_and(|rest| match rest.chars().next() {
                    None => true,
                    // `a2` is more likely another problem than a second try at `a`.
                    Some(next) if next.is_ascii_digit() => {
                        problem.len() > 2 && !problem.ends_with(|c: char| c.is_ascii_digit())
                    }
                    Some(next) => !next.is_alphanumeric(),
                })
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

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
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
    (is_number(id) && is_number(number) && !student.is_empty()).then_some(Download {
        student,
        id,
        file,
    })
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
            assert_eq!(problem_of(name, &problems), problem, "{name}");
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn a_platforms_name_gives_back_its_parts(student in "[a-zé][a-zé ]{0,8}", id in "[0-9]{1,6}", file in "[a-z0-9_ ]{1,8}\\.c") {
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
