//! What may lie beside a test `1.in`: its settings in `1.toml`, the files that it is given in
//! `1.files/`, and those that it must write in `1.expected/`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::formats::is_settings_name;
use super::{ExpectedExit, Test};
use crate::error::{Blame, Error, Result};
use crate::paths;
use crate::text::{read_settings, read_toml};

/// In bytes. The arguments travel to the sandbox in one message.
const LONGEST_COMMAND: usize = 64 << 10;

/// Those of one test.
#[derive(Default)]
pub(super) struct Sidecars {
    pub settings: Option<PathBuf>,
    pub files: Option<PathBuf>,
    pub expected: Option<PathBuf>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Settings {
    args: Option<Arguments>,
    exit_code: Option<ExpectedExit>,
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "`args` must be a list of strings and integers; put anything else in quotes, as in [\"-n\", 3, \"2.5\"]"
)]
enum Arguments {
    Line(String),
    List(Vec<Argument>),
}

/// A fraction has to be a string, because TOML would turn 2.50 into 2.5.
#[derive(Deserialize)]
#[serde(untagged)]
enum Argument {
    Text(String),
    Integer(i64),
}

impl Arguments {
    fn words(self) -> Result<Vec<String>, String> {
        let word = |argument| match argument {
            Argument::Text(text) => text,
            Argument::Integer(number) => number.to_string(),
        };
        let words = match self {
            // A shell would take a word that starts with `#` for a comment, and so does `shlex`.
            Self::Line(line) if line.split_whitespace().any(|word| word.starts_with('#')) => {
                return Err("`args` has a `#`; write them as a list, such as [\"#1\"]".to_owned());
            }
            Self::Line(line) => shlex::split(&line).ok_or("`args`: a quote is not closed")?,
            Self::List(list) => list.into_iter().map(word).collect(),
        };
        if words.iter().any(|word| word.contains('\0')) {
            return Err("`args`: no argument can have a null character".to_owned());
        }
        if words.iter().map(|word| word.len() + 1).sum::<usize>() > LONGEST_COMMAND {
            return Err(format!(
                "`args` may have at most {} KiB; put long data in a file",
                LONGEST_COMMAND >> 10
            ));
        }
        Ok(words)
    }
}

/// Whether a TOML file is empty, or has a key that is meant as one of ours. Any other may be data.
pub(super) fn may_be_settings(path: &Path) -> bool {
    let Ok(text) = read_settings(path) else {
        return false;
    };
    let lines = text.lines().map(|line| line.trim().to_lowercase());
    let lines = Vec::from_iter(lines.filter(|line| !line.is_empty() && !line.starts_with('#')));
    let is_ours = |line: &String| {
        let key = line.trim_start_matches(['"', '\'']);
        key.starts_with("arg") || key.starts_with("exit")
    };
    let mut top = lines.iter().take_while(|line| !line.starts_with('['));
    lines.is_empty() || top.any(is_ours)
}

impl Sidecars {
    /// Whatever is named like a sidecar, by the path of its test without an ending.
    pub fn among(files: &[PathBuf], folders: &[PathBuf]) -> BTreeMap<PathBuf, Self> {
        let mut found = BTreeMap::<PathBuf, Self>::new();
        let mut last: Option<&PathBuf> = None;
        // A walk lists a folder just before all that is in it.
        for folder in folders {
            let ending = paths::ending(folder);
            let is_nested = last.is_some_and(|last| folder.starts_with(last));
            if is_nested || !["files", "expected"].contains(&&*ending) {
                continue;
            }
            last = Some(folder);
            let sidecars = found.entry(folder.with_extension("")).or_default();
            match &*ending {
                "files" => sidecars.files = Some(folder.clone()),
                _ => sidecars.expected = Some(folder.clone()),
            }
        }
        let is_inside = |file: &Path| {
            let is_sidecar = |name: String| ["files", "expected"].contains(&&*name);
            let mut above = file.ancestors().skip(1);
            above.any(|folder| {
                is_sidecar(paths::ending(folder)) && found.contains_key(&folder.with_extension(""))
            })
        };
        let settings = files.iter().filter_map(|file| {
            // Notepad adds `.txt` to any name.
            let meant = match &*paths::ending(file) {
                "txt" => file.with_extension(""),
                _ => file.clone(),
            };
            let is_a_problems = is_settings_name(file) && !paths::stem(&meant).contains('.');
            let is_a_tests = paths::ending(&meant) == "toml"
                && !is_a_problems
                && !is_inside(file)
                && may_be_settings(file);
            is_a_tests.then(|| (meant.with_extension(""), file.clone()))
        });
        for (test, file) in Vec::from_iter(settings) {
            found.entry(test).or_default().settings = Some(file);
        }
        found
    }

    /// Takes in those of the same test that lie elsewhere, as in `output/` beside `input/`.
    pub fn join(&mut self, other: Self) {
        self.settings = self.settings.take().or(other.settings);
        self.files = self.files.take().or(other.files);
        self.expected = self.expected.take().or(other.expected);
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.settings, &self.files, &self.expected]
            .into_iter()
            .flatten()
    }

    /// Whether they make a test even with no input and no answer beside them.
    pub fn stand_alone(&self, test: &Path) -> bool {
        let says_something = |file: &PathBuf| {
            let settings = read_toml::<Settings>(file);
            settings.is_ok_and(|settings| settings.args.is_some() || settings.exit_code.is_some())
        };
        // A folder such as `old.expected` may hold anything.
        let is_numbered = paths::name(test).contains(|c: char| c.is_ascii_digit());
        self.paths().count() > 1
            || is_numbered && self.files.is_none()
            || self.settings.as_ref().is_some_and(says_something)
    }

    pub fn apply(self, test: &mut Test) -> Result<()> {
        if let Some(file) = &self.settings {
            let settings: Settings = read_toml(file)?;
            let args = settings.args.map(Arguments::words).transpose();
            test.args = args.in_file(file)?.unwrap_or_default();
            test.exit = settings.exit_code;
        }
        if let Some(folder) = &self.expected
            && paths::visible_files(folder)?.is_empty()
        {
            let fault = "it is empty; put in it the files that a program must write, or remove it";
            return Err(Error::in_file(folder, fault));
        }
        test.settings = self.settings;
        test.files = self.files;
        test.expected_files = self.expected;
        Ok(())
    }
}
