//! Keeps the present snapshot.
//!
//! The store stays the only truth. Whatever has changed in it is read again, off the network
//! threads, and whatever has changed in the files amends the contest's stored record. A page only
//! takes the latest snapshot, so it costs nothing while nothing changes.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::sync::watch;
use tracing::error;

use super::snapshot::Snapshot;
use super::updater::Updater;
use crate::engine::lock;
use crate::error::Result;
use crate::serve::contest::Probe;
use crate::serve::desk::Desk;
use crate::serve::off_thread;

/// How soon an open page shows an edit to `contest.toml`.
const TICK: Duration = Duration::from_secs(1);

/// What a write to the store has touched.
#[derive(Clone, Copy)]
pub(super) enum Change {
    /// Accounts, sessions, messages or the jury's record.
    People,
    Entries,
}

pub(super) struct Tracker {
    pub snapshots: watch::Receiver<Arc<Snapshot>>,
    updater: Arc<tokio::sync::Mutex<Updater>>,
    /// For each kind of change, whether one has yet to be read.
    changes: [AtomicBool; 2],
    /// As of the latest snapshot.
    probe: Mutex<Arc<Probe>>,
}

impl Tracker {
    /// Fails if `contest.toml` is wrong, and the store has no contest to go on with.
    pub async fn start(desk: Arc<Desk>, root: &Path) -> Result<Arc<Self>> {
        let mut results = desk.results.subscribe();
        let mut listings = desk.catalogue.listings.clone();
        let root = root.to_owned();
        let updater = off_thread(move || Updater::new(desk, &root)).await?;
        let tracker = Arc::new(Self {
            snapshots: updater.snapshots.subscribe(),
            probe: Mutex::new(updater.file.probe.clone().into()),
            changes: Default::default(),
            updater: Arc::new(updater.into()),
        });
        let following = tracker.clone();
        tokio::spawn(async move {
            loop {
                tokio::select! {
                    Ok(()) = results.changed() => following.note(Change::Entries),
                    Ok(()) = listings.changed() => {}
                    () = tokio::time::sleep(TICK) => {}
                }
                following.refresh().await;
            }
        });
        Ok(tracker)
    }

    pub fn latest(&self) -> Arc<Snapshot> {
        self.snapshots.borrow().clone()
    }

    /// As [`Tracker::latest`], but never from before an edit to `contest.toml`, since that decides
    /// who may see and submit what.
    pub async fn current(self: &Arc<Self>) -> Arc<Snapshot> {
        let probe = lock(&self.probe).clone();
        if !probe.is_current() {
            self.refresh().await;
        }
        self.latest()
    }

    fn note(&self, change: Change) {
        self.changes[change as usize].store(true, Ordering::SeqCst);
    }

    /// Returns once the snapshot has what was just written.
    pub async fn take_in(self: &Arc<Self>, change: Change) {
        self.note(change);
        self.refresh().await;
    }

    /// Many callers at once share one update, since each finds the others' changes read.
    async fn refresh(self: &Arc<Self>) {
        let updater = self.updater.clone().lock_owned().await;
        let has_changes = self.changes.iter().any(|flag| flag.load(Ordering::SeqCst));
        if has_changes || updater.is_stale() {
            self.update(updater, None).await;
        }
    }

    /// `account` is the jury's.
    pub async fn thaw(self: &Arc<Self>, account: i64) {
        let updater = self.updater.clone().lock_owned().await;
        self.update(updater, Some(account)).await;
    }

    async fn update(
        self: &Arc<Self>,
        mut updater: tokio::sync::OwnedMutexGuard<Updater>,
        thawed_by: Option<i64>,
    ) {
        let tracker = self.clone();
        let update = move || {
            let changes = tracker.changes.each_ref();
            let [has_people, _] = changes.map(|flag| flag.swap(false, Ordering::SeqCst));
            if let Err(error) = updater.update(has_people, thawed_by) {
                error!("{error}");
                tracker.note(Change::People);
            }
            *lock(&tracker.probe) = updater.file.probe.clone().into();
        };
        let _ = tokio::task::spawn_blocking(update).await;
    }
}
