//! Lists of submissions, and each one's page.

use askama::Template;
use axum::extract::Path;

use super::badge::{Badge, name_of};
use super::editor::{self, Draft, title_of};
use super::feedback::{Shown, Sight};
use super::files;
use super::jury::package::Packer;
use super::lineup::Listed;
use super::page::{Reply, html, live, out_of};
use super::routes::WithId;
use super::snapshot::Snapshot;
use super::time::Time;
use super::visit::Visit;
use crate::serve::desk::{Attempt, Scope, Stage};
use crate::serve::http::{Params, Refusal};
use crate::serve::off_thread;
use crate::serve::store::entries::Entry;
use crate::serve::store::rulings::Ruling;
use crate::serve::store::{audit_log, work};
use crate::text::{clean, url_encoded, utf8_or_western};
use crate::verdict::{SubmissionResult, Verdict, points};

const PAGE: usize = 50;
const RECENT: usize = 5;

/// A submission, as a list shows it.
pub(super) struct Line<'a> {
    pub entry: &'a Entry,
    pub when: Time,
    pub who: &'a str,
    pub problem: String,
    /// Absent while it has no result.
    pub badge: Option<Badge>,
    pub score: String,
    /// Why it does not count in full, if it does not.
    pub status: Option<&'static str>,
    /// The score that it counts with, if it is late.
    pub late_score: Option<String>,
}

fn status_of(snapshot: &Snapshot, entry: &Entry) -> Option<&'static str> {
    if !snapshot.is_in_time(entry) || snapshot.problem(&entry.problem).is_none() {
        Some("Practice")
    } else if snapshot.proceedings.ignoring(entry).is_some() {
        Some("Ignored")
    } else if snapshot.proceedings.is_disqualified(entry.account) {
        Some("Disqualified")
    } else {
        snapshot.is_late(entry).then_some("Late")
    }
}

impl<'a> Line<'a> {
    fn has_a_score(&self) -> bool {
        !self.score.is_empty()
    }

    pub fn new(visit: &'a Visit, entry: &'a Entry) -> Self {
        let (snapshot, listed) = (&visit.snapshot, visit.problem(&entry.problem).ok());
        let scored = entry.scored.as_ref().filter(|scored| {
            scored.verdict != Verdict::JudgeError
                && !entry.is_trial
                && snapshot.contest.rules.penalty.is_none()
        });
        Self {
            entry,
            when: visit.when(entry.received),
            who: snapshot.people.name_of(entry.account),
            problem: listed.map_or(entry.problem.to_string(), |listed| {
                format!("{}. {}", listed.label(), listed.title())
            }),
            badge: (entry.verdict()).map(|verdict| {
                Badge::of_scored(verdict, scored.map_or(0.0, |scored| scored.score))
            }),
            score: scored
                .map(|scored| {
                    out_of(
                        scored.score,
                        listed.map_or(0.0, |listed| listed.max_score()),
                    )
                })
                .unwrap_or_default(),
            status: status_of(snapshot, entry),
            late_score: scored
                .filter(|scored| {
                    scored.score != 0.0 && snapshot.counts(entry) && snapshot.is_late(entry)
                })
                .map(|scored| points(scored.score * snapshot.factor_of(entry))),
        }
    }
}

#[derive(Template)]
#[template(path = "history.html")]
struct List<'a> {
    visit: &'a Visit,
    lines: Vec<Line<'a>>,
    is_jury: bool,
    /// It is beside its problem.
    is_brief: bool,
    /// The address of those before these.
    older: Option<String>,
}

fn filter_of(params: &Params) -> String {
    let given = ["problem", "account", "verdict", "event"]
        .into_iter()
        .filter_map(|name| Some(format!("{name}={}", url_encoded(params.get(name)?))));
    Vec::from_iter(given).join("&")
}

/// Which submissions a list shows.
struct Query {
    account: Option<i64>,
    problem: Option<String>,
    verdict: Option<String>,
    /// An event in the jury's record, whose submissions alone are shown.
    event: Option<i64>,
    skipped: usize,
    /// The part of the address that says all that but `skipped`.
    filter: String,
    is_jury: bool,
    is_brief: bool,
}

