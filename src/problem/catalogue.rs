//! Finds problems in folders.

use std::path::{Path, PathBuf};

use super::{is_litter, is_package};
use crate::error::{Blame, Result};
use crate::text::natural_order;

pub(crate) fn is_archive(path: &Path) -> bool {
    path.is_file()
        && path.extension().is_some_and(|ending| {
            ending.eq_ignore_ascii_case("zip") || ending.eq_ignore_ascii_case("kpp")
        })
}

/// The name of the problem at `path`.
pub(crate) fn name_of(path: &Path) -> String {
    let name = if path.is_dir() {
        path.file_name()
    } else {
        path.file_stem()
    };
    name.unwrap_or_default().to_string_lossy().into_owned()
}

/// Every folder and archive in a folder of problems.
pub(crate) fn find_all(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in folder.read_dir().in_file(folder)? {
        let entry = entry.in_file(folder)?;
        if !is_litter(&entry.file_name()) && (entry.path().is_dir() || is_archive(&entry.path())) {
            found.push(entry.path());
        }
    }
    found.sort_by(|a, b| natural_order(&name_of(a), &name_of(b)));
    Ok(found)
}

/// The problems that `path` stands for: itself if it is one, else those in its `problems/`, else
/// the packages in it. Failing all that, it is taken for a bare folder of tests.
pub(crate) fn find_under(path: &Path) -> Result<Vec<PathBuf>> {
    let path: PathBuf = path.components().collect();
    let inside = |name: &str| {
        if path == Path::new(".") {
            PathBuf::from(name)
        } else {
            path.join(name)
        }
    };
    if !path.is_dir() || is_package(&path) {
        return Ok(vec![path]);
    }
    if inside("problems").is_dir() {
        return find_all(&inside("problems"));
    }
    let mut found = find_all(&path)?;
    if !path.ends_with("problems") {
        found.retain(|path| is_package(path));
    }
    Ok(if found.is_empty() { vec![path] } else { found })
}
