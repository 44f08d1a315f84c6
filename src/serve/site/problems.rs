//! The list of problems, and each one's page.

use std::collections::HashMap;
use std::time::Duration;

use askama::Template;
use axum::extract::Path;

use super::editor::{self, Draft};
use super::lineup::Listed;
use super::page::{Reply, encoded, html, live, out_of};
use super::readiness::{Samples, samples_of};
use super::statement::Statement;
use super::visit::{Phase, Visit};
use super::{board, files};
use crate::serve::http::Refusal;
use crate::serve::off_thread;
use crate::serve::store::entries::Entry;
use crate::units::show_duration;

/// For how long a page waits for tests that are being built.
const PATIENCE: Duration = Duration::from_secs(1);

#[derive(Template)]
#[template(path = "home.html")]
struct Home<'a> {
    visit: &'a Visit,
    /// Each with its cell on the visitor's own scoreboard.
    problems: Option<Vec<(&'a Listed, Option<board::Cell>)>>,
}

pub(super) fn home_part(visit: &Visit) -> String {
    let snapshot = &visit.snapshot;
    // After the end, practice counts here too.
    let is_running = visit.phase() == Phase::Running;
    let mut own = HashMap::<&str, Vec<&Entry>>::new();
    let entries = visit
        .account()
        .into_iter()
        .flat_map(|account| snapshot.entries.of(account.number));
    for entry in entries.filter(|entry| !is_running || snapshot.counts(entry)) {
        own.entry(&entry.problem).or_default().push(entry);
    }
    let cell = |listed: &Listed| board::own_cell(visit, listed, own.get(listed.name())?);
    let problems = visit.problems().ok();
    let problems = problems.map(|all| all.iter().map(|listed| (listed, cell(listed))).collect());
    html(Home { visit, problems })
}

pub(super) async fn home(visit: Visit) -> Reply {
    Ok(visit.page("/", "Problems", &live("topic=problems", &home_part(&visit))))
}

#[derive(Template)]
#[template(path = "problem.html")]
struct Page<'a> {
    listed: &'a Listed,
    facts: Vec<String>,
    statement: &'a Statement,
    samples: Samples,
    is_ready: bool,
    editor: String,
    history: String,
}

pub(super) async fn show(visit: Visit, Path(name): Path<String>) -> Reply {
    let listed = visit.problem(&name)?;
    let problem = &listed.edition.problem;
    let statement = visit.site.statement(listed).await;
    let samples = visit.site.samples(listed, PATIENCE).await;
    let is_ready = samples.is_some();
    let as_it_lies = problem.clone();
    let samples = match samples {
        Some(samples) => samples,
        None => off_thread(move || Ok(samples_of(&as_it_lies))).await?,
    };
    let is_run = !problem.output_only;
    let memory_limit = listed.record.facts.memory_limit.filter(|_| is_run);
    let facts = [
        listed.time_limit().filter(|_| is_run).map(show_duration),
        memory_limit.map(|limit| limit.to_string()),
        (visit.snapshot.contest.rules.penalty.is_none() && listed.max_score().is_normal())
            .then(|| format!("{} points", out_of(listed.max_score(), 0.0))),
        problem
            .interactor
            .as_ref()
            .map(|_| "interactive".to_owned()),
        problem.output_only.then(|| "output only".to_owned()),
    ];
    let page = Page {
        listed,
        facts: facts
            .into_iter()
            .flatten()
            .chain(problem.named_files.rules())
            .collect(),
        statement: &statement,
        samples,
        is_ready,
        editor: editor::form(&visit, listed, Draft::default()).await,
        history: super::history::recent(&visit, &name).await,
    };
    Ok(visit.page("/", listed.title(), &html(page)))
}

pub(super) async fn file(visit: Visit, Path((name, file)): Path<(String, String)>) -> Reply {
    let listed = visit.problem(&name)?;
    let statement = visit.site.statement(listed).await;
    let path = statement.files.get(&file).cloned();
    let problem = listed.edition.problem.clone();
    let open = move || {
        Ok(path
            .filter(|path| problem.owns(path))
            .and_then(|path| std::fs::File::open(path).ok()))
    };
    let opened = off_thread(open).await?;
    let opened = opened.ok_or_else(|| Refusal::not_found("there is no such file"))?;
    Ok(files::shown(&file, files::streamed(opened)))
}
