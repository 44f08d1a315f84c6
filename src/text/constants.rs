//! The values that a package puts in the place of `{{name}}`.

use std::collections::BTreeMap;

use memchr::memmem;

/// A statement with its constants may be this much longer than without.
const MOST_GROWTH: usize = 1 << 20;

/// By what stands between the braces.
#[derive(Debug, Clone, Default)]
pub(crate) struct Constants(pub BTreeMap<String, String>);

impl Constants {
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    /// `text` with every defined constant replaced. The values are paid for from `room`, and there
    /// is no result if that runs out.
    pub fn fill_in(&self, mut text: &[u8], room: &mut usize) -> Option<Vec<u8>> {
        let mut result = Vec::new();
        while let Some(start) = memmem::find(text, b"{{") {
            let inside = &text[start + 2..];
            let in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_.".contains(byte);
            let (name, after) = inside.split_at(inside.iter().take_while(in_name).count());
            let value = self.get(&String::from_utf8_lossy(name));
            if let Some((value, rest)) = value.zip(after.strip_prefix(b"}}")) {
                *room = room.checked_sub(value.len())?;
                result.extend_from_slice(&text[..start]);
                result.extend_from_slice(value.as_bytes());
                text = rest;
            } else {
                // One brace only: the next may open a constant, as in `{{{n}}, 0}`.
                result.extend_from_slice(&text[..=start]);
                text = &text[start + 1..];
            }
        }
        result.extend_from_slice(text);
        Some(result)
    }

    /// As [`Constants::fill_in`], for a statement.
    pub fn fill_in_text(&self, text: &str) -> Option<String> {
        let mut room = MOST_GROWTH;
        String::from_utf8(self.fill_in(text.as_bytes(), &mut room)?).ok()
    }
}
