//! Judges the reference and the jury's submissions, and holds each to what is expected of it.

use super::{Verification, expectations, margins};
use crate::engine::{Engine, Job, Listener, Policy};
use crate::error::Error;
use crate::finding::{Check, Finding, Severity};
use crate::problem::{Expectation, Problem, Program, Scope};
use crate::setter::Tools;
use crate::verdict::{SubmissionResult, Verdict};

/// A submission with what is expected of it.
pub(super) struct Expected {
    name: String,
    program: Program,
    expectations: Vec<Expectation>,
}

/// The reference, which must be accepted, and the jury's submissions.
pub(super) fn of(problem: &Problem) -> Vec<Expected> {
    let mut all: Vec<Expected> = (problem.jury.iter())
        .map(|submission| Expected {
            name: submission.name.clone(),
            program: Program::Source(submission.source.clone()),
            expectations: submission.expectations.clone(),
        })
        .collect();
    if let Some(reference) = &problem.reference {
        // An olympiad's output-only task is often scored against a bound that nobody reaches.
        let accepted = match problem.output_only && !problem.finds_its_tests {
            true => Expectation::of(&[], &[Verdict::Partial]),
            false => Expectation::of(&[], &[]),
        };
        match all.iter_mut().find(|known| known.program == *reference) {
            Some(known)
                if known.expectations.contains(&accepted) || !problem.answers_are_outputs => {}
            Some(known) => known.expectations.push(accepted),
            None => all.insert(
                0,
                Expected {
                    name: problem.label(reference),
                    program: reference.clone(),
                    expectations: vec![accepted],
                },
            ),
        }
    }
    let must_pass = |expected: &Expectation| {
        expected.scope == Scope::Submission
            && !expected.permitted.is_empty()
            && expected.required.is_empty()
            && expected
                .permitted
                .iter()
                .all(|verdict| matches!(verdict, Verdict::Accepted | Verdict::Partial))
    };
    all.retain(|known| !problem.is_debugging || known.expectations.iter().any(must_pass));
    all
}

impl Verification {
    pub(super) fn judge_jury(
        &mut self,
        engine: &Engine,
        jury: Vec<(&Tools, Expected)>,
        listener: Listener,
    ) {
        let (mut jobs, mut expectations) = (Vec::new(), Vec::new());
        for (tools, expected) in jury {
            let job = Job::new(&tools.task, expected.program, expected.name);
            match engine.check_job(&job) {
                Ok(()) => {
                    jobs.push(job);
                    expectations.push(expected.expectations);
                }
                Err(error) => self.findings.push(not_started(&job, &error)),
            }
        }
        let policy = Policy {
            skip: self.skip,
            reuse: true,
        };
        let results = engine.judge(&jobs, policy, listener);
        for ((job, expectations), mut result) in jobs.iter().zip(expectations).zip(results) {
            let problem = &*job.task.problem;
            self.findings
                .extend(review(&mut result, problem, &expectations));
            if let Some(finding) = margins::unclear_margin(engine, job, &result) {
                self.findings.retain(|known| {
                    (&known.problem, &known.check, &known.subject)
                        != (&finding.problem, &finding.check, &finding.subject)
                });
                self.findings.push(finding);
            }
            self.check(&problem.name, Check::SUBMISSIONS)
                .add(result.cached);
            self.results.push(result);
        }
    }
}

/// A jury's submission may be in a language that this host lacks; the reference may not.
fn not_started(job: &Job, error: &Error) -> Finding {
    let problem = &*job.task.problem;
    let (severity, check, message) = if problem.jury.iter().any(|known| known.name == job.label) {
        (
            Severity::Warning,
            "skipped",
            format!("skipped: {}", job.fault(error)),
        )
    } else {
        (Severity::of(error), Check::SUBMISSIONS, error.to_string())
    };
    Finding::new(&problem.name, severity, check, &job.label, message)
}

/// What there is to say of `result`, in which it also notes whether it is as expected.
fn review(
    result: &mut SubmissionResult,
    problem: &Problem,
    expectations: &[Expectation],
) -> Vec<Finding> {
    let mut found: Vec<(Severity, &str, String)> = Vec::new();
    if result.verdict == Verdict::JudgeError {
        found.push((Severity::Failure, Check::SUBMISSIONS, result.reason()));
    } else {
        for expectation in expectations {
            let is_for_limits = problem.is_debugging
                && result.tests.iter().all(|test| {
                    matches!(
                        test.verdict,
                        Verdict::Accepted
                            | Verdict::TimeLimit
                            | Verdict::MemoryLimit
                            | Verdict::Skipped
                    )
                });
            let severity = if is_for_limits || expectation.is_soft && result.score > 0.0 {
                Severity::Warning
            } else {
                Severity::Error
            };
            found.extend(
                expectations::miss(expectation, problem, result)
                    .map(|miss| (severity, Check::SUBMISSIONS, miss)),
            );
        }
        found.dedup();
    }
    result.as_expected = (!expectations.is_empty() || !found.is_empty())
        .then_some(found.iter().all(|found| found.0 == Severity::Warning));

    let ran = result
        .tests
        .iter()
        .filter(|test| test.verdict != Verdict::Skipped);
    if ran.count() < problem.tests.len() && found.is_empty() {
        let message = "not every test ran, so its score and required verdicts are not checked";
        found.push((Severity::Note, "unchecked", message.to_owned()));
    }
    if expectations.is_empty() {
        let (severity, advice) = match problem.expectation_advice {
            Some(advice) => (Severity::Note, advice),
            None => (
                Severity::Warning,
                "a folder such as accepted/ or wrong_answer/",
            ),
        };
        let message = format!("nothing is expected of it; {advice} says what is");
        found.push((severity, Check::SUBMISSIONS, message));
    } else if found.is_empty()
        && !problem.is_debugging
        && let Some(warning) = margins::thin_margin(result, expectations)
    {
        found.push((Severity::Warning, "margins", warning));
    }
    let finding = |(severity, check, message)| {
        Finding::new(&problem.name, severity, check, &result.submission, message)
            .in_file(result.source.as_deref())
    };
    found.into_iter().map(finding).collect()
}
