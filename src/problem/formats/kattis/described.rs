//! Lays out the `data/` that BAPCtools' `generators.yaml` describes, without running anything.
//!
//! The layout is a temporary folder of links to what the package holds, of the files that the
//! description spells out, and of empty ones in place of those that are to be built. It is then
//! read like any `data/`.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::constants::Constants;
use super::data::COUNTEREXAMPLES;
use super::generators::{Generators, Settings};
use crate::error::{Blame, Error, Result};
use crate::paths;
use crate::problem::formats::document::{Node, yaml};
use crate::problem::formats::files;
use crate::problem::{Claim, GeneratedTest, Problem, Program};

pub(super) const DESCRIPTION: &str = "generators/generators.yaml";
const ENDINGS: [&str; 5] = ["in", "ans", "out", "yaml", "files"];
/// Those of the whole, of a folder and of a test, in BAPCtools' past versions too.
const KEYS: &str = "version generators parallel gitignore_generated visualizer solution type data \
    include random_salt retries testdata.yaml test_group.yaml input copy generate count match in \
    ans out yaml files desc hint interaction in.statement ans.statement in.download ans.download";
const GROUP_FILES: [&str; 2] = ["testdata.yaml", "test_group.yaml"];
const MOST_TESTS: usize = 50_000;

/// What is still to be built of a test.
#[derive(Clone, Default)]
struct Work {
    input: Option<GeneratedTest>,
    /// With the solution, unless that is the reference.
    answer: Option<Option<Program>>,
}

struct Case<'a> {
    /// Its path under `data/`.
    name: String,
    rule: &'a Node,
    count: i64,
    settings: Settings,
}

