//! Reads from a file's name what it is to which test, under the common naming schemes.

use std::path::{Path, PathBuf};

use crate::text::is_number;

const INPUT_WORDS: [&str; 3] = ["in", "input", "inp"];
/// Best first: where a test has several, a `.out` is usually somebody's own output.
const ANSWER_WORDS: [&str; 9] = [
    "ans", "answer", "expected", "exp", "correct", "sol", "ok", "out", "output",
];
/// These are as likely to be a test's own name, so they count only where nothing else does.
const WEAK_WORDS: [&str; 2] = ["exp", "correct"];
const DATA_ENDINGS: [&str; 2] = ["txt", "dat"];

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Input,
    /// The rank of its word in [`ANSWER_WORDS`].
    Answer(usize),
}

/// `expected_output` says no more than `expected`.
fn as_one_word(name: &str) -> String {
    let lower = name.to_ascii_lowercase();
    let end_of = |word: &str| Some(lower.find(word)? + word.len());
    let Some(end) = end_of("expected").or_else(|| end_of("correct")) else {
        return name.to_owned();
    };
    let after = lower[end..].trim_start_matches(['_', '-', ' ']);
    let rest = ["output", "out", "answer"]
        .iter()
        .find_map(|word| after.strip_prefix(word));
    match rest.map(|rest| rest.strip_prefix('s').unwrap_or(rest)) {
        Some(rest) if !rest.starts_with(|c: char| c.is_ascii_alphabetic()) => {
            format!("{}{}", &name[..end], &name[name.len() - rest.len()..])
        }
        _ => name.to_owned(),
    }
}

fn is_weak(word: &str) -> bool {
    WEAK_WORDS
        .iter()
        .any(|weak| word.eq_ignore_ascii_case(weak))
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
pub(super) struct Reading {
    pub role: Role,
    /// Equal for the files of one test.
    pub key: String,
    pub name: String,
    /// The name alone proves nothing: the file is a test only if its other half is there too.
    pub is_doubtful: bool,
}

fn folder_role(name: &str) -> Option<Role> {
    let name = as_one_word(name);
    let role = role_of(&name).or_else(|| role_of(name.strip_suffix(['s', 'S'])?));
    role.filter(|_| !is_weak(&name))
}

fn role_by_folder(relative: &str) -> Option<Role> {
    relative.rsplit('/').skip(1).find_map(folder_role)
}

/// Whether inputs and answers have folders of their own.
pub(super) fn are_apart<'a>(paths: impl Iterator<Item = &'a str> + Clone) -> bool {
    let mut roles = paths.filter_map(role_by_folder);
    roles.clone().any(|role| role == Role::Input) && roles.any(|role| role != Role::Input)
}

/// Where files [`are_apart`], the folder outranks a word in the name, as in `input/no_answer.txt`.
pub(super) fn read_path(relative: &str, are_apart: bool) -> Option<Reading> {
    let (folder, file) = relative.rsplit_once('/').unwrap_or(("", relative));
    let folders = || folder.split('/').filter(|name| !name.is_empty());
    let reading = read_file_name(file, role_by_folder(relative), are_apart)?;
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
fn read_file_name(file: &str, folder_role: Option<Role>, are_apart: bool) -> Option<Reading> {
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
        if let Some(role) = role_of(word)
            .filter(|_| !is_weak(word) && ending.starts_with(|c: char| c.is_ascii_digit()))
        {
            return plain(role, format!("{task}.{ending}").trim_start_matches('.'));
        }
    }
    // input1.txt, 1_in.txt, sample-input-2
    let words = as_one_word(stem);
    let runs = words
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_alphabetic() == b.is_ascii_alphabetic());
    let places = runs.scan(0, |start, run| {
        *start += run.len();
        Some(*start - run.len()..*start)
    });
    let found = places
        .filter_map(|place| {
            Some((
                is_weak(&words[place.clone()]),
                role_of(&words[place.clone()])?,
                place,
            ))
        })
        .filter(|(is_weak, ..)| !is_weak || folder_role.is_none())
        .min_by_key(|(is_weak, ..)| *is_weak);
    if let Some((is_weak, role, place)) = found {
        let key = format!("{}{}", &words[..place.start], &words[place.end..]);
        let is_plain =
            stem != file || stem.contains(|c: char| c.is_ascii_digit()) || key.is_empty();
        let decided = folder_role.filter(|_| are_apart);
        return Some(Reading {
            role: decided.unwrap_or(role),
            key: key.trim_matches(['-', '_', ' ', '.']).to_owned(),
            name: stem.to_owned(),
            is_doubtful: has_ending || decided.is_none() && (!is_plain || is_weak),
        });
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
    let key = read_file_name(&file, Some(Role::Input), false)
        .map_or(file.to_string(), |reading| reading.key);
    input.with_file_name(if key.is_empty() {
        "answer.txt".to_owned()
    } else {
        format!("{key}.ans")
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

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
            ("1.in", "1.exp", "1"),
            (
                "input/out_of_range.txt",
                "output/out_of_range.txt",
                "out_of_range",
            ),
            (
                "inputs/empty_input",
                "expected_outputs/empty_input",
                "empty_input",
            ),
            ("ok/input1.txt", "ok/output1.txt", "input1"),
            ("input1.txt", "correct_output1.txt", "input1"),
            ("big.input", "big.expected_output", "big"),
            ("in1.txt", "exp1.txt", "in1"),
            ("input_2.txt", "correct_2.txt", "input_2"),
            ("exp_input.txt", "exp_output.txt", "exp_input"),
            ("exp/1.in", "exp/1.ans", "exp/1"),
            ("input/exp.txt", "output/exp.txt", "exp"),
            ("t/input.txt", "t/Expected_Output.txt", "t/input"),
            ("inputs/3.txt", "expected-outputs/3.txt", "3"),
        ] {
            let apart = are_apart([input, answer].into_iter());
            let [first, second] = [input, answer].map(|path| read_path(path, apart).unwrap());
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
                read_path(file, false).is_none_or(|reading| reading.is_doubtful),
                "{file}"
            );
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(512))]
        #[test]
        fn any_stem_pairs_with_itself(stem in "[a-zñ0-9 ._-]{0,12}[a-z0-9]") {
            let input = read_path(&format!("{stem}.in"), false).unwrap();
            prop_assert_eq!(&input.name, &stem);
            prop_assert_eq!(input.key, read_path(&format!("{stem}.ans"), false).unwrap().key);
            read_path(&stem, false);
            read_path(&format!("in/expected{stem}"), true);
        }
    }
}
