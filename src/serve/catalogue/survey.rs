//! The files that a problem may be loaded from, as they were at one time.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::hash::Digest;
use crate::kinds::{Kind, is_a_log, is_server_secret, is_tool_folder};
use crate::paths::{self, FileStamp};
use crate::problem::{self, KEPT_MARK, Problem, ROOT_SETTINGS};

/// Loading refuses a folder with more.
const MOST_FILES: usize = 500_000;

/// The files whose content nothing reads. Of a problem that does not load, none is known.
#[derive(Default)]
pub(super) struct Ignored {
    /// In order.
    unused: Vec<PathBuf>,
    /// Judging has no use for these files and folders, but the site has.
    shown: Vec<PathBuf>,
}

impl Ignored {
    pub fn of(problem: &Problem) -> Self {
        // A statement's own folder may hold its examples.
        let shown = problem.presentation.files.iter().map(|file| {
            let folder = file
                .path
                .parent()
                .filter(|folder| *folder != problem.folder);
            folder.unwrap_or(&file.path).to_owned()
        });
        Self {
            unused: problem.unused.clone(),
            shown: shown.collect(),
        }
    }

    fn is_unused(&self, path: &PathBuf) -> bool {
        self.unused.binary_search(path).is_ok()
    }
}

pub(super) struct Survey {
    files: BTreeMap<PathBuf, FileStamp>,
    links: Vec<PathBuf>,
}

/// Logs, and what version control, editors and other tools write by themselves. The only hidden files that a
/// loader looks for are DOMjudge's time limit and the folders of Polygon's statements.
fn is_incidental(entry: &DirEntry) -> bool {
    let path = entry.path();
    let name = paths::name(path);
    if entry.file_type().is_dir() {
        [".git", "__pycache__"].contains(&&*name)
            || is_tool_folder(path)
            || path.join(KEPT_MARK).exists()
    } else {
        name.starts_with('.') && name != ".timelimit"
            || name.ends_with('~')
            || is_a_log(path)
            || name.starts_with('#') && name.ends_with('#')
            || is_server_secret(path)
    }
}

impl Survey {
    /// `watch` is shown each folder before it is read, and each file that lies in none of them.
    pub fn of(path: &Path, apart: &[PathBuf], mut watch: impl FnMut(&Path)) -> Self {
        let name = problem::name_of(path);
        let above = path.ancestors().flat_map(|folder| {
            [
                folder.join(ROOT_SETTINGS),
                folder.join("testdata").join(&name),
            ]
        });
        let is_its_own = |entry: &DirEntry| {
            entry.depth() == 0
                || !is_incidental(entry) && !apart.iter().any(|apart| apart == entry.path())
        };
        let entries = [path.to_owned()]
            .into_iter()
            .chain(above)
            .flat_map(|place| {
                let walk = WalkDir::new(place).follow_links(true);
                walk.into_iter().filter_entry(is_its_own)
            });
        let mut files = BTreeMap::new();
        let mut links = Vec::new();
        for entry in entries.take(MOST_FILES).flatten() {
            let is_folder = entry.file_type().is_dir();
            if is_folder || entry.depth() == 0 || entry.path_is_symlink() {
                watch(entry.path());
            }
            links.extend(entry.path_is_symlink().then(|| entry.path().to_owned()));
            if !is_folder && let Ok(file) = entry.path().metadata() {
                files.insert(entry.into_path(), FileStamp::of(&file));
            }
        }
        links.sort();
        Self { files, links }
    }

    pub fn has(&self, file: &Path) -> bool {
        self.files.contains_key(file)
    }

    /// Takes in `files` that are used, though they lie elsewhere or look incidental.
    pub fn add(&mut self, files: &[PathBuf], watch: impl FnMut(&Path)) {
        files.iter().map(PathBuf::as_path).for_each(watch);
        let stamp = |file: &PathBuf| Some((file.clone(), FileStamp::of(&file.metadata().ok()?)));
        self.files.extend(files.iter().filter_map(stamp));
    }

    /// Covers every file's name, and the content of those that could matter. A file of settings
    /// that is unused may come to tell the package's format.
    pub fn stamp(&self, ignored: &Ignored) -> Digest {
        let files = self.files.iter().map(|(path, stamp)| {
            let matters = !ignored.is_unused(path)
                || ignored.shown.iter().any(|shown| path.starts_with(shown))
                || Kind::of(path) == Kind::Settings;
            (path.as_os_str(), matters.then_some(stamp))
        });
        Digest::of(&Vec::from_iter(files))
    }

    /// Covers the files that are used, and the links, since those set where a problem may reach.
    pub fn used_stamp(&self, ignored: &Ignored) -> Digest {
        let used = self.files.iter().filter(|file| !ignored.is_unused(file.0));
        Digest::of(&(
            Vec::from_iter(used.map(|(path, stamp)| (path.as_os_str(), stamp))),
            Vec::from_iter(self.links.iter().map(|link| link.as_os_str())),
        ))
    }
}
