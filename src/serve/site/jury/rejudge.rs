//! Judges some submissions again, on the side. Nothing changes until the jury has seen what
//! would, and agrees.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;
use std::time::Duration;

use askama::Template;
use axum::extract::Path;
use rusqlite::Connection;
use tokio::sync::Mutex;

use super::selection::{Kind, Selection};
use crate::engine::{Priority, Turn};
use crate::error::Result;
use crate::serve::desk::Attempt;
use crate::serve::http::Refusal;
use crate::serve::off_thread;
use crate::serve::site::form::Form;
use crate::serve::site::history::Line;
use crate::serve::site::lineup::Listed;
use crate::serve::site::page::{Reply, html, live};
use crate::serve::site::snapshot::Snapshot;
use crate::serve::site::standings::{Audience, Row};
use crate::serve::site::tracker::Change;
use crate::serve::site::visit::{Visit, forbidden};
use crate::serve::store::audit_log::Event;
use crate::serve::store::entries::Entry;
use crate::serve::store::rulings::{self, Decision, Ruling};
use crate::serve::store::{Outlast, Sql, messages, rejudgings, work};
use crate::text::counted;
use crate::verdict::Verdict;

/// It gives no count, since the scoreboard may be frozen.
const ANNOUNCEMENT: &str =
    "The submissions to this problem have been judged again. Yours may have a new result.";

const NOTICE: &str = "A submission of yours has been judged again, and has a new result.";

/// One member of the jury at a time makes a ruling, or begins or ends a rejudging.
/// Ending one deletes results, so an
/// export holds this too, until it has its own view of the store.
pub(super) static DECIDING: Mutex<()> = Mutex::const_new(());

#[derive(Template)]
#[template(path = "rejudge.html")]
struct Preview<'a> {
    visit: &'a Visit,
    selection: &'a Selection,
    subject: String,
    /// The problem, if that is what is selected.
    listed: Option<&'a Listed>,
    total: usize,
    done: usize,
    failed: usize,
    is_stale: bool,
    /// Before and after.
    changes: Vec<[Line<'a>; 2]>,
    /// Whose, before and after.
    standings: Vec<(String, String, String)>,
}

async fn proposals(visit: &Visit, selection: &Selection) -> Result<Vec<Entry>, Refusal> {
    let key = selection.key();
    let contest = visit.snapshot.number;
    let read = move |store: &_| rejudgings::proposals(store, contest, &key);
    Ok(visit.site.desk.store.read(read).await?)
}

fn problems_of(entries: &[Entry]) -> BTreeSet<&str> {
    entries.iter().map(|entry| &*entry.problem).collect()
}

/// Whether a problem of the `proposed` has been edited since the rejudging began.
async fn is_stale(
    visit: &Visit,
    selection: &Selection,
    proposed: &[Entry],
) -> Result<bool, Refusal> {
    let problems = problems_of(proposed)
        .into_iter()
        .filter_map(|name| visit.snapshot.problem(name));
    let changed = problems
        .filter_map(|listed| listed.record.history.changed)
        .max();
    let contest = visit.snapshot.number;
    let key = selection.key();
    let read = move |store: &_| rejudgings::began(store, contest, &key);
    let began = visit.site.desk.store.read(read).await?;
    Ok(began.is_some() && began < changed)
}

/// Each entry that would get another result, before and after.
fn changes<'e>(
    snapshot: &'e Snapshot,
    proposed: &'e [Entry],
) -> impl Iterator<Item = [&'e Entry; 2]> {
    let judged = proposed.iter().filter(|new| new.scored.is_some());
    let pairs = judged.filter_map(|new| Some([snapshot.entries.get(new.number)?, new]));
    pairs.filter(|[old, new]| old.scored != new.scored)
}

/// Whose standing would change, with what it is and what it would be.
fn moves(snapshot: &Snapshot, proposed: &[Entry]) -> Vec<(String, String, String)> {
    let mut imagined = snapshot.clone();
    let mut accounts = BTreeSet::new();
    for [_, new] in changes(snapshot, proposed) {
        imagined.entries.put(&Arc::new(new.clone()));
        accounts.insert(new.account);
    }
    let before = &snapshot.jury_standings;
    let after = before.updated(&imagined, Audience::Jury, &accounts);
    let place = |(rank, row): &(Option<usize>, Arc<Row>)| {
        let rank = rank.map_or("no rank".to_owned(), |rank| format!("rank {rank}"));
        format!("{rank}, {}", row.merit.in_words())
    };
    let mut places = HashMap::<i64, String>::from_iter(
        before
            .ranking
            .rows
            .iter()
            .map(|old| (old.1.account, place(old))),
    );
    let all = after.ranking.rows.iter().filter_map(|new| {
        Some((
            new.1.name.clone(),
            places.remove(&new.1.account)?,
            place(new),
        ))
    });
    all.filter(|(_, before, after)| before != after).collect()
}

