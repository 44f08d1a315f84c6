//! Tells a source's code from its comments, roughly and for any common language.

use std::collections::HashSet;
use std::ops::Range;

struct Syntax {
    /// How each kind of comment begins and ends.
    comments: &'static [(&'static str, &'static str)],
    quotes: &'static [&'static str],
    has_escapes: bool,
}

fn syntax_of(ending: &str) -> Syntax {
    let (comments, quotes): (&[_], &[_]) = match ending {
        "py" | "py2" | "py3" | "pypy" | "rb" | "sh" | "bash" | "pl" | "pm" | "jl" => {
            (&[("#", "\n")], &["\"\"\"", "'''", "\"", "'"])
        }
        "pas" | "pp" | "dpr" | "lpr" => (&[("//", "\n"), ("{", "}"), ("(*", "*)")], &["'"]),
        "ml" => (&[("(*", "*)")], &["\""]),
        "vb" => (&[("'", "\n")], &["\""]),
        "hs" | "lua" => (&[("--", "\n")], &["\""]),
        _ => (&[("//", "\n"), ("/*", "*/")], &["\"", "'", "`"]),
    };
    Syntax {
        comments,
        quotes,
        has_escapes: quotes != ["'"],
    }
}

/// The length of the string that `text` begins with, or else how far the search for its end went.
fn string_length(text: &[u8], quote: &str, has_escapes: bool) -> Result<usize, usize> {
    let may_span_lines = quote.len() > 1 || quote == "`";
    let mut place = quote.len();
    loop {
        match text.get(place) {
            None => return Err(text.len()),
            Some(_) if text[place..].starts_with(quote.as_bytes()) => {
                return Ok(place + quote.len());
            }
            Some(b'\n') if !may_span_lines => return Err(place),
            Some(b'\\') if has_escapes => place += 2,
            Some(_) => place += 1,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Token {
    Comment,
    /// It includes its quotes.
    String,
    /// This is any single byte outside comments and strings.
    Code,
}

/// Splits a source into tokens, and gives the place of each. A quote that its line does not close
/// begins no string, as in Rust's `'a`.
pub(super) fn tokens<'a>(
    source: &'a [u8],
    ending: &str,
) -> impl Iterator<Item = (Token, Range<usize>)> + use<'a> {
    let syntax = syntax_of(ending);
    // Searching again from each later quote of an unclosed string would take quadratic time.
    let mut unclosed_until = vec![0; syntax.quotes.len()];
    let mut place = 0;
    std::iter::from_fn(move || {
        let text = Some(&source[place..]).filter(|text| !text.is_empty())?;
        let starts = |mark: &str| text.starts_with(mark.as_bytes());
        let (mut token, mut length) = (Token::Code, 1);
        if let Some((start, end)) = syntax.comments.iter().find(|comment| starts(comment.0)) {
            let found = memchr::memmem::find(&text[start.len()..], end.as_bytes());
            token = Token::Comment;
            length = found.map_or(text.len(), |inside| start.len() + inside + end.len());
        } else if let Some(kind) = syntax.quotes.iter().position(|quote| starts(quote))
            && place >= unclosed_until[kind]
        {
            match string_length(text, syntax.quotes[kind], syntax.has_escapes) {
                Ok(whole) => (token, length) = (Token::String, whole),
                Err(searched) => unclosed_until[kind] = place + searched,
            }
        }
        place += length;
        Some((token, place - length..place))
    })
}

/// A source without its comments, and without the spacing outside its strings.
pub(crate) fn bare_code(text: &[u8], ending: &str) -> Vec<u8> {
    let mut code = Vec::with_capacity(text.len());
    for (token, span) in tokens(text, ending) {
        if token != Token::Comment && !text[span.start].is_ascii_whitespace() {
            code.extend_from_slice(&text[span]);
        }
    }
    code
}

/// The words of a source outside its comments.
pub(super) fn words<'a>(source: &'a [u8], ending: &str) -> HashSet<&'a [u8]> {
    let is_gap = |byte: &u8| byte.is_ascii() && !byte.is_ascii_alphanumeric() && *byte != b'_';
    let comments = tokens(source, ending).filter(|(token, _)| *token == Token::Comment);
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
    is_legacy(text) && !declares_encoding(text) && is_legacy(&bare_code(text, ending))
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
                String::from_utf8(bare_code(source.as_bytes(), ending)).unwrap(),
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
            prop_assert!(bare_code(text.as_bytes(), &ending).len() <= text.len());
        }
    }
}
