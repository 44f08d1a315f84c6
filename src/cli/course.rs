//! Finds the problems that a class is graded on.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::args::Shared;
use super::loading::{find_problem, home};
use crate::error::{Blame, Error, Result};
use crate::finding::{Finding, Severity};
use crate::kinds::Kind;
use crate::problem::{self, Problem, ROOT_SETTINGS};
use crate::settings::Settings;

pub(super) struct ProblemSet {
    pub settings: Settings,
    pub graded: Vec<Problem>,
    /// The names of the problems beside them.
    pub others: Vec<String>,
    /// The real paths of all that is the problems', and so no submission wherever it lies.
    pub places: Vec<PathBuf>,
    pub findings: Vec<Finding>,
}

impl ProblemSet {
    /// The names of the graded problems, then of the others.
    pub fn names(&self) -> Vec<String> {
        let graded = self.graded.iter().map(|problem| problem.name.clone());
        graded.chain(self.others.iter().cloned()).collect()
    }
}

/// Warns of the archives among the problems that are not opened, and have no folder beside them.
fn unopened(collection: &Path, problems: &[Problem]) -> Result<Vec<Finding>> {
    let names = HashSet::<&str>::from_iter(problems.iter().map(Problem::name));
    let is_lost = |path: &PathBuf| {
        let name = crate::paths::name(path);
        let mut stems = name
            .match_indices('.')
            .map(|(end, _)| &name[..end])
            .chain([&*name]);
        Kind::of(path) == Kind::Archive && !stems.any(|stem| names.contains(stem))
    };
    let warning = |path: PathBuf| {
        Finding::new(
            "",
            Severity::Warning,
            "tests",
            &path.display().to_string(),
            "only zips are opened, so this counts in no total; if it is a problem, unpack it",
        )
    };
    Ok(crate::paths::entries(collection)?
        .into_iter()
        .filter(is_lost)
        .map(warning)
        .collect())
}

/// The folder `problems/` that goes with a class, if there is one, and the paths of the problems.
/// `class` is a real path.
pub(super) fn problems_at_hand(class: &Path) -> Result<(Option<PathBuf>, Vec<PathBuf>)> {
    let roots = [
        Settings::for_path(class)?.root,
        Some(home()?),
        class.parent().map(Path::to_owned),
    ];
    let collections = roots
        .into_iter()
        .flatten()
        .map(|root| root.join("problems"));
    let collection = collections.into_iter().find(|problems| problems.is_dir());
    let mut all = match &collection {
        Some(collection) => problem::find_all(collection)?,
        None => problem::packages_in(&Path::new(".").join(home()?))?,
    };
    all.retain(|path| path.canonicalize().is_ok_and(|real| real != class));
    Ok((collection, all))
}

/// `wanted` are the problems to grade, if any were named. Nothing in `apart` is a problem's file.
pub(super) fn problem_set(
    class: &Path,
    wanted: &[PathBuf],
    apart: &[PathBuf],
    shared: &Shared,
) -> Result<ProblemSet> {
    let class = class.canonicalize().in_file(class)?;
    let (collection, mut all) = problems_at_hand(&class)?;
    let mut places: Vec<PathBuf> = collection.iter().chain(&all).cloned().collect();
    let mut paths = Vec::new();
    for name in wanted {
        let is_meant = |path: &PathBuf| {
            problem::name_of(path).to_lowercase() == name.to_string_lossy().to_lowercase()
        };
        let known = all.iter().position(is_meant);
        paths.push(known.map_or_else(|| find_problem(name), |index| Ok(all.remove(index)))?);
    }
    if wanted.is_empty() {
        paths = std::mem::take(&mut all);
    }
    let first = paths.first().ok_or_else(|| {
        Error::Invalid("there are no problems: put them in a folder problems/ here or beside judge.toml, or give --problem PATH".to_owned())
    })?;
    let settings = Settings::for_path(first)?;
    let mut graded: Vec<Problem> = Vec::new();
    let mut names = HashSet::new();
    for path in &paths {
        let problem = shared.load(path, &settings, apart)?;
        if problem
            .test_folder
            .canonicalize()
            .is_ok_and(|tests| tests == class)
        {
            let fault = "this is the folder being graded, where a contestant's file could pass for a test; put the tests or the submissions in a folder of their own";
            return Err(Error::in_file(&problem.test_folder, fault));
        }
        problem.require_tests()?;
        problem.require_points()?;
        if !names.insert(problem.name.to_lowercase()) {
            return Err(Error::in_file(
                path,
                "another problem has this name; remove or rename one",
            ));
        }
        places.extend([path.clone(), problem.test_folder.clone()]);
        graded.push(problem);
    }
    places.extend(settings.root.iter().flat_map(|root| {
        [
            root.join("testdata"),
            crate::paths::settings_in(root, ROOT_SETTINGS),
        ]
    }));
    let others = all
        .iter()
        .map(|path| problem::name_of(path))
        .filter(|name| !names.contains(&name.to_lowercase()))
        .collect();
    let findings = match collection.filter(|_| wanted.is_empty()) {
        Some(collection) => unopened(&collection, &graded)?,
        None => Vec::new(),
    };
    Ok(ProblemSet {
        findings,
        settings,
        graded,
        others,
        places: crate::paths::real(&places),
    })
}
