//! The task that keeps the listing up to date.
//!
//! The kernel tells it of edits through inotify. That misses some, such as those made from another
//! host or past the limit on watches, so it also sweeps all problems, rarely enough to cost little.

use std::collections::{HashMap, HashSet};
use std::mem::MaybeUninit;
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use rustix::fs::inotify::{self, CreateFlags, ReadFlags, WatchFlags};
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;
use tokio::sync::{mpsc, oneshot, watch};
use tokio::time::{Instant, sleep_until};
use tracing::warn;

use super::Listing;
use super::loader::Loader;
use crate::error::Result;
use crate::serve::off_thread;

/// Saving or copying a problem takes several writes, which are taken together.
const SETTLING: Duration = Duration::from_millis(100);
const LEAST_SWEEP_INTERVAL: Duration = Duration::from_secs(2);
/// Sweeps take one part in so many of the time, or one in the second where they are all there is.
const SWEEP_SHARE: u32 = 400;
const SWEEP_SHARE_WITHOUT_WATCHES: u32 = 20;

const ENTRIES_CHANGE: WatchFlags = WatchFlags::CREATE
    .union(WatchFlags::DELETE)
    .union(WatchFlags::MOVE);
const ANYTHING_CHANGES: WatchFlags = ENTRIES_CHANGE
    .union(WatchFlags::MODIFY)
    .union(WatchFlags::ATTRIB)
    .union(WatchFlags::MOVE_SELF);

/// Asks for the listing to be brought up to date.
pub(super) struct Request {
    /// A problem to look at, or to look for, whatever the kernel has told.
    pub name: Option<String>,
    pub done: oneshot::Sender<()>,
}

/// What one watch is for.
#[derive(Default)]
struct Watch {
    packages: HashSet<PathBuf>,
    is_a_shelf: bool,
}

/// What may have changed.
#[derive(Default)]
struct Suspects {
    packages: HashSet<PathBuf>,
    all: bool,
}

struct Watches {
    inotify: Option<Arc<OwnedFd>>,
    by_descriptor: HashMap<i32, Watch>,
    is_complete: bool,
}

impl Watches {
    fn add(&mut self, path: &Path, flags: WatchFlags) -> Option<&mut Watch> {
        match inotify::add_watch(self.inotify.as_ref()?, path, flags | WatchFlags::MASK_ADD) {
            Ok(descriptor) => return Some(self.by_descriptor.entry(descriptor).or_default()),
            Err(rustix::io::Errno::NOSPC) if std::mem::take(&mut self.is_complete) => warn!(
                "there are more folders than fs.inotify.max_user_watches allows, so pages show edits later"
            ),
            Err(_) => {}
        }
        None
    }

    fn read_events(&mut self) -> Suspects {
        let mut suspects = Suspects::default();
        let Some(inotify) = &self.inotify else {
            return suspects;
        };
        let mut buffer = [MaybeUninit::uninit(); 8192];
        let mut events = inotify::Reader::new(inotify, &mut buffer);
        while let Ok(event) = events.next() {
            let kinds = event.events();
            suspects.all |= kinds.contains(ReadFlags::QUEUE_OVERFLOW);
            if let Some(watch) = self.by_descriptor.get(&event.wd()) {
                suspects.all |= watch.is_a_shelf && kinds.bits() & ENTRIES_CHANGE.bits() != 0;
                suspects.packages.extend(watch.packages.iter().cloned());
            }
            if kinds.contains(ReadFlags::IGNORED) {
                self.by_descriptor.remove(&event.wd());
            }
        }
        suspects
    }
}

struct Watcher {
    loader: Arc<Loader>,
    watches: Watches,
    listings: watch::Sender<Arc<Listing>>,
    next_sweep: Instant,
}

