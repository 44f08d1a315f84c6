//! One submission on its way through the engine. Any worker may run its next test.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};

use super::attempt::{Candidate, Trial};
use super::job::{scored, unrun};
use super::ledger::Ledger;
use super::reruns::Reruns;
use super::schedule::Step;
use super::tally::Tally;
use super::{Engine, Job, Policy, lock, outputs, try_language};
use crate::error::{Blame, Error, Result};
use crate::hash::Digest;
use crate::language::{Built, Compiler, Executable, Purpose, Recipe};
use crate::problem::Program;
use crate::sandbox::Cells;
use crate::text::printable;
use crate::verdict::{Compilation, SubmissionResult, TestResult, Verdict};

enum Subject {
    Program(Box<Recipe>),
    /// A file for each test.
    Outputs(Vec<Option<PathBuf>>),
}

pub(super) struct Submission {
    compiler: Arc<Compiler>,
    job: Job,
    subject: Subject,
    executable: OnceLock<Executable>,
    /// Those that it was compiled with, now or for the results that are cached.
    flags: OnceLock<Vec<String>>,
    ledger: Option<Ledger>,
    header: SubmissionResult,
    tally: Mutex<Tally>,
    reruns: Reruns,
    /// Present if its syntax is checked only once a run has failed, which spares most programs a
    /// second start of their interpreter. It holds the verdict and the message of a rejection.
    late_check: Option<OnceLock<Option<(Verdict, String)>>>,
    /// Asked only if the program does not start.
    is_toolchain_sound: OnceLock<Result<()>>,
}

impl Engine {
    /// Fails as judging `job` would for a fault in the call: a missing file, compiler or language.
    pub fn check_job(&self, job: &Job) -> Result<()> {
        self.admit(job).map_err(Error::into_invalid)
    }

    /// As [`Engine::check_job`], with an error that tells whether the submission is at fault.
    pub fn admit(&self, job: &Job) -> Result<()> {
        Subject::of(job, &self.compiler).map(drop)
    }
}

impl Subject {
    fn of(job: &Job, compiler: &Compiler) -> Result<Self> {
        let problem = &*job.task.problem;
        let is_reference = problem.reference.as_ref() == Some(&job.program);
        if let Program::Source(source) = &job.program
            && problem.output_only
            && !(is_reference
                && crate::language::has_known_ending(&source.path, compiler.languages()))
        {
            return outputs::assign(&source.path, &problem.tests, compiler.languages())
                .map(Subject::Outputs);
        }
        let recipe = compiler.prepare(&job.program, Purpose::Submission(problem))?;
        if recipe.builtin.is_none() {
            let allowed = problem.require_language(&recipe.toolchain.language.name);
            allowed.map_err(|error| Error::unfit(job.label.as_ref(), error))?;
        }
        Ok(Subject::Program(recipe.into()))
    }
}

/// Hears of each selected test once its verdict is final.
type Tell<'a> = &'a dyn Fn(usize, Verdict);

