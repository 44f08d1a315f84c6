//! One submission on its way through the engine. Any worker may run its next test.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};

use super::attempt::{Candidate, Trial};
use super::ledger::Ledger;
use super::{Engine, Job, Policy, Skip, lock, outputs};
use crate::error::{Blame, Error, Result};
use crate::hash::Digest;
use crate::language::{Built, Executable, Purpose, Recipe};
use crate::problem::Program;
use crate::sandbox::Cells;
use crate::text::printable;
use crate::verdict::{Compilation, Pruner, SubmissionResult, TestResult, Verdict};

/// How often one test is rerun alone.
const MOST_RERUNS: usize = 2;
/// After this many tests have stayed over the limit when alone, the submission is slow.
const MOST_CONFIRMATIONS: usize = 2;

enum Subject {
    Program(Recipe),
    /// A file for each test.
    Outputs(Vec<Option<PathBuf>>),
}

pub(super) struct Submission<'a> {
    engine: &'a Engine,
    job: &'a Job<'a>,
    subject: Subject,
    executable: OnceLock<Executable>,
    ledger: Option<Ledger<'a>>,
    header: SubmissionResult,
    progress: Mutex<Progress<'a>>,
    confirmed_timeouts: AtomicUsize,
}

struct Progress<'a> {
    skip: Skip,
    results: Vec<Option<TestResult>>,
    /// Tests before this one have been handed out.
    next: usize,
    /// Tests before this one are final, and are all that skipping may depend on.
    settled: usize,
    has_failed: bool,
    pruner: Pruner<'a>,
}

impl Progress<'_> {
    fn is_needed(&self, test: usize) -> bool {
        match self.skip {
            Skip::Nothing => true,
            Skip::AfterFailure => !self.has_failed,
            Skip::Settled => self.pruner.is_needed(test),
        }
    }

    /// A test that was run ahead of time, and turns out
    /// not to be needed, is skipped after all.
    fn store(&mut self, test: usize, result: TestResult) {
        self.results[test] = Some(result);
        while self.results.get(self.settled).is_some_and(Option::is_some) {
            if !self.is_needed(self.settled) {
                self.results[self.settled] = Some(TestResult::default());
            }
            let verdict = self.results[self.settled]
                .as_ref()
                .map_or(Verdict::Skipped, |result| result.verdict);
            self.has_failed |= !matches!(verdict, Verdict::Accepted | Verdict::Skipped);
            self.pruner.record(self.settled, verdict);
            self.settled += 1;
        }
    }
}

impl Job<'_> {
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

    /// An error about this job, without the path that its label stands for.
    pub fn fault(&self, error: &Error) -> String {
        error
            .to_string()
            .trim_start_matches(&format!("{}: ", self.program))
            .to_owned()
    }

    /// The result of a job that could not be started.
    pub fn unjudged(&self, reason: &str) -> SubmissionResult {
        unrun(
            self,
            self.adopt(SubmissionResult::default()),
            Verdict::JudgeError,
            reason,
        )
    }
}

/// The result of a job that ran no test.
fn unrun(job: &Job, header: SubmissionResult, verdict: Verdict, message: &str) -> SubmissionResult {
    let tests = vec![TestResult::default(); job.task.problem.tests.len()];
    SubmissionResult {
        verdict,
        message: printable(message),
        score: 0.0,
        ..scored(job, header, tests)
    }
}

