//! Finds the files of contests: `contest.toml`, and each `contests/NAME.toml`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::paths::{self, FileStamp};
use crate::text::url_encoded;

const FILE: &str = "contest.toml";
const FOLDER: &str = "contests";
/// Each request looks at every file's stamp, so their number is bounded.
const MOST: usize = 200;

/// Which file a contest is known by.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ContestId {
    /// That of `contest.toml`, whose pages are at the top of the site.
    Root,
    Named(String),
}

impl ContestId {
    /// From the text that it is displayed and stored as.
    pub fn parse(file: &str) -> Self {
        let name = file
            .strip_prefix("contests/")
            .and_then(|rest| rest.strip_suffix(".toml"));
        name.map_or(Self::Root, |name| Self::Named(name.to_owned()))
    }

    pub fn name(&self) -> Option<&str> {
        match self {
            Self::Root => None,
            Self::Named(name) => Some(name),
        }
    }

    /// What the addresses of its pages begin with.
    pub fn prefix(&self) -> String {
        self.name().map_or(String::new(), |name| {
            format!("/{FOLDER}/{}", url_encoded(name))
        })
    }
}

impl std::fmt::Display for ContestId {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Root => f.write_str(FILE),
            Self::Named(name) => write!(f, "{FOLDER}/{name}.toml"),
        }
    }
}

fn stamp_of(path: &Path) -> Option<FileStamp> {
    let file = path.metadata().or_else(|_| path.symlink_metadata());
    file.ok().as_ref().map(FileStamp::of)
}

/// Tells cheaply whether any of the files may have changed, come or gone.
#[derive(Clone, Default)]
pub(crate) struct Probe(Vec<(PathBuf, Option<FileStamp>)>);

impl Probe {
    fn add(&mut self, path: &Path) -> Option<FileStamp> {
        let stamp = stamp_of(path);
        self.0.push((path.to_owned(), stamp));
        stamp
    }

    pub fn is_current(&self) -> bool {
        self.0.iter().all(|(path, stamp)| stamp_of(path) == *stamp)
    }
}

#[derive(Clone, PartialEq)]
pub(crate) struct Place {
    pub path: PathBuf,
    stamp: FileStamp,
}

/// The files as they were at one time.
#[derive(Default)]
pub(crate) struct Places {
    pub found: BTreeMap<ContestId, Place>,
    /// Why each other file in `contests/` is no contest.
    pub strays: Vec<String>,
    pub probe: Probe,
}

/// The contest's name, even with the `.txt` that Notepad adds.
fn name_in(file_name: &str) -> Option<&str> {
    [".toml", ".toml.txt"].into_iter().find_map(|ending| {
        let (name, rest) =
            file_name.split_at_checked(file_name.len().checked_sub(ending.len())?)?;
        rest.eq_ignore_ascii_case(ending).then_some(name)
    })
}

/// If `path` is a contest's file or the folder of them, the folder that a server would be given.
pub(crate) fn served_folder_of(path: &Path) -> Option<PathBuf> {
    let name = paths::name(path);
    let is_called = |path: &Path, wanted| paths::name(path).eq_ignore_ascii_case(wanted);
    let top = match path.parent()? {
        folder if path.is_file() && is_called(folder, FOLDER) && name_in(&name).is_some() => folder,
        _ if path.is_file() && is_called(path, FILE) => path,
        _ if path.is_dir()
            && is_called(path, FOLDER)
            && Places::in_folders(&[path.join("..")]).has_named() =>
        {
            path
        }
        _ => return None,
    };
    Some(top.parent()?.join("."))
}

impl Places {
    /// Of each kind, the first of `folders` that has any is used.
    pub fn in_folders(folders: &[PathBuf]) -> Self {
        let mut places = Self::default();
        for folder in folders {
            places.probe.add(folder);
            if !places.found.contains_key(&ContestId::Root) {
                places.add(ContestId::Root, paths::settings_in(folder, FILE));
            }
            if !places.has_named() {
                places.add_all_in(&paths::in_any_case(folder, FOLDER));
            }
        }
        places
    }

    pub fn has_named(&self) -> bool {
        self.found.keys().any(|id| *id != ContestId::Root)
    }

    fn add(&mut self, id: ContestId, path: PathBuf) {
        if let Some(stamp) = self.probe.add(&path) {
            self.found.insert(id, Place { path, stamp });
        }
    }

    fn add_all_in(&mut self, folder: &Path) {
        if self.probe.add(folder).is_none() {
            return;
        }
        let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
        let mut files = Vec::from_iter(entries.map(|entry| entry.path()));
        files.retain(|path| !path.is_dir() && !path.file_name().is_some_and(paths::is_litter));
        files.sort();
        let mut count = 0;
        for path in files {
            let file_name = paths::name(&path);
            let fault = match name_in(&file_name).map(|name| ContestId::Named(name.to_owned())) {
                None if ["", "yaml", "yml", "json", "ini", "txt", "tom"]
                    .contains(&&*paths::ending(&path)) =>
                {
                    "its name does not end in .toml".to_owned()
                }
                // Such as a README, or an editor's backup.
                None => continue,
                Some(id) if self.found.contains_key(&id) => format!("{id} has the same name"),
                Some(_) if count == MOST => format!("a site may have {MOST} contests"),
                Some(id) => {
                    count += 1;
                    self.add(id, path);
                    continue;
                }
            };
            self.strays
                .push(format!("{FOLDER}/{file_name} is passed over: {fault}"));
        }
    }
}
