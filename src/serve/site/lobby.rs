//! The list of contests, and the way from the top of the site into one of them.

use askama::Template;
use axum::extract::Request;
use axum::middleware::Next;
use axum::response::IntoResponse;

use super::marks::TermMark;
use super::page::{Attention, Reply, go_to, html, live};
use super::visit::Visit;
use crate::serve::contest::Phase;
use crate::serve::http::Refusal;
use crate::serve::store::entries;

/// One contest, as this visitor finds it.
struct Card {
    visit: Visit,
    mark: Option<TermMark>,
    attention: Attention,
}

#[derive(Template)]
#[template(path = "lobby.html")]
struct Lobby<'a> {
    visit: &'a Visit,
    faults: Vec<String>,
    /// Each under its heading.
    sections: Vec<(&'static str, Vec<Card>)>,
}

const HEADINGS: [&str; 4] = ["Running", "Coming", "Practice", "Past"];

fn section_of(phase: Phase) -> usize {
    match phase {
        Phase::Ready | Phase::Running | Phase::Late => 0,
        Phase::Before => 1,
        Phase::Practice => 2,
        Phase::Over => 3,
    }
}

pub(super) fn part(visit: &Visit) -> String {
    let mut sections = HEADINGS.map(|heading| (heading, Vec::new()));
    for visit in visit.in_each_contest() {
        let mark = visit
            .account()
            .and_then(|account| TermMark::given(&visit.snapshot, account));
        sections[section_of(visit.phase())].1.push(Card {
            mark,
            attention: visit.attention(),
            visit,
        });
    }
    sections[section_of(Phase::Over)].1.reverse();
    html(Lobby {
        visit,
        faults: if visit.is_jury() {
            super::jury::faults_of_the_site(visit)
        } else {
            Vec::new()
        },
        sections: sections
            .into_iter()
            .filter(|section| !section.1.is_empty())
            .collect(),
    })
}

pub(super) async fn show(visit: Visit) -> Reply {
    let visit = visit.in_lobby();
    Ok(visit.page(
        "/contests",
        "Contests",
        &live("topic=contests", &part(&visit)),
    ))
}

/// The contest in which the visitor may see the problem `name`: one that is on, or else the latest.
fn home_of_problem(visit: &Visit, name: &str) -> Result<Visit, Refusal> {
    let open = visit
        .in_each_contest()
        .filter(|visit| visit.problem(name).is_ok());
    let best = open.max_by_key(|visit| section_of(visit.phase()) == 0);
    best.ok_or_else(|| {
        visit
            .member()
            .err()
            .unwrap_or(Refusal::not_found("there is no such problem"))
    })
}

/// The contest of the submission `id`, which then says whether the visitor may see it.
async fn home_of_entry(visit: &Visit, id: &str) -> Result<Visit, Refusal> {
    let account = visit.member()?;
    let id = id.to_owned();
    let entry = visit
        .site
        .desk
        .store
        .read(move |store| entries::find(store, &id))
        .await?;
    let contest = entry
        .filter(|entry| account.is_jury || entry.account == account.number)
        .map(|entry| entry.contest);
    let found = visit
        .in_each_contest()
        .find(|visit| Some(visit.snapshot.number) == contest);
    found.ok_or_else(|| Refusal::not_found("there is no such submission"))
}

/// Guards the pages that only a contest has. Where the top of the site is none, a link to a problem
/// or a submission leads to its contest, and any other to the list.
pub(super) async fn lead_into_a_contest(visit: Visit, request: Request, next: Next) -> Reply {
    if !visit.snapshot.is_lobby() {
        return Ok(next.run(request).await.into_response());
    } else if !request.method().is_safe() {
        return Err(Refusal::not_found(
            "this form belongs to no contest; open the contest's own page",
        ));
    }
    let path = request.uri().path();
    let segments = Vec::from_iter(path.split('/').skip(1));
    let contest = match segments[..] {
        ["problems", name, ..] => home_of_problem(&visit, &crate::text::url_decoded(name))?,
        ["history", id, ..] => home_of_entry(&visit, id).await?,
        _ => return go_to("/"),
    };
    contest.go_to(path)
}
