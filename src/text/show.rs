//! Makes other people's text safe and short enough to show.

use std::fmt::Write;

/// Escapes everything that could drive a terminal or reorder a line. Newlines and tabs stay.
pub(crate) fn printable(text: impl AsRef<[u8]>) -> String {
    let mut shown = String::new();
    for chunk in text.as_ref().utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '\n' | '\t' => shown.push(character),
                '\r' => shown.push_str("\\r"),
                '\0'..='\x1f' | '\x7f' => escape_byte(&mut shown, character as u8),
                '\u{80}'..='\u{9f}'
                | '\u{61c}'
                | '\u{200b}'
                | '\u{200e}'..='\u{200f}'
                | '\u{2028}'..='\u{202e}'
                | '\u{2066}'..='\u{2069}'
                | '\u{feff}'
                | '\u{fffe}'..='\u{ffff}' => shown.extend(character.escape_unicode()),
                _ => shown.push(character),
            }
        }
        chunk
            .invalid()
            .iter()
            .for_each(|&byte| escape_byte(&mut shown, byte));
    }
    shown
}

fn escape_byte(shown: &mut String, byte: u8) {
    let _ = write!(shown, "\\x{byte:02x}");
}

/// As [`printable`], for a name that must stay on one line.
pub(crate) fn printable_line(text: impl AsRef<[u8]>) -> String {
    printable(text).replace('\n', "\\n").replace('\t', "\\t")
}

/// The printable start of `text`, on one line, with an ellipsis if more follows.
pub(crate) fn excerpt(text: &[u8], most_bytes: usize) -> String {
    if text.len() <= most_bytes {
        return printable_line(text);
    }
    let is_continuation = |index: &usize| text[*index] & 0xc0 == 0x80;
    let cut = (0..=most_bytes)
        .rev()
        .take(4)
        .find(|index| !is_continuation(index));
    printable_line(&text[..cut.unwrap_or(most_bytes)]) + "…"
}

/// "1 test", "2 tests".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few names, with commas between them and an ellipsis if there are more.
pub(crate) fn some_of(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    const MOST_NAMED: usize = 5;
    let mut names = names.into_iter();
    let named = names.by_ref().take(MOST_NAMED);
    let mut named: Vec<String> = named.map(|name| name.as_ref().to_owned()).collect();
    named.extend(names.next().map(|_| "…".to_owned()));
    named.join(", ")
}

/// As a part of a path, or a value in a query.
pub(crate) fn url_encoded(text: &str) -> String {
    const KEPT: percent_encoding::AsciiSet = percent_encoding::NON_ALPHANUMERIC
        .remove(b'-')
        .remove(b'_')
        .remove(b'.');
    percent_encoding::utf8_percent_encode(text, &KEPT).to_string()
}

pub(crate) fn url_decoded(text: &str) -> String {
    percent_encoding::percent_decode_str(text)
        .decode_utf8_lossy()
        .into_owned()
}

/// The words of `text` on one line, with one space between them.
pub(crate) fn single_spaced(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn escapes_are_readable() {
        assert_eq!(printable(b"\x1b[2J\xff\r\n\xc3\xb1"), "\\x1b[2J\\xff\\r\nñ");
        assert_eq!(printable("\u{9b}\u{202e}"), "\\u{9b}\\u{202e}");
        assert_eq!(excerpt("añb".as_bytes(), 2), "a…");
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn no_control_character_survives(text: Vec<u8>) {
            let shown = printable_line(&text);
            prop_assert!(!shown.chars().any(char::is_control));
            prop_assert_eq!(printable(&shown), shown);
        }
    }
}
