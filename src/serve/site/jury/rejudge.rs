//! Judges a problem's submissions again, on the side. Nothing changes until the jury has seen what
//! would, and agrees.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;
use std::time::Duration;

use askama::Template;
use axum::extract::Path;
use tokio::sync::Mutex;

use crate::engine::{Priority, Turn};
use crate::error::Result;
use crate::serve::desk::Attempt;
use crate::serve::http::Refusal;
use crate::serve::off_thread;
use crate::serve::site::form::Form;
use crate::serve::site::history::Line;
use crate::serve::site::lineup::Listed;
use crate::serve::site::page::{Reply, go_to, html, live};
use crate::serve::site::snapshot::Snapshot;
use crate::serve::site::standings::{Audience, Row};
use crate::serve::site::tracker::Change;
use crate::serve::site::visit::{Visit, forbidden};
use crate::serve::store::audit_log::Event;
use crate::serve::store::entries::{self, Entry};
use crate::serve::store::{Outlast, people, work};
use crate::text::{counted, url_encoded};
use crate::verdict::Verdict;

/// It gives no count, since the scoreboard may be frozen.
const ANNOUNCEMENT: &str =
    "The submissions to this problem have been judged again. Yours may have a new result.";

/// One member of the jury at a time begins or ends a rejudging. Ending one deletes results, so an
/// export holds this too, until it has its own view of the store.
pub(super) static DECIDING: Mutex<()> = Mutex::const_new(());

#[derive(Template)]
#[template(path = "rejudge.html")]
struct Preview<'a> {
    visit: &'a Visit,
    listed: &'a Listed,
    total: usize,
    done: usize,
    failed: usize,
    is_stale: bool,
    /// Before and after.
    changes: Vec<[Line<'a>; 2]>,
    /// Whose, before and after.
    standings: Vec<(String, String, String)>,
}

async fn proposals(visit: &Visit, name: &str) -> Result<Vec<Entry>, Refusal> {
    let name = name.to_owned();
    let contest = visit.snapshot.number;
    let read = move |store: &_| entries::proposals(store, contest, &name);
    Ok(visit.site.desk.store.read(read).await?)
}

/// Whether the problem has been edited since its rejudging began.
async fn is_stale(visit: &Visit, name: &str) -> Result<bool, Refusal> {
    let changed = visit.problem(name)?.record.history.changed;
    let contest = visit.snapshot.number;
    let name = name.to_owned();
    let read = move |store: &_| entries::rejudged_since(store, contest, &name);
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
    let place = |(rank, row): &(usize, Arc<Row>)| format!("rank {rank}, {}", row.merit.in_words());
    let mut places = HashMap::<i64, String>::from_iter(
        before.rows.iter().map(|old| (old.1.account, place(old))),
    );
    let all = after.rows.iter().filter_map(|new| {
        Some((
            new.1.name.clone(),
            places.remove(&new.1.account)?,
            place(new),
        ))
    });
    all.filter(|(_, before, after)| before != after).collect()
}

