//! Our own API: submissions to the root's problems, or with tests of their own.

mod events;
mod request;

use std::sync::Arc;

use axum::extract::rejection::PathRejection;
use axum::extract::{Path, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use request::NewSubmission;
use serde::Serialize;
use serde_json::{Value, json};

use super::desk::{Busy, Desk, Scope, Stage, tag_of};
use super::http::{Body, Client, Params, Refusal};
use super::store::Outlast;
use super::store::work::{self, Kind};
use crate::engine::Turn;
use crate::verdict::{SubmissionResult, max_score};

type Shared = State<Arc<Desk>>;

pub(super) fn routes(desk: Arc<Desk>) -> Router {
    let description = async || {
        (
            [(header::CONTENT_TYPE, "application/json")],
            include_str!("openapi.json"),
        )
    };
    Router::new()
        .route("/api/v1/problems", get(problems))
        .route("/api/v1/submissions", post(submit))
        .route("/api/v1/submissions/{id}", get(show))
        .route("/api/v1/submissions/{id}/events", get(events::follow))
        .route("/api/v1/openapi.json", get(description))
        .route("/metrics", get(metrics))
        .with_state(desk)
}

/// It needs no token, so it tells nothing but that the service is alive.
pub(super) fn health() -> Router {
    Router::new().route("/healthz", get(async || Json(json!({"status": "ok"}))))
}

async fn metrics(State(desk): Shared) -> impl IntoResponse {
    let (waiting, running) = desk.load();
    let gauges = [
        (
            "submissions_waiting",
            "Accepted, and not yet running.",
            waiting,
        ),
        ("submissions_running", "Being judged now.", running),
        (
            "queue_capacity",
            "How many may be unfinished.",
            desk.most_unfinished,
        ),
        (
            "workers",
            "How many programs can run at once.",
            desk.backend.workers().await,
        ),
        (
            "disk_full",
            "1 while submissions are refused for want of room.",
            usize::from(!desk.has_disk_room()),
        ),
    ];
    (
        [(header::CONTENT_TYPE, "text/plain; version=0.0.4")],
        desk.metrics.text(&gauges),
    )
}

async fn problems(State(desk): Shared) -> Json<Vec<Value>> {
    let all = desk.catalogue.fresh_listing().await;
    let described = all.editions().map(|edition| {
        let problem = &*edition.problem;
        json!({
            "name": problem.name,
            "title": problem.title.as_ref().unwrap_or(&problem.name),
            "format": problem.format,
            "time_ms": problem.derived_time_limit.is_none().then_some(problem.limits.time.as_secs_f64() * 1e3),
            "memory_kib": problem.limits.memory.as_kib(),
            "max_score": max_score(problem),
            "tests": problem.tests.len(),
            "languages": problem.languages,
        })
    });
    Json(described.collect())
}

#[derive(Serialize)]
struct Shown {
    id: String,
    status: &'static str,
    result: Option<SubmissionResult>,
}

fn status_of(stage: Stage) -> &'static str {
    if stage == Stage::Queued {
        "queued"
    } else {
        "running"
    }
}

async fn submit(
    State(desk): Shared,
    Client(client): Client,
    params: Params,
    body: Body,
) -> Result<Response, Refusal> {
    let waits = match params.get("wait") {
        None | Some("false") => false,
        Some("true") => true,
        Some(_) => return Err(Refusal::bad_request("`wait` is true or false")),
    };
    let attempt = body
        .json::<NewSubmission>()?
        .into_attempt(desk.blank.problem.limits)?;
    let edition = match attempt.scope {
        Scope::Inline(_) => desk.blank.clone(),
        _ => desk
            .catalogue
            .find(&attempt.problem)
            .await?
            .ok_or_else(|| {
                Refusal::not_found(
                    desk.catalogue
                        .listing()
                        .unknown(&attempt.problem)
                        .to_string(),
                )
            })?,
    };
    let turn = Turn {
        client,
        program: tag_of(&attempt.content),
        ..Turn::default()
    };
    let (attempt, language) = desk.vet(attempt, &edition).await?;
    let work = attempt.work(&language, turn)?;
    let id = work.slip.id.clone();
    desk.accept(vec![work], Outlast::PowerCut, |_, _| Ok(()))
        .await?;
    drop(body);
    if !waits {
        let place = [(header::LOCATION, format!("/api/v1/submissions/{id}"))];
        return Ok((
            StatusCode::ACCEPTED,
            place,
            Json(json!({"id": id, "status": "queued"})),
        )
            .into_response());
    }
    let waited = desk.wait_for(&id).await;
    let shown = look_up(&desk, id).await?;
    Ok(match shown.result {
        Some(_) => Json(shown).into_response(),
        None => {
            let busy = waited.err().unwrap_or(Busy::Stopping);
            (
                StatusCode::SERVICE_UNAVAILABLE,
                Json(json!({"error": format!("{busy}; the submission is kept"), "id": shown.id})),
            )
                .into_response()
        }
    })
}

fn unknown() -> Refusal {
    Refusal::not_found("no submission has this id")
}

async fn look_up(desk: &Desk, id: String) -> Result<Shown, Refusal> {
    let stage = desk.stage(&id).unwrap_or_default();
    let record = desk
        .store
        .read(move |store| work::find(store, Kind::Problem, &id))
        .await?
        .ok_or_else(unknown)?;
    Ok(Shown {
        status: if record.result.is_some() {
            "done"
        } else {
            status_of(stage)
        },
        id: record.id,
        result: record.result,
    })
}

async fn show(
    State(desk): Shared,
    id: Result<Path<String>, PathRejection>,
) -> Result<Json<Shown>, Refusal> {
    look_up(&desk, id.map_err(|_| unknown())?.0).await.map(Json)
}
