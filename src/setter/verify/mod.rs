//! Checks that problems are fit for a contest. It looks at everything before it reports.

mod data;
mod expectations;
mod margins;
mod probes;

use std::path::Path;
use std::str::FromStr;

use super::Tools;
use crate::engine::{Engine, Job, Listener, Policy, Skip};
use crate::error::Error;
use crate::problem::{Expectation, Problem, Program};
use crate::report::{Check, Finding, Severity};
use crate::verdict::{SubmissionResult, Verdict};
use probes::Probe;

/// One of several equal parts of the work. Pieces are dealt out in turn, in a fixed order.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shard {
    index: usize,
    count: usize,
    dealt: usize,
}

impl Shard {
    pub const WHOLE: Self = Self {
        index: 0,
        count: 1,
        dealt: 0,
    };

    fn takes_next(&mut self) -> bool {
        self.dealt += 1;
        (self.dealt - 1) % self.count == self.index
    }
}

impl FromStr for Shard {
    type Err = &'static str;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts = text.split_once('/').and_then(|(index, count)| {
            index
                .parse::<usize>()
                .ok()?
                .checked_sub(1)
                .zip(count.parse().ok())
        });
        let (index, count) = parts
            .filter(|(index, count)| index < count)
            .ok_or("write I/N, with I from 1 to N, such as 2/4")?;
        Ok(Self {
            index,
            count,
            dealt: 0,
        })
    }
}

/// What has been found so far.
pub(crate) struct Verification {
    pub results: Vec<SubmissionResult>,
    pub findings: Vec<Finding>,
    pub checks: Vec<Check>,
    shard: Shard,
    skip: Skip,
}

/// A submission with what is expected of it.
struct Candidate {
    name: String,
    program: Program,
    expectations: Vec<Expectation>,
}

fn finding(
    problem: &Problem,
    severity: Severity,
    check: &str,
    subject: &str,
    message: impl Into<String>,
) -> Finding {
    Finding {
        severity,
        problem: problem.name.clone(),
        check: check.to_owned(),
        subject: subject.to_owned(),
        message: message.into(),
        file: None,
    }
}

impl Finding {
    fn in_file(self, path: Option<&Path>) -> Self {
        Self {
            file: path.map(|path| path.display().to_string()),
            ..self
        }
    }
}

fn severity_of(error: &Error) -> Severity {
    if matches!(error, Error::Invalid(_)) {
        Severity::Error
    } else {
        Severity::Failure
    }
}

impl Verification {
    pub fn new(shard: Shard, skip: Skip) -> Self {
        Self {
            results: Vec::new(),
            findings: Vec::new(),
            checks: Vec::new(),
            shard,
            skip,
        }
    }

    /// Notes a problem that could not even be loaded or prepared.
    pub fn add_broken(&mut self, name: String, error: &Error) {
        let (check, subject) = ("loading".to_owned(), String::new());
        self.findings.push(Finding {
            severity: severity_of(error),
            problem: name,
            check,
            subject,
            message: error.to_string(),
            file: None,
        });
    }

    pub fn verify(&mut self, engine: &Engine, problems: &[Tools], listener: Listener) {
        let built = engine.map(problems, |tools, _| {
            tools.task.build_deciders(&engine.compiler)
        });
        let mut probes: Vec<Probe> = Vec::new();
        let mut candidates: Vec<(&Tools, Candidate)> = Vec::new();
        for (tools, built) in problems.iter().zip(built) {
            let problem = tools.problem();
            let is_complete = problem.require_tests();
            let faults: Vec<&Error> = built
                .as_ref()
                .err()
                .into_iter()
                .chain(is_complete.as_ref().err())
                .collect();
            faults
                .iter()
                .for_each(|fault| self.add_broken(problem.name.clone(), fault));
            self.checks.push(Check {
                problem: problem.name.clone(),
                name: "submissions".to_owned(),
                count: 0,
                cached: 0,
            });
            if self.shard.takes_next() {
                self.findings.extend(data::inspect(tools));
            }
            probes.extend(Probe::all(tools, built.is_ok()).filter(|_| self.shard.takes_next()));
            let jury = jury_of(problem)
                .into_iter()
                .filter(|_| self.shard.takes_next() && faults.is_empty());
            candidates.extend(jury.map(|candidate| (tools, candidate)));
        }
        let outcomes = engine.map(&probes, Probe::outcome);
        for (probe, outcome) in probes.iter().zip(outcomes) {
            probe.record(outcome, self);
        }
        self.judge_jury(engine, candidates, listener);
        for tools in problems.iter().filter(|_| self.shard.count == 1) {
            self.findings
                .extend(margins::suggest_limit(tools.problem(), &self.results));
        }
    }