pub(crate) async fn part(visit: &Visit, name: &str) -> Result<String, Refusal> {
    visit.jury()?;
    let proposed = proposals(visit, name).await?;
    let is_stale = is_stale(visit, name).await?;
    let visit = visit.clone();
    let name = name.to_owned();
    let preview = move || {
        let verdicts = || proposed.iter().filter_map(Entry::verdict);
        let changes = changes(&visit.snapshot, &proposed);
        Ok(html(Preview {
            visit: &visit,
            listed: visit.problem(&name)?,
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
    off_thread(move || Ok(preview())).await?
}

pub(crate) async fn show(visit: Visit, Path(name): Path<String>) -> Reply {
    let part = part(&visit, &name).await?;
    Ok(visit.page(
        "/jury",
        "Rejudge",
        &live(
            &format!("topic=rejudge&problem={}", url_encoded(&name)),
            &part,
        ),
    ))
}

/// Ends the problem's rejudging, if it has one, and records `event`. If that names any entries,
/// their results have changed, and everybody is told.
async fn settle(visit: &Visit, name: &str, is_taken: bool, event: Event) -> Result<(), Refusal> {
    let contest = visit.snapshot.number;
    let name = name.to_owned();
    let changes_results = !event.entries.is_empty();
    let settle = move |store: &_| {
        if changes_results {
            people::announce(store, contest, Some(&name), ANNOUNCEMENT)?;
        }
        entries::settle_proposals(store, contest, &name, is_taken)
    };
    for id in visit.act_on(event, settle).await? {
        visit.site.desk.forget(&id);
    }
    Ok(())
}

async fn propose(visit: &Visit, wanted: &[Entry]) -> Result<(), Refusal> {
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
        let propose = move |store: &_, work: &[i64]| {
            numbers
                .iter()
                .zip(work)
                .try_for_each(|(&entry, &work)| entries::propose(store, entry, work))
        };
        desk.accept(batch, Outlast::Kill, propose).await?;
    }
    Ok(())
}

async fn begin(visit: &Visit, name: &str, only_errors: bool) -> Result<(), Refusal> {
    let snapshot = visit.snapshot.clone();
    let problem = name.to_owned();
    let is_wanted = move |entry: &&Entry| {
        *entry.problem == problem && (!only_errors || entry.verdict() == Some(Verdict::JudgeError))
    };
    let find = move || {
        Ok(Vec::from_iter(
            snapshot.entries.all().filter(is_wanted).cloned(),
        ))
    };
    let wanted = off_thread(find).await?;
    if wanted.is_empty() {
        return Err(forbidden("there is no such submission to rejudge"));
    }
    // An edit made just now must be in the record first, or the rejudging would seem stale.
    // Deriving a time limit may take long, and need not hold the jury up.
    let _ = tokio::time::timeout(Duration::from_secs(5), caught_up(visit, name)).await;
    let deed = format!(
        "Began to rejudge {} to {name}",
        counted(wanted.len(), "submission")
    );
    settle(visit, name, false, Event::new(deed, false)).await?;
    if let Err(refusal) = propose(visit, &wanted).await {
        // Half a rejudging must not be taken for a whole one.
        let deed = format!("Could not rejudge {name}: {}", refusal.message);
        return settle(visit, name, false, Event::new(deed, false))
            .await
            .and(Err(refusal));
    }
    Ok(())
}

/// The visit as it is once the record has every edit that has been made to the problem.
async fn caught_up(visit: &Visit, name: &str) -> Result<Visit, Refusal> {
    let site = &visit.site;
    let _ = site.desk.catalogue.find(name).await;
    site.tracker.take_in(Change::Entries).await;
    site.read_content(visit.renewed().await.problem(name)?)
        .await;
    site.tracker.take_in(Change::Entries).await;
    Ok(visit.renewed().await)
}

async fn apply(visit: &Visit, name: &str) -> Result<(), Refusal> {
    let visit = &caught_up(visit, name).await?;
    let proposed = proposals(visit, name).await?;
    if proposed.iter().any(|entry| entry.scored.is_none()) {
        return Err(forbidden("the rejudging is not finished yet"));
    } else if is_stale(visit, name).await? {
        return Err(forbidden(
            "the problem has changed since this rejudging began; discard it, and rejudge again",
        ));
    }
    let entries = Vec::from_iter(changes(&visit.snapshot, &proposed).map(|[_, new]| new.number));
    let deed = format!(
        "Applied the rejudging of {name}, which changed {}",
        counted(entries.len(), "result")
    );
    let event = Event {
        entries,
        ..Event::new(deed, false)
    };
    settle(visit, name, true, event).await
}

pub(crate) async fn act(Path(name): Path<String>, form: Form) -> Reply {
    let _turn = DECIDING.lock().await;
    let visit = &form.visit.renewed().await;
    visit.problem(&name)?;
    match form.text("action") {
        action @ ("all" | "errors") => {
            begin(visit, &name, action == "errors").await?;
            return go_to(&format!("/jury/rejudge/{}", url_encoded(&name)));
        }
        "apply" => apply(visit, &name).await?,
        "discard" => {
            let event = Event::new(format!("Discarded the rejudging of {name}"), false);
            settle(visit, &name, false, event).await?;
        }
        _ => return Err(Refusal::bad_request("the form is malformed")),
    }
    go_to("/jury")
}
