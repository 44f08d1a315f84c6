//! A form that was posted from one of our own pages.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::Mutex;

use axum::extract::{FromRequest, Request};
use axum::http::HeaderMap;
use axum::response::{IntoResponse, Response};

use super::visit::{Visit, forbidden};
use crate::engine::lock;
use crate::serve::clock::Moment;
use crate::serve::desk::{LARGEST_SOURCE, LARGEST_ZIP};
use crate::serve::http::{Body, Params, Refusal, UploadShare};
use crate::units::Bytes;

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
    /// By field, the name and the content.
    pub files: HashMap<String, (String, Vec<u8>)>,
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

    async fn read_parts(&mut self, boundary: String, bytes: Vec<u8>) -> multer::Result<()> {
        let mut parts = multer::Multipart::new(
            futures_util::stream::iter([Ok::<_, Infallible>(bytes)]),
            boundary,
        );
        for _ in 0..MOST_PARTS {
            let Some(part) = parts.next_field().await? else {
                break;
            };
            let (field, file) = (
                part.name().unwrap_or_default().to_owned(),
                part.file_name().map(str::to_owned),
            );
            let content = part.bytes().await?;
            match file
                .as_deref()
                .and_then(|path| path.rsplit(['/', '\\']).next())
            {
                Some("") => {}
                Some(name) => drop(self.files.insert(field, (name.to_owned(), content.into()))),
                None => drop(
                    self.fields
                        .0
                        .insert(field, String::from_utf8_lossy(&content).into_owned()),
                ),
            }
        }
        Ok(())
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
        let (bytes, boundary) = (
            std::mem::take(&mut body.bytes),
            multer::parse_boundary(&body.content_type),
        );
        let mut form = Self {
            visit: visit.renewed().await,
            fields: Params::default(),
            files: HashMap::new(),
            _body: body,
        };
        form.visit.now = now;
        match boundary {
            Ok(boundary) => form
                .read_parts(boundary, bytes)
                .await
                .map_err(|_| Refusal::bad_request("the form is malformed"))?,
            Err(_) => form.fields = Params::parse(&bytes),
        }
        Ok(form)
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
