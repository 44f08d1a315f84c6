//! A problem as the engine holds it: with its jury programs, built when first needed.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use walkdir::{DirEntry, WalkDir};

use super::{JurySlot, test_files};
use crate::checker::Data;
use crate::error::{Blame, Error, Result};
use crate::hash::Digest;
use crate::kinds::{Kind, is_a_log};
use crate::language::{Compiler, Purpose, Recipe};
use crate::paths;
use crate::problem::{Checker, ExpectedExit, JuryProgram, Limits, Problem, Program, Source, Test};
use crate::verdict::{Scorer, SubmissionResult};

/// The name of an input of a contestant's own, as a file and as a test.
pub(crate) const OWN_INPUT: &str = "input";

pub(crate) struct Task {
    pub problem: Arc<Problem>,
    /// The problem's own, unless it is being tried under others.
    pub limits: Limits,
    pub(super) scorer: Arc<Scorer>,
    /// For each test, whether it is to be run at all.
    pub selection: Vec<bool>,
    /// Its one test is an input of a contestant's own.
    pub is_on_own_input: bool,
    /// The checkers, the interactor and the grader.
    deciders: Vec<(Source, JurySlot)>,
    pub(super) reference: Option<JurySlot>,
    test_digests: Vec<OnceLock<Result<Digest>>>,
}

impl Task {
    pub fn new(problem: impl Into<Arc<Problem>>) -> Self {
        let problem = problem.into();
        let all = vec![true; problem.tests.len()];
        Self::selecting(problem, all)
    }

    pub fn selecting(problem: impl Into<Arc<Problem>>, selection: Vec<bool>) -> Self {
        let problem = problem.into();
        let checkers = problem.checkers.iter().chain(
            problem
                .tests
                .iter()
                .filter_map(|test| test.checker.as_ref()),
        );
        let programs = checkers.filter_map(|checker| match checker {
            Checker::Program(program) => Some(("the checker", &program.source)),
            _ => None,
        });
        let mut deciders: Vec<(Source, JurySlot)> = Vec::new();
        let interactor = problem
            .interactor
            .iter()
            .map(|program| ("the interactor", &program.source));
        let grader = problem
            .group_grader
            .iter()
            .map(|source| ("the grader", source));
        for (role, source) in programs.chain(interactor).chain(grader) {
            if deciders.iter().all(|known| known.0 != *source) {
                deciders.push((
                    source.clone(),
                    JurySlot::new(role, Program::Source(source.clone())),
                ));
            }
        }
        Self {
            limits: problem.limits,
            scorer: Scorer::new(&problem.scheme, problem.tests.len()).into(),
            selection,
            is_on_own_input: false,
            deciders,
            reference: problem
                .reference
                .clone()
                .map(|program| JurySlot::new("the reference solver", program)),
            test_digests: problem.tests.iter().map(|_| OnceLock::new()).collect(),
            problem,
        }
    }

    /// The same problem with one test, the file [`OWN_INPUT`] in `folder`, whose output is not checked.
    pub fn for_own_input(&self, folder: Arc<tempfile::TempDir>) -> Self {
        let mut problem = Problem::clone(&self.problem);
        // Nothing of a hidden test may come along.
        let sample = problem.tests.iter().find(|test| test.sample);
        let sample = sample.cloned().unwrap_or_default();
        let test = Test {
            name: OWN_INPUT.to_owned(),
            input: folder.path().join(OWN_INPUT),
            checker: Some(Checker::Absent),
            sample: true,
            args: sample.args,
            files: sample.files,
            ..Test::default()
        };
        problem.checkers.clear();
        problem.group_grader = None;
        problem.replace_tests(test, folder);
        Self {
            is_on_own_input: true,
            ..Self::new(problem)
        }
    }

    pub fn selected(&self) -> usize {
        self.selection
            .iter()
            .filter(|&&is_selected| is_selected)
            .count()
    }

    pub fn is_selected(&self, test: usize) -> bool {
        self.selection[test]
    }

    /// Builds the checkers and the interactor now, so that a fault in them shows before judging.
    pub fn build_deciders(&self, compiler: &Compiler) -> Result<()> {
        self.deciders
            .iter()
            .try_for_each(|(_, slot)| slot.executable(compiler).map(drop))
    }

    /// Of those whose toolchain is on this host.
    pub fn recipes_of_deciders(&self, compiler: &Compiler) -> impl Iterator<Item = &Recipe> {
        self.deciders
            .iter()
            .filter_map(move |(_, slot)| slot.recipe(compiler, Purpose::Jury).ok())
    }

    pub(super) fn decider(&self, source: Option<&Source>) -> Result<&JurySlot> {
        let found = self.deciders.iter().find(|known| Some(&known.0) == source);
        found
            .map(|known| &known.1)
            .ok_or("it is not the problem's")
            .or_cannot("find the jury's program")
    }

