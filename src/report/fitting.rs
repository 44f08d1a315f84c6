//! Fits text to a terminal, and keeps it from being taken for a command to GitHub Actions.

use std::os::fd::AsFd;

use textwrap::core::display_width;
use textwrap::{Options, WordSeparator, WordSplitter};

const NARROWEST: usize = 30;

/// That of `COLUMNS`, or else of the terminal that `stream` is, if it is one.
pub(crate) fn width_of(stream: impl AsFd) -> Option<usize> {
    let stated = std::env::var("COLUMNS")
        .ok()
        .and_then(|columns| columns.parse().ok());
    let width = stated.or_else(|| Some(terminal_size::terminal_size_of(stream)?.0.0.into()))?;
    Some(NARROWEST.max(width))
}

/// A runner obeys a line that begins with `::` after any spaces, and `##[` anywhere.
fn disarmed(line: &str) -> String {
    let is_a_command = line.contains("::")
        && anstream::adapter::strip_str(line)
            .to_string()
            .trim_start()
            .starts_with("::");
    line.replacen("::", ":\\x3a", usize::from(is_a_command))
        .replace("##[", "#\\x23[")
}

/// JSON with an escape where a runner would see a command.
pub(crate) fn disarmed_json(json: String) -> String {
    if json.contains("##[") {
        json.replace("##[", "#\\u0023[")
    } else {
        json
    }
}

/// Lines longer than `width` are broken between words, and go on further in.
pub(crate) fn fitted(text: &str, width: Option<usize>) -> String {
    let fit = |line: &str| {
        let safe = disarmed(line);
        let Some(width) = width.filter(|width| display_width(&safe) > *width) else {
            return safe;
        };
        let indent = " ".repeat((line.len() - line.trim_start().len() + 4).min(width / 3));
        let mut options = Options::new(width)
            .subsequent_indent(&indent)
            .word_separator(WordSeparator::AsciiSpace)
            .word_splitter(WordSplitter::NoHyphenation);
        // Room for an escape at the start of a line.
        options.width -= 3 * usize::from(line.contains("::"));
        Vec::from_iter(
            textwrap::wrap(&safe, options)
                .iter()
                .map(|part| disarmed(part)),
        )
        .join("\n")
    };
    Vec::from_iter(text.split('\n').map(fit)).join("\n")
}

/// A command that a shell reads as `words`, even where it has to be broken to fit `width`.
pub(crate) fn command_line(words: &[String], indent: usize, width: Option<usize>) -> String {
    let room = width.map_or(usize::MAX, |width| width - " \\".len());
    let (mut text, mut used) = (" ".repeat(indent), indent);
    for (index, word) in words.iter().enumerate() {
        let word = crate::text::printable_line(&*shlex::try_quote(word).unwrap_or_default());
        if index > 0 {
            let fits = used + 1 + display_width(&word) <= room;
            text += &if fits {
                " ".to_owned()
            } else {
                format!(" \\\n{:indent$}  ", "")
            };
            used = if fits { used + 1 } else { indent + 2 };
        }
        for letter in word.chars() {
            if used >= room && !word.contains(['\'', '"']) {
                (text, used) = (text + "\\\n", 0);
            }
            text.push(letter);
            used += display_width(letter.encode_utf8(&mut [0; 4]));
        }
    }
    text + "\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_line_breaks_between_words_and_keeps_its_place() {
        assert_eq!(
            fitted(
                "  well-known words go on for longer than fits\nok\n",
                Some(30)
            ),
            "  well-known words go on for\n      longer than fits\nok\n"
        );
    }

    proptest::proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn no_line_is_too_wide_or_a_command(text in r"( |\n|::|##\[|word|ñ|日本){0,60}", width in 30..60usize) {
            for line in fitted(&text, Some(width)).lines() {
                assert!(display_width(line) <= width && !line.trim_start().starts_with("::") && !line.contains("##["), "{line:?}");
            }
        }

        #[test]
        fn a_broken_command_reads_the_same(words in proptest::collection::vec("[a-z/]{1,50}|[a' *]{0,6}", 1..6), width in 30..60usize) {
            let command = command_line(&words, 8, Some(width));
            assert_eq!(fitted(&command, Some(width)), command);
            assert_eq!(shlex::split(&command.replace("\\\n", "")), Some(words));
        }
    }
}
