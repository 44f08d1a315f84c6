//! Takes a source, to judge it or only to try it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use askama::Template;
use axum::extract::Path;
use axum::http::StatusCode;
use axum::response::IntoResponse;

use super::carrying;
use super::editor::{self, Draft};
use super::form::{DOUBLE_CLICK, Form};
use super::lineup::Listed;
use super::page::{Reply, html};
use super::rate_limit::{SUBMISSIONS, TRIALS};
use super::routes::WithName;
use super::tracker::Change;
use super::visit::{Visit, forbidden};
use crate::base64_text::Base64;
use crate::engine::{Priority, Skip, Turn, lock};
use crate::language::Language;
use crate::paths;
use crate::serve::clock::Moment;
use crate::serve::contest::Phase;
use crate::serve::desk::{Attempt, LARGEST_SOURCE, Scope, tag_of};
use crate::serve::http::Refusal;
use crate::serve::store::entries::{self, NewEntry};
use crate::serve::store::{Outlast, trials};

/// A tag of what it was, when it came, and its id.
type Last = Option<(u64, Moment, String)>;

/// Each account's last submission. Its lock also keeps an account's submissions in order.
#[derive(Default)]
pub(super) struct Recent(Mutex<HashMap<i64, Arc<tokio::sync::Mutex<Last>>>>);

#[derive(Template)]
#[template(path = "refused.html")]
struct Refused<'a> {
    listed: &'a Listed,
    fault: String,
    editor: String,
}

/// The file's name, and the language if the name does not tell it. Left untold, the package's own
/// habits apply. An upload in a known language is in that, whatever the list shows.
fn naming(
    uploaded: Option<&str>,
    chosen: Option<&Language>,
    all: &[Language],
) -> Option<(String, Option<String>)> {
    let name = uploaded
        .map(str::to_owned)
        .or_else(|| Some(format!("solution.{}", chosen?.endings.first()?)))?;
    let ending = paths::ending(&name);
    let is_known = ending == "zip"
        || all
            .iter()
            .any(|language| language.endings.contains(&ending));
    let is_untold = |chosen: &&Language| {
        !is_known
            || chosen.endings.contains(&ending)
                && all.iter().any(|other| {
                    other.name != chosen.name && other.endings.first() == Some(&ending)
                })
    };
    Some((
        name,
        chosen.filter(is_untold).map(|chosen| chosen.name.clone()),
    ))
}

fn attempt_in(form: &Form, listed: &Listed) -> Result<Attempt, Refusal> {
    let (all, upload) = (
        &listed.edition.settings.compiler.languages,
        form.files.get("file"),
    );
    let content = upload.map_or(form.text("source").as_bytes(), |file| &file.1);
    if content.trim_ascii().is_empty() {
        return Err(Refusal::bad_request(
            "the source is empty; paste one, or choose a file",
        ));
    }
    let chosen = all
        .iter()
        .find(|language| language.name == form.text("language"));
    let (file_name, language) = naming(upload.map(|file| &*file.0), chosen, all)
        .ok_or_else(|| Refusal::bad_request("choose the source's language"))?;
    let scope = match (
        form.text("action"),
        editor::trials_of(&form.visit.site, &listed.edition),
    ) {
        ("submit", _) => Scope::Tests,
        ("samples", (true, _)) => Scope::Samples,
        ("input", _) if form.text("input").len() as u64 > LARGEST_SOURCE.0 => {
            return Err(Refusal::bad_request(format!(
                "an input may have at most {LARGEST_SOURCE}"
            )));
        }
        ("input", (_, true)) => Scope::Input(Base64(form.text("input").into())),
        _ => {
            return Err(Refusal::bad_request(
                "this problem cannot be tried in that way",
            ));
        }
    };
    let skip = if scope == Scope::Tests {
        Skip::Settled
    } else {
        Skip::Nothing
    };
    Ok(Attempt {
        problem: listed.name().to_owned(),
        file_name,
        content: Base64(content.to_vec()),
        language,
        scope,
        skip,
    })
}

/// Finished trials make room by themselves, but unfinished ones cannot.
async fn require_room_for_a_trial(visit: &Visit, account: i64) -> Result<(), Refusal> {
    let read = move |store: &_| trials::unfinished_size(store, account);
    if visit.site.desk.store.read(read).await? < trials::QUOTA_OF_AN_ACCOUNT {
        return Ok(());
    }
    let message = "your unfinished trial runs take all their room; wait until one has finished";
    Err(Refusal::new(StatusCode::TOO_MANY_REQUESTS, message))
}

fn require_language(visit: &Visit, listed: &Listed, language: &str) -> Result<(), Refusal> {
    let contest = &visit.snapshot.contest;
    if contest.allows(language, listed.edition.problem.habits) {
        return Ok(());
    }
    let allowed = Vec::from_iter(
        contest
            .languages
            .iter()
            .flatten()
            .map(|name| editor::title_of(name)),
    );
    let message = format!(
        "this contest does not take {}, only {}",
        editor::title_of(language),
        allowed.join(", ")
    );
    Err(Refusal::new(StatusCode::UNPROCESSABLE_ENTITY, message))
}