impl Query {
    fn new(visit: &Visit, params: &Params) -> Result<Self, Refusal> {
        let account = visit.member()?;
        let is_brief = params.get("brief").is_some();
        let is_jury = account.is_jury && !is_brief;
        let wanted = |name| params.get(name).filter(|value| !value.is_empty());
        let number = |name| wanted(name)?.parse::<i64>().ok();
        Ok(Self {
            account: if is_jury {
                number("account")
            } else {
                Some(account.number)
            },
            problem: wanted("problem").map(str::to_owned),
            verdict: wanted("verdict").map(str::to_owned),
            event: number("event").filter(|_| is_jury),
            skipped: number("skip")
                .and_then(|count| count.try_into().ok())
                .unwrap_or(0),
            filter: filter_of(params),
            is_jury,
            is_brief,
        })
    }

    /// `entries` are the newest first.
    fn list<'v>(&self, visit: &'v Visit, entries: impl Iterator<Item = &'v Entry>) -> String {
        let is_wanted = |entry: &&Entry| {
            self.account.is_none_or(|account| entry.account == account)
                && (self.problem.as_deref()).is_none_or(|problem| *entry.problem == *problem)
                && (self.verdict.as_deref())
                    .is_none_or(|code| entry.verdict().map(Verdict::code) == Some(code))
        };
        let mut found = entries.filter(is_wanted).skip(self.skipped);
        let count = if self.is_brief { RECENT } else { PAGE };
        let lines = found
            .by_ref()
            .take(count)
            .map(|entry| Line::new(visit, entry));
        html(List {
            visit,
            lines: lines.collect(),
            is_jury: self.is_jury,
            is_brief: self.is_brief,
            older: (found.next()).map(|_| {
                visit.link(&format!(
                    "/history?{}&skip={}",
                    self.filter,
                    self.skipped + count
                ))
            }),
        })
    }
}

/// A contestant's own, and everybody's for the jury.
pub(super) async fn list_part(visit: &Visit, params: &Params) -> Result<String, Refusal> {
    let query = Query::new(visit, params)?;
    if let Some(account) = query.account.filter(|_| query.event.is_none()) {
        return Ok(query.list(visit, visit.snapshot.entries.of(account).rev()));
    }
    let visit = visit.clone();
    // A filter that few submissions pass may have to look far back.
    let search = move || {
        let entries = &visit.snapshot.entries;
        let Some(event) = query.event else {
            return Ok(query.list(&visit, entries.all().rev()));
        };
        let numbers = visit
            .site
            .desk
            .store
            .read_here(|store| audit_log::entries_of(store, event))?;
        Ok(query.list(
            &visit,
            numbers
                .iter()
                .rev()
                .filter_map(|&number| entries.get(number)),
        ))
    };
    Ok(off_thread(search).await?)
}

/// The visitor's last few to one problem.
pub(super) async fn recent(visit: &Visit, problem: &str) -> String {
    let topic = format!("topic=history&brief=1&problem={}", url_encoded(problem));
    let part = list_part(visit, &Params::parse(topic.as_bytes())).await;
    part.map(|part| live(&topic, &part)).unwrap_or_default()
}

#[derive(Template)]
#[template(path = "submissions.html")]
struct Submissions<'a> {
    visit: &'a Visit,
    params: &'a Params,
    verdicts: Vec<Verdict>,
    list: String,
}

pub(super) async fn list(visit: Visit, params: Params) -> Reply {
    let topic = format!(
        "topic=history&{}&skip={}",
        filter_of(&params),
        url_encoded(params.get("skip").unwrap_or_default())
    );
    let verdicts = [
        &[Verdict::Accepted][..],
        &Verdict::REJECTIONS,
        &[Verdict::CompileError, Verdict::JudgeError],
    ]
    .concat();
    let page = Submissions {
        visit: &visit,
        params: &params,
        verdicts,
        list: live(&topic, &list_part(&visit, &params).await?),
    };
    Ok(visit.page("/history", "Submissions", &html(page)))
}

#[derive(Template)]
#[template(path = "result.html")]
struct Outcome<'a> {
    visit: &'a Visit,
    line: Line<'a>,
    is_running: bool,
    /// Its problem is broken or gone.
    is_held: bool,
    /// It ran on an input of its author's own, so nothing says that it is right.
    is_unchecked: bool,
    shown: Shown,
}

