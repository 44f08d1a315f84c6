//! A page for each contestant. What they may not see is taken out of the data, not hidden.

use std::collections::HashMap;
use std::path::Path;

use super::data::Reader;
use super::file_names::FileNames;
use crate::atomic;
use crate::error::{Blame, Result};
use crate::grade::{Scoreboard, Standing};
use crate::report::Report;
use crate::verdict::{SubmissionResult, TestResult, Verdict};

/// Stands for a judge error's own message, which may quote the jury's files.
const JUDGE_ERROR: &str = "the judge failed; the jury has the details";

/// Returns how many pages there are. One that cannot be written does not cost the others.
pub(crate) fn write_feedback(report: &Report, folder: &Path, sees_hidden: bool) -> Result<usize> {
    let Some(scoreboard) = &report.scoreboard else {
        return Ok(0);
    };
    let mut results: HashMap<_, Vec<&SubmissionResult>> = HashMap::new();
    for result in &report.results {
        results
            .entry(result.contestant.as_deref().unwrap_or_default())
            .or_default()
            .push(result);
    }
    // By name, so that a change of marks never gives one contestant's file name to another.
    let mut standings: Vec<&Standing> = scoreboard.standings.iter().collect();
    standings.sort_by_key(|standing| &standing.contestant);
    let mut file_names = FileNames::default();
    let write = |standing: &Standing| {
        let name = standing.contestant.as_str();
        let own = results.remove(name).unwrap_or_default();
        let shown = own.iter().map(|result| shown_result(result, sees_hidden));
        let mut part = Report::new(report.command, report.isolation, shown.collect());
        part.findings = report
            .findings
            .iter()
            .filter(|finding| finding.contestant.as_deref() == Some(name))
            .cloned()
            .collect();
        part.scoreboard = Some(Scoreboard {
            problems: scoreboard.problems.clone(),
            standings: vec![Standing {
                rank: None,
                ..standing.clone()
            }],
        });
        let page = super::page(&part, Some(Reader { name, sees_hidden }))?;
        let path = folder.join(file_names.next_for(name));
        atomic::save(&path, page.as_bytes()).or_cannot(format_args!("write {}", path.display()))
    };
    let written: Vec<Result<()>> = standings.into_iter().map(write).collect();
    written.into_iter().map(|page| page.map(|()| 1)).sum()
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
            .map(|test| shown_test(test, sees_hidden))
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
fn shown_test(test: &TestResult, sees_hidden: bool) -> TestResult {
    let message = match test.verdict {
        Verdict::JudgeError => JUDGE_ERROR,
        _ if test.sample || sees_hidden => return test.clone(),
        _ => "",
    };
    TestResult {
        name: test.name.clone(),
        cpu_ms: test.cpu_ms,
        wall_ms: test.wall_ms,
        memory_kib: test.memory_kib,
        attempts: test.attempts.clone(),
        stopped: test.stopped,
        sample: test.sample,
        ..TestResult::of(test.verdict, message)
    }
}
