//! Keeps an open page up to date, by sending what has changed in its live part.
//!
//! A stream sleeps until there is a new snapshot, or the clock reaches a time that matters.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::body::Body;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use futures_util::{StreamExt, stream};
use serde_json::json;
use tokio::sync::watch;
use tokio::time::{Instant, sleep};

use super::jury::selection::Selection;
use super::page::Reply;
use super::part::{Edit, Part, in_chunks};
use super::season::Season;
use super::snapshot::Snapshot;
use super::visit::Visit;
use super::{board, history, jury, lobby, problems, questions};
use crate::engine::lock;
use crate::serve::clock::Moment;
use crate::serve::http::{Params, Refusal};

/// A page is brought up to date at most this often.
const TICK: Duration = Duration::from_secs(1);
/// While a submission is being judged.
const QUICK_TICK: Duration = Duration::from_millis(250);
/// The usual proxies close a stream that is silent for a minute.
const LONGEST_SILENCE: Duration = Duration::from_secs(45);
const MOST_OF_AN_ACCOUNT: usize = 10;
const MOST_OF_VISITORS: usize = 500;
const MOST: usize = 2500;

/// How many streams each account has, and all visitors together.
#[derive(Default)]
pub(super) struct Listeners(Mutex<HashMap<Option<i64>, usize>>);

/// What a part is made from, and so when it must be made again.
#[derive(Clone, Copy, PartialEq)]
enum Basis {
    /// The contest, the accounts and the visitor's own submissions.
    OwnEntries,
    /// The whole snapshot.
    AllEntries,
    /// That, and the results of a rejudging.
    AllResults,
    /// Something that no snapshot has, which is looked at this often.
    Polled(Duration),
}

struct Listener {
    visit: Visit,
    account: Option<i64>,
    params: Params,
    seasons: watch::Receiver<Arc<Season>>,
    results: watch::Receiver<u64>,
    opened: Instant,
    last_sent: Instant,
    /// What the page shows now.
    status: String,
    part: Arc<Part>,
    basis: Basis,
}

impl Drop for Listener {
    fn drop(&mut self) {
        lock(&self.visit.site.listeners.0)
            .entry(self.account)
            .and_modify(|count| *count -= 1);
    }
}

/// One message of the stream.
#[derive(Default)]
struct News {
    head: String,
    edits: Arc<[Edit]>,
    tail: &'static str,
}

impl News {
    /// Its `lines` hold texts, and an index and a count for lines that the page has already.
    fn new(fields: &serde_json::Value, edits: Option<Arc<[Edit]>>) -> Self {
        let object = format!("data: {fields}");
        match (edits, object.strip_suffix('}')) {
            (Some(edits), Some(open)) => Self {
                head: format!("{open},\"lines\":["),
                edits,
                tail: "]}\n\n",
            },
            _ => Self {
                head: object,
                edits: Arc::default(),
                tail: "\n\n",
            },
        }
    }

    /// An event, since a page's script does not get to see a comment.
    fn keep_alive() -> Self {
        Self {
            tail: "event:alive\ndata:\n\n",
            ..Self::default()
        }
    }

    fn write_edit(edits: &[Edit], index: usize, out: &mut Vec<u8>) {
        out.extend((index > 0).then_some(b','));
        // Neither a number nor a text can fail to be written to memory.
        let _ = match &edits[index] {
            Edit::Copy { from, count } => serde_json::to_writer(out, &[from, count]),
            Edit::Insert(line) => serde_json::to_writer(out, &line.text),
        };
    }
}

/// The contests that a page may show: its own, or in the lobby all.
fn contests_of(visit: &Visit) -> Vec<Visit> {
    match visit.snapshot.is_lobby() {
        true => visit.in_each_contest().collect(),
        false => vec![visit.clone()],
    }
}

/// The times at which a page may change by itself.
fn milestones(visit: &Visit) -> impl Iterator<Item = Moment> + use<> {
    contests_of(visit).into_iter().flat_map(|visit| {
        let own = visit
            .own_time()
            .into_iter()
            .flat_map(|time| [time.opens, time.end, time.closes]);
        own.chain(visit.snapshot.frozen_from())
            .chain(visit.snapshot.last_end())
    })
}

impl Listener {
    fn new(visit: Visit, params: Params) -> Result<Self, Refusal> {
        let account = visit.account().map(|account| account.number);
        let mut counts = lock(&visit.site.listeners.0);
        let all: usize = counts.values().sum();
        let own = counts.entry(account).or_default();
        if all >= MOST || *own >= account.map_or(MOST_OF_VISITORS, |_| MOST_OF_AN_ACCOUNT) {
            return Err(Refusal::new(
                StatusCode::TOO_MANY_REQUESTS,
                "too many pages are open",
            ));
        }
        *own += 1;
        drop(counts);
        let mut seasons = visit.site.tracker.seasons.subscribe();
        seasons.mark_changed();
        Ok(Self {
            part: board::known_part(&visit, &params).unwrap_or_default(),
            results: visit.site.desk.results.subscribe(),
            seasons,
            visit,
            account,
            params,
            opened: Instant::now(),
            last_sent: Instant::now(),
            status: String::new(),
            basis: Basis::OwnEntries,
        })
    }

