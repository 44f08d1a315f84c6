//! The results of tests, groups and submissions, as the JSON report has them.

use std::collections::HashMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Verdict;
use crate::checker::Credit;
use crate::language::speaks_of_a_lack;
use crate::problem::Limits;
use crate::sandbox::Isolation;
use crate::units::decimal;

fn is_false(value: &bool) -> bool {
    !value
}

pub(super) fn milliseconds(duration: Duration) -> f64 {
    duration.as_micros() as f64 / 1e3
}

/// What became of one test. Its text has no control characters but newlines and tabs.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct TestResult {
    /// The test's path without its ending, such as `sample/1`.
    pub name: String,
    /// The verdict of the last attempt.
    pub verdict: Verdict,
    /// User plus system time, in milliseconds.
    pub cpu_ms: f64,
    /// Time on the clock, in milliseconds.
    pub wall_ms: f64,
    /// Peak memory, in KiB.
    pub memory_kib: u64,
    /// The checker's message, or the limit or signal that ended the run.
    pub message: String,
    /// A few lines around the first difference from the answer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diff: Option<String>,
    /// The start and the end of the program's standard error, unless the test was accepted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stderr: Option<String>,
    /// Where in its own source it crashed, as `file:line: code`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) place: Option<String>,
    /// How the program was started, if the test has arguments and was not accepted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) command: Option<String>,
    /// The start of the input and of the output, only under `run`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) input: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) output: Option<String>,
    /// Fixed sentences on why it failed, which reveal nothing of the test.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub remarks: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) credit: Option<Credit>,
    /// Every run, if there was more than one.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) attempts: Vec<Attempt>,
    /// The run was stopped, so it would have taken longer than its times say.
    #[serde(skip_serializing_if = "is_false")]
    pub(crate) stopped: bool,
    /// The run waited for a core, and that may have changed its result. It is never reused.
    #[serde(skip_serializing_if = "is_false")]
    pub(crate) disturbed: bool,
    /// It is disturbed in such a way that it cannot stand on a busy host.
    #[serde(skip)]
    pub(crate) is_in_doubt: bool,
    /// The program ended with exit code 0, whatever it printed.
    #[serde(skip)]
    pub(crate) has_ended_well: bool,
    #[serde(skip_serializing_if = "is_false")]
    pub(crate) sample: bool,
    #[serde(skip_serializing_if = "is_false")]
    pub(crate) cached: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Attempt {
    pub verdict: Verdict,
    pub cpu_ms: f64,
    pub wall_ms: f64,
    pub memory_kib: u64,
    /// Nothing else of ours was running.
    pub alone: bool,
}

impl TestResult {
    pub(crate) fn of(verdict: Verdict, message: impl Into<String>) -> Self {
        Self {
            verdict,
            message: message.into(),
            ..Self::default()
        }
    }

    /// Takes in one run. Of several passes, the largest figures count.
    pub(crate) fn measure(&mut self, facts: &crate::sandbox::Facts) {
        self.cpu_ms = self.cpu_ms.max(milliseconds(facts.cpu));
        self.wall_ms = self.wall_ms.max(milliseconds(facts.wall));
        self.memory_kib = self.memory_kib.max(facts.memory.as_kib());
        self.has_ended_well |= facts.succeeded();
    }

    /// Whether it may be reused: neither the host nor its load had a hand in it.
    pub(crate) fn is_lasting(&self) -> bool {
        self.verdict != Verdict::JudgeError
            && !self.disturbed
            && !self.stderr.as_deref().is_some_and(speaks_of_a_lack)
    }

    pub(crate) fn cpu(&self) -> Duration {
        Duration::try_from_secs_f64(self.cpu_ms / 1e3).unwrap_or_default()
    }

    pub(crate) fn as_attempt(&self, alone: bool) -> Attempt {
        let Self {
            verdict,
            cpu_ms,
            wall_ms,
            memory_kib,
            ..
        } = *self;
        Attempt {
            verdict,
            cpu_ms,
            wall_ms,
            memory_kib,
            alone,
        }
    }
}

