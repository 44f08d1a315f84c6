//! Finds the files of a package.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::document::Node;
use crate::error::{Blame, Result};
use crate::hash::Digest;
use crate::paths;
use crate::problem::Problem;
use crate::text::{CleanReader, clean};

/// The start of a source file, where its interpreter and its annotations are.
pub(in crate::problem) fn opening(path: &Path) -> String {
    const LENGTH: u64 = 64 << 10;
    let mut bytes = Vec::new();
    // Whoever compiles an unreadable file reports it.
    let _ = File::open(path).and_then(|file| file.take(LENGTH).read_to_end(&mut bytes));
    String::from_utf8_lossy(&clean(&bytes)).into_owned()
}

/// Whether two files read the same, however each was saved.
pub(super) fn are_alike(one: &Path, other: &Path) -> bool {
    let digest = |path| File::open(path).and_then(|file| Digest::of_stream(CleanReader::new(file)));
    matches!((digest(one), digest(other)), (Ok(one), Ok(other)) if one == other)
}

/// The file at `relative` in `folder` if there is one. `setting` is blamed for a path that leaves.
pub(super) fn find(folder: &Path, relative: &str, setting: &Node) -> Result<Option<PathBuf>> {
    let path = folder.join(relative.replace('\\', "/"));
    // Where a link on the way leads is checked for all formats alike.
    let has_no_way_up =
        !relative.starts_with(['/', '\\']) && relative.split(['/', '\\']).all(|part| part != "..");
    let inside = has_no_way_up
        || matches!((path.canonicalize(), folder.canonicalize()), (Ok(real), Ok(root)) if real.starts_with(&root));
    if !inside {
        return Err(setting.fault(format!("{relative} leaves the package; copy the file in")));
    }
    Ok(path.is_file().then_some(path))
}

/// The file that `setting` names.
pub(super) fn named_by(folder: &Path, setting: &Node) -> Result<PathBuf> {
    let relative = setting.text()?;
    find(folder, relative, setting)?
        .ok_or_else(|| setting.fault(format!("{relative} is not in the package")))
}

/// The file through which a submission reads or writes; none if `setting` is empty.
pub(super) fn stream_name(setting: &Node) -> Result<Option<String>> {
    match setting.text()? {
        "" | "stdin" | "stdout" => Ok(None),
        name if !paths::is_plain_name(name) => {
            Err(setting.fault("this must be a plain file name, such as input.txt"))
        }
        name => Ok(Some(name.to_owned())),
    }
}

/// A new folder that lives as long as `problem`.
pub(super) fn stage(problem: &mut Problem) -> Result<PathBuf> {
    let folder = crate::scratch::folder()?;
    let path = folder.path().to_owned();
    problem.staging.push(folder.into());
    Ok(path)
}

/// A file of `contents` that lives as long as `problem`.
pub(super) fn stage_file(problem: &mut Problem, name: &str, contents: &[u8]) -> Result<PathBuf> {
    let path = stage(problem)?.join(name);
    std::fs::write(&path, contents).or_cannot("write a temporary file")?;
    Ok(path)
}
