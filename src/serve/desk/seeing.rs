//! One piece of work, from its place in the tray to its stored result.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::json;
use tokio::sync::watch;
use tokio::time::{sleep, timeout};
use tracing::{debug, error};

use super::{Desk, Place, Progress, Stage};
use crate::engine::Skip;
use crate::engine::plain::PlainResult;
use crate::error::{Error, Result};
use crate::serve::catalogue::Edition;
use crate::serve::clock::Moment;
use crate::serve::store::work::{self, Kind, Slip};
use crate::serve::store::{Outlast, contests};
use crate::text::printable;
use crate::verdict::{SubmissionResult, Verdict};

const PAUSE: Duration = Duration::from_millis(500);
/// A judge error may come of a passing fault.
const MOST_FAILURES: u32 = 2;
/// For how long each try waits for a problem that is missing, broken or being rewritten.
const PATIENCE: Duration = Duration::from_secs(300);
/// How often it looks for itself, in case the catalogue has not noticed the mending.
const LOOK_AGAIN_AFTER: Duration = Duration::from_secs(10);

/// As much of an attempt as is kept in memory while it waits.
#[derive(Clone, Default, serde::Deserialize)]
struct Label {
    problem: String,
    file_name: String,
    skip: Skip,
}

fn changed() -> Error {
    Error::Failed("the problem's files kept changing while it was judged".to_owned())
}

struct Outcome {
    verdict: Verdict,
    reason: String,
    result: String,
    summary: String,
}

impl From<PlainResult> for Outcome {
    fn from(result: PlainResult) -> Self {
        let ending = result
            .ran
            .as_ref()
            .map(|ran| json!({"exit_code": ran.exit_code, "signal": ran.signal}));
        Self {
            result: serde_json::to_string(&result).unwrap_or_default(),
            summary: json!({"verdict": result.verdict, "ran": ending}).to_string(),
            verdict: result.verdict,
            reason: result.message,
        }
    }
}

impl From<SubmissionResult> for Outcome {
    fn from(whole: SubmissionResult) -> Self {
        let SubmissionResult {
            verdict,
            score,
            max_score,
            ..
        } = whole;
        let groups = Vec::from_iter(whole.groups.iter().map(|group| (&group.name, group.score)));
        Self {
            verdict,
            reason: format!("{}: {}", whole.problem, whole.reason()),
            result: serde_json::to_string(&whole).unwrap_or_default(),
            summary: json!({"verdict": verdict, "score": score, "max_score": max_score, "groups": groups}).to_string(),
        }
    }
}

impl Desk {
    pub(super) async fn see_to(
        self: Arc<Self>,
        Place {
            slip,
            progress,
            mut wanted,
        }: Place,
    ) {
        tokio::select! {
            biased;
            _ = wanted.changed() => {}
            () = async { self.keep(&slip, self.obtain(&slip, &progress).await, &progress).await } => self.forget(&slip.id),
        }
    }

    async fn obtain(&self, slip: &Slip, progress: &watch::Sender<Progress>) -> Outcome {
        let (mut tries, mut failures) = (0, 0);
        loop {
            let outcome: Outcome = match slip.kind {
                Kind::Run => {
                    let ran = self
                        .backend
                        .run(slip, tries, self.store.clone(), progress.clone())
                        .await;
                    ran.unwrap_or_else(|error| PlainResult::failure(&error))
                        .into()
                }
                Kind::Problem => self.judge(slip, tries, progress).await.into(),
            };
            tries += 1;
            if outcome.verdict != Verdict::JudgeError {
                return outcome;
            } else if self.has_disk_room() {
                failures += 1;
            }
            if failures == MOST_FAILURES {
                error!("judge error in {}: {}", slip.id, outcome.reason);
                return outcome;
            }
            sleep(PAUSE).await;
            while !self.has_disk_room() {
                progress.send_modify(|progress| progress.stage = Stage::Stuck);
                sleep(PAUSE).await;
            }
            progress.send_modify(|progress| progress.stage = Stage::Queued);
        }
    }

