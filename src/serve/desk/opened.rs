//! A problem that is ready for judging: its tests are built, and its checker is built once.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::{Attempt, Scope};
use crate::engine::{Detail, Engine, Job, OWN_INPUT, Renewing, Task, lock};
use crate::error::{Blame, Result};
use crate::problem::{Problem, Program};
use crate::serve::catalogue::Edition;
use crate::serve::off_thread;
use crate::settings::Settings;

/// It is locked while the problem is being opened, so that this is done once.
type Slot = Arc<tokio::sync::Mutex<Option<Arc<Opened>>>>;

/// An edition as it has been opened: under its own time limit, and under any that a contest fixed.
#[derive(Default)]
pub(crate) struct Openings(Mutex<HashMap<Option<Duration>, Slot>>);

impl Openings {
    pub(super) fn clear(&self) {
        lock(&self.0).clear();
    }
}

pub(crate) struct Opened {
    pub task: Arc<Task>,
    samples: Arc<Task>,
    pub(super) toolchains: Renewing,
    settings: Settings,
    /// The problem as all its jobs share it. Absent for the blank one, whose jobs have other tests.
    #[cfg(feature = "queue")]
    packed: Option<std::sync::OnceLock<Result<crate::queue::Packed>>>,
}

impl Edition {
    /// `fixed` takes the place of a time limit that would be derived.
    pub async fn open(
        self: &Arc<Self>,
        engine: &Engine,
        fixed: Option<Duration>,
    ) -> Result<Arc<Opened>> {
        let is_derived = self.problem.derived_time_limit.is_some();
        let fixed = fixed.filter(|_| is_derived && fixed != self.time_limit());
        let slot = lock(&self.openings.0).entry(fixed).or_default().clone();
        let mut slot = slot.lock().await;
        if let Some(opened) = &*slot {
            return Ok(opened.clone());
        }
        let edition = self.clone();
        let engine = engine.clone();
        let opened = off_thread(move || Opened::new(&edition, &engine, fixed)).await?;
        Ok(slot.insert(opened.into()).clone())
    }
}

impl Opened {
    fn new(edition: &Edition, engine: &Engine, fixed: Option<Duration>) -> Result<Self> {
        let settings = &edition.settings;
        let toolchains = Renewing::new(engine.compiler.with_settings(settings.compiler.clone()));
        let mut problem = Problem::clone(&edition.problem);
        if let Some(limit) = fixed.or(edition.time_limit()) {
            problem.limits.time = limit;
            problem.derived_time_limit = None;
        }
        toolchains.on(engine).complete(&mut problem, &|_| {})?;
        if fixed.is_none() {
            edition
                .derived_time_limit
                .get_or_init(|| problem.limits.time);
        }
        let (samples, problem) = (
            problem.tests.iter().map(|test| test.sample).collect(),
            Arc::new(problem),
        );
        Ok(Self {
            task: Task::new(problem.clone()).into(),
            samples: Task::selecting(problem, samples).into(),
            toolchains,
            settings: settings.clone(),
            #[cfg(feature = "queue")]
            packed: (!edition.is_blank).then(Default::default),
        })
    }

    pub fn content_digest(&self) -> Result<crate::hash::Digest> {
        self.task.content_digest(&self.settings.compiler.headers)
    }

    /// So that a fault in a checker shows before any submission. A queue's workers build their own.
    pub fn build_deciders(&self, is_local: bool) -> Result<()> {
        if is_local {
            self.task.build_deciders(&self.toolchains.compiler())
        } else {
            Ok(())
        }
    }

    pub(super) fn job(&self, attempt: &Attempt) -> Result<Job> {
        let (source, staging) = attempt.stage()?;
        let (task, detail) = match &attempt.scope {
            // A worker can answer from its cache only where no data is asked for.
            Scope::Tests if self.samples.selected() == 0 => (self.task.clone(), Detail::Nothing),
            Scope::Tests => (self.task.clone(), Detail::Samples),
            Scope::Samples => (self.samples.clone(), Detail::Samples),
            Scope::Input(input) => (self.task_for(&input.0)?.into(), Detail::Everything),
            Scope::Inline(inline) => {
                let problem = inline.load(self.task.limits)?;
                (Task::new(problem).into(), Detail::Failures)
            }
        };
        Ok(Job {
            detail,
            staging: staging.into_iter().map(Arc::new).collect(),
            ..Job::new(&task, Program::Source(source), &attempt.file_name)
        })
    }

    fn task_for(&self, input: &[u8]) -> Result<Task> {
        let folder = crate::scratch::folder()?;
        std::fs::write(folder.path().join(OWN_INPUT), input).or_cannot("store the input")?;
        Ok(self.task.for_own_input(folder.into()))
    }

    #[cfg(feature = "queue")]
    pub(super) fn parcel(
        &self,
        job: &Job,
        skip: crate::engine::Skip,
    ) -> Result<crate::queue::Parcel> {
        let pack = |problem| crate::queue::Packed::new(problem, &self.settings);
        let Some(packed) = &self.packed else {
            return pack(&job.task.problem)?.parcel(job, skip, &self.settings);
        };
        let packed = packed.get_or_init(|| pack(&self.task.problem));
        packed
            .as_ref()
            .map_err(Clone::clone)?
            .parcel(job, skip, &self.settings)
    }
}
