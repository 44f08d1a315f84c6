//! What a language's file says of its comments, strings and words, and the scanner that tells a
//! source's code from the rest by that.

use std::ops::Range;
use std::path::Path;
use std::sync::LazyLock;

use serde::Deserialize;

use super::choice::by_ending;
use super::{Family, Language};
use crate::paths;

/// The longest character literal is like `'\u{10FFFF}'`.
const LONGEST_CHARACTER: usize = 12;
/// The end of a regular expression is not looked for beyond this, which keeps scanning linear.
const LONGEST_REGEX: usize = 300;

/// The table `syntax` of a language.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Syntax {
    /// The built-in language whose syntax it has, in place of the other keys.
    pub(super) like: Option<String>,
    /// Sources are compared for copying only with those of the same family.
    pub family: String,
    /// How each kind of comment begins and ends. The first that fits is taken.
    comments: Vec<(String, String)>,
    nested_comments: bool,
    /// Code that would otherwise begin a comment, such as Perl's `$#`.
    not_comments: Vec<String>,
    /// The first kind that fits is taken.
    strings: Vec<Quote>,
    /// Single quotes hold one character, and are code where they do not.
    characters: bool,
    /// A slash where a value is due begins a regular expression, which counts as a string.
    regexes: bool,
    /// A string of several lines that stands as a statement is a comment.
    pub(super) docstrings: bool,
    pub(super) ignores_case: bool,
    /// How the statements begin that only name libraries.
    pub(super) imports: Vec<String>,
    /// Words and signs that can be added, left out or swapped at little cost, with spaces between them.
    pub(super) filler: String,
    /// Words that an author cannot rename, with spaces between them.
    pub(super) keywords: String,
}

/// One kind of string.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Quote {
    open: String,
    /// It is `open` unless stated.
    close: Option<String>,
    #[serde(default)]
    multiline: bool,
    /// A backslash escapes nothing.
    #[serde(default)]
    raw: bool,
}

/// What a stretch of a source is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Piece {
    /// It does not include the line break that ends it.
    Comment,
    /// It includes its quotes, as a character does.
    String,
    Character,
    /// This is any single byte outside the others.
    Code,
}

impl Quote {
    /// The length of the string that `text` begins with, or else how far the search for its end went.
    fn length_in(&self, text: &[u8]) -> Result<usize, usize> {
        let close = self.close.as_ref().unwrap_or(&self.open).as_bytes();
        let mut place = self.open.len();
        loop {
            match text.get(place) {
                None => return Err(text.len()),
                Some(_) if text[place..].starts_with(close) => return Ok(place + close.len()),
                Some(b'\n') if !self.multiline => return Err(place),
                Some(b'\\') if !self.raw => place += 2,
                Some(_) => place += 1,
            }
        }
    }
}

/// The length of the character literal that `text` begins with. Rust's `'a` is none.
fn character_length(text: &[u8]) -> Option<usize> {
    let inner = match *text.strip_prefix(b"'")?.first()? {
        b'\\' => {
            let mut rest = text.iter().take(LONGEST_CHARACTER).skip(3);
            2 + rest.position(|&byte| byte == b'\'')?
        }
        // In UTF-8, the first byte of a character says how many there are.
        first => first.leading_ones().max(1) as usize,
    };
    (text.get(1 + inner) == Some(&b'\'')).then_some(inner + 2)
}

/// The length of the regular expression that `text` begins with. `before` is the source up to there.
fn regex_length(before: &[u8], text: &[u8]) -> Option<usize> {
    text.strip_prefix(b"/")?;
    let before = before.trim_ascii_end();
    let is_due = before
        .last()
        .is_some_and(|last| b"(,=:[!&|?{;~>".contains(last))
        || before.ends_with(b"return");
    let mut is_in_a_class = false;
    let mut place = 1;
    while is_due && place < LONGEST_REGEX {
        match text.get(place)? {
            b'\n' => break,
            b'/' if !is_in_a_class => return Some(place + 1),
            b'\\' => place += 1,
            b'[' => is_in_a_class = true,
            b']' => is_in_a_class = false,
            _ => {}
        }
        place += 1;
    }
    None
}

/// The length of the block comment that `text` begins with, if it is closed.
fn block_length(text: &[u8], open: &str, close: &str, nests: bool) -> Option<usize> {
    let mut depth = 1;
    let mut end = open.len();
    while depth > 0 {
        let rest = text.get(end..).filter(|rest| !rest.is_empty())?;
        if begins(rest, close) {
            depth -= 1;
            end += close.len();
        } else if nests && begins(rest, open) {
            depth += 1;
            end += open.len();
        } else {
            end += 1;
        }
    }
    Some(end)
}

impl Syntax {
    /// That of a language which states none: the comments and strings that most languages have.
    pub(super) fn usual() -> Self {
        let quote = |open: &str| Quote {
            open: open.to_owned(),
            ..Quote::default()
        };
        Self {
            comments: vec![("//".into(), "\n".into()), ("/*".into(), "*/".into())],
            strings: vec![quote("\""), quote("'")],
            filler: "{ } ;".to_owned(),
            ..Self::default()
        }
    }

