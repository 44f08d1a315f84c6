//! Tells a source's code from its comments, roughly and for any common language.

use std::collections::HashSet;
use std::ops::Range;

use super::syntax::{Piece, Syntax};

/// Splits a source by the syntax of the built-in language that has this ending.
pub(super) fn pieces<'a>(
    source: &'a [u8],
    ending: &str,
) -> impl Iterator<Item = (Piece, Range<usize>)> + use<'a> {
    Syntax::of_ending(ending).pieces(source)
}

/// The words of a source outside its comments.
pub(super) fn words<'a>(source: &'a [u8], ending: &str) -> HashSet<&'a [u8]> {
    let is_gap = |byte: &u8| byte.is_ascii() && !byte.is_ascii_alphanumeric() && *byte != b'_';
    let comments = pieces(source, ending).filter(|(piece, _)| *piece == Piece::Comment);
    let mut words = HashSet::new();
    let mut start = 0;
    for (_, comment) in comments {
        words.extend(source[start..comment.start].split(is_gap));
        start = comment.end;
    }
    words.extend(source[start..].split(is_gap));
    words
}

/// Whether a text in no known language reads like a program: many of its lines have a call.
pub(crate) fn looks_like_code(text: &[u8]) -> bool {
    let has_a_call = |line: &&[u8]| {
        let mut pairs = line.windows(2);
        pairs.any(|pair| pair[0].is_ascii_alphabetic() && pair[1] == b'(')
    };
    let lines = || {
        let all = text.split(|&byte| byte == b'\n');
        all.filter(|line| !line.trim_ascii().is_empty())
    };
    let calls = lines().filter(has_a_call).count();
    !text.contains(&0) && calls > 0 && calls * 5 >= lines().count()
}

/// Whether it has text in a legacy code page where that can change what it does. A Python source
/// may say which code page it is in.
pub(crate) fn has_legacy_strings(text: &[u8], ending: &str) -> bool {
    let is_legacy =
        |text: &[u8]| str::from_utf8(text).is_err_and(|fault| fault.error_len().is_some());
    is_legacy(text)
        && !declares_encoding(text)
        && is_legacy(&Syntax::of_ending(ending).bare_code(text))
}

/// Whether it names a code page in one of its first two lines, as Python allows.
pub(super) fn declares_encoding(text: &[u8]) -> bool {
    let start = text.split(|&byte| byte == b'\n').take(2);
    start
        .map(|line| String::from_utf8_lossy(line).to_lowercase())
        .any(|line| {
            line.starts_with('#')
                && (line.contains("coding:") || line.contains("coding="))
                && !line.contains("utf")
        })
}

/// Whether a source or an executable has a word by which programs read or await the time. A needless yes
/// only costs a rerun on a busy host.
pub(super) fn names_a_clock(content: &[u8]) -> bool {
    const PARTS: [&str; 7] = ["time", "sleep", "delay", "clock", "chrono", "tick", "rdtsc"];
    const WORDS: [&str; 9] = [
        "wait",
        "poll",
        "select",
        "alarm",
        "ualarm",
        "instant",
        "date",
        "now",
        "performance",
    ];
    let lower = content.to_ascii_lowercase();
    let words = lower.split(|byte| !byte.is_ascii_alphabetic());
    words
        .filter_map(|word| str::from_utf8(word).ok())
        .any(|word| {
            WORDS.contains(&word)
                || !word.starts_with("runtime") && PARTS.iter().any(|part| word.contains(part))
        })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn comments_and_spacing_go_but_strings_stay_whole() {
        for (ending, source, code) in [
            (
                "c",
                "int a; /* x */ puts(\"a // \\\" b\"); // y\n",
                "inta;puts(\"a // \\\" b\");",
            ),
            (
                "py",
                "x = 7 // 2  # it's\nprint('# a')",
                "x=7//2print('# a')",
            ),
            ("pas", "{ a } write('\\'); (* b *)", "write('\\');"),
            ("rs", "fn f<'a>(x) // c\n", "fnf<'a>(x)"),
        ] {
            assert_eq!(
                String::from_utf8(Syntax::of_ending(ending).bare_code(source.as_bytes())).unwrap(),
                code
            );
        }
        assert!(
            has_legacy_strings(b"puts(\"S\xed\");", "c") && !has_legacy_strings(b"// S\xed\n", "c")
        );
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn no_text_grows(text in "[a \n\"'`\\\\/*#{(ñ]{0,16}", ending in "c|py|pas|hs") {
            prop_assert!(Syntax::of_ending(&ending).bare_code(text.as_bytes()).len() <= text.len());
        }
    }
}
