//! The tests under `data/`, and the settings that they inherit from their folders.

use std::path::{Path, PathBuf};

use super::settings::{Settings, Version};
use super::{entries, flags};
use crate::error::{Error, Result};
use crate::paths;
use crate::problem::formats::document::{Node, yaml};
use crate::problem::{Checker, Claim, Counterexample, Problem, Test, Validation};
use crate::text::read_settings;

const LEGACY_FILE: &str = "testdata.yaml";
const GROUP_FILE: &str = "test_group.yaml";
/// The endings of a test's own settings, and of what is shown about it.
const BESIDE_A_TEST: [&str; 5] = ["yaml", "desc", "hint", "out", "interaction"];
const TEST_KEYS: &str = "args input_validator_args output_validator_args input_validator_flags \
    output_validator_flags input_visualizer_args output_visualizer_args full_feedback hint \
    description";
/// BAPCtools' first name for `invalid_input`.
const OLD_INVALID_INPUTS: &str = "bad";
pub(super) const COUNTEREXAMPLES: [&str; 6] = [
    OLD_INVALID_INPUTS,
    "invalid_input",
    "invalid_inputs",
    "invalid_output",
    "invalid_outputs",
    "valid_output",
];
const LEGACY_KEYS: &str = "on_reject grading grader_flags accept_score reject_score range";
const GROUP_KEYS: &str = "max_score score_aggregation require_pass";

/// A folder that has tests somewhere in it.
pub(super) struct Folder {
    /// Its path under `data/`.
    pub name: String,
    pub own_settings: Option<Node>,
    /// Its own settings and those of the folders around it, outermost first.
    inherited: Vec<Node>,
    has_legacy_file: bool,
    pub children: Vec<Child>,
}

pub(super) enum Child {
    Test(usize),
    Folder(Folder),
}

impl Folder {
    pub fn own(&self, key: &str) -> Option<&Node> {
        self.own_settings.as_ref()?.get(key)
    }

    pub fn inherited(&self, key: &str) -> Option<&Node> {
        innermost(&self.inherited, &[key])
    }

    pub fn folders(&self) -> impl Iterator<Item = &Folder> {
        self.children.iter().filter_map(|child| match child {
            Child::Folder(folder) => Some(folder),
            Child::Test(_) => None,
        })
    }

    /// The tests in it, at any depth.
    pub fn tests(&self) -> Vec<usize> {
        let of_child = |child: &Child| match child {
            Child::Test(index) => vec![*index],
            Child::Folder(folder) => folder.tests(),
        };
        self.children.iter().flat_map(of_child).collect()
    }

    pub fn has_legacy_settings(&self) -> bool {
        self.has_legacy_file || self.folders().any(Self::has_legacy_settings)
    }

    /// Refuses what would score, or let a failure pass, in a pass-fail problem.
    pub fn refuse_scoring_settings(&self) -> Result<()> {
        let lenient = ["always_accept", "accept_if_any_accepted", "ignore_sample"];
        let flags = self.own("grader_flags").filter(|flags| {
            flags.words().map_or(true, |words| {
                words.iter().any(|word| lenient.contains(&&**word))
            })
        });
        let grader = self
            .own("grading")
            .filter(|grading| grading.text() == Ok("custom"));
        match flags.or(grader).or(self.own("max_score")) {
            Some(setting) => Err(setting.unsupported(
                "scoring a pass-fail problem",
                "add `type: scoring` to problem.yaml",
            )),
            None => self.folders().try_for_each(Self::refuse_scoring_settings),
        }
    }
}

fn innermost<'a>(settings: &'a [Node], keys: &[&str]) -> Option<&'a Node> {
    settings.iter().rev().find_map(|map| map.get_any(keys))
}

/// Adds the tests in `data` to `problem`, and returns the folder itself.
pub(super) fn read(
    data: &Path,
    settings: &Settings,
    validators: &[String],
    problem: &mut Problem,
) -> Result<Folder> {
    let mut reader = Reader {
        settings,
        validators,
        problem,
    };
    let root = reader.folder(data, String::new(), Vec::new())?;
    let secret = root.folders().find(|folder| folder.name == "secret");
    for name in COUNTEREXAMPLES {
        reader.problem.claim(&format!("data/{name}"));
        reader.counterexamples(
            &data.join(name),
            name,
            secret.unwrap_or(&root).inherited.clone(),
        )?;
    }
    Ok(root)
}

