//! A problem that is given as values, as in a request, rather than as files.

use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::schema::{CheckerEntry, NameOr};
use crate::error::{Blame, Result};
use crate::problem::{self, Checker, Limits, Problem, Sought, Surroundings};
use crate::scratch;
use crate::units::Bytes;

/// What results call such a problem.
pub(crate) const INLINE_NAME: &str = "tests";

/// A caller's pattern may take this much once it is compiled, which bounds the time of a search.
const LARGEST_PATTERN: Bytes = Bytes::kib(256);

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct InlineTest {
    #[serde(default)]
    input: String,
    answer: Option<String>,
}

/// As `checker` is written in `problem.toml`.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct InlineChecker(NameOr<Table>);

/// Flattened, the entry is read only from a table. Otherwise a list of its values would do too.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Table {
    #[serde(flatten)]
    entry: CheckerEntry,
}

impl InlineChecker {
    fn built_in(&self) -> Result<Checker, String> {
        let written = match self.0.clone() {
            NameOr::Name(name) => NameOr::Name(name),
            NameOr::Long(table) => NameOr::Long(table.entry),
        };
        let names_a_program = match &written {
            NameOr::Name(name) => name.contains('.'),
            NameOr::Long(entry) => entry.program.is_some(),
        };
        if names_a_program {
            return Err(
                "`checker` must be a built-in one, such as \"tokens\", \"lines\", \
                \"exact\" or \"float\"; a program needs a problem"
                    .to_owned(),
            );
        }
        super::programs::checker(Path::new(""), "`checker`", &written)
    }
}

/// It is stored, so its fields stay as they are.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct InlineProblem {
    pub tests: Vec<InlineTest>,
    pub checker: Option<InlineChecker>,
    pub time_limit: Duration,
    pub memory_limit: Bytes,
}

impl InlineProblem {
    /// Fails unless its checker is a built-in one, and has the answers that it needs.
    pub fn check(&self) -> Result<(), String> {
        let checker = self.checker.as_ref().map(InlineChecker::built_in);
        let checker = checker.transpose()?;
        if let Some(Checker::Search(search)) = &checker
            && search.sought == Sought::Pattern
        {
            for (number, test) in (1..).zip(&self.tests) {
                let answer = test.answer.as_deref().unwrap_or_default();
                let compiled = search.pattern_within(answer, LARGEST_PATTERN);
                compiled.map_err(|fault| format!("test {number}: {fault}"))?;
            }
        }
        let needs_answers = !matches!(checker, Some(Checker::AnyOutput));
        let unanswered = self.tests.iter().position(|test| test.answer.is_none());
        match unanswered.filter(|_| needs_answers) {
            Some(index) => Err(format!(
                "test {} has no `answer`; to go by the exit code alone, send \"checker\": \"none\"",
                index + 1
            )),
            None => Ok(()),
        }
    }

    /// Writes it out as a package and loads that, so it is judged just as one is, on a queue too.
    /// `limits` has those that it does not state. The tests are named 1, 2 and so on.
    pub fn load(&self, limits: Limits) -> Result<Problem> {
        #[derive(Serialize)]
        struct Settings<'a> {
            checker: &'a Option<InlineChecker>,
        }
        let folder = scratch::folder()?;
        let write = |name: String, text: &str| {
            std::fs::write(folder.path().join(name), text).or_cannot("store the tests")
        };
        let checker = &self.checker;
        let settings = toml::to_string(&Settings { checker }).or_cannot("store the checker")?;
        write("problem.toml".to_owned(), &settings)?;
        for (number, test) in (1..).zip(&self.tests) {
            write(format!("{number}.in"), &test.input)?;
            write(
                format!("{number}.ans"),
                test.answer.as_deref().unwrap_or_default(),
            )?;
        }
        let limits = Limits {
            time: self.time_limit,
            memory: self.memory_limit,
            ..limits
        };
        let surroundings = Surroundings {
            limits,
            ..Surroundings::NONE
        };
        let mut problem = problem::load(folder.path(), surroundings)?;
        problem.name = INLINE_NAME.to_owned();
        problem.staging.push(folder.into());
        Ok(problem)
    }
}
