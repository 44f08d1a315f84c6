//! Notices jobs that no worker can take.

use std::collections::{BTreeSet, HashMap};
use std::time::{Duration, Instant};

use futures_util::StreamExt;

use super::Request;
use super::messages::{self, Call, Presence};
use super::server::Server;
use crate::units::show_duration;

/// How long workers have to answer a roll call.
const ANSWER_TIME: Duration = Duration::from_millis(500);

/// Since when each language has had no worker.
#[derive(Default)]
pub(super) struct Attendance(HashMap<String, Instant>);

impl Attendance {
    pub fn is_complete(&self) -> bool {
        self.0.is_empty()
    }

    /// Warns when one of `needed` has no worker. Returns those that have had none for too long,
    /// each with the reason to give for its jobs.
    pub async fn take(
        &mut self,
        server: &Server,
        needed: BTreeSet<&str>,
        request: &Request<'_>,
    ) -> Vec<(String, String)> {
        let workers = roll_call(server).await;
        let offered = workers.iter().flat_map(|worker| &worker.languages);
        let unserved: Vec<&str> = needed
            .difference(&offered.map(String::as_str).collect())
            .copied()
            .collect();
        let lack = |languages: &str| match workers[..] {
            [] => format!("no worker is alive on {}", server.address),
            _ => {
                let faults = workers.iter().flat_map(|worker| {
                    worker
                        .faults
                        .iter()
                        .map(move |fault| (&worker.worker, fault))
                });
                let mut faults =
                    faults.filter(|(_, (language, _))| unserved.contains(&language.as_str()));
                let fault = faults.next().map(|(worker, (language, fault))| {
                    format!(" ({language} is broken on {worker}: {fault})")
                });
                format!(
                    "no worker on {} has {languages}{}",
                    server.address,
                    fault.unwrap_or_default()
                )
            }
        };
        if unserved
            .iter()
            .any(|&language| !self.0.contains_key(language))
        {
            (request.warn)(&format!(
                "{}; waiting up to {} for a `judge worker --queue URL`",
                lack(&unserved.join(" or ")),
                show_duration(request.patience)
            ));
        }
        self.0
            .retain(|language, _| unserved.contains(&language.as_str()));
        let mut abandoned = Vec::new();
        for &language in &unserved {
            let since = self
                .0
                .entry(language.to_owned())
                .or_insert_with(Instant::now);
            if since.elapsed() > request.patience {
                let reason = lack(language)
                    + "; the job stays queued, and the same command will pick up its result";
                abandoned.push((language.to_owned(), reason));
            }
        }
        abandoned
    }
}

/// The workers that answer; none while the server is away.
pub(super) async fn roll_call(server: &Server) -> Vec<Presence> {
    ask(server, Vec::new(), ANSWER_TIME, usize::MAX).await
}

/// As [`roll_call`], with their builds for `languages`, which take a while to find out. One that
/// does not tell in time is listed with none.
pub(super) async fn builds(server: &Server, languages: Vec<String>) -> Vec<Presence> {
    let alive = roll_call(server).await;
    let call = serde_json::to_vec(&Call { builds: languages }).unwrap_or_default();
    let mut told = ask(server, call, ANSWER_TIME * 20, alive.len()).await;
    let silent = alive
        .into_iter()
        .filter(|one| told.iter().all(|other| other.worker != one.worker));
    told.extend(Vec::from_iter(silent));
    told
}

async fn ask(server: &Server, call: Vec<u8>, wait: Duration, most: usize) -> Vec<Presence> {
    let call = async {
        let inbox = server.client.new_inbox();
        let replies = server.client.subscribe(inbox.clone()).await.ok()?;
        server
            .client
            .publish_with_reply(messages::WORKERS, inbox, call.into())
            .await
            .ok()?;
        let replies: Vec<async_nats::Message> = replies
            .take(most)
            .take_until(tokio::time::sleep(wait))
            .collect()
            .await;
        Some(
            replies
                .iter()
                .filter_map(|reply| serde_json::from_slice(&reply.payload).ok())
                .collect(),
        )
    };
    let answers = tokio::time::timeout(wait + ANSWER_TIME * 3, call).await;
    answers.ok().flatten().unwrap_or_default()
}
