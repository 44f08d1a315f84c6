//! The worker's side: stay in the queues, take jobs and keep their leases, and answer roll calls.

use std::cell::RefCell;
use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use async_nats::jetstream::consumer::{AckPolicy, PullConsumer, pull};
use async_nats::jetstream::{AckKind, Message};
use futures_util::{FutureExt, StreamExt, future};
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::watch;
use tokio::time::{sleep, timeout};
use tracing::{error, info, warn};

use super::build::builds_of;
use super::health::Health;
use super::judging::Judging;
use super::messages::{self, Call, Presence, subject_token};
use super::server::{Access, Server};
use crate::engine::Engine;
use crate::error::{Blame, Result};
use crate::language::require_installed;
use crate::settings::Settings;
use crate::text::excerpt;
use crate::units::show_duration;

/// How often a lease is renewed, and how often an idle worker looks for redelivered jobs.
pub(super) const TICK: Duration = Duration::from_secs(1);
/// After this many jobs in one language the next gets its turn, and the cache is trimmed.
const TURN: usize = 16;
/// How many roll calls are answered at once.
const MOST_CALLS: usize = 8;
const MOST_BUILDS: usize = 64;
const LONGEST_FAULT: usize = 400;

pub(super) struct Worker<'a> {
    pub name: &'a str,
    pub judging: Arc<Judging>,
    pub server: Server,
    /// One for each language that this host has, shared with all workers that have it.
    queues: Vec<(String, PullConsumer)>,
    pub health: Health,
    /// The problems whose hashes were checked since this worker started.
    pub checked: RefCell<HashSet<String>>,
    stopping: watch::Receiver<bool>,
}

