//! Finds the class inside the folders and archives that are wrapped around it.

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::names::{Fit, download, is_document, is_impersonal, problem_of, text};
use crate::error::{Blame, Error, Result};
use crate::paths;
use crate::problem::{is_archive, unpack};

const MOST_WRAPPERS: usize = 8;

#[derive(Default)]
pub(super) struct Unwrapped {
    /// One for each contestant, or for each of their files.
    pub top_level: Vec<PathBuf>,
    /// In place of that, what is in the folder of each problem, under the folder's name.
    pub by_problem: Vec<(String, Vec<PathBuf>)>,
    pub wrappers: Vec<String>,
    /// Documents that lay beside a wrapper.
    pub left_outside: Vec<String>,
    pub staging: Vec<TempDir>,
}

impl Unwrapped {
    fn children(&mut self, path: &Path) -> Result<Vec<PathBuf>> {
        let unpacked = is_archive(path).then(|| unpack(path)).transpose()?;
        let folder = unpacked.as_ref().map_or(path, TempDir::path);
        let children = paths::entries(folder)?;
        self.staging.extend(unpacked);
        Ok(children)
    }

    /// Takes the layout for `PROBLEM/CONTESTANT`, if nothing in it speaks against that.
    fn sort_by_problem(&mut self, problems: &[&str]) -> Option<()> {
        let (folders, documents): (Vec<PathBuf>, _) = self
            .top_level
            .iter()
            .cloned()
            .partition(|path| is_substantial(&path));
        let is_a_problems = |path: &PathBuf| {
            let is_folder = path.is_dir() || is_archive(path);
            is_folder
                && !path.is_symlink()
                && problem_of(&bare_name(path), problems, Fit::Exact).is_some()
        };
        if folders.is_empty() || !folders.iter().all(is_a_problems) {
            return None;
        }
        let mut by_problem = Vec::new();
        for folder in &folders {
            by_problem.push((text(folder.file_name()), self.children(folder).ok()?));
        }
        let mut inner = by_problem
            .iter()
            .flat_map(|(_, inner)| inner)
            .filter(is_substantial);
        inner.find(|path| !is_own_work(path, problems))?;
        (self.top_level, self.by_problem) = (documents, by_problem);
        Some(())
    }
}

fn bare_name(path: &Path) -> String {
    text(if path.is_dir() {
        path.file_name()
    } else {
        path.file_stem()
    })
}

/// Whether it is named as a part of one person's work, not as a person.
fn is_own_work(path: &Path, problems: &[&str]) -> bool {
    let name = bare_name(path);
    problem_of(&name, problems, Fit::Exact).is_some() || is_impersonal(&name)
}

fn is_substantial(path: &&PathBuf) -> bool {
    path.is_dir() || !is_document(path)
}

/// A lone folder or archive is a wrapper, unless what is in it is plainly one person's work.
pub(super) fn unwrap(path: &Path, problems: &[&str]) -> Result<Unwrapped> {
    if !is_archive(path) && !path.metadata().in_file(path)?.is_dir() {
        return Err(Error::in_file(
            path,
            "give the folder or the zip that holds the submissions",
        ));
    }
    let mut found = Unwrapped::default();
    found.top_level = found.children(path)?;
    while found.sort_by_problem(problems).is_none() && found.wrappers.len() < MOST_WRAPPERS {
        let substantial: Vec<PathBuf> = found
            .top_level
            .iter()
            .filter(is_substantial)
            .cloned()
            .collect();
        let [only] = &substantial[..] else { break };
        let name = text(only.file_name());
        if only.is_symlink() || download(&name).is_some() {
            break;
        }
        let Ok(inner) = found.children(only) else {
            break;
        };
        let is_own_work = |path: &PathBuf| is_own_work(path, problems);
        if inner.iter().filter(is_substantial).all(is_own_work)
            || inner
                .iter()
                .filter(is_substantial)
                .any(|path| path.is_file() && is_own_work(path))
        {
            break;
        }
        found.left_outside.extend(
            found
                .top_level
                .iter()
                .filter(|path| *path != only)
                .map(|path| text(path.file_name())),
        );
        found.wrappers.push(name);
        found.top_level = inner;
    }
    Ok(found)
}