impl Visit {
    /// Nothing where there is no limit: for the jury, and for practice after the end.
    pub fn submissions_left(&self, listed: &Listed) -> Option<usize> {
        let account = self
            .account()
            .filter(|account| !account.is_jury && self.phase().is_open())?;
        self.snapshot
            .submissions_left(account.number, listed.name())
    }
}

/// Returns its id.
async fn accept(form: &Form, listed: &Listed) -> Result<String, Refusal> {
    let visit = &form.visit;
    let attempt = attempt_in(form, listed)?;
    let (site, account, tag) = (
        &visit.site,
        visit.member()?,
        tag_of(&(&attempt, visit.snapshot.number)),
    );
    let last = lock(&site.recent.0)
        .entry(account.number)
        .or_default()
        .clone();
    let mut last = last.lock().await;
    if let Some((_, _, id)) = last
        .as_ref()
        .filter(|last| last.0 == tag && visit.now.since(last.1) < DOUBLE_CLICK)
    {
        return Ok(id.clone());
    }
    let (is_trial, number, problem) = (
        attempt.scope != Scope::Tests,
        account.number,
        attempt.problem.clone(),
    );
    // It has every earlier submission of the account's, since those are taken in under the lock.
    let mut latest = visit.latest();
    latest.now = visit.now;
    if !is_trial && latest.submissions_left(listed) == Some(0) {
        return Err(forbidden(
            "you have made as many submissions to this problem as the rules allow",
        ));
    }
    let latest = latest.snapshot;
    if !account.is_jury {
        site.rates
            .spend(if is_trial { TRIALS } else { SUBMISSIONS }, number)?;
    }
    if is_trial {
        require_room_for_a_trial(visit, number).await?;
    }
    let is_first = !is_trial && !latest.entries.of(number).any(|entry| latest.counts(entry));
    let is_in_a_contest = visit.phase() == Phase::Running && !account.is_jury;
    // Trials take their turns apart, so that they cost a submission nothing.
    let turn = Turn {
        priority: if is_first && is_in_a_contest {
            Priority::Ahead
        } else {
            Priority::Normal
        },
        client: tag_of(&("account", number, is_trial)),
        ..Turn::default()
    };
    let (mut attempt, language) = site.desk.vet(attempt, &listed.edition).await?;
    if !account.is_jury && !listed.edition.problem.output_only {
        require_language(visit, listed, &language)?;
    }
    if listed.edition.problem.output_only && listed.edition.problem.carries_outputs_over {
        attempt = carrying::completed(attempt, visit, listed).await?;
    }
    let mut work = attempt.work(&language, turn)?;
    (work.expires, work.slip.received) = (is_trial, visit.now);
    let (slip, id) = (work.slip.clone(), work.slip.id.clone());
    let entry = NewEntry {
        contest: latest.number,
        account: number,
        problem,
        is_trial,
    };
    let enter = move |store: &_, work: &[i64]| {
        for &work in work {
            entries::add(store, &entry, &slip, work)?;
        }
        if is_trial {
            trials::trim_account(store, number)?;
        }
        Ok(())
    };
    site.desk
        .accept(vec![work], Outlast::PowerCut, enter)
        .await?;
    if !is_trial {
        site.tracker.take_in(Change::Entries).await;
    }
    *last = Some((tag, visit.now, id.clone()));
    Ok(id)
}

pub(super) async fn submit(Path(WithName { name }): Path<WithName>, form: Form) -> Reply {
    let (visit, listed) = match form.visit.problem(&name) {
        Ok(listed) => (&form.visit, listed),
        Err(refusal) => return Ok(form.refuse(refusal)),
    };
    let refusal = match accept(&form, listed).await {
        Ok(id) => return visit.go_to(&format!("/history/{id}")),
        Err(refusal) => refusal,
    };
    let [source, language, input] =
        ["source", "language", "input"].map(|field| form.text(field).to_owned());
    let page = Refused {
        listed,
        fault: visit.told(&refusal),
        editor: editor::form(
            visit,
            listed,
            Draft {
                source,
                language,
                input,
            },
        )
        .await,
    };
    Ok((refusal.status, visit.page("/", listed.title(), &html(page))).into_response())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_language_is_stated_only_where_the_name_would_tell_another() {
        let all = Language::all(Default::default()).unwrap();
        for (uploaded, chosen, name, stated) in [
            (None, "python", "solution.py", None),
            (None, "python2", "solution.py2", None),
            (Some("a.py"), "cpp", "a.py", None),
            (Some("a.py"), "python", "a.py", None),
            (Some("a.py"), "pypy", "a.py", Some("pypy")),
            (Some("a.txt"), "cpp", "a.txt", Some("cpp")),
            (Some("a.zip"), "cpp", "a.zip", None),
        ] {
            let chosen = all.iter().find(|language| language.name == chosen);
            assert_eq!(
                naming(uploaded, chosen, &all),
                Some((name.to_owned(), stated.map(str::to_owned)))
            );
        }
    }
}