    fn judge_jury(
        &mut self,
        engine: &Engine,
        candidates: Vec<(&Tools, Candidate)>,
        listener: Listener,
    ) {
        let mut jobs = Vec::new();
        let mut expected = Vec::new();
        for (
            tools,
            Candidate {
                name,
                program,
                expectations,
            },
        ) in candidates
        {
            let is_reference = tools.problem().reference.as_ref() == Some(&program);
            let job = Job::new(&tools.task, program, name);
            match engine.check_job(&job) {
                Ok(()) => {
                    jobs.push(job);
                    expected.push(expectations);
                }
                Err(error)
                    if is_reference
                        && tools
                            .problem()
                            .jury
                            .iter()
                            .all(|known| known.name != job.label) =>
                {
                    self.findings.push(finding(
                        tools.problem(),
                        severity_of(&error),
                        "submissions",
                        &job.label,
                        error.to_string(),
                    ));
                }
                Err(error) => self.findings.push(finding(
                    tools.problem(),
                    Severity::Warning,
                    "skipped",
                    &job.label,
                    format!("skipped: {}", job.fault(&error)),
                )),
            }
        }
        let results = engine.judge(
            &jobs,
            Policy {
                skip: self.skip,
                reuse: true,
            },
            listener,
        );
        for ((job, expectations), mut result) in jobs.iter().zip(expected).zip(results) {
            let problem = job.task.problem;
            let mut found: Vec<(Severity, &str, String)> = Vec::new();
            if result.verdict == Verdict::JudgeError {
                found.push((Severity::Failure, "submissions", result.reason()));
            } else {
                let misses = expectations
                    .iter()
                    .filter_map(|expectation| expectations::miss(expectation, problem, &result));
                found.extend(misses.map(|miss| (Severity::Error, "submissions", miss)));
                found.dedup();
            }
            result.as_expected =
                (!expectations.is_empty() || !found.is_empty()).then_some(found.is_empty());
            let ran = result
                .tests
                .iter()
                .filter(|test| test.verdict != Verdict::Skipped)
                .count();
            if ran < problem.tests.len() && found.is_empty() {
                found.push((
                    Severity::Note,
                    "unchecked",
                    "not every test ran, so its score and required verdicts are not checked"
                        .to_owned(),
                ));
            }
            if expectations.is_empty() {
                let message = "nothing is expected of it; a folder such as accepted/ or wrong_answer/ says what is".to_owned();
                found.push((Severity::Warning, "submissions", message));
            } else if found.is_empty() {
                found.extend(
                    margins::thin_margin(&result, &expectations)
                        .map(|warning| (Severity::Warning, "margins", warning)),
                );
            }
            let findings = found.into_iter().map(|(severity, check, message)| {
                finding(problem, severity, check, &job.label, message)
            });
            self.findings
                .extend(findings.map(|finding| finding.in_file(result.source.as_deref())));
            if let Some(check) = self
                .checks
                .iter_mut()
                .find(|check| check.problem == problem.name && check.name == "submissions")
            {
                check.count += 1;
                check.cached += usize::from(result.cached);
            }
            self.results.push(result);
        }
    }
}

/// The reference, which must be accepted, and the jury's submissions.
fn jury_of(problem: &Problem) -> Vec<Candidate> {
    let mut all: Vec<Candidate> = (problem.jury.iter())
        .map(|submission| Candidate {
            name: submission.name.clone(),
            program: Program::Source(submission.source.clone()),
            expectations: submission.expectations.clone(),
        })
        .collect();
    if let Some(reference) = &problem.reference {
        let accepted = Expectation::of(&[], &[]);
        match all.iter_mut().find(|known| known.program == *reference) {
            Some(known)
                if known.expectations.contains(&accepted) || !problem.answers_are_outputs => {}
            Some(known) => known.expectations.push(accepted),
            None => all.insert(
                0,
                Candidate {
                    name: problem.label(reference),
                    program: reference.clone(),
                    expectations: vec![accepted],
                },
            ),
        }
    }
    all
}