pub(crate) async fn part(visit: &Visit, selection: &Selection) -> Result<String, Refusal> {
    visit.jury()?;
    let subject = selection.in_words(visit).await?;
    let proposed = proposals(visit, selection).await?;
    let is_stale = is_stale(visit, selection, &proposed).await?;
    let visit = visit.clone();
    let selection = selection.clone();
    let preview = move || {
        let verdicts = || proposed.iter().filter_map(Entry::verdict);
        let changes = changes(&visit.snapshot, &proposed);
        Ok(html(Preview {
            visit: &visit,
            selection: &selection,
            subject,
            listed: (visit.snapshot.problem(&selection.name))
                .filter(|_| selection.kind == Kind::Problem),
            is_stale,
            total: proposed.len(),
            done: verdicts().count(),
            failed: verdicts()
                .filter(|verdict| *verdict == Verdict::JudgeError)
                .count(),
            changes: changes
                .map(|both| both.map(|entry| Line::new(&visit, entry)))
                .collect(),
            standings: moves(&visit.snapshot, &proposed),
        }))
    };
    Ok(off_thread(preview).await?)
}

pub(crate) async fn show(visit: Visit, Path(selection): Path<Selection>) -> Reply {
    let part = part(&visit, &selection).await?;
    Ok(visit.page("/jury", "Rejudge", &live(&selection.topic(), &part)))
}

/// Sends `text` once to each of `accounts`.
pub(super) fn tell(store: &Connection, contest: i64, accounts: Vec<i64>, text: &str) -> Sql<()> {
    let mut accounts = BTreeSet::from_iter(accounts).into_iter();
    accounts
        .try_for_each(|account| messages::send(store, contest, Some(account), None, text).map(drop))
}

/// Records `event` with `change`, which returns the ids of the work that it removes.
async fn settle(
    visit: &Visit,
    event: Event,
    change: impl Fn(&Connection) -> Sql<Vec<String>> + Send + 'static,
) -> Result<(), Refusal> {
    for id in visit.act_on(event, change).await? {
        visit.site.desk.forget(&id);
    }
    Ok(())
}

/// Ends the rejudging, if there is one, and records `deed`.
async fn discard(visit: &Visit, selection: &Selection, deed: String) -> Result<(), Refusal> {
    let contest = visit.snapshot.number;
    let key = selection.key();
    settle(visit, Event::new(deed, false), move |store| {
        rejudgings::settle(store, contest, &key, false)
    })
    .await
}

async fn propose(visit: &Visit, selection: &Selection, wanted: &[Entry]) -> Result<(), Refusal> {
    let desk = &visit.site.desk;
    let turn = Turn {
        priority: Priority::Background,
        ..Turn::default()
    };
    for some in wanted.chunks(16) {
        let numbers = Vec::from_iter(some.iter().map(|entry| entry.number));
        let store = desk.store.clone();
        let some = some.to_vec();
        let again = move |entry: &Entry| {
            let attempt: Attempt =
                store.read_here(|store| work::request_by_number(store, entry.work))?;
            Ok(work::NewWork {
                expires: false,
                ..attempt.work(&entry.language, turn)?
            })
        };
        let batch = off_thread(move || some.iter().map(again).collect::<Result<_>>()).await?;
        let key = selection.key();
        let propose = move |store: &_, work: &[i64]| {
            numbers
                .iter()
                .zip(work)
                .try_for_each(|(&entry, &work)| rejudgings::propose(store, &key, entry, work))
        };
        desk.accept(batch, Outlast::Kill, propose).await?;
    }
    Ok(())
}

/// A submission can be in only one rejudging at a time.
async fn require_no_overlap(
    visit: &Visit,
    selection: &Selection,
    wanted: &[Entry],
) -> Result<(), Refusal> {
    let contest = visit.snapshot.number;
    let key = selection.key();
    let taken = visit
        .site
        .desk
        .store
        .read(move |store| rejudgings::in_others(store, contest, &key))
        .await?;
    let is_wanted = |number| {
        wanted
            .binary_search_by_key(number, |entry| entry.number)
            .is_ok()
    };
    let other = taken.iter().find(|(entry, _)| is_wanted(entry));
    match other.and_then(|(_, key)| Selection::of_key(key)) {
        Some(other) => Err(forbidden(&format!(
            "some of these are in the rejudging of {}; apply or discard that one first",
            other.in_words(visit).await?
        ))),
        None => Ok(()),
    }
}

