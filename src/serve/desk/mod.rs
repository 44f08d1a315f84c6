//! Accepts work, and sees each piece of it through to one stored result.

mod backend;
mod intake;
mod opened;
mod order;
mod seeing;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

pub(super) use backend::Backend;
pub(super) use intake::tag_of;
pub(super) use opened::Openings;
pub(super) use order::{Attempt, LARGEST_SOURCE, LARGEST_ZIP, RunOrder, Scope};
use rusqlite::Connection;
use tokio::sync::watch;
use tracing::{debug, error, info};

use super::Config;
use super::catalogue::{Catalogue, Edition};
use super::clock::Moment;
use super::metrics::Metrics;
use super::store::work::{self, NewWork, Slip};
use super::store::{GONE, Outlast, Sql, Store, has_room, trials};
use crate::engine::{Priority, Task, lock};
use crate::error::{Blame, Error, Result};
use crate::text::counted;
use crate::verdict::Verdict;

/// A client with no more than this unfinished is let in even when others have filled the queue.
const FAIR_SHARE: usize = 20;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Stage {
    #[default]
    Queued,
    Running,
    /// It waits for room on a disk.
    Stuck,
}

/// Of unfinished work. The channel closes once its result is stored, or the service stops.
#[derive(Clone, Default)]
pub(super) struct Progress {
    pub stage: Stage,
    pub task: Option<Arc<Task>>,
    /// Tests by their indices, in test order.
    pub settled: Vec<(usize, Verdict)>,
}

#[cfg(feature = "queue")]
impl Progress {
    /// Settles all tests at once, since a queue's worker sends only its result.
    fn catch_up(&mut self, task: &Arc<Task>, result: &crate::verdict::SubmissionResult) {
        let selected = (0..task.selection.len()).filter(|&test| task.is_selected(test));
        let verdicts = || result.tests.iter().map(|test| test.verdict);
        if verdicts().any(|verdict| verdict != Verdict::Skipped) {
            self.task = Some(task.clone());
            self.settled = selected.zip(verdicts()).collect();
        }
    }
}

/// Why no work can be taken at present.
#[derive(Debug, Clone, thiserror::Error)]
pub(super) enum Busy {
    #[error("queue is full")]
    Queue,
    #[error("the server's disk is full, or cannot be written to")]
    Disk,
    #[error("the server is stopping")]
    Stopping,
    #[error("{0}")]
    Store(Error),
}

struct Unfinished {
    /// Absent for background work, which takes no room in the queue.
    client: Option<u64>,
    progress: watch::Receiver<Progress>,
    /// Dropping it breaks the work off.
    _wanted: watch::Sender<()>,
}

#[derive(Default)]
struct Tray {
    unfinished: HashMap<String, Unfinished>,
}

pub(super) struct Desk {
    pub store: Arc<Store>,
    pub catalogue: Catalogue,
    /// A problem without tests, whose settings serve the submissions that bring their own.
    pub blank: Arc<Edition>,
    pub backend: Backend,
    pub metrics: Arc<Metrics>,
    pub most_unfinished: usize,
    /// Goes up whenever work has been finished.
    pub finishes: watch::Sender<u64>,
    /// Goes up whenever a submission to a problem has got its result.
    pub results: watch::Sender<u64>,
    pub stopping: watch::Sender<bool>,
    keep_for: Duration,
    tray: Mutex<Tray>,
}

/// A place in the tray, and the ends of its channels that the work holds.
struct Place {
    slip: Slip,
    progress: watch::Sender<Progress>,
    wanted: watch::Receiver<()>,
}

impl Tray {
    fn add(&mut self, slip: Slip) -> Place {
        let ((progress, watched), (_wanted, wanted)) =
            (watch::channel(Progress::default()), watch::channel(()));
        let client = (slip.turn.priority != Priority::Background).then_some(slip.turn.client);
        self.unfinished.insert(
            slip.id.clone(),
            Unfinished {
                client,
                progress: watched,
                _wanted,
            },
        );
        Place {
            slip,
            progress,
            wanted,
        }
    }

    fn has_room_for(&self, count: usize, client: u64, most: usize) -> bool {
        let clients = || self.unfinished.values().filter_map(|work| work.client);
        self.unfinished.len() + count <= most || {
            let (all, own) = (
                clients().count(),
                clients().filter(|&owner| owner == client).count(),
            );
            all + count <= most
                || all + count <= 2 * most && own + count <= FAIR_SHARE.min(most / 2)
        }
    }
}

impl Desk {
    pub fn new(
        store: Arc<Store>,
        catalogue: Catalogue,
        blank: Edition,
        backend: Backend,
        config: &Config,
    ) -> Arc<Self> {
        Arc::new(Self {
            store,
            catalogue,
            blank: blank.into(),
            backend,
            metrics: Arc::default(),
            most_unfinished: config.most_unfinished,
            finishes: watch::Sender::new(0),
            results: watch::Sender::new(0),
            stopping: watch::Sender::new(false),
            keep_for: config.keep_for,
            tray: Mutex::default(),
        })
    }

