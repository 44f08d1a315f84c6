//! From paths and flags to problems, submissions and an engine.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use globset::Glob;
use tempfile::TempDir;

use super::args::{ProblemPath, Shared};
use super::output::tell;
use crate::engine::{Engine, Options, Task};
use crate::error::{Error, Result};
use crate::problem::{self, Planner, Problem, Program, ROOT_SETTINGS, Source, Surroundings};
use crate::report::Progress;
use crate::settings::Settings;
use crate::text::suggestion;
use crate::units::TimeLimit;
use crate::{builtin, paths};

impl ProblemPath {
    /// The problem as it is, which may lack tests or answers.
    pub(super) fn open(&self, shared: &Shared) -> Result<(Settings, Problem)> {
        self.open_without(shared, &[])
    }

    /// As [`Self::open`], where `apart` are not the problem's even if they lie in its folder.
    pub(super) fn open_without(
        &self,
        shared: &Shared,
        apart: &[PathBuf],
    ) -> Result<(Settings, Problem)> {
        let path = find_problem(&self.path)?;
        let settings = Settings::for_path(&path)?;
        let problem = shared.load(&path, &settings, apart)?;
        tell_of(&problem);
        Ok((settings, problem))
    }
}

/// Without tests, the error that says so has the findings.
pub(super) fn tell_of(problem: &Problem) {
    let findings = problem
        .findings
        .iter()
        .filter(|_| !problem.tests.is_empty());
    findings.for_each(|finding| tell(finding.severity, &finding.sentence()));
}

/// The folder above `problems/`: the root, or else the working folder.
pub(super) fn home() -> Result<PathBuf> {
    let root = Settings::for_path(Path::new("."))?.root;
    let here = std::env::current_dir().ok();
    // Relative where that is simple, so that messages show paths as the user knows them.
    Ok(root
        .filter(|root| Some(root) != here.as_ref())
        .unwrap_or_default())
}

/// Whether it is a folder with no settings, no tests, and no fault among them to tell of.
pub(super) fn is_empty(path: &Path) -> bool {
    let load = || {
        Settings::for_path(path).and_then(|settings| problem::load(path, settings.surroundings()))
    };
    path.is_dir()
        && !problem::is_package(path)
        && load().is_ok_and(|problem| problem.tests.is_empty())
}

/// `path` itself, or the problem of that name under `problems/`, or else the bundled one.
pub(super) fn find_problem(path: &Path) -> Result<PathBuf> {
    let hides_nothing = || builtin::find(&path.to_string_lossy()).is_none() || !is_empty(path);
    if path.is_dir() && hides_nothing() || problem::is_packed_problem(path) {
        return Ok(path.to_owned());
    }
    let known = problem::find_all(&home()?.join("problems")).unwrap_or_default();
    let names: Vec<String> = known.iter().map(|path| problem::name_of(path)).collect();
    let (wanted, last) = (path.to_string_lossy().to_lowercase(), paths::name(path));
    if let Some(index) = names.iter().position(|name| name.to_lowercase() == wanted) {
        return Ok(known[index].clone());
    } else if let Some(bundled) = builtin::find(&wanted) {
        return problem::unpack_bundled(bundled);
    } else if path.exists() {
        return Ok(path.to_owned());
    }
    let bundled = builtin::ALL
        .iter()
        .map(|bundled| bundled.name)
        .filter(|name| !names.iter().any(|own| own == name));
    let all = Vec::from_iter(names.iter().map(String::as_str).chain(bundled));
    let hint = match all.iter().find(|name| name.eq_ignore_ascii_case(&last)) {
        Some(name) => format!("to use `{name}`, give its name alone"),
        None => suggestion(&last, all),
    };
    Err(Error::in_file(
        path,
        format!("there is no such problem; {hint}"),
    ))
}

impl Shared {
    pub(super) fn load(
        &self,
        path: &Path,
        settings: &Settings,
        apart: &[PathBuf],
    ) -> Result<Problem> {
        let apart = paths::real(
            apart
                .iter()
                .chain(self.report.iter().map(|file| &file.path)),
        );
        let run_planner = |problem: &Problem, planner: &Planner| {
            let _progress = Progress::new();
            self.engine(settings, &[problem], &[])?
                .run_planner(problem, planner)
        };
        let surroundings = Surroundings {
            apart: &apart,
            run_planner: Some(&run_planner),
            ..settings.surroundings()
        };
        let mut problem = problem::load(path, surroundings)?;
        problem.override_limits(self.time_limit, self.memory_limit, None)?;
        for (origin, limit) in [
            ("--time-limit", self.time_limit),
            (ROOT_SETTINGS, settings.time_limit),
        ] {
            let applied = limit.filter(|limit| limit.duration == problem.limits.time);
            if let Some(doubt) = applied.and_then(TimeLimit::doubt) {
                problem.warn(origin.as_ref(), doubt);
            }
        }
        Ok(problem)
    }

    pub(super) fn options(&self) -> Options {
        Options {
            jobs: self.jobs,
            isolation: self.isolation,
            no_cache: self.no_cache,
            rejudge: self.rejudge,
        }
    }

    pub(super) fn engine(
        &self,
        settings: &Settings,
        problems: &[&Problem],
        submissions: &[&Path],
    ) -> Result<Engine> {
        Engine::new(settings, &self.options(), problems, submissions)
    }

    /// For each test, whether `--test` selects it.
    pub(super) fn selection(&self, problem: &Problem) -> Result<Vec<bool>> {
        let filter = paths::NameGlobs::new(self.test.iter().map(Glob::glob))
            .map_err(|error| Error::Invalid(format!("--test: {error}")))?;
        let selection = problem.selection(&filter);
        if !selection.contains(&true) && !problem.tests.is_empty() {
            let names: Vec<&str> = problem.test_names().take(3).collect();
            return Err(Error::Invalid(format!(
                "--test matches no test of {}; their names are like {}",
                problem.name,
                names.join(", ")
            )));
        }
        Ok(selection)
    }

    /// Builds the tests that `--test` selects, and settles the time limit.
    pub(super) fn complete(
        &self,
        engine: &Engine,
        problem: &mut Problem,
        progress: &Progress,
    ) -> Result<()> {
        let selection = self.selection(problem)?;
        engine.complete_among(problem, &selection, &|event| progress.hear(&event))
    }

    pub(super) fn task(&self, problem: Problem) -> Result<Arc<Task>> {
        let selection = self.selection(&problem)?;
        Ok(Task::selecting(problem, selection).into())
    }

    /// The submission at `path`, in the language that `--lang` names.
    pub(super) fn submission(&self, path: &Path, staging: &mut Vec<TempDir>) -> Result<Program> {
        Ok(Program::Source(Source {
            language: self.lang.clone(),
            ..problem::open_submission(path, staging)?
        }))
    }
}

/// The end of some advice, for our own format alone: a `problem.toml` would replace another's.
pub(super) fn or_setting(key: &str, is_our_format: bool) -> String {
    if is_our_format {
        format!(", or set `{key}` in problem.toml")
    } else {
        String::new()
    }
}