    /// That of a source or a header of this name. A header is taken for C.
    pub fn of_file<'l>(name: &Path, languages: &'l [Language]) -> Option<&'l Self> {
        let ending = paths::ending(name);
        let is_header = Family::of(&ending) == Family::Included;
        let language = by_ending(&ending, languages)
            .or_else(|| by_ending("c", languages).filter(|_| is_header));
        language.map(|language| &language.syntax)
    }

    /// That of the built-in language with this ending.
    pub(super) fn of_ending(ending: &str) -> &'static Self {
        static USUAL: LazyLock<Syntax> = LazyLock::new(Syntax::usual);
        let language = by_ending(ending, Language::built_in().unwrap_or_default());
        language.map_or(&USUAL, |language| &language.syntax)
    }

    pub(super) fn check(&self) -> Result<(), String> {
        let comments = self.comments.iter().flat_map(|(open, close)| [open, close]);
        let quotes = self.strings.iter();
        let quotes = quotes.flat_map(|quote| quote.close.iter().chain([&quote.open]));
        let mut marks = comments
            .chain(quotes)
            .chain(&self.not_comments)
            .chain(&self.imports);
        if marks.any(String::is_empty) {
            return Err("`syntax` cannot have an empty text in a list".to_owned());
        }
        Ok(())
    }

    /// The length of the comment that `source` has at `place`.
    ///
    /// One that is never closed is none: it more likely stands in a kind of string that is not known
    /// here. `unclosed` counts those of each kind, so that the search fails at most twice.
    fn comment_length(&self, source: &[u8], place: usize, unclosed: &mut [u8]) -> Option<usize> {
        let text = &source[place..];
        let (kind, open, close) = self.comments.iter().enumerate().find_map(|(kind, marks)| {
            // The first line has no line break before it.
            let open = marks.0.strip_prefix('\n').filter(|_| place == 0);
            let open = open.filter(|open| !open.is_empty() && begins(text, open));
            let open = open.unwrap_or(&marks.0);
            begins(text, open).then_some((kind, open, &*marks.1))
        })?;
        let is_code = |code: &String| source[..place + open.len()].ends_with(code.as_bytes());
        if self.not_comments.iter().any(is_code) {
            return None;
        }
        if close.starts_with('\n') {
            // The end of the source is the end of a line, too.
            let found = memchr::memmem::find(&text[open.len()..], close.as_bytes());
            let mark = if close == "\n" { 0 } else { close.len() };
            return Some(found.map_or(text.len(), |found| open.len() + found + mark));
        }
        if unclosed[kind] > u8::from(self.nested_comments) {
            return None;
        }
        let nests = self.nested_comments && unclosed[kind] == 0;
        let length = block_length(text, open, close, nests);
        unclosed[kind] += u8::from(length.is_none());
        length
    }

    /// A source without its comments, and without the spacing outside its strings.
    pub fn bare_code(&self, source: &[u8]) -> Vec<u8> {
        let mut code = Vec::with_capacity(source.len());
        for (piece, span) in self.pieces(source) {
            if piece != Piece::Comment && !source[span.start].is_ascii_whitespace() {
                code.extend_from_slice(&source[span]);
            }
        }
        code
    }

    /// Splits a source into pieces, and gives the place of each. A quote that is not closed begins
    /// no string.
    pub(super) fn pieces<'a>(
        &'a self,
        source: &'a [u8],
    ) -> impl Iterator<Item = (Piece, Range<usize>)> + use<'a> {
        // Searching again from each later quote of an unclosed string would take quadratic time.
        let mut unclosed_until = vec![0; self.strings.len()];
        let mut unclosed_comments = vec![0; self.comments.len()];
        let mut place = 0;
        std::iter::from_fn(move || {
            let text = Some(&source[place..]).filter(|text| !text.is_empty())?;
            let mut string_length = || {
                let kind = self
                    .strings
                    .iter()
                    .position(|quote| begins(text, &quote.open))?;
                let found =
                    (place >= unclosed_until[kind]).then(|| self.strings[kind].length_in(text))?;
                found
                    .map_err(|searched| unclosed_until[kind] = place + searched)
                    .ok()
            };
            let (piece, length) =
                if let Some(length) = self.comment_length(source, place, &mut unclosed_comments) {
                    (Piece::Comment, length)
                } else if let Some(length) = string_length() {
                    (Piece::String, length)
                } else if self.regexes
                    && let Some(length) = regex_length(&source[..place], text)
                {
                    (Piece::String, length)
                } else if let Some(length) = character_length(text).filter(|_| self.characters) {
                    (Piece::Character, length)
                } else {
                    (Piece::Code, 1)
                };
            place += length;
            Some((piece, place - length..place))
        })
    }
}

/// The first bytes are compared apart, which settles nearly every case without a call.
fn begins(text: &[u8], mark: &str) -> bool {
    text.first() == mark.as_bytes().first() && text.starts_with(mark.as_bytes())
}
