//! Programs of several files: which file needs which, and how to build them as their author does.
//!
//! No Makefile or other build script is ever run. What such a script would add, such as a folder
//! of headers or the way to start a package, is worked out from the sources. The files are then
//! arranged so that the language's ordinary commands build them.

mod c;
mod classes;
mod conditions;
mod data;
mod go;
mod pascal;
mod path;
mod python;
mod rust;
mod scan;
mod scripts;

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap, HashSet};

use serde::{Deserialize, Serialize};

use super::Language;
use super::layout::Layout;
use super::sources::Files;
use crate::paths;
pub(super) use data::OwnData;
pub(super) use rust::Library;
use scan::Scan;
pub(super) use scripts::{likely_starts, node_starts, only_index};

/// The conventions by which a language's projects are laid out.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Conventions {
    #[default]
    None,
    C,
    Python,
    Go,
    Cargo,
    Pascal,
}

/// The languages whose files can need each other, as far as a file's ending tells.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Family {
    C,
    Cpp,
    /// A header, or any other file that a C source may include.
    Included,
    Java,
    Kotlin,
    CSharp,
    VisualBasic,
    Go,
    Rust,
    Python,
    JavaScript,
    Other,
}

impl Family {
    pub fn of(ending: &str) -> Self {
        match ending {
            "c" => Self::C,
            "cpp" | "cc" | "cxx" | "c++" | "cp" => Self::Cpp,
            "h" | "hh" | "hpp" | "hxx" | "h++" | "inc" | "inl" | "ipp" | "tpp" | "tcc" => {
                Self::Included
            }
            "java" => Self::Java,
            "kt" => Self::Kotlin,
            "cs" => Self::CSharp,
            "vb" => Self::VisualBasic,
            "go" => Self::Go,
            "rs" => Self::Rust,
            "py" | "py2" | "py3" | "pypy" => Self::Python,
            "js" | "mjs" | "cjs" | "ts" => Self::JavaScript,
            _ => Self::Other,
        }
    }

    /// Whether its programs start in a function `main`, so that a file without one is a helper.
    pub fn starts_in_main(self) -> bool {
        !matches!(
            self,
            Self::Included | Self::Python | Self::JavaScript | Self::Other
        )
    }
}

struct File {
    path: String,
    ending: String,
    scan: OnceCell<Scan>,
    imports: OnceCell<Vec<usize>>,
    links: OnceCell<Vec<usize>>,
}

/// Somebody's files, each known by its index. A file is read only when it is asked about.
pub(crate) struct Project<'a> {
    files: Vec<File>,
    read: Box<dyn Fn(usize) -> &'a [u8] + 'a>,
    /// The files by their names in lower case.
    by_name: HashMap<String, Vec<usize>>,
    by_folder: HashMap<String, Vec<usize>>,
    by_class: OnceCell<HashMap<String, Vec<usize>>>,
}

impl<'a> Project<'a> {
    pub fn new(
        paths: impl IntoIterator<Item = String>,
        read: impl Fn(usize) -> &'a [u8] + 'a,
    ) -> Self {
        let mut project = Self {
            files: Vec::new(),
            read: Box::new(read),
            by_name: HashMap::new(),
            by_folder: HashMap::new(),
            by_class: OnceCell::new(),
        };
        for (index, path) in paths.into_iter().enumerate() {
            let name = path::name(&path).to_lowercase();
            project.by_name.entry(name).or_default().push(index);
            let folder = path::folder(&path).to_owned();
            project.by_folder.entry(folder).or_default().push(index);
            project.files.push(File {
                ending: paths::ending(&path),
                path,
                scan: OnceCell::new(),
                imports: OnceCell::new(),
                links: OnceCell::new(),
            });
        }
        project
    }

    fn of(files: &'a Files) -> Self {
        let contents = Vec::from_iter(files.values());
        Self::new(files.keys().cloned(), move |index| contents[index])
    }

    pub fn family(&self, file: usize) -> Family {
        Family::of(self.ending(file))
    }

    pub fn has_main(&self, file: usize) -> bool {
        self.family(file).starts_in_main() && self.scan(file).has_main
    }

    /// Whether it has a `main` that no macro has to switch on, and so cannot be a helper.
    pub fn is_program(&self, file: usize) -> bool {
        self.has_main(file) && !self.scan(file).is_main_optional
    }

    /// Whether its code has this word outside comments and strings.
    pub fn mentions(&self, file: usize, word: &str) -> bool {
        self.scan(file).words.contains(word)
    }

    /// The files that it includes or imports by name.
    pub fn imports(&self, file: usize) -> &[usize] {
        self.files[file].imports.get_or_init(|| {
            let found = match self.family(file) {
                Family::C | Family::Cpp | Family::Included => c::imports(self, file),
                Family::Python => python::imports(self, file),
                Family::Go => go::imports(self, file),
                Family::Rust => rust::imports(self, file),
                Family::JavaScript => scripts::javascript_imports(self, file),
                Family::Other if pascal::is_source(self, file) => pascal::imports(self, file),
                Family::Other => scripts::imports(self, file),
                Family::Java | Family::Kotlin | Family::CSharp | Family::VisualBasic => Vec::new(),
            };
            distinct(found, file)
        })
    }