#[derive(Default)]
struct Outline<'a> {
    cases: Vec<Case<'a>>,
    folders: Vec<(String, &'a Node)>,
    /// The key and the path of each case and folder.
    keys: Vec<(&'a str, String)>,
    numbered: usize,
    /// How many digits a case's number has.
    width: usize,
}

fn is_case(rule: &Node) -> bool {
    !rule.is_map()
        || rule.get_any(&["in", "copy", "generate", "input"]).is_some()
        || rule.all("in").next().is_some()
}

fn counts(rule: &Node) -> Result<Vec<i64>> {
    let Some(count) = rule.get("count") else {
        return Ok(vec![1]);
    };
    let number = |text: &str| {
        text.trim()
            .parse::<i64>()
            .map_err(|_| count.fault("write a number, a list of them, or a range such as 1..=5"))
    };
    if count.is_list() {
        return count.words()?.iter().map(|word| number(word)).collect();
    }
    let (first, last) = count
        .text()?
        .split_once("..=")
        .unwrap_or(("1", count.text()?));
    Ok((number(first)?..=number(last)?)
        .take(MOST_TESTS + 1)
        .collect())
}

fn members(folder: &Node) -> Result<(Vec<&Node>, bool)> {
    let Some(data) = folder.get("data") else {
        return Ok((Vec::new(), false));
    };
    let maps = data
        .items()
        .iter()
        .map(Node::entries)
        .collect::<Result<Vec<_>>>()?;
    Ok((maps.into_iter().flatten().collect(), data.is_list()))
}

fn joined(first: &str, separator: &str, second: &str) -> String {
    let is_either_empty = first.is_empty() || second.is_empty();
    format!(
        "{first}{}{second}",
        if is_either_empty { "" } else { separator }
    )
}

impl<'a> Outline<'a> {
    fn of(root: &'a Node, generators: &Generators) -> Result<Self> {
        // Cases are numbered through all the lists, so the width is known only after one reading.
        let mut first = Self::default();
        first.add_folder(root, "", &Settings::default(), generators)?;
        let mut outline = Self {
            width: first.numbered.to_string().len(),
            ..Self::default()
        };
        outline.add_folder(root, "", &Settings::default(), generators)?;
        Ok(outline)
    }

    fn add_folder(
        &mut self,
        folder: &'a Node,
        path: &str,
        inherited: &Settings,
        generators: &Generators,
    ) -> Result<()> {
        let settings = generators.settings(folder, inherited)?;
        self.folders.push((path.to_owned(), folder));
        let (members, is_numbered) = members(folder)?;
        let group_width = members
            .iter()
            .filter(|rule| !is_case(rule))
            .count()
            .to_string()
            .len();
        let mut groups = 0;
        for rule in members {
            let key = rule.key();
            if !key.is_empty() && !paths::is_plain_name(key) || key.is_empty() && !is_numbered {
                return Err(rule.fault("this must be a plain name"));
            }
            let name = |number: usize, width: usize| {
                let number = if is_numbered {
                    format!("{number:0width$}")
                } else {
                    String::new()
                };
                joined(
                    path,
                    "/",
                    &joined(&number, "-", key.strip_suffix(".in").unwrap_or(key)),
                )
            };
            if !is_case(rule) {
                groups += 1;
                self.keys.push((key, name(groups, group_width)));
                self.add_folder(rule, &name(groups, group_width), &settings, generators)?;
                continue;
            }
            let (counts, settings) = (counts(rule)?, generators.settings(rule, &settings)?);
            let width = counts
                .iter()
                .map(|count| count.to_string().len())
                .max()
                .unwrap_or(0);
            for count in counts {
                self.numbered += usize::from(is_numbered);
                let suffix = rule.get("count").map(|_| format!("-{count:0width$}"));
                let name = name(self.numbered, self.width) + &suffix.unwrap_or_default();
                self.keys.push((key, name.clone()));
                self.cases.push(Case {
                    name,
                    rule,
                    count,
                    settings: settings.clone(),
                });
            }
            if self.cases.len() > MOST_TESTS {
                return Err(rule.fault(format!("at most {MOST_TESTS} tests may be described")));
            }
        }
        Ok(())
    }

    /// The paths of the cases and folders that `key` stands for.
    fn named(&self, key: &str) -> Vec<&str> {
        Vec::from_iter(
            self.keys
                .iter()
                .filter(|known| known.0 == key)
                .map(|known| &*known.1),
        )
    }

    fn cases_in(&self, part: &str) -> impl Iterator<Item = &Case<'a>> {
        self.cases
            .iter()
            .filter(move |case| Path::new(&case.name).starts_with(part))
    }

    /// Whether `data` has all that is described of its `part`. Versions of BAPCtools number tests
    /// differently, so only the rest of a name is looked for.
    fn is_held(&self, part: &str, data: &Path) -> bool {
        let inputs = files_in(&data.join(part)).filter(|file| paths::ending(file) == "in");
        let stems = Vec::from_iter(inputs.map(|file| paths::stem(&file)));
        let folders = self
            .folders
            .iter()
            .filter(|folder| Path::new(&folder.0).starts_with(part));
        let includes =
            folders.flat_map(|folder| folder.1.get("include").map_or(&[][..], Node::items));
        let included = includes
            .flat_map(|key| self.named(key.text().unwrap_or_default()))
            .flat_map(|name| self.cases_in(name));
        let wanted = Vec::from_iter(self.cases_in(part).chain(included));
        let keys: HashSet<&str> = wanted
            .iter()
            .map(|case| case.rule.key().trim_end_matches(".in"))
            .collect();
        let names = stems.join("/");
        stems.len() >= wanted.len() && keys.iter().all(|key| names.contains(key))
    }
}

pub(super) struct Layout {
    pub data: PathBuf,
    work: HashMap<String, Work>,
}

fn with_ending(folder: &Path, name: &str, ending: &str) -> PathBuf {
    folder.join(format!("{name}.{ending}"))
}

/// Nothing that is there already is replaced: the package's own files come first.
fn place(path: &Path, make: impl FnOnce(&Path) -> std::io::Result<()>) -> Result<()> {
    if path.symlink_metadata().is_ok() {
        return Ok(());
    }
    path.parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| make(path))
        .or_cannot("lay out the package's tests")
}

fn link(from: &Path, to: &Path) -> Result<()> {
    from.canonicalize().map_or(Ok(()), |real| {
        place(to, |to| std::os::unix::fs::symlink(real, to))
    })
}

