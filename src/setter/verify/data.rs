//! What can be seen in a problem's files without running anything.

use std::collections::HashMap;
use std::io::{self, BufRead};

use crate::finding::{Check, Finding, Severity};
use crate::hash::Digest;
use crate::problem::EXPECTATIONS;
use crate::setter::Tools;
use crate::statement::Statement;

/// The first line with whitespace that a strict reader would trip on, and what it is.
fn stray_whitespace(mut text: impl BufRead) -> io::Result<Option<String>> {
    let (mut line, mut recent) = (1, [0; 2]);
    while let chunk @ [_, ..] = text.fill_buf()? {
        for end in memchr::memchr_iter(b'\n', chunk) {
            if matches!(
                end.checked_sub(1).map_or(recent[1], |before| chunk[before]),
                b' ' | b'\t'
            ) {
                return Ok(Some(format!("line {line} ends in a space")));
            }
            line += 1;
        }
        recent = chunk[chunk.len().saturating_sub(2)..]
            .iter()
            .fold(recent, |recent, &byte| [recent[1], byte]);
        let length = chunk.len();
        text.consume(length);
    }
    Ok((recent == *b"\n\n").then(|| "it ends in a blank line".to_owned()))
}

pub(super) fn inspect(tools: &Tools) -> Vec<Finding> {
    let (problem, task) = (tools.problem(), &tools.task);
    let warning = |check, subject: &str, message: String| {
        Finding::new(&problem.name, Severity::Warning, check, subject, message)
    };
    // The problem may have been given a longer name, to tell it from another.
    let named = |found: &Finding| Finding {
        problem: problem.name.clone(),
        severity: if found.check == EXPECTATIONS {
            Severity::Error
        } else {
            found.severity
        },
        ..found.clone()
    };
    let mut findings: Vec<Finding> = problem.findings.iter().map(named).collect();
    findings.extend(problem.debugging_note());
    findings.extend(Statement::of(problem, "").findings(problem));
    findings.extend(
        problem
            .unchecked
            .iter()
            .map(|message| Finding::new(&problem.name, Severity::Note, "unchecked", "", message)),
    );
    for (index, validator) in problem.validators.iter().enumerate() {
        let message =
            |excuse| format!("{} is not run: {excuse}", problem.label(&validator.program));
        let note = |excuse| {
            Finding::new(
                &problem.name,
                Severity::Note,
                "unchecked",
                "",
                message(excuse),
            )
        };
        findings.extend(tools.excuse_of(index).map(note));
    }
    let has_inputs = problem.tests.iter().any(|test| !test.has_no_input);
    if problem.validators.is_empty() && (has_inputs || problem.tests.is_empty()) {
        findings.push(Finding::new(
            &problem.name,
            Severity::Note,
            "unchecked",
            "",
            "there is no validator, so the inputs are not checked",
        ));
    }
    if problem.reference.is_none() && problem.jury.is_empty() {
        findings.push(warning(
            Check::SUBMISSIONS,
            "",
            "there is no reference and no jury submission, so nothing shows that it can be solved"
                .to_owned(),
        ));
    }
    for test in crate::setter::generate::leftovers(tools) {
        let message = "it was generated, but [generate] no longer lists it; delete it, or its line in .generated to keep it".to_owned();
        findings.push(warning("tests", &test.name, message).in_file(Some(&test.input)));
    }
    let mut seen = HashMap::new();
    let groups = problem.scheme.groups_of_each(problem.tests.len());
    let tests = problem.tests.iter().zip(&groups);
    for (test, own) in tests.filter(|test| test.0.files.is_none() && test.0.case.is_none()) {
        // A file that cannot be read is reported by whatever runs it.
        if let Ok(digest) = task.input(test).open().and_then(Digest::of_stream) {
            let (first, firsts) = *seen
                .entry((digest, &test.args, &test.checker_args))
                .or_insert((test, own));
            // A link is the usual way to put one test in two groups. Other formats may need a copy.
            let is_needed =
                !problem.finds_its_tests && own.iter().any(|group| !firsts.contains(group));
            if first.name != test.name
                && !is_needed
                && first.input.canonicalize().ok() != test.input.canonicalize().ok()
            {
                findings.push(
                    warning(
                        "duplicates",
                        &test.name,
                        format!("its input is a duplicate of {}", first.name),
                    )
                    .in_file(test.file()),
                );
            }
        }
    }
    // Another judge's package has its own validator for the inputs, and a solution for the answers.
    let is_ours = problem.finds_its_tests;
    let checks_inputs = is_ours || problem.validators.is_empty();
    for test in problem.tests.iter().filter(|_| !problem.binary) {
        for (kind, path) in [
            (
                "input",
                Some(&test.input).filter(|_| checks_inputs && !test.has_no_input),
            ),
            ("answer", test.answer.as_ref().filter(|_| is_ours)),
        ] {
            if let Some(stray) =
                path.and_then(|path| task.data(path).open().and_then(stray_whitespace).ok()?)
            {
                findings.push(
                    warning(
                        "whitespace",
                        &test.name,
                        format!("stray whitespace in the {kind}: {stray}"),
                    )
                    .in_file(path.map(|path| &**path)),
                );
            }
        }
    }
    findings
}

#[cfg(test)]
mod tests {
    use super::*;
    proptest::proptest! {
        #![proptest_config(crate::seeded(512))]
        #[test]
        fn stray_whitespace_is_found_wherever_the_buffer_ends(text in "[a \t\n]{0,10}", buffer in 1..6usize) {
            let mut lines = text.split_inclusive('\n');
            let spaced = lines.position(|line| line.ends_with(" \n") || line.ends_with("\t\n"));
            let expected = spaced.map(|index| format!("line {} ends in a space", index + 1));
            let expected = expected.or(text.ends_with("\n\n").then(|| "it ends in a blank line".to_owned()));
            assert_eq!(stray_whitespace(io::BufReader::with_capacity(buffer, text.as_bytes())).unwrap(), expected);
        }
    }
}
