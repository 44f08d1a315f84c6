//! Failures that many share, and that may therefore be the problem's or the host's fault.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::{Cell, warning};
use crate::finding::Finding;
use crate::language::Language;
use crate::text::{excerpt, some_of};
use crate::verdict::SubmissionResult;

const LONGEST_LIBRARY: usize = 60;

fn language_of<'l>(result: &SubmissionResult, languages: &'l [Language]) -> Option<&'l Language> {
    languages
        .iter()
        .find(|language| language.name == result.language)
}

/// Each remark on a result, with the words of the compiler or the program that led to it.
fn remarks_on<'a>(
    result: &'a SubmissionResult,
    languages: &'a [Language],
) -> impl Iterator<Item = (&'a str, &'a str)> {
    let opening = language_of(result, languages)
        .and_then(|language| language.opening_remark(&result.message));
    let of_tests = result.tests.iter().flat_map(|test| {
        let said = test.stderr.as_deref().unwrap_or_default();
        test.remarks.iter().map(move |remark| (&**remark, said))
    });
    opening
        .map(|remark| (remark, &*result.message))
        .into_iter()
        .chain(of_tests)
}

/// How many contestants' best attempts got each remark, with the commonest first.
pub(super) fn remark_counts(cells: &[Cell], languages: &[Language]) -> Vec<(String, usize)> {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for cell in cells {
        for remark in
            BTreeSet::from_iter(remarks_on(cell.best.result, languages).map(|(remark, _)| remark))
        {
            *counts.entry(remark).or_default() += 1;
        }
    }
    let mut counts = Vec::from_iter(
        counts
            .into_iter()
            .map(|(remark, count)| (remark.to_owned(), count)),
    );
    counts.sort_by_key(|&(_, count)| Reverse(count));
    counts
}

/// Warns if nobody scores, or most fail for one reason. One person's failure shows neither.
pub(super) fn common_failure(
    problem: &str,
    cells: &[Cell],
    remarks: &[(String, usize)],
) -> Option<Finding> {
    let all = cells.len();
    let commonest = remarks.first().filter(|(_, count)| *count > 1);
    let message = if all > 1 && !cells.iter().any(|cell| cell.best.scores()) {
        let reason = commonest
            .map(|(remark, count)| format!(", and of {count} the judge says \"{remark}\""));
        format!(
            "none of the {all} who handed it in scores{}; check its tests with `judge verify`, and if another problem was set, give --problem",
            reason.unwrap_or_default()
        )
    } else {
        let (remark, count) = commonest.filter(|(_, count)| count * 2 > all)?;
        format!(
            "{count} of {all} fail alike: \"{remark}\"; check that the statement asks for what the tests expect"
        )
    };
    Some(warning(problem, "", message))
}

/// Warns of each library for want of which somebody's best attempt failed.
pub(super) fn missing_libraries(
    problem: &str,
    cells: &[Cell],
    languages: &[Language],
) -> Vec<Finding> {
    let mut users: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for cell in cells {
        let result = cell.best.result;
        let library = remarks_on(result, languages).find_map(|(remark, said)| {
            language_of(result, languages)?.missing_library(remark, said)
        });
        if let Some(library) = library {
            users.entry(library).or_default().push(cell.contestant);
        }
    }
    let finding = |(library, users): (&str, Vec<&str>)| {
        let message = format!(
            "it needs `{}`, which is neither among its own sources nor installed; if it was allowed, install it and grade again",
            excerpt(library.as_bytes(), LONGEST_LIBRARY)
        );
        warning(problem, &some_of(users), message)
    };
    users.into_iter().map(finding).collect()
}
