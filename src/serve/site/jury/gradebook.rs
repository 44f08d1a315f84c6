//! Writes one assignment's marks into an uploaded Moodle or Canvas file, as `grade` does.

use std::collections::HashMap;

use askama::Template;
use axum::response::{IntoResponse, Response};

use super::enrolment::read_roster;
use crate::base64_text::Base64;
use crate::error::{Error, Result};
use crate::finding::{Finding, Severity};
use crate::grade::{Gradebook, Holder, MarkStatus, Roster, Scoreboard};
use crate::scratch;
use crate::serve::contest::Phase;
use crate::serve::http::Refusal;
use crate::serve::off_thread;
use crate::serve::site::form::Form;
use crate::serve::site::marks::TermMark;
use crate::serve::site::page::{Reply, html, sentence};
use crate::serve::site::snapshot::Snapshot;
use crate::serve::site::standings::Audience;
use crate::serve::site::visit::Visit;
use crate::serve::store::people::key_of;
use crate::text::{counted, some_of, without_copy_mark};

/// The file comes inside the page, so that nobody takes it without seeing the remarks.
struct Filled {
    file_name: String,
    content: Base64,
    findings: Vec<Finding>,
}

#[derive(Template)]
#[template(path = "gradebook.html")]
struct Page<'a> {
    visit: &'a Visit,
    filled: Option<Filled>,
    fault: Option<String>,
}

fn page(visit: &Visit, filled: Option<Filled>, fault: Option<String>) -> Response {
    visit.page(
        "/jury",
        "Gradebook",
        &html(Page {
            visit,
            filled,
            fault,
        }),
    )
}

/// `grade`'s messages name its flags, and the form has fields in their place.
fn for_the_form(message: &str) -> String {
    scratch::without_folders(message)
        .replace("--column", "the field “Column”")
        .replace("--scale", "the field “Out of”")
}

/// Under the ICPC's rules, each problem is worth one point if it is solved.
fn marks_of(snapshot: &Snapshot) -> Scoreboard {
    let mut scoreboard = snapshot.final_ranking();
    if snapshot.contest.rules.penalty.is_some() {
        scoreboard
            .problems
            .iter_mut()
            .for_each(|problem| problem.max_score = 1.0);
        let marks = scoreboard
            .standings
            .iter_mut()
            .flat_map(|standing| &mut standing.marks);
        for mark in marks.filter(|mark| mark.status == MarkStatus::Graded) {
            mark.score = Some(f64::from(u8::from(
                mark.icpc.is_some_and(|icpc| icpc.minute.is_some()),
            )));
        }
    }
    scoreboard
}

fn warning(message: impl Into<String>) -> Finding {
    Finding::new("", Severity::Warning, "contest", "", message)
}

/// The column that is called as the contest is. It is left to `grade`'s rules only where there is
/// one for each problem, or one at most that is no other contest's.
fn usual_column<'v>(visit: &'v Visit, roster: &Roster) -> Result<Option<&'v str>> {
    let title = &*visit.snapshot.contest.title;
    if roster.has_column(title) {
        return Ok(Some(title));
    }
    let has_one_each = visit
        .snapshot
        .problems
        .iter()
        .all(|listed| roster.has_column(listed.name()));
    let is_anothers = || {
        visit
            .season
            .contests
            .iter()
            .any(|other| roster.has_column(&other.contest.title))
    };
    if has_one_each || roster.mark_columns().count() <= 1 && !is_anothers() {
        return Ok(None);
    }
    let all = some_of(roster.mark_columns());
    Err(Error::Invalid(format!(
        "which column takes the marks is not clear; name one of {all} with --column"
    )))
}

