//! The root's problems. Each is loaded again once any of its files has changed.

use std::collections::HashMap;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use walkdir::WalkDir;

use super::desk::Opened;
use super::{Config, log, off_thread};
use crate::engine::{Engine, Options, lock};
use crate::error::{Blame, Error, Result};
use crate::hash::Digest;
use crate::problem::{self, Planner, Problem, ROOT_SETTINGS, Surroundings};
use crate::settings::Settings;
use crate::text::suggestion;
use crate::units::{Size, TimeLimit};
use crate::{builtin, paths};

/// Loading refuses a folder with more.
const MOST_FILES: usize = 500_000;

/// A problem as its files were at one time.
pub(super) struct Edition {
    pub problem: Arc<Problem>,
    pub settings: Settings,
    pub is_bundled: bool,
    path: PathBuf,
    /// Present once it has been made ready for judging.
    pub opened: tokio::sync::Mutex<Option<Arc<Opened>>>,
}

struct Loaded {
    stamp: Digest,
    edition: Result<Arc<Edition>>,
}

struct Shelves {
    root: PathBuf,
    /// The service's own folder, which is no problem's.
    apart: Vec<PathBuf>,
    time_limit: Option<TimeLimit>,
    memory_limit: Option<Size>,
    options: Options,
    loaded: Mutex<HashMap<PathBuf, Arc<Mutex<Option<Loaded>>>>>,
    bundled: OnceLock<Vec<PathBuf>>,
}

#[derive(Default)]
pub(super) struct Listing {
    pub editions: Vec<Arc<Edition>>,
    /// The names of those that do not load, and why.
    pub broken: Vec<(String, Error)>,
}

impl PartialEq for Listing {
    fn eq(&self, other: &Self) -> bool {
        self.editions
            .iter()
            .map(Arc::as_ptr)
            .eq(other.editions.iter().map(Arc::as_ptr))
            && self.broken == other.broken
    }
}

pub(super) struct Catalogue {
    shelves: Arc<Shelves>,
    /// With when it was begun, and how long it took.
    listed: tokio::sync::Mutex<Option<(Instant, Duration, Arc<Listing>)>>,
    /// Bounds the threads that look at files.
    lookers: tokio::sync::Semaphore,
}

impl Catalogue {
    pub fn new(config: &Config) -> Result<Self> {
        let shelves = Shelves {
            root: config.root.canonicalize().in_file(&config.root)?,
            apart: paths::real([&config.data]),
            time_limit: config.time_limit,
            memory_limit: config.memory_limit,
            options: config.options.clone(),
            loaded: Mutex::default(),
            bundled: OnceLock::new(),
        };
        Ok(Self {
            shelves: shelves.into(),
            listed: Default::default(),
            lookers: tokio::sync::Semaphore::new(8),
        })
    }

    /// As they were at most `age` ago. Where looking takes long, that is stretched.
    pub async fn all(&self, age: Duration) -> Arc<Listing> {
        let asked = Instant::now();
        let mut listed = self.listed.lock().await;
        if let Some((_, _, listing)) = listed.as_ref().filter(|(when, taken, _)| {
            *when + age.mul_f64((taken.as_secs_f64() * 10.0).clamp(1.0, 30.0)) > asked
        }) {
            return listing.clone();
        }
        let (shelves, began) = (self.shelves.clone(), Instant::now());
        let list = move || {
            let paths = shelves.paths();
            lock(&shelves.loaded).retain(|path, _| paths.contains(path));
            let mut listing = Listing::default();
            for path in &paths {
                match shelves.current(path) {
                    Ok(edition) => listing.editions.push(edition),
                    Err(error) => listing.broken.push((problem::name_of(path), error)),
                }
            }
            Ok(listing)
        };
        let listing = Arc::new(off_thread(list).await.unwrap_or_default());
        listed.insert((began, began.elapsed(), listing)).2.clone()
    }

    /// As it is now. Nothing if no problem has the name, and an error if it does not load.
    pub async fn find(&self, name: &str) -> Result<Option<Arc<Edition>>> {
        let (shelves, name) = (self.shelves.clone(), name.to_owned());
        let _turn = self.lookers.acquire().await;
        off_thread(move || {
            let path = shelves
                .paths()
                .into_iter()
                .find(|path| problem::name_of(path) == name);
            path.map(|path| shelves.current(&path)).transpose()
        })
        .await
    }

    /// Blocks, and tells whether the problem's files are still those of `edition`.
    pub fn check_of(&self, edition: &Arc<Edition>) -> impl FnOnce() -> bool + Send + use<> {
        let (shelves, edition) = (self.shelves.clone(), edition.clone());
        move || {
            edition.path.exists()
                && shelves
                    .current(&edition.path)
                    .is_ok_and(|now| Arc::ptr_eq(&now, &edition))
        }
    }

    pub async fn has(&self, edition: &Arc<Edition>) -> bool {
        let (_turn, is_current) = (self.lookers.acquire().await, self.check_of(edition));
        off_thread(|| Ok(is_current())).await.unwrap_or(false)
    }

