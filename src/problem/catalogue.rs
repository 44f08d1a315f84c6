//! Finds problems and submissions in folders and archives.

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::archive::tarball_stem;
use super::{Source, is_package, unpack, unwrapped};
use crate::error::{Error, Result};
use crate::paths;
use crate::text::{natural_order, nearest};

pub(crate) fn is_archive(path: &Path) -> bool {
    ["zip", "kpp"].contains(&&*paths::ending(path)) && path.is_file()
}

/// A problem may also come as a tarball, as sinol's do.
pub(crate) fn is_packed_problem(path: &Path) -> bool {
    is_archive(path) || tarball_stem(path).is_some() && path.is_file()
}

/// The name of the problem at `path`.
pub(crate) fn name_of(path: &Path) -> String {
    if path.is_dir() {
        paths::name(path)
    } else {
        tarball_stem(path).unwrap_or_else(|| paths::stem(path))
    }
}

/// Every folder and archive in a folder of problems.
pub(crate) fn find_all(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut found = paths::entries(folder)?;
    // A tarball is as often a backup, or an export of the folder beside it.
    let is_a_tarballs_problem = |path: &Path| {
        tarball_stem(path).is_some_and(|name| !folder.join(name).exists() && is_package(path))
    };
    found.retain(|path| path.is_dir() || is_archive(path) || is_a_tarballs_problem(path));
    found.sort_by(|a, b| natural_order(&name_of(a), &name_of(b)));
    Ok(found)
}

/// The folders in `folder` that say they are problems. A zip there may be an export of one.
pub(crate) fn packages_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut found = find_all(folder)?;
    found.retain(|path| path.is_dir() && is_package(path));
    Ok(found)
}

/// The problems that `path` stands for: itself if it is one, else the packages in it and all that
/// is in its `problems/`. Failing all that, it is taken for a bare folder of tests.
pub(crate) fn find_under(path: &Path) -> Result<Vec<PathBuf>> {
    let path: PathBuf = path.components().collect();
    let inside = |name: &str| {
        if path == Path::new(".") {
            PathBuf::from(name)
        } else {
            path.join(name)
        }
    };
    let is_listed = path
        .parent()
        .is_some_and(|parent| parent.ends_with("problems"))
        && !path.join("problems").is_dir();
    if !path.is_dir() || is_package(&path) || is_listed {
        return Ok(vec![path]);
    }
    if inside("problems").is_dir() {
        let beside = packages_in(&path)?
            .into_iter()
            .map(|path| inside(&paths::name(&path)));
        return Ok(find_all(&inside("problems"))?
            .into_iter()
            .chain(beside)
            .collect());
    }
    let mut found = find_all(&path)?;
    if !path.ends_with("problems") {
        found.retain(|path| is_package(path));
    }
    Ok(if found.is_empty() { vec![path] } else { found })
}

/// The submission at `path`. A zip is unpacked into a folder that is added to `staging`.
pub(crate) fn open_submission(path: &Path, staging: &mut Vec<TempDir>) -> Result<Source> {
    if let Err(error) = path.metadata() {
        return Err(Error::in_file(
            path,
            format!("{error}{}", near_miss(path).unwrap_or_default()),
        ));
    }
    if !is_archive(path) {
        return Ok(Source::at(path));
    }
    let unpacked = unpack(path)?;
    let source = Source::at(unwrapped(unpacked.path())?);
    staging.push(unpacked);
    Ok(source)
}

/// Names the file that was probably meant in place of `missing`.
fn near_miss(missing: &Path) -> Option<String> {
    let folder = Path::new(".").join(missing.parent()?);
    let names: Vec<String> = paths::entries(&folder)
        .ok()?
        .iter()
        .map(|path| paths::name(path))
        .collect();
    let near = nearest(&paths::name(missing), names.iter().map(String::as_str))?;
    Some(format!("; did you mean `{near}`?"))
}