async fn begin(
    visit: &Visit,
    selection: &Selection,
    subject: &str,
    only_errors: bool,
) -> Result<(), Refusal> {
    let snapshot = visit.snapshot.clone();
    let selected = selection.clone();
    let find = move || {
        let is_wanted = |entry: &&Entry| {
            selected.has(entry)
                && snapshot.problem(&entry.problem).is_some()
                && (!only_errors || entry.verdict() == Some(Verdict::JudgeError))
        };
        Ok(Vec::from_iter(
            snapshot.entries.all().filter(is_wanted).cloned(),
        ))
    };
    let wanted = off_thread(find).await?;
    if wanted.is_empty() {
        return Err(forbidden("there is no such submission to rejudge"));
    }
    require_no_overlap(visit, selection, &wanted).await?;
    // An edit made just now must be in the record first, or the rejudging would seem stale.
    // Deriving a time limit may take long, and need not hold the jury up.
    let _ = tokio::time::timeout(Duration::from_secs(5), caught_up(visit, &wanted)).await;
    let deed = match selection.kind {
        Kind::Problem => format!(
            "Began to rejudge {} to {subject}",
            counted(wanted.len(), "submission")
        ),
        _ => format!("Began to rejudge {subject}"),
    };
    discard(visit, selection, deed).await?;
    if let Err(refusal) = propose(visit, selection, &wanted).await {
        // Half a rejudging must not be taken for a whole one.
        let deed = format!("Could not rejudge {subject}: {}", refusal.message);
        return discard(visit, selection, deed).await.and(Err(refusal));
    }
    Ok(())
}

/// The visit as it is once the record has every edit that has been made to the problems of `entries`.
async fn caught_up(visit: &Visit, entries: &[Entry]) -> Visit {
    let site = &visit.site;
    for name in problems_of(entries) {
        let _ = site.desk.catalogue.find(name).await;
        site.tracker.take_in(Change::Entries).await;
        if let Some(listed) = visit.renewed().await.snapshot.problem(name) {
            site.read_content(listed).await;
        }
    }
    site.tracker.take_in(Change::Entries).await;
    visit.renewed().await
}

/// If any result changes, that is a ruling, and those concerned are told.
async fn apply(visit: &Visit, selection: &Selection, subject: &str) -> Result<(), Refusal> {
    let proposed = proposals(visit, selection).await?;
    let visit = &caught_up(visit, &proposed).await;
    if proposed.iter().any(|entry| entry.scored.is_none()) {
        return Err(forbidden("the rejudging is not finished yet"));
    } else if is_stale(visit, selection, &proposed).await? {
        return Err(forbidden(
            "the problem has changed since this rejudging began; discard it, and rejudge again",
        ));
    }
    let changed = changes(&visit.snapshot, &proposed).map(|[_, new]| (new.number, new.account));
    let (entries, accounts): (Vec<i64>, Vec<i64>) = changed.unzip();
    let deed = format!(
        "Applied the rejudging of {subject}, which changed {}",
        counted(entries.len(), "result")
    );
    let event = Event {
        entries: entries.clone(),
        ..Event::new(deed, false)
    };
    let ruling = Ruling {
        number: 0,
        time: visit.now,
        judge: visit.member()?.number,
        account: None,
        decision: Decision::Rejudge {
            subject: subject.to_owned(),
            changed: entries.len(),
        },
        reason: String::new(),
    };
    let contest = visit.snapshot.number;
    let selection = selection.clone();
    let change = move |store: &_| {
        if !entries.is_empty() {
            rejudgings::keep_results(store, rulings::add(store, contest, &ruling)?, &entries)?;
            match selection.kind {
                Kind::Problem => {
                    _ = messages::send(store, contest, None, Some(&selection.name), ANNOUNCEMENT)?
                }
                _ => tell(store, contest, accounts.clone(), NOTICE)?,
            }
        }
        rejudgings::settle(store, contest, &selection.key(), true)
    };
    settle(visit, event, change).await
}

pub(crate) async fn act(Path(selection): Path<Selection>, form: Form) -> Reply {
    let _turn = DECIDING.lock().await;
    let visit = &form.visit.renewed().await;
    let subject = selection.in_words(visit).await?;
    match form.text("action") {
        action @ ("all" | "errors") => {
            begin(visit, &selection, &subject, action == "errors").await?;
            return visit.go_to(&selection.path());
        }
        "apply" => apply(visit, &selection, &subject).await?,
        "discard" => {
            discard(
                visit,
                &selection,
                format!("Discarded the rejudging of {subject}"),
            )
            .await?
        }
        _ => return Err(Refusal::bad_request("the form is malformed")),
    }
    visit.go_to("/jury")
}