    /// Takes up what an earlier process left, and begins to clear away what is old.
    pub async fn resume(self: &Arc<Self>) -> Result<()> {
        let slips = self.store.read(work::unfinished).await?;
        if !slips.is_empty() {
            info!(
                "taking up {}",
                counted(slips.len(), "unfinished submission")
            );
        }
        for slip in slips {
            let place = lock(&self.tray).add(slip);
            tokio::spawn(self.clone().see_to(place));
        }
        tokio::spawn(self.clone().clear_away());
        Ok(())
    }

    async fn clear_away(self: Arc<Self>) {
        loop {
            if self.store.is_gone() {
                error!("{GONE}");
            }
            let _ = self.store.write(Outlast::Kill, trials::trim_all).await;
            let limit = Moment::now() - self.keep_for;
            while let Ok(1..) = self
                .store
                .write(Outlast::Kill, move |store| work::expire_some(store, limit))
                .await
            {}
            let compiler = self.backend.engine.compiler.clone();
            let _ = tokio::task::spawn_blocking(move || compiler.cache.trim()).await;
            tokio::time::sleep(
                self.keep_for
                    .clamp(Duration::from_secs(1), Duration::from_secs(60)),
            )
            .await;
        }
    }

    pub fn has_disk_room(&self) -> bool {
        has_room(&self.store.folder) && crate::scratch::root().is_ok_and(has_room)
    }

    /// Takes all of one client's `batch`, or none. `also` is given their numbers, and is part of
    /// the same commit.
    pub async fn accept<T: Send + 'static>(
        self: &Arc<Self>,
        batch: Vec<NewWork>,
        outlast: Outlast,
        also: impl Fn(&Connection, &[i64]) -> Sql<T> + Send + 'static,
    ) -> Result<T, Busy> {
        if self.store.is_gone() {
            return Err(Busy::Store(Error::Failed(GONE.to_owned())));
        } else if !self.has_disk_room() {
            return Err(Busy::Disk);
        }
        let places = {
            let mut tray = lock(&self.tray);
            let turn = batch
                .first()
                .map(|work| work.slip.turn)
                .filter(|turn| turn.priority != Priority::Background);
            if self.is_stopping() {
                return Err(Busy::Stopping);
            } else if turn.is_some_and(|turn| {
                !tray.has_room_for(batch.len(), turn.client, self.most_unfinished)
            }) {
                return Err(Busy::Queue);
            }
            Vec::from_iter(batch.iter().map(|work| tray.add(work.slip.clone())))
        };
        let desk = self.clone();
        // A task of its own, since the request's ends when its client hangs up.
        let accepted = tokio::spawn(async move {
            let add = move |store: &Connection| {
                also(
                    store,
                    &batch
                        .iter()
                        .map(|new| work::add(store, new))
                        .collect::<Sql<Vec<_>>>()?,
                )
            };
            let stored = desk.store.write(outlast, add).await;
            for place in places {
                let slip = &place.slip;
                if stored.is_ok() {
                    debug!("accepted {} in {}", slip.id, slip.language);
                    tokio::spawn(desk.clone().see_to(place));
                } else {
                    desk.forget(&slip.id);
                }
            }
            stored
        });
        let stored = accepted.await.or_cannot("hear from the store");
        stored.flatten().map_err(Busy::Store)
    }

    /// Breaks the work off, if it is unfinished.
    pub fn forget(&self, id: &str) {
        lock(&self.tray).unfinished.remove(id);
        self.finishes.send_modify(|count| *count += 1);
    }

    /// Nothing if it is finished, or unknown.
    pub fn progress(&self, id: &str) -> Option<watch::Receiver<Progress>> {
        lock(&self.tray)
            .unfinished
            .get(id)
            .map(|work| work.progress.clone())
    }

    /// Ask this before the store: work that is not unfinished here has its result there.
    pub fn stage(&self, id: &str) -> Option<Stage> {
        self.progress(id).map(|progress| progress.borrow().stage)
    }

    /// Returns when there is no point in waiting any longer.
    pub async fn wait_for(&self, id: &str) -> Result<(), Busy> {
        match self.progress(id) {
            Some(mut progress) => progress
                .wait_for(|progress| progress.stage == Stage::Stuck)
                .await
                .map_or(Ok(()), |_| Err(Busy::Disk)),
            None => Ok(()),
        }
    }

    pub fn unfinished(&self) -> usize {
        lock(&self.tray).unfinished.len()
    }

    /// How much is waiting, and how much is running.
    pub fn load(&self) -> (usize, usize) {
        let tray = lock(&self.tray);
        let running = tray
            .unfinished
            .values()
            .filter(|work| work.progress.borrow().stage == Stage::Running)
            .count();
        (tray.unfinished.len() - running, running)
    }

    pub fn is_stopping(&self) -> bool {
        *self.stopping.borrow()
    }

    /// Takes no more work, and returns when all is finished.
    pub async fn drain(&self) {
        let mut finishes = self.finishes.subscribe();
        self.stopping.send_replace(true);
        while self.unfinished() > 0 && finishes.changed().await.is_ok() {}
    }

    /// Breaks off what is unfinished, and returns how much that was.
    pub fn close(&self) -> usize {
        let left = std::mem::take(&mut lock(&self.tray).unfinished).len();
        self.finishes.send_modify(|count| *count += 1);
        left
    }
}
