//! Takes a request apart, within limits.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use axum::http::{StatusCode, Uri, header};
use futures_util::StreamExt;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, SemaphorePermit};

use super::{Peer, Refusal};
use crate::serve::desk::tag_of;
use crate::units::Bytes;

const LARGEST_BODY: Bytes = Bytes::mib(16);
const BODY_TIME: Duration = Duration::from_secs(60);
/// Each body may have this much without regard to the others.
const FREE: usize = 64 << 10;
/// The bytes beyond that which all bodies in memory may have together.
static ROOM: Semaphore = Semaphore::const_new(128 << 20);

/// The fields of a query or of a form. Of two with one name, the last counts.
#[derive(Default)]
pub(crate) struct Params(pub HashMap<String, String>);

impl Params {
    pub fn parse(text: &[u8]) -> Self {
        Self(
            form_urlencoded::parse(text)
                .take(1000)
                .map(|(name, value)| (name.into(), value.into()))
                .collect(),
        )
    }

    pub fn of(uri: &Uri) -> Self {
        Self::parse(uri.query().unwrap_or_default().as_bytes())
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }
}

impl<S: Sync> FromRequestParts<S> for Params {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        Ok(Self::of(&parts.uri))
    }
}

/// Who takes turns with whom: the one that a site names, or else the sender's address.
pub(crate) struct Client(pub u64);

impl<S: Sync> FromRequestParts<S> for Client {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        let named = parts
            .headers
            .get("x-judge-client")
            .map(|name| tag_of(&name.as_bytes()));
        Ok(Self(
            named.unwrap_or_else(|| tag_of(&Peer::address_of(parts))),
        ))
    }
}

impl Peer {
    /// A proxy on this machine is believed as to whom it forwards for.
    pub fn address_of(parts: &Parts) -> Option<std::net::IpAddr> {
        let peer = parts.extensions.get::<Self>()?.0;
        let forwarded = parts
            .headers
            .get_all("x-forwarded-for")
            .iter()
            .next_back()
            .filter(|_| peer.is_loopback());
        forwarded
            .and_then(|list| list.to_str().ok()?.rsplit(',').next()?.trim().parse().ok())
            .or(Some(peer))
    }
}

pub(crate) struct Body {
    pub bytes: Vec<u8>,
    pub content_type: String,
    _room: Vec<(Option<OwnedSemaphorePermit>, SemaphorePermit<'static>)>,
}

/// The bytes that one sender's bodies may have in memory together, so that room is left for others.
#[derive(Clone)]
pub(crate) struct UploadShare(Arc<Semaphore>);

impl UploadShare {
    pub fn new(size: Bytes) -> Self {
        Self(Semaphore::new(size.0 as usize).into())
    }

    fn take(&self) -> Result<OwnedSemaphorePermit, Refusal> {
        let taken = self.0.clone().try_acquire_many_owned(FREE as u32);
        taken.map_err(|_| {
            let message = "you are sending other large files; try again when they have arrived";
            Refusal::new(StatusCode::TOO_MANY_REQUESTS, message)
        })
    }
}

impl Body {
    pub async fn read(
        request: Request,
        largest: Bytes,
        share: Option<UploadShare>,
    ) -> Result<Self, Refusal> {
        let too_large = || {
            Refusal::new(
                StatusCode::PAYLOAD_TOO_LARGE,
                format!("the request may have at most {largest}"),
            )
        };
        let (Parts { headers, .. }, body) = request.into_parts();
        let mut chunks = body.into_data_stream();
        let text = |name| headers.get(name).and_then(|value| value.to_str().ok());
        if text(header::CONTENT_LENGTH)
            .and_then(|length| length.parse().ok())
            .is_some_and(|length| Bytes(length) > largest)
        {
            return Err(too_large());
        }
        let mut body = Self {
            bytes: Vec::new(),
            content_type: text(header::CONTENT_TYPE).unwrap_or_default().to_owned(),
            _room: Vec::new(),
        };
        let read = async {
            while let Some(chunk) = chunks.next().await {
                let chunk = chunk.map_err(|_| Refusal::bad_request("the request was cut short"))?;
                let length = body.bytes.len() + chunk.len();
                if Bytes(length as u64) > largest {
                    return Err(too_large());
                }
                while length > FREE * (1 + body._room.len()) {
                    let own = share.as_ref().map(UploadShare::take).transpose()?;
                    let room = ROOM.try_acquire_many(FREE as u32).map_err(|_| {
                        Refusal::new(
                            StatusCode::SERVICE_UNAVAILABLE,
                            "too many large requests at once",
                        )
                    })?;
                    body._room.push((own, room));
                }
                body.bytes.extend_from_slice(&chunk);
            }
            Ok(body)
        };
        let late = |_| {
            Err(Refusal::new(
                StatusCode::REQUEST_TIMEOUT,
                "the request took too long to arrive",
            ))
        };
        tokio::time::timeout(BODY_TIME, read)
            .await
            .unwrap_or_else(late)
    }

    /// Takes the fields and the files out of a form, whether it is URL-encoded or in parts.
    pub async fn form(&mut self, most_parts: usize) -> Result<(Params, Uploads), Refusal> {
        let bytes = std::mem::take(&mut self.bytes);
        match multer::parse_boundary(&self.content_type) {
            Ok(boundary) => read_parts(bytes, boundary, most_parts)
                .await
                .map_err(|_| Refusal::bad_request("the form is malformed")),
            Err(_) => Ok((Params::parse(&bytes), Uploads::new())),
        }
    }

    pub fn json<T: serde::de::DeserializeOwned>(&self) -> Result<T, Refusal> {
        let text = self
            .bytes
            .strip_prefix("\u{feff}".as_bytes())
            .unwrap_or(&self.bytes);
        serde_json::from_slice(text).map_err(|fault| {
            Refusal::bad_request(format!(
                "the body is not the JSON that is expected: {}",
                crate::text::excerpt(fault.to_string().as_bytes(), 300)
            ))
        })
    }
}

/// By field, a file's name and its content.
pub(crate) type Uploads = HashMap<String, (String, Vec<u8>)>;

async fn read_parts(
    bytes: Vec<u8>,
    boundary: String,
    most: usize,
) -> multer::Result<(Params, Uploads)> {
    let stream = futures_util::stream::iter([Ok::<_, Infallible>(bytes)]);
    let mut parts = multer::Multipart::new(stream, boundary);
    let mut fields = Params::default();
    let mut files = Uploads::new();
    for _ in 0..most {
        let Some(part) = parts.next_field().await? else {
            break;
        };
        let field = part.name().unwrap_or_default().to_owned();
        let file = part
            .file_name()
            .and_then(|path| path.rsplit(['/', '\\']).next());
        let file = file.map(str::to_owned);
        let content = part.bytes().await?;
        match file {
            // A browser sends this where no file was chosen.
            Some(name) if name.is_empty() => {}
            Some(name) => drop(files.insert(field, (name, content.into()))),
            None => drop(
                fields
                    .0
                    .insert(field, String::from_utf8_lossy(&content).into()),
            ),
        }
    }
    Ok((fields, files))
}

impl<S: Sync> FromRequest<S> for Body {
    type Rejection = Refusal;

    async fn from_request(request: Request, _: &S) -> Result<Self, Refusal> {
        Self::read(request, LARGEST_BODY, None).await
    }
}
