//! Notices jobs that no worker can take.

use std::collections::{BTreeSet, HashMap};
use std::time::{Duration, Instant};

use futures_util::StreamExt;

use super::Request;
use super::messages::{self, Presence};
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
        let workers = roll_call(server).await.unwrap_or_default();
        let offered = workers.iter().flat_map(|worker| &worker.languages);
        let unserved: Vec<&str> = needed
            .difference(&offered.map(String::as_str).collect())
            .copied()
            .collect();
        let lack = |languages: &str| match workers[..] {
            [] => format!("no worker is alive on {}", server.address),
            _ => format!("no worker on {} has {languages}", server.address),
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
        for language in unserved {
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

async fn roll_call(server: &Server) -> Result<Vec<Presence>, async_nats::Error> {
    let call = async {
        let inbox = server.client.new_inbox();
        let replies = server.client.subscribe(inbox.clone()).await?;
        server
            .client
            .publish_with_reply(messages::WORKERS, inbox, Vec::new().into())
            .await?;
        let replies: Vec<async_nats::Message> = replies
            .take_until(tokio::time::sleep(ANSWER_TIME))
            .collect()
            .await;
        Ok(replies
            .iter()
            .filter_map(|reply| serde_json::from_slice(&reply.payload).ok())
            .collect())
    };
    tokio::time::timeout(ANSWER_TIME * 4, call).await?
}
