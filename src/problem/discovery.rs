//! Finds the tests in a folder.

use std::collections::BTreeMap;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::pairing::{Reading, Role, are_apart, read_path};
use super::{Problem, Test, containment};
use crate::error::{Blame, Error, Result};
use crate::paths;
use crate::text::{is_elf_file, natural_order};

/// Folders of a problem that hold programs, never tests.
const NOT_TESTS: [&str; 1] = ["submissions"];

/// Marks a folder of saved outputs, which look like answers but are none.
pub(crate) const KEPT_MARK: &str = ".kept-outputs";

/// Whether a test of this name would be found again.
pub(crate) fn is_test_name(name: &str) -> bool {
    let mut parts = Path::new(name).iter();
    paths::stays_inside(name)
        && !parts.any(paths::is_litter)
        && NOT_TESTS
            .iter()
            .all(|folder| !Path::new(name).starts_with(folder))
}

/// Whether a test of this name is a sample.
pub(crate) fn is_sample(name: &str) -> bool {
    let mut folders = name.split('/').rev().skip(1);
    folders.any(|folder| {
        ["sample", "samples"]
            .iter()
            .any(|word| folder.eq_ignore_ascii_case(word))
    })
}

/// Samples come first, as they do for a contestant.
pub(super) fn sort(tests: &mut [Test]) {
    tests.sort_by(|a, b| {
        b.sample
            .cmp(&a.sample)
            .then_with(|| natural_order(&a.name, &b.name))
    });
}

/// A contestant's `a.out`, `sol` or `1850` is named like a part of a test.
fn is_compiled(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.mode() & 0o111 != 0) && is_elf_file(path)
}

/// Every file under `folder` that may be part of a test, and whether a link leads to any.
fn files_under(folder: &Path) -> Result<(Vec<PathBuf>, bool)> {
    let walk = WalkDir::new(folder).min_depth(1).follow_links(true);
    let walk = walk.into_iter().filter_entry(|entry| {
        let is_kept = entry.file_type().is_dir() && entry.path().join(KEPT_MARK).exists();
        let holds_programs =
            entry.depth() == 1 && NOT_TESTS.iter().any(|name| entry.file_name() == *name);
        !(paths::is_litter(entry.file_name()) || is_kept || holds_programs)
    });
    let (mut files, mut has_links) = (Vec::new(), false);
    for (count, entry) in walk.enumerate() {
        let entry = entry.in_file(folder)?;
        has_links |= entry.path_is_symlink();
        if count > containment::MOST_ENTRIES {
            return Err(Error::in_file(folder, containment::too_many_entries()));
        } else if entry.file_type().is_file() {
            files.push(entry.into_path());
        }
    }
    Ok((files, has_links))
}

/// The files of each test, the input first, by the key that they share.
fn pair_up(files: Vec<PathBuf>, folder: &Path) -> BTreeMap<String, Vec<(Reading, PathBuf)>> {
    let relative = |path: &PathBuf| {
        path.strip_prefix(folder)
            .unwrap_or(path)
            .display()
            .to_string()
    };
    let names: Vec<String> = files.iter().map(relative).collect();
    let are_apart = are_apart(names.iter().map(String::as_str));
    let mut sets: BTreeMap<String, Vec<(Reading, PathBuf)>> = BTreeMap::new();
    for (name, path) in names.iter().zip(files) {
        if let Some(reading) = read_path(name, are_apart).filter(|_| !is_compiled(&path)) {
            sets.entry(reading.key.clone())
                .or_default()
                .push((reading, path));
        }
    }
    for set in sets.values_mut() {
        set.sort_by(|a, b| (a.0.role, &a.1).cmp(&(b.0.role, &b.1)));
        if !is_whole(set) {
            set.retain(|(reading, _)| !reading.is_doubtful);
        }
    }
    sets
}

fn is_whole(set: &[(Reading, PathBuf)]) -> bool {
    matches!(set, [first, .., last] if first.0.role == Role::Input && last.0.role != Role::Input)
}

/// Fills in the problem's tests: every input in its test folder, with its answer if it has one.
/// A link may lead anywhere in the problem or under `root`.
pub(super) fn find_tests(problem: &mut Problem, root: Option<&Path>) -> Result<()> {
    let folder = &problem.test_folder;
    let (files, has_links) = files_under(folder)?;
    let sets = pair_up(files, folder);
    let has_whole_tests = sets.values().any(|set| is_whole(set));
    let mut tests = Vec::with_capacity(sets.len());
    for (key, set) in sets {
        let Some((first, path)) = set.first() else {
            continue;
        };
        let mut leave_out = |what: &str| {
            problem.warnings.push(format!(
                "{}: this {what}, so it is not a test",
                path.display()
            ));
        };
        if first.role != Role::Input {
            // A stray `output.txt` is nothing to speak of.
            if first.role == Role::Answer(0) || first.name.contains(|c: char| c.is_ascii_digit()) {
                leave_out("answer has no input");
            }
        } else if let Some(pair) = set.windows(2).find(|pair| pair[0].0.role == pair[1].0.role) {
            let fault = format!(
                "{} names the same test; rename or remove one",
                pair[1].1.display()
            );
            return Err(Error::in_file(&pair[0].1, fault));
        } else if key.is_empty() && set.len() == 1 && has_whole_tests {
            // A bare `input.txt` is where people paste whatever they are trying out.
            leave_out("input has no answer");
        } else {
            tests.push(Test {
                sample: is_sample(&first.name),
                name: first.name.clone(),
                input: path.clone(),
                answer: set.get(1).map(|(_, answer)| answer.clone()),
                ..Test::default()
            });
        }
    }
    let files = tests
        .iter()
        .flat_map(|test| test.answer.iter().chain([&test.input]));
    containment::check_files(
        files.filter(|_| has_links),
        [folder, &problem.folder]
            .map(PathBuf::as_path)
            .into_iter()
            .chain(root),
    )?;
    sort(&mut tests);
    problem.tests = tests;
    Ok(())
}
