//! Matches the files of an output-only submission to the tests.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::error::{Blame, Error, Result};
use crate::language::{Language, has_known_ending};
use crate::paths;
use crate::problem::Test;
use crate::text::without_copy_mark;

/// The ways in which a name can point at a test, from the most exact to the least: its whole
/// path, its last part, and the last number in that.
fn keys(name: &str) -> [Option<String>; 3] {
    let name = name.to_lowercase();
    let last = name.rsplit('/').next().unwrap_or_default();
    let number = last
        .rsplit(|c: char| !c.is_ascii_digit())
        .find(|digits| !digits.is_empty());
    [
        Some(name.clone()),
        Some(last.to_owned()),
        number.map(|digits| digits.trim_start_matches('0').to_owned()),
    ]
}

/// For each test, its file under `submission`. A file never counts for two tests, and one that
/// could mean several is an error rather than a guess.
pub(crate) fn assign(
    submission: &Path,
    tests: &[Test],
    languages: &[Language],
) -> Result<Vec<Option<PathBuf>>> {
    let mut by_key: HashMap<(usize, String), Vec<usize>> = HashMap::new();
    for (index, test) in tests.iter().enumerate() {
        for (way, key) in keys(&test.name).into_iter().enumerate() {
            key.into_iter()
                .for_each(|key| by_key.entry((way, key)).or_default().push(index));
        }
    }
    let mut assigned: Vec<Option<PathBuf>> = vec![None; tests.len()];
    let mut unused = None;
    for entry in paths::walk(WalkDir::new(submission)) {
        let entry = entry.in_file(submission)?;
        let path = entry.path();
        let relative = paths::within(&entry, submission);
        let ending = paths::ending(relative);
        let stem = relative.with_extension("").to_string_lossy().to_lowercase();
        let is_input = ending == "in"
            || stem
                .rsplit('/')
                .next()
                .is_some_and(|name| name.starts_with("input") && ending == "txt");
        if !entry.file_type().is_file() || is_input || has_known_ending(path, languages) {
            continue;
        }
        let mut ways = keys(without_copy_mark(&stem)).into_iter().enumerate();
        let Some(matches) = ways.find_map(|(way, key)| by_key.get(&(way, key?))) else {
            unused = unused.or(stem
                .contains(|c: char| c.is_ascii_digit())
                .then(|| path.to_owned()));
            continue;
        };
        let scoring: Vec<usize> = matches
            .iter()
            .copied()
            .filter(|&index| matches.len() == 1 || !tests[index].sample)
            .collect();
        let [index] = scoring[..] else {
            return Err(Error::unfit(
                path,
                format!(
                    "it could be for several tests; name it after one, such as {}.out",
                    tests[matches[0]].name
                ),
            ));
        };
        if let Some(other) = assigned[index].replace(path.to_owned()) {
            return Err(Error::unfit(
                path,
                format!(
                    "{} is for test {} too; remove one",
                    other.display(),
                    tests[index].name
                ),
            ));
        }
    }
    if let Some(path) = unused.filter(|_| assigned.contains(&None)) {
        return Err(Error::unfit(
            &path,
            "it is named after no test, and some test has no output; rename or remove it",
        ));
    }
    if assigned.iter().all(Option::is_none) {
        let example = tests.first().map_or("1", |test| &test.name);
        return Err(Error::unfit(
            submission,
            format!(
                "this problem takes outputs, and none is named after a test, such as {example}.out"
            ),
        ));
    }
    Ok(assigned)
}

#[cfg(test)]
mod tests {
    use super::*;
    proptest::proptest! {
        #![proptest_config(crate::seeded(64))]
        #[test]
        fn an_output_is_for_the_test_with_its_number(number in 0..30usize, form in r"(out/)?(output|Task_|)0{0,2}N( \(1\))?\.(txt|OUT)") {
            let tests: Vec<Test> = (0..30).map(|index| Test { name: format!("secret/input{index}"), ..Test::default() }).collect();
            let folder = tempfile::tempdir().unwrap();
            let file = folder.path().join(form.replace('N', &number.to_string()));
            crate::atomic::save(&file, &b""[..]).unwrap();
            let mut expected = vec![None; tests.len()];
            expected[number] = Some(file);
            assert_eq!(assign(folder.path(), &tests, &[]), Ok(expected));
        }
    }
}
