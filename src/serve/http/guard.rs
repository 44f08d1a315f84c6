//! Lets a request to either API through only with the token.

use std::net::IpAddr;
use std::time::Duration;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use tower_http::cors::CorsLayer;

use super::{Params, Refusal};

#[derive(Clone, Copy)]
pub(crate) struct Guard {
    /// Hashes compare in constant time.
    token: blake3::Hash,
    is_open: bool,
}

impl Guard {
    pub fn new(token: &str, is_open: bool) -> Self {
        Self {
            token: blake3::hash(token.as_bytes()),
            is_open,
        }
    }

    /// A page of any origin that has the token may call them, unless the token is waived.
    pub fn before(self, routes: Router) -> Router {
        let routes = routes
            .method_not_allowed_fallback(async || {
                Refusal::new(
                    StatusCode::METHOD_NOT_ALLOWED,
                    "the route does not take this method",
                )
            })
            .route_layer(middleware::from_fn_with_state(self, check));
        let cors = CorsLayer::permissive()
            .allow_headers(tower_http::cors::AllowHeaders::mirror_request())
            .max_age(Duration::from_secs(3600));
        if self.is_open {
            routes
        } else {
            routes.route_layer(cors)
        }
    }

    fn admits(self, request: &Request) -> Result<(), Refusal> {
        let headers = request.headers();
        let is_ours = |token: &Vec<u8>| blake3::hash(token.trim_ascii()) == self.token;
        if tokens_in(request).iter().any(is_ours) {
            Ok(())
        } else if !self.is_open {
            Err(Refusal::new(
                StatusCode::UNAUTHORIZED,
                "this needs the token, as `Authorization: Bearer` or Basic, `X-Auth-Token` or `X-RapidAPI-Key`",
            ))
        } else if may_be_from_elsewhere(headers) {
            Err(Refusal::new(
                StatusCode::FORBIDDEN,
                "--open waives the token for programs on this machine, not for web pages or through a proxy",
            ))
        } else {
            Ok(())
        }
    }
}

/// All that a request offers as the token. A caller with no place for a key can be given one in
/// its URL, which arrives as Basic, in the password or the user's name.
fn tokens_in(request: &Request) -> Vec<Vec<u8>> {
    let header = |name| request.headers().get(name).map(HeaderValue::as_bytes);
    let credentials = |scheme: &[u8]| {
        let (start, rest) = header("authorization")?.split_at_checked(scheme.len())?;
        start.eq_ignore_ascii_case(scheme).then_some(rest)
    };
    let basic = credentials(b"basic ").and_then(|text| STANDARD.decode(text.trim_ascii()).ok());
    let basic = basic
        .iter()
        .flat_map(|pair| pair.splitn(2, |&byte| byte == b':'));
    let query = Params::of(request.uri());
    let plain = [
        credentials(b"bearer "),
        header("x-auth-token"),
        header("x-judge0-token"),
        header("x-rapidapi-key"),
        query.get("X-Auth-Token").map(str::as_bytes),
    ];
    let all = plain.into_iter().flatten().chain(basic);
    all.map(<[u8]>::to_vec).collect()
}

/// A browser names the origin of any request that a page makes, or else says that it is not the
/// user's own. A page whose name was made to lead here shows in `Host`.
fn may_be_from_elsewhere(headers: &HeaderMap) -> bool {
    !names_this_machine(headers)
        || ["origin", "referer", "forwarded", "x-forwarded-for"]
            .iter()
            .any(|name| headers.contains_key(*name))
        || headers
            .get("sec-fetch-site")
            .is_some_and(|site| site != "none")
}

pub(crate) fn names_this_machine(headers: &HeaderMap) -> bool {
    let host = headers
        .get(header::HOST)
        .and_then(|host| Authority::try_from(host.as_bytes()).ok());
    host.is_some_and(|host| {
        host.host().eq_ignore_ascii_case("localhost")
            || host
                .host()
                .trim_matches(['[', ']'])
                .parse()
                .is_ok_and(|address: IpAddr| address.is_loopback())
    })
}

async fn check(State(guard): State<Guard>, request: Request, next: Next) -> Response {
    let mut response = match guard.admits(&request) {
        Ok(()) => next.run(request).await,
        Err(refusal) => refusal.into_response(),
    };
    let headers = response.headers_mut();
    headers.insert(
        header::X_CONTENT_TYPE_OPTIONS,
        HeaderValue::from_static("nosniff"),
    );
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    response
}
