//! Describes a package's generators and validators with the files that they need.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::document::Node;
use super::includes::included_by;
use super::{files, languages};
use crate::error::Result;
use crate::kinds::Kind;
use crate::paths;
use crate::problem::Source;

/// The program at `path`, with the headers and modules that it takes from `package`.
pub(super) fn with_neighbours(path: &Path, package: &Path) -> Result<Source> {
    let mut source = Source::at(path);
    if path.is_dir() {
        return Ok(source);
    }
    source.included = included_by(path, package);
    let mut unused = paths::entries(path.parent().unwrap_or(path))?;
    unused.retain(|other| other != path && other.is_file());
    let is_named = |other: &Path, text: &str| match &*paths::ending(other) {
        "c" | "cc" | "cpp" => text.contains(&format!("\"{}\"", paths::name(other))),
        ending => {
            (paths::is_header(other) || ending == "py" && paths::ending(path) != "cpp")
                && text.contains(&paths::stem(other))
        }
    };
    // Only those that it names, so that editing another generator does not build its tests again.
    let mut texts = vec![files::opening(path)];
    if matches!(&*paths::ending(path), "py" | "") {
        source.language = languages::python_of(path).map(str::to_owned);
    }
    while let Some(text) = texts.pop() {
        for named in unused.extract_if(.., |other| is_named(other, &text)) {
            texts.push(files::opening(&named));
            source.companions.push(named);
        }
    }
    Ok(source)
}

/// A solution with what it includes. Its language is left to the rules for submissions.
pub(super) fn solution(path: &Path, package: &Path) -> Result<Source> {
    Ok(Source {
        language: None,
        ..with_neighbours(path, package)?
    })
}

/// What a planner gets of `package`: the files that it names, and all the data in `folders`. It
/// gets no other source, so that editing a solution does not run it again.
pub(super) fn given_to_planner(
    source: &Source,
    package: &Path,
    folders: &[&str],
    is_left_out: impl Fn(&Path) -> bool,
) -> Result<Vec<(PathBuf, PathBuf)>> {
    let mut given = BTreeMap::from_iter(Readable::in_package(package)?.named_by(source));
    let walks = folders
        .iter()
        .map(|folder| WalkDir::new(package.join(folder)));
    for entry in walks.flat_map(paths::walk).flatten() {
        let path = entry.path();
        let is_data = !matches!(
            Kind::of(path),
            Kind::Source | Kind::Built | Kind::Housekeeping
        );
        if is_data && path.is_file() && !paths::is_header(path) && !is_left_out(path) {
            given.insert(paths::within(&entry, package).to_owned(), path.to_owned());
        }
    }
    Ok(given.into_iter().collect())
}

/// Splits a command as Python's `shlex.split` does, to which `#` is a letter like any other.
pub(super) fn words(command: &str, setting: &Node) -> Result<Vec<String>> {
    let words = shlex::split(&command.replace('#', "\0"))
        .ok_or_else(|| setting.fault("a quote is not closed"))?;
    Ok(words.iter().map(|word| word.replace('\0', "#")).collect())
}

/// Home tools run a generator in the package's folder. It gets those files near the top of
/// `folder` that its sources or arguments name, each with its path from there.
pub(super) struct Readable {
    near_the_top: Vec<(PathBuf, PathBuf)>,
}

impl Readable {
    pub fn in_package(folder: &Path) -> Result<Self> {
        let mut found = paths::entries(folder)?;
        for inner in found.clone().iter().filter(|path| {
            path.is_dir() && !["input", "output", "tests"].contains(&&*paths::name(path))
        }) {
            found.extend(paths::entries(inner)?);
        }
        let placed = found
            .iter()
            .filter(|path| path.is_file())
            .filter_map(|path| Some((path.strip_prefix(folder).ok()?.to_owned(), path.clone())));
        Ok(Self {
            near_the_top: placed.collect(),
        })
    }

    pub fn named_by(&self, source: &Source) -> Vec<(PathBuf, PathBuf)> {
        let texts = Vec::from_iter(source.files().map(|path| files::opening(path)));
        self.matching(|name| {
            // A bare word in quotes is seldom a file's name.
            let named = if name.extension().is_some() {
                paths::name(name)
            } else {
                name.display().to_string()
            };
            let ends = ['"', '\''].map(|quote| format!("{named}{quote}"));
            named.contains(['.', '/'])
                && texts
                    .iter()
                    .any(|text| ends.iter().any(|end| text.contains(end)))
        })
    }

    pub fn among(&self, args: &[String]) -> Vec<(PathBuf, PathBuf)> {
        self.matching(|name| args.iter().any(|arg| name == Path::new(arg)))
    }

    fn matching(&self, is_wanted: impl Fn(&Path) -> bool) -> Vec<(PathBuf, PathBuf)> {
        self.near_the_top
            .iter()
            .filter(|file| is_wanted(&file.0))
            .cloned()
            .collect()
    }
}