/// What became of one group of tests.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct GroupResult {
    /// The group's name.
    pub name: String,
    /// That of its first test that is not `AC`; `SKIP` if a group that it depends on failed.
    pub verdict: Verdict,
    /// The points won.
    pub score: f64,
    /// The points on offer.
    pub max_score: f64,
    /// The time of its slowest test, in milliseconds.
    pub cpu_ms: f64,
    /// The largest peak of its tests, in KiB.
    pub memory_kib: u64,
    /// Why it scores nothing, if a dependency is the reason.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub message: String,
}

/// What became of one submission.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SubmissionResult {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) contestant: Option<String>,
    /// The problem's name.
    pub problem: String,
    /// The submission's path.
    pub submission: String,
    /// The language's name, such as `cpp`.
    pub language: String,
    /// That of its first test that is not `AC`; any `JE` wins.
    pub verdict: Verdict,
    /// The points won. With a verdict of `JE` this is 0 and is not a mark.
    pub score: f64,
    /// The points on offer.
    pub max_score: f64,
    /// The compiler's message for `CE`, or why nothing could be run.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub message: String,
    /// In the problem's order.
    pub groups: Vec<GroupResult>,
    /// In test order.
    pub tests: Vec<TestResult>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) limits: Option<ReportedLimits>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) compiler: Option<Compilation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) isolation: Option<Isolation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) source_hash: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) tests_hash: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) worker: Option<String>,
    /// Every test that has a result took it from the cache.
    #[serde(skip_serializing_if = "is_false")]
    pub(crate) cached: bool,
    /// Under `verify`, whether the expectations were met.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) as_expected: Option<bool>,
    /// Why the package's home judge may give another verdict.
    #[serde(skip)]
    pub(crate) caveat: Option<String>,
    /// Under `grade`, another start in the same project has done as well or better.
    #[serde(skip)]
    pub(crate) is_beaten: bool,
    /// Where the source can be read, for reports that show it.
    #[serde(skip)]
    pub(crate) source: Option<std::path::PathBuf>,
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

    /// The tests' names as a student may see them. A unit test's name may end in its parameters,
    /// which for a hidden one are replaced by a number.
    pub(crate) fn public_test_names(&self) -> Vec<String> {
        let mut counts = HashMap::<&str, usize>::new();
        let mut names = Vec::new();
        for test in &self.tests {
            let parts = test
                .name
                .split_once('[')
                .filter(|_| !test.sample && test.name.ends_with(']'));
            names.push(parts.map_or(test.name.clone(), |(function, _)| {
                let count = counts.entry(function).or_default();
                *count += 1;
                format!("{function}[{count}]")
            }));
        }
        names
    }

    /// Why it is not accepted: the deciding test and its message, or the compiler's.
    pub(crate) fn reason(&self) -> String {
        match self.deciding_test() {
            Some(test) if test.message.is_empty() => test.name.clone(),
            Some(test) => format!("{}: {}", test.name, test.message),
            None => self.message.clone(),
        }
    }

    /// The first test with the submission's own verdict, unless that is `AC`.
    pub(crate) fn deciding_test(&self) -> Option<&TestResult> {
        self.tests
            .iter()
            .find(|test| test.verdict == self.verdict && test.verdict != Verdict::Accepted)
    }

    /// As [`TestResult::is_lasting`], of the compilation and of every test.
    pub(crate) fn is_lasting(&self) -> bool {
        self.verdict != Verdict::JudgeError
            && !speaks_of_a_lack(&self.message)
            && self.tests.iter().all(TestResult::is_lasting)
    }

    pub(crate) fn slowest(&self) -> Duration {
        self.tests
            .iter()
            .map(TestResult::cpu)
            .max()
            .unwrap_or_default()
    }
}

/// The limits that applied, after the language's factor and allowance.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct ReportedLimits {
    pub time_ms: f64,
    pub memory_kib: u64,
    pub output_kib: u64,
}

impl From<Limits> for ReportedLimits {
    fn from(limits: Limits) -> Self {
        Self {
            time_ms: milliseconds(limits.time),
            memory_kib: limits.memory.as_kib(),
            output_kib: limits.output.as_kib(),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Compilation {
    pub version: String,
    /// Those that were used in the end.
    pub flags: Vec<String>,
    /// Added if the source does not compile without them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fallback_flags: Vec<String>,
}

/// A score as people read it.
pub(crate) fn points(score: f64) -> String {
    decimal(score, 2)
}