    async fn make_part(&self) -> Result<(Arc<Part>, Basis), Refusal> {
        let visit = &self.visit;
        let param = |name| self.params.get(name).unwrap_or_default();
        let (html, basis) = match param("topic") {
            "scoreboard" => return Ok((board::part(visit, &self.params)?, Basis::AllEntries)),
            "contests" => (lobby::part(visit), Basis::OwnEntries),
            "problems" => (problems::home_part(visit), Basis::OwnEntries),
            "history" => (
                history::list_part(visit, &self.params).await?,
                Basis::OwnEntries,
            ),
            "messages" => (questions::part(visit)?, Basis::OwnEntries),
            "result" => match history::result_part(visit, param("id")).await? {
                (html, true) => (html, Basis::OwnEntries),
                (html, false) => (html, Basis::Polled(QUICK_TICK)),
            },
            "jury" => (jury::part(visit).await?, Basis::Polled(TICK)),
            "rejudge" => (
                jury::rejudge::part(visit, &Selection::of_topic(&self.params)?).await?,
                Basis::AllResults,
            ),
            _ => (String::new(), Basis::OwnEntries),
        };
        // The jury also follows other people's submissions.
        let basis = match basis {
            Basis::OwnEntries if visit.is_jury() => Basis::AllEntries,
            other => other,
        };
        Ok((Part::of(&html).into(), basis))
    }

    /// What has changed since the last news, if anything.
    async fn news(&mut self, may_differ: bool) -> Result<Option<News>, Refusal> {
        let mut fields = json!({});
        let status = self.visit.status();
        let has_new_status = status != self.status;
        if has_new_status {
            fields["status"] = status.clone().into();
            fields["now"] = self.visit.now.0.into();
            self.status = status;
        }
        let mut edits = None;
        if has_new_status || may_differ {
            let (part, basis) = self.make_part().await?;
            if part.digest != self.part.digest {
                fields["digest"] = part.digest.to_string().into();
                edits = Some(part.edits_from(&self.part));
            }
            self.part = part;
            self.basis = basis;
        }
        Ok((has_new_status || edits.is_some()).then(|| News::new(&fields, edits)))
    }

    async fn wait(&mut self) {
        let now = Moment::now();
        let ahead = milestones(&self.visit).filter(|time| *time > self.visit.now);
        let mut longest = LONGEST_SILENCE.saturating_sub(self.last_sent.elapsed());
        longest = ahead
            .map(|time| time.since(now))
            .fold(longest, Duration::min);
        match self.basis {
            Basis::Polled(interval) => return sleep(interval).await,
            // The jury's header tells of faults that no snapshot has, such as an outage.
            _ if self.visit.is_jury() => return sleep(TICK).await,
            _ => {}
        }
        let mut stopping = self.visit.site.desk.stopping.subscribe();
        tokio::select! {
            () = sleep(longest) => return,
            _ = stopping.wait_for(|is_stopping| *is_stopping) => return,
            Ok(()) = self.seasons.changed() => {}
        }
        // Each stream keeps a beat of its own, so that they do not all wake at once.
        let past_beat = self.opened.elapsed().as_millis() % TICK.as_millis();
        sleep(TICK - Duration::from_millis(past_beat as u64)).await;
        self.seasons.mark_unchanged();
    }

    /// Whether the part may look different for `visit` than it did last.
    fn may_differ(&mut self, visit: &Visit) -> bool {
        let has_new_results = self.results.borrow_and_update().has_changed();
        let differs = |old: &Arc<Snapshot>, new: &Arc<Snapshot>| match self.basis {
            Basis::Polled(_) => true,
            Basis::AllResults => has_new_results || !Arc::ptr_eq(old, new),
            Basis::AllEntries => !Arc::ptr_eq(old, new),
            Basis::OwnEntries => {
                !Arc::ptr_eq(&old.problems, &new.problems)
                    || !Arc::ptr_eq(&old.people, &new.people)
                    || (self.account).is_some_and(|own| !old.entries.agrees_on(&new.entries, own))
            }
        };
        let [old, new] = [&self.visit, visit].map(contests_of);
        let has_other_basis = old.len() != new.len()
            || old
                .iter()
                .zip(&new)
                .any(|(old, new)| differs(&old.snapshot, &new.snapshot));
        has_other_basis || milestones(visit).any(|time| self.visit.now < time && time <= visit.now)
    }

    /// Nothing once its visitor may see no more, or the service stops.
    async fn next(&mut self) -> Option<News> {
        loop {
            self.wait().await;
            if self.visit.site.desk.is_stopping() {
                return None;
            }
            let visit = self.visit.latest();
            visit.season.numbered(visit.snapshot.number)?;
            let may_differ = self.may_differ(&visit);
            self.visit = visit;
            let news = self.news(may_differ).await.ok()?;
            if news.is_some() || self.last_sent.elapsed() >= LONGEST_SILENCE {
                self.last_sent = Instant::now();
                return news.or_else(|| Some(News::keep_alive()));
            }
        }
    }
}

pub(super) async fn follow(visit: Visit, params: Params) -> Reply {
    let visit = match params.get("lobby") {
        Some(_) => visit.in_lobby(),
        None => visit,
    };
    let mut listener = Listener::new(visit, params)?;
    let first = listener.news(true).await?;
    let later = stream::unfold(listener, async |mut listener| {
        Some((listener.next().await?, listener))
    });
    let bytes = stream::iter(first)
        .chain(later)
        .flat_map(|News { head, edits, tail }| {
            let count = edits.len();
            let write = move |index, out: &mut Vec<u8>| News::write_edit(&edits, index, out);
            in_chunks(head, count, write, tail.to_owned())
        });
    let headers = [
        ("content-type", "text/event-stream"),
        ("x-accel-buffering", "no"),
    ];
    Ok((headers, Body::from_stream(bytes)).into_response())
}
