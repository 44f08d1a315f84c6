//! One submission to one problem, and the results that can be given for it.

use std::path::PathBuf;
use std::sync::Arc;

use super::Task;
use crate::error::Error;
use crate::problem::Program;
use crate::text::printable;
use crate::verdict::{GroupResult, SubmissionResult, TestResult, Verdict};

/// How much of a test's data goes into its result.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Detail {
    Nothing,
    /// The start of a failed test's input, and of an output that has no difference to show.
    Failures,
    /// A failed sample's input and output, and nothing of any other test.
    Samples,
    /// The output and standard error, whatever the verdict.
    Everything,
}

/// One submission to one problem.
#[derive(Clone)]
pub(crate) struct Job {
    pub task: Arc<Task>,
    /// For an output-only problem, the folder of outputs.
    pub program: Program,
    pub label: String,
    pub contestant: Option<String>,
    /// A folder in which to save outputs and transcripts.
    pub keep: Option<PathBuf>,
    pub detail: Detail,
    /// Holds its source, where nobody else does.
    pub staging: Vec<Arc<tempfile::TempDir>>,
}

impl Job {
    pub fn new(task: &Arc<Task>, program: Program, label: impl Into<String>) -> Self {
        Self {
            task: task.clone(),
            program,
            label: label.into(),
            contestant: None,
            keep: None,
            detail: Detail::Nothing,
            staging: Vec::new(),
        }
    }

    /// `result`, under this job's names.
    pub fn adopt(&self, result: SubmissionResult) -> SubmissionResult {
        SubmissionResult {
            contestant: self.contestant.clone(),
            problem: self.task.problem.name.clone(),
            submission: self.label.clone(),
            source: match &self.program {
                Program::Source(source) => Some(source.path.clone()),
                Program::Builtin(_) => None,
            },
            ..result
        }
    }

    /// As [`Job::adopt`], for what another process answered. Without tests, that is a failure.
    pub fn adopt_remote(&self, outcome: Result<SubmissionResult, Error>) -> SubmissionResult {
        match outcome {
            Ok(result) if result.tests.is_empty() => SubmissionResult {
                worker: result.worker,
                ..self.refused(&Error::Failed(result.message))
            },
            Ok(result) => match self.task.require_same_tests(&result) {
                Ok(()) => self.adopt(result),
                Err(reason) => SubmissionResult {
                    worker: result.worker,
                    ..self.refused(&reason)
                },
            },
            Err(reason) => self.refused(&reason),
        }
    }

    /// An error about this job, without the path that its label stands for.
    pub fn fault(&self, error: &Error) -> String {
        error
            .to_string()
            .trim_start_matches(&format!("{}: ", self.program))
            .to_owned()
    }

    /// The result of a job that cannot begin: `CE` if the submission itself is the reason.
    pub fn refused(&self, error: &Error) -> SubmissionResult {
        let (result, fault) = (self.adopt(SubmissionResult::default()), self.fault(error));
        let verdict = if matches!(error, Error::Unfit(_)) {
            Verdict::CompileError
        } else {
            Verdict::JudgeError
        };
        unrun(self, result, verdict, &fault)
    }
}

/// The result of a job that ran no test.
pub(super) fn unrun(
    job: &Job,
    header: SubmissionResult,
    verdict: Verdict,
    message: &str,
) -> SubmissionResult {
    let tests = vec![TestResult::default(); job.task.problem.tests.len()];
    let groups = job.task.scorer.score(&tests);
    SubmissionResult {
        verdict,
        message: printable(message),
        score: 0.0,
        ..scored(job, header, tests, groups)
    }
}

pub(super) fn scored(
    job: &Job,
    header: SubmissionResult,
    mut tests: Vec<TestResult>,
    mut groups: Vec<GroupResult>,
) -> SubmissionResult {
    let task = &job.task;
    let total = groups.pop().unwrap_or_default();
    for (result, test) in tests.iter_mut().zip(&task.problem.tests) {
        (result.name, result.sample) = (test.name.clone(), test.sample);
    }
    let mut selection = task.selection.iter();
    tests.retain(|_| selection.next() == Some(&true));
    let verdict = Verdict::of_all(tests.iter().map(|test| test.verdict));
    SubmissionResult {
        verdict,
        score: if verdict == Verdict::JudgeError {
            0.0
        } else {
            total.score
        },
        max_score: total.max_score,
        cached: tests.iter().any(|test| test.cached)
            && tests
                .iter()
                .all(|test| test.cached || test.verdict == Verdict::Skipped),
        groups,
        tests,
        ..header
    }
}