    async fn judge(
        &self,
        slip: &Slip,
        tries: u32,
        progress: &watch::Sender<Progress>,
    ) -> SubmissionResult {
        let id = slip.id.clone();
        let (label, judged) = match self
            .store
            .read(move |store| work::request::<Label>(store, &id))
            .await
        {
            Ok(label) => (
                label.clone(),
                self.judge_on_one_edition(slip, &label, tries, progress)
                    .await,
            ),
            Err(error) => (Label::default(), Err(error)),
        };
        judged.unwrap_or_else(|error| SubmissionResult {
            problem: label.problem,
            submission: label.file_name,
            language: slip.language.clone(),
            verdict: Verdict::JudgeError,
            message: printable(error.to_string()),
            ..SubmissionResult::default()
        })
    }

    /// A result stands only if the problem's files were the same before and after.
    async fn judge_on_one_edition(
        &self,
        slip: &Slip,
        label: &Label,
        tries: u32,
        progress: &watch::Sender<Progress>,
    ) -> Result<SubmissionResult> {
        if label.problem.is_empty() {
            progress.send_replace(Progress::default());
            let blank = &self.blank;
            return self
                .judge_on(blank, slip, label.skip, tries, progress)
                .await;
        }
        let mut troubled_since = None;
        let mut listings = self.catalogue.listings.clone();
        loop {
            listings.mark_unchanged();
            progress.send_replace(Progress::default());
            let trouble = match self.catalogue.find(&label.problem).await {
                Ok(Some(edition)) => {
                    let result = self
                        .judge_on(&edition, slip, label.skip, tries, progress)
                        .await;
                    if !result
                        .as_ref()
                        .is_ok_and(|result| result.verdict != Verdict::JudgeError)
                    {
                        // What was built may hold the failure.
                        edition.openings.clear();
                    }
                    if self.catalogue.has(&edition).await {
                        return result;
                    }
                    changed()
                }
                Ok(None) => self.catalogue.listing().unknown(&label.problem),
                Err(error) => error,
            };
            if troubled_since.get_or_insert_with(Instant::now).elapsed() > PATIENCE {
                return Err(trouble);
            }
            sleep(PAUSE).await;
            let _ = timeout(LOOK_AGAIN_AFTER, listings.changed()).await;
        }
    }

    async fn judge_on(
        &self,
        edition: &Arc<Edition>,
        slip: &Slip,
        skip: Skip,
        tries: u32,
        progress: &watch::Sender<Progress>,
    ) -> Result<SubmissionResult> {
        let mut fixed = None;
        if edition.problem.derived_time_limit.is_some() {
            let id = slip.id.clone();
            let read = move |store: &_| contests::fixed_time_limit(store, &id);
            fixed = self.store.read(read).await?;
        }
        let opened = edition.open(&self.backend.engine, fixed).await?;
        let listings = self.catalogue.listings.clone();
        let store = self.store.clone();
        let id = slip.id.clone();
        let edition = edition.clone();
        let ready = opened.clone();
        let make = move || {
            // The problem may have changed while this waited for its turn.
            let is_current = edition.is_blank || listings.borrow().holds(&edition);
            is_current.then_some(()).ok_or_else(changed)?;
            ready.job(&store.read_here(|store| work::request(store, &id))?)
        };
        self.backend
            .judge(slip, tries, opened, skip, make, progress.clone())
            .await
    }

    async fn keep(&self, slip: &Slip, outcome: Outcome, progress: &watch::Sender<Progress>) {
        let outcome = Arc::new(outcome);
        loop {
            let (id, kept) = (slip.id.clone(), outcome.clone());
            let finish = move |store: &_| work::finish(store, &id, &kept.result, &kept.summary);
            if self.store.write(Outlast::PowerCut, finish).await.is_ok() {
                break;
            }
            progress.send_modify(|progress| progress.stage = Stage::Stuck);
            sleep(PAUSE).await;
        }
        if slip.kind == Kind::Problem {
            self.results.send_modify(|count| *count += 1);
        }
        let taken = Moment::now().since(slip.received);
        debug!("{} is {} after {taken:?}", slip.id, outcome.verdict);
        let kind = slip.kind.name();
        self.metrics.count_finished(kind, outcome.verdict, taken);
    }
}