    pub async fn unknown(&self, name: &str) -> Error {
        let all = self.all(Duration::from_secs(1)).await;
        let name = crate::text::excerpt(name.as_bytes(), 100);
        Error::Invalid(format!(
            "there is no problem `{name}`; {}",
            suggestion(
                &name,
                all.editions.iter().map(|edition| edition.problem.name())
            )
        ))
    }
}

/// Whether it has an input near its top. Loading any folder to find out could walk a whole home.
fn has_tests(folder: &Path, depth: usize) -> bool {
    let is_an_input =
        |path: &Path| paths::ending(path) == "in" || paths::name(path).starts_with("input");
    paths::walk(WalkDir::new(folder).min_depth(1).max_depth(depth))
        .flatten()
        .take(1000)
        .any(|entry| is_an_input(entry.path()))
}

/// What version control, editors and file managers write by themselves.
fn is_incidental(name: &str) -> bool {
    [".git", ".DS_Store", "__pycache__"].contains(&name)
        || name.ends_with(['~', '#'])
        || name.starts_with(".#")
        || name.starts_with('.') && paths::ending(name).contains("sw")
}

impl Shelves {
    fn paths(&self) -> Vec<PathBuf> {
        let root = &self.root;
        let mut found = problem::find_under(root).unwrap_or_default();
        if found == [root.clone()] && !problem::is_package(root) && !has_tests(root, 1) {
            found.clear();
        }
        if found != [root.clone()] && !root.join("problems").is_dir() {
            found = problem::find_all(root).unwrap_or_default();
        }
        found.retain(|path| {
            !self.apart.contains(path)
                && (problem::is_package(path)
                    || has_tests(path, 3)
                    || path
                        .parent()
                        .is_some_and(|parent| parent.ends_with("problems")))
        });
        // A zip beside a folder of its name is an export of it.
        found.dedup_by_key(|path| problem::name_of(path));
        if found.is_empty() {
            let unpack = || {
                builtin::ALL
                    .iter()
                    .flat_map(problem::unpack_bundled)
                    .collect()
            };
            found.clone_from(self.bundled.get_or_init(unpack));
        }
        found
    }

    /// Changes with any file that it may be loaded from.
    fn stamp(&self, path: &Path) -> Digest {
        let name = problem::name_of(path);
        let above = path.ancestors().flat_map(|folder| {
            [
                folder.join(ROOT_SETTINGS),
                folder.join("testdata").join(&name),
            ]
        });
        let is_its_own = |entry: &walkdir::DirEntry| {
            !is_incidental(&paths::name(entry.path()))
                && !self.apart.iter().any(|apart| apart == entry.path())
        };
        let places = [path.to_owned()].into_iter().chain(above);
        let entries = places.flat_map(|place| {
            WalkDir::new(place)
                .follow_links(true)
                .into_iter()
                .filter_entry(is_its_own)
        });
        let stamps = entries.take(MOST_FILES).flatten().filter_map(|entry| {
            let file = entry.path().metadata().ok().filter(|file| file.is_file())?;
            Some(Digest::of(&(
                entry.path().as_os_str(),
                file.ino(),
                file.len(),
                file.ctime(),
                file.ctime_nsec(),
            )))
        });
        Digest::of(&std::collections::BTreeSet::from_iter(stamps))
    }

    fn current(&self, path: &Path) -> Result<Arc<Edition>> {
        let slot = lock(&self.loaded)
            .entry(path.to_owned())
            .or_default()
            .clone();
        let (mut slot, stamp) = (lock(&slot), self.stamp(path));
        let is_good = |loaded: &Loaded| {
            loaded.stamp == stamp && !matches!(loaded.edition, Err(Error::Failed(_)))
        };
        let loaded = slot.take().filter(is_good).unwrap_or_else(|| {
            let edition = self.load(path).inspect_err(|error| {
                log(format!("{} is left out: {error}", problem::name_of(path)))
            });
            Loaded { stamp, edition }
        });
        slot.insert(loaded).edition.clone()
    }

    fn load(&self, path: &Path) -> Result<Arc<Edition>> {
        let is_bundled = !path.starts_with(&self.root);
        let settings = Settings::for_path(if is_bundled { &self.root } else { path })?;
        let root = settings.root.as_deref().filter(|_| !is_bundled);
        let run_planner = |problem: &Problem, planner: &Planner| {
            Engine::new(&settings, &self.options, &[problem], &[])?.run_planner(problem, planner)
        };
        let mut problem = problem::load(
            path,
            Surroundings {
                root,
                apart: &self.apart,
                run_planner: Some(&run_planner),
                ..settings.surroundings()
            },
        )?;
        // A link to a problem gives it the link's name.
        problem.name = problem::name_of(path);
        problem.override_limits(self.time_limit, self.memory_limit, None)?;
        problem.require_tests()?;
        for finding in &problem.findings {
            log(format!(
                "{}: {}",
                finding.severity.label(),
                finding.sentence()
            ));
        }
        Ok(Arc::new(Edition {
            problem: problem.into(),
            settings,
            is_bundled,
            path: path.to_owned(),
            opened: Default::default(),
        }))
    }
}
