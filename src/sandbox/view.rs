//! The part of the host's files that a program may read.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// What any program needs in order to start. `/usr/src` and the like are left out on purpose.
const SYSTEM: [&str; 23] = [
    "/bin",
    "/lib",
    "/lib32",
    "/lib64",
    "/usr/bin",
    "/usr/lib",
    "/usr/lib32",
    "/usr/lib64",
    "/usr/libexec",
    "/usr/include",
    "/usr/share",
    "/usr/local/bin",
    "/usr/local/lib",
    "/usr/local/lib64",
    "/usr/local/libexec",
    "/usr/local/include",
    "/etc/alternatives",
    "/etc/ld.so.cache",
    "/nix/store",
    "/dev/null",
    "/dev/random",
    "/dev/urandom",
    "/dev/zero",
];
const MOST_LINKS: usize = 40;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Entry {
    /// The host's file or folder `from` can be read, and appears at `at` where mounts allow.
    Read { from: PathBuf, at: PathBuf },
    /// A symbolic link on the way to one.
    Link { at: PathBuf, target: PathBuf },
}

impl Entry {
    pub(super) fn place(&self) -> &Path {
        let (Self::Read { at, .. } | Self::Link { at, .. }) = self;
        at
    }
}

/// What programs must not read, wherever it lies. All are real paths.
#[derive(Debug, Clone, Default)]
pub(crate) struct Secrets {
    required: BTreeSet<PathBuf>,
    /// Left readable if they are the very folders that programs need.
    desired: BTreeSet<PathBuf>,
}

impl Secrets {
    pub fn hide(&mut self, folder: &Path) {
        self.required.extend(folder.canonicalize());
    }

    /// Hides `path` and the folder that holds it, since its neighbours are probably of its kind.
    pub fn hide_surroundings(&mut self, path: &Path) {
        if let Ok(real) = path.canonicalize() {
            self.desired
                .extend(real.ancestors().take(2).map(Path::to_owned));
        }
    }

    pub fn hide_if_possible(&mut self, folder: &Path) {
        self.desired.extend(folder.canonicalize());
    }
}

/// The system's and a toolchain's files, less everything secret among them.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct View {
    pub(super) entries: Vec<Entry>,
}

impl View {
    /// A secret that lies inside a readable folder is cut out of it, by
    /// granting its siblings instead; a readable folder inside a secret one stays readable.
    pub fn new(toolchain: &[PathBuf], secrets: &Secrets) -> Result<Self> {
        let mut entries = BTreeSet::new();
        let wanted = SYSTEM
            .iter()
            .map(Path::new)
            .chain(toolchain.iter().map(PathBuf::as_path));
        let real: BTreeSet<PathBuf> = wanted
            .filter_map(|path| resolve(path, &mut entries))
            .collect();
        let hidden: Vec<PathBuf> = secrets
            .desired
            .difference(&real)
            .chain(&secrets.required)
            .cloned()
            .collect();
        for path in &real {
            if secrets.required.contains(path) {
                let fault = "programs need to read this folder, so it cannot hold a problem \
                             or the cache; move those into a folder of their own";
                return Err(Error::in_file(path, fault));
            }
            grant(path, &hidden, &mut entries);
        }
        let granted: BTreeSet<PathBuf> = entries
            .iter()
            .filter_map(|entry| match entry {
                Entry::Read { at, .. } => Some(at.clone()),
                Entry::Link { .. } => None,
            })
            .collect();
        entries.retain(|entry| {
            !entry
                .place()
                .ancestors()
                .skip(1)
                .any(|folder| granted.contains(folder))
        });
        Ok(Self {
            entries: entries.into_iter().collect(),
        })
    }
}

fn grant(path: &Path, secrets: &[PathBuf], entries: &mut BTreeSet<Entry>) {
    if !secrets.iter().any(|secret| secret.starts_with(path)) {
        entries.insert(match path.read_link() {
            Ok(target) => Entry::Link {
                at: path.to_owned(),
                target,
            },
            Err(_) => Entry::Read {
                from: path.to_owned(),
                at: path.to_owned(),
            },
        });
    } else if !secrets.iter().any(|secret| secret == path) {
        for child in path.read_dir().into_iter().flatten().flatten() {
            grant(&child.path(), secrets, entries);
        }
    }
}

/// The real path of `path`, if it exists, noting each link that leads there.
fn resolve(path: &Path, entries: &mut BTreeSet<Entry>) -> Option<PathBuf> {
    let mut rest = path.to_owned();
    let mut real = PathBuf::new();
    let mut links = 0;
    loop {
        let mut parts = rest.components();
        let Some(part) = parts.next() else {
            return real.exists().then_some(real);
        };
        match part {
            Component::ParentDir => drop(real.pop()),
            Component::CurDir => {}
            _ => real.push(part),
        }
        rest = parts.as_path().to_owned();
        if let Ok(target) = real.read_link() {
            links += 1;
            if links > MOST_LINKS {
                return None;
            }
            rest = target.join(rest);
            entries.insert(Entry::Link {
                at: real.clone(),
                target,
            });
            real.pop();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_secret_is_cut_out_of_a_toolchain_and_a_toolchain_is_kept_in_a_secret() {
        let home = crate::scratch::folder().unwrap();
        let at = |path: &str| home.path().join(path);
        for folder in ["tools/bin", "tools/share/doc", "tools/share/problems"] {
            std::fs::create_dir_all(at(folder)).unwrap();
        }
        std::os::unix::fs::symlink("tools", at("current")).unwrap();
        let mut secrets = Secrets::default();
        secrets.hide(&at("tools/share/problems"));
        secrets.hide(home.path());
        let view = View::new(&[at("current")], &secrets).unwrap();
        let mut entries = view.entries;
        entries.retain(|entry| entry.place().starts_with(home.path()));
        let read = |path| Entry::Read {
            from: at(path),
            at: at(path),
        };
        let link = Entry::Link {
            at: at("current"),
            target: "tools".into(),
        };
        assert_eq!(entries, [read("tools/bin"), read("tools/share/doc"), link]);
    }
}