fn files_in(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = paths::walk(WalkDir::new(folder).follow_links(true)).flatten();
    entries
        .filter(|entry| entry.file_type().is_file())
        .map(walkdir::DirEntry::into_path)
}

impl Layout {
    /// Absent if `data/` has the tests that are described.
    pub fn of(
        constants: &Constants,
        sources: &Path,
        problem: &mut Problem,
    ) -> Result<Option<Self>> {
        let file = problem.folder.join(DESCRIPTION);
        if !file.is_file() {
            return Ok(None);
        }
        let (findings, secret) = (problem.findings.len(), problem.test_folder.join("secret"));
        match yaml::read(&file).and_then(|root| {
            Self::described_by(&root.reviewed(problem), constants, sources, problem)
        }) {
            // The description may be out of date, or use what we do not know, beside whole tests.
            Err(Error::Invalid(fault))
                if files_in(&secret).any(|file| paths::ending(file) == "in") =>
            {
                problem.findings.truncate(findings);
                problem.warn(
                    &file,
                    format!(
                        "only the tests in data/ are judged, since this cannot be followed: {fault}"
                    ),
                );
                Ok(None)
            }
            outcome => outcome,
        }
    }

    fn described_by(
        root: &Node,
        constants: &Constants,
        sources: &Path,
        problem: &mut Problem,
    ) -> Result<Option<Self>> {
        let mut generators = Generators::new(root, constants, sources, problem);
        let outline = Outline::of(root, &generators)?;
        let folders = outline.folders.iter().map(|folder| folder.1);
        for rule in folders.chain(outline.cases.iter().map(|case| case.rule)) {
            rule.report_unknown_keys(&[KEYS], problem);
        }
        let held = problem.test_folder.clone();
        let mut lacking = Vec::from_iter(outline.folders.iter().map(|folder| &*folder.0));
        lacking.retain(|part| {
            !part.is_empty() && !part.contains('/') && !outline.is_held(part, &held)
        });
        if lacking.is_empty() {
            return Ok(None);
        }
        let is_lacking = |name: &str| {
            name.is_empty() || lacking.iter().any(|part| Path::new(name).starts_with(part))
        };
        let mut layout = Self {
            data: files::stage(problem)?,
            work: HashMap::new(),
        };
        crate::alias::register(&layout.data, &held);
        for file in files_in(&held) {
            // An answer is of no use without the very input that it was written for.
            if paths::ending(&file) != "ans" || file.with_extension("in").is_file() {
                link(
                    &file,
                    &layout.data.join(file.strip_prefix(&held).unwrap_or(&file)),
                )?;
                let part = file
                    .strip_prefix(&held)
                    .ok()
                    .and_then(|inner| inner.iter().next())
                    .unwrap_or_default();
                if ["sample", "secret"]
                    .iter()
                    .chain(&COUNTEREXAMPLES)
                    .chain(&GROUP_FILES)
                    .any(|read| part == *read)
                {
                    problem.consulted.push(file);
                }
            }
        }
        for case in outline.cases.iter().filter(|case| is_lacking(&case.name)) {
            layout.add_case(case, &mut generators, problem)?;
        }
        for (path, folder) in outline
            .folders
            .iter()
            .filter(|folder| is_lacking(&folder.0))
        {
            for (name, settings) in GROUP_FILES
                .iter()
                .filter_map(|name| Some((name, folder.get(name)?)))
            {
                place(&layout.data.join(path).join(name), |file| {
                    fs::write(file, settings.to_yaml())
                })?;
            }
            for key in folder.get("include").map_or(&[][..], Node::items) {
                layout.include(key, path, &outline)?;
            }
        }
        problem.claim("data/sample data/secret");
        Ok(Some(layout))
    }

