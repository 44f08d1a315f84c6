//! The jury's pages.

pub(super) mod account;
pub(super) mod accounts;
mod clics;
mod copies;
mod enrolment;
pub(super) mod export;
pub(super) mod gradebook;
pub(super) mod package;
pub(super) mod record;
pub(super) mod rejudge;
pub(super) mod rulings;
pub(super) mod selection;

use askama::Template;
use selection::{Kind, Selection};

use super::form::Form;
use super::history::Line;
use super::lineup::Listed;
use super::page::{Reply, html, live};
use super::standings::Tally;
use super::tracker::Change;
use super::visit::{Visit, forbidden};
use crate::finding::Finding;
use crate::serve::contest::Phase;
use crate::serve::http::Refusal;
use crate::serve::store::audit_log::{self, Logged};
use crate::serve::store::{GONE, rejudgings};
use crate::text::{some_of, url_encoded};
use crate::units::show_duration;

const MOST_ERRORS_SHOWN: usize = 10;
const MOST_EVENTS_SHOWN: usize = 10;

struct Summary<'a> {
    listed: &'a Listed,
    /// The files that are shown, one for each language.
    statement: String,
    /// What its page lacks, and the cure.
    findings: Vec<Finding>,
    /// It takes outputs, and contestants have nothing to make them from.
    lacks_inputs: bool,
    /// The class and the words of a badge.
    readiness: (&'static str, &'static str),
    tally: Tally,
    is_being_rejudged: bool,
}

impl Summary<'_> {
    fn has_findings(&self) -> bool {
        !self.findings.is_empty()
    }

    /// The limit, and where it comes from if the package does not state it.
    fn time_limit(&self) -> (String, &'static str) {
        let record = &self.listed.record;
        let origin = match (record.fixed_time_limit, record.facts.is_derived) {
            (Some(_), _) => "derived, fixed",
            (None, true) => "derived",
            (None, false) => "",
        };
        let limit = self.listed.time_limit().map(show_duration);
        (limit.unwrap_or("…".to_owned()), origin)
    }
}

#[derive(Template)]
#[template(path = "jury.html")]
struct Overview<'a> {
    visit: &'a Visit,
    faults: Vec<String>,
    errors: Vec<Line<'a>>,
    problems: Vec<Summary<'a>>,
    /// A number, and what it counts.
    figures: [(usize, &'static str); 4],
    /// The rejudgings that await a decision and are not a problem's, each with its subject.
    undecided: Vec<(Selection, String)>,
    events: Vec<Logged>,
}

/// What the jury must mend that is no one contest's, the most pressing first.
pub(super) fn faults_of_the_site(visit: &Visit) -> Vec<String> {
    let desk = &visit.site.desk;
    let outage = desk.backend.outage();
    let mut faults = Vec::from_iter(
        outage.map(|why| format!("Nothing is being judged, and submissions wait: {why}")),
    );
    if desk.store.is_gone() {
        faults.push(GONE.to_owned());
    } else if !desk.has_disk_room() {
        faults.push("The disk is full, so no submission is taken; free some space".to_owned());
    }
    faults.extend(
        desk.store
            .trouble()
            .map(|why| format!("The last change was not saved: {why}")),
    );
    faults.extend(visit.season.faults.iter().cloned());
    faults
}

pub(super) fn faults_of_the_contest(visit: &Visit) -> Vec<String> {
    let mut faults = Vec::from_iter(visit.snapshot.faults().cloned());
    for listed in visit
        .snapshot
        .problems
        .iter()
        .filter(|listed| listed.trouble.is_none())
    {
        if let Some(Err(error)) = visit.site.readiness(listed) {
            faults.push(format!("{} cannot be judged: {error}", listed.name()));
        }
    }
    faults
}

pub(super) async fn part(visit: &Visit) -> Result<String, Refusal> {
    visit.jury()?;
    let snapshot = &visit.snapshot;
    let desk = &visit.site.desk;
    let contest = snapshot.number;
    let read = move |store: &_| {
        Ok((
            rejudgings::undecided(store, contest)?,
            audit_log::page(store, contest, i64::MAX, MOST_EVENTS_SHOWN)?,
        ))
    };
    let (keys, events) = desk.store.read(read).await?;
    let selections = keys.iter().filter_map(|key| Selection::of_key(key));
    let (being_rejudged, others): (Vec<_>, Vec<_>) =
        selections.partition(|one| one.kind == Kind::Problem);
    let mut undecided = Vec::new();
    for selection in others {
        let subject = selection.in_words(visit).await?;
        undecided.push((selection, subject));
    }
    let mut problems = Vec::new();
    for (listed, tally) in snapshot
        .problems
        .iter()
        .zip(snapshot.jury_standings.totals())
    {
        let statement = visit.site.statement(listed).await;
        problems.push(Summary {
            listed,
            statement: some_of(statement.translations.iter().map(|one| {
                let place = one.file.strip_prefix(&listed.edition.problem.folder);
                place.unwrap_or(&one.file).display().to_string()
            })),
            findings: statement.findings(&listed.edition.problem),
            lacks_inputs: listed.edition.problem.output_only && statement.attachments.is_empty(),
            readiness: match visit.site.readiness(listed) {
                _ if listed.trouble.is_some() => ("JE", "Broken or gone"),
                Some(Ok(_)) => ("AC", "Ready"),
                Some(Err(_)) => ("JE", "Cannot be judged"),
                None => ("pending", "Being prepared"),
            },
            tally,
            is_being_rejudged: being_rejudged.iter().any(|one| one.name == listed.name()),
        });
    }
    let (mut waiting, mut running) = desk.load();
    // What has been sent to the queue is only waiting while that is gone.
    if desk.backend.outage().is_some() {
        waiting += std::mem::take(&mut running);
    }
    let submissions = problems.iter().map(|problem| problem.tally.submissions);
    let errors = snapshot.judge_errors().rev().take(MOST_ERRORS_SHOWN);
    Ok(html(Overview {
        visit,
        faults: [faults_of_the_site(visit), faults_of_the_contest(visit)].concat(),
        errors: errors.map(|entry| Line::new(visit, entry)).collect(),
        figures: [
            (snapshot.jury_standings.ranking.rows.len(), "contestants"),
            (submissions.sum(), "submissions"),
            (waiting, "waiting"),
            (running, "being judged"),
        ],
        problems,
        undecided,
        events,
    }))
}

pub(super) async fn overview(visit: Visit) -> Reply {
    Ok(visit.page("/jury", "Jury", &live("topic=jury", &part(&visit).await?)))
}

/// Before the end, only what is hidden beyond the freeze in the contest's file can be thawed.
pub(super) async fn thaw(Form { visit, .. }: Form) -> Reply {
    let snapshot = &visit.snapshot;
    if visit.phase() != Phase::Over && snapshot.freeze.is_as_planned(snapshot.contest.schedule) {
        return Err(forbidden(
            "the scoreboard can be thawed once everybody's time is over",
        ));
    }
    let thaw = Change::Thaw {
        contest: snapshot.number,
        account: visit.member()?.number,
    };
    visit.site.tracker.take_in(thaw).await;
    visit.go_to("/scoreboard")
}