struct Reader<'a> {
    settings: &'a Settings,
    /// The names of the problem's input validators.
    validators: &'a [String],
    problem: &'a mut Problem,
}

impl Reader<'_> {
    fn folder(&mut self, path: &Path, name: String, mut inherited: Vec<Node>) -> Result<Folder> {
        let own_settings = self.folder_settings(path)?;
        self.problem
            .claimed
            .extend([LEGACY_FILE, GROUP_FILE].map(|file| path.join(file)));
        inherited.extend(own_settings.clone());
        if name == "sample" {
            let shown = entries(path)?.into_iter();
            let shown = shown.filter(|file| {
                ["statement", "download", "interaction"].contains(&&*paths::ending(file))
            });
            self.problem.claimed.extend(shown);
        }
        let mut children = Vec::new();
        for (base, entry) in members(path, &name)? {
            let name = if name.is_empty() {
                base
            } else {
                format!("{name}/{base}")
            };
            if entry.is_dir() {
                let folder = self.folder(&entry, name, inherited.clone())?;
                if !folder.children.is_empty() {
                    children.push(Child::Folder(folder));
                }
            } else {
                let beside = BESIDE_A_TEST.map(|ending| entry.with_extension(ending));
                self.problem.claimed.extend(beside);
                let test = self.test(entry, name, inherited.clone())?;
                if test.answer.is_none() && !self.settings.interactive {
                    return Err(Error::in_file(
                        &test.input,
                        "this test has no answer; add its .ans file",
                    ));
                }
                children.push(Child::Test(self.problem.tests.len()));
                self.problem.tests.push(test);
            }
        }
        let has_legacy_file = own_settings.is_some() && path.join(LEGACY_FILE).exists();
        Ok(Folder {
            name,
            own_settings,
            inherited,
            has_legacy_file,
            children,
        })
    }

    fn counterexamples(
        &mut self,
        folder: &Path,
        name: &str,
        mut inherited: Vec<Node>,
    ) -> Result<()> {
        inherited.extend(self.folder_settings(folder)?);
        for (base, entry) in members(folder, name)? {
            let name = format!("{name}/{base}");
            if entry.is_dir() {
                self.counterexamples(&entry, &name, inherited.clone())?;
                continue;
            }
            let (file, is_valid) = (entry.with_extension("out"), name.starts_with("valid_"));
            let test = self.test(entry, name, inherited.clone())?;
            let claim = if ["invalid_input", OLD_INVALID_INPUTS]
                .iter()
                .any(|folder| test.name.starts_with(folder))
            {
                Claim::InvalidInput
            } else if file.is_file() && test.answer.is_some() && self.problem.has_one_output() {
                Claim::Output { file, is_valid }
            } else {
                self.problem.unchecked.push(format!("{} is not checked: that takes an .ans, an .out and one run without an interactor", test.name));
                continue;
            };
            self.problem
                .counterexamples
                .push(Counterexample { test, claim });
        }
        Ok(())
    }

    fn folder_settings(&mut self, folder: &Path) -> Result<Option<Node>> {
        let (legacy, current) = (folder.join(LEGACY_FILE), folder.join(GROUP_FILE));
        let misplaced = |file: &Path, other| {
            let fault = format!("this `problem_format_version` reads {other} instead; convert it");
            Err(Error::in_file(file, fault))
        };
        let (file, keys) = match (legacy.exists(), current.exists(), self.settings.version) {
            (false, false, _) => return Ok(None),
            // Templates leave such files behind, with nothing in them but comments.
            (true, false, Version::Current) if yaml::read(&legacy)?.entries()?.is_empty() => {
                return Ok(None);
            }
            (_, true, Version::Legacy) => return misplaced(&current, LEGACY_FILE),
            (true, _, Version::Current) | (true, true, _) => return misplaced(&legacy, GROUP_FILE),
            (true, false, _) => (legacy, LEGACY_KEYS),
            (false, true, _) => (current, GROUP_KEYS),
        };
        let text = self
            .settings
            .constants
            .substitute(&file, read_settings(&file)?.as_bytes())?;
        let settings = yaml::parse(&file, &String::from_utf8_lossy(&text))?.reviewed(self.problem);
        if let Some(setting) =
            settings.get_any(&["static_validation_score", "static_validator_args"])
        {
            return Err(setting.unsupported("static validation", "remove it"));
        }
        settings.allow_keys(&[keys, TEST_KEYS])?;
        settings.read("grading", |grading| {
            grading.choice(&[("default", ()), ("custom", ())])
        })?;
        Ok(Some(settings))
    }

    fn test(&mut self, input: PathBuf, name: String, mut inherited: Vec<Node>) -> Result<Test> {
        let beside = |ending| Some(input.with_extension(ending)).filter(|path| path.exists());
        if let Some(file) = beside("yaml") {
            let own = yaml::read(&file)?.reviewed(self.problem);
            own.allow_keys(&[TEST_KEYS])?;
            inherited.push(own);
        }
        let mut test = Test {
            sample: name.starts_with("sample/"),
            name,
            answer: beside("ans"),
            files: beside("files"),
            args: words(innermost(&inherited, &["args"]))?,
            ..Test::default()
        };
        test.input = input;
        let input_args = innermost(
            &inherited,
            &["input_validator_args", "input_validator_flags"],
        );
        for (validator, name) in self.validators.iter().enumerate() {
            let args = [validator_args(input_args, name)?, test.args.clone()].concat();
            let takes_args = paths::ending(name) != "ctd";
            test.validations.push(Validation {
                validator,
                args: if takes_args { args } else { Vec::new() },
            });
        }
        let shared = self.settings.validator_flags.as_ref();
        let own = innermost(
            &inherited,
            &["output_validator_args", "output_validator_flags"],
        );
        let args = [words(shared)?, words(own)?].concat();
        if let [Checker::Compare(_)] = self.problem.checkers[..] {
            let comparison = flags::comparison(&args, self.settings.version == Version::Current);
            test.checker = Some(Checker::Compare(comparison.map_err(
                |fault| match own.or(shared) {
                    Some(setting) => setting.fault(fault),
                    None => Error::in_file(&test.input, fault),
                },
            )?));
        } else {
            test.checker_args = args;
        }
        Ok(test)
    }
}