fn holders(snapshot: &Snapshot) -> Vec<Holder<'_>> {
    let accounts = || {
        snapshot
            .people
            .accounts
            .values()
            .filter(|account| !account.is_jury)
    };
    let mut bearers = HashMap::<String, usize>::new();
    for account in accounts() {
        *bearers
            .entry(key_of(without_copy_mark(&account.name)))
            .or_default() += 1;
    }
    Vec::from_iter(accounts().map(|account| Holder {
        contestant: snapshot.contestant(account, Audience::Jury),
        name: without_copy_mark(&account.name),
        login: &account.login,
        has_namesake: bearers[&key_of(without_copy_mark(&account.name))] > 1,
        has_a_mark: TermMark::given(snapshot, account).is_some(),
    }))
}

fn fill(
    visit: &Visit,
    roster: &Roster,
    column: Option<&str>,
    scale: Option<f64>,
) -> Result<(Vec<u8>, Vec<Finding>)> {
    let snapshot = &visit.snapshot;
    let unjudged = snapshot
        .entries
        .all()
        .filter(|entry| entry.scored.is_none() && snapshot.counts(entry));
    if let count @ 1.. = unjudged.count() {
        let count = counted(count, "submission");
        return Err(Error::Invalid(format!(
            "there is no result yet for {count}; try again when all are judged"
        )));
    }
    let names = Vec::from_iter(snapshot.problems.iter().map(|listed| listed.name()));
    let all = Vec::from_iter(0..names.len());
    let column = column.map_or_else(|| usual_column(visit, roster), |given| Ok(Some(given)))?;
    let gradebook = Gradebook::plan(roster, column, scale, &names, &all)?;
    let scoreboard = marks_of(snapshot);
    let unbounded = scoreboard
        .problems
        .iter()
        .find(|problem| !problem.max_score.is_normal());
    if let Some(problem) = unbounded.filter(|_| scale.is_some() || gradebook.scales()) {
        return Err(Error::Invalid(format!(
            "{} states no highest score, so its marks cannot be scaled",
            problem.name
        )));
    }
    let (contestants, unplaced) = roster.place(holders(snapshot));
    let (content, remarks) = gradebook.fill(&scoreboard, &contestants);
    let mut findings = [gradebook.findings(&names), unplaced, remarks].concat();
    findings.extend(
        snapshot
            .faults()
            .map(|fault| warning(format!("the contest has a fault: {fault}"))),
    );
    findings.extend(super::export::rulings_of(snapshot));
    Ok((content, findings))
}

async fn filled_from(form: &Form) -> Result<Filled, Refusal> {
    let visit = &form.visit;
    let upload = form.files.get("file").cloned();
    let (file_name, content) =
        upload.ok_or_else(|| Refusal::bad_request("choose the file to write the marks into"))?;
    let given = |name| Some(form.text(name).trim()).filter(|text| !text.is_empty());
    let column = given("column").map(str::to_owned);
    let most = |text: &str| {
        text.parse()
            .ok()
            .filter(|most: &f64| most.is_normal() && *most > 0.0)
    };
    let scale = given("scale")
        .map(|text| most(text).ok_or_else(|| Refusal::bad_request("“Out of” is a number above 0")));
    let scale = scale.transpose()?;
    let own = visit.clone();
    let make = move || fill(&own, &read_roster(&content)?, column.as_deref(), scale);
    let (content, mut findings) = off_thread(make).await?;
    if !matches!(visit.phase(), Phase::Over | Phase::Practice) {
        findings.push(warning(
            "some people's time is not over, so these marks may still change",
        ));
    }
    findings.sort_by_key(|finding| std::cmp::Reverse(finding.severity));
    visit.note_export("a gradebook").await;
    Ok(Filled {
        file_name,
        content: Base64(content),
        findings,
    })
}

pub(crate) async fn show(visit: Visit) -> Reply {
    Ok(page(&visit, None, None))
}

pub(crate) async fn upload(form: Form) -> Reply {
    let visit = &form.visit;
    Ok(match filled_from(&form).await {
        Ok(filled) => page(visit, Some(filled), None),
        Err(refusal) => (
            refusal.status,
            page(visit, None, Some(for_the_form(&visit.told(&refusal)))),
        )
            .into_response(),
    })
}
