//! The files that a test gives to a program, and those that the program must write.

use std::path::{Path, PathBuf};

use crate::checker::{self, Data, Ruling};
use crate::error::{Blame, Result};
use crate::hash::Digest;
use crate::paths;
use crate::problem::{Checker, Comparison, Problem, Spacing, Test};
use crate::sandbox::Blob;
use crate::scratch::Folder;
use crate::text::{clean_if_text, printable_line};

/// One of a test's files. A folder has no content.
pub(super) struct TestFile {
    pub name: PathBuf,
    pub content: Option<Vec<u8>>,
}

/// What the test puts in the working folder. Another judge's package means it byte for byte.
pub(super) fn given(problem: &Problem, test: &Test) -> Result<Vec<TestFile>> {
    let Some(folder) = &test.files else {
        return Ok(Vec::new());
    };
    let is_cleaned = problem.finds_its_tests && !problem.binary;
    let read = |name: PathBuf| {
        let path = folder.join(&name);
        let content = path.is_file().then(|| std::fs::read(&path));
        let content = content.transpose().in_file(&path)?.map(|bytes| {
            let text = is_cleaned.then(|| clean_if_text(&bytes));
            text.flatten().unwrap_or(bytes)
        });
        Ok(TestFile { name, content })
    };
    paths::contents(folder)?.into_iter().map(read).collect()
}

/// The files that a program must write, by their paths in the working folder.
pub(super) fn expected(test: &Test) -> Result<Vec<PathBuf>> {
    let folder = test.expected_files.as_deref();
    folder.map_or(Ok(Vec::new()), paths::visible_files)
}

/// Covers the names and the contents of all that is in one of a test's folders.
pub(super) fn digest(folder: Option<&Path>) -> Result<Option<Digest>> {
    let Some(folder) = folder else {
        return Ok(None);
    };
    let mut entries = Vec::new();
    for name in paths::contents(folder)? {
        let path = folder.join(&name);
        let content = path.is_file().then(|| Digest::of_file(&path));
        entries.push((name.into_os_string(), content.transpose().in_file(&path)?));
    }
    Ok(Some(Digest::of(&entries)))
}

/// A file has no prompts, so a checker that searches lends it only its options.
fn comparison_of(problem: &Problem) -> Comparison {
    match &problem.checkers[..] {
        [Checker::Compare(comparison)] => *comparison,
        [Checker::Search(search)] => search.as_comparison(),
        _ => Comparison::default(),
    }
}

/// The rejection for the first expected file that is missing or wrong in `home` within `scratch`.
pub(super) fn first_wrong(
    problem: &Problem,
    test: &Test,
    scratch: &Folder,
    home: &Path,
) -> Result<Option<Ruling>> {
    let Some(folder) = &test.expected_files else {
        return Ok(None);
    };
    for name in expected(test)? {
        let shown = printable_line(name.as_os_str().as_encoded_bytes());
        let written = scratch.read(home.join(&name));
        let Some(written) = written.or_cannot("read a file that the program wrote")? else {
            let wanted = home.join(&name);
            let is_alike = |other: &PathBuf| {
                other.as_os_str().eq_ignore_ascii_case(&wanted) && *other != wanted
            };
            let mut left = scratch.contents().unwrap_or_default().files.into_iter();
            let hint = match left.any(|(other, _)| is_alike(&other)) {
                true => "; letter case counts in its name",
                false => "",
            };
            return Ok(Some(Ruling::wrong(format!(
                "it did not write the file {shown}{hint}"
            ))));
        };
        let written = Blob::from(written);
        let path = folder.join(&name);
        let right = std::fs::read(&path).in_file(&path)?;
        let ruling = match clean_if_text(&right).filter(|_| !problem.binary) {
            Some(text) => {
                let comparison = comparison_of(problem);
                // Read as a test's answer, it may be in another code page than the output.
                let answer = match comparison.spacing {
                    Spacing::Exact => Data::Bytes(&text),
                    _ => Data::Text(&path),
                };
                checker::compare(comparison, Data::Blob(&written), answer)?
            }
            None => checker::compare_bytes(Data::Blob(&written), &right)?,
        };
        if !ruling.is_accepted {
            return Ok(Some(Ruling {
                message: format!("in the file {shown}, {}", ruling.message),
                ..ruling
            }));
        }
    }
    Ok(None)
}
