//! Reads settings files, with errors that give the place and the fix.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::de::DeserializeOwned;

use super::causes::hidden_cause;
use super::{clean, suggestion, utf8_or_western};
use crate::error::{Blame, Error, Result};
use crate::units::Bytes;

const LARGEST_SETTINGS_FILE: Bytes = Bytes::mib(8);

/// The clean text of a settings file. One that is not UTF-8 is read as Windows-1252: keys are
/// ASCII, so only a title or a comment can come out differently.
pub(crate) fn read_settings(path: &Path) -> Result<String> {
    Ok(utf8_or_western(clean(&read_small(path)?)))
}

/// What to add to a fault in `line` of a settings file, if it has a cause that is hard to see.
pub(crate) fn advice_on(path: &Path, line: usize) -> String {
    let cause = read_small(path)
        .ok()
        .and_then(|bytes| hidden_cause(&bytes, line));
    cause.map(|cause| format!("; {cause}")).unwrap_or_default()
}

/// The bytes of a settings file or a roster.
pub(crate) fn read_small(path: &Path) -> Result<Vec<u8>> {
    if path.exists() && !path.is_file() {
        return Err(Error::in_file(path, "this must be a regular file"));
    }
    let mut bytes = Vec::new();
    let file = File::open(path).in_file(path)?;
    file.take(LARGEST_SETTINGS_FILE.0 + 1)
        .read_to_end(&mut bytes)
        .in_file(path)?;
    if bytes.len() as u64 > LARGEST_SETTINGS_FILE.0 {
        let fault = format!("a settings file or a roster may be at most {LARGEST_SETTINGS_FILE}");
        return Err(Error::in_file(path, fault));
    }
    Ok(bytes)
}

pub(crate) fn read_toml<T: DeserializeOwned>(path: &Path) -> Result<T> {
    toml_in(path, &read_settings(path)?)
}

/// As [`read_toml`], where the file's `text` has been read already.
pub(crate) fn toml_in<T: DeserializeOwned>(path: &Path, text: &str) -> Result<T> {
    parse_toml(text).map_err(|(line, fault)| {
        Error::Invalid(format!(
            "{}:{fault}{}",
            path.display(),
            advice_on(path, line)
        ))
    })
}

/// A fault comes with its line, and begins with its line and column.
fn parse_toml<T: DeserializeOwned>(text: &str) -> Result<T, (usize, String)> {
    toml::from_str(text).map_err(|error| {
        let before = error
            .span()
            .and_then(|span| text.get(..span.start))
            .unwrap_or_default();
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        (
            line,
            format!("{line}:{column}: {}", in_plain_words(error.message())),
        )
    })
}

/// Rewrites serde's messages, which speak of Rust's types.
fn in_plain_words(message: &str) -> String {
    let mismatch = ["invalid type: ", "invalid value: "]
        .iter()
        .find_map(|start| message.strip_prefix(start)?.rsplit_once(", expected "));
    let Some((found, expected)) = mismatch else {
        return with_suggestion(message).replace("missing field", "missing key");
    };
    let expected = match expected {
        "f64" => "a number, without quotes",
        "u32" | "u64" | "usize" => "a whole number from 0 up, without quotes",
        "a boolean" => "true or false, without quotes",
        "a string" | "path string" => "text in quotes",
        "a sequence" => "a list in [ ]",
        "a map" => "a table",
        _ if expected.starts_with("struct ") => "a table",
        _ => expected,
    };
    let found = match found {
        "sequence" => "a list",
        "map" => "a table",
        _ => found
            .split_once(['`', '"'])
            .map_or(found, |(kind, _)| found[kind.len()..].trim_matches('`')),
    };
    format!("expected {expected}; found {found}")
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[derive(Debug, Default, serde::Deserialize)]
    #[serde(default, deny_unknown_fields)]
    struct Sample {
        points: f64,
        tests: Vec<String>,
    }

    #[test]
    fn a_fault_has_its_place_and_no_word_of_rust() {
        for (text, fault) in [
            (
                "points = '30'",
                "1:10: expected a number, without quotes; found \"30\"",
            ),
            ("\ntests = 1.5", "2:9: expected a list in [ ]; found 1.5"),
            (
                "tests = [[]]",
                "1:10: expected text in quotes; found a list",
            ),
            (
                "pionts = 1",
                "1:1: unknown key `pionts`; did you mean `points`?",
            ),
        ] {
            assert_eq!(parse_toml::<Sample>(text).unwrap_err().1, fault);
        }
    }

    #[test]
    fn a_code_page_that_breaks_a_string_is_named_as_a_cause() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, encoding_rs::SHIFT_JIS.encode("tests = [\"表\"]").0).unwrap();
        let fault = read_toml::<Sample>(file.path()).unwrap_err().to_string();
        assert!(fault.ends_with("save the file as UTF-8"), "{fault}");
    }

    proptest! {
        #![proptest_config(crate::seeded(512))]
        #[test]
        fn any_fault_is_placed_within_the_text(text in "(points|tests|ñ| = |[\"'`\\[\\]{}\n1,]|, expected ){0,12}") {
            if let Err((_, fault)) = parse_toml::<Sample>(&text) {
                let place: Vec<usize> = fault.split(':').take(2).map(|n| n.parse().unwrap()).collect();
                let line = text.split('\n').nth(place[0] - 1).unwrap();
                prop_assert!(place[1] <= line.chars().count() + 1, "{fault}");
            }
        }
    }
}
