//! What every page has around it.

use askama::Template;
use axum::http::StatusCode;
use axum::response::{Html, IntoResponse, Redirect, Response};

use super::lineup::Listed;
use super::part::Part;
use super::questions;
use super::snapshot::Snapshot;
use super::visit::Visit;
use crate::hash::Digest;
use crate::serve::clock::Moment;
use crate::serve::contest::Phase;
use crate::serve::http::Refusal;
use crate::serve::store::messages::Message;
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
        let stop = if rest.ends_with(['.', '?']) { "" } else { "." };
        format!("{}{rest}{stop}", first.to_uppercase())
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
pub(super) fn live_scoreboard(topic: &str, digest: Digest, own: i64) -> String {
    html(Live {
        topic,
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

/// How many things of each kind await the visitor in one contest.
#[derive(Clone, Copy, Default)]
pub(super) struct Attention {
    pub unread: usize,
    pub unanswered: usize,
    pub judge_errors: usize,
    pub faults: usize,
    pub alerts: usize,
}

/// The clock, and whatever needs this visitor's attention.
#[derive(Template)]
#[template(path = "status.html")]
struct Status<'a> {
    visit: &'a Visit,
    attention: Attention,
    /// The start of the newest unread message, and the problem that it is about.
    news: Option<(String, Option<&'a Listed>)>,
}

#[derive(Template)]
#[template(path = "refusal.html")]
struct Explanation<'a> {
    home: &'a Snapshot,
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

    /// What the addresses of this contest's pages begin with.
    pub fn prefix(&self) -> String {
        self.snapshot.id.prefix()
    }

    /// The address of one of this contest's pages.
    pub fn link(&self, path: &str) -> String {
        match path {
            "/" => self.snapshot.home(),
            _ => format!("{}{path}", self.prefix()),
        }
    }

    pub fn go_to(&self, path: &str) -> Reply {
        go_to(&self.link(path))
    }

    /// The address of the page for signing in or registering, which then leads back to this contest.
    pub fn door(&self, path: &str) -> String {
        match &*self.prefix() {
            "" => path.to_owned(),
            prefix => format!("{path}?next={}", url_encoded(prefix)),
        }
    }

    /// The path and the words of each link.
    fn menu(&self) -> Vec<(&'static str, &'static str)> {
        let is_member = self.account().is_some();
        let is_jury = self.is_jury();
        let links = match self.snapshot.is_lobby() {
            true => vec![
                ("/contests", "Contests", true),
                ("/marks", "Marks", is_member),
                ("/jury/accounts", "Accounts", is_jury),
                ("/jury/record", "Record", is_jury),
            ],
            false => vec![
                ("/", "Problems", true),
                (
                    "/scoreboard",
                    "Scoreboard",
                    self.require_scoreboard().is_ok(),
                ),
                ("/history", "Submissions", is_member),
                ("/questions", "Questions", self.admitted().is_ok()),
                ("/rules", "Rules", true),
                ("/jury", "Jury", is_jury),
                ("/jury/accounts", "Accounts", is_jury),
            ],
        };
        let shown = links.into_iter().filter(|link| link.2);
        shown.map(|(path, words, _)| (path, words)).collect()
    }

    /// The time that the clock counts down to, and the words before it.
    pub fn next_time(&self) -> Option<(&'static str, Moment)> {
        let time = self.own_time()?;
        match self.phase() {
            Phase::Before => Some(("Starts", time.opens)),
            Phase::Ready | Phase::Running => Some(("Ends", time.end)),
            Phase::Late => Some(("Late work until", time.closes)),
            Phase::Practice | Phase::Over => None,
        }
    }

    /// The newest first.
    fn unread(&self) -> impl Iterator<Item = &Message> {
        let reader = self.account().filter(|account| !account.is_jury);
        let read = reader.map(|account| {
            self.snapshot
                .proceedings
                .participant(account.number)
                .messages_read
        });
        let is_new = move |message: &&Message| {
            message.answer.is_some() && read.is_some_and(|read| message.changed > read)
        };
        self.messages().filter(is_new)
    }

    /// Its faults are only the contest's own.
    pub fn attention(&self) -> Attention {
        match self.is_jury() {
            true => Attention {
                unread: 0,
                unanswered: self
                    .messages()
                    .filter(|message| message.answer.is_none())
                    .count(),
                judge_errors: self.snapshot.judge_errors().count(),
                faults: super::jury::faults_of_the_contest(self).len(),
                alerts: self.snapshot.alerts.len(),
            },
            false => Attention {
                unread: self.unread().count(),
                ..Attention::default()
            },
        }
    }

    pub fn status(&self) -> String {
        let mut attention = self.attention();
        if self.is_jury() {
            attention.faults += super::jury::faults_of_the_site(self).len();
        }
        let news = self.unread().next().map(|message| {
            let text = questions::gist(message.answer.as_deref().unwrap_or_default());
            let about = message.problem.as_ref();
            (text, about.and_then(|name| self.problem(name).ok()))
        });
        html(Status {
            visit: self,
            attention,
            news,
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
                    home: &self.snapshot,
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
                    home: &self.snapshot,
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