    pub fn data<'p>(&self, path: &'p Path) -> Data<'p> {
        Data::file(path, self.problem.binary)
    }

    pub fn input<'t>(&self, test: &'t Test) -> Data<'t> {
        match &test.case {
            Some(case) => Data::Bytes(case.id.as_bytes()),
            None if test.has_no_input => Data::Bytes(&[]),
            None => self.data(&test.input),
        }
    }

    pub fn answer<'t>(&self, test: &'t Test) -> Data<'t> {
        test.answer
            .as_deref()
            .map_or(Data::Bytes(&[]), |path| self.data(path))
    }

    /// Covers the test's files and everything that is set for it alone.
    pub fn test_digest(&self, index: usize) -> Result<Digest> {
        let digest = self.test_digests[index].get_or_init(|| {
            let test = &self.problem.tests[index];
            let of_file = |path: &Path| Digest::of_file(path).in_file(path);
            let answer = test.answer.as_deref().map(of_file).transpose()?;
            let checker = test.checker.as_ref().map(describe);
            let input = match &test.case {
                Some(case) => Digest::of(case),
                None if test.has_no_input => Digest::of_bytes(&[]),
                None => of_file(&test.input)?,
            };
            let digest = Digest::of(&(
                input,
                answer,
                test_files::digest(test.files.as_deref())?,
                (&test.args, &test.limit_shares),
                &test.checker_args,
                checker,
            ));
            // Stored results have the digests of plain tests, which must therefore stay the same.
            let demands = (
                self.problem.exit_of(test),
                test_files::digest(test.expected_files.as_deref())?,
            );
            Ok(match demands {
                (ExpectedExit::SUCCESS, None) => digest,
                _ => Digest::of(&(digest, demands)),
            })
        });
        digest.clone()
    }

    /// Fails if `result` comes from a worker that has seen other tests: one of an earlier release,
    /// which passes over a test's own settings and files, or one that finds other cases in a suite.
    pub(super) fn require_same_tests(&self, result: &SubmissionResult) -> Result<()> {
        let problem = &self.problem;
        let is_plain = |test: &Test| test.case.is_none() && !test.has_sidecars();
        if self.is_on_own_input
            || !problem.finds_its_tests
            || problem.tests.iter().all(is_plain)
            || result.tests_hash == Some(self.tests_digest()?.to_string())
        {
            return Ok(());
        }
        let fault = "the worker found other tests in the problem; give it the same release of judge, and the same libraries";
        Err(Error::Failed(fault.to_owned()))
    }

    /// Covers every selected test and its name, and the files of a suite of unit tests.
    pub fn tests_digest(&self) -> Result<Digest> {
        let selected = (0..self.selection.len()).filter(|&index| self.selection[index]);
        let digests =
            selected.map(|index| Ok((&self.problem.tests[index].name, self.test_digest(index)?)));
        let digest = Digest::of(&digests.collect::<Result<Vec<_>>>()?);
        let Some(suite) = &self.problem.suite else {
            return Ok(digest);
        };
        let files = suite
            .files
            .iter()
            .map(|(name, path)| Ok((name, Digest::of_file(path).in_file(path)?)));
        Ok(Digest::of(&(
            digest,
            files.collect::<Result<Vec<_>>>()?,
            &suite.sources,
        )))
    }

    /// Covers the tests and how outputs are checked, and nothing of this host. `headers` are those
    /// that the settings offer to the jury's programs.
    pub fn content_digest(&self, headers: &[PathBuf]) -> Result<Digest> {
        let problem = &self.problem;
        let sources = self
            .deciders
            .iter()
            .flat_map(|(source, _)| source.files().chain(headers));
        let graders = problem.graders.iter().flat_map(|grader| &grader.files);
        // A program's folder may also hold notes and logs.
        let is_code = |entry: &DirEntry| {
            let aside = [Kind::Built, Kind::Prose, Kind::Backup, Kind::Housekeeping];
            let is_aside = aside.contains(&Kind::of(entry.path())) || is_a_log(entry.path());
            entry.path().is_file() && (entry.depth() == 0 || !is_aside)
        };
        let files = sources
            .chain(graders)
            .flat_map(|path| paths::walk(WalkDir::new(path)));
        let digests = (files.flatten().filter(is_code))
            .map(|entry| Digest::of_file(entry.path()).in_file(entry.path()));
        let digests: BTreeSet<Digest> = digests.collect::<Result<_>>()?;
        Ok(Digest::of(&(self.tests_digest()?, digests, self.manner())))
    }

    /// The settings by which outputs are checked.
    fn manner(&self) -> impl serde::Serialize {
        let problem = &self.problem;
        (
            Vec::from_iter(problem.checkers.iter().map(describe)),
            problem.interactor.as_ref().map(describe_program),
            problem.passes,
            problem.pipes,
            &problem.named_files,
            problem.binary,
            problem.jury_limits,
        )
    }

    /// Covers how outputs are checked, on every test alike.
    pub fn checking_digest(&self, compiler: &Compiler) -> Result<Digest> {
        let programs: Vec<Digest> = self
            .deciders
            .iter()
            .map(|(_, slot)| slot.key(compiler))
            .collect::<Result<_>>()?;
        Ok(Digest::of(&(
            programs,
            self.manner(),
            compiler.isolation,
            super::ledger::judge_identity(),
        )))
    }
}

/// A checker's settings, without any path, which would differ from one checkout to the next.
fn describe(checker: &Checker) -> String {
    match checker {
        Checker::Program(program) => describe_program(program),
        other => format!("{other:?}"),
    }
}

fn describe_program(program: &JuryProgram) -> String {
    let source = Source::at(program.source.path.file_name().unwrap_or_default());
    format!(
        "{:?}",
        JuryProgram {
            source,
            ..program.clone()
        }
    )
}
