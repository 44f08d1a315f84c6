//! The list of problems, and each one's page.

use std::collections::HashMap;
use std::time::Duration;

use askama::Template;
use axum::extract::Path;
use axum::http::{HeaderMap, header};
use axum::response::IntoResponse;

use super::editor::{self, Draft};
use super::lineup::Listed;
use super::marks::TermMark;
use super::page::{Reply, html, live, out_of};
use super::readiness::{MOST_SAMPLES, samples_for_a_page};
use super::routes::{WithFile, WithName};
use super::visit::Visit;
use super::{board, files, lobby};
use crate::problem::{Choice, LanguageTag, Limits};
use crate::serve::contest::Phase;
use crate::serve::http::{Params, Refusal};
use crate::serve::off_thread;
use crate::serve::store::entries::Entry;
use crate::serve::store::participants::Participant;
use crate::serve::store::rulings::{Decision, Ruling};
use crate::statement::{Statement, Translation, UNKNOWN_LANGUAGE, with_samples};
use crate::units::{Span, show_duration};

#[derive(Template)]
#[template(path = "home.html")]
struct Home<'a> {
    visit: &'a Visit,
    /// Each with its cell on the visitor's own scoreboard.
    problems: Option<Vec<(&'a Listed, Option<board::Cell>)>>,
    mark: Option<TermMark>,
    /// Those that bear on the visitor's marks.
    rulings: Vec<&'a Ruling>,
    /// What is left of the window that the visitor may begin now.
    time_on_offer: Option<Span>,
}

fn time_on_offer(visit: &Visit) -> Option<Span> {
    let account = visit.account().filter(|_| visit.phase() == Phase::Ready)?;
    let starting_now = Participant {
        started: Some(visit.now),
        ..visit.snapshot.proceedings.participant(account.number)
    };
    let left = visit
        .snapshot
        .contest
        .time_of(starting_now)?
        .end
        .since(visit.now)
        .as_secs();
    Some(Span(Duration::from_secs(if left > 60 {
        left / 60 * 60
    } else {
        left
    })))
}

pub(super) fn home_part(visit: &Visit) -> String {
    let snapshot = &visit.snapshot;
    let account = visit.account();
    let mut own = HashMap::<&str, Vec<&Entry>>::new();
    for entry in account
        .into_iter()
        .flat_map(|account| snapshot.entries.of(account.number))
    {
        own.entry(&entry.problem).or_default().push(entry);
    }
    let standing = account.map(|account| snapshot.standing_of(account));
    let with_cell = |(column, listed): (usize, &'_ Listed)| {
        let entries = own.get(listed.name()).map_or(&[][..], Vec::as_slice);
        board::own_cell(visit, listed, &standing.as_ref()?.marks[column], entries)
    };
    let problems = visit.problems().ok();
    let rulings = account
        .into_iter()
        .flat_map(|account| snapshot.proceedings.rulings_on(account.number));
    html(Home {
        visit,
        problems: problems.map(|all| {
            all.iter()
                .zip(all.iter().enumerate().map(with_cell))
                .collect()
        }),
        mark: account.and_then(|account| TermMark::given(snapshot, account)),
        rulings: rulings
            .filter(|ruling| !matches!(ruling.decision, Decision::Message { .. }))
            .collect(),
        time_on_offer: time_on_offer(visit),
    })
}

pub(super) async fn home(visit: Visit) -> Reply {
    match visit.snapshot.is_lobby() {
        true => lobby::show(visit).await,
        false => Ok(visit.page("/", "Problems", &live("topic=problems", &home_part(&visit)))),
    }
}

/// A link to one of the statement's translations.
struct LanguageLink<'a> {
    code: &'a str,
    name: String,
    is_known: bool,
    is_current: bool,
}

impl<'a> LanguageLink<'a> {
    fn to(translation: &'a Translation, current: Option<&Translation>) -> Self {
        let language = translation.language.as_ref();
        Self {
            code: language.map_or(UNKNOWN_LANGUAGE, LanguageTag::as_str),
            name: language.map_or("Other".to_owned(), LanguageTag::own_name),
            is_known: language.is_some(),
            is_current: current.is_some_and(|current| current.language == translation.language),
        }
    }
}

#[derive(Template)]
#[template(path = "problem.html")]
struct Page<'a> {
    listed: &'a Listed,
    title: &'a str,
    facts: Vec<String>,
    statement: &'a Statement,
    /// Empty if it is not known, which is what `lang` wants then.
    language: &'a str,
    choices: Vec<LanguageLink<'a>>,
    text: Option<String>,
    has_gaps: bool,
    pdf: Option<&'a str>,
    /// The PDF is shown in the page too.
    is_framed: bool,
    /// The package has a statement, but the jury must act before it is shown.
    is_withheld: bool,
    /// The HTML of those that the statement does not place itself.
    samples: String,
    has_more_samples: bool,
    is_ready: bool,
    editor: String,
    history: String,
}

