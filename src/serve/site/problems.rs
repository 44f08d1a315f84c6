//! The list of problems, and each one's page.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use askama::Template;
use axum::extract::Path;
use tokio::sync::watch;

use super::editor::{self, Draft};
use super::page::{Reply, encoded, html, live, out_of};
use super::scene::{Listed, Scene};
use super::statement::Statement;
use super::visit::{Phase, Visit};
use super::{Site, board, files};
use crate::checker::Data;
use crate::engine::lock;
use crate::error::Result;
use crate::problem::Problem;
use crate::serve::catalogue::Edition;
use crate::serve::http::Refusal;
use crate::serve::{log, off_thread};
use crate::units::{Bytes, show_duration};

const LONGEST_SAMPLE: Bytes = Bytes::kib(8);
/// For how long a page waits for tests that are being built.
const PATIENCE: Duration = Duration::from_secs(1);

/// What may be known in full only once the problem's tests are built.
#[derive(Clone)]
struct Ready {
    time_limit: Option<String>,
    /// The input and the answer of each.
    samples: Vec<(String, Option<String>)>,
}

struct Sheet {
    edition: Arc<Edition>,
    statement: tokio::sync::OnceCell<Arc<Statement>>,
    ready: watch::Receiver<Option<Result<Ready>>>,
}

/// By the problem's name.
#[derive(Default)]
pub(super) struct Sheets(Mutex<HashMap<String, Arc<Sheet>>>);

fn ready(problem: &Problem) -> Ready {
    let shown = |path: &std::path::PathBuf| {
        Data::file(path, problem.binary)
            .shown(usize::MAX, LONGEST_SAMPLE)
            .ok()
    };
    // Otherwise an input is the interactor's, and not what a program reads.
    let samples = problem
        .tests
        .iter()
        .filter(|test| test.sample && problem.has_one_output())
        .take(20);
    let answer = |test: &crate::problem::Test| {
        test.answer
            .as_ref()
            .filter(|_| problem.answers_are_outputs)
            .and_then(shown)
    };
    Ready {
        time_limit: problem
            .derived_time_limit
            .is_none()
            .then(|| show_duration(problem.limits.time)),
        samples: samples
            .filter_map(|test| Some((shown(&test.input)?, answer(test))))
            .collect(),
    }
}

impl Sheets {
    /// The first call for an edition begins to make it ready for judging.
    fn of(&self, site: &Site, edition: &Arc<Edition>) -> Arc<Sheet> {
        let mut sheets = lock(&self.0);
        if let Some(sheet) = sheets
            .get(&edition.problem.name)
            .filter(|sheet| Arc::ptr_eq(&sheet.edition, edition))
        {
            return sheet.clone();
        }
        let ((tell, ready), engine, opening) = (
            watch::channel(None),
            site.desk.backend.engine.clone(),
            edition.clone(),
        );
        let is_local = site.desk.backend.is_local();
        tokio::spawn(async move {
            let opened = async {
                let opened = opening.open(&engine).await?;
                off_thread(move || {
                    opened
                        .build_deciders(is_local)
                        .map(|()| self::ready(&opened.task.problem))
                })
                .await
            };
            tell.send_replace(Some(opened.await.inspect_err(|error| {
                log(format!(
                    "{} cannot be judged: {error}",
                    opening.problem.name
                ))
            })));
        });
        let sheet = Arc::new(Sheet {
            edition: edition.clone(),
            statement: Default::default(),
            ready,
        });
        sheets.insert(edition.problem.name.clone(), sheet.clone());
        sheet
    }

    /// For the jury, why problems cannot be judged.
    pub fn faults(&self, scene: &Scene) -> Vec<String> {
        let sheets = lock(&self.0);
        let fault = |listed: &Listed| {
            let sheet = sheets
                .get(listed.name())
                .filter(|sheet| Arc::ptr_eq(&sheet.edition, &listed.edition))?;
            Some(format!(
                "{} cannot be judged: {}",
                listed.name(),
                sheet.ready.borrow().as_ref()?.as_ref().err()?
            ))
        };
        scene.problems.iter().filter_map(fault).collect()
    }
}

pub(super) async fn statement(site: &Site, listed: &Listed) -> Arc<Statement> {
    let (sheet, problem) = (
        site.sheets.of(site, &listed.edition),
        listed.edition.problem.clone(),
    );
    let make = async || {
        off_thread(move || Ok(Statement::of(&problem)))
            .await
            .unwrap_or_default()
            .into()
    };
    sheet.statement.get_or_init(make).await.clone()
}

/// A contest's problems are made ready before anybody asks, so that a fault shows before the start.
pub(super) async fn prepare_all(site: Arc<Site>) {
    let Some(scene) = site
        .scenes
        .current(&site.desk)
        .await
        .ok()
        .filter(|scene| scene.contest.schedule.is_some())
    else {
        return;
    };
    for listed in &*scene.problems {
        statement(&site, listed).await;
        editor::languages(&site, &listed.edition).await;
    }
}

#[derive(Template)]
#[template(path = "home.html")]
struct Home<'a> {
    visit: &'a Visit,
    /// Each with its cell on the visitor's own scoreboard.
    problems: Option<Vec<(&'a Listed, Option<board::Cell>)>>,
}

pub(super) fn home_part(visit: &Visit) -> String {
    let problems = visit.problems().ok().map(|problems| {
        problems
            .iter()
            .map(|listed| (listed, board::own_cell(visit, listed)))
            .collect()
    });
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
    samples: Vec<(String, Option<String>)>,
    is_ready: bool,
    editor: String,
    history: String,
}

pub(super) async fn show(visit: Visit, Path(name): Path<String>) -> Reply {
    let listed = visit.problem(&name)?;
    let (problem, statement) = (
        &listed.edition.problem,
        statement(&visit.site, listed).await,
    );
    let mut ready = visit
        .site
        .sheets
        .of(&visit.site, &listed.edition)
        .ready
        .clone();
    let _ = tokio::time::timeout(PATIENCE, ready.wait_for(Option::is_some)).await;
    let ready = ready.borrow().clone().and_then(Result::ok);
    let (is_ready, as_it_lies) = (ready.is_some(), problem.clone());
    let ready = match ready {
        Some(ready) => ready,
        None => off_thread(move || Ok(self::ready(&as_it_lies))).await?,
    };
    let is_run = !problem.output_only;
    let facts = [
        ready.time_limit.filter(|_| is_run),
        is_run.then(|| problem.limits.memory.to_string()),
        (visit.scene.contest.rules.penalty.is_none() && listed.max_score.is_normal())
            .then(|| format!("{} points", out_of(listed.max_score, 0.0))),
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
        samples: ready.samples,
        is_ready,
        editor: editor::form(&visit, listed, Draft::default()).await,
        history: super::history::recent(&visit, &name),
    };
    Ok(visit.page("/", listed.title(), &html(page)))
}

pub(super) async fn file(visit: Visit, Path((name, file)): Path<(String, String)>) -> Reply {
    let listed = visit.problem(&name)?;
    let statement = statement(&visit.site, listed).await;
    let path = statement
        .files
        .get(&file)
        .filter(|path| listed.edition.problem.owns(path));
    let opened = path
        .and_then(|path| std::fs::File::open(path).ok())
        .ok_or_else(|| Refusal::not_found("there is no such file"))?;
    Ok(files::shown(&file, files::streamed(opened)))
}
