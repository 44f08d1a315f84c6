//! Finds the tests in a folder and pairs inputs with answers, under the common naming schemes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::{Problem, Test, containment};
use crate::error::{Blame, Error, Result};
use crate::paths;
use crate::text::is_number;
use crate::text::natural_order;

const INPUT_WORDS: [&str; 3] = ["in", "input", "inp"];
/// Best first: where a test has several, a `.out` is usually somebody's own output.
const ANSWER_WORDS: [&str; 7] = ["ans", "answer", "expected", "sol", "ok", "out", "output"];
const DATA_ENDINGS: [&str; 2] = ["txt", "dat"];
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

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Input,
    /// The rank of its word in [`ANSWER_WORDS`].
    Answer(usize),
}

fn role_of(word: &str) -> Option<Role> {
    let among = |words: &[&str]| {
        words
            .iter()
            .position(|known| word.eq_ignore_ascii_case(known))
    };
    among(&INPUT_WORDS)
        .map(|_| Role::Input)
        .or(among(&ANSWER_WORDS).map(Role::Answer))
}

/// What one file is to which test.
#[derive(Debug, PartialEq)]
struct Reading {
    role: Role,
    /// Equal for the files of one test.
    key: String,
    name: String,
    /// The name alone proves nothing: the file is a test only if its other half is there too.
    is_doubtful: bool,
}

fn read_path(relative: &str) -> Option<Reading> {
    let (folder, file) = relative.rsplit_once('/').unwrap_or(("", relative));
    let folder_role =
        |name: &str| role_of(name).or_else(|| role_of(name.strip_suffix(['s', 'S'])?));
    let folders = || folder.split('/').filter(|name| !name.is_empty());
    let reading = read_file_name(file, folders().rev().find_map(folder_role))?;
    let shared: Vec<&str> = folders()
        .filter(|name| folder_role(name).is_none())
        .collect();
    let join = |last: &str| [&shared[..], &[last]].concat().join("/");
    Some(Reading {
        key: join(&reading.key).to_lowercase(),
        name: join(&reading.name),
        ..reading
    })
}

/// What a file's name says, in a folder that has `folder_role`.
fn read_file_name(file: &str, folder_role: Option<Role>) -> Option<Reading> {
    let stem = match file.rsplit_once('.') {
        Some((stem, ending))
            if DATA_ENDINGS
                .iter()
                .any(|data| ending.eq_ignore_ascii_case(data)) =>
        {
            stem
        }
        _ => file,
    };
    let plain = |role, name: &str| {
        Some(Reading {
            role,
            key: name.to_owned(),
            name: name.to_owned(),
            is_doubtful: false,
        })
    };
    let has_ending = stem == file && stem.contains('.');

    if let Some((before, ending)) = stem.rsplit_once('.') {
        // 1.in, 1.in.txt
        if let Some(role) = role_of(ending) {
            return plain(role, before);
        }
        // Polygon's 01.a
        if ending.eq_ignore_ascii_case("a") && is_number(before) {
            return plain(Role::Answer(0), before);
        }
        // COCI's task.in.1a
        let (task, word) = before.rsplit_once('.').unwrap_or(("", before));
        if let Some(role) =
            role_of(word).filter(|_| ending.starts_with(|c: char| c.is_ascii_digit()))
        {
            return plain(role, format!("{task}.{ending}").trim_start_matches('.'));
        }
    }
    // input1.txt, 1_in.txt, sample-input-2
    let mut offset = 0;
    for run in stem
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_alphabetic() == b.is_ascii_alphabetic())
    {
        let (before, after) = (&stem[..offset], &stem[offset + run.len()..]);
        if let Some(role) = role_of(&stem[offset..offset + run.len()]) {
            let key = format!("{before}{after}")
                .trim_matches(['-', '_', ' '])
                .to_owned();
            let is_plain = stem != file
                || stem.contains(|c: char| c.is_ascii_digit())
                || stem.len() == run.len();
            return Some(Reading {
                role,
                key,
                name: stem.to_owned(),
                is_doubtful: has_ending || !is_plain,
            });
        }
        offset += run.len();
    }
    let reading = plain(
        folder_role.or((stem == file && is_number(stem)).then_some(Role::Input))?,
        stem,
    )?;
    Some(Reading {
        is_doubtful: has_ending,
        ..reading
    })
}

/// A path for the answer that pairs with `input`, under whichever scheme that is named by.
pub(crate) fn answer_beside(input: &Path) -> PathBuf {
    let file = input.file_name().unwrap_or_default().to_string_lossy();
    let key =
        read_file_name(&file, Some(Role::Input)).map_or(file.to_string(), |reading| reading.key);
    input.with_file_name(if key.is_empty() {
        "answer.txt".to_owned()
    } else {
        format!("{key}.ans")
    })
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
        {
            files.entry(reading.key).or_default().push((
                reading.role,
                reading.name,
                entry.into_path(),
                reading.is_doubtful,
            ));
        }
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

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn the_common_schemes_pair_up() {
        for (input, answer, name) in [
            ("sample/1.in", "sample/1.ans", "sample/1"),
            ("Big.IN", "big.Out", "Big"),
            ("1.in", "1.sol", "1"),
            ("a.b.in", "a.b.ok", "a.b"),
            ("1.in.txt", "1.out.txt", "1"),
            ("input1.txt", "output1.txt", "input1"),
            ("input/input00.txt", "output/output00.txt", "input00"),
            ("in/7.txt", "out/7.txt", "7"),
            ("x/Inputs/big", "x/Outputs/big", "x/big"),
            ("task.in.1a", "task.out.1a", "task.1a"),
            ("task.dummy.in.2", "task.dummy.out.2", "task.dummy.2"),
            ("big_input", "big_output", "big_input"),
            ("in.big", "out.big", "in.big"),
            ("t1.5_in.txt", "t1.5_out.txt", "t1.5_in"),
            ("tests/01", "tests/01.a", "tests/01"),
            ("año_input.txt", "año_expected.txt", "año_input"),
        ] {
            let (first, second) = (read_path(input).unwrap(), read_path(answer).unwrap());
            assert_eq!((first.role, &*first.name), (Role::Input, name));
            assert!(matches!(second.role, Role::Answer(_)), "{answer}");
            assert_eq!(first.key, second.key);
        }
    }

    #[test]
    fn other_files_are_not_tests() {
        for file in [
            "statement.md",
            "sol.cpp",
            "input.py",
            "notes.txt",
            "libm.a",
            "read_input",
            "sol.in.cpp",
            "in/gen.py",
        ] {
            assert!(
                read_path(file).is_none_or(|reading| reading.is_doubtful),
                "{file}"
            );
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(512))]
        #[test]
        fn any_stem_pairs_with_itself(stem in "[a-zñ0-9 ._-]{0,12}[a-z0-9]") {
            let input = read_path(&format!("{stem}.in")).unwrap();
            prop_assert_eq!(&input.name, &stem);
            prop_assert_eq!(input.key, read_path(&format!("{stem}.ans")).unwrap().key);
            read_path(&stem);
        }
    }
}
