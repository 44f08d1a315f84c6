//! The page that states a contest's rules, and the start of a contestant's own window.

use std::collections::BTreeSet;

use askama::Template;

use super::editor::{self, title_of};
use super::form::Form;
use super::page::{Reply, html};
use super::visit::{Visit, forbidden};
use crate::grade::MarkRule;
use crate::language::Language;
use crate::serve::contest::{Contest, Feedback, Phase, Readers};
use crate::serve::store::participants;
use crate::units::Span;

struct Toolchain {
    title: String,
    version: String,
    flags: String,
    /// The flags that the packages of some problems add.
    added_flags: String,
    /// The time and memory that it gets beyond a problem's limits.
    allowance: String,
}

#[derive(Template)]
#[template(path = "rules.html")]
struct Page<'a> {
    visit: &'a Visit,
    contest: &'a Contest,
    extra_time: Option<Span>,
    toolchains: Vec<Toolchain>,
}

fn toolchain(visit: &Visit, language: &Language, version: String) -> Toolchain {
    let problems = visit.problems().unwrap_or_default().iter();
    let habits = problems.flat_map(|listed| listed.edition.problem.habits);
    let habits =
        habits.filter(|habit| habit.language == language.name && !language.has_stated_flags);
    let added = BTreeSet::from_iter(
        habits
            .flat_map(|habit| habit.flags.iter().chain(habit.run_flags))
            .copied(),
    );
    let time = (language.time_factor != 1.0).then(|| format!("time × {}", language.time_factor));
    let memory = Some(language.memory_allowance.0).filter(|extra| extra.0 > 0);
    let memory = memory.map(|extra| format!("{extra} more memory"));
    let flags = [
        &language.flags,
        &language.optional_flags,
        &language.run_flags,
    ]
    .into_iter()
    .flatten();
    // A placeholder is filled in only when a program is built, as with the problem's memory limit.
    let flags = flags.map(|flag| flag.replace('{', "‹").replace('}', "›"));
    Toolchain {
        title: title_of(&language.name),
        version,
        flags: Vec::from_iter(flags).join(" "),
        added_flags: Vec::from_iter(added).join(" "),
        allowance: Vec::from_iter(time.into_iter().chain(memory)).join(", "),
    }
}

pub(super) async fn show(visit: Visit) -> Reply {
    let snapshot = &visit.snapshot;
    let offered = editor::languages(&visit.site, &snapshot.contest, &visit.site.desk.blank).await;
    let extra_minutes = visit.account().map(|account| {
        snapshot
            .proceedings
            .participant(account.number)
            .extra_minutes
    });
    let page = Page {
        visit: &visit,
        contest: &snapshot.contest,
        extra_time: extra_minutes
            .filter(|minutes| *minutes > 0)
            .map(Span::of_minutes),
        toolchains: offered
            .into_iter()
            .map(|(language, version)| toolchain(&visit, language, version))
            .collect(),
    };
    Ok(visit.page("/rules", "Rules", &html(page)))
}

/// Pressing the button again changes nothing.
pub(super) async fn start_window(Form { visit, .. }: Form) -> Reply {
    let account = visit.admitted()?.number;
    match visit.phase() {
        Phase::Ready => {
            let contest = visit.snapshot.number;
            let now = visit.now;
            visit
                .write(move |store| participants::start(store, contest, account, now))
                .await?;
        }
        Phase::Running => {}
        _ => return Err(forbidden("your time cannot be started now")),
    }
    visit.go_to("/")
}
