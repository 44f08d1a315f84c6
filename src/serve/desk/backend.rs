//! Where work is done: by this process's engine, or by the queue's workers.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use serde::de::IgnoredAny;
use tokio::sync::{OnceCell, oneshot, watch};

use super::opened::Opened;
use super::{Progress, RunOrder, Stage};
use crate::engine::plain::{PlainResult, Runner};
use crate::engine::{Engine, Job, News, Policy, SHELF_LIFE, Skip, lock};
use crate::error::{Blame, Result};
#[cfg(feature = "queue")]
use crate::queue::{self, Parcel, Relay};
use crate::serve::store::Store;
use crate::serve::store::work::{self, Slip};
use crate::serve::{Config, off_thread};
use crate::verdict::SubmissionResult;

/// When a language was last looked for, and its version if it is there.
type Found = (Instant, Arc<OnceCell<Option<String>>>);

pub(crate) struct Backend {
    /// With a queue it still builds the tests that a package only describes.
    pub engine: Engine,
    runner: Arc<Runner>,
    versions: Arc<Mutex<HashMap<String, Found>>>,
    #[cfg(feature = "queue")]
    relay: Option<Relay>,
}

impl Backend {
    #[cfg_attr(not(feature = "queue"), allow(unused_variables))]
    pub fn new(engine: Engine, config: &mut Config) -> Result<Self> {
        Ok(Self {
            runner: Runner::new(&engine).into(),
            engine,
            versions: Arc::default(),
            #[cfg(feature = "queue")]
            relay: config.queue.take().map(Relay::start).transpose()?,
        })
    }

    pub fn is_local(&self) -> bool {
        #[cfg(feature = "queue")]
        if self.relay.is_some() {
            return false;
        }
        true
    }

    /// Why nothing can be judged at present, if the queue or all its workers are gone.
    pub fn outage(&self) -> Option<String> {
        #[cfg(feature = "queue")]
        if let Some(relay) = &self.relay {
            return relay.outage();
        }
        None
    }

    /// Whether a trial can show its input and output, and be given an input of its author's own.
    pub fn takes_trials(&self) -> bool {
        #[cfg(feature = "queue")]
        if let Some(relay) = &self.relay {
            return !relay.has_old_worker();
        }
        true
    }

    /// How many programs can run at once.
    pub async fn workers(&self) -> usize {
        #[cfg(feature = "queue")]
        if let Some(relay) = &self.relay {
            return relay.staff().await.jobs;
        }
        self.engine.workers()
    }

    /// What the language's tool prints for its version, if the language is offered. Until a first
    /// worker has been seen, a queue is taken to offer all.
    pub async fn version(&self, language: &str) -> Option<String> {
        let compiler = self.runner.toolchains.compiler();
        #[cfg(feature = "queue")]
        if let Some(relay) = &self.relay {
            let versions = relay.staff().await.versions;
            let is_known = compiler
                .languages()
                .iter()
                .any(|known| known.name == language);
            return versions
                .get(queue::queue_for(language))
                .cloned()
                .or((versions.is_empty() && is_known).then(String::new));
        }
        compiler
            .languages()
            .iter()
            .find(|known| known.name == language)?;
        let name = language.to_owned();
        let look = async move || {
            off_thread(move || Ok(compiler.toolchain(&name)?.version.clone()))
                .await
                .ok()
        };
        let (is_stale, found) = {
            let mut versions = lock(&self.versions);
            let (when, found) = versions
                .entry(language.to_owned())
                .or_insert_with(|| (Instant::now(), Arc::default()));
            let is_stale = when.elapsed() > SHELF_LIFE && found.initialized();
            if is_stale {
                *when = Instant::now();
            }
            (is_stale, found.clone())
        };
        if !is_stale {
            return found.get_or_init(look).await.clone();
        }
        // Nobody waits for a second look.
        let (versions, name) = (self.versions.clone(), language.to_owned());
        tokio::spawn(async move {
            let found = OnceCell::from(look().await);
            lock(&versions).insert(name, (Instant::now(), found.into()));
        });
        found.get().cloned().flatten()
    }

    /// `tries` tells a further try from the same one after a restart.
    #[cfg_attr(not(feature = "queue"), allow(unused_variables))]
    pub(super) async fn run(
        &self,
        slip: &Slip,
        tries: u32,
        store: Arc<Store>,
        progress: watch::Sender<Progress>,
    ) -> Result<PlainResult> {
        let id = slip.id.clone();
        let begin = move || {
            progress.send_modify(|progress| progress.stage = Stage::Running);
            // Until now it has waited on the disk, and not in memory.
            store
                .read_here(|store| work::request(store, &id))
                .map(|order: RunOrder<IgnoredAny>| order.run)
        };
        #[cfg(feature = "queue")]
        if let Some(relay) = &self.relay {
            return relay
                .judge(
                    &format!("{} {tries}", slip.id),
                    queue::queue_for(&slip.language),
                    slip.turn,
                    move || Parcel::of_run(begin()?),
                )
                .await;
        }
        let ((reply, result), runner) = (oneshot::channel(), self.runner.clone());
        self.engine.call(slip.turn, move |cells| {
            if !reply.is_closed() {
                let _ = reply.send(begin().map(|run| runner.run(&run, cells)));
            }
        });
        result.await.or_cannot("hear from the worker")?
    }

    #[cfg_attr(not(feature = "queue"), allow(unused_variables))]
    pub(super) async fn judge(
        &self,
        slip: &Slip,
        tries: u32,
        opened: Arc<Opened>,
        skip: Skip,
        make: impl FnOnce() -> Result<Job> + Send + 'static,
        progress: watch::Sender<Progress>,
    ) -> Result<SubmissionResult> {
        #[cfg(feature = "queue")]
        if let Some(relay) = &self.relay {
            let (tell, mut sent) = oneshot::channel();
            let workers = relay.clone();
            let running = progress.clone();
            let pack = move || {
                let mut job = make()?;
                if workers.has_old_worker() {
                    if job.detail == crate::engine::Detail::Everything {
                        return Err("a worker is too old").or_cannot("run an input of one's own");
                    }
                    job.detail = crate::engine::Detail::Nothing;
                }
                let parcel = opened.parcel(&job, skip)?;
                running.send_modify(|progress| progress.stage = Stage::Running);
                let _ = tell.send(job);
                Ok(parcel)
            };
            let result = relay
                .judge(
                    &format!("{} {tries}", slip.id),
                    &slip.language,
                    slip.turn,
                    pack,
                )
                .await;
            return match sent.try_recv() {
                Ok(job) => {
                    let result = job.adopt_remote(result);
                    progress.send_modify(|progress| progress.catch_up(&job.task, &result));
                    Ok(result)
                }
                Err(_) => result,
            };
        }
        let (reply, result) = oneshot::channel();
        let reply = Mutex::new(Some(reply));
        let hear = move |news| match news {
            News::Begun(task) => progress.send_modify(|progress| {
                (progress.stage, progress.task) = (Stage::Running, Some(task))
            }),
            News::Settled(test, verdict) => {
                progress.send_modify(|progress| progress.settled.push((test, verdict)))
            }
            News::Finished(result) => drop(lock(&reply).take().map(|reply| reply.send(result))),
        };
        let _ticket = opened.toolchains.on(&self.engine).submit(
            make,
            Policy { skip, reuse: false },
            slip.turn,
            hear,
        );
        result
            .await
            .or_cannot("hear from the worker")?
            .map(|result| *result)
    }
}
