//! The worker's side: take a job, keep its lease, store its result, and only then acknowledge it.

use std::cell::RefCell;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Sender};
use std::time::Duration;

use async_nats::jetstream::consumer::{AckPolicy, PullConsumer, pull};
use async_nats::jetstream::{AckKind, Message};
use futures_util::{StreamExt, future};
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::{oneshot, watch};
use tokio::time::{sleep, timeout};

use super::files;
use super::lane::{self, Order};
use super::messages::{self, JobMessage, Presence, subject_token};
use super::results::store_result;
use super::server::{Access, Server};
use crate::cache::{Cache, Shelf};
use crate::engine::Engine;
use crate::error::{Blame, Error, Result};
use crate::hash::Digest;
use crate::scratch;
use crate::settings::Settings;
use crate::units::Bytes;
use crate::verdict::{SubmissionResult, Verdict};

/// A job is a judge error once this many tries have failed or been cut short.
const MOST_TRIES: i64 = 3;
/// How often a lease is renewed, and how often an idle worker looks for redelivered jobs.
const TICK: Duration = Duration::from_secs(1);
/// After this many jobs in one language the next gets its turn, and the cache is trimmed.
const TURN: usize = 16;
const LARGEST_PROBLEM: Bytes = Bytes::mib(4096);
const LARGEST_SOURCE: Bytes = Bytes::mib(256);

struct Worker<'a> {
    name: &'a str,
    engine: &'a Engine,
    server: Server,
    /// One for each language that this host has, shared with all workers that have it.
    queues: Vec<(String, PullConsumer)>,
    /// The problems whose hashes were checked since this worker started.
    checked: RefCell<HashSet<String>>,
    stopping: watch::Receiver<bool>,
    log: &'a dyn Fn(&str),
}

/// Works until SIGTERM or SIGINT, and then finishes the jobs in hand.
pub(crate) fn serve(
    access: &Access,
    engine: &Engine,
    settings: &Settings,
    name: &str,
    lease: Duration,
    log: &dyn Fn(&str),
) -> Result<()> {
    let mut languages: Vec<String> = (settings.compiler.languages.iter())
        .filter(|language| {
            !language.is_jury_only() && engine.compiler.toolchain(&language.name).is_ok()
        })
        .map(|language| language.name.clone())
        .collect();
    languages.push(messages::OUTPUTS.to_owned());
    languages.sort();
    std::thread::scope(|scope| {
        let lanes: Vec<Sender<Order>> = (0..engine.workers())
            .map(|_| {
                let (lane, orders) = mpsc::channel();
                scope.spawn(move || lane::serve(engine, settings, &orders));
                lane
            })
            .collect();
        super::block_on(async {
            let listen = |kind| signal(kind).or_cannot("listen for signals");
            let (mut terminate, mut interrupt) = (
                listen(SignalKind::terminate())?,
                listen(SignalKind::interrupt())?,
            );
            let server = access.connect().await?;
            let mut queues = Vec::new();
            for language in &languages {
                queues.push((language.clone(), queue_of(&server, language, lease).await?));
            }
            let mut calls = server
                .client
                .subscribe(messages::WORKERS)
                .await
                .or_cannot("listen for roll calls")?;
            log(&format!(
                "worker {name} is ready on {}: {} at once, isolation {}, languages {}",
                server.address,
                lanes.len(),
                engine.isolation(),
                languages.join(" ")
            ));
            let presence = Presence {
                version: messages::VERSION,
                worker: name.to_owned(),
                languages,
                jobs: lanes.len(),
                isolation: engine.isolation(),
            };
            let presence = serde_json::to_vec(&presence).or_cannot("describe the worker")?;
            let (stop, stopping) = watch::channel(false);
            let worker = Worker {
                name,
                engine,
                server,
                queues,
                checked: RefCell::default(),
                stopping,
                log,
            };
            let mut work = std::pin::pin!(future::try_join_all(
                lanes.iter().map(|lane| worker.work(lane))
            ));
            loop {
                tokio::select! {
                    outcome = &mut work => return outcome.map(drop),
                    _ = terminate.recv() => drop(stop.send(true)),
                    _ = interrupt.recv() => drop(stop.send(true)),
                    Some(call) = calls.next() => {
                        if let Some(inbox) = call.reply {
                            let _ = timeout(TICK, worker.server.client.publish(inbox, presence.clone().into())).await;
                        }
                    }
                }
            }
        })
    })
}

async fn queue_of(server: &Server, language: &str, lease: Duration) -> Result<PullConsumer> {
    let token = subject_token(language);
    let config = pull::Config {
        durable_name: Some(format!("workers-{token}")),
        filter_subject: format!("{}.{token}.*.*", messages::JOBS),
        ack_policy: AckPolicy::Explicit,
        ack_wait: lease,
        max_ack_pending: -1,
        ..Default::default()
    };
    server
        .jobs
        .create_consumer(config)
        .await
        .or_cannot(format_args!("join the queue for {language}"))
}

