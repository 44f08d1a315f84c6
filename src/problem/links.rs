//! The links in a package's folder that must not be followed.
//!
//! A contest's repository shares headers and generators among its packages, so a link may lead
//! anywhere in the checkout or under the root, but for hidden files. Any other is a fault only if
//! judging would read it.

use std::path::{Path, PathBuf};

use super::Problem;
use super::containment::{self, Bounds, OUT_OF_BOUNDS, Stray};
use crate::error::{Error, Result};
use crate::kinds::Kind;
use crate::paths;

/// What loaders read besides files of settings, and the folders in which they read.
const READ_AT_ONCE: [&str; 5] = ["GEN", "cases.gen", ".timelimit", "mapping", "data"];
const READ_FOLDERS: [&str; 6] = [
    "data",
    "gen",
    "generators",
    "submissions",
    "testdata",
    "tests",
];

/// By their paths within the package.
pub(super) struct Strays(Vec<(PathBuf, Stray)>);

impl Strays {
    /// Fails for one that a loader would read.
    pub fn find(folder: &Path, bounds: &Bounds) -> Result<Self> {
        let mut strays = Vec::new();
        containment::survey(folder, folder, bounds, |link, why| {
            let name = paths::name(link);
            let is_read = READ_AT_ONCE.contains(&&*name)
                || Kind::of(link) == Kind::Settings && !name.starts_with('.');
            let is_listed = READ_FOLDERS.iter().any(|read| link.starts_with(read))
                && folder.join(link).is_dir();
            if (is_read || is_listed) && why == Stray::Leaves {
                return Err(refusal(folder, link, why));
            }
            strays.push((link.to_owned(), why));
            Ok(())
        })?;
        Ok(Self(strays))
    }

    /// Fails for one that the problem uses.
    pub fn refuse_used(&self, problem: &Problem) -> Result<()> {
        for (link, why) in &self.0 {
            let path = problem.folder.join(link);
            let is_litter = link.iter().any(paths::is_litter);
            let is_reached =
                |used: &PathBuf| used.starts_with(&path) || path.starts_with(used) && !is_litter;
            if problem.judged_files().any(is_reached) {
                return Err(refusal(&problem.folder, link, *why));
            }
        }
        Ok(())
    }

    /// Fails for one that the problem uses, and sets the rest apart.
    pub fn settle(self, problem: &mut Problem) -> Result<()> {
        self.refuse_used(problem)?;
        for (link, why) in self.0 {
            let path = problem.folder.join(&link);
            // A worker needs to find a generator even where it is one of the system's programs.
            let is_private = |real: &PathBuf| {
                why != Stray::Loops
                    && !["echo", "true"].iter().any(|tool| {
                        Path::new("/bin")
                            .join(tool)
                            .canonicalize()
                            .is_ok_and(|own| own == *real)
                    })
            };
            problem
                .apart
                .extend(path.canonicalize().ok().filter(is_private));
            problem.claimed.push(path);
        }
        Ok(())
    }
}

fn refusal(folder: &Path, link: &Path, why: Stray) -> Error {
    let fault = match why {
        Stray::Leaves => format!("is a link that leaves the package {OUT_OF_BOUNDS}"),
        Stray::Loops => "links to a folder that holds it; remove it".to_owned(),
        Stray::Hidden => {
            "is a hidden file outside the package; put a copy there instead".to_owned()
        }
    };
    Error::in_file(folder, format!("{} {fault}", link.display()))
}
