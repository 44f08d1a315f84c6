//! Sends files: our own, a package's, and downloads.

use std::sync::LazyLock;

use axum::body::Body;
use axum::extract::Path;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use tokio::io::AsyncReadExt;

use super::page::{Reply, encoded};
use crate::hash::Digest;
use crate::paths;
use crate::report::THEME;
use crate::serve::http::Refusal;

/// The name of the one zip as which CLICS wants a submission.
pub(super) const SOURCE_ARCHIVE: &str = "files.zip";

const STYLE: &str = include_str!("assets/site.css");
const SCRIPT: &str = include_str!("assets/site.js");
const EARLY_SCRIPT: &str = include_str!("assets/theme.js");

/// In the addresses of the assets, so that a browser may keep them for good.
pub(super) fn version() -> &'static str {
    static VERSION: LazyLock<String> =
        LazyLock::new(|| format!("{:.8}", Digest::of(&(THEME, STYLE, SCRIPT, EARLY_SCRIPT))));
    &VERSION
}

pub(super) async fn asset(Path(file): Path<String>) -> Reply {
    let (kind, content) = match &*file {
        "site.css" => ("text/css; charset=utf-8", [THEME, STYLE].concat()),
        "site.js" => ("text/javascript; charset=utf-8", SCRIPT.to_owned()),
        "theme.js" => ("text/javascript; charset=utf-8", EARLY_SCRIPT.to_owned()),
        "icon.svg" => ("image/svg+xml", include_str!("assets/icon.svg").to_owned()),
        _ => return Err(Refusal::not_found("there is no such file")),
    };
    Ok((
        [
            (header::CONTENT_TYPE, kind),
            (header::CACHE_CONTROL, "max-age=31536000, immutable"),
        ],
        content,
    )
        .into_response())
}

/// Its type, if a browser may show it.
pub(super) fn type_of(name: &str) -> Option<&'static str> {
    Some(match &*paths::ending(name) {
        "png" => "image/png",
        "jpg" | "jpeg" => "image/jpeg",
        "gif" => "image/gif",
        "webp" => "image/webp",
        "svg" => "image/svg+xml",
        "pdf" => "application/pdf",
        _ => return None,
    })
}

pub(super) fn streamed(file: std::fs::File) -> Body {
    Body::from_stream(futures_util::stream::try_unfold(
        tokio::fs::File::from(file),
        async |mut file| {
            let mut chunk = Vec::with_capacity(64 << 10);
            let length = file.read_buf(&mut chunk).await?;
            Ok::<_, std::io::Error>((length > 0).then_some((chunk, file)))
        },
    ))
}

/// To be saved, and never shown as a page of ours.
pub(super) fn download(name: &str, content: impl Into<Body>) -> Response {
    let kind = match &*paths::ending(name) {
        "zip" => "application/zip",
        _ => "application/octet-stream",
    };
    let headers = [
        (header::CONTENT_TYPE, kind.to_owned()),
        (
            header::CONTENT_DISPOSITION,
            format!("attachment; filename*=UTF-8''{}", encoded(name)),
        ),
    ];
    (headers, content.into()).into_response()
}

/// A picture or a PDF, in which no script runs as ours; anything else is a download.
pub(super) fn shown(name: &str, content: Body) -> Response {
    let Some(kind) = type_of(name) else {
        return download(name.rsplit('/').next().unwrap_or(name), content);
    };
    // A browser's own viewer of PDFs does not start in a sandbox.
    let policy = if kind == "application/pdf" {
        "frame-ancestors 'self'"
    } else {
        "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox"
    };
    (
        [
            (header::CONTENT_TYPE, kind),
            (header::CONTENT_SECURITY_POLICY, policy),
        ],
        content,
    )
        .into_response()
}
