//! The names of files, and what folders hold once their litter is passed over.

use std::ffi::OsStr;
use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};

use globset::{Glob, GlobSet};
use walkdir::{DirEntry, WalkDir};

use crate::error::{Blame, Result};

pub(crate) fn name(path: &Path) -> String {
    lossy(path.file_name())
}

pub(crate) fn stem(path: &Path) -> String {
    lossy(path.file_stem())
}

/// In lower case, without the dot.
pub(crate) fn ending(path: impl AsRef<Path>) -> String {
    lossy(path.as_ref().extension()).to_lowercase()
}

fn lossy(part: Option<&OsStr>) -> String {
    part.unwrap_or_default().to_string_lossy().into_owned()
}

/// Whether it is named as a file that C and C++ sources include.
pub(crate) fn is_header(path: impl AsRef<Path>) -> bool {
    ["h", "hh", "hpp", "inc"].contains(&&*ending(path))
}

/// Whether a file or folder is an operating system's or an editor's own.
pub(crate) fn is_litter(name: &OsStr) -> bool {
    let name = name.to_string_lossy();
    name.starts_with('.')
        || name.ends_with('~')
        || ["__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini"].contains(&&*name)
}

/// Whether joining `relative` to a folder names something inside that folder.
pub(crate) fn stays_inside(relative: &str) -> bool {
    !relative.is_empty()
        && !relative.contains('\0')
        && Path::new(relative)
            .components()
            .all(|part| matches!(part, Component::Normal(_)))
}

/// Whether `name` can only name a file directly in a folder.
pub(crate) fn is_plain_name(name: &str) -> bool {
    !name.contains('/') && stays_inside(name)
}

/// What `folder` holds, by name and without litter; nothing if there is no such folder.
pub(crate) fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let listing = match folder.read_dir() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        listing => listing.in_file(folder)?,
    };
    let mut paths = Vec::new();
    for entry in listing {
        let entry = entry.in_file(folder)?;
        if !is_litter(&entry.file_name()) {
            paths.push(entry.path());
        }
    }
    paths.sort();
    Ok(paths)
}

/// The headers directly in `folder`.
pub(crate) fn headers_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut headers = entries(folder)?;
    headers.retain(|path| is_header(path) && path.is_file());
    Ok(headers)
}

/// The walk by name and without litter. Its start is the user's own choice, so it is never litter.
pub(crate) fn walk(walk: WalkDir) -> impl Iterator<Item = Result<DirEntry, walkdir::Error>> {
    let walk = walk.sort_by_file_name().into_iter();
    walk.filter_entry(|entry| entry.depth() == 0 || !is_litter(entry.file_name()))
}

/// The path of `entry` within `start`, or its name if `start` is the file itself.
pub(crate) fn within<'a>(entry: &'a DirEntry, start: &Path) -> &'a Path {
    match entry.path().strip_prefix(start) {
        Ok(inner) if entry.depth() > 0 => inner,
        _ => entry.file_name().as_ref(),
    }
}

/// Always a set, because compiling a lone glob panics on braces that nest too deeply.
pub(crate) fn glob_set(
    patterns: impl IntoIterator<Item = impl AsRef<str>>,
) -> Result<GlobSet, globset::Error> {
    let globs = patterns
        .into_iter()
        .map(|pattern| Glob::new(pattern.as_ref()));
    GlobSet::new(globs.collect::<Result<Vec<_>, _>>()?)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(512))]

        #[test]
        fn a_name_that_stays_inside_has_no_way_up(name in "[a./\0]{0,8}") {
            let escapes = name.starts_with('/') || name.split('/').any(|part| part == "..");
            prop_assert!(!(stays_inside(&name) && escapes));
            if is_plain_name(&name) {
                let path = Path::new("folder").join(&name);
                prop_assert_eq!(path.parent(), Some(Path::new("folder")));
            }
        }
    }
}
