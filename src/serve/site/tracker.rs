//! Keeps the present season.
//!
//! The store stays the only truth. Whatever has changed in it is read again, off the network
//! threads, and whatever has changed in the files amends the contests' stored records. A page only
//! takes the latest season, so it costs nothing while nothing changes.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::sync::watch;
use tracing::error;

use super::season::Season;
use super::updater::{Changes, Updater};
use crate::engine::lock;
use crate::error::Result;
use crate::serve::contest::Probe;
use crate::serve::desk::Desk;
use crate::serve::off_thread;

/// How soon an open page shows an edit to a contest's file.
const TICK: Duration = Duration::from_secs(1);

/// What is to be taken into the next season.
#[derive(Clone, Copy)]
pub(super) enum Change {
    /// The accounts or the sessions, and the proceedings or the record of this contest.
    People {
        contest: i64,
    },
    Entries,
    /// `account` is the jury's.
    Thaw {
        contest: i64,
        account: i64,
    },
}

pub(super) struct Tracker {
    pub seasons: watch::Sender<Arc<Season>>,
    updater: Arc<tokio::sync::Mutex<Updater>>,
    unread: Mutex<Vec<Change>>,
    /// As of the latest season.
    probe: Mutex<Arc<Probe>>,
}

fn sum_of(all: &[Change]) -> Changes {
    let mut changes = Changes::default();
    for change in all {
        match *change {
            Change::People { contest } => {
                changes.people = true;
                changes.proceedings.insert(contest);
            }
            Change::Entries => {}
            Change::Thaw { contest, account } => _ = changes.thaws.insert(contest, account),
        }
    }
    changes
}

impl Tracker {
    /// Fails if a contest's file is wrong, and the store has no contest to go on with.
    pub async fn start(desk: Arc<Desk>, root: &Path) -> Result<Arc<Self>> {
        let mut results = desk.results.subscribe();
        let mut listings = desk.catalogue.listings.clone();
        let root = root.to_owned();
        let updater = off_thread(move || Updater::new(desk, &root)).await?;
        let tracker = Arc::new(Self {
            seasons: watch::Sender::new(updater.season().into()),
            probe: Mutex::new(updater.probe().clone().into()),
            unread: Mutex::default(),
            updater: Arc::new(updater.into()),
        });
        let following = tracker.clone();
        tokio::spawn(async move {
            loop {
                tokio::select! {
                    Ok(()) = results.changed() => lock(&following.unread).push(Change::Entries),
                    Ok(()) = listings.changed() => {}
                    () = tokio::time::sleep(TICK) => {}
                }
                following.refresh().await;
            }
        });
        Ok(tracker)
    }

    pub fn latest(&self) -> Arc<Season> {
        self.seasons.borrow().clone()
    }

    /// As [`Tracker::latest`], but never from before an edit to a contest's file, since those decide
    /// who may see and submit what.
    pub async fn current(self: &Arc<Self>) -> Arc<Season> {
        let probe = lock(&self.probe).clone();
        if !probe.is_current() {
            self.refresh().await;
        }
        self.latest()
    }

    /// Returns once the season has the change.
    pub async fn take_in(self: &Arc<Self>, change: Change) {
        lock(&self.unread).push(change);
        self.refresh().await;
    }

    /// Many callers at once share one update, since each finds the others' changes read.
    async fn refresh(self: &Arc<Self>) {
        let mut updater = self.updater.clone().lock_owned().await;
        if lock(&self.unread).is_empty() && !updater.is_stale() {
            return;
        }
        let tracker = self.clone();
        let update = move || {
            let changes = std::mem::take(&mut *lock(&tracker.unread));
            match updater.update(&sum_of(&changes)) {
                Ok(true) => _ = tracker.seasons.send_replace(updater.season().into()),
                Ok(false) => {}
                Err(error) => {
                    error!("{error}");
                    lock(&tracker.unread).extend(changes);
                }
            }
            *lock(&tracker.probe) = updater.probe().clone().into();
        };
        let _ = tokio::task::spawn_blocking(update).await;
    }
}
