//! Questions to the jury, its answers, and its announcements.

use askama::Template;
use axum::response::IntoResponse;

use super::form::Form;
use super::page::{Reply, html, live};
use super::rate_limit::QUESTIONS;
use super::visit::Visit;
use crate::serve::http::Refusal;
use crate::serve::store::messages::{self, Message};
use crate::serve::store::participants;
use crate::text::single_spaced;

pub(super) const LONGEST: usize = 4000;
const MOST_SHOWN: usize = 300;

struct Shown<'a> {
    message: &'a Message,
    /// Who asked, and about what.
    heading: String,
}

#[derive(Template)]
#[template(path = "messages.html")]
struct Messages<'a> {
    visit: &'a Visit,
    all: Vec<Shown<'a>>,
}

pub(super) fn part<'a>(visit: &'a Visit) -> Result<String, Refusal> {
    let account = visit.admitted()?;
    let snapshot = &visit.snapshot;
    let shown = |message: &'a Message| {
        let Message {
            account: asker,
            problem,
            ..
        } = message;
        let who = match asker.and_then(|asker| snapshot.people.accounts.get(&asker)) {
            None => "Announcement",
            Some(reader) if account.is_jury && message.question.is_none() => {
                &format!("To {}", reader.name)
            }
            Some(asker) if account.is_jury => &asker.name,
            Some(_) if message.question.is_none() => "From the jury",
            Some(asker) if asker.number == account.number => "Your question",
            Some(_) => "A contestant's question",
        };
        let about = problem
            .as_ref()
            .and_then(|name| visit.problem(name).ok())
            .map(|listed| format!(" · {}. {}", listed.label(), listed.title()));
        Shown {
            message,
            heading: format!("{who}{}", about.unwrap_or_default()),
        }
    };
    let mut all = Vec::from_iter(visit.messages());
    all.sort_by_key(|message| message.answer.is_some());
    Ok(html(Messages {
        visit,
        all: all.into_iter().take(MOST_SHOWN).map(shown).collect(),
    }))
}

#[derive(Template)]
#[template(path = "questions.html")]
struct Page<'a> {
    visit: &'a Visit,
    messages: String,
    draft: &'a str,
    fault: Option<String>,
}

fn page(visit: &Visit, draft: &str, fault: Option<String>) -> Reply {
    Ok(visit.page(
        "/questions",
        "Questions",
        &html(Page {
            visit,
            messages: live("topic=messages", &part(visit)?),
            draft,
            fault,
        }),
    ))
}

pub(super) async fn list(visit: Visit) -> Reply {
    let (account, newest) = (
        visit.member()?,
        visit
            .messages()
            .filter(|message| message.answer.is_some())
            .map(|message| message.changed)
            .max(),
    );
    let number = account.number;
    let contest = visit.snapshot.number;
    let read = visit.snapshot.proceedings.participant(number).messages_read;
    if let Some(newest) = newest.filter(|&newest| newest > read) {
        // They can be read even while nothing can be stored.
        let _ = visit
            .write(move |store| participants::mark_read(store, contest, number, newest))
            .await;
    }
    page(&visit.renewed().await, "", None)
}

pub(super) fn text_in(form: &Form) -> Result<String, Refusal> {
    let text = form.text("text").trim().replace("\r\n", "\n");
    match text.chars().count() {
        1..=LONGEST => Ok(text),
        _ => Err(Refusal::bad_request(format!(
            "write something, of at most {LONGEST} characters"
        ))),
    }
}

/// As much of a message as the jury's record holds, and as a page shows above its content.
pub(super) fn gist(text: &str) -> String {
    let line = single_spaced(text);
    crate::text::excerpt(line.as_bytes(), 200)
}

/// What the jury writes here is an announcement.
pub(super) async fn ask(form: Form) -> Reply {
    let visit = &form.visit;
    let account = visit.admitted()?;
    let (number, problem) = (
        account.number,
        visit
            .problem(form.text("problem"))
            .ok()
            .map(|listed| listed.name().to_owned()),
    );
    let contest = visit.snapshot.number;
    let post = async {
        let text = text_in(&form)?;
        if account.is_jury {
            let deed = format!("Announced: {}", gist(&text));
            let announce = move |store: &_| {
                messages::send(store, contest, None, problem.as_deref(), &text).map(drop)
            };
            return visit.act(deed, announce).await;
        }
        visit.site.rates.spend(QUESTIONS, number)?;
        visit
            .write(move |store| messages::ask(store, contest, number, problem.as_deref(), &text))
            .await
    };
    match post.await {
        Ok(()) => visit.go_to("/questions"),
        Err(refusal) => Ok((
            refusal.status,
            page(visit, form.text("text"), Some(visit.told(&refusal)))?,
        )
            .into_response()),
    }
}

pub(super) async fn answer(form: Form) -> Reply {
    let asked = form
        .visit
        .messages()
        .find(|message| message.number.to_string() == form.text("message"));
    let message = asked.ok_or_else(|| Refusal::not_found("there is no such question"))?;
    let (number, text, is_public) = (
        message.number,
        text_in(&form)?,
        message.account.is_none() || message.question.is_some() && form.text("to") == "all",
    );
    let asker = message
        .account
        .and_then(|asker| form.visit.snapshot.people.accounts.get(&asker));
    let deed = match asker {
        Some(asker) if is_public => {
            format!("Answered {} for everybody: {}", asker.name, gist(&text))
        }
        // The record goes to the log too, and a private answer may hold a password.
        Some(asker) => format!("Answered {} privately", asker.name),
        None => format!("Corrected an announcement: {}", gist(&text)),
    };
    form.visit
        .act(deed, move |store| {
            messages::answer(store, number, &text, is_public)
        })
        .await?;
    form.visit.go_to("/questions")
}
