//! Finds the class inside the folders and archives that are wrapped around it.

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::names::{Fit, download, is_document, is_impersonal, problem_of, text};
use crate::error::{Blame, Error, Result};
use crate::language::{Language, without_added_txt};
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

    /// Takes the layout for `PROBLEM/CONTESTANT` if it has more people in it that way.
    fn sort_by_problem(&mut self, signs: Signs) -> Option<()> {
        let is_a_problems = |path: &PathBuf| {
            (path.is_dir() || is_archive(path)) && !path.is_symlink() && signs.names_a_problem(path)
        };
        let (folders, others): (Vec<PathBuf>, Vec<PathBuf>) =
            self.top_level.iter().cloned().partition(is_a_problems);
        let mut by_problem = Vec::new();
        for folder in &folders {
            by_problem.push((text(folder.file_name()), self.children(folder).ok()?));
        }
        let inner = by_problem.iter().flat_map(|(_, inner)| inner);
        let people = signs
            .substantial(inner)
            .filter(|path| !signs.is_own_work(path));
        let holds_problems = |path: &PathBuf| {
            paths::entries(path)
                .is_ok_and(|inner| inner.iter().any(|path| signs.names_a_problem(path)))
        };
        if people.count() < signs.substantial(&others).count().max(1)
            || others.iter().any(holds_problems)
        {
            return None;
        }
        (self.top_level, self.by_problem) = (others, by_problem);
        Some(())
    }
}

/// What the names of files and folders are read by.
#[derive(Clone, Copy)]
pub(super) struct Signs<'a> {
    pub problems: &'a [&'a str],
    pub languages: &'a [Language],
}

impl Signs<'_> {
    pub fn bare_name(self, path: &Path) -> String {
        if path.is_dir() {
            text(path.file_name())
        } else {
            text(without_added_txt(path, self.languages).file_stem())
        }
    }

    fn names_a_problem(self, path: &Path) -> bool {
        problem_of(&self.bare_name(path), self.problems, Fit::Exact).is_some()
    }

    /// Whether it is named as a part of one person's work, not as a person.
    fn is_own_work(self, path: &Path) -> bool {
        self.names_a_problem(path) || is_impersonal(&self.bare_name(path))
    }

    /// All but the documents.
    pub fn substantial<'p>(
        self,
        paths: impl IntoIterator<Item = &'p PathBuf>,
    ) -> impl Iterator<Item = &'p PathBuf> {
        paths.into_iter().filter(move |path| {
            path.is_dir() || !is_document(&without_added_txt(path, self.languages))
        })
    }
}

/// A lone folder or archive is a wrapper, unless what is in it is plainly one person's work.
pub(super) fn unwrap(path: &Path, signs: Signs) -> Result<Unwrapped> {
    if !is_archive(path) && !path.metadata().in_file(path)?.is_dir() {
        return Err(Error::in_file(
            path,
            "give the folder or the zip that holds the submissions",
        ));
    }
    let mut found = Unwrapped::default();
    found.top_level = found.children(path)?;
    while found.sort_by_problem(signs).is_none() && found.wrappers.len() < MOST_WRAPPERS {
        let substantial: Vec<PathBuf> = signs.substantial(&found.top_level).cloned().collect();
        let [only] = &substantial[..] else { break };
        let name = text(only.file_name());
        if only.is_symlink() || download(&name).is_some() {
            break;
        }
        let Ok(inner) = found.children(only) else {
            break;
        };
        if signs
            .substantial(&inner)
            .all(|path| signs.is_own_work(path))
            || signs
                .substantial(&inner)
                .any(|path| path.is_file() && signs.is_own_work(path))
        {
            break;
        }
        let beside = found.top_level.iter().filter(|path| *path != only);
        found
            .left_outside
            .extend(beside.map(|path| text(path.file_name())));
        found.wrappers.push(name);
        found.top_level = inner;
    }
    Ok(found)
}
