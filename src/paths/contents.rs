//! Lists a folder whose contents are put in a sandbox, or held against what is there.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::{is_litter, within};
use crate::error::{Blame, Error, Result};

/// A sandbox holds a few more, which leaves room for the program's own.
const MOST_ENTRIES: usize = 4000;

/// The files and folders in `folder`, hidden ones too, by their paths within it and in order.
/// Links are followed.
pub(crate) fn contents(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    let walk = WalkDir::new(folder).min_depth(1).follow_links(true);
    for entry in walk.sort_by_file_name() {
        let entry = entry.in_file(folder)?;
        if found.len() == MOST_ENTRIES {
            let fault =
                format!("a test's folder may hold at most {MOST_ENTRIES} files and folders");
            return Err(Error::in_file(folder, fault));
        }
        if entry.file_type().is_file() || entry.file_type().is_dir() {
            found.push(within(&entry, folder).to_owned());
        }
    }
    Ok(found)
}

/// The files among its [`contents`] that are no litter.
pub(crate) fn visible_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut names = contents(folder)?;
    names.retain(|name| !name.iter().any(is_litter) && folder.join(name).is_file());
    Ok(names)
}
