//! Turns a worker's jobs into the engine's. Everything here may block.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::build::builds_of;
use super::bundle;
use super::messages::{Builds, OUTPUTS, Terms};
use crate::engine::plain::{PlainResult, PlainRun, Runner};
use crate::engine::{Detail, Engine, Job, Kept, Policy, Task, lock, try_language};
use crate::error::{Error, Result};
use crate::language::Compiler;
use crate::problem::{self, Program, Source};
use crate::settings::Settings;
use crate::units::{Size, TimeLimit};
use crate::verdict::{SubmissionResult, Verdict};
use crate::{paths, scratch};

/// A job whose files are on this machine.
pub(super) struct Order {
    pub terms: Terms,
    pub problem: PathBuf,
    pub source: PathBuf,
    pub entry: Option<String>,
    pub language: String,
    pub detail: Detail,
    /// A folder with the one input to run it on, in place of the tests.
    pub own_input: Option<Arc<TempDir>>,
}

#[derive(serde::Serialize)]
#[serde(untagged)]
pub(super) enum Answer {
    Submission(Box<SubmissionResult>),
    Run(PlainResult),
}

impl Answer {
    pub fn verdict(&self) -> Verdict {
        match self {
            Self::Submission(result) => result.verdict,
            Self::Run(result) => result.verdict,
        }
    }
}

pub(super) struct Judged {
    pub outcome: Result<Answer>,
    pub builds: Builds,
    /// What is wrong with this worker, if that is why it failed.
    pub fault: Option<String>,
}

impl Judged {
    pub fn failure(error: Error) -> Self {
        Self {
            outcome: Err(error),
            builds: Builds::new(),
            fault: None,
        }
    }

    /// If the host fails before anything of the job has run, the job is not to blame.
    pub fn before_judging(error: Error) -> Self {
        Self {
            fault: matches!(error, Error::Failed(_)).then(|| error.to_string()),
            ..Self::failure(error)
        }
    }

    /// Whether another try may go better.
    pub fn has_failed(&self) -> bool {
        self.outcome.as_ref().map_or_else(
            |error| matches!(error, Error::Failed(_)),
            |answer| answer.verdict() == Verdict::JudgeError,
        )
    }
}

/// A worker that has been idle for this long, or busy for that long, looks at its toolchain again.
const IDLE: Duration = Duration::from_millis(100);
const BUSY: Duration = Duration::from_secs(5);

/// A problem under one set of terms, with its checker built.
struct Opened {
    engine: Engine,
    task: Arc<Task>,
    /// When its toolchain was last looked at, and when a job of its last ended.
    times: Mutex<(Instant, Instant)>,
}

impl Opened {
    fn builds(&self, compiler: &Compiler, language: &str) -> Builds {
        let jurys = self
            .task
            .recipes_of_deciders(&self.engine.compiler)
            .map(|recipe| recipe.toolchain.language.name.clone());
        builds_of(compiler, jurys.chain([language.to_owned()]))
    }

    fn is_current(&self, language: &str) -> bool {
        let (looked, ended) = &mut *lock(&self.times);
        if ended.elapsed() <= IDLE && looked.elapsed() <= BUSY {
            return true;
        }
        *looked = Instant::now();
        let compiler = &self.engine.compiler;
        self.builds(compiler, language) == self.builds(&compiler.renewed(), language)
    }
}

pub(super) struct Judging {
    pub engine: Engine,
    settings: Settings,
    opened: Kept<Terms, Opened>,
    runner: Runner,
}

impl Judging {
    pub fn new(engine: Engine, settings: Settings) -> Self {
        Self {
            opened: Kept::new(engine.workers() + 1),
            runner: Runner::new(&engine),
            engine,
            settings,
        }
    }

    /// What is wrong with this language here, if anything.
    pub fn examine(&self, language: &str) -> Option<String> {
        let tried = if language == OUTPUTS {
            scratch::folder().map(drop)
        } else {
            self.engine
                .with_cells(|cells| try_language(&self.engine.compiler, language, cells))
        };
        tried.err().map(|error| error.to_string())
    }

