//! Runs one case of a suite of unit tests, and learns from the reference which cases there are.
//!
//! Each case is a run of its own, so one that hangs or crashes costs only itself. It passes only
//! if the driver reports so, which a run that ends early cannot do by accident.

use serde::Deserialize;
use tempfile::TempDir;

use super::{Engine, JurySlot, Task, Trial};
use crate::cache::Shelf;
use crate::checker::{Credit, Ruling};
use crate::error::{Blame, Error, Result};
use crate::hash::Digest;
use crate::language::{Executable, Purpose, REPORT};
use crate::problem::{
    CASE_LIST, CaseList, Framework, Limits, OnReference, Problem, Program, Source, Test, UnitCase,
};
use crate::sandbox::{Blob, Cells, Facts};
use crate::text::printable;
use crate::units::Bytes;
use crate::verdict::{Failure, Verdict};
use crate::{activity, scratch};

const LARGEST_REPORT: Bytes = Bytes::mib(16);
/// Each case costs a start of the framework.
const MOST_CASES: usize = 1000;
/// JUnit knows its parameterised cases only once it has run them all.
const LISTING_TIME_FACTOR: u32 = 6;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Outcome {
    Passed,
    /// An assertion did not hold.
    Failed,
    Error,
    Skipped,
}

/// What a driver writes when it is done.
#[derive(Deserialize)]
struct Report {
    outcome: Outcome,
    #[serde(default)]
    message: String,
    /// The part of its weight that a case has given itself.
    score: Option<f64>,
    #[serde(default)]
    cases: Vec<UnitCase>,
}

pub(super) struct CaseRun {
    pub facts: Facts,
    pub output: Blob,
    report: Option<Report>,
}

impl Trial<'_> {
    pub(super) fn run_case(&self, executable: &Executable, cells: &mut Cells) -> Result<CaseRun> {
        const TASK: &str = "read the report on the case";
        let id = self.input.seal().or_cannot("name the case")?;
        let (mut cell, invocation) = self.enter(executable, None, &[], cells)?;
        let (facts, output) = cell.feed(invocation, self.allowance(executable), &id)?;
        let file = cell.folder().read(REPORT).or_cannot(TASK)?;
        let text = file.map(|file| Blob::from(file).start(LARGEST_REPORT));
        let text = text.transpose().or_cannot(TASK)?;
        cells.give_back(cell);
        Ok(CaseRun {
            facts,
            output,
            report: text.and_then(|text| serde_json::from_slice(&text).ok()),
        })
    }

    pub(super) fn rule_on_case(
        &self,
        run: &CaseRun,
        executable: &Executable,
    ) -> Result<Ruling, Failure> {
        let crash = |message: String| Failure {
            verdict: Verdict::RuntimeError,
            message,
        };
        let failure = self.failure(executable, &run.facts);
        let is_mere_exit = |failure: &Failure| {
            failure.verdict == Verdict::RuntimeError && run.facts.exceeded.is_none()
        };
        if let Some(failure) = failure.filter(|failure| !is_mere_exit(failure)) {
            return Err(failure);
        }
        let Some(report) = &run.report else {
            return Err(crash(format!(
                "it ended before the case was done: {}",
                run.facts.exit
            )));
        };
        let message = printable(&report.message);
        let weight = self.test.case.as_ref().and_then(|case| case.weight);
        let share = report
            .score
            .zip(weight)
            .map(|(score, weight)| score / weight);
        match report.outcome {
            Outcome::Passed => Ok(match share.filter(|share| *share < 1.0) {
                None => Ruling::accepted(),
                Some(..=0.0) => Ruling::wrong("the case gave it no points"),
                Some(share) => Ruling {
                    credit: Some(Credit::Fraction(share)),
                    ..Ruling::accepted()
                },
            }),
            Outcome::Failed => Ok(Ruling::wrong(message)),
            Outcome::Skipped => Ok(Ruling::wrong(
                "the case was skipped, or failed as it was marked to, which scores nothing",
            )),
            Outcome::Error => Err(crash(message)),
        }
    }
}

fn test_of(case: UnitCase) -> Test {
    Test {
        has_no_input: true,
        case: Some(case),
        ..Test::default()
    }
}

/// A task under which no case is lost because this host is slow.
fn patient_task(problem: &Problem, factor: u32) -> Task {
    let mut task = Task::new(problem.clone());
    task.limits = Limits {
        time: problem.limits.time.max(problem.jury_limits.time) * factor,
        memory: problem.limits.memory.max(problem.jury_limits.memory),
        ..problem.limits
    };
    task
}

