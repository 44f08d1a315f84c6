//! The routes that make, show and delete submissions.

use axum::Json;
use axum::extract::{Path, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::json;

use super::fields::{Fields, Parameters};
use super::reply::{Form, NOT_TEXT, Written};
use super::request::Faults;
use super::{LARGEST_BATCH, Service, Shared};
use crate::serve::desk::{Busy, Stage};
use crate::serve::http::{Client, Refusal};
use crate::serve::store::Outlast;
use crate::serve::store::work::{self, Kind, NewWork};
use crate::units::Bytes;

const LARGEST_PAGE: i64 = 100;
const LARGEST_REPLY: Bytes = Bytes::mib(128);

fn unknown() -> Refusal {
    Refusal::not_found("Not Found")
}

fn not_text() -> Refusal {
    Refusal::bad_request(NOT_TEXT)
}

impl Service {
    async fn work(
        &self,
        fields: Fields,
        form: &Form,
        client: u64,
    ) -> Result<Result<NewWork, Faults>, Refusal> {
        let version = match fields.language() {
            Some((_, known)) => self.desk.backend.version(known.language).await,
            None => None,
        };
        Ok(
            match fields.into_order(form.is_base64, version.as_deref(), &self.callbacks) {
                Ok(order) => Ok(NewWork {
                    owes_callback: order.asked.callback_url.is_some(),
                    ..order.work(client)?
                }),
                Err(faults) => Err(faults),
            },
        )
    }

    async fn find(&self, token: &str, form: &Form) -> Result<Option<Written>, Refusal> {
        let (stage, token, form) = (self.desk.stage(token), token.to_owned(), form.clone());
        Ok(self
            .desk
            .store
            .read(move |store| form.write(store, &token, stage))
            .await?)
    }

    /// A JSON list, with null for each that is unknown.
    async fn write_all(&self, tokens: Vec<String>, form: &Form) -> Result<String, Refusal> {
        let mut all = String::new();
        for token in tokens {
            all += if all.is_empty() { "" } else { "," };
            all += &self
                .find(&token, form)
                .await?
                .map_or(Some("null".to_owned()), |written| written.json)
                .ok_or_else(not_text)?;
            if Bytes(all.len() as u64) > LARGEST_REPLY {
                return Err(Refusal::bad_request(format!(
                    "the reply would have over {LARGEST_REPLY}; ask for fewer submissions or fields"
                )));
            }
        }
        Ok(format!("[{all}]"))
    }
}

fn json_text(text: String) -> Response {
    ([(header::CONTENT_TYPE, "application/json")], text).into_response()
}

pub(super) async fn create(
    State(service): Shared,
    Client(client): Client,
    Parameters { fields, body, .. }: Parameters,
) -> Result<Response, Refusal> {
    let form = Form::asked_in(&fields)?;
    let waits = fields.is_on("wait");
    let work = match service.work(fields, &form, client).await? {
        Ok(work) => work,
        Err(faults) => return Ok((StatusCode::UNPROCESSABLE_ENTITY, Json(faults)).into_response()),
    };
    let token = work.slip.id.clone();
    // Under `wait` the token is told with the result, whose commit covers this one.
    service
        .desk
        .accept(
            vec![work],
            if waits {
                Outlast::Kill
            } else {
                Outlast::PowerCut
            },
            |_, _| Ok(()),
        )
        .await?;
    drop(body);
    if !waits {
        return Ok((StatusCode::CREATED, Json(json!({"token": token}))).into_response());
    }
    service.desk.wait_for(&token).await?;
    let written = service
        .find(&token, &form)
        .await?
        .filter(|written| written.is_finished)
        .ok_or(Busy::Stopping)?;
    let reply = written
        .json
        .unwrap_or_else(|| json!({"token": token, "error": NOT_TEXT}).to_string());
    Ok((StatusCode::CREATED, json_text(reply)).into_response())
}

fn check_size(count: usize) -> Result<(), Refusal> {
    match count {
        0 => Err(Refusal::bad_request(
            "there should be at least one submission in a batch",
        )),
        1..=LARGEST_BATCH => Ok(()),
        _ => Err(Refusal::bad_request(format!(
            "number of submissions in a batch should be less than or equal to {LARGEST_BATCH}"
        ))),
    }
}

pub(super) async fn create_batch(
    State(service): Shared,
    Client(client): Client,
    parameters: Parameters,
) -> Result<Response, Refusal> {
    let form = Form::usual(parameters.fields.is_on("base64_encoded"));
    let members = parameters.submissions;
    check_size(members.len())?;
    let (mut batch, mut replies) = (Vec::new(), Vec::new());
    for fields in members {
        match service.work(fields, &form, client).await? {
            Ok(work) => {
                replies.push(json!({"token": work.slip.id}));
                batch.push(work);
            }
            Err(faults) => replies.push(json!(faults)),
        }
    }
    if batch.is_empty() {
        return Ok((StatusCode::UNPROCESSABLE_ENTITY, Json(replies)).into_response());
    }
    service
        .desk
        .accept(batch, Outlast::PowerCut, |_, _| Ok(()))
        .await?;
    Ok((StatusCode::CREATED, Json(replies)).into_response())
}

pub(super) async fn show(
    State(service): Shared,
    Path(token): Path<String>,
    Parameters { fields, .. }: Parameters,
) -> Result<Response, Refusal> {
    let form = Form::asked_in(&fields)?;
    service
        .find(&token, &form)
        .await?
        .ok_or_else(unknown)?
        .json
        .map(json_text)
        .ok_or_else(not_text)
}

pub(super) async fn show_batch(
    State(service): Shared,
    headers: HeaderMap,
    Parameters { fields, .. }: Parameters,
) -> Result<Response, Refusal> {
    let form = Form::asked_in(&fields)?;
    let listed = headers
        .get("tokens")
        .and_then(|tokens| tokens.to_str().ok())
        .or(fields.get("tokens"))
        .unwrap_or_default();
    let tokens = Vec::from_iter(
        listed
            .split(',')
            .map(str::trim)
            .filter(|token| !token.is_empty())
            .map(str::to_owned),
    );
    check_size(tokens.len())?;
    Ok(json_text(format!(
        r#"{{"submissions":{}}}"#,
        service.write_all(tokens, &form).await?
    )))
}

pub(super) async fn list(
    State(service): Shared,
    Parameters { fields, .. }: Parameters,
) -> Result<Response, Refusal> {
    let form = Form::asked_in(&fields)?;
    let number = |name, default, most: i64| match fields.get(name) {
        None => Ok(default),
        Some(text) => text
            .parse()
            .ok()
            .filter(|number| (1..=most).contains(number))
            .ok_or_else(|| Refusal::bad_request(format!("invalid {name}: {text}"))),
    };
    let (page, size) = (
        number("page", 1, u32::MAX.into())?,
        number("per_page", 20, LARGEST_PAGE)?,
    );
    let query = move |store: &_| {
        Ok((
            work::count(store, Kind::Run)?,
            work::page(store, Kind::Run, (page - 1) * size, size)?,
        ))
    };
    let (count, tokens) = service.desk.store.read(query).await?;
    let submissions = service.write_all(tokens, &form).await?;
    let pages = (count + size - 1) / size;
    let meta = json!({
        "current_page": page,
        "next_page": (page < pages).then_some(page + 1),
        "prev_page": (page > 1).then_some(page - 1),
        "total_pages": pages,
        "total_count": count,
    });
    Ok(json_text(format!(
        r#"{{"submissions":{submissions},"meta":{meta}}}"#
    )))
}

pub(super) async fn delete(
    State(service): Shared,
    Path(token): Path<String>,
    Parameters { fields, .. }: Parameters,
) -> Result<Response, Refusal> {
    let mut form = Form::asked_in(&fields)?;
    form.is_base64 = true;
    let (stage, written) = (
        service.desk.stage(&token),
        service.find(&token, &form).await?.ok_or_else(unknown)?,
    );
    if !written.is_finished {
        let status = if stage.unwrap_or_default() == Stage::Queued {
            "1 (In Queue)"
        } else {
            "2 (Processing)"
        };
        return Err(Refusal::bad_request(format!(
            "submission cannot be deleted because its status is {status}"
        )));
    }
    service
        .desk
        .store
        .write(Outlast::PowerCut, move |store| work::remove(store, &token))
        .await?;
    written.json.map(json_text).ok_or_else(not_text)
}