impl Watcher {
    /// Blocks until the listing has all that the kernel has told of, and the problems of `names`.
    fn update(&mut self, names: &[String]) {
        let began = Instant::now();
        let old = self.listings.borrow().clone();
        let mut suspects = self.watches.read_events();
        for name in names {
            match old.get(name) {
                Some(package) => drop(suspects.packages.insert(package.path.clone())),
                None => suspects.all = true,
            }
        }
        let sweeps = suspects.all
            || began >= self.next_sweep
            || suspects.packages.iter().any(|path| !path.exists());
        let known = HashMap::<_, _>::from_iter(old.packages.iter().map(|one| (&one.path, one)));
        let paths = match sweeps {
            true => self.find_paths(),
            false => Vec::from_iter(old.packages.iter().map(|one| one.path.clone())),
        };
        let mut loading = Duration::ZERO;
        let current = |path: &PathBuf| {
            let old = known.get(path).copied();
            if let Some(old) = old.filter(|_| !sweeps && !suspects.packages.contains(path)) {
                return old.clone();
            }
            let mut watch = |place: &Path| {
                if let Some(watch) = self.watches.add(place, ANYTHING_CHANGES) {
                    watch.packages.insert(path.clone());
                }
            };
            if let Some(old) = old
                && old.matches(&self.loader.survey(path, Some(old), &mut watch))
            {
                return old.clone();
            }
            let began = Instant::now();
            let package = self.loader.load(path, old.map(|old| &**old), watch);
            loading += began.elapsed();
            Arc::new(package)
        };
        let new = Listing::new(paths.iter().map(current).collect());
        if sweeps {
            let share = match self.watches.is_complete {
                true => SWEEP_SHARE,
                false => SWEEP_SHARE_WITHOUT_WATCHES,
            };
            // The first sweep only loads, so it tells nothing, and the next comes soon.
            let cost = began.elapsed().saturating_sub(loading);
            self.next_sweep = Instant::now() + LEAST_SWEEP_INTERVAL.max(cost * share);
        }
        let identities =
            |listing: &Listing| Vec::from_iter(listing.packages.iter().map(Arc::as_ptr));
        if identities(&new) != identities(&old) {
            self.listings.send_replace(new.into());
        }
    }

    fn find_paths(&mut self) -> Vec<PathBuf> {
        for shelf in self.loader.shelves() {
            if let Some(watch) = self.watches.add(&shelf, ENTRIES_CHANGE) {
                watch.is_a_shelf = true;
            }
        }
        self.loader.paths()
    }

    async fn updated(mut self, names: Vec<String>) -> Result<Self> {
        off_thread(move || {
            self.update(&names);
            Ok(self)
        })
        .await
    }

    async fn run(mut self, mut requests: mpsc::UnboundedReceiver<Request>) -> Result<()> {
        let inotify = self.watches.inotify.clone();
        // SAFETY: the registration shares the ownership of the descriptor, which so stays open.
        let register = |fd| unsafe { AsyncFd::register_with_interest(fd, Interest::READABLE) };
        let events = inotify.and_then(|fd| register(fd).ok());
        let mut last_cost = Duration::ZERO;
        loop {
            let edited = async {
                events.as_ref()?.readable().await.ok()?.clear_ready();
                // A folder that never comes to rest must not keep a core busy.
                tokio::time::sleep(last_cost.mul_f64(4.0).clamp(SETTLING, SETTLING * 20)).await;
                Some(())
            };
            let mut asked = Vec::new();
            tokio::select! {
                count = requests.recv_many(&mut asked, 1024) => if count == 0 { return Ok(()) },
                Some(()) = edited => {}
                () = sleep_until(self.next_sweep) => {}
            }
            let began = Instant::now();
            let names = asked.iter().filter_map(|request| request.name.clone());
            self = self.updated(names.collect()).await?;
            last_cost = began.elapsed();
            for request in asked {
                let _ = request.done.send(());
            }
        }
    }
}

/// Loads all problems, and leaves the task running for as long as requests can be sent.
pub(super) async fn start(
    loader: Arc<Loader>,
) -> Result<(
    mpsc::UnboundedSender<Request>,
    watch::Receiver<Arc<Listing>>,
)> {
    let inotify = inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK).ok();
    let (sender, listings) = watch::channel(Arc::default());
    let watcher = Watcher {
        loader,
        watches: Watches {
            is_complete: inotify.is_some(),
            inotify: inotify.map(Arc::new),
            by_descriptor: HashMap::new(),
        },
        listings: sender,
        next_sweep: Instant::now(),
    };
    let (requests, arrivals) = mpsc::unbounded_channel();
    tokio::spawn(watcher.updated(Vec::new()).await?.run(arrivals));
    Ok((requests, listings))
}
