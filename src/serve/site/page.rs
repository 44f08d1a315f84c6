//! What every page has around it.

use askama::Template;
use axum::http::StatusCode;
use axum::response::{Html, IntoResponse, Redirect, Response};

use super::lineup::Listed;
use super::part::Part;
use super::questions;
use super::time::Time;
use super::visit::{Phase, Visit};
use crate::hash::Digest;
use crate::serve::clock::Moment;
use crate::serve::http::Refusal;
use crate::text::url_encoded;
use crate::verdict::points;

pub(super) type Reply = Result<Response, Refusal>;

/// Marks where long content is left out of a page. No user's text can hold it, since that is escaped.
pub(super) const GAP: &str = "<gap>";

pub(super) fn around_gap(page: &str) -> (&str, &str) {
    page.split_once(GAP).unwrap_or((page, ""))
}

pub(super) fn html(template: impl Template) -> String {
    // Writing to a string cannot fail, and nothing in our templates can.
    template.render().unwrap_or_default()
}

pub(super) fn go_to(place: &str) -> Reply {
    Ok(Redirect::to(place).into_response())
}

pub(super) fn sentence(message: &str) -> String {
    let (first, rest) = message.split_at_checked(1).unwrap_or_default();
    let is_a_word = message
        .split(' ')
        .next()
        .is_some_and(|word| word.chars().all(char::is_alphabetic));
    if is_a_word && !first.is_empty() {
        format!("{}{rest}.", first.to_uppercase())
    } else {
        message.to_owned()
    }
}

/// "30 / 110", or the score alone where there is no highest.
pub(super) fn out_of(score: f64, most: f64) -> String {
    if most.is_normal() {
        format!("{} / {}", points(score), points(most))
    } else {
        points(score)
    }
}

/// The part of a page that keeps itself up to date. `topic` is the query that gives it again.
#[derive(Template)]
#[template(
    ext = "html",
    source = r#"<div id="live" data-topic="{{ topic }}" data-digest="{{ digest }}"{% if let Some(own) = own %} data-own="{{ own }}"{% endif %}>{{ part|safe }}</div>"#
)]
struct Live<'a> {
    topic: &'a str,
    digest: Digest,
    /// On the scoreboard, the account whose row is marked.
    own: Option<i64>,
    part: &'a str,
}

pub(super) fn live(topic: &str, part: &str) -> String {
    html(Live {
        topic,
        digest: Part::of(part).digest,
        own: None,
        part,
    })
}

/// With a [`GAP`] for the part itself.
pub(super) fn live_scoreboard(digest: Digest, own: i64) -> String {
    html(Live {
        topic: "topic=scoreboard",
        digest,
        own: Some(own),
        part: GAP,
    })
}

#[derive(Template)]
#[template(path = "frame.html")]
struct Frame<'a> {
    visit: &'a Visit,
    title: &'a str,
    /// The link in the menu that it is under.
    place: &'a str,
    body: &'a str,
}

/// The clock, and whatever needs this visitor's attention.
#[derive(Template)]
#[template(path = "status.html")]
struct Status<'a> {
    /// Words, the time of day, and the moment that is counted down to.
    clock: Option<(&'static str, Time, Moment)>,
    is_over: bool,
    unread: usize,
    /// The start of the newest unread message, and the problem that it is about.
    news: Option<(String, Option<&'a Listed>)>,
    unanswered: usize,
    judge_errors: usize,
    faults: usize,
    alerts: usize,
}

#[derive(Template)]
#[template(path = "refusal.html")]
struct Explanation<'a> {
    title: &'a str,
    message: String,
    source: &'a str,
}

impl Visit {
    pub fn frame(&self, place: &str, title: &str, body: &str) -> String {
        html(Frame {
            visit: self,
            title,
            place,
            body,
        })
    }

    pub fn page(&self, place: &str, title: &str, body: &str) -> Response {
        Html(self.frame(place, title, body)).into_response()
    }

    /// The address and the words of each link.
    fn menu(&self) -> Vec<(&'static str, &'static str)> {
        let links = [
            ("/", "Problems"),
            ("/scoreboard", "Scoreboard"),
            ("/history", "Submissions"),
            ("/questions", "Questions"),
            ("/jury", "Jury"),
            ("/jury/accounts", "Accounts"),
        ];
        links[..self
            .account()
            .map_or(2, |account| if account.is_jury { 6 } else { 4 })]
            .to_vec()
    }

    pub fn status(&self) -> String {
        let (snapshot, is_jury) = (&self.snapshot, self.is_jury());
        let next = match self.phase() {
            Phase::Before => snapshot
                .contest
                .schedule
                .map(|schedule| ("Starts", schedule.start)),
            Phase::Running => self.end().map(|end| ("Ends", end)),
            _ => None,
        };
        let read = self.account().map(|account| account.messages_read);
        let unread = || {
            let answered = self.messages().filter(|message| message.answer.is_some());
            answered.filter(|message| !is_jury && Some(message.changed) > read)
        };
        html(Status {
            clock: next.map(|(words, time)| (words, self.clock_time(time), time)),
            is_over: self.phase() == Phase::Over,
            unread: unread().count(),
            news: unread().next().map(|message| {
                let text = message.answer.as_deref().unwrap_or_default();
                let about = message.problem.as_ref();
                (
                    questions::gist(text),
                    about.and_then(|name| self.problem(name).ok()),
                )
            }),
            unanswered: self
                .messages()
                .filter(|message| is_jury && message.answer.is_none())
                .count(),
            judge_errors: if is_jury {
                snapshot.judge_errors().count()
            } else {
                0
            },
            faults: if is_jury {
                super::jury::faults(self).len()
            } else {
                0
            },
            alerts: if is_jury { snapshot.alerts.len() } else { 0 },
        })
    }

    /// `place` is where to come back to after signing in.
    pub fn explain(&self, refusal: &Refusal, place: Option<&str>) -> Response {
        if refusal.status == StatusCode::UNAUTHORIZED {
            let next = place
                .map(|place| format!("?next={}", url_encoded(place)))
                .unwrap_or_default();
            return Redirect::to(&format!("/login{next}")).into_response();
        }
        let title = match refusal.status {
            StatusCode::NOT_FOUND => "Not found",
            StatusCode::SERVICE_UNAVAILABLE | StatusCode::TOO_MANY_REQUESTS => "Try again soon",
            _ => "That cannot be done",
        };
        (
            refusal.status,
            self.page(
                "",
                title,
                &html(Explanation {
                    title,
                    message: self.told(refusal),
                    source: "",
                }),
            ),
        )
            .into_response()
    }

    pub fn give_back(&self, refusal: &Refusal, source: &str) -> Response {
        let title = "Nothing was submitted";
        (
            refusal.status.max(StatusCode::FORBIDDEN),
            self.page(
                "",
                title,
                &html(Explanation {
                    title,
                    message: self.told(refusal),
                    source,
                }),
            ),
        )
            .into_response()
    }

    /// A failure of the host may name its files, which are the jury's business.
    pub fn told(&self, refusal: &Refusal) -> String {
        sentence(if refusal.is_private && !self.is_jury() {
            "the server cannot do this at present"
        } else {
            &refusal.message
        })
    }
}
