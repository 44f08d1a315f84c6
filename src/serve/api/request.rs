//! The body of a new submission, and the limits on tests that come with it.

use std::time::Duration;

use serde::Deserialize;

use crate::base64_text::Base64;
use crate::engine::Skip;
use crate::error::Error;
use crate::problem::{InlineChecker, InlineProblem, InlineTest, Limits};
use crate::serve::desk::{Attempt, Scope};
use crate::serve::http::Refusal;
use crate::units::{Bytes, Size, TimeLimit, show_duration};

const MOST_TESTS: usize = 1000;
const LONGEST_TIME_LIMIT: Duration = Duration::from_secs(20);
const LARGEST_MEMORY_LIMIT: Bytes = Bytes::mib(2048);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct NewSubmission {
    problem: Option<String>,
    source: File,
    language: Option<String>,
    #[serde(default)]
    skip: Skip,
    tests: Option<Vec<InlineTest>>,
    time_limit: Option<TimeLimit>,
    memory_limit: Option<Size>,
    checker: Option<InlineChecker>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    name: String,
    text: Option<String>,
    base64: Option<Base64>,
}

impl NewSubmission {
    /// `usual` are the limits of tests that state none.
    pub fn into_attempt(mut self, usual: Limits) -> Result<Attempt, Refusal> {
        let has_terms =
            self.time_limit.is_some() || self.memory_limit.is_some() || self.checker.is_some();
        let scope = match (&self.problem, self.tests.take()) {
            (Some(_), None) if has_terms => {
                return Err(Refusal::bad_request(
                    "`time_limit`, `memory_limit` and `checker` go only with `tests`; a problem has its own",
                ));
            }
            (Some(_), None) => Scope::Tests,
            (None, Some(tests)) => {
                Scope::Inline(self.inline(tests, usual).map_err(Error::Invalid)?)
            }
            _ => {
                return Err(Refusal::bad_request(
                    "a submission needs either `problem` or `tests`",
                ));
            }
        };
        let content = match (self.source.text, self.source.base64) {
            (Some(text), None) => Base64(text.into_bytes()),
            (None, Some(bytes)) => bytes,
            _ => {
                return Err(Refusal::bad_request(
                    "`source` needs either `text` or `base64`",
                ));
            }
        };
        Ok(Attempt {
            problem: self.problem.unwrap_or_default(),
            file_name: self.source.name,
            content,
            language: self.language,
            scope,
            skip: self.skip,
        })
    }

    fn inline(&self, tests: Vec<InlineTest>, usual: Limits) -> Result<InlineProblem, String> {
        let limits = usual.with(self.time_limit, self.memory_limit, None);
        if !(1..=MOST_TESTS).contains(&tests.len()) {
            return Err(format!(
                "`tests` has {}, and must have from 1 to {MOST_TESTS}",
                tests.len()
            ));
        } else if self.time_limit.is_some() && limits.time > LONGEST_TIME_LIMIT {
            return Err(format!(
                "`time_limit` may be at most {}; a bare number is seconds",
                show_duration(LONGEST_TIME_LIMIT)
            ));
        } else if self.memory_limit.is_some() && limits.memory > LARGEST_MEMORY_LIMIT {
            return Err(format!(
                "`memory_limit` may be at most {LARGEST_MEMORY_LIMIT}; a bare number is MiB"
            ));
        }
        limits.check()?;
        let problem = InlineProblem {
            tests,
            checker: self.checker.clone(),
            time_limit: limits.time,
            memory_limit: limits.memory,
        };
        problem.check().map(|()| problem)
    }
}
