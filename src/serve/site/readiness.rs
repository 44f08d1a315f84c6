//! Makes problems ready for judging and for their pages, and knows how far that has got.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::sync::{OnceCell, watch};
use tracing::error;

use super::lineup::{Lineup, Listed};
use super::{Site, editor};
use crate::engine::lock;
use crate::error::Result;
use crate::hash::Digest;
use crate::problem::Problem;
use crate::serve::catalogue::Edition;
use crate::serve::desk::Desk;
use crate::serve::off_thread;
use crate::statement::{Sample, Statement, samples_of};

pub(super) const MOST_SAMPLES: usize = 100;
/// For how long a page waits for tests that are being built.
const PATIENCE: Duration = Duration::from_secs(1);

/// If there are more than a page shows, it has one more.
pub(super) type Samples = Arc<[Sample]>;

pub(super) fn samples_for_a_page(problem: &Problem) -> Samples {
    samples_of(problem, MOST_SAMPLES + 1).into()
}

/// Absent while its tests, its time limit and its checker are being made.
type Outcome = Option<Result<Samples>>;

/// What has been made of one edition.
#[derive(Clone)]
struct Sheet {
    edition: Arc<Edition>,
    outcome: watch::Receiver<Outcome>,
    /// With the stamp of the files that it is made from.
    statement: (Digest, Arc<OnceCell<Arc<Statement>>>),
}

/// By the problem's address, since each contest has its own links and may fix its own time limit.
#[derive(Default)]
pub(super) struct Sheets(Mutex<HashMap<String, Sheet>>);

async fn prepare(
    desk: Arc<Desk>,
    edition: Arc<Edition>,
    fixed: Option<Duration>,
    tell: watch::Sender<Outcome>,
) {
    let engine = &desk.backend.engine;
    let is_local = desk.backend.is_local();
    let ready = async {
        let opened = edition.open(engine, fixed).await?;
        off_thread(move || {
            opened.build_deciders(is_local)?;
            Ok((samples_for_a_page(&opened.task.problem), opened))
        })
        .await
    };
    let (samples, opened) = match ready.await {
        Ok(ready) => ready,
        Err(error) => {
            error!("{} cannot be judged: {error}", edition.problem.name);
            tell.send_replace(Some(Err(error)));
            return;
        }
    };
    tell.send_replace(Some(Ok(samples)));
    // The rest lets the jury be told of an edit: to the content, or one that gives another limit.
    if let Ok(content) = off_thread(move || opened.content_digest()).await {
        edition.content.get_or_init(|| content);
    }
    drop(tell);
    if fixed.is_some() {
        let _ = edition.open(engine, None).await;
    }
}

impl Site {
    /// The first call for an edition begins to make it ready for judging.
    fn sheet(&self, listed: &Listed) -> Sheet {
        let edition = &listed.edition;
        let mut sheets = lock(&self.sheets.0);
        let known = sheets.get_mut(&listed.address);
        if let Some(sheet) = known.filter(|sheet| Arc::ptr_eq(&sheet.edition, edition)) {
            // The statement of a problem that is gone stays as it was.
            if sheet.statement.0 != listed.stamp && listed.trouble.is_none() {
                sheet.statement = (listed.stamp, Arc::default());
            }
            return sheet.clone();
        }
        let (tell, outcome) = watch::channel(None);
        if !edition.is_stand_in {
            let fixed = listed.record.fixed_time_limit;
            tokio::spawn(prepare(self.desk.clone(), edition.clone(), fixed, tell));
        }
        let sheet = Sheet {
            edition: edition.clone(),
            outcome,
            statement: (listed.stamp, Arc::default()),
        };
        sheets.insert(listed.address.clone(), sheet.clone());
        sheet
    }

    /// How making it ready has ended, if it has. This begins nothing.
    pub fn readiness(&self, listed: &Listed) -> Outcome {
        let sheets = lock(&self.sheets.0);
        let sheet = sheets.get(&listed.address);
        let sheet = sheet.filter(|sheet| Arc::ptr_eq(&sheet.edition, &listed.edition))?;
        sheet.outcome.borrow().clone()
    }

    /// Nothing if it is not ready soon.
    pub async fn samples(&self, listed: &Listed) -> Option<Samples> {
        let mut outcome = self.sheet(listed).outcome;
        let _ = tokio::time::timeout(PATIENCE, outcome.wait_for(Option::is_some)).await;
        outcome.borrow().clone()?.ok()
    }

    /// Returns once its content has been read, or cannot be.
    pub async fn read_content(&self, listed: &Listed) {
        let mut outcome = self.sheet(listed).outcome;
        while outcome.changed().await.is_ok() {}
    }

    pub async fn statement(&self, listed: &Listed) -> Arc<Statement> {
        let (_, statement) = self.sheet(listed).statement;
        let problem = listed.edition.problem.clone();
        let make = async || {
            let prefix = format!("{}/files/", listed.address);
            let made = off_thread(move || Ok(Statement::of(&problem, &prefix))).await;
            made.unwrap_or_default().into()
        };
        statement.get_or_init(make).await.clone()
    }
}

/// A contest's problems are made ready before anybody asks, and again after each edit, so that a
/// fault shows before a contestant meets it. Those of a season's past contests wait until they are
/// asked for.
pub(super) async fn prepare_all(site: Arc<Site>) {
    let mut seasons = site.tracker.seasons.subscribe();
    let mut prepared = HashMap::<i64, Arc<Lineup>>::new();
    loop {
        let season = seasons.borrow_and_update().clone();
        for snapshot in &season.contests {
            let contest = &snapshot.contest;
            let is_wanted = contest.is_ahead() || contest.schedule.is_some() && season.is_lone;
            let last = prepared.insert(snapshot.number, snapshot.problems.clone());
            let is_new = last.is_none_or(|last| !Arc::ptr_eq(&last, &snapshot.problems));
            for listed in snapshot.problems.iter().filter(|_| is_wanted && is_new) {
                site.statement(listed).await;
                editor::languages(&site, contest, &listed.edition).await;
            }
        }
        drop(season);
        if seasons.changed().await.is_err() {
            return;
        }
    }
}
