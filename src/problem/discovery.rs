//! Finds the tests in a folder.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::pairing::{Role, read_path};
use super::{Problem, Test, containment};
use crate::error::{Blame, Error, Result};
use crate::paths;

use crate::text::{is_elf, natural_order};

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

/// A contestant's `a.out` or `sol` is named like an answer.
fn is_compiled(path: &Path) -> bool {
    let mut start = [0; 4];
    path.metadata().is_ok_and(|file| file.mode() & 0o111 != 0)
        && File::open(path)
            .and_then(|mut file| file.read_exact(&mut start))
            .is_ok()
        && is_elf(&start)
}

/// Fills in the problem's tests: every input in its test folder, with its answer if it has one.
/// A link may lead anywhere in the problem or under `root`.
pub(super) fn find_tests(problem: &mut Problem, root: Option<&Path>) -> Result<()> {
    let folder = &problem.test_folder;
    let mut files: BTreeMap<String, Vec<(Role, String, PathBuf, bool)>> = BTreeMap::new();
    let walk = WalkDir::new(folder)
        .min_depth(1)
        .follow_links(true)
        .into_iter();
    let mut has_links = false;
    let walk = walk.filter_entry(|entry| {
        let is_kept = entry.file_type().is_dir() && entry.path().join(KEPT_MARK).exists();
        let holds_programs =
            entry.depth() == 1 && NOT_TESTS.iter().any(|name| entry.file_name() == *name);
        !(paths::is_litter(entry.file_name()) || is_kept || holds_programs)
    });
    for (count, entry) in walk.enumerate() {
        let entry = entry.in_file(folder)?;
        has_links |= entry.path_is_symlink();
        if count > containment::MOST_ENTRIES {
            return Err(Error::in_file(folder, containment::too_many_entries()));
        }
        let relative = entry.path().strip_prefix(folder).unwrap_or(entry.path());
        if entry.file_type().is_file()
            && let Some(reading) = read_path(&relative.to_string_lossy())
            && (reading.role == Role::Input || !is_compiled(entry.path()))
        {
            files.entry(reading.key).or_default().push((
                reading.role,
                reading.name,
                entry.into_path(),
                reading.is_doubtful,
            ));
        }
    }
    let has_answers = files
        .values()
        .flatten()
        .any(|file| file.0 != Role::Input && !file.3);
    if has_answers && let Some([(Role::Input, _, scratch, _)]) = files.get("").map(Vec::as_slice) {
        // A bare `input.txt` is where people paste whatever they are trying out.
        problem.warnings.push(format!(
            "{}: this input has no answer, so it is not a test",
            scratch.display()
        ));
        files.remove("");
    }
    let mut tests = Vec::with_capacity(files.len());
    for mut set in files.into_values() {
        set.sort();
        let is_whole = set[0].0 == Role::Input && set[set.len() - 1].0 != Role::Input;
        set.retain(|file| is_whole || !file.3);
        if let Some(pair) = set
            .windows(2)
            .find(|pair| pair[0].0 == pair[1].0 && set[0].0 == Role::Input)
        {
            let fault = format!(
                "{} names the same test; rename or remove one",
                pair[1].2.display()
            );
            return Err(Error::in_file(&pair[0].2, fault));
        }
        let mut set = set.into_iter();
        match set.next() {
            Some((Role::Input, name, input, _)) => {
                let answer = set.next().map(|file| file.2);
                tests.push(Test {
                    sample: is_sample(&name),
                    name,
                    input,
                    answer,
                    ..Test::default()
                });
            }
            // A stray `a.out` or `output.txt` is nothing to speak of.
            Some((role, name, answer, _))
                if role == Role::Answer(0) || name.contains(|c: char| c.is_ascii_digit()) =>
            {
                problem.warnings.push(format!(
                    "{}: this answer has no input, so it is not a test",
                    answer.display()
                ));
            }
            _ => {}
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
