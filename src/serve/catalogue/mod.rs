//! The root's problems, by name.
//!
//! One background task loads them, and loads one again when a file that it uses has changed. Pages
//! read what that task last published. Only a verdict must not rest on the task having noticed an
//! edit, so judging looks at the files of its own problem, and at no other's.

mod loader;
mod survey;
mod watcher;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use loader::Loader;
pub(super) use loader::problem_names;
use survey::{Ignored, Survey};
use tokio::sync::{Semaphore, mpsc, oneshot, watch};
use watcher::Request;

use super::clock::Moment;
use super::desk::Openings;
use super::{Config, off_thread};
use crate::error::{Error, Result};
use crate::grade::Scoring;
use crate::hash::Digest;
use crate::problem::Problem;
use crate::settings::Settings;
use crate::text::{excerpt, suggestion};

/// For how long a list of all problems waits for one that is being loaded again.
const LOADING_TIME: Duration = Duration::from_secs(2);

/// A problem as its files were at one time.
pub(super) struct Edition {
    pub problem: Arc<Problem>,
    pub settings: Settings,
    pub scoring: Scoring,
    /// A hash of its groups, with their points and their tests.
    pub scheme: Digest,
    pub is_bundled: bool,
    /// It only stands for a problem that has not loaded since the start, and has no tests.
    pub is_stand_in: bool,
    /// It has no tests, and only lends its settings to submissions that bring their own.
    pub is_blank: bool,
    /// The time limit that these files give, once it has been derived.
    pub derived_time_limit: OnceLock<Duration>,
    /// A hash of its tests and its checker, once they have been read.
    pub content: OnceLock<Digest>,
    pub loaded: Moment,
    pub openings: Openings,
}

impl Edition {
    pub fn new(problem: Problem, settings: Settings) -> Self {
        Self {
            scoring: Scoring::of(&problem),
            scheme: Digest::of(&(format!("{:?}", problem.scheme), problem.adds_subtasks)),
            problem: problem.into(),
            settings,
            is_bundled: false,
            is_stand_in: false,
            is_blank: false,
            derived_time_limit: OnceLock::new(),
            content: OnceLock::new(),
            loaded: Moment::now(),
            openings: Openings::default(),
        }
    }

    /// Absent while it is yet to be derived.
    pub fn time_limit(&self) -> Option<Duration> {
        match self.problem.derived_time_limit {
            Some(_) => self.derived_time_limit.get().copied(),
            None => Some(self.problem.limits.time),
        }
    }
}

/// A problem's folder or archive, and what came of loading it.
pub(super) struct Package {
    pub name: String,
    pub path: PathBuf,
    pub edition: Result<Arc<Edition>>,
    /// Changes when a file comes or goes, or one that matters is edited. The statement does.
    pub stamp: Digest,
    /// Changes only with the files that loading and judging use, and the edition changes with it.
    used_stamp: Digest,
    ignored: Ignored,
    /// The files that it uses and a survey would not find, such as shared headers.
    outliers: Vec<PathBuf>,
    /// The findings that have been logged.
    findings: Vec<String>,
}

impl Package {
    /// A failure of the host may be over by now, whatever the files are.
    fn matches(&self, survey: &Survey) -> bool {
        survey.stamp(&self.ignored) == self.stamp && !matches!(self.edition, Err(Error::Failed(_)))
    }
}

#[derive(Default)]
pub(super) struct Listing {
    pub packages: Vec<Arc<Package>>,
    by_name: HashMap<String, Arc<Package>>,
}

impl Listing {
    fn new(mut packages: Vec<Arc<Package>>) -> Self {
        let mut by_name = HashMap::new();
        packages.retain(|package| {
            let first = by_name.entry(package.name.clone());
            Arc::ptr_eq(first.or_insert_with(|| package.clone()), package)
        });
        Self { packages, by_name }
    }

    pub fn get(&self, name: &str) -> Option<&Arc<Package>> {
        self.by_name.get(name)
    }

    /// Those that load.
    pub fn editions(&self) -> impl Iterator<Item = &Arc<Edition>> {
        self.packages.iter().flat_map(|package| &package.edition)
    }

    pub fn holds(&self, edition: &Arc<Edition>) -> bool {
        let current = self.get(&edition.problem.name);
        let current = current.and_then(|package| package.edition.as_ref().ok());
        current.is_some_and(|current| Arc::ptr_eq(current, edition))
    }

    pub fn unknown(&self, name: &str) -> Error {
        let name = excerpt(name.as_bytes(), 100);
        let names = self.packages.iter().map(|package| &*package.name);
        let hint = suggestion(&name, names);
        Error::Invalid(format!("there is no problem `{name}`; {hint}"))
    }
}

pub(super) struct Catalogue {
    pub listings: watch::Receiver<Arc<Listing>>,
    loader: Arc<Loader>,
    requests: mpsc::UnboundedSender<Request>,
    /// Bounds the threads that look at files.
    lookers: Semaphore,
}

impl Catalogue {
    /// Returns once all problems have been loaded.
    pub async fn start(config: &Config) -> Result<Self> {
        let loader = Arc::new(Loader::new(config)?);
        let (requests, listings) = watcher::start(loader.clone()).await?;
        Ok(Self {
            listings,
            loader,
            requests,
            lookers: Semaphore::new(8),
        })
    }

    /// As they were last seen.
    pub fn listing(&self) -> Arc<Listing> {
        self.listings.borrow().clone()
    }

    async fn ask(&self, name: Option<&str>) {
        let (done, answer) = oneshot::channel();
        let name = name.map(str::to_owned);
        let _ = self.requests.send(Request { name, done });
        let _ = answer.await;
    }

    /// With the edits that the kernel has told of so far, for a caller who has just made one.
    pub async fn fresh_listing(&self) -> Arc<Listing> {
        let _ = tokio::time::timeout(LOADING_TIME, self.ask(None)).await;
        self.listing()
    }

    async fn is_unchanged(&self, package: Arc<Package>) -> bool {
        let _turn = self.lookers.acquire().await;
        let loader = self.loader.clone();
        let look =
            move || Ok(package.matches(&loader.survey(&package.path, Some(&package), |_| {})));
        off_thread(look).await.unwrap_or(false)
    }

    /// As it is now. Nothing if no problem has the name, and an error if it does not load.
    pub async fn find(&self, name: &str) -> Result<Option<Arc<Edition>>> {
        let mut package = self.listing().get(name).cloned();
        let is_unchanged = match &package {
            Some(package) => self.is_unchanged(package.clone()).await,
            None => false,
        };
        if !is_unchanged {
            self.ask(Some(name)).await;
            package = self.listing().get(name).cloned();
        }
        package.map(|package| package.edition.clone()).transpose()
    }

    /// Whether the files that `edition` uses are still the same.
    pub async fn has(&self, edition: &Arc<Edition>) -> bool {
        let now = self.find(&edition.problem.name).await;
        matches!(now, Ok(Some(now)) if Arc::ptr_eq(&now, edition))
    }
}
