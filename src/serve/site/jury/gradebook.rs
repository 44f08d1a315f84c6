//! Writes one assignment's marks into an uploaded Moodle or Canvas file, as `grade` does.

use askama::Template;
use axum::response::{IntoResponse, Response};

use super::enrolment::read_roster;
use crate::base64_text::Base64;
use crate::error::{Error, Result};
use crate::finding::{Finding, Severity};
use crate::grade::{Gradebook, MarkStatus, Roster, Scoreboard};
use crate::scratch;
use crate::serve::contest::Phase;
use crate::serve::http::Refusal;
use crate::serve::off_thread;
use crate::serve::site::form::Form;
use crate::serve::site::page::{Reply, html, sentence};
use crate::serve::site::snapshot::Snapshot;
use crate::serve::site::standings::Audience;
use crate::serve::site::visit::Visit;
use crate::text::counted;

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

fn fill(
    snapshot: &Snapshot,
    roster: &Roster,
    column: Option<&str>,
    scale: Option<f64>,
) -> Result<(Vec<u8>, Vec<Finding>)> {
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
    let plan = |column| Gradebook::plan(roster, column, scale, &names, &all);
    // Among several columns, one may be called as the contest is.
    let guesses = [Some(&*snapshot.contest.title), snapshot.id.name()]
        .into_iter()
        .flatten();
    let mut guesses = guesses.filter(|title| column.is_none() && roster.has_column(title));
    let gradebook = plan(guesses.next().or(column))?;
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
    let has_a_mark = |account: &&_| {
        snapshot
            .standing_of(account)
            .marks
            .iter()
            .any(|mark| mark.status != MarkStatus::Missing || mark.pending > 0)
    };
    let accounts = Vec::from_iter(snapshot.contestants().filter(has_a_mark));
    let listed = accounts.iter().map(|account| {
        (
            snapshot.contestant(account, Audience::Jury),
            &*account.login,
        )
    });
    let mut listed = Vec::from_iter(listed);
    let mut findings = gradebook.findings(&names);
    findings.extend(roster.place(&mut listed));
    let (content, remarks) = gradebook.fill(
        &scoreboard,
        &Vec::from_iter(listed.into_iter().map(|one| one.0)),
    );
    findings.extend(remarks);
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
    let snapshot = visit.snapshot.clone();
    let make = move || fill(&snapshot, &read_roster(&content)?, column.as_deref(), scale);
    let (content, mut findings) = off_thread(make).await?;
    if !matches!(visit.phase(), Phase::Over | Phase::Practice) {
        let message = "some people's time is not over, so these marks may still change";
        findings.push(Finding::new("", Severity::Warning, "contest", "", message));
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
