//! One loader for each package format.

mod native;

use std::path::Path;

use super::{Problem, Surroundings};
use crate::error::{Blame, Error, Result};

/// Whether `path` says that it is a problem, as a bare folder of tests does not.
pub(crate) fn is_package(path: &Path) -> bool {
    path.join(native::SETTINGS).is_file()
}

pub(super) fn load(path: &Path, surroundings: Surroundings) -> Result<Problem> {
    let real = path.canonicalize().in_file(path)?;
    if !real.is_dir() {
        return Err(Error::in_file(
            path,
            "a problem is a folder or a zip archive",
        ));
    }
    let name = real
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    native::load(name, path, surroundings)
}
