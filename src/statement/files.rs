//! The files of a package that a contestant may fetch. Only those that are listed here can be.

use std::collections::{BTreeMap, HashMap};
use std::io::Read;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::kinds::is_among;
use crate::markup::{Package, Syntax};
use crate::paths;
use crate::problem::{Problem, StatementFile};
use crate::text::{clean, in_any_encoding, url_encoded};
use crate::units::Bytes;

/// The folders in which the formats keep what contestants may download.
const ATTACHMENTS: [&str; 3] = ["attachments", "att", "public"];
const MOST_ATTACHMENTS: usize = 200;
const PICTURES: &str = "png jpg jpeg svg gif webp bmp pdf";
/// Of all the examples and listings that one statement takes from files.
const MOST_INCLUDED: Bytes = Bytes::mib(1);

/// Nothing if it is longer than `most`, or cannot be read.
fn read(path: &Path, most: Bytes) -> Option<String> {
    let mut bytes = Vec::new();
    let file = std::fs::File::open(path).ok()?;
    file.take(most.0 + 1).read_to_end(&mut bytes).ok()?;
    (bytes.len() as u64 <= most.0).then(|| in_any_encoding(clean(&bytes)))
}

/// Nothing if it is not text, or is too long.
pub(crate) fn source_of(file: &StatementFile) -> Option<String> {
    match file.syntax()? {
        // Pictures may be written into these.
        Syntax::Html | Syntax::Markdown => read(&file.path, Bytes::mib(16)),
        Syntax::Tex | Syntax::Text => read(&file.path, Bytes::mib(1)),
    }
}

/// All that lies under `folder`, each with its name within that.
fn named_entries(folder: &Path) -> impl Iterator<Item = (String, PathBuf)> {
    let walk = paths::walk(WalkDir::new(folder).min_depth(1).sort_by_file_name());
    walk.flatten().map(move |entry| {
        let name = paths::within(&entry, folder).display().to_string();
        (name, entry.into_path())
    })
}

#[derive(Default)]
pub(crate) struct Files {
    prefix: String,
    /// By what follows the prefix in their addresses, once that is decoded.
    by_name: BTreeMap<String, PathBuf>,
    addresses: HashMap<PathBuf, String>,
}

/// The name and the path of each file that is handed out with the statement.
pub(crate) fn attachments_of(problem: &Problem) -> Vec<(String, PathBuf)> {
    let mut attachments = Vec::new();
    for folder in ATTACHMENTS.map(|name| problem.folder.join(name)) {
        attachments.extend(named_entries(&folder).take(MOST_ATTACHMENTS));
    }
    attachments.retain(|(_, path)| problem.owns(path));
    attachments
}

impl Files {
    pub fn new(prefix: &str) -> Self {
        Self {
            prefix: prefix.to_owned(),
            ..Self::default()
        }
    }

    pub fn get(&self, name: &str) -> Option<&PathBuf> {
        self.by_name.get(name)
    }

    /// Makes the file fetchable if it is the problem's own, and returns its address.
    pub(super) fn offer(&mut self, problem: &Problem, path: &Path) -> Option<String> {
        if !self.addresses.contains_key(path) && problem.owns(path) {
            let number = self.by_name.len();
            let name = paths::name(path);
            let address = format!("{}{number}/{}", self.prefix, url_encoded(&name));
            self.by_name
                .insert(format!("{number}/{name}"), path.to_owned());
            self.addresses.insert(path.to_owned(), address);
        }
        self.addresses.get(path).cloned()
    }

    /// Returns the name and the address of each.
    pub(super) fn offer_attachments(&mut self, problem: &Problem) -> Vec<(String, String)> {
        let offered = |(name, path): (String, PathBuf)| Some((name, self.offer(problem, &path)?));
        attachments_of(problem)
            .into_iter()
            .filter_map(offered)
            .collect()
    }

    /// The names of the files in `folder` that no contestant can fetch.
    pub(super) fn withheld_in(&self, folder: &Path) -> Vec<String> {
        named_entries(folder)
            .filter(|(_, path)| path.is_file() && !self.addresses.contains_key(path))
            .map(|(name, _)| name)
            .collect()
    }

    /// The package, as a statement in `folder` sees it.
    pub(super) fn around<'a>(&'a mut self, problem: &'a Problem, folder: &'a Path) -> Around<'a> {
        Around {
            files: self,
            problem,
            folder,
            room: MOST_INCLUDED,
        }
    }
}

pub(super) struct Around<'a> {
    files: &'a mut Files,
    problem: &'a Problem,
    folder: &'a Path,
    /// How much text may still be taken from files.
    room: Bytes,
}

/// The file that an address names.
fn path_in(address: &str) -> String {
    let path = address.split(['?', '#']).next().unwrap_or_default();
    let path = path.strip_prefix("file://").unwrap_or(path);
    crate::text::url_decoded(path)
}

impl Package for Around<'_> {
    fn picture(&mut self, name: &str) -> Option<String> {
        let problem = self.problem;
        let embedded = problem.presentation.embedded.as_deref();
        let path = path_in(name);
        // Hydro serves a problem's files at `…/p/ID/file/NAME`, and statements name them so too.
        let served = path
            .split_once("/p/")
            .and_then(|parts| parts.1.split_once("/file/"));
        let name = served
            .filter(|_| embedded.is_some())
            .map_or(&*path, |parts| parts.1);
        // LaTeX names a picture without its ending, and a page cannot show one that is a PDF or EPS.
        let stem = name.strip_suffix(".pdf").or(name.strip_suffix(".eps"));
        let as_named =
            (stem.is_none() && is_among(&paths::ending(name), PICTURES)).then(|| name.to_owned());
        let stem = stem.unwrap_or(name);
        let others = PICTURES
            .split(' ')
            .flat_map(|ending| [ending.to_owned(), ending.to_uppercase()]);
        let others = others.map(|ending| format!("{stem}.{ending}"));
        as_named.into_iter().chain(others).find_map(|name| {
            let mut folders = [self.folder, &problem.folder].into_iter().chain(embedded);
            folders.find_map(|folder| self.files.offer(problem, &folder.join(&name)))
        })
    }

    fn download(&mut self, name: &str) -> Option<String> {
        let path = path_in(name);
        let name = path.rsplit('/').next();
        let name =
            name.filter(|name| paths::is_plain_name(name) && !paths::is_litter(name.as_ref()))?;
        let problem = self.problem;
        let attachments = ATTACHMENTS.map(|folder| problem.folder.join(folder));
        // The problem's own folder may have the tests in it, but a statement's does not.
        let beside = Some(self.folder.to_owned()).filter(|folder| *folder != problem.folder);
        let mut folders = attachments
            .iter()
            .chain(&problem.presentation.embedded)
            .chain(&beside);
        folders.find_map(|folder| self.files.offer(problem, &folder.join(name)))
    }

    fn text(&mut self, name: &str) -> Option<String> {
        let mut places = [self.folder, &self.problem.folder]
            .into_iter()
            .map(|folder| folder.join(name));
        let text = read(&places.find(|path| self.problem.owns(path))?, self.room);
        // A file that is too long uses up the room too, or it could be read over and over.
        let length = text
            .as_ref()
            .map_or(self.room.0 / 2, |text| text.len() as u64);
        self.room = Bytes(self.room.0.saturating_sub(length));
        text
    }
}