fn scored(job: &Job, header: SubmissionResult, mut tests: Vec<TestResult>) -> SubmissionResult {
    let task = job.task;
    let mut groups = task.scorer.score(&tests);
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

impl Engine {
    /// Fails as judging `job` would for a fault in the call: a missing file, compiler or language.
    pub fn check_job(&self, job: &Job) -> Result<()> {
        self.subject(job).map(drop)
    }

    fn subject(&self, job: &Job) -> Result<Subject> {
        let problem = job.task.problem;
        let is_reference = problem.reference.as_ref() == Some(&job.program);
        if let Program::Source(source) = &job.program
            && problem.output_only
            && !(is_reference
                && crate::language::has_known_ending(&source.path, self.compiler.languages()))
        {
            return outputs::assign(&source.path, &problem.tests, self.compiler.languages())
                .map(Subject::Outputs);
        }
        let recipe = self
            .compiler
            .prepare(&job.program, Purpose::Submission(&problem.graders))?;
        let language = &recipe.toolchain.language.name;
        if recipe.builtin.is_none()
            && !problem.languages.is_empty()
            && !problem.languages.contains(language)
        {
            let allowed = problem.languages.join(", ");
            return Err(Error::Invalid(format!(
                "{}: {} does not take {language}, only {allowed}",
                job.label, problem.name
            )));
        }
        Ok(Subject::Program(recipe))
    }
}

impl<'a> Submission<'a> {
    pub fn prepare(engine: &'a Engine, job: &'a Job<'a>, policy: Policy) -> Result<Self> {
        let (task, compiler) = (job.task, &engine.compiler);
        let subject = engine.subject(job)?;
        let mut header = job.adopt(SubmissionResult::default());
        header.isolation = Some(engine.isolation());
        let mut limits = task.problem.limits;
        let key = match &subject {
            Subject::Program(recipe) => {
                let language = &recipe.toolchain.language;
                limits = language.adjust(limits);
                header.language = if recipe.builtin.is_some() {
                    "builtin".to_owned()
                } else {
                    language.name.clone()
                };
                header.source_hash = Some(recipe.source_digest.to_string());
                header.compiler = (!language.tool.is_empty()).then(|| Compilation {
                    version: recipe.toolchain.version.clone(),
                    flags: recipe.flags.clone(),
                    fallback_flags: language.fallback_flags.clone(),
                });
                Some(compiler.key_of(recipe))
            }
            Subject::Outputs(files) => {
                let digests = files.iter().map(|file| {
                    file.as_deref()
                        .map(|path| Digest::of_file(path).in_file(path))
                        .transpose()
                });
                header.source_hash =
                    Some(Digest::of(&digests.collect::<Result<Vec<_>>>()?).to_string());
                header.language = "output".to_owned();
                None
            }
        };
        header.limits = Some(limits.into());
        let mut ledger = None;
        if policy.reuse {
            header.tests_hash = Some(task.tests_digest()?.to_string());
            let manner = (task.checking_digest(compiler)?, task.problem.limits);
            ledger = key.map(|key| Ledger::open(&compiler.cache, Digest::of(&(key, manner))));
        }
        let results = vec![None; task.problem.tests.len()];
        let progress = Progress {
            skip: policy.skip,
            results,
            next: 0,
            settled: 0,
            has_failed: false,
            pruner: Pruner::new(&task.scorer),
        };
        Ok(Self {
            engine,
            job,
            subject,
            executable: OnceLock::new(),
            ledger,
            header,
            progress: Mutex::new(progress),
            confirmed_timeouts: AtomicUsize::new(0),
        })
    }

    /// Compiles the submission and the jury's programs. If that fails, returns its result.
    pub fn build(&self) -> Option<SubmissionResult> {
        let compiler = &self.engine.compiler;
        let built = self.engine.sharing_cores(|| match &self.subject {
            Subject::Program(recipe) => self
                .job
                .task
                .build_deciders(compiler)
                .and_then(|()| compiler.build(recipe))
                .map(Some),
            Subject::Outputs(_) => Ok(None),
        });
        let (verdict, message) = match built {
            Ok(None) => return None,
            Ok(Some(Built::Ready(executable))) => {
                return self.executable.set(executable).ok().and(None);
            }
            Ok(Some(Built::Rejected(message))) => (Verdict::CompileError, message),
            Err(error) => (Verdict::JudgeError, error.to_string()),
        };
        Some(unrun(self.job, self.header.clone(), verdict, &message))
    }

    /// The next test that has to be run, and how many selected ones were passed on the way to it
    /// because they are cached or not needed.
    pub fn claim(&self) -> (Option<usize>, usize) {
        let task = self.job.task;
        let mut progress = lock(&self.progress);
        let mut passed = 0;
        while progress.next < progress.results.len() {
            let test = progress.next;
            progress.next += 1;
            let mut result = TestResult::default();
            if task.selection[test] && progress.is_needed(test) {
                match self
                    .ledger
                    .as_ref()
                    .and_then(|ledger| ledger.get(task.test_digest(test).ok()?))
                {
                    Some(cached) => result = cached,
                    None => return (Some(test), passed),
                }
            }
            task.scorer.settle(test, &mut result);
            progress.store(test, result);
            passed += usize::from(task.selection[test]);
        }
        (None, passed)
    }

    pub fn has_unclaimed(&self) -> bool {
        let progress = lock(&self.progress);
        progress.next < progress.results.len()
    }

    pub fn run(&self, test: usize, cells: &mut Cells) {
        let task = self.job.task;
        let trial = Trial {
            keep: self.job.keep.as_deref(),
            ..Trial::new(&self.engine.compiler, task, &task.problem.tests[test])
        };
        let mut result = match (&self.subject, self.executable.get()) {
            (_, Some(executable)) => {
                self.with_reruns(|| trial.attempt(Candidate::Program(executable), cells))
            }
            (Subject::Outputs(files), _) => match &files[test] {
                Some(file) => self.engine.sharing_cores(|| {
                    trial.attempt(Candidate::Output(trial.saved_output(file)), cells)
                }),
                None => TestResult::of(
                    Verdict::WrongAnswer,
                    "no output was submitted for this test",
                ),
            },
            (Subject::Program(_), None) => {
                TestResult::of(Verdict::JudgeError, "the program was not built")
            }
        };
        if let Some((ledger, digest)) = self.ledger.as_ref().zip(
            self.ledger
                .as_ref()
                .and_then(|_| task.test_digest(test).ok()),
        ) {
            ledger.record(digest, &result);
        }
        task.scorer.settle(test, &mut result);
        lock(&self.progress).store(test, result);
    }

    /// Company can only slow a program down, so a pass stands; a doubtful timeout is tried again
    /// with nothing else running.
    fn with_reruns(&self, mut attempt: impl FnMut() -> TestResult) -> TestResult {
        let limit_ms = self.header.limits.map_or(0.0, |limits| limits.time_ms);
        let is_near_miss =
            |result: &TestResult| result.verdict == Verdict::TimeLimit && !result.stopped;
        let was_idle = |result: &TestResult| result.stopped && result.cpu_ms <= limit_ms;
        let mut result = self.engine.sharing_cores(&mut attempt);
        let reruns = if is_near_miss(&result) {
            MOST_RERUNS
        } else {
            usize::from(was_idle(&result))
        };
        let is_slow = || self.confirmed_timeouts.load(Ordering::Relaxed) >= MOST_CONFIRMATIONS;
        if reruns == 0 || is_slow() {
            return result;
        }
        self.engine.alone(|| {
            // Another test may have used up the reruns while this one waited.
            if is_slow() {
                return result;
            }
            let mut attempts = vec![result.as_attempt(self.engine.workers() == 1)];
            while attempts.len() <= reruns && (attempts.len() == 1 || is_near_miss(&result)) {
                result = attempt();
                attempts.push(result.as_attempt(true));
            }
            if result.verdict == Verdict::TimeLimit || result.stopped {
                self.confirmed_timeouts.fetch_add(1, Ordering::Relaxed);
            }
            TestResult { attempts, ..result }
        })
    }

    /// The result, for the one caller who finds every test done.
    pub fn finish(&self) -> Option<SubmissionResult> {
        let mut progress = lock(&self.progress);
        if progress.settled != self.job.task.problem.tests.len() {
            return None;
        }
        progress.settled = usize::MAX;
        let tests = std::mem::take(&mut progress.results)
            .into_iter()
            .flatten()
            .collect();
        Some(scored(self.job, self.header.clone(), tests))
    }
}