    fn add_case(
        &mut self,
        case: &Case,
        generators: &mut Generators,
        problem: &mut Problem,
    ) -> Result<()> {
        let Case { name, rule, .. } = case;
        let file = |ending| with_ending(&self.data, name, ending);
        // The older forms give a command, or a file to copy, in one place.
        let old = if rule.is_map() {
            rule.get("input")
        } else {
            Some(*rule)
        };
        let is_a_file = |rule: &&Node| rule.text().is_ok_and(|text| text.ends_with(".in"));
        let command = rule
            .get("generate")
            .or(old.filter(|old| !is_a_file(old)))
            .filter(|command| command.text().is_ok_and(|text| !text.is_empty()));
        for ending in ENDINGS {
            if let Some(content) = rule.all(ending).next() {
                let text = if content.is_map() {
                    content.to_yaml()
                } else {
                    content.string()?
                };
                let end = if text.is_empty() || text.ends_with('\n') {
                    ""
                } else {
                    "\n"
                };
                place(&file(ending), |file| fs::write(file, text + end))?;
            }
        }
        if let Some(copied) = rule.get("copy").or(old.filter(is_a_file)) {
            let base = copied.text()?.trim_end_matches(".in");
            for ending in ENDINGS {
                if let Some(found) = generators.file(&format!("{base}.{ending}"), copied)? {
                    link(&found, &file(ending))?;
                    problem.consulted.push(found);
                }
            }
        }
        let mut work = Work::default();
        if !file("in").exists() {
            let command = command.ok_or_else(|| {
                rule.fault(format!(
                    "data/{name}.in is missing, and nothing here says how to make it"
                ))
            })?;
            work.input = Some(generators.call(command, case.count, &case.settings, problem)?);
        }
        if file("ans").exists() {
            // An answer that is given beats one that the generator writes.
            work.input
                .iter_mut()
                .for_each(|plan| plan.written.truncate(1));
        } else {
            work.answer = Some(case.settings.solution.clone());
        }
        ["in", "ans"]
            .iter()
            .try_for_each(|ending| place(&file(ending), |file| fs::write(file, "")))?;
        self.work.insert(name.clone(), work);
        Ok(())
    }

    /// Puts the tests that `key` stands for in the folder `path` too.
    fn include(&mut self, key: &Node, path: &str, outline: &Outline) -> Result<()> {
        let wanted = key.text()?;
        let named = outline.named(wanted);
        if named.is_empty() {
            return Err(key.fault(format!("no test or group is called `{wanted}`")));
        }
        let inputs =
            Vec::from_iter(files_in(&self.data).filter(|file| paths::ending(file) == "in"));
        for input in inputs {
            let from = input
                .strip_prefix(&self.data)
                .unwrap_or(&input)
                .with_extension("");
            if named.iter().any(|name| from.starts_with(name)) {
                let (to, from) = (
                    joined(path, "/", &paths::name(&from)),
                    from.display().to_string(),
                );
                for ending in ENDINGS {
                    link(
                        &with_ending(&self.data, &from, ending),
                        &with_ending(&self.data, &to, ending),
                    )?;
                }
                let work = self.work.get(&from).cloned().unwrap_or_default();
                self.work.entry(to).or_insert(work);
            }
        }
        Ok(())
    }

    /// Says of the problem's tests, which were read from the layout, how each is to be built.
    pub fn describe(mut self, problem: &mut Problem) -> Result<()> {
        let needs_answers = problem.has_one_output();
        problem.counterexamples.retain(|example| {
            let is_an_input = matches!(example.claim, Claim::InvalidInput);
            self.work
                .get(&example.test.name)
                .is_none_or(|work| work.input.is_none() && (is_an_input || work.answer.is_none()))
        });
        for test in &mut problem.tests {
            let Work { input, answer } = self.work.remove(&test.name).unwrap_or_default();
            problem.generated.extend(input.map(|plan| GeneratedTest {
                name: test.name.clone(),
                ..plan
            }));
            if let Some(solution) = answer.filter(|_| needs_answers) {
                let missing = || {
                    Error::in_file(
                        &problem.folder.join(DESCRIPTION),
                        format!(
                            "{} has no answer, and there is no accepted submission to write one",
                            test.name
                        ),
                    )
                };
                test.answered_by =
                    Some(solution.or(problem.reference.clone()).ok_or_else(missing)?);
            }
        }
        Ok(())
    }
}
