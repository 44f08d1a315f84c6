//! Sends files: our own, a package's, and downloads.

use std::sync::LazyLock;

use axum::body::Body;
use axum::extract::Path;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use tokio::io::AsyncReadExt;

use super::page::Reply;
use crate::hash::Digest;
use crate::paths;
use crate::report::THEME;
use crate::serve::http::Refusal;
use crate::text::url_encoded;

/// The name of the one zip as which CLICS wants a submission.
pub(super) const SOURCE_ARCHIVE: &str = "files.zip";

const CSS: &str = "text/css; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";
const SVG: &str = "image/svg+xml";

/// The name, the type and the parts of each.
#[rustfmt::skip]
const ASSETS: [(&str, &str, &[&str]); 7] = [
    ("site.css", CSS, &[THEME, include_str!("assets/site.css"), include_str!("assets/statement.css")]),
    ("site.js", SCRIPT, &[include_str!("assets/site.js")]),
    ("live.js", SCRIPT, &[include_str!("assets/live.js")]),
    ("editor.js", SCRIPT, &[include_str!("assets/editor.js")]),
    ("theme.js", SCRIPT, &[include_str!("assets/theme.js")]),
    ("icon.svg", SVG, &[include_str!("assets/icon.svg")]),
    ("unread.svg", SVG, &[include_str!("assets/unread.svg")]),
];

/// In the addresses of the assets, so that a browser may keep them for good.
pub(super) fn version() -> &'static str {
    static VERSION: LazyLock<String> = LazyLock::new(|| format!("{:.8}", Digest::of(&ASSETS)));
    &VERSION
}

pub(super) async fn asset(Path(file): Path<String>) -> Reply {
    let asset = ASSETS.iter().find(|asset| asset.0 == file);
    let (_, kind, parts) = asset.ok_or_else(|| Refusal::not_found("there is no such file"))?;
    let headers = [
        (header::CONTENT_TYPE, *kind),
        (header::CACHE_CONTROL, "max-age=31536000, immutable"),
    ];
    Ok((headers, parts.concat()).into_response())
}

/// Its type, if a browser may show it.
fn type_of(name: &str) -> Option<&'static str> {
    Some(match &*paths::ending(name) {
        "png" => "image/png",
        "jpg" | "jpeg" => "image/jpeg",
        "gif" => "image/gif",
        "bmp" => "image/bmp",
        "webp" => "image/webp",
        "svg" => SVG,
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
            format!("attachment; filename*=UTF-8''{}", url_encoded(name)),
        ),
    ];
    (headers, content.into()).into_response()
}

/// A report that has its own script, and a policy that allows only that. The sandbox gives it an
/// origin of its own, so that even this script could not act as the reader.
pub(super) fn report_page(content: Body) -> Response {
    let headers = [
        (header::CONTENT_TYPE, "text/html; charset=utf-8"),
        (
            header::CONTENT_SECURITY_POLICY,
            "sandbox allow-scripts allow-modals; frame-ancestors 'none'",
        ),
    ];
    (headers, content).into_response()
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
