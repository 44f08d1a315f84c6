//! A page for each contestant. What they may not see is taken out of the data, not hidden.

use std::collections::HashMap;

use super::data::Reader;
use crate::error::Result;
use crate::finding::Finding;
use crate::grade::{Mark, Scoreboard, Standing};
use crate::report::Report;
use crate::verdict::{SubmissionResult, TestResult, Verdict};

/// Stands for a judge error's own message, which may quote the jury's files.
const JUDGE_ERROR: &str = "the judge failed; the jury has the details";

/// What a report has of one contestant.
#[derive(Default)]
struct Own<'a> {
    standings: Vec<&'a Standing>,
    results: Vec<&'a SubmissionResult>,
    findings: Vec<&'a Finding>,
}

pub(super) struct Pages<'a> {
    report: &'a Report,
    sees_hidden: bool,
    own: HashMap<Option<&'a str>, Own<'a>>,
}

impl<'a> Pages<'a> {
    pub fn new(report: &'a Report, sees_hidden: bool) -> Self {
        let mut own: HashMap<_, Own> = HashMap::new();
        for standing in report
            .scoreboard
            .iter()
            .flat_map(|scoreboard| &scoreboard.standings)
        {
            own.entry(Some(&*standing.contestant))
                .or_default()
                .standings
                .push(standing);
        }
        for result in report.results.iter().filter(|result| !result.is_beaten) {
            own.entry(result.contestant.as_deref())
                .or_default()
                .results
                .push(result);
        }
        for finding in &report.findings {
            own.entry(finding.contestant.as_deref())
                .or_default()
                .findings
                .push(finding);
        }
        Self {
            report,
            sees_hidden,
            own,
        }
    }

    pub fn page_of(&self, name: &str) -> Result<Vec<u8>> {
        let (
            Self {
                report,
                sees_hidden,
                ..
            },
            nothing,
        ) = (self, Own::default());
        let own = self.own.get(&Some(name)).unwrap_or(&nothing);
        let shown = own
            .results
            .iter()
            .map(|result| shown_result(result, *sees_hidden));
        let mut part = Report::new(report.command, report.isolation, Vec::from_iter(shown));
        part.findings = own.findings.iter().copied().cloned().collect();
        let mut counts: HashMap<&str, usize> = HashMap::new();
        for result in &own.results {
            *counts.entry(&result.problem).or_default() += 1;
        }
        let recounted = |mark: &Mark| Mark {
            attempts: counts.get(&*mark.problem).copied().unwrap_or(0),
            ..mark.clone()
        };
        let unranked = |&standing: &&Standing| Standing {
            rank: None,
            marks: standing.marks.iter().map(recounted).collect(),
            ..standing.clone()
        };
        part.scoreboard = report.scoreboard.as_ref().map(|scoreboard| Scoreboard {
            problems: scoreboard.problems.clone(),
            standings: own.standings.iter().map(unranked).collect(),
        });
        let reader = Reader {
            name,
            sees_hidden: *sees_hidden,
        };
        let mut page = Vec::new();
        super::write(&part, Some(reader), &mut page).map(|()| page)
    }
}

/// Lists what is shown, so that a new field is private until it is added here. `cached` is not:
/// it can tell that somebody else handed in the same source.
fn shown_result(result: &SubmissionResult, sees_hidden: bool) -> SubmissionResult {
    SubmissionResult {
        contestant: result.contestant.clone(),
        problem: result.problem.clone(),
        submission: result.submission.clone(),
        language: result.language.clone(),
        verdict: result.verdict,
        score: result.score,
        max_score: result.max_score,
        message: match result.verdict {
            Verdict::JudgeError => JUDGE_ERROR.to_owned(),
            _ => result.message.clone(),
        },
        groups: result.groups.clone(),
        tests: result
            .tests
            .iter()
            .zip(result.public_test_names())
            .map(|(test, name)| shown_test(test, name, sees_hidden))
            .collect(),
        limits: result.limits,
        compiler: result.compiler.clone(),
        isolation: result.isolation,
        source_hash: result.source_hash.clone(),
        tests_hash: result.tests_hash.clone(),
        source: result.source.clone(),
        ..SubmissionResult::default()
    }
}

/// A program can copy its input to its output, its standard error or its exit code.
fn shown_test(test: &TestResult, public_name: String, sees_hidden: bool) -> TestResult {
    let message = match test.verdict {
        Verdict::JudgeError => JUDGE_ERROR,
        _ if test.sample || sees_hidden => return test.clone(),
        _ => "",
    };
    TestResult {
        name: public_name,
        cpu_ms: test.cpu_ms,
        wall_ms: test.wall_ms,
        memory_kib: test.memory_kib,
        remarks: test.remarks.clone(),
        attempts: test.attempts.clone(),
        stopped: test.stopped,
        sample: test.sample,
        ..TestResult::of(test.verdict, message)
    }
}
