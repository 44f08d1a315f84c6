//! Finds the root's problems, and loads one. All of it blocks.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use tracing::{debug, error, info, warn};
use walkdir::WalkDir;

use super::survey::{Ignored, Survey};
use super::{Edition, Package};
use crate::engine::{Engine, Options};
use crate::error::{Blame, Result};
use crate::finding::Severity;
use crate::hash::Digest;
use crate::kinds::is_a_log;
use crate::problem::{self, Planner, Problem, Surroundings};
use crate::serve::Config;
use crate::settings::Settings;
use crate::units::{Size, TimeLimit};
use crate::{builtin, paths};

pub(super) struct Loader {
    root: PathBuf,
    /// The service's own folder, which is no problem's.
    apart: Vec<PathBuf>,
    time_limit: Option<TimeLimit>,
    memory_limit: Option<Size>,
    options: Options,
    bundled: OnceLock<Vec<PathBuf>>,
}

/// Whether it has an input near its top. Loading any folder to find out could walk a whole home.
fn has_tests(folder: &Path, depth: usize) -> bool {
    let is_an_input =
        |path: &Path| paths::ending(path) == "in" || paths::name(path).starts_with("input");
    paths::walk(WalkDir::new(folder).min_depth(1).max_depth(depth))
        .flatten()
        .take(1000)
        .any(|entry| is_an_input(entry.path()))
}

/// The folders and archives of the problems in `root`, but for those that are `apart`.
fn paths_in(root: &Path, apart: &[PathBuf]) -> Vec<PathBuf> {
    let mut found = problem::find_under(root).unwrap_or_default();
    if found == [root] && !problem::is_package(root) && !has_tests(root, 1) {
        found.clear();
    }
    if found != [root] && !root.join("problems").is_dir() {
        found = problem::find_all(root).unwrap_or_default();
    }
    found.retain(|path| {
        let is_listed = path
            .parent()
            .is_some_and(|parent| parent.ends_with("problems"));
        !apart.contains(path) && (is_listed || problem::is_package(path) || has_tests(path, 3))
    });
    // A zip beside a folder of its name is an export of it.
    found.dedup_by_key(|path| problem::name_of(path));
    found
}

/// The names of the problems that a server in `root` would offer.
pub(crate) fn problem_names(root: &Path) -> Result<Vec<String>> {
    let paths = paths_in(&root.canonicalize().in_file(root)?, &[]);
    Ok(match paths.is_empty() {
        true => builtin::ALL.iter().map(|one| one.name.to_owned()).collect(),
        false => paths.iter().map(|path| problem::name_of(path)).collect(),
    })
}

impl Loader {
    pub fn new(config: &Config) -> Result<Self> {
        let root = config.root.canonicalize().in_file(&config.root)?;
        let mut apart = paths::real([&config.data]);
        // Under `--data .` the folder is the problems' too, and only its secrets are kept from them.
        apart.retain(|data| !root.starts_with(data));
        Ok(Self {
            root,
            apart,
            time_limit: config.time_limit,
            memory_limit: config.memory_limit,
            options: config.options.clone(),
            bundled: OnceLock::new(),
        })
    }

    /// The folders in which a new entry may be a problem, make one, or change them all.
    pub fn shelves(&self) -> Vec<PathBuf> {
        let mut shelves = problem::find_all(&self.root).unwrap_or_default();
        shelves.retain(|path| path.is_dir() && !self.apart.contains(path));
        shelves.push(self.root.clone());
        shelves
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        let mut found = paths_in(&self.root, &self.apart);
        if found.is_empty() {
            let unpack = || {
                builtin::ALL
                    .iter()
                    .flat_map(problem::unpack_bundled)
                    .collect()
            };
            found.clone_from(self.bundled.get_or_init(unpack));
        }
        found
    }

    /// `old` is what was last loaded from `path`.
    pub fn survey(
        &self,
        path: &Path,
        old: Option<&Package>,
        mut watch: impl FnMut(&Path),
    ) -> Survey {
        let mut survey = Survey::of(path, &self.apart, &mut watch);
        survey.add(old.map_or(&[], |old| &old.outliers), watch);
        survey
    }

