//! Reads settings files, with errors that give the place and the fix.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::de::DeserializeOwned;

use super::clean;
use crate::error::{Blame, Error, Result};
use crate::units::Bytes;

const LARGEST_SETTINGS_FILE: Bytes = Bytes::mib(8);

/// The clean text of a settings file. One that is not UTF-8 is read as Windows-1252: keys are
/// ASCII, so only a title or a comment can come out differently.
pub(crate) fn read_settings(path: &Path) -> Result<String> {
    if path.exists() && !path.is_file() {
        return Err(Error::in_file(path, "this must be a regular file"));
    }
    let mut bytes = Vec::new();
    let file = File::open(path).in_file(path)?;
    file.take(LARGEST_SETTINGS_FILE.0 + 1)
        .read_to_end(&mut bytes)
        .in_file(path)?;
    if bytes.len() as u64 > LARGEST_SETTINGS_FILE.0 {
        let fault = format!("a settings file may be at most {LARGEST_SETTINGS_FILE}");
        return Err(Error::in_file(path, fault));
    }
    Ok(String::from_utf8(clean(&bytes)).unwrap_or_else(|legacy| {
        encoding_rs::WINDOWS_1252
            .decode(legacy.as_bytes())
            .0
            .into_owned()
    }))
}

pub(crate) fn read_toml<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let text = read_settings(path)?;
    toml::from_str(&text).map_err(|error| {
        let before = error
            .span()
            .and_then(|span| text.get(..span.start))
            .unwrap_or_default();
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        let fault = with_suggestion(error.message());
        Error::Invalid(format!("{}:{line}:{column}: {fault}", path.display()))
    })
}

/// Rewrites serde's "unknown field `a`, expected one of `b`, `c`" around the nearest name.
fn with_suggestion(message: &str) -> String {
    let what = match message.split('`').next() {
        Some("unknown field ") => "key",
        Some("unknown variant ") => "value",
        _ => return message.to_owned(),
    };
    let mut quoted = message.split('`').skip(1).step_by(2);
    let unknown = quoted.next().unwrap_or_default();
    format!(
        "unknown {what} `{unknown}`; {}",
        suggestion(unknown, quoted)
    )
}

/// "did you mean `x`?" if a known name is near, else the list of known names.
pub(crate) fn suggestion<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 24;
    let known: Vec<&str> = known.into_iter().collect();
    let lower: String = unknown.to_lowercase().chars().take(64).collect();
    let scored = known
        .iter()
        .map(|name| (strsim::jaro_winkler(&lower, &name.to_lowercase()), name));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((likeness, name)) if likeness > 0.8 => format!("did you mean `{name}`?"),
        Some(_) if known.len() > MOST_LISTED => {
            format!("expected one of {}, …", known[..MOST_LISTED].join(", "))
        }
        Some(_) => format!("expected one of {}", known.join(", ")),
        None => "there are none".to_owned(),
    }
}
