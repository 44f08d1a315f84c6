//! Puts into words the characters that look like others, or like nothing.

use unicode_normalization::char::compose;

fn name_of(character: char, previous: Option<char>) -> Option<&'static str> {
    Some(match character {
        '\u{a0}' | '\u{2007}' | '\u{202f}' => "a no-break space",
        '\u{2000}'..='\u{200a}' | '\u{205f}' | '\u{3000}' => "a typographic space",
        '\u{200b}' | '\u{2060}' => "a zero-width space",
        '\u{200e}' | '\u{200f}' => "a direction mark",
        '\u{feff}' => "a byte-order mark",
        '\u{ad}' => "a soft hyphen",
        '\u{2212}' => "a typographic minus sign",
        '\u{300}'..='\u{36f}' | '\u{3099}' | '\u{309a}' => {
            compose(previous?, character)?;
            "an accent stored apart from its letter"
        }
        _ => return None,
    })
}

/// The first such character in `text`, as "a no-break space (U+00A0)".
pub(crate) fn invisible_in(text: &str) -> Option<String> {
    let mut previous = None;
    text.chars().find_map(|character| {
        let name = name_of(character, previous.replace(character))?;
        Some(format!("{name} (U+{:04X})", u32::from(character)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_cannot_be_seen_is_named() {
        assert_eq!(
            invisible_in("1\u{a0}2").unwrap(),
            "a no-break space (U+00A0)"
        );
        assert!(invisible_in("Si\u{301}").unwrap().starts_with("an accent"));
        assert_eq!(invisible_in("Sí, q\u{301} 語"), None);
    }
}
