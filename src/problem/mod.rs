//! Loads a problem, in any format, into the one model.

mod archive;
mod audit;
mod bundled;
mod catalogue;
mod checking;
mod containment;
mod discovery;
mod exit;
mod expectation;
mod formats;
mod habit;
mod limits;
mod links;
mod model;
mod pairing;
mod planner;
mod scheme;
mod sidecars;
mod statement;
mod suite;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use tempfile::TempDir;

pub(crate) use archive::{LARGEST_UNPACKED, ZipBounds, unpack, unpack_work};
pub(crate) use audit::EXPECTATIONS;
pub(crate) use bundled::unpack_bundled;
pub(crate) use catalogue::{
    find_all, find_under, is_archive, is_packed_problem, name_of, open_submission, packages_in,
};
pub(crate) use checking::*;
pub(crate) use discovery::{KEPT_MARK, is_test_name};
pub(crate) use exit::ExpectedExit;
pub(crate) use expectation::*;
pub(crate) use formats::{
    INLINE_NAME, InlineChecker, InlineProblem, InlineTest, is_package, unwrapped,
};
pub(crate) use habit::Habit;
pub(crate) use limits::*;
pub use model::Problem;
pub(crate) use model::*;
pub(crate) use pairing::answer_beside;
pub(crate) use planner::{Planner, Product, RunPlanner};
pub(crate) use scheme::*;
pub(crate) use statement::{Choice, LanguageTag, Presentation, SampleFiles, StatementFile};

pub(crate) use suite::*;

use crate::error::{Error, Result};
use crate::finding::{Finding, Severity};
use crate::paths;
use crate::units::{Bytes, Size, TimeLimit};

/// The file that marks the root.
pub(crate) const ROOT_SETTINGS: &str = "judge.toml";

/// What a problem's surroundings contribute to it.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'a> {
    /// The folder of `judge.toml`, if there is one.
    pub root: Option<&'a Path>,
    /// The limits of a problem that states none.
    pub limits: Limits,
    /// The real paths of what is not the problem's even if it lies in its folder, such as a class.
    pub apart: &'a [PathBuf],
    /// Without it, a package that has a planner does not load.
    pub run_planner: Option<RunPlanner<'a>>,
}

impl Surroundings<'_> {
    /// Those of a problem that stands alone.
    pub const NONE: Self = Self {
        root: None,
        limits: Limits::DEFAULT,
        apart: &[],
        run_planner: None,
    };
}

/// Loads the folder or archive at `path`. It may have no tests yet.
pub(crate) fn load(path: &Path, surroundings: Surroundings) -> Result<Problem> {
    let problem = formats::load(path, surroundings)?;
    problem
        .scheme
        .evaluation_order()
        .map_err(|cycle| Error::in_file(path, cycle))?;
    problem
        .limits
        .check()
        .map_err(|fault| Error::in_file(path, fault))?;
    Ok(problem)
}

impl Problem {
    pub(crate) fn override_limits(
        &mut self,
        time: Option<TimeLimit>,
        memory: Option<Size>,
        output: Option<Size>,
    ) -> Result<()> {
        self.limits = self.limits.with(time, memory, output);
        self.derived_time_limit = self.derived_time_limit.filter(|_| time.is_none());
        self.limits.check().map_err(Error::Invalid)
    }

    /// Leaves it with `test` alone, whose files are in `folder`, and with no points to win.
    pub(crate) fn replace_tests(&mut self, test: Test, folder: impl Into<Arc<TempDir>>) {
        let total = Group {
            checker_scores: CheckerScores::Unbounded,
            ..Group::sum("", 0.0, &[0])
        };
        (self.tests, self.scheme) = (
            vec![test],
            Scheme {
                groups: Vec::new(),
                total,
            },
        );
        self.staging.push(folder.into());
    }

    /// A program with sanitizers is several times slower and larger.
    pub(crate) fn turn_to_debugging(&mut self) {
        self.is_debugging = true;
        self.limits.time = self.limits.time * 5 + Duration::from_secs(1);
        self.limits.memory = Bytes(self.limits.memory.0 * 3) + Bytes::mib(512);
    }

    pub(crate) fn debugging_note(&self) -> Option<Finding> {
        let message =
            "built for debugging, under raised limits: its times and memory are no verdict";
        self.is_debugging
            .then(|| Finding::new(&self.name, Severity::Note, "debug", "", message))
    }

    /// Fails unless submissions may be in this language.
    pub(crate) fn require_language(&self, language: &str) -> Result<()> {
        if self.languages.is_empty() || self.languages.iter().any(|allowed| allowed == language) {
            return Ok(());
        }
        let allowed = self.languages.join(", ");
        Err(Error::Invalid(format!(
            "{} does not take {language}, only {allowed}",
            self.name
        )))
    }

    /// Fails for a problem of unit tests, where `what` has no input and no output to work on.
    pub(crate) fn require_streams(&self, what: &str) -> Result<()> {
        let fault = format!("it is judged by unit tests, so {what} cannot be used");
        match self.suite {
            Some(_) => Err(Error::in_file(&self.folder, fault)),
            None => Ok(()),
        }
    }

    /// Fails unless there are tests, and each has the files that judging needs.
    pub(crate) fn require_tests(&self) -> Result<()> {
        self.require_tests_among(&vec![true; self.tests.len()])
    }

    /// As [`Problem::require_tests`], where only those in `selection` are to be run.
    pub(crate) fn require_tests_among(&self, selection: &[bool]) -> Result<()> {
        if self.tests.is_empty() {
            let example = if self.finds_its_tests {
                "such as 1.in and 1.ans"
            } else {
                "named as the package's format asks"
            };
            let fault = format!(
                "there are no tests here; add inputs with their answers, {example}{}",
                self.clues()
            );
            return Err(Error::in_file(&self.test_folder, fault));
        }
        let needs_answer =
            self.interactor.is_none() && self.suite.is_none() && self.answers_are_outputs;
        let is_lacking = |test: &&Test| {
            test.answer.is_none() && test.checker.is_none() && (needs_answer || !test.is_written())
        };
        // Any other format's loader has said how to build what it lacks.
        let Some(test) = self
            .tests
            .iter()
            .zip(selection)
            .filter(|test| *test.1 && self.finds_its_tests)
            .map(|test| test.0)
            .find(is_lacking)
        else {
            return Ok(());
        };
        let fault = if test.is_written() {
            let or_generate = if self.reference.is_some() {
                ", or have `judge gen` write it"
            } else {
                ""
            };
            let what = if test.has_no_input { "test" } else { "input" };
            format!(
                "this {what} has no answer; add {} beside it{or_generate}; `judge run` can also leave it out with --test, or show its output with --input",
                paths::name(&answer_beside(&test.input))
            )
        } else {
            "this test is listed under [generate] but not written; run `judge gen`".to_owned()
        };
        Err(Error::in_file(test.file().unwrap_or(&test.input), fault))
    }
}
