//! The library's public face.

use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use crate::engine::{Engine, Job, Options, Policy, Task};
use crate::error::Result;
use crate::problem::{self, Planner, Problem, Program, Surroundings};
use crate::role::Role;
use crate::sandbox::{self, Isolation};
use crate::settings::Settings;
use crate::verdict::SubmissionResult;
use crate::{cli, scratch};

/// Must be the first call in `main`, before any thread is started.
///
/// The judge runs its sandboxes in copies of the current executable. In such a copy this does
/// the copy's work and exits; otherwise it returns at once.
pub fn init() {
    let code = match Role::of_this_process() {
        None => return,
        Some(Role::Command) => cli::main() as i32,
        Some(Role::Sandbox) => {
            sandbox::helper_main();
            0
        }
        Some(Role::Janitor) => {
            std::env::args_os()
                .skip(1)
                .for_each(|root| scratch::janitor_main(root.as_ref()));
            0
        }
    };
    std::process::exit(code)
}

/// The whole `judge` command, on this process's arguments. It calls [`init`] itself.
pub fn run_command_line() -> ExitCode {
    init();
    ExitCode::from(cli::main() as u8)
}

/// A problem, with the workers that judge submissions to it.
pub struct Judge {
    task: Arc<Task>,
    engine: Engine,
}

impl Judge {
    /// Loads the problem in a folder or a zip, in any supported format, with the `judge.toml`
    /// above it.
    ///
    /// # Errors
    /// If the problem's files are wrong, no sandbox can be set up, or [`init`] was not called.
    pub fn open(problem: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let settings = Settings::for_path(problem.as_ref())?;
        let run_planner = |problem: &Problem, planner: &Planner| {
            Engine::new(&settings, options, &[problem], &[])?.run_planner(problem, planner)
        };
        let surroundings = Surroundings {
            run_planner: Some(&run_planner),
            ..settings.surroundings()
        };
        let mut problem = problem::load(problem.as_ref(), surroundings)?;
        problem.require_tests()?;
        let engine = Engine::new(&settings, options, &[&problem], &[])?;
        engine.complete(&mut problem, &|_| {})?;
        Ok(Self {
            task: Task::new(problem).into(),
            engine,
        })
    }

    /// The problem that was loaded.
    pub fn problem(&self) -> &Problem {
        &self.task.problem
    }

    /// The level at which programs are confined.
    pub fn isolation(&self) -> Isolation {
        self.engine.isolation()
    }

    /// Judges a source file, or a folder or zip of them, on every test.
    ///
    /// # Errors
    /// If the submission cannot be read, or its language is unknown or not installed. Whatever
    /// the submission itself does wrong is a verdict, not an error.
    pub fn run(&self, submission: impl AsRef<Path>) -> Result<SubmissionResult> {
        let path = submission.as_ref();
        let mut staging = Vec::new();
        let source = problem::open_submission(path, &mut staging)?;
        let job = Job::new(
            &self.task,
            Program::Source(source),
            path.display().to_string(),
        );
        self.engine.check_job(&job)?;
        self.engine.judge_one(job, Policy::default())
    }
}