impl Submission {
    pub fn prepare(
        compiler: Arc<Compiler>,
        workers: usize,
        job: Job,
        policy: Policy,
    ) -> Result<Self> {
        let task = &job.task;
        let subject = Subject::of(&job, &compiler)?;
        let mut header = job.adopt(SubmissionResult::default());
        header.isolation = Some(compiler.isolation);
        let mut limits = task.limits;
        let key = match &subject {
            Subject::Program(recipe) => {
                let language = &recipe.toolchain.language;
                limits = language.adjust(task.problem.limits_for(limits, &language.name));
                header.language = if recipe.builtin.is_some() {
                    "builtin".to_owned()
                } else {
                    language.name.clone()
                };
                header.caveat = recipe.caveat.clone();
                header.source_hash = Some(recipe.source_digest.to_string());
                header.compiler = (!language.tool.is_empty()).then(|| Compilation {
                    version: recipe.toolchain.version.clone(),
                    flags: recipe.flags.clone(),
                    fallback_flags: language.fallback_flags.clone(),
                });
                Some((compiler.key_of(recipe), recipe.toolchain.libraries.clone()))
            }
            Subject::Outputs(files) => {
                let digests = files.iter().map(|file| {
                    file.as_deref()
                        .map(|path| Digest::of_file(path).in_file(path))
                        .transpose()
                });
                header.source_hash =
                    Some(Digest::of(&digests.collect::<Result<Vec<_>>>()?).to_string());
                header.language = super::OUTPUTS.to_owned();
                None
            }
        };
        header.limits = Some(limits.into());
        let mut ledger = None;
        if policy.reuse {
            header.tests_hash = Some(task.tests_digest()?.to_string());
            let manner = (task.checking_digest(&compiler)?, task.limits);
            ledger = key.map(|(key, libraries)| {
                let key = Digest::of(&(key, manner));
                let jurys = task
                    .recipes_of_deciders(&compiler)
                    .map(|recipe| recipe.toolchain.libraries.clone());
                Ledger::open(&compiler.cache, key, jurys.chain([libraries]).collect())
            });
        }
        let tally = Tally::new(policy.skip, task.problem.tests.len(), task.scorer.clone());
        let is_checked_late = task.selected() > 0
            && matches!(&subject, Subject::Program(recipe) if recipe.is_checked_by_running());
        Ok(Self {
            late_check: is_checked_late.then(OnceLock::new),
            compiler,
            job,
            subject,
            executable: OnceLock::new(),
            flags: OnceLock::new(),
            ledger,
            header,
            tally: Mutex::new(tally),
            reruns: Reruns::new(limits.time, workers),
            is_toolchain_sound: OnceLock::new(),
        })
    }

    /// Compiles the submission and the jury's programs. If that fails, returns its result.
    pub fn build(&self) -> Option<SubmissionResult> {
        let Subject::Program(recipe) = &self.subject else {
            return None;
        };
        let compiler = &self.compiler;
        let deciders = self.job.task.build_deciders(compiler);
        let built = deciders.and_then(|()| match self.late_check {
            Some(_) => compiler.build_unchecked(recipe),
            None => compiler.build(recipe),
        });
        let (verdict, message) = self.adopt(built)?;
        Some(unrun(&self.job, self.header(), verdict, &message))
    }

    /// Keeps what was built, or else returns the verdict and the message of the failure.
    fn adopt(&self, built: Result<Built>) -> Option<(Verdict, String)> {
        match built {
            Ok(Built::Ready(executable)) => {
                self.flags.get_or_init(|| executable.flags.clone());
                self.executable.get_or_init(|| executable);
                None
            }
            Ok(Built::Rejected { message, flags }) => {
                self.flags.get_or_init(|| flags);
                Some((Verdict::CompileError, message))
            }
            Err(error) => Some((Verdict::JudgeError, error.to_string())),
        }
    }

    /// Settles a check that was put off, by this result if it can.
    fn check_late(&self, result: &TestResult) {
        if let (Some(check), Subject::Program(recipe)) = (&self.late_check, &self.subject) {
            check.get_or_init(|| match result.has_ended_well {
                true => None,
                false => self.adopt(self.compiler.build(recipe)),
            });
        }
    }

    fn late_rejection(&self) -> Option<&(Verdict, String)> {
        self.late_check.as_ref()?.get()?.as_ref()
    }

    /// The next test that has to be run, past those that are cached or not needed.
    pub fn claim(&self, tell: Tell) -> Option<usize> {
        let task = &self.job.task;
        let mut tally = lock(&self.tally);
        while let Some(test) = tally.claim() {
            let mut result = TestResult::default();
            if task.selection[test] && tally.is_needed(test) && self.late_rejection().is_none() {
                match self
                    .ledger
                    .as_ref()
                    .and_then(|ledger| ledger.get(task.test_digest(test).ok()?))
                {
                    Some((cached, flags)) => {
                        self.flags.get_or_init(|| flags.to_vec());
                        result = cached;
                    }
                    None => return Some(test),
                }
            }
            self.store(&mut tally, test, result, tell);
        }
        None
    }

    fn store(&self, tally: &mut Tally, test: usize, mut result: TestResult, tell: Tell) {
        let task = &self.job.task;
        task.scorer.settle(test, &mut result);
        tally.store(test, result, |test, verdict| {
            if task.selection[test] && self.late_rejection().is_none() {
                tell(test, verdict);
            }
        });
    }

