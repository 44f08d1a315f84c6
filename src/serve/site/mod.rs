//! The site, for a class or a contest. Pages are made on the server, and work without scripts.
//!
//! Each request is a [`Visit`]: who it is, when, and one unchanging [`season`], which has a
//! [`snapshot`] of each contest.
//! What a visit may see is decided in [`visit`] and [`feedback`] alone, before any template. The
//! [`live`] stream sends the same parts of pages again, so it can tell nothing that they do not.

mod auth;
mod badge;
mod board;
mod carrying;
mod editor;
mod entry_index;
mod feedback;
mod files;
mod form;
mod hashing;
mod history;
mod jury;
mod lineup;
mod live;
mod lobby;
mod marks;
mod page;
mod part;
mod passwords;
mod problems;
mod proceedings;
mod questions;
mod rate_limit;
mod readiness;
mod routes;
mod rules;
mod season;
mod sign_in;
mod snapshot;
mod standings;
mod submitting;
mod time;
mod tracker;
mod updater;
mod visit;

use std::sync::Arc;

use axum::Router;
use axum::extract::{FromRequestParts, RawPathParams, Request, State};
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};

use super::Config;
use super::contest::ContestId;
use super::desk::Desk;
use super::http::{Refusal, names_this_machine};
use crate::error::Result;
use visit::Visit;

const HEADERS: [(&str, &str); 6] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; frame-src 'self'; \
         form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    ),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "same-origin"),
    ("cross-origin-resource-policy", "same-origin"),
    ("cache-control", "no-store"),
    ("x-robots-tag", "noindex"),
];

struct Site {
    desk: Arc<Desk>,
    tracker: Arc<tracker::Tracker>,
    scoreboards: board::Versions,
    hasher: hashing::Hasher,
    uploads: form::UploadShares,
    rates: rate_limit::Rates,
    sheets: readiness::Sheets,
    recent: submitting::Recent,
    listeners: live::Listeners,
    /// Under `--open` or with no sandbox there is no proxy, so another name for this host is a trick.
    is_local_only: bool,
}

/// A new password for the jury goes to `say`.
pub(super) async fn routes(desk: Arc<Desk>, config: &Config, say: &dyn Fn(&str)) -> Result<Router> {
    let site = Arc::new(Site {
        tracker: tracker::Tracker::start(desk.clone(), &config.root).await?,
        scoreboards: Default::default(),
        hasher: hashing::Hasher::start()?,
        uploads: Default::default(),
        desk,
        rates: Default::default(),
        sheets: Default::default(),
        recent: Default::default(),
        listeners: Default::default(),
        is_local_only: config.is_open || config.options.isolation == Some(crate::Isolation::None),
    });
    if let Some(password) = passwords::for_the_jury(&site, config.renews_jury_password).await? {
        say(&format!("Jury password: {password} (sign in as jury)\n"));
    }
    tokio::spawn(readiness::prepare_all(site.clone()));
    Ok(routes::all().layer(from_fn_with_state(site, receive)))
}

struct AbortOnDrop(tokio::task::AbortHandle);

impl Drop for AbortOnDrop {
    fn drop(&mut self) {
        self.0.abort();
    }
}

async fn receive(
    State(site): State<Arc<Site>>,
    request: Request,
    next: Next,
) -> Result<Response, Refusal> {
    if site.is_local_only && !names_this_machine(request.headers()) {
        return Err(Refusal::new(
            StatusCode::FORBIDDEN,
            "under --open or --isolation none, the site is only at localhost",
        ));
    }
    let (mut head, body) = request.into_parts();
    let params = RawPathParams::from_request_parts(&mut head, &()).await;
    let named = params
        .iter()
        .flatten()
        .find(|param| param.0 == routes::CONTEST);
    let contest = named.map(|(_, name)| ContestId::Named(name.to_owned()));
    let mut visit = Visit::new(site, &head).await;
    // A name that is not UTF-8 has no parameters, and must not lead to the top of the site.
    let is_unknown = match contest.and_then(|id| visit.season.get(&id)) {
        Some(snapshot) => {
            visit.snapshot = snapshot.clone();
            false
        }
        None => head.uri.path().starts_with("/contests/"),
    };
    let mut request = Request::from_parts(head, body);
    let wants_a_page = request
        .headers()
        .get(header::ACCEPT)
        .is_some_and(|kinds| kinds.as_bytes().starts_with(b"text/html"));
    let is_routed = request
        .extensions()
        .get::<axum::extract::MatchedPath>()
        .is_some();
    let place = request
        .uri()
        .path_and_query()
        .filter(|_| request.method().is_safe())
        .map(ToString::to_string);
    request.extensions_mut().insert(visit.clone());
    // A task of its own, so that a change is never left half made when its sender hangs up. Signing
    // in makes only one, and its hash is not worth waiting for then.
    let is_signing_in = auth::is_signing_in(request.uri());
    let task = tokio::spawn(async move {
        match is_unknown {
            true => Refusal::not_found("there is no such contest").into_response(),
            false => next.run(request).await,
        }
    });
    let _ends_with_the_request = is_signing_in.then(|| AbortOnDrop(task.abort_handle()));
    let handled = task.await;
    let mut response = handled.unwrap_or_else(|_| {
        Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, "the server failed").into_response()
    });
    if let Some(refusal) = response
        .extensions_mut()
        .remove::<Refusal>()
        .filter(|_| wants_a_page || is_routed)
    {
        response = visit.explain(&refusal, place.as_deref());
    }
    for (name, value) in HEADERS {
        response
            .headers_mut()
            .entry(HeaderName::from_static(name))
            .or_insert(HeaderValue::from_static(value));
    }
    Ok(response)
}
