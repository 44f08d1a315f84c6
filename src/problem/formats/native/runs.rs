//! Settles what a run must do besides printing the answer, once the tests and the checker are known.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::schema::Settings;
use crate::error::{Blame, Error, Result};
use crate::finding::Severity;
use crate::problem::{Checker, Problem, Sought, Test, discovery};
use crate::text::{clean, utf8_or_western};
use crate::units::Bytes;

/// The default output limit under `regex`. Matching runs outside the sandbox, and its time grows
/// with the output.
const OUTPUT_FOR_PATTERNS: Bytes = Bytes::mib(1);

const NEEDS_ONE_RUN: &str =
    "`exit_code` and expected files cannot go with `interactor`, `passes` or `output_only`";

pub(super) fn apply(settings: &Settings, file: &Path, problem: &mut Problem) -> Result<()> {
    let has_one_run = problem.has_one_output() && !problem.output_only;
    if settings.exit_code.is_some() && !has_one_run {
        return Err(Error::in_file(file, NEEDS_ONE_RUN));
    }
    problem.exit = settings.exit_code.unwrap_or(problem.exit);
    for test in &mut problem.tests {
        let asks_for_more = test.exit.is_some() || test.expected_files.is_some();
        if asks_for_more && !has_one_run {
            let own = test.expected_files.as_ref().or(test.settings.as_ref());
            return Err(Error::in_file(own.unwrap_or(&test.input), NEEDS_ONE_RUN));
        }
        // With no answer, the output is free, as long as something else is asked for.
        let can_fail =
            test.expected_files.is_some() || test.exit.is_some_and(|exit| !exit.allows(0));
        if test.answer.is_none() && can_fail && !settings.generate.contains_key(&test.name) {
            test.checker = Some(Checker::AnyOutput);
        }
    }
    let given = discovery::within_folders(&problem.tests)?;
    problem.consulted.extend(given);
    warn_of_slips(problem);
    if let Some(search) = problem
        .search()
        .filter(|search| search.sought == Sought::Pattern)
    {
        for answer in problem.tests.iter().flat_map(|test| &test.answer) {
            let text = utf8_or_western(clean(&std::fs::read(answer).in_file(answer)?));
            search.pattern(&text).in_file(answer)?;
        }
        if settings.output_limit.is_none() {
            problem.limits.output = problem.limits.output.min(OUTPUT_FOR_PATTERNS);
        }
    }
    Ok(())
}

/// Warns of tests that any program passes, and of settings that seem meant for another test.
fn warn_of_slips(problem: &mut Problem) {
    let is_blank = |answer: &&PathBuf| {
        let is_short = answer.metadata().is_ok_and(|file| file.len() < 64);
        is_short && std::fs::read(answer).is_ok_and(|text| clean(&text).trim_ascii().is_empty())
    };
    let searched = problem.tests.iter().filter(|test| {
        problem.search().is_some()
            && test.expected_files.is_none()
            && problem.exit_of(test).allows(0)
    });
    let blank = Vec::from_iter(searched.flat_map(|test| &test.answer).filter(is_blank));
    let message = "this answer is empty, so any output has it and passes";
    let of_blank = problem.finding_of_all(Severity::Warning, &blank, message);

    let without_zeros = |test: &Test| {
        let (folder, name) = test.name.rsplit_once('/').unwrap_or(("", &test.name));
        format!("{folder}/{}", name.trim_start_matches('0'))
    };
    let (alone, others): (Vec<_>, Vec<_>) =
        problem.tests.iter().partition(|test| test.has_no_input);
    let others = HashSet::<_>::from_iter(others.into_iter().map(without_zeros));
    let twins = alone
        .into_iter()
        .filter(|test| others.contains(&without_zeros(test)));
    let twins = Vec::from_iter(twins.filter_map(Test::file));
    let message = "this makes a test of its own, beside one whose number differs only in its zeros; name it exactly like that test if it belongs there";
    let of_twins = problem.finding_of_all(Severity::Warning, &twins, message);
    problem
        .findings
        .extend(of_blank.into_iter().chain(of_twins));
}
