//! A form that was posted from one of our own pages.

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::Duration;

use axum::extract::{FromRequest, Request};
use axum::http::HeaderMap;
use axum::response::{IntoResponse, Response};

use super::visit::{Visit, forbidden};
use crate::engine::lock;
use crate::serve::clock::Moment;
use crate::serve::desk::{LARGEST_SOURCE, LARGEST_ZIP};
use crate::serve::http::{Body, Params, Refusal, UploadShare, Uploads};
use crate::units::Bytes;

/// The same form again within this time is a double click, which must not count twice.
pub(super) const DOUBLE_CLICK: Duration = Duration::from_secs(3);
const LARGEST_OF_A_VISITOR: Bytes = Bytes::kib(64);
const MOST_PARTS: usize = 20;
/// Room for one form of the largest size.
const SHARE_OF_AN_ACCOUNT: Bytes = Bytes::mib(12);

/// By account.
#[derive(Default)]
pub(super) struct UploadShares(Mutex<HashMap<i64, UploadShare>>);

impl UploadShares {
    fn of(&self, account: i64) -> UploadShare {
        let mut shares = lock(&self.0);
        let share = shares.entry(account);
        share
            .or_insert_with(|| UploadShare::new(SHARE_OF_AN_ACCOUNT))
            .clone()
    }
}

pub(super) struct Form {
    /// As of when the last byte came in.
    pub visit: Visit,
    fields: Params,
    pub files: Uploads,
    _body: Body,
}

/// Browsers say where a request comes from, in one header or the other.
fn is_from_another_site(headers: &HeaderMap) -> bool {
    let text = |name| {
        headers
            .get(name)
            .map(|value| value.to_str().unwrap_or_default())
    };
    match (text("sec-fetch-site"), text("origin")) {
        (Some(site), _) => site != "same-origin" && site != "none",
        (None, Some(origin)) => origin.split_once("://").map(|origin| origin.1) != text("host"),
        (None, None) => false,
    }
}

impl Form {
    pub fn text(&self, name: &str) -> &str {
        self.fields.get(name).unwrap_or_default()
    }

    /// A page that says why, and gives back the source, which may exist nowhere else.
    pub fn refuse(&self, refusal: Refusal) -> Response {
        match self.text("source") {
            "" => refusal.into_response(),
            source => self.visit.give_back(&refusal, source),
        }
    }

    async fn read(request: Request) -> Result<Self, Refusal> {
        let visit = request
            .extensions()
            .get::<Visit>()
            .cloned()
            .ok_or_else(|| Refusal::not_found("there is no such page"))?;
        if is_from_another_site(request.headers()) {
            return Err(forbidden("this form was sent from another site"));
        }
        let largest = visit.account().map_or(LARGEST_OF_A_VISITOR, |_| {
            LARGEST_ZIP + LARGEST_SOURCE + LARGEST_SOURCE
        });
        let share = visit
            .account()
            .map(|account| visit.site.uploads.of(account.number));
        let mut body = Body::read(request, largest, share).await?;
        let now = Moment::now();
        let (fields, files) = body.form(MOST_PARTS).await?;
        let mut visit = visit.renewed().await;
        visit.now = now;
        Ok(Self {
            visit,
            fields,
            files,
            _body: body,
        })
    }

    fn require_token(&self) -> Result<(), Refusal> {
        self.visit.member()?;
        let [sent, wanted] = [self.text("token"), &self.visit.form_token()]
            .map(|token| blake3::hash(token.as_bytes()));
        (sent == wanted)
            .then_some(())
            .ok_or_else(|| forbidden("this form is from an earlier sign-in; reload its page"))
    }
}

impl<S: Sync> FromRequest<S> for Form {
    type Rejection = Response;

    async fn from_request(request: Request, _: &S) -> Result<Self, Response> {
        let is_signing_in = super::auth::is_signing_in(request.uri());
        let form = Self::read(request)
            .await
            .map_err(IntoResponse::into_response)?;
        match form.require_token() {
            Err(refusal) if !is_signing_in => Err(form.refuse(refusal)),
            _ => Ok(form),
        }
    }
}
