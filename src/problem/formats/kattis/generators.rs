//! The programs and commands in BAPCtools' `generators.yaml`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha512};

use super::constants::Constants;
use super::programs;
use crate::error::{Blame, Result};
use crate::paths;
use crate::problem::formats::document::Node;
use crate::problem::formats::files;
use crate::problem::formats::generators::{with_neighbours, words};
use crate::problem::{GeneratedTest, Problem, Program, Source};

/// What a generator is told that its test is called.
const NAME: &str = "testcase";
const SEEDS: u32 = 1 << 31;
const MOST_TRIES: usize = 100;

/// What a folder passes on to the folders and tests in it.
#[derive(Clone, Default)]
pub(super) struct Settings {
    pub solution: Option<Program>,
    salt: String,
    tries: usize,
}

pub(super) struct Generators<'a> {
    constants: &'a Constants,
    /// Has the programs, with the constants replaced.
    sources: &'a Path,
    package: PathBuf,
    /// The `generators` key, which lists the files of each.
    listed: Option<Node>,
    known: HashMap<String, Source>,
}

/// The very seed that BAPCtools gives, so that the tests are the jury's own.
fn seed(salt: &str, count: i64, command: &str) -> u32 {
    let count = if count == 1 {
        String::new()
    } else {
        format!(":{}", count - 1)
    };
    let hash = Sha512::digest(format!("{salt}{count}{}", command.trim()));
    hash.last_chunk()
        .map_or(0, |end| u32::from_be_bytes(*end) % SEEDS)
}

fn seeded(arg: &str, seed: u32) -> String {
    let parts = arg
        .split_once("{seed")
        .and_then(|(before, rest)| Some((before, rest.split_once('}')?.1)));
    parts.map_or(arg.to_owned(), |(before, after)| {
        format!("{before}{seed}{after}")
    })
}

impl<'a> Generators<'a> {
    pub fn new(
        root: &Node,
        constants: &'a Constants,
        sources: &'a Path,
        problem: &Problem,
    ) -> Self {
        Self {
            constants,
            sources,
            package: problem.folder.clone(),
            listed: root.get("generators").cloned(),
            known: HashMap::new(),
        }
    }

    /// A path that begins with `/` is from the package's folder, and any other from `generators/`.
    fn path(&self, written: &str, setting: &Node) -> Result<PathBuf> {
        let relative = written
            .strip_prefix('/')
            .map_or_else(|| format!("generators/{written}"), str::to_owned);
        files::find(&self.package, &relative, setting)?;
        Ok(self.package.join(relative))
    }

    pub fn file(&self, written: &str, setting: &Node) -> Result<Option<PathBuf>> {
        Ok(Some(self.path(written, setting)?).filter(|path| path.exists()))
    }

    fn rewritten(&self, path: PathBuf) -> PathBuf {
        let copy = path
            .strip_prefix(&self.package)
            .map(|relative| self.sources.join(relative));
        copy.ok().filter(|copy| copy.exists()).unwrap_or(path)
    }

    fn needed(&self, written: &str, setting: &Node) -> Result<PathBuf> {
        let path = self
            .file(written, setting)?
            .map(|path| self.rewritten(path));
        path.ok_or_else(|| setting.fault(format!("{written} is not in the package")))
    }

    pub fn settings(&self, rule: &Node, inherited: &Settings) -> Result<Settings> {
        let mut settings = inherited.clone();
        if let Some(solution) = rule.all("solution").next() {
            // A folder that is never built may name a solution that is gone.
            let path = solution
                .text()?
                .split_whitespace()
                .next()
                .map(|name| self.path(name, solution).map(|path| self.rewritten(path)))
                .transpose()?;
            settings.solution = path
                .as_deref()
                .map(programs::source)
                .transpose()?
                .map(Program::Source);
        }
        settings.salt = rule
            .read("random_salt", Node::string)?
            .unwrap_or(settings.salt);
        settings.tries = rule
            .read("retries", Node::count)?
            .unwrap_or(settings.tries)
            .min(MOST_TRIES);
        Ok(settings)
    }

    fn program(&self, name: &str, command: &Node, problem: &mut Problem) -> Result<Source> {
        let Some(listed) = self.listed.as_ref().and_then(|listed| listed.get(name)) else {
            return with_neighbours(&self.needed(name, command)?, &problem.folder);
        };
        let mut source = Source::at(files::stage(problem)?);
        crate::alias::register(&source.path, &self.package.join("generators").join(name));
        for part in listed.items() {
            let path = self.needed(part.text()?, part)?;
            std::fs::copy(&path, source.path.join(paths::name(&path))).in_file(&path)?;
            source
                .entry
                .get_or_insert(paths::name(Path::new(part.text()?)));
            problem.consulted.push(path);
        }
        Ok(source)
    }

    pub fn call(
        &mut self,
        command: &Node,
        count: i64,
        settings: &Settings,
        problem: &mut Problem,
    ) -> Result<GeneratedTest> {
        let text = self
            .constants
            .substitute(&self.package, command.text()?.as_bytes())?;
        let text = String::from_utf8_lossy(&text).replace("{count}", &count.to_string());
        let words = words(&text, command)?;
        let mut words = words.iter().map(String::as_str);
        let name = words.next().unwrap_or_default();
        if !self.known.contains_key(name) {
            self.known
                .insert(name.to_owned(), self.program(name, command, problem)?);
        }
        let first = seed(&settings.salt, count, &text);
        let args = |retry: u32| {
            Vec::from_iter(
                words
                    .clone()
                    .map(|word| seeded(word, (first + retry) % SEEDS).replace("{name}", NAME)),
            )
        };
        let tries = if text.contains("{seed") {
            settings.tries as u32
        } else {
            0
        };
        Ok(GeneratedTest {
            generator: self.known.get(name).cloned().map(Program::Source),
            args: args(0),
            retries: (1..tries).map(args).collect(),
            written: ["in", "ans"]
                .map(|ending| format!("{NAME}.{ending}"))
                .into(),
            unsupported: vec![format!("{NAME}.yaml")],
            ..GeneratedTest::default()
        })
    }
}
