//! Settles what a run must do besides printing the answer, once the tests and the checker are known.

use std::path::Path;

use super::schema::Settings;
use crate::error::{Blame, Error, Result};
use crate::problem::{Checker, ExpectedExit, Problem, Sought, discovery};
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
        let can_fail = test.expected_files.is_some()
            || test.exit.is_some_and(|exit| exit != ExpectedExit::Any);
        if test.answer.is_none() && can_fail {
            test.checker = Some(Checker::AnyOutput);
        }
    }
    let given = discovery::within_folders(&problem.tests)?;
    problem.consulted.extend(given);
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
