//! The document that `run`, `verify` and `grade` produce.

use serde::Serialize;
use serde::ser::{Error as _, SerializeSeq, Serializer};

use crate::error::{Blame, Result};
use crate::finding::{Check, Finding, Severity};
use crate::grade::Scoreboard;
use crate::sandbox::Isolation;
use crate::verdict::{SubmissionResult, Verdict};

pub(super) const SCHEMA: u32 = 1;

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Command {
    Run,
    Verify,
    Grade,
}

/// A report's results, which may be too many to hold in memory at once.
pub(crate) trait Results {
    fn count(&self) -> usize;

    /// Shows each to `visit`, in order, until that fails.
    fn each(&self, visit: impl FnMut(&SubmissionResult) -> Result<()>) -> Result<()>;
}

impl Results for Vec<SubmissionResult> {
    fn count(&self) -> usize {
        self.len()
    }

    fn each(&self, visit: impl FnMut(&SubmissionResult) -> Result<()>) -> Result<()> {
        self.iter().try_for_each(visit)
    }
}

fn as_list<S: Serializer>(results: &impl Results, serializer: S) -> Result<S::Ok, S::Error> {
    let mut list = serializer.serialize_seq(Some(results.count()))?;
    results
        .each(|result| list.serialize_element(result).or_cannot("write a result"))
        .map_err(S::Error::custom)?;
    list.end()
}

#[derive(Debug, Serialize)]
#[serde(bound = "R: Results")]
pub(crate) struct Report<R = Vec<SubmissionResult>> {
    schema: u32,
    pub command: Command,
    pub isolation: Isolation,
    #[serde(serialize_with = "as_list")]
    pub results: R,
    /// What there is to say about the problems, and about a class's files.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub findings: Vec<Finding>,
    /// The checks of `verify` that were made, passed or not.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub checks: Vec<Check>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scoreboard: Option<Scoreboard>,
    /// Differences from the baseline, if one was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub changes: Option<Vec<Change>>,
}

impl<R> Report<R> {
    pub fn new(command: Command, isolation: Isolation, results: R) -> Self {
        Self {
            schema: SCHEMA,
            command,
            isolation,
            results,
            findings: Vec::new(),
            checks: Vec::new(),
            scoreboard: None,
            changes: None,
        }
    }

    pub fn count(&self, severity: Severity) -> usize {
        self.findings
            .iter()
            .filter(|finding| finding.severity == severity)
            .count()
    }

    pub fn regressions(&self) -> impl Iterator<Item = &Change> {
        self.changes
            .iter()
            .flatten()
            .filter(|change| change.regression)
    }
}

impl Report {
    /// Makes findings of the results' caveats, one for each problem.
    pub fn add_caveats(&mut self, severity: Severity) {
        let caveats = self.results.iter().filter_map(|result| {
            Some((&result.problem, &result.language, result.caveat.as_ref()?))
        });
        for (problem, language, caveat) in std::collections::BTreeSet::from_iter(caveats) {
            self.findings
                .push(Finding::new(problem, severity, "habits", language, caveat));
        }
    }

    pub fn has_judge_error(&self) -> bool {
        self.results
            .iter()
            .any(|result| result.verdict == Verdict::JudgeError)
            || self.count(Severity::Failure) > 0
    }
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Change {
    pub problem: String,
    /// The submission, or the contestant.
    pub subject: String,
    /// `verdict`, `score`, `time`, `mark`, `submission`, or `test` and a test's name.
    pub what: String,
    pub before: String,
    pub after: String,
    pub regression: bool,
}

impl Change {
    pub fn sentence(&self) -> String {
        format!(
            "{}: {}: {} {} → {}",
            self.problem, self.subject, self.what, self.before, self.after
        )
    }
}
