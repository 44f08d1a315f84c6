//! The site's addresses. A contest's pages are at the top for `contest.toml`, and under
//! `/contests/NAME` for each of the others.

use axum::Router;
use axum::extract::Request;
use axum::middleware::{Next, from_fn};
use axum::routing::{get, post};
use serde::Deserialize;

use super::page::Reply;
use super::visit::Visit;
use super::{
    auth, board, files, history, jury, live, lobby, marks, problems, questions, rules, submitting,
};
use crate::serve::http::Refusal;

/// The parameter of a path that names the contest.
pub(super) const CONTEST: &str = "contest";

// A handler takes a path's parameters by name, since the contest's may come before them.

#[derive(Deserialize)]
pub(super) struct WithName {
    pub name: String,
}

#[derive(Deserialize)]
pub(super) struct WithId {
    pub id: String,
}

#[derive(Deserialize)]
pub(super) struct WithFile {
    pub file: String,
}

async fn only_the_jury(visit: Visit, request: Request, next: Next) -> Reply {
    visit.jury()?;
    Ok(next.run(request).await)
}

/// The pages that only a contest has.
fn of_a_contest() -> Router {
    let of_the_jury = Router::new()
        .route("/jury", get(jury::overview))
        .route("/jury/thaw", post(jury::thaw))
        .route("/jury/answers", post(questions::answer))
        .route("/jury/extra-time", post(jury::account::give_time))
        .route("/jury/rulings", post(jury::rulings::make))
        .route("/jury/undo", post(jury::rulings::undo))
        .route(
            "/jury/rejudge/{name}",
            get(jury::rejudge::show).post(jury::rejudge::act),
        )
        .route(
            "/jury/rejudge/{kind}/{name}",
            get(jury::rejudge::show).post(jury::rejudge::act),
        )
        .route(
            "/jury/gradebook",
            get(jury::gradebook::show).post(jury::gradebook::upload),
        )
        .route("/jury/copies", get(jury::export::show_copies))
        .route("/jury/export/{file}", get(jury::export::download))
        .route_layer(from_fn(only_the_jury));
    Router::new()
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
        .route("/rules", get(rules::show))
        .route("/start", post(rules::start_window))
        .merge(of_the_jury)
        .route_layer(from_fn(lobby::lead_into_a_contest))
}

/// Those, and the pages that the list of contests has too.
fn of_any_place() -> Router {
    let of_the_jury = Router::new()
        .route(
            "/jury/record",
            get(jury::record::list).post(jury::record::acknowledge),
        )
        .route(
            "/jury/accounts",
            get(jury::accounts::list).post(jury::accounts::add),
        )
        .route(
            "/jury/accounts/{id}",
            get(jury::account::show).post(jury::account::change),
        )
        .route("/jury/members", post(jury::accounts::add_to_the_jury))
        .route("/jury/passwords", post(jury::accounts::renew_passwords))
        .route_layer(from_fn(only_the_jury));
    Router::new()
        .route("/", get(problems::home))
        .route("/live", get(live::follow))
        .merge(of_the_jury)
        .merge(of_a_contest())
}

pub(super) fn all() -> Router {
    let of_the_jury = Router::new()
        .route("/jury/marks.xlsx", get(marks::download))
        .route("/jury/marks.csv", get(marks::download))
        .route_layer(from_fn(only_the_jury));
    Router::new()
        .route("/contests", get(lobby::show))
        .route("/contests/{contest}/", get(problems::home))
        .route("/marks", get(marks::show))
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
        .route("/assets/{file}", get(files::asset))
        .merge(of_the_jury)
        .merge(of_any_place())
        .nest("/contests/{contest}", of_any_place())
        .fallback(async || Refusal::not_found("there is no such page"))
}
