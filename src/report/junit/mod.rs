//! JUnit XML, for CI systems.

mod document;

use std::io::Write;
use std::time::Duration;

use document::{Document, Status};

use super::{Command, Report, Results};
use crate::error::{Blame, Result};
use crate::finding::{Check, Finding, Severity};
use crate::text::printable_line;
use crate::verdict::{SubmissionResult, Verdict};

fn unsuccessful(is_error: bool, kind: &str, text: &str) -> Status {
    Status::Unsuccessful {
        is_error,
        kind: kind.to_owned(),
        text: text.to_owned(),
    }
}

fn of_verdict(verdict: Verdict, text: &str) -> Status {
    match verdict {
        Verdict::Accepted => Status::Passed,
        Verdict::Skipped => Status::Skipped,
        _ => unsuccessful(
            verdict == Verdict::JudgeError,
            verdict.code(),
            &format!("{verdict}: {text}"),
        ),
    }
}

fn of_findings<'a>(findings: impl Iterator<Item = &'a Finding>) -> Status {
    let faults: Vec<&Finding> = findings
        .filter(|finding| finding.severity >= Severity::Error)
        .collect();
    let text: Vec<String> = faults.iter().map(|fault| fault.sentence()).collect();
    match faults.first() {
        None => Status::Passed,
        Some(first) => unsuccessful(
            faults
                .iter()
                .all(|fault| fault.severity == Severity::Failure),
            &first.check,
            &text.join("\n"),
        ),
    }
}

fn suite_of(finding: &Finding) -> &str {
    if finding.problem.is_empty() {
        &finding.check
    } else {
        &finding.problem
    }
}

/// Under `run` a case is a test; under `verify` it is a check or a jury submission; under
/// `grade` it is a submission.
pub(super) fn write(report: &Report<impl Results>, out: &mut impl Write) -> Result<()> {
    let mut document = Document::new();
    let mut add = |suite: &str, name: &str, status, time| document.add(suite, name, status, time);
    let total = |result: &SubmissionResult| result.tests.iter().map(|test| test.cpu()).sum();
    let mut covered = vec![false; report.findings.len()];
    let mut claim = |wanted: &dyn Fn(&Finding) -> bool| {
        let matching = report
            .findings
            .iter()
            .zip(&mut covered)
            .filter(|(finding, _)| wanted(finding));
        of_findings(matching.map(|(finding, is_covered)| {
            *is_covered = true;
            finding
        }))
    };
    for check in report
        .checks
        .iter()
        .filter(|check| check.name != Check::SUBMISSIONS)
    {
        add(
            if check.problem.is_empty() {
                &check.name
            } else {
                &check.problem
            },
            &check.name,
            claim(&|found| found.problem == check.problem && found.check == check.name),
            Duration::ZERO,
        );
    }
    report.results.each(|result| {
        match report.command {
            Command::Verify => {
                let status = claim(&|found| {
                    found.problem == result.problem && found.subject == result.submission
                });
                add(&result.problem, &result.submission, status, total(result));
            }
            Command::Run if result.message.is_empty() => {
                for test in &result.tests {
                    let text = [
                        Some(&test.message),
                        test.command.as_ref(),
                        test.diff.as_ref(),
                        test.stderr.as_ref(),
                    ]
                    .into_iter()
                    .flatten()
                    .chain(&test.remarks);
                    let text = text.map(String::as_str).collect::<Vec<_>>().join("\n");
                    add(
                        &format!("{}: {}", result.problem, result.submission),
                        &test.name,
                        of_verdict(test.verdict, &text),
                        test.cpu(),
                    );
                }
            }
            _ => add(
                &result.problem,
                &result.submission,
                of_verdict(result.verdict, &result.reason()),
                total(result),
            ),
        }
        Ok(())
    })?;
    for (finding, _) in report
        .findings
        .iter()
        .zip(covered)
        .filter(|(_, is_covered)| !is_covered)
    {
        let status = match finding.severity {
            Severity::Error | Severity::Failure => of_findings([finding].into_iter()),
            _ if finding.check == "skipped" => Status::Skipped,
            _ => continue,
        };
        add(
            suite_of(finding),
            if finding.subject.is_empty() {
                &finding.check
            } else {
                &finding.subject
            },
            status,
            Duration::ZERO,
        );
    }
    for change in report.regressions() {
        let name = format!("baseline: {} {}", change.subject, change.what);
        add(
            &change.problem,
            &name,
            unsuccessful(false, "regression", &change.sentence()),
            Duration::ZERO,
        );
    }
    // JUnit has no warnings, so what fails nothing is its suite's output.
    for finding in report
        .findings
        .iter()
        .filter(|finding| finding.severity < Severity::Error)
    {
        let line = format!(
            "{}: {}\n",
            finding.severity.label(),
            printable_line(finding.sentence())
        );
        let suite = suite_of(finding);
        if report.command == Command::Grade || document.has(suite) {
            document.add_output(suite, &line);
        }
    }
    let isolation = report.isolation.to_string();
    document.write(&isolation, out).or_cannot("write JUnit XML")
}
