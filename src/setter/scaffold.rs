//! The files of a new problem.

use std::path::Path;

use crate::atomic;
use crate::error::{Blame, Error, Result};

macro_rules! files {
    ($($name:literal),* $(,)?) => { [$(($name, include_str!(concat!("template/", $name)))),*] };
}

const FILES: [(&str, &str); 8] = files![
    "problem.toml",
    "statement.md",
    "generator.cpp",
    "validator.cpp",
    "sample/1.in",
    "sample/1.ans",
    "submissions/accepted/sum.cpp",
    "submissions/wrong_answer/overflow.cpp",
];

/// Writes a small problem into `folder`, which must be new or empty.
pub(crate) fn scaffold(folder: &Path) -> Result<()> {
    if folder.exists() && folder.read_dir().in_file(folder)?.next().is_some() {
        return Err(Error::in_file(
            folder,
            "it exists already; choose another name",
        ));
    }
    FILES.iter().try_for_each(|(name, content)| {
        atomic::save(&folder.join(name), content.as_bytes()).in_file(folder)
    })
}
