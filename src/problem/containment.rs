//! Keeps an untrusted folder to itself: no link out of bounds, and no more in it than can be walked.

use std::cell::LazyCell;
use std::path::{Component, Path, PathBuf};

use walkdir::WalkDir;

use crate::error::{Blame, Error, Result};
use crate::kinds::is_server_secret;
use crate::paths;

pub(super) const OUT_OF_BOUNDS: &str = "for a hidden file, or for a place outside the git checkout and the root; put a copy there instead";

pub(super) const MOST_ENTRIES: usize = 200_000;
pub(super) const DEEPEST_NESTING: usize = 32;

/// The real paths of the folders in which links may end, though not in hidden files.
#[derive(Default)]
pub(super) struct Bounds(Vec<PathBuf>);

impl Bounds {
    pub fn around(folder: &Path, root: Option<&Path>) -> Self {
        let real = folder.canonicalize().unwrap_or_default();
        let checkout = real.ancestors().find(|above| above.join(".git").exists());
        Self(
            checkout
                .into_iter()
                .chain(root)
                .filter_map(|bound| bound.canonicalize().ok())
                .collect(),
        )
    }

    pub fn hold(&self, real: &Path) -> bool {
        let is_hidden = |part: &std::ffi::OsStr| part.as_encoded_bytes().starts_with(b".");
        let mut ways = self
            .0
            .iter()
            .filter_map(|bound| real.strip_prefix(bound).ok());
        ways.any(|inside| !inside.iter().any(is_hidden)) && !is_server_secret(real)
    }
}

pub(super) fn too_many_entries() -> String {
    format!("a package may hold at most {MOST_ENTRIES} files and folders")
}

pub(super) fn too_deep(path: &Path) -> String {
    let start: std::path::PathBuf = path.iter().take(3).collect();
    format!(
        "{}/… is nested more than {DEEPEST_NESTING} folders deep",
        start.display()
    )
}

/// Checks an unpacked archive, whose links must stay inside it. Faults are reported against `shown`.
pub(super) fn check(folder: &Path, shown: &Path) -> Result<()> {
    let refuse = |link: &Path, fault: &str| {
        Err(Error::in_file(shown, format!("{} {fault}", link.display())))
    };
    survey(
        folder,
        shown,
        &Bounds::default(),
        |link, stray| match stray {
            Stray::Leaves | Stray::Hidden => refuse(
                link,
                "is a link that leaves the package; put a copy there instead",
            ),
            Stray::Loops => refuse(link, "links to a folder that holds it; remove it"),
        },
    )
}

/// Why an entry is not followed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stray {
    /// A link to a place that is out of bounds.
    Leaves,
    /// A link to a folder that holds it.
    Loops,
    /// A hidden file in a folder that a link leads to.
    Hidden,
}

/// Checks everything under `folder`, and tells `stray` of what is not to be followed, by its path
/// in the folder.
pub(super) fn survey(
    folder: &Path,
    shown: &Path,
    bounds: &Bounds,
    mut stray: impl FnMut(&Path, Stray) -> Result<()>,
) -> Result<()> {
    let root = folder.canonicalize().in_file(shown)?;
    let refuse = |fault: String| Err(Error::in_file(shown, fault));
    // Links are followed, so that folders that link to each other cannot hide their true size.
    let mut walk = WalkDir::new(&root).follow_links(true).into_iter();
    let mut count = 0;
    while let Some(entry) = walk.next() {
        let (path, is_link, is_folder) = match &entry {
            Ok(entry) => (
                entry.path(),
                entry.path_is_symlink(),
                entry.file_type().is_dir(),
            ),
            Err(error) => (error.path().unwrap_or(&root), true, false),
        };
        let relative = path.strip_prefix(&root).unwrap_or(path);
        count += 1;
        if count > MOST_ENTRIES + 1 {
            return refuse(too_many_entries());
        }
        if relative.iter().count() > DEEPEST_NESTING {
            return refuse(too_deep(relative));
        }
        let place = (is_link || paths::name(path).starts_with('.'))
            .then(|| destination(path))
            .flatten();
        let is_a_loop = entry
            .as_ref()
            .is_err_and(|error| error.loop_ancestor().is_some());
        let why = match place {
            Some(place)
                if !place.starts_with(&root)
                    && (root.starts_with(&place) || !bounds.hold(&place)) =>
            {
                Some(if is_link {
                    Stray::Leaves
                } else {
                    Stray::Hidden
                })
            }
            _ => is_a_loop.then_some(Stray::Loops),
        };
        if why.is_some() || relative == Path::new(".git") {
            why.map_or(Ok(()), |why| stray(relative, why))?;
            if is_folder {
                walk.skip_current_dir();
            }
            continue;
        }
        match &entry {
            Ok(entry) if entry.file_type().is_file() || is_folder => {}
            Ok(_) => {
                return refuse(format!(
                    "{} is neither a file nor a folder; remove it",
                    relative.display()
                ));
            }
            // A link to something not yet built is a fault only for whoever needs it.
            Err(_) if path.is_symlink() && !path.exists() => {}
            Err(error) => return refuse(error.to_string()),
        }
    }
    Ok(())
}

/// Checks that each of `files` really lies in one of the folders `own`, or within bounds.
pub(super) fn check_files<'a>(
    mut files: impl Iterator<Item = &'a PathBuf>,
    own: &[&PathBuf],
    root: Option<&Path>,
) -> Result<()> {
    let bounds = LazyCell::new(|| Bounds::around(own[0], root));
    let own = paths::real(own.iter().copied());
    let is_out = |place: PathBuf| {
        own.iter().all(|folder| !place.starts_with(folder)) && !bounds.hold(&place)
    };
    match files.find(|file| destination(file).is_some_and(is_out)) {
        Some(file) => Err(Error::in_file(
            file,
            format!("it is reached by a link that leaves the problem {OUT_OF_BOUNDS}"),
        )),
        None => Ok(()),
    }
}

/// Where `link` leads, or would if its target existed.
fn destination(link: &Path) -> Option<PathBuf> {
    if let Ok(real) = link.canonicalize() {
        return Some(real);
    }
    let mut place = link.parent()?.canonicalize().ok()?;
    for part in link.read_link().ok()?.components() {
        match part {
            Component::ParentDir => drop(place.pop()),
            _ => place.push(part),
        }
        place = place.canonicalize().unwrap_or(place);
    }
    Some(place)
}
