//! The site, for a class or a contest. Pages are made on the server, and work without scripts.
//!
//! Each request is a [`Visit`]: who it is, when, and one unchanging [`snapshot`] of all that there is.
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
mod page;
mod part;
mod passwords;
mod problems;
mod questions;
mod rate_limit;
mod readiness;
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
use axum::extract::{Request, State};
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::{Next, from_fn, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};

use super::Config;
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
    let of_the_jury = Router::new()
        .route("/jury", get(jury::overview))
        .route("/jury/thaw", post(jury::thaw))
        .route(
            "/jury/record",
            get(jury::record::list).post(jury::record::acknowledge),
        )
        .route("/jury/answers", post(questions::answer))
        .route(
            "/jury/accounts",
            get(jury::accounts::list).post(jury::accounts::add),
        )
        .route("/jury/passwords", post(jury::accounts::renew_passwords))
        .route("/jury/extra-time", post(jury::accounts::give_time))
        .route(
            "/jury/rejudge/{name}",
            get(jury::rejudge::show).post(jury::rejudge::act),
        )
        .route("/jury/export/{file}", get(jury::export::download))
        .route_layer(from_fn(only_the_jury));
    Ok(Router::new()
        .route("/", get(problems::home))
        .route(
            "/problems/{name}",
            get(problems::show).post(submitting::submit),
        )
        .route("/problems/{name}/files/{*file}", get(problems::file))
        .route("/history", get(history::list))
        .route("/history/{id}", get(history::show))
        .route("/history/{id}/source", get(history::source))
        .route("/history/{id}/files.zip", get(history::archive))
        .route("/scoreboard", get(board::show))
        .route("/questions", get(questions::list).post(questions::ask))
        .route("/login", get(auth::login_page).post(auth::login))
        .route(
            "/register",
            get(auth::registration_page).post(auth::register),
        )
        .route(
            "/password",
            get(auth::password_page).post(auth::change_password),
        )
        .route("/logout", post(auth::logout))
        .route("/live", get(live::follow))
        .route("/assets/{file}", get(files::asset))
        .merge(of_the_jury)
        .fallback(async || Refusal::not_found("there is no such page"))
        .layer(from_fn_with_state(site, receive)))
}

async fn only_the_jury(visit: Visit, request: Request, next: Next) -> Result<Response, Refusal> {
    visit.jury()?;
    Ok(next.run(request).await)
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
    let (head, body) = request.into_parts();
    let visit = Visit::new(site, &head).await;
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
    let task = tokio::spawn(next.run(request));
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