/// Works until SIGTERM or SIGINT, and then finishes the jobs in hand.
pub(crate) fn serve(
    access: &Access,
    engine: &Engine,
    settings: &Settings,
    name: &str,
    lease: Duration,
) -> Result<()> {
    let mut languages: Vec<String> = (settings.compiler.languages.iter())
        .filter(|language| !language.is_jury_only() && require_installed(language).is_ok())
        .map(|language| language.name.clone())
        .collect();
    languages.push(messages::OUTPUTS.to_owned());
    languages.sort();
    super::block_on(async {
        let listen = |kind| signal(kind).or_cannot("listen for signals");
        let (mut terminate, mut interrupt) = (
            listen(SignalKind::terminate())?,
            listen(SignalKind::interrupt())?,
        );
        let server = tokio::select! {
            server = access.connect_when_up(|_| {}) => server?,
            _ = terminate.recv() => return Ok(()),
            _ = interrupt.recv() => return Ok(()),
        };
        let mut queues = Vec::new();
        for language in &languages {
            queues.push((language.clone(), queue_of(&server, language, lease).await?));
        }
        let calls = server
            .client
            .subscribe(messages::WORKERS)
            .await
            .or_cannot("listen for roll calls")?;
        info!(
            "worker {name} is ready on {}: {} at once, isolation {}, languages {}",
            server.address,
            engine.workers(),
            engine.isolation(),
            languages.join(" ")
        );
        let (stop, stopping) = watch::channel(false);
        let worker = Worker {
            name,
            judging: Judging::new(engine.clone(), settings.clone()).into(),
            server,
            queues,
            checked: RefCell::default(),
            health: Health::default(),
            stopping,
        };
        let mut work = std::pin::pin!(future::try_join_all(
            (0..engine.workers()).map(|_| worker.work())
        ));
        let mut answers = std::pin::pin!(
            calls
                .for_each_concurrent(MOST_CALLS, |call| worker.answer(call))
                .fuse()
        );
        let mut rejoining = std::pin::pin!(worker.stay_joined(lease));
        loop {
            tokio::select! {
                outcome = &mut work => return outcome.map(drop),
                _ = terminate.recv() => drop(stop.send(true)),
                _ = interrupt.recv() => drop(stop.send(true)),
                () = &mut answers => {}
                () = &mut rejoining => {}
            }
        }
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
    /// Asks for a job only when there is room for it, so that no job waits at a busy worker.
    async fn work(&self) -> Result<()> {
        let (mut position, mut streak) = (0, 0);
        let mut doorbell = None;
        let mut stopping = self.stopping.clone();
        while !*stopping.borrow() {
            if let Some(language) = self.health.claim_trial() {
                self.try_again(&language).await?;
            } else if let Some((found, message)) = self.next_job(position).await {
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
                    handled = self.handle(&message, &self.queues[found].0) => handled?,
                    () = renew => {}
                }
                if streak % TURN == 0 {
                    self.judging.engine.compiler.cache.trim();
                }
            } else if let Some(mut rung) = doorbell.take() {
                self.judging.engine.compiler.cache.trim();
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

    pub async fn off_thread<R: Send + 'static>(
        &self,
        work: impl FnOnce(&Judging) -> R + Send + 'static,
    ) -> Result<R> {
        let judging = self.judging.clone();
        tokio::task::spawn_blocking(move || work(&judging))
            .await
            .or_cannot("hear from the judging thread")
    }

    /// While the server is away, there is simply no job.
    async fn next_job(&self, start: usize) -> Option<(usize, Message)> {
        for position in (0..self.queues.len()).map(|offset| (start + offset) % self.queues.len()) {
            // A request that waited for the connection could take a job after we gave up on it.
            if !self.server.is_connected() {
                return None;
            } else if !self.health.takes(&self.queues[position].0) {
                continue;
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

    /// Takes no jobs in `language` until it is seen to work.
    pub fn stand_down(&self, language: &str, fault: &str) {
        let fault = excerpt(fault.as_bytes(), LONGEST_FAULT);
        let pause = show_duration(self.health.pause(language, Some(fault.clone())));
        error!("leaving {language} to other workers for {pause}, since it fails here: {fault}");
    }

    async fn try_again(&self, language: &str) -> Result<()> {
        let examined = language.to_owned();
        match self
            .off_thread(move |judging| judging.examine(&examined))
            .await?
        {
            Some(fault) => self.stand_down(language, &fault),
            None => {
                self.health.resume(language);
                info!("taking {language} again");
            }
        }
        Ok(())
    }

    /// Joins the queues again whenever the server has lost them.
    async fn stay_joined(&self, lease: Duration) {
        let mut joined = self.server.store();
        loop {
            sleep(TICK / 4).await;
            let _ = self.server.renew().await;
            let store = self.server.store();
            let joins = self
                .queues
                .iter()
                .map(|(language, _)| queue_of(&self.server, language, lease));
            if store != joined && future::try_join_all(joins).await.is_ok() {
                warn!("the server has lost its store; joined its new queues");
                joined = store;
            }
        }
    }

    async fn answer(&self, call: async_nats::Message) {
        let faults = self.health.faults();
        let languages = self.queues.iter().map(|(language, _)| language.clone());
        let languages = Vec::from_iter(languages.filter(|language| !faults.contains_key(language)));
        let Call { builds: asked } = serde_json::from_slice(&call.payload).unwrap_or_default();
        let compiler = self.judging.engine.compiler.renewed();
        let look = move || {
            let builds = builds_of(&compiler, asked.into_iter().take(MOST_BUILDS));
            let version = |name: &String| {
                Some((name.clone(), compiler.toolchain(name).ok()?.version.clone()))
            };
            (builds.keys().filter_map(version).collect(), builds)
        };
        let (versions, builds) = tokio::task::spawn_blocking(look).await.unwrap_or_default();
        let presence = Presence {
            version: messages::VERSION,
            worker: self.name.to_owned(),
            builds,
            versions,
            languages,
            jobs: self.judging.engine.workers(),
            isolation: self.judging.engine.isolation(),
            faults,
            takes_trials: true,
        };
        if let (Some(inbox), Ok(presence)) = (call.reply, serde_json::to_vec(&presence)) {
            let _ = timeout(TICK, self.server.client.publish(inbox, presence.into())).await;
        }
    }
}
