//! The names of files, and what folders hold once their litter is passed over.

mod any_case;
mod contents;
mod name_globs;
mod stamp;

use std::ffi::OsStr;
use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};

pub(crate) use contents::{contents, visible_files};
use globset::{Glob, GlobSet};
pub(crate) use name_globs::NameGlobs;
pub(crate) use stamp::FileStamp;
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

/// Whether it is named as a backup of a file that is not there, and so may be the only copy.
pub(crate) fn lacks_its_original(backup: &Path) -> bool {
    let original = match name(backup).strip_suffix('~') {
        Some(name) => backup.with_file_name(name),
        None => backup.with_extension(""),
    };
    original.extension().is_some() && !original.exists()
}

/// As [`is_litter`], where every file is to be accounted for.
pub(crate) fn is_mere_litter(path: &Path) -> bool {
    let name = name(path);
    is_litter(name.as_ref())
        && (name.starts_with('.') || !name.ends_with('~') || !lacks_its_original(path))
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
    entries_but(folder, |path| path.file_name().is_some_and(is_litter))
}

pub(crate) fn entries_but(folder: &Path, is_left_out: fn(&Path) -> bool) -> Result<Vec<PathBuf>> {
    let listing = match folder.read_dir() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        listing => listing.in_file(folder)?,
    };
    let mut paths = Vec::new();
    for entry in listing {
        let path = entry.in_file(folder)?.path();
        if !is_left_out(&path) {
            paths.push(path);
        }
    }
    // All are in one folder, so this is the order of paths, without taking each apart.
    paths.sort_unstable_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    Ok(paths)
}

/// The settings file `name` among `entries`, be it in another letter case or with the `.txt` that
/// Notepad adds.
pub(crate) fn settings_among<'a>(entries: &'a [PathBuf], name: &str) -> Option<&'a PathBuf> {
    let is_meant = |path: &&PathBuf| {
        let found = path.file_name().unwrap_or_default().as_encoded_bytes();
        let (start, added) = found.split_at(found.len().min(name.len()));
        start.eq_ignore_ascii_case(name.as_bytes())
            && (added.is_empty() || added.eq_ignore_ascii_case(b".txt"))
            && path.is_file()
    };
    let meant = entries.iter().filter(is_meant);
    meant.min_by_key(|path| !path.ends_with(name))
}

/// As [`settings_among`], in `folder`. Where there is no such file, the path that it would have.
pub(crate) fn settings_in(folder: &Path, name: &str) -> PathBuf {
    let exact = folder.join(name);
    if exact.exists() {
        return exact;
    }
    let spellings =
        [name.to_owned(), format!("{name}.txt")].map(|name| any_case::find(folder, &name));
    settings_among(&spellings.concat(), name)
        .cloned()
        .unwrap_or(exact)
}

/// What `folder` has under `name`, or else under that name in another letter case.
pub(crate) fn in_any_case(folder: &Path, name: &str) -> PathBuf {
    let exact = folder.join(name);
    let others = (!exact.exists()).then(|| any_case::find(folder, name));
    others.into_iter().flatten().next().unwrap_or(exact)
}

/// The real paths of those of `paths` that exist.
pub(crate) fn real<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> Vec<PathBuf> {
    let paths = paths.into_iter();
    paths.filter_map(|path| path.canonicalize().ok()).collect()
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
