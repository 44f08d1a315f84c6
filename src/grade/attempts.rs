//! Splits one person's files for one problem into programs.
//!
//! Each file in which a program can start is an attempt, together with the files that it needs.
//! Where that is unclear both readings are graded, since a spare attempt never lowers a mark.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::names::{Fit, problem_of};
use crate::language::imports::{has_main, imports, mentions};
use crate::paths;
use crate::text::CleanReader;
use crate::units::Bytes;

const INSPECTED: Bytes = Bytes::kib(256);
/// The endings of languages whose files are linked together without importing each other.
const LINKED: [&str; 7] = ["c", "cpp", "cc", "cxx", "c++", "java", "go"];
/// Beyond this many files, working out what needs what would be slow, and it is no submission.
const MOST_FILES: usize = 200;

#[derive(Debug, Clone)]
pub(super) struct HandedIn {
    /// Its path as its author had it.
    pub name: PathBuf,
    pub path: PathBuf,
    /// Its path within the class's folder, which also tells one archive from another.
    pub label: String,
    /// It is in a known language.
    pub is_source: bool,
}

impl HandedIn {
    fn stem(&self) -> &str {
        self.name
            .file_stem()
            .and_then(|stem| stem.to_str())
            .unwrap_or_default()
    }

    fn ending(&self) -> String {
        paths::ending(&self.name)
    }

    fn folder(&self) -> &Path {
        Path::new(&self.label).parent().unwrap_or(Path::new(""))
    }

    fn text(&self) -> String {
        let mut bytes = Vec::new();
        // A file that cannot be read is reported when it is compiled.
        let _ = std::fs::File::open(&self.path).and_then(|file| {
            CleanReader::new(file)
                .take(INSPECTED.0)
                .read_to_end(&mut bytes)
        });
        String::from_utf8_lossy(&bytes).into_owned()
    }
}

/// One person's files for one problem.
pub(super) struct Work {
    pub files: Vec<HandedIn>,
    /// Each attempt as indices into `files`, with the file in which it starts first.
    pub programs: Vec<Vec<usize>>,
}

impl Work {
    pub fn new(files: Vec<HandedIn>, problem: &str) -> Self {
        let programs = programs(&files, problem);
        Self { files, programs }
    }
}

struct Pile<'a> {
    files: &'a [HandedIn],
    texts: Vec<String>,
    /// The files that have a `main`, among those of linked languages.
    mains: Vec<usize>,
}

fn programs(files: &[HandedIn], problem: &str) -> Vec<Vec<usize>> {
    let sources = || (0..files.len()).filter(|&index| files[index].is_source);
    if files.len() == 1 || files.len() > MOST_FILES {
        return sources().map(|index| vec![index]).collect();
    }
    let texts: Vec<String> = files.iter().map(HandedIn::text).collect();
    let mains = sources()
        .filter(|&index| LINKED.contains(&&*files[index].ending()) && has_main(&texts[index]))
        .collect();
    let pile = Pile {
        files,
        texts,
        mains,
    };
    let needed: BTreeSet<usize> = sources()
        .flat_map(|index| [pile.imported_by(index), pile.linked_to(index)].concat())
        .collect();
    let is_named_as_start = |index: usize| {
        let stem = files[index].stem();
        stem.trim_matches('_').eq_ignore_ascii_case("main")
            || problem_of(stem, &[problem], Fit::Exact).is_some()
    };
    let mut starts: Vec<usize> = sources()
        .filter(|index| !needed.contains(index) || is_named_as_start(*index))
        .collect();
    if starts.is_empty() {
        starts.extend(sources());
    }
    let mut attempts = Vec::new();
    for start in starts {
        let (alone, linked) = (pile.closure(vec![start]), pile.linked_to(start));
        let is_sure = alone.len() > 1
            || linked
                .iter()
                .any(|&helper| mentions(&pile.texts[start], files[helper].stem()));
        if !linked.is_empty() {
            attempts.push(pile.closure([vec![start], linked.clone()].concat()));
        }
        if linked.is_empty() || !is_sure {
            attempts.push(alone);
        }
    }
    attempts
}

impl Pile<'_> {
    /// For each import, the file of that name that lies nearest at or below the importer.
    fn imported_by(&self, importer: usize) -> Vec<usize> {
        let file = &self.files[importer];
        let find = |module: &str| {
            let fits = |other: &HandedIn| {
                other.name.file_name() == Some(module.as_ref())
                    || other.stem() == module && other.ending() == file.ending()
            };
            let others = (0..self.files.len())
                .filter(|&other| other != importer && fits(&self.files[other]));
            let nearness = |other: &usize| {
                let folder = self.files[*other].folder();
                (
                    std::cmp::Reverse(
                        folder
                            .iter()
                            .zip(file.folder())
                            .take_while(|(a, b)| a == b)
                            .count(),
                    ),
                    folder.iter().count(),
                )
            };
            others.min_by_key(nearness)
        };
        imports(&self.texts[importer])
            .into_iter()
            .filter_map(find)
            .collect()
    }

    /// The files without a `main` that belong to the one with a `main`: those beside it, and
    /// those further off if it is the only one.
    fn linked_to(&self, start: usize) -> Vec<usize> {
        let file = &self.files[start];
        let is_helper = |&other: &usize| {
            let is_near = self.mains.len() == 1 || self.files[other].folder() == file.folder();
            self.mains.contains(&start)
                && !self.mains.contains(&other)
                && self.files[other].ending() == file.ending()
                && is_near
        };
        (0..self.files.len()).filter(is_helper).collect()
    }

    fn closure(&self, mut members: Vec<usize>) -> Vec<usize> {
        let mut next = 0;
        while let Some(&member) = members.get(next) {
            for imported in self.imported_by(member) {
                if !members.contains(&imported) {
                    members.push(imported);
                }
            }
            next += 1;
        }
        members
    }
}