impl Worker<'_> {
    /// Asks for a job only when this lane is free, so that no job waits at a busy worker.
    async fn work(&self, lane: &Sender<Order>) -> Result<()> {
        let (mut position, mut streak) = (0, 0);
        let mut doorbell = None;
        let mut stopping = self.stopping.clone();
        while !*stopping.borrow() {
            if let Some((found, message)) = self.next_job(position).await {
                doorbell = None;
                streak += 1;
                position = found + usize::from(streak % TURN == 0);
                let renew = async {
                    loop {
                        sleep(TICK).await;
                        let _ = message.ack_with(AckKind::Progress).await;
                    }
                };
                tokio::select! {
                    handled = self.handle(&message, &self.queues[found].0, lane) => handled?,
                    () = renew => {}
                }
                if streak % TURN == 0 {
                    self.engine.compiler.cache.trim();
                }
            } else if let Some(mut rung) = doorbell.take() {
                self.engine.compiler.cache.trim();
                tokio::select! {
                    // The server passes a job on a moment before it has stored it.
                    _ = StreamExt::next(&mut rung) => sleep(Duration::from_millis(2)).await,
                    () = sleep(TICK) => doorbell = Some(rung),
                    _ = stopping.changed() => {}
                }
            } else {
                // Only an idle worker listens, or every job would travel to every worker.
                doorbell = timeout(
                    TICK,
                    self.server
                        .client
                        .subscribe(format!("{}.>", messages::JOBS)),
                )
                .await
                .ok()
                .and_then(Result::ok);
                if doorbell.is_none() {
                    sleep(TICK).await;
                }
            }
        }
        Ok(())
    }

    /// While the server is away, there is simply no job.
    async fn next_job(&self, start: usize) -> Option<(usize, Message)> {
        for position in (0..self.queues.len()).map(|offset| (start + offset) % self.queues.len()) {
            // A request that waited for the connection could take a job after we gave up on it.
            if self.server.client.connection_state() != async_nats::connection::State::Connected {
                return None;
            }
            let fetch = async {
                self.queues[position]
                    .1
                    .fetch()
                    .max_messages(1)
                    .messages()
                    .await
                    .ok()?
                    .next()
                    .await?
                    .ok()
            };
            if let Some(message) = timeout(TICK * 5, fetch).await.ok()? {
                return Some((position, message));
            }
        }
        None
    }

    /// Fails only if this worker can no longer judge at all.
    async fn handle(&self, message: &Message, language: &str, lane: &Sender<Order>) -> Result<()> {
        let id = message.subject.splitn(5, '.').last().unwrap_or_default();
        let subject = format!("{}.{id}", messages::RESULTS);
        let tries = message.info().map_or(1, |info| info.delivered);
        if !matches!(self.server.stored_result(&subject).await, Ok(Some(_))) {
            let outcome = if tries > MOST_TRIES {
                Err(Error::Failed(format!(
                    "the job was given up after {MOST_TRIES} tries; the workers that took it died or lost the server"
                )))
            } else {
                self.judge(message, language, lane).await?
            };
            let has_failed = outcome.as_ref().map_or_else(
                |error| matches!(error, Error::Failed(_)),
                |result| result.verdict == Verdict::JudgeError,
            );
            (self.log)(&format!(
                "{id} try {tries}: {}",
                outcome
                    .as_ref()
                    .map_or_else(ToString::to_string, |result| result.verdict.to_string())
            ));
            if has_failed && tries < MOST_TRIES {
                let _ = message.ack_with(AckKind::Nak(Some(TICK / 4))).await;
                return Ok(());
            }
            if let Err(error) = store_result(&self.server, &subject, self.name, outcome).await {
                // The lease runs out, and the job is tried again.
                (self.log)(&format!("{id}: {error}"));
                return Ok(());
            }
        }
        // If this is lost, whoever gets the job next finds its result and acknowledges it.
        let _ = timeout(TICK * 5, message.double_ack()).await;
        Ok(())
    }

    /// The problem's archive: the cache's copy if that is sound, or else a download.
    async fn problem(&self, name: &str, spare_folder: &Path) -> Result<PathBuf> {
        let cache = &self.engine.compiler.cache;
        let path = cache.path_to_write(Shelf::Downloads, Digest::of(&name));
        let path = path.unwrap_or_else(|| spare_folder.join(name));
        let is_sound = Cache::open(&path).is_some()
            && (self.checked.borrow().contains(name)
                || files::name_of(&path).is_ok_and(|found| found == name));
        if !is_sound {
            self.server.download(name, &path, LARGEST_PROBLEM).await?;
        }
        self.checked.borrow_mut().insert(name.to_owned());
        Ok(path)
    }

    async fn judge(
        &self,
        message: &Message,
        language: &str,
        lane: &Sender<Order>,
    ) -> Result<Result<SubmissionResult>> {
        let (reply, result) = oneshot::channel();
        let fetched = async {
            let job = JobMessage::parse(&message.payload).map_err(Error::Invalid)?;
            let folder = scratch::folder()?;
            let source = folder.path().join(&job.source.name);
            match &job.source.object {
                Some(name) => self.server.download(name, &source, LARGEST_SOURCE).await?,
                None => std::fs::write(&source, job.source.text.unwrap_or_default())
                    .or_cannot("store the source")?,
            }
            let problem = self.problem(&job.terms.problem, folder.path()).await?;
            Ok((
                folder,
                Order {
                    terms: job.terms,
                    problem,
                    source,
                    entry: job.source.entry,
                    language: language.to_owned(),
                    reply,
                },
            ))
        };
        let (_folder, order) = match fetched.await {
            Ok(ready) => ready,
            Err(error) => return Ok(Err(error)),
        };
        lane.send(order).or_cannot("reach the judging thread")?;
        result.await.or_cannot("hear from the judging thread")
    }
}
