//! The one engine behind every command. It takes jobs at any time; compiles, runs, checks and
//! scores them in parallel; and tells each job's owner how it goes.
//!
//! A verdict must follow from the program and the test alone. Four other things could have a hand
//! in it, and each has a rule.
//!
//! - **Load.** It can only delay. CPU time leaves delay out, and the wall limit counts only the
//!   time in which the program ran or slept by its own choice, less what an interactor took. So
//!   delay shows only in a program that reads a clock, in one that is given up for want of a core,
//!   or as a little more CPU time through shared caches. [`reruns`] tries those again alone. If the
//!   host is still busy, the first two are `JE`, and the third stands.
//! - **The host.** The sandbox sets whatever a process inherits. Where a hard limit cannot be
//!   lifted, a failure that it may explain is `JE`.
//! - **The cache.** A key covers the source, the test, the checker, the limits, the toolchain and
//!   this binary. What is left is the installed libraries, so a failure is kept in the [`ledger`]
//!   only with their stamp. `JE` and disturbed results are never kept.
//! - **The worker.** It runs this same engine, and its result names the build that made it.
//!
//! `JE` withholds a mark, so nothing that a submission does may bring it about. A submission that
//! cannot be compiled or started is `CE`, once the language's [`example`] has shown that the
//! toolchain works. What remains is for the jury to mend: a checker or an interactor that fails by
//! itself, and a source in no language that the judge has, which may well be right.

mod assignment;
mod attempt;
mod batch;
mod building;
mod example;
mod execution;
mod grader;
mod job;
mod jury;
mod kept;
mod ledger;
mod outputs;
pub(crate) mod plain;
mod remarks;
mod renewing;
mod reruns;
mod schedule;
mod submission;
mod tally;
mod task;
mod test_files;
mod time_limit;
mod turns;
mod unit_tests;

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(crate) use assignment::News;
pub(crate) use attempt::{Candidate, Trial, UNCHECKED};
pub(crate) use batch::{Event, Listener};
pub(crate) use example::try_language;
pub(crate) use job::{Detail, Job};
pub(crate) use jury::{Call, JurySlot, Ran};
pub(crate) use kept::Kept;
pub(crate) use ledger::judge_identity;
#[cfg(feature = "serve")]
pub(crate) use outputs::assign as assign_outputs;
pub(crate) use renewing::{Renewing, SHELF_LIFE};
use schedule::Schedule;
pub(crate) use task::{OWN_INPUT, Task};
pub(crate) use turns::{Priority, Turn, Turns};

use crate::cache::Cache;
use crate::error::Result;
use crate::language::Compiler;
use crate::problem::Problem;
use crate::sandbox::{self, Cells, Isolation, Secrets};
use crate::settings::Settings;
use crate::units::Bytes;

/// The language of a submission that is a set of outputs.
pub(crate) const OUTPUTS: &str = "output";

/// What a worker may need when it is compiling rather than running.
const TYPICAL_COMPILER: Bytes = Bytes::mib(512);

/// How to judge. The default is right for most uses.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// How many programs run at once. By default, one for each physical core, as memory allows.
    pub jobs: Option<std::num::NonZeroUsize>,
    /// By default the strongest level that the host has, and never [`Isolation::None`].
    pub isolation: Option<Isolation>,
    /// Neither read nor write the cache.
    pub no_cache: bool,
    /// Compile and measure afresh, and replace what the cache holds.
    pub rejudge: bool,
}

/// Which tests are left out. It always follows from earlier tests alone, never from timing.
#[derive(Debug, Clone, Copy, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Skip {
    #[default]
    Nothing,
    AfterFailure,
    /// Those that can no longer change the score.
    Settled,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Policy {
    pub skip: Skip,
    /// Whether results are taken from the cache, and put there.
    pub reuse: bool,
}

/// A clone shares the workers, which end with the last.
#[derive(Clone)]
pub(crate) struct Engine {
    schedule: Arc<Schedule>,
    pub compiler: Arc<Compiler>,
}

/// A panic is reported where it happens; the other workers need not repeat it.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Engine {
    /// No program will be able to read `problems`, or what lies beside `submissions`.
    pub fn new(
        settings: &Settings,
        options: &Options,
        problems: &[&Problem],
        submissions: &[&Path],
    ) -> Result<Self> {
        let isolation = sandbox::choose_isolation(options.isolation)?;
        let cache_folder = Cache::default_folder();
        let cache = Cache::new(
            cache_folder.clone().filter(|_| !options.no_cache),
            settings.cache_size,
        );
        let mut secrets = Secrets::default();
        secrets.hide(crate::scratch::root()?);
        cache_folder.iter().for_each(|folder| secrets.hide(folder));
        let surroundings = [settings.root.clone(), std::env::home_dir()];
        surroundings
            .iter()
            .flatten()
            .for_each(|folder| secrets.hide_if_possible(folder));
        for problem in problems {
            secrets.hide(&problem.folder);
            secrets.hide(&problem.test_folder);
            secrets.hide_surroundings(&problem.folder);
            problem
                .linked
                .iter()
                .for_each(|target| secrets.hide(target));
        }
        submissions
            .iter()
            .for_each(|path| secrets.hide_surroundings(path));

        // Scratch files count as memory, but inputs and outputs are held in memory besides.
        let needs = problems
            .iter()
            .map(|problem| problem.limits.memory + problem.limits.output + problem.limits.output);
        let workers = options.jobs.map_or_else(
            || sandbox::default_workers(needs.fold(TYPICAL_COMPILER, Bytes::max)),
            usize::from,
        );
        let compiler = Compiler::new(settings.compiler.clone(), isolation, cache, secrets);
        if options.rejudge {
            compiler.cache.distrust();
        }
        Ok(Self {
            schedule: Schedule::start(workers)?.into(),
            compiler: compiler.into(),
        })
    }

    pub fn isolation(&self) -> Isolation {
        self.compiler.isolation
    }

    pub fn workers(&self) -> usize {
        self.schedule.workers()
    }

    /// The same workers, for jobs under other settings or a toolchain seen anew.
    pub fn with_compiler(&self, compiler: Compiler) -> Self {
        Self {
            compiler: compiler.into(),
            ..self.clone()
        }
    }

    /// Has a worker do `work` when its turn comes.
    pub fn call(&self, turn: Turn, work: impl FnOnce(&mut Cells) + Send + 'static) {
        let errand = |cells: &mut Cells| {
            work(cells);
            None
        };
        self.schedule.add(turn, Box::new(errand));
    }
}
