//! A planner is a package's program that decides which tests there are, such as sinol's `ingen`.
//!
//! A loader cannot finish without its result, and cannot run programs itself. So whoever loads a
//! problem lends it a way to run one.

use std::path::PathBuf;

use tempfile::TempDir;

use super::{Problem, Source, Surroundings};
use crate::alias;
use crate::error::{Blame, Result};

pub(crate) struct Planner {
    pub source: Source,
    /// The package's folder in which it runs at home.
    pub home: &'static str,
    /// The package's files that it gets copies of, each after its path in the package.
    pub given: Vec<(PathBuf, PathBuf)>,
    pub product: Product,
}

/// What is kept of a planner's run.
#[derive(Clone, Copy, serde::Serialize)]
pub(crate) enum Product {
    /// Its standard output, as a file of this name.
    Printed(&'static str),
    /// The files with this ending that it writes in its working folder.
    Written(&'static str),
    /// The cases of the problem's suite, which is tried on the planner as if that were a submission.
    Cases,
}

/// Runs the planner of a problem that is partly loaded, and returns a folder with its product.
pub(crate) type RunPlanner<'a> = &'a dyn Fn(&Problem, &Planner) -> Result<TempDir>;

impl Surroundings<'_> {
    pub(super) fn run(&self, planner: &Planner, problem: &Problem) -> Result<TempDir> {
        let run = self.run_planner.ok_or("this command runs no programs");
        run.in_file(&planner.source.path)?(problem, planner)
    }

    /// The folder with what `planner` makes. Messages call it by the name of the planner's home.
    pub(super) fn plan(&self, planner: &Planner, problem: &mut Problem) -> Result<PathBuf> {
        let given = planner.given.iter().map(|file| &file.1);
        let used = Vec::from_iter(planner.source.files().chain(given).cloned());
        problem.consulted.extend(used);
        let product = self.run(planner, problem)?;
        let folder = product.path().to_owned();
        alias::register(&folder, &problem.folder.join(planner.home));
        problem.planned = Some(folder.clone());
        problem.staging.push(product.into());
        Ok(folder)
    }
}