    /// The files that it seems to need without importing them, such as a header's source.
    pub fn links(&self, file: usize) -> &[usize] {
        self.files[file].links.get_or_init(|| {
            let found = match self.family(file) {
                Family::C | Family::Cpp | Family::Included => c::links(self, file),
                Family::Java | Family::Kotlin | Family::CSharp | Family::VisualBasic => {
                    classes::links(self, file)
                }
                Family::Go => go::package(self, self.folder(file)),
                Family::Python => python::links(self, file),
                Family::Rust | Family::JavaScript | Family::Other => Vec::new(),
            };
            distinct(found, file)
        })
    }

    /// `members`, followed by all that they import, however indirectly.
    pub fn with_imports(&self, members: Vec<usize>) -> Vec<usize> {
        reachable(members, |file| self.imports(file).to_vec())
    }

    /// As [`Self::with_imports`], and with all that they link to.
    pub fn with_links(&self, members: Vec<usize>) -> Vec<usize> {
        reachable(members, |file| {
            [self.imports(file), self.links(file)].concat()
        })
    }

    /// As [`Self::with_links`], and with the sources that their strings name, which may be loaded
    /// by a computed name.
    pub fn with_named_sources(&self, members: Vec<usize>) -> Vec<usize> {
        reachable(members, |file| {
            let named = scripts::named_in_strings(self, file);
            [self.imports(file), self.links(file), &named].concat()
        })
    }

    /// The files that `members` name in their strings, and so may open as they run.
    pub fn data_of(&self, members: &[usize]) -> BTreeSet<usize> {
        let named = members
            .iter()
            .flat_map(|&member| data::named_by(self, member));
        named.map(|named| named.file).collect()
    }

    /// The one of `candidates` that lies nearest to `file`.
    pub fn nearest(
        &self,
        file: usize,
        candidates: impl IntoIterator<Item = usize>,
    ) -> Option<usize> {
        candidates
            .into_iter()
            .min_by_key(|&other| self.distance(file, other))
    }

    fn distance(&self, file: usize, other: usize) -> impl Ord + use<> {
        path::distance(self.folder(file), self.folder(other))
    }

    fn path(&self, file: usize) -> &str {
        &self.files[file].path
    }

    fn folder(&self, file: usize) -> &str {
        path::folder(self.path(file))
    }

    fn ending(&self, file: usize) -> &str {
        &self.files[file].ending
    }

    fn content(&self, file: usize) -> &'a [u8] {
        (self.read)(file)
    }

    fn scan(&self, file: usize) -> &Scan {
        let scan = || Scan::of(self.content(file), self.ending(file));
        self.files[file].scan.get_or_init(scan)
    }

    /// The files whose name is that of `path`, in any letter case.
    fn namesakes(&self, path: &str) -> impl Iterator<Item = usize> + use<'_> {
        let found = self.by_name.get(&path::name(path).to_lowercase());
        found.into_iter().flatten().copied()
    }

    fn within(&self, folder: &str) -> impl Iterator<Item = usize> + use<'_> {
        self.by_folder.get(folder).into_iter().flatten().copied()
    }

    /// The file with exactly this path, which may begin with `./`.
    fn at(&self, path: &str) -> Option<usize> {
        let path = path.trim_start_matches("./");
        self.namesakes(path).find(|&file| self.path(file) == path)
    }

    /// The file `name` beside `file`, or else in the nearest folder above.
    fn nearest_above(&self, file: usize, name: &str) -> Option<usize> {
        path::ancestors(self.folder(file)).find_map(|folder| self.at(&path::join(folder, name)?))
    }

    /// The file that `from` means by `spelled`. Its author's machine may ignore letter case, take
    /// backslashes, and search folders that only a build script names.
    fn find(&self, from: usize, spelled: &str) -> Option<usize> {
        let spelled = spelled.replace('\\', "/");
        let beside = path::join(self.folder(from), &spelled).unwrap_or_default();
        let lower = spelled.to_lowercase();
        let rank = |&file: &usize| {
            let path = self.path(file);
            let lower_path = path.to_lowercase();
            let pairs = lower_path.rsplit('/').zip(lower.rsplit('/'));
            let fit = (
                path == beside,
                lower_path == beside.to_lowercase(),
                pairs.take_while(|(a, b)| a == b).count(),
                path::name(path) == path::name(&spelled),
            );
            (Reverse(fit), self.distance(from, file))
        };
        let others = self.namesakes(&spelled).filter(|&file| file != from);
        others.min_by_key(rank)
    }
}

fn distinct(mut files: Vec<usize>, without: usize) -> Vec<usize> {
    let mut seen = HashSet::from([without]);
    files.retain(|&file| seen.insert(file));
    files
}

fn reachable(mut members: Vec<usize>, next_of: impl Fn(usize) -> Vec<usize>) -> Vec<usize> {
    let mut seen = HashSet::new();
    members.retain(|&member| seen.insert(member));
    let mut done = 0;
    while let Some(&member) = members.get(done) {
        members.extend(
            next_of(member)
                .into_iter()
                .filter(|&next| seen.insert(next)),
        );
        done += 1;
    }
    members
}

/// Arranges a submission of several files. `own` names those that are its author's.
pub(super) fn arrange(
    layout: &mut Layout,
    own: &BTreeSet<String>,
    language: &Language,
    has_grader: bool,
) {
    layout.data = data::files(layout, own);
    match language.project {
        Conventions::C => c::arrange(layout, own, language),
        // A grader decides where the program starts, and how it finds the submission.
        _ if has_grader => {}
        Conventions::Python => python::arrange(layout),
        Conventions::Go => go::arrange(layout),
        Conventions::Cargo => rust::arrange(layout),
        Conventions::Pascal => pascal::arrange(layout),
        Conventions::None => {}
    }
}

#[cfg(test)]
mod tests;