impl Engine {
    /// A folder with the [`CaseList`] of a problem that is loaded but for its tests.
    pub(super) fn list_cases(&self, problem: &Problem, reference: &Source) -> Result<TempDir> {
        let slot = JurySlot::new("the reference", Program::Source(reference.clone()));
        let purpose = Purpose::Submission(problem);
        let recipe = slot.recipe(&self.compiler, purpose)?;
        // A library that is installed later may bring cases of its own, or mend one.
        let key = Digest::of(&(
            CASE_LIST,
            self.compiler.key_of(recipe),
            recipe.toolchain.libraries.stamp(),
            (self.isolation(), problem.limits, problem.jury_limits),
        ));
        let cache = &self.compiler.cache;
        let list = match cache.get::<CaseList>(Shelf::Tests, key) {
            Some(list) => list,
            None => {
                let executable = slot.executable_for(&self.compiler, purpose)?;
                let _step = activity::begin(format!("trying the cases of {}", problem.name));
                let cases = self.collect_cases(problem, executable)?;
                let (list, is_lasting) = self.try_cases(cases, problem, executable)?;
                if is_lasting {
                    cache.put(Shelf::Tests, key, &list);
                }
                list
            }
        };
        const TASK: &str = "store the list of cases";
        let folder = scratch::folder()?;
        let text = serde_json::to_vec(&list).or_cannot(TASK)?;
        std::fs::write(folder.path().join(CASE_LIST), text).or_cannot(TASK)?;
        Ok(folder)
    }

    fn collect_cases(&self, problem: &Problem, reference: &Executable) -> Result<Vec<UnitCase>> {
        let task = patient_task(problem, LISTING_TIME_FACTOR);
        let test = test_of(UnitCase::default());
        let trial = Trial::new(&self.compiler, &task, &test);
        let run = self.with_cells(|cells| trial.run_case(reference, cells))?;
        let why = match trial.rule_on_case(&run, reference) {
            Ok(ruling) if ruling.is_accepted => {
                let cases = run.report.map(|report| report.cases).unwrap_or_default();
                if cases.len() > MOST_CASES {
                    let fault = format!("the suite has more than {MOST_CASES} cases");
                    return Err(Error::in_file(&problem.folder, fault));
                }
                return Ok(cases);
            }
            Ok(ruling) => ruling.message,
            Err(failure) if failure.verdict == Verdict::JudgeError => {
                return Err(Error::Failed(failure.message));
            }
            Err(failure) => failure.message,
        };
        let said = reference.words(&run.facts);
        let advice = match &problem.suite {
            Some(suite)
                if suite.framework == Framework::Pytest && said.contains("No module named") =>
            {
                format!(
                    "\nA submission is stored as {}; `submission` under [unit_tests] gives it another name. A module of yours must be among the `files`, and a library must be installed for {}.",
                    suite.wanted_in_words(),
                    reference.tool().display()
                )
            }
            _ => String::new(),
        };
        let fault = format!("the cases cannot be listed with the reference: {why}\n{said}");
        Err(Error::in_file(
            &problem.folder,
            fault.trim_end().to_owned() + &advice,
        ))
    }

    /// Runs each case alone, as it will be for a submission. Also tells whether that would go the
    /// same way again, which is not sure once a limit has fired.
    fn try_cases(
        &self,
        cases: Vec<UnitCase>,
        problem: &Problem,
        reference: &Executable,
    ) -> Result<(CaseList, bool)> {
        let task = patient_task(problem, 1);
        let outcomes = self.map(&cases, |case, cells| {
            let test = test_of(case.clone());
            let trial = Trial::new(&self.compiler, &task, &test);
            let run = trial.run_case(reference, cells)?;
            let reported = run.report.as_ref().map(|report| report.outcome);
            let outcome = match trial.rule_on_case(&run, reference) {
                _ if reported == Some(Outcome::Skipped) => OnReference::Skipped,
                Ok(_) if reported == Some(Outcome::Passed) => OnReference::Passed,
                Err(failure) if failure.verdict == Verdict::JudgeError => {
                    return Err(Error::Failed(failure.message));
                }
                Ok(Ruling { message, .. }) | Err(Failure { message, .. }) => {
                    OnReference::Failed(message)
                }
            };
            Ok((outcome, run.facts.exceeded.is_none()))
        });
        let outcomes = outcomes.into_iter().collect::<Result<Vec<_>>>()?;
        let is_lasting = outcomes.iter().all(|(_, is_lasting)| *is_lasting);
        let outcomes = outcomes.into_iter().map(|(outcome, _)| outcome);
        Ok((cases.into_iter().zip(outcomes).collect(), is_lasting))
    }
}