/// With whether it is finished.
pub(super) async fn result_part(visit: &Visit, id: &str) -> Result<(String, bool), Refusal> {
    let (entry, desk) = (visit.entry(id).await?, &visit.site.desk);
    let sight = if visit.is_jury() {
        Sight::Jury
    } else {
        Sight::Contestant(visit.snapshot.contest.feedback)
    };
    let mut outcome = Outcome {
        visit,
        line: Line::new(visit, &entry),
        is_running: true,
        is_held: (visit.snapshot.problem(&entry.problem))
            .is_some_and(|listed| listed.trouble.is_some()),
        is_unchecked: false,
        shown: Shown::default(),
    };
    let work = entry.work;
    if entry.finished.is_some() {
        let read = move |store: &_| work::result_by_number::<SubmissionResult>(store, work);
        let result = desk.store.read(read).await?;
        outcome.is_unchecked = entry.is_trial
            && result
                .tests
                .iter()
                .any(|test| test.message == crate::engine::UNCHECKED);
        let listed = visit.snapshot.problem(&entry.problem);
        let problem = listed.map(|listed| &*listed.edition.problem);
        outcome.shown = sight.of_result(&result, problem, entry.is_trial);
        if let Some(listed) = listed
            && let Some(samples) = visit.site.samples(listed).await
        {
            outcome.shown.refer_to(&samples);
        }
    } else if let id = desk
        .store
        .read(move |store| work::id_of(store, work))
        .await?
        && let Some(progress) = desk.progress(&id)
    {
        let progress = progress.borrow().clone();
        (outcome.is_running, outcome.shown) = (
            progress.stage != Stage::Queued,
            sight.of_progress(&progress, entry.is_trial),
        );
    }
    Ok((html(outcome), entry.finished.is_some()))
}

pub(super) async fn attempt_of(visit: &Visit, entry: &Entry) -> Result<Attempt, Refusal> {
    let work = entry.work;
    Ok(visit
        .site
        .desk
        .store
        .read(move |store| work::request_by_number(store, work))
        .await?)
}

#[derive(Template)]
#[template(path = "submission.html")]
struct Page<'a> {
    line: Line<'a>,
    listed: Option<&'a Listed>,
    visit: &'a Visit,
    /// The one by which it is ignored, if it is.
    rulings: Vec<&'a Ruling>,
    file_name: &'a str,
    result: String,
    /// For a reader who cannot edit it.
    source: Option<String>,
    editor: Option<String>,
}

pub(super) async fn show(visit: Visit, Path(WithId { id }): Path<WithId>) -> Reply {
    let entry = visit.entry(&id).await?;
    let (attempt, listed) = (
        attempt_of(&visit, &entry).await?,
        visit.problem(&entry.problem).ok(),
    );
    let text = utf8_or_western(clean(&attempt.content.0));
    let mut source = (!attempt.is_zip() && !text.contains('\0')).then_some(text);
    let mut editor = None;
    if let Some(listed) = listed.filter(|listed| {
        visit
            .account()
            .is_some_and(|account| account.number == entry.account)
            && !listed.edition.problem.output_only
    }) {
        let input = match &attempt.scope {
            Scope::Input(input) => String::from_utf8_lossy(&input.0).into_owned(),
            _ => String::new(),
        };
        editor = Some(
            editor::form(
                &visit,
                listed,
                Draft {
                    source: source.take().unwrap_or_default(),
                    language: entry.language.to_string(),
                    input,
                },
            )
            .await,
        );
    }
    let result = live(
        &format!("topic=result&id={}", url_encoded(&id)),
        &result_part(&visit, &id).await?.0,
    );
    let page = Page {
        line: Line::new(&visit, &entry),
        listed,
        visit: &visit,
        rulings: Vec::from_iter(visit.snapshot.proceedings.ignoring(&entry)),
        file_name: &attempt.file_name,
        result,
        source,
        editor,
    };
    Ok(visit.page(
        "/history",
        if entry.is_trial {
            "Trial run"
        } else {
            "Submission"
        },
        &html(page),
    ))
}

pub(super) async fn source(visit: Visit, Path(WithId { id }): Path<WithId>) -> Reply {
    let attempt = attempt_of(&visit, &visit.entry(&id).await?).await?;
    Ok(files::download(&attempt.file_name, attempt.content.0))
}

/// The source as the CLICS Contest API wants it.
pub(super) async fn archive(visit: Visit, Path(WithId { id }): Path<WithId>) -> Reply {
    let entry = visit.entry(&id).await?;
    let attempt = attempt_of(&visit, &entry).await?;
    let zip = off_thread(move || Packer::new().archive_of(&visit.snapshot, &entry, attempt));
    Ok(files::download(files::SOURCE_ARCHIVE, zip.await?))
}