    fn trial(&self, test: usize) -> Trial<'_> {
        let task = &self.job.task;
        Trial {
            keep: self.job.keep.as_deref(),
            detail: self.job.detail,
            ..Trial::new(&self.compiler, task, &task.problem.tests[test])
        }
    }

    fn attempt(&self, test: usize, cells: &mut Cells) -> TestResult {
        let trial = self.trial(test);
        match (&self.subject, self.executable.get()) {
            (_, Some(executable)) => trial.attempt(Candidate::Program(executable), cells),
            (Subject::Outputs(files), _) => match &files[test] {
                Some(file) => trial.attempt(Candidate::Output(trial.saved_output(file)), cells),
                None => TestResult::of(
                    Verdict::WrongAnswer,
                    "no output was submitted for this test",
                ),
            },
            (Subject::Program(_), None) => {
                TestResult::of(Verdict::JudgeError, "the program was not built")
            }
        }
    }

    pub fn run(&self, test: usize, cells: &mut Cells, tell: Tell) -> Step {
        let Some(result) = self.reruns.review(test, self.attempt(test, cells)) else {
            return Step::NeedsRerun;
        };
        self.record(test, result, cells, tell);
        Step::Taken
    }

    pub fn awaits_rerun(&self) -> bool {
        self.reruns.are_waiting()
    }

    pub fn rerun(&self, cells: &mut Cells, tell: Tell) -> Step {
        let Some((test, result)) = self.reruns.run_next(|test| self.attempt(test, cells)) else {
            return Step::NeedsRerun;
        };
        self.record(test, result, cells, tell);
        Step::Taken
    }

    fn record(&self, test: usize, mut result: TestResult, cells: &mut Cells, tell: Tell) {
        let task = &self.job.task;
        self.check_late(&result);
        if self.late_rejection().is_some() {
            return self.store(&mut lock(&self.tally), test, TestResult::default(), tell);
        }
        if result.verdict == Verdict::CompileError
            && let Err(error) = self
                .is_toolchain_sound
                .get_or_init(|| try_language(&self.compiler, &self.header.language, cells))
        {
            let message = format!("even the example of its language fails: {error}");
            result = TestResult::of(Verdict::JudgeError, printable(message));
        }
        if let Some(ledger) = &self.ledger
            && let Ok(digest) = task.test_digest(test)
        {
            ledger.record(
                &self.compiler.cache,
                digest,
                &result,
                self.flags.get().map_or(&[], Vec::as_slice),
            );
        }
        self.store(&mut lock(&self.tally), test, result, tell);
    }

    fn header(&self) -> SubmissionResult {
        let mut header = self.header.clone();
        if let Some((compiler, flags)) = header.compiler.as_mut().zip(self.flags.get()) {
            compiler.flags.clone_from(flags);
        }
        header
    }

    /// The result, for the one caller who finds every test done.
    pub fn finish(&self) -> Option<SubmissionResult> {
        let mut tests = lock(&self.tally).collect()?;
        if let Some((verdict, message)) = self.late_rejection() {
            return Some(unrun(&self.job, self.header(), *verdict, message));
        }
        let mut ran = tests
            .iter()
            .filter(|test| test.verdict != Verdict::Skipped)
            .peekable();
        if let Some(&first) = ran.peek()
            && ran.all(|test| test.verdict == Verdict::CompileError)
        {
            return Some(unrun(
                &self.job,
                self.header(),
                Verdict::CompileError,
                &first.message,
            ));
        }
        // It has started on another test, whatever it printed on these.
        for test in tests
            .iter_mut()
            .filter(|test| test.verdict == Verdict::CompileError)
        {
            test.verdict = Verdict::RuntimeError;
        }
        // Not before now: whoever hands in the same source under another name shares the cache.
        if let Subject::Program(recipe) = &self.subject {
            for said in tests
                .iter_mut()
                .flat_map(|test| test.stderr.iter_mut().chain(&mut test.place))
            {
                *said = recipe.in_own_names(said);
            }
        }
        let (task, cells) = (&self.job.task, &mut Cells::default());
        let groups = task.scorer.score_with(&tests, |flags, members| {
            task.grade(&self.compiler, flags, members, cells).map(Some)
        });
        Some(match groups {
            Ok(groups) => scored(&self.job, self.header(), tests, groups),
            Err(error) => unrun(
                &self.job,
                self.header(),
                Verdict::JudgeError,
                &error.to_string(),
            ),
        })
    }
}
