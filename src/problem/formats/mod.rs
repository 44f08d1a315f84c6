//! One loader for each package format.

mod cms;
mod dmoj;
mod document;
mod files;
mod kattis;
mod languages;
mod native;
mod polygon;
#[cfg(test)]
pub(super) mod testing;

use std::path::{Path, PathBuf};

use super::{Group, Problem, Scheme, Surroundings, archive, containment, discovery, unpack};
use crate::error::{Blame, Result};
use crate::paths;

type Loader = fn(String, &Path, Surroundings) -> Result<Problem>;

/// The files by which other judges' packages are known. The first that is present decides.
const FOREIGN: [(&str, Loader); 7] = [
    (kattis::SETTINGS, kattis::load),
    (kattis::DOMJUDGE_SETTINGS, kattis::load),
    (polygon::SETTINGS, polygon::load),
    (cms::SETTINGS, cms::load),
    (dmoj::SETTINGS, dmoj::load),
    ("task.yaml.orig", cms::refuse_unbuilt),
    ("task.toml", cms::refuse_unbuilt),
];

/// Whether `path` says that it is a problem, as a bare folder of tests does not.
pub(crate) fn is_package(path: &Path) -> bool {
    let markers = || FOREIGN.iter().map(|row| row.0).chain([native::SETTINGS]);
    if path.is_dir() {
        return markers().any(|marker| path.join(marker).is_file());
    }
    let is_marker = |member: &PathBuf| {
        member.iter().count() <= 2 && markers().any(|marker| member.ends_with(marker))
    };
    // An archive that cannot be listed is claimed, so that loading it says what is wrong.
    super::is_archive(path)
        && archive::list(path).map_or(true, |members| members.iter().any(is_marker))
}

pub(super) fn load(path: &Path, surroundings: Surroundings) -> Result<Problem> {
    let real = path.canonicalize().in_file(path)?;
    if real.is_dir() {
        return load_folder(paths::name(&real), path, surroundings);
    }
    if !super::is_archive(path) {
        return Err(crate::Error::in_file(
            path,
            "a problem is a folder or a zip, and comes before the submissions, as in `judge run . sol.cpp`",
        ));
    }
    let unpacked = unpack(path)?;
    let folder = unwrapped(unpacked.path())?;
    // An archive is complete: tests of the same name under the root are not its own.
    let surroundings = Surroundings {
        root: None,
        ..surroundings
    };
    let mut problem = load_folder(paths::stem(path), &folder, surroundings)
        .map_err(|error| files::shown_as(error, unpacked.path(), path))?;
    for warning in &mut problem.warnings {
        *warning = files::renamed(warning, unpacked.path(), path);
    }
    problem.staging.push(unpacked);
    Ok(problem)
}

fn load_folder(name: String, folder: &Path, surroundings: Surroundings) -> Result<Problem> {
    let holds = |marker| folder.join(marker).is_file();
    match FOREIGN.iter().find(|row| holds(row.0)) {
        Some((_, load)) if !holds(native::SETTINGS) => {
            containment::check(folder, folder)?;
            load(name, folder, surroundings)
        }
        _ => native::load(name, folder, surroundings),
    }
}

/// The package in an unpacked archive, which may have one folder around it.
pub(crate) fn unwrapped(unpacked: &Path) -> Result<PathBuf> {
    let holds_samples = |folder| discovery::is_sample(&format!("{}/", paths::name(folder)));
    Ok(match &paths::entries(unpacked)?[..] {
        [only] if only.is_dir() && !holds_samples(only) => only.clone(),
        _ => unpacked.to_owned(),
    })
}

/// The scheme of a problem without scores: 100 points for passing all of `test_count` tests.
fn pass_fail(test_count: usize) -> Scheme {
    let tests: Vec<usize> = (0..test_count).collect();
    Scheme {
        groups: Vec::new(),
        total: Group {
            all_or_nothing: true,
            ..Group::min("", 100.0, &tests)
        },
    }
}