/// The inputs and folders in `folder`, which is called `name`, by base name.
fn members(folder: &Path, name: &str) -> Result<Vec<(String, PathBuf)>> {
    let mut members = Vec::new();
    for path in entries(folder)? {
        let (file_name, ending) = (paths::name(&path), paths::ending(&path));
        if path.is_dir() {
            let is_judged = !name.is_empty() || ["sample", "secret"].contains(&&*file_name);
            if is_judged && ending != "files" {
                members.push((file_name, path));
            }
        } else if ending == "in" && name.is_empty() {
            return Err(Error::in_file(
                &path,
                "move this test into data/sample or data/secret",
            ));
        } else if ending == "in" && !path.exists() {
            return Err(Error::in_file(
                &path,
                "this link points to nothing; mend it or remove it",
            ));
        } else if ending == "in" {
            members.push((paths::stem(&path), path));
        } else if ending == "ans"
            && name.starts_with("secret")
            && path.with_extension("in").symlink_metadata().is_err()
        {
            return Err(Error::in_file(
                &path,
                "this answer has no input; add its .in file",
            ));
        }
    }
    members.sort();
    Ok(members)
}

fn words(setting: Option<&Node>) -> Result<Vec<String>> {
    setting.map_or(Ok(Vec::new()), Node::words)
}

/// The arguments for the input validator in the file or folder `name`.
fn validator_args(setting: Option<&Node>, name: &str) -> Result<Vec<String>> {
    let Some(map) = setting.filter(|setting| setting.is_map()) else {
        return words(setting);
    };
    let names = [name, &paths::stem(Path::new(name))];
    match map.get("name") {
        // The legacy form for one validator: {name: …, flags: …}.
        Some(chosen) if names.contains(&chosen.text()?) => words(map.get("flags")),
        _ => words(map.get_any(&names)),
    }
}
