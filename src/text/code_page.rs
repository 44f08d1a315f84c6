//! Text that was saved in one of Windows's legacy code pages.

use std::collections::HashSet;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::*;

/// What Notepad calls "ANSI" in some country. No letter has two places among those of one
/// script, so a wrong letter cannot pass for the right one under another of them.
static ANSI: [&Encoding; 14] = [
    WINDOWS_1252,
    WINDOWS_1250,
    WINDOWS_1251,
    WINDOWS_1253,
    WINDOWS_1254,
    WINDOWS_1255,
    WINDOWS_1256,
    WINDOWS_1257,
    WINDOWS_1258,
    WINDOWS_874,
    SHIFT_JIS,
    GBK,
    BIG5,
    EUC_KR,
];

/// The code pages that a text may be in, by all that has been seen of it.
pub(crate) struct CodePages([bool; ANSI.len()]);

impl CodePages {
    pub fn any() -> Self {
        Self([true; ANSI.len()])
    }

    /// Whether one is UTF-8 and the other is the same text in a code page that is still possible.
    pub fn reconcile(&mut self, one: &[u8], other: &[u8]) -> bool {
        let (text, legacy) = match (str::from_utf8(one), str::from_utf8(other)) {
            (Ok(text), Err(_)) => (text, other),
            (Err(_), Ok(text)) => (text, one),
            _ => return false,
        };
        for (is_possible, page) in self.0.iter_mut().zip(ANSI) {
            let decoded = page.decode_without_bom_handling_and_without_replacement(legacy);
            *is_possible &= decoded.as_deref() == Some(text);
        }
        self.0.contains(&true)
    }
}

/// The likeliest code page, if it gives every byte back. Windows-1252 always does.
pub(crate) fn code_page_of(bytes: &[u8]) -> &'static Encoding {
    // One or two Western letters are too little for a detector to go by.
    let western = WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let accents = HashSet::<char>::from_iter(western.chars().filter(|c| !c.is_ascii()));
    if accents.len() <= 2 && accents.iter().all(|accent| accent.is_alphabetic()) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let guess = detector.guess(None, Utf8Detection::Deny);
    // The detector takes a Polish `ą` in the first of these for a Czech `š` in the second.
    let central = WINDOWS_1250.decode_without_bom_handling(bytes).0;
    let is_polish = central
        .chars()
        .all(|c| c.is_ascii() || "ąćęłńóśźżĄĆĘŁŃÓŚŹŻ".contains(c));
    let guess = if guess == ISO_8859_2 && is_polish {
        WINDOWS_1250
    } else {
        guess
    };
    let text = guess.decode_without_bom_handling(bytes).0;
    if guess.encode(&text).0 == bytes {
        guess
    } else {
        WINDOWS_1252
    }
}

/// UTF-8 as it is, and anything else in its likeliest code page.
pub(crate) fn in_any_encoding(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|legacy| {
        let bytes = legacy.as_bytes();
        code_page_of(bytes)
            .decode_without_bom_handling(bytes)
            .0
            .into_owned()
    })
}

/// UTF-8 as it is, and anything else as Windows-1252, in which every byte is a character.
pub(crate) fn utf8_or_western(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|legacy| {
        let (text, _) = WINDOWS_1252.decode_without_bom_handling(legacy.as_bytes());
        text.into_owned()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_other_side_tells_the_code_page_and_one_text_has_only_one() {
        for (text, page) in [
            ("Sí", WINDOWS_1252),
            ("Да", WINDOWS_1251),
            ("żółć", WINDOWS_1250),
            ("表", SHIFT_JIS),
        ] {
            let legacy = page.encode(text).0;
            assert!(CodePages::any().reconcile(&legacy, text.as_bytes()));
            assert!(CodePages::any().reconcile(text.as_bytes(), &legacy));
        }
        assert!(!CodePages::any().reconcile(b"S\xe1", "Sí".as_bytes()));
        let mut pages = CodePages::any();
        assert!(
            pages.reconcile(b"\xf1", "ñ".as_bytes()) && !pages.reconcile(b"\xf1", "ń".as_bytes())
        );
    }
}
