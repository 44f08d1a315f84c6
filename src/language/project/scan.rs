//! What one pass over a source tells, roughly and for any common language.

use std::collections::HashSet;
use std::ops::Range;

use super::conditions::without_optional_lines;
use crate::language::code::pieces;
use crate::language::syntax::Piece;
use crate::text::utf8_or_western;

/// No path or list of parameters is longer than this, in bytes.
const LONGEST_PHRASE: usize = 255;

pub(super) struct Scan {
    /// The source with spaces in place of its comments, so that every byte keeps its place.
    pub text: Vec<u8>,
    /// The source without its comments and its strings.
    pub code: String,
    pub words: HashSet<String>,
    pub has_main: bool,
    /// Its `main` is under a condition such as `#ifdef TEST`.
    pub is_main_optional: bool,
    strings: Vec<Range<usize>>,
}

/// A string that is short enough to be a path.
pub(super) struct Literal {
    /// Its place in the source, with its quotes.
    pub span: Range<usize>,
    pub value: String,
}

pub(super) fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

impl Scan {
    pub fn of(source: &[u8], ending: &str) -> Self {
        let mut text = source.to_vec();
        let mut code = Vec::with_capacity(source.len());
        let mut strings = Vec::new();
        for (piece, span) in pieces(source, ending) {
            match piece {
                Piece::Code => code.push(source[span.start]),
                Piece::String | Piece::Character => {
                    code.push(b' ');
                    strings.push(span);
                }
                Piece::Comment => {
                    let blanked = text[span.clone()].iter_mut().filter(|byte| **byte != b'\n');
                    blanked.for_each(|byte| *byte = b' ');
                    code.push(text[span.end - 1]);
                }
            }
        }
        let code = utf8_or_western(code);
        let words = HashSet::<&str>::from_iter(code.split(|character| !is_word(character)));
        let has_main = defines_main(&code);
        let usual_code =
            || utf8_or_western(without_optional_lines(code.as_bytes(), &HashSet::new()));
        Self {
            words: words.into_iter().map(str::to_owned).collect(),
            has_main,
            is_main_optional: has_main && !defines_main(&usual_code()),
            text,
            code,
            strings,
        }
    }

    pub fn literals(&self) -> impl Iterator<Item = Literal> {
        let short = self
            .strings
            .iter()
            .filter(|span| span.len() <= LONGEST_PHRASE);
        // A raw string has marks outside its quotes, and a regular expression has no quotes.
        let is_a_quote = |&place: &usize| b"\"'`".contains(&self.text[place]);
        short.filter_map(move |span| {
            let mut quotes = span.clone().filter(is_a_quote);
            let open = quotes.next()?;
            let close = quotes.next_back()?;
            Some(Literal {
                span: open..close + 1,
                value: utf8_or_western(self.text[open + 1..close].to_vec()),
            })
        })
    }

    /// What stands before a literal on its line.
    pub fn line_start(&self, literal: &Literal) -> String {
        let start = literal.span.start;
        let near = &self.text[start.saturating_sub(LONGEST_PHRASE)..start];
        let line = near.rsplit(|&byte| byte == b'\n').next();
        String::from_utf8_lossy(line.unwrap_or_default()).into_owned()
    }

    /// What follows a literal on its line.
    pub fn line_end(&self, literal: &Literal) -> String {
        let rest = &self.text[literal.span.end..];
        let near = &rest[..rest.len().min(LONGEST_PHRASE)];
        let line = near.split(|&byte| byte == b'\n').next();
        String::from_utf8_lossy(line.unwrap_or_default()).into_owned()
    }
}

/// A call or a prototype of `main` is no definition.
fn defines_main(code: &str) -> bool {
    let of_mono = ["void Main", "int Main", "Sub Main"].map(|start| code.match_indices(start));
    let mut names = code
        .match_indices("main")
        .chain(of_mono.into_iter().flatten());
    names.any(|(start, name)| {
        let rest = code[start + name.len()..].trim_start();
        let end = rest
            .bytes()
            .take(LONGEST_PHRASE)
            .position(|byte| byte == b')');
        !code[..start].ends_with(|character| is_word(character) || character == '.')
            && rest.starts_with('(')
            && end.is_none_or(|end| !rest[end + 1..].trim_start().starts_with([';', ')', ',']))
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn has_main(source: &str) -> bool {
        Scan::of(source.as_bytes(), "c").has_main
    }

    #[test]
    fn only_a_definition_is_a_main() {
        assert!(has_main("int main (void)\n{}") && has_main("static void Main(string[] a) {}"));
        for source in [
            "// main()\n/* main() */ domain()",
            "int main(); void menu() { main(); }",
            "puts(\"main() {\");",
        ] {
            assert!(!has_main(source), "{source}");
        }
    }

    #[test]
    fn a_raw_string_names_a_file_as_a_plain_one_does() {
        for (ending, source) in [("rs", "f(r#\"a.txt\"#)"), ("cs", "F(@\"a.txt\")")] {
            let scan = Scan::of(source.as_bytes(), ending);
            let values = Vec::from_iter(scan.literals().map(|literal| literal.value));
            assert_eq!(values, ["a.txt"]);
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn a_main_after_any_comment_is_found(junk in "(import |from |main\\(|[ñ\"'.,(#])*") {
            let comments = format!("/* {junk} */ // {junk}\n");
            prop_assert!(!has_main(&comments));
            let whole = comments + "int main() {}";
            prop_assert!(has_main(&whole));
        }
    }
}