    /// `language` is that of the queue on which it came.
    pub fn run(&self, run: &PlainRun, language: &str) -> Judged {
        let result = self.engine.with_cells(|cells| self.runner.run(run, cells));
        Judged {
            fault: (result.verdict == Verdict::JudgeError)
                .then(|| self.examine(language))
                .flatten(),
            outcome: Ok(Answer::Run(result)),
            builds: Builds::new(),
        }
    }

    pub fn judge(&self, order: &Order) -> Judged {
        let is_current = |opened: &Opened| opened.is_current(&order.language);
        let opened = match self.opened.get(&order.terms, is_current, || {
            open(&self.engine, &self.settings, order)
        }) {
            Ok(opened) => opened,
            Err(error) => return Judged::before_judging(error),
        };
        if order.terms.fresh {
            opened.engine.compiler.cache.distrust();
        }
        let mut judged = Judged {
            builds: opened.builds(&opened.engine.compiler, &order.language),
            outcome: judge(&opened, order).map(|result| Answer::Submission(result.into())),
            fault: None,
        };
        if judged.has_failed() {
            // A failure of the host may be over by the next job, so nothing built is kept past one.
            self.opened.forget(&order.terms);
            judged.fault = self.examine(&order.language);
        }
        lock(&opened.times).1 = Instant::now();
        judged
    }
}

fn open(base: &Engine, settings: &Settings, order: &Order) -> Result<Opened> {
    let terms = &order.terms;
    let (mut problem, headers) = bundle::open_problem(&order.problem, settings, base)?;
    let size = |bytes: Option<f64>| {
        bytes
            .map(Size::from_bytes)
            .transpose()
            .map_err(Error::Invalid)
    };
    let in_bytes = |kib: Option<u64>| size(kib.map(|kib| kib as f64 * 1024.0));
    let time = terms
        .time_limit_ms
        .map(|limit| TimeLimit::from_seconds(limit / 1e3))
        .transpose()
        .map_err(Error::Invalid)?;
    problem.name = terms.problem_name.clone();
    problem.override_limits(
        time,
        in_bytes(terms.memory_limit_kib)?,
        size(terms.output_limit_bytes.map(|bytes| bytes as f64))?,
    )?;

    let mut settings = settings.compiler.clone();
    settings.headers.splice(..0, headers);
    for language in &mut settings.languages {
        if let Some(tuning) = terms.languages.get(&language.name) {
            tuning.apply(language)?;
        }
    }
    let engine = base.with_compiler(base.compiler.with_settings(settings));
    let filter = paths::NameGlobs::new(&terms.tests)
        .map_err(|error| Error::Invalid(format!("`tests`: {error}")))?;
    let selection = problem.selection(&filter);
    engine.complete_among(&mut problem, &selection, &|_| {})?;
    Ok(Opened {
        engine,
        task: Task::selecting(problem, selection).into(),
        times: Mutex::new((Instant::now(), Instant::now())),
    })
}

fn judge(Opened { engine, task, .. }: &Opened, order: &Order) -> Result<SubmissionResult> {
    if task.selected() == 0 {
        return Err(Error::Invalid("`tests` matches no test".to_owned()));
    }
    let mut staging = Vec::new();
    let source = problem::open_submission(&order.source, &mut staging)?;
    let language = (order.language != OUTPUTS).then(|| order.language.clone());
    let label = paths::name(&order.source);
    let task = &match &order.own_input {
        Some(folder) => task.for_own_input(folder.clone()).into(),
        None => task.clone(),
    };
    let program = Program::Source(Source {
        language,
        entry: order.entry.clone(),
        ..source
    });
    let job = Job {
        detail: order.detail,
        ..Job::new(task, program, label)
    };
    let policy = Policy {
        skip: order.terms.skip,
        // A cached result holds none of the test's data.
        reuse: order.detail == Detail::Nothing,
    };
    let mut result = engine.judge_one(job, policy)?;
    result.tests_hash = Some(task.tests_digest()?.to_string());
    Ok(result)
}
