//! Finds why a settings file that looks right is refused.

use super::{clean, invisible_in};

/// Advice to add to a fault in `line` of a file of these bytes, or nothing.
pub(super) fn hidden_cause(bytes: &[u8], line: usize) -> Option<String> {
    if bytes.starts_with(b"{\\rtf") || bytes.starts_with(b"PK\x03\x04") {
        return Some("this is a word processor's document; save it as plain text".to_owned());
    }
    let cleaned = clean(bytes);
    let text = String::from_utf8_lossy(&cleaned);
    let blamed = text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
    let is_fence = |line: &str| line.trim_start().starts_with("```");
    let mut filled = text.lines().filter(|line| !line.trim().is_empty());
    if is_fence(blamed) || filled.next().is_some_and(is_fence) {
        Some(
            "the file has a pasted Markdown fence; delete the lines that begin with ```".to_owned(),
        )
    } else if let Some(character) = invisible_in(blamed) {
        Some(format!("that line has {character}; type it again"))
    } else if blamed.contains(['“', '”', '‘', '’', '„']) {
        Some("that line has typographic quotes; type plain ones".to_owned())
    } else if cleaned.contains(&0) || str::from_utf8(&cleaned).is_err() {
        // In some code pages, half of a letter reads as a backslash.
        Some(
            "its encoding is not UTF-8, so if that line looks right, save the file as UTF-8"
                .to_owned(),
        )
    } else {
        None
    }
}
