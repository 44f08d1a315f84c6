//! What a worker does with one job: store its result and only then acknowledge it, or hand it back.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use async_nats::jetstream::Message;
use tokio::time::timeout;
use tracing::{info, warn};

use super::attendance::roll_call;
use super::files;
use super::history::{History, MOST_TRIES};
use super::judging::{Judged, Order};
use super::messages::{self, JobMessage, RunMessage};
use super::results::store_result;
use super::worker::{TICK, Worker};
use crate::cache::Shelf;
use crate::engine::{Detail, OWN_INPUT};
use crate::error::{Blame, Error, Result};
use crate::hash::Digest;
use crate::scratch;
use crate::units::Bytes;

const LARGEST_PROBLEM: Bytes = Bytes::mib(4096);
const LARGEST_SOURCE: Bytes = Bytes::mib(256);

impl Worker<'_> {
    /// Fails only if this worker can no longer judge at all.
    pub(super) async fn handle(&self, message: &Message, language: &str) -> Result<()> {
        let id = message.subject.splitn(5, '.').last().unwrap_or_default();
        let subject = format!("{}.{id}", messages::RESULTS);
        let (history, store) = (History::of(message), self.server.store());
        if !matches!(self.server.stored_result(&subject).await, Ok(Some(_))) {
            let tries = history.tries;
            let judged = if tries > MOST_TRIES {
                Judged::failure(Error::Failed(format!(
                    "the job was given up after {MOST_TRIES} tries; the workers that took it died or lost the server"
                )))
            } else if self.is_better_left_to_another(&history, language).await {
                self.health.pause(language, None);
                history.untried().hand_back(message, &self.server).await;
                return Ok(());
            } else if let Some(run) = RunMessage::parse(&message.payload) {
                self.run(run, language).await?
            } else {
                self.judge(message, language).await?
            };
            let _ = self.server.renew().await;
            if self.server.store() != store {
                // Its number may now be another job's, which an answer would take off the queue.
                warn!("{id}: dropped, since the server has lost it");
                return Ok(());
            }
            if let Some(fault) = &judged.fault {
                self.stand_down(language, fault);
                if history.may_be_returned() {
                    history.untried().hand_back(message, &self.server).await;
                    return Ok(());
                }
            }
            let outcome = judged.outcome.as_ref();
            info!(
                "{id} try {tries}: {}",
                outcome.map_or_else(ToString::to_string, |answer| answer.verdict().to_string())
            );
            if !judged.has_failed() {
                self.health.note_success(language);
            } else if tries < MOST_TRIES {
                history
                    .after_failing_on(self.name)
                    .hand_back(message, &self.server)
                    .await;
                return Ok(());
            }
            if let Err(error) = store_result(&self.server, &subject, self.name, judged).await {
                // The lease runs out, and the job is tried again.
                warn!("{id}: {error}");
                return Ok(());
            }
        }
        // If this is lost, whoever gets the job next finds its result and acknowledges it.
        let _ = timeout(TICK * 5, message.double_ack()).await;
        Ok(())
    }

    /// A worker may lack what only this job needs, such as its checker's language.
    async fn is_better_left_to_another(&self, history: &History, language: &str) -> bool {
        history.has_failed_on(self.name)
            && history.may_be_returned()
            && roll_call(&self.server)
                .await
                .iter()
                .any(|other| other.has(language) && !history.has_failed_on(&other.worker))
    }

    /// The problem's archive: the cache's copy if that is sound, or else a download.
    async fn problem(&self, name: &str, spare_folder: &Path) -> Result<PathBuf> {
        let cache = &self.judging.engine.compiler.cache;
        let key = Digest::of(&name);
        let path = cache.path_to_write(Shelf::Downloads, key);
        let path = path.unwrap_or_else(|| spare_folder.join(name));
        let is_sound = cache.open(Shelf::Downloads, key).is_some()
            && (self.checked.borrow().contains(name)
                || files::name_of(&path).is_ok_and(|found| found == name));
        if !is_sound {
            self.server.download(name, &path, LARGEST_PROBLEM).await?;
        }
        self.checked.borrow_mut().insert(name.to_owned());
        Ok(path)
    }

    async fn run(&self, message: RunMessage, language: &str) -> Result<Judged> {
        let run = match (message.run, message.run_object) {
            (Some(run), None) => Ok(run),
            (None, Some(name)) => self.server.download_json(&name, LARGEST_SOURCE).await,
            _ => Err(Error::Invalid(
                "the job needs either `run` or `run_object`".to_owned(),
            )),
        };
        let language = language.to_owned();
        match run {
            Ok(run) => {
                self.off_thread(move |judging| judging.run(&run, &language))
                    .await
            }
            Err(error) => Ok(Judged::before_judging(error)),
        }
    }

    async fn judge(&self, message: &Message, language: &str) -> Result<Judged> {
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
            let mut own_input = None;
            if let Some(name) = &job.input_object {
                let path = own_input.insert(scratch::folder()?).path().join(OWN_INPUT);
                self.server.download(name, &path, LARGEST_SOURCE).await?;
            }
            let order = Order {
                detail: job.detail.unwrap_or(Detail::Nothing),
                own_input: own_input.map(Arc::new),
                terms: job.terms,
                problem,
                source,
                entry: job.source.entry,
                language: language.to_owned(),
            };
            Ok((folder, order))
        };
        let (_folder, order) = match fetched.await {
            Ok(ready) => ready,
            Err(error) => return Ok(Judged::before_judging(error)),
        };
        self.off_thread(move |judging| judging.judge(&order)).await
    }
}
