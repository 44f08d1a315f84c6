//! The document that `run`, `verify` and `grade` produce.

use serde::{Deserialize, Serialize};

use crate::sandbox::Isolation;
use crate::units::decimal;
use crate::verdict::{SubmissionResult, Verdict};

pub(super) const SCHEMA: u32 = 1;

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Purpose {
    Run,
    Verify,
    Grade,
}

#[derive(Debug, Serialize)]
pub(crate) struct Report {
    schema: u32,
    pub command: Purpose,
    pub isolation: Isolation,
    pub results: Vec<SubmissionResult>,
    /// What `verify` found, or the files that `grade` could not place.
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

impl Report {
    pub fn new(command: Purpose, isolation: Isolation, results: Vec<SubmissionResult>) -> Self {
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

    pub fn has_judge_error(&self) -> bool {
        self.results
            .iter()
            .any(|result| result.verdict == Verdict::JudgeError)
            || self.count(Severity::Failure) > 0
    }

    pub fn regressions(&self) -> impl Iterator<Item = &Change> {
        self.changes
            .iter()
            .flatten()
            .filter(|change| change.regression)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Severity {
    Note,
    Warning,
    Error,
    /// The check itself could not be made: a judge error.
    Failure,
}

impl Severity {
    pub fn label(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
            Self::Failure => "judge error",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Finding {
    pub severity: Severity,
    /// Empty for a file that belongs to no problem.
    pub problem: String,
    /// The name of the check that found it.
    pub check: String,
    /// The test, submission or file that it concerns.
    pub subject: String,
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
}

impl Finding {
    /// The problem, the subject and the message, as far as it has them.
    pub fn sentence(&self) -> String {
        let parts = [&self.problem, &self.subject, &self.message]
            .into_iter()
            .filter(|part| !part.is_empty());
        parts.map(String::as_str).collect::<Vec<_>>().join(": ")
    }
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Check {
    pub problem: String,
    pub name: String,
    /// How many tests or programs it looked at.
    pub count: usize,
    /// How many of those took their outcome from the cache.
    pub cached: usize,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Scoreboard {
    pub problems: Vec<Column>,
    /// Best first; those without a total last.
    pub standings: Vec<Standing>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Column {
    pub name: String,
    pub max_score: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Standing {
    /// Absent, as is the total, while any of the marks is unknown.
    pub rank: Option<usize>,
    pub contestant: String,
    pub total: Option<f64>,
    /// One for each problem.
    pub marks: Vec<Mark>,
}

impl Standing {
    pub fn total_text(&self) -> String {
        self.total.map_or("incomplete".to_owned(), points)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Mark {
    pub problem: String,
    pub status: MarkStatus,
    /// Only if it is graded.
    pub score: Option<f64>,
    /// That of the best attempt.
    pub verdict: Option<Verdict>,
    pub attempts: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum MarkStatus {
    Graded,
    Missing,
    /// An attempt could not be judged.
    Error,
}

impl Mark {
    /// The score, or the word that says why there is none.
    pub fn text(&self) -> String {
        match (self.score, self.status) {
            (Some(score), _) => points(score),
            (None, MarkStatus::Missing) => "missing".to_owned(),
            (None, _) => Verdict::JudgeError.to_string(),
        }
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

/// A score as people read it.
pub(crate) fn points(score: f64) -> String {
    decimal(score, 2)
}

impl SubmissionResult {
    /// "30/110", or nothing where there is no score to give.
    pub(crate) fn score_text(&self) -> String {
        match self.verdict {
            Verdict::JudgeError => String::new(),
            _ if self.max_score > 0.0 => {
                format!("{}/{}", points(self.score), points(self.max_score))
            }
            _ if self.score != 0.0 => points(self.score),
            _ => String::new(),
        }
    }

    /// Why it is not accepted: the deciding test and its message, or the compiler's.
    pub(crate) fn reason(&self) -> String {
        match self.deciding_test() {
            Some(test) if test.message.is_empty() => test.name.clone(),
            Some(test) => format!("{}: {}", test.name, test.message),
            None => self.message.clone(),
        }
    }
}