    /// The `old` edition stays if all that has changed is unused.
    pub fn load(
        &self,
        path: &Path,
        old: Option<&Package>,
        mut watch: impl FnMut(&Path),
    ) -> Package {
        let name = problem::name_of(path);
        // The survey comes first, so that an edit during the load is noticed afterwards.
        let mut survey = self.survey(path, None, &mut watch);
        let edition = self.edition(path).map(Arc::new);
        let outliers = match &edition {
            Ok(edition) => outliers_of(edition, path, &survey),
            Err(_) => old.map(|old| old.outliers.clone()).unwrap_or_default(),
        };
        survey.add(&outliers, watch);
        let problem = edition.as_ref().ok().map(|edition| &*edition.problem);
        let ignored = problem.map(Ignored::of).unwrap_or_default();
        // An edition also knows its title, and which files are its statement.
        let shown = problem.map(|problem| {
            let presentation = &problem.presentation;
            format!(
                "{:?}",
                (&problem.title, &presentation.files, &presentation.choice)
            )
        });
        let mut package = Package {
            path: path.to_owned(),
            stamp: survey.stamp(&ignored),
            used_stamp: Digest::of(&(survey.used_stamp(&ignored), shown)),
            findings: log_findings(&name, &edition, old),
            name,
            ignored,
            outliers,
            edition,
        };
        match old.filter(|_| package.edition.is_ok()) {
            Some(old) if old.edition.is_ok() && old.used_stamp == package.used_stamp => {
                package.edition = old.edition.clone();
            }
            Some(_) => info!("{} has changed, and is loaded again", package.name),
            None => debug!("read {}", path.display()),
        }
        package
    }

    fn edition(&self, path: &Path) -> Result<Edition> {
        let is_bundled = !path.starts_with(&self.root);
        let settings = Settings::for_path(if is_bundled { &self.root } else { path })?;
        let root = settings.root.as_deref().filter(|_| !is_bundled);
        let run_planner = |problem: &Problem, planner: &Planner| {
            problem.refuse_server_secrets()?;
            Engine::new(&settings, &self.options, &[problem], &[])?.run_planner(problem, planner)
        };
        let mut problem = problem::load(
            path,
            Surroundings {
                root,
                apart: &self.apart,
                run_planner: Some(&run_planner),
                ..settings.surroundings()
            },
        )?;
        // A link to a problem gives it the link's name.
        problem.name = problem::name_of(path);
        problem.override_limits(self.time_limit, self.memory_limit, None)?;
        problem.require_tests()?;
        problem.refuse_server_secrets()?;
        Ok(Edition {
            is_bundled,
            ..Edition::new(problem, settings)
        })
    }
}

fn outliers_of(edition: &Edition, path: &Path, survey: &Survey) -> Vec<PathBuf> {
    let settings = &edition.settings;
    // Any others are the loader's own copies.
    let judged = edition
        .problem
        .judged_files()
        .filter(|file| file.starts_with(path));
    let used = judged
        .chain(&settings.file)
        .chain(&settings.compiler.headers);
    // A loader takes anything among the jury's solutions for one, but a test may be named like a log.
    let is_a_test = |file: &PathBuf| {
        let mut tests = edition.problem.tests.iter();
        tests.any(|test| test.paths().any(|own| file.starts_with(own)))
    };
    used.filter(|file| !survey.has(file) && file.is_file() && (!is_a_log(file) || is_a_test(file)))
        .cloned()
        .collect()
}

/// Logs only what is new, since the log may lie in the problem's folder. Returns all of it.
fn log_findings(name: &str, edition: &Result<Arc<Edition>>, old: Option<&Package>) -> Vec<String> {
    let findings = match edition {
        Ok(edition) => Vec::from_iter(
            (edition.problem.findings.iter()).map(|found| (found.severity, found.sentence())),
        ),
        Err(error) => vec![(Severity::Error, format!("{name} does not load: {error}"))],
    };
    for (severity, text) in &findings {
        match severity {
            _ if old.is_some_and(|old| old.findings.contains(text)) => {}
            Severity::Note => info!("{text}"),
            Severity::Warning => warn!("{text}"),
            _ => error!("{text}"),
        }
    }
    findings.into_iter().map(|(_, text)| text).collect()
}