/// A test may have a lower limit than its problem.
fn time_limits(listed: &Listed) -> Option<String> {
    let problem = &listed.edition.problem;
    let whole = Limits {
        time: listed.time_limit()?,
        ..problem.limits
    };
    let each = problem
        .tests
        .iter()
        .map(|test| test.limit_shares.of(whole, "").time);
    let [lowest, highest] =
        [each.clone().min(), each.max()].map(|time| show_duration(time.unwrap_or(whole.time)));
    Some(match lowest == highest {
        true => highest,
        false => format!("{lowest} to {highest}, by test"),
    })
}

fn worth(listed: &Listed) -> String {
    match &*out_of(listed.max_score(), 0.0) {
        "1" => "1 point".to_owned(),
        points => format!("{points} points"),
    }
}

fn facts(visit: &Visit, listed: &Listed) -> Vec<String> {
    let problem = &listed.edition.problem;
    let is_run = !problem.output_only;
    let memory_limit = listed.record.facts.memory_limit.filter(|_| is_run);
    let facts = [
        time_limits(listed).filter(|_| is_run),
        memory_limit.map(|limit| limit.to_string()),
        (visit.snapshot.contest.rules.penalty.is_none() && listed.max_score().is_normal())
            .then(|| worth(listed)),
        problem
            .interactor
            .as_ref()
            .map(|_| "interactive".to_owned()),
        problem.output_only.then(|| "output only".to_owned()),
    ];
    let facts = facts.into_iter().flatten();
    facts.chain(problem.rules_on_files()).collect()
}

/// Remembers the language that a reader has chosen.
const LANGUAGE_COOKIE: &str = "judge-language=";

/// The one that the reader chooses now, the one chosen earlier, and then those of the browser,
/// which lists them in order.
fn wanted_languages<'a>(
    params: &'a Params,
    headers: &'a HeaderMap,
) -> impl Iterator<Item = &'a str> {
    let header = |name| {
        headers
            .get(name)
            .and_then(|value| value.to_str().ok())
            .unwrap_or_default()
    };
    let mut cookies = header(header::COOKIE).split(';');
    let chosen = cookies.find_map(|cookie| cookie.trim().strip_prefix(LANGUAGE_COOKIE));
    let accepted = header(header::ACCEPT_LANGUAGE).split(',').take(20);
    let accepted = accepted.filter_map(|weighted| Some(weighted.split(';').next()?.trim()));
    params.get("lang").into_iter().chain(chosen).chain(accepted)
}

pub(super) async fn show(
    visit: Visit,
    Path(WithName { name }): Path<WithName>,
    params: Params,
    headers: HeaderMap,
) -> Reply {
    let listed = visit.problem(&name)?;
    let problem = &listed.edition.problem;
    let statement = visit.site.statement(listed).await;
    let samples = visit.site.samples(listed).await;
    let is_ready = samples.is_some();
    let as_it_lies = problem.clone();
    let samples = match samples {
        Some(samples) => samples,
        None => off_thread(move || Ok(samples_for_a_page(&as_it_lies))).await?,
    };
    let shown = statement.translation(wanted_languages(&params, &headers));
    let document = shown
        .filter(|shown| shown.has_text)
        .map(|shown| &shown.document);
    let has_more_samples = samples.len() > MOST_SAMPLES;
    let samples = &samples[..samples.len().min(MOST_SAMPLES)];
    let (text, samples) = with_samples(document.unwrap_or(&Default::default()), samples);
    let title = shown.and_then(|shown| shown.title.as_deref());
    let language = shown.and_then(|shown| shown.language.as_ref());
    let choices = statement.translations.iter();
    let page = Page {
        listed,
        title: title.unwrap_or(listed.title()),
        facts: facts(&visit, listed),
        statement: &statement,
        language: language.map_or("", LanguageTag::as_str),
        choices: choices.map(|one| LanguageLink::to(one, shown)).collect(),
        text: document.map(|_| text),
        has_gaps: shown.is_some_and(|shown| !shown.document.gaps.is_empty()),
        pdf: shown.and_then(|shown| shown.pdf.as_deref()),
        is_framed: shown.is_some_and(Translation::needs_its_pdf),
        is_withheld: shown.is_some() || matches!(problem.presentation.choice, Choice::Undecided(_)),
        samples,
        has_more_samples,
        is_ready,
        editor: editor::form(&visit, listed, Draft::default()).await,
        history: super::history::recent(&visit, &name).await,
    };
    let chosen = params.get("lang").and_then(LanguageTag::of_code);
    let cookie = chosen.map(|tag| {
        let cookie = format!("{LANGUAGE_COOKIE}{}; Path=/; SameSite=Lax", tag.as_str());
        [(header::SET_COOKIE, cookie)]
    });
    Ok((cookie, visit.page("/", page.title, &html(&page))).into_response())
}

pub(super) async fn file(
    visit: Visit,
    Path(WithName { name }): Path<WithName>,
    Path(WithFile { file }): Path<WithFile>,
) -> Reply {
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
