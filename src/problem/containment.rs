//! Keeps an untrusted folder to itself: no link out of it, and no more in it than can be walked.

use std::path::{Component, Path, PathBuf};

use walkdir::WalkDir;

use crate::error::{Blame, Error, Result};

pub(super) const MOST_ENTRIES: usize = 200_000;
pub(super) const DEEPEST_NESTING: usize = 32;

pub(super) fn too_many_entries() -> String {
    format!("a package may hold at most {MOST_ENTRIES} files and folders")
}

pub(super) fn too_deep(path: &Path) -> String {
    let start: std::path::PathBuf = path.iter().take(3).collect();
    format!(
        "{}/… is nested more than {DEEPEST_NESTING} folders deep",
        start.display()
    )
}

/// Checks everything under `folder`. Faults are reported against `shown`, which the user knows.
pub(super) fn check(folder: &Path, shown: &Path) -> Result<()> {
    let root = folder.canonicalize().in_file(shown)?;
    let refuse = |fault: String| Err(Error::in_file(shown, fault));
    // Links are followed, so that folders that link to each other cannot hide their true size.
    let walk = WalkDir::new(&root).follow_links(true).into_iter();
    let walk = walk.filter_entry(|entry| entry.depth() != 1 || entry.file_name() != ".git");
    for (count, entry) in walk.enumerate() {
        let path = match &entry {
            Ok(entry) => entry.path(),
            Err(error) => error.path().unwrap_or(&root),
        };
        let relative = path.strip_prefix(&root).unwrap_or(path);
        let name = relative.display();
        if count > MOST_ENTRIES {
            return refuse(too_many_entries());
        }
        if relative.iter().count() > DEEPEST_NESTING {
            return refuse(too_deep(relative));
        }
        let is_link = entry.as_ref().map_or(true, |entry| entry.path_is_symlink());
        if is_link && leaves(path, &root) {
            return refuse(format!(
                "{name} is a link that leaves the package; put a copy there instead"
            ));
        }
        match &entry {
            Ok(entry) if entry.file_type().is_file() || entry.file_type().is_dir() => {}
            Ok(_) => return refuse(format!("{name} is neither a file nor a folder; remove it")),
            Err(error) if error.loop_ancestor().is_some() => {
                return refuse(format!("{name} links to a folder that holds it; remove it"));
            }
            // A link to something not yet built is a fault only for whoever needs it.
            Err(_) if path.is_symlink() && !path.exists() => {}
            Err(error) => return refuse(error.to_string()),
        }
    }
    Ok(())
}

/// Checks that each of `files` really lies in one of the folders `allowed`.
pub(super) fn check_files<'a>(
    mut files: impl Iterator<Item = &'a PathBuf>,
    allowed: impl Iterator<Item = &'a Path>,
) -> Result<()> {
    let allowed: Vec<PathBuf> = allowed
        .filter_map(|folder| folder.canonicalize().ok())
        .collect();
    match files.find(|file| allowed.iter().all(|folder| leaves(file, folder))) {
        Some(file) => Err(Error::in_file(
            file,
            "it is reached by a link that leaves the problem; put a copy there instead",
        )),
        None => Ok(()),
    }
}

/// Whether `link` leads out of `root`, or would if its target existed.
fn leaves(link: &Path, root: &Path) -> bool {
    if let Ok(real) = link.canonicalize() {
        return !real.starts_with(root);
    }
    let folder = link.parent().and_then(|parent| parent.canonicalize().ok());
    let (Some(mut place), Ok(target)) = (folder, link.read_link()) else {
        return false;
    };
    for part in target.components() {
        match part {
            Component::ParentDir => drop(place.pop()),
            _ => place.push(part),
        }
        place = place.canonicalize().unwrap_or(place);
    }
    !place.starts_with(root)
}
