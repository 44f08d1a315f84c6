//! Cuts a source into the tokens that say what it does, for comparing it with others. Comments,
//! spacing, imports and filler are left out, since they cost nothing to change.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Syntax;
use super::syntax::Piece;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum TokenKind {
    /// A word that its author was free to choose.
    Name,
    String,
    Number,
    /// A keyword, a character or one sign of an operator.
    Fixed,
}

#[derive(Debug, Clone)]
pub(crate) struct Token<'a> {
    pub kind: TokenKind,
    /// It is in lower case if it is a word, and the language ignores case.
    pub text: Cow<'a, [u8]>,
    /// The line on which it begins, counted from 0.
    pub line: usize,
}

/// A [`Syntax`] made ready for many sources.
pub(crate) struct Lexer<'s> {
    syntax: &'s Syntax,
    keywords: FxHashSet<&'s [u8]>,
    filler: FxHashSet<&'s [u8]>,
    /// The tokens with which each kind of import begins.
    imports: Vec<Vec<Token<'s>>>,
}

fn is_in_a_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

impl<'s> Lexer<'s> {
    pub fn new(syntax: &'s Syntax) -> Self {
        let words = |list: &'s str| list.split_whitespace().map(str::as_bytes).collect();
        let mut lexer = Self {
            syntax,
            keywords: words(&syntax.keywords),
            filler: words(&syntax.filler),
            imports: Vec::new(),
        };
        let imports = syntax
            .imports
            .iter()
            .map(|start| lexer.all_tokens(start.as_bytes()));
        lexer.imports = imports.filter(|start| !start.is_empty()).collect();
        lexer
    }

    pub fn tokens<'a>(&self, source: &'a str) -> Vec<Token<'a>> {
        let all = self.all_tokens(source.as_bytes());
        let mut kept = Vec::with_capacity(all.len());
        let mut is_in_an_import = false;
        for (place, token) in all.iter().enumerate() {
            let previous = all[..place].last();
            if previous.is_none_or(|previous| previous.line < token.line || *previous.text == *b";")
            {
                is_in_an_import = self.begins_an_import(&all[place..]);
            }
            let is_filler = self.filler.contains(&*token.text);
            if !is_in_an_import && !is_filler && !self.is_a_docstring(token, previous) {
                kept.push(token.clone());
            }
        }
        kept
    }

    fn begins_an_import(&self, rest: &[Token]) -> bool {
        self.imports.iter().any(|start| {
            let texts = rest.iter().take(start.len()).map(|token| &token.text);
            texts.eq(start.iter().map(|token| &token.text))
        })
    }

    fn is_a_docstring(&self, token: &Token, previous: Option<&Token>) -> bool {
        let begins_a_statement = |previous: &Token| {
            let goes_on = matches!(*previous.text, [b'(' | b'[' | b',' | b'=' | b'+' | b'\\']);
            previous.line < token.line && !goes_on
        };
        self.syntax.docstrings
            && (token.text.starts_with(b"\"\"\"") || token.text.starts_with(b"'''"))
            && previous.is_none_or(begins_a_statement)
    }

    /// Everything but comments and spacing.
    fn all_tokens<'a>(&self, source: &'a [u8]) -> Vec<Token<'a>> {
        let mut tokens = Vec::new();
        let mut line = 0;
        let mut pieces = self.syntax.pieces(source).peekable();
        while let Some((piece, mut span)) = pieces.next() {
            let first = source[span.start];
            let kind = match piece {
                Piece::Comment => None,
                Piece::Code if first.is_ascii_whitespace() => None,
                Piece::String => Some(TokenKind::String),
                Piece::Code if is_in_a_word(first) => {
                    let goes_on = |(piece, next): &(Piece, Range<usize>)| {
                        let byte = source[next.start];
                        *piece == Piece::Code
                            && (is_in_a_word(byte) || byte == b'.' && first.is_ascii_digit())
                    };
                    while let Some((_, next)) = pieces.next_if(goes_on) {
                        span.end = next.end;
                    }
                    tokens.push(self.word(&source[span], line));
                    continue;
                }
                Piece::Character | Piece::Code => Some(TokenKind::Fixed),
            };
            let text = &source[span];
            tokens.extend(kind.map(|kind| Token {
                kind,
                text: text.into(),
                line,
            }));
            line += text.iter().filter(|&&byte| byte == b'\n').count();
        }
        tokens
    }

    fn word<'a>(&self, written: &'a [u8], line: usize) -> Token<'a> {
        let text = if self.syntax.ignores_case {
            Cow::Owned(written.to_ascii_lowercase())
        } else {
            Cow::Borrowed(written)
        };
        let kind = if text[0].is_ascii_digit() {
            TokenKind::Number
        } else if self.keywords.contains(&*text) {
            TokenKind::Fixed
        } else {
            TokenKind::Name
        };
        Token { kind, text, line }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::language::Language;

    /// The tokens with spaces between them, and with `$` before each name.
    fn lexed(ending: &str, source: &str) -> String {
        let shown = |token: &Token| {
            let mark = if token.kind == TokenKind::Name {
                "$"
            } else {
                ""
            };
            format!("{mark}{}", String::from_utf8_lossy(&token.text))
        };
        let tokens = Lexer::new(Syntax::of_ending(ending)).tokens(source);
        Vec::from_iter(tokens.iter().map(shown)).join(" ")
    }

    #[test]
    fn each_language_loses_its_comments_imports_and_filler() {
        for (ending, source, tokens) in [
            (
                "c",
                "# include <a.h>\nint a = '\"'; /* x */ f(\"//\");",
                "$a = '\"' $f ( \"//\" )",
            ),
            (
                "cpp",
                "using namespace std; long b = 1'000'000;",
                "$b = 1 ' 000 ' 000",
            ),
            (
                "java",
                "import a.B; public class C { char d = '\\''; }",
                "class $C $d = '\\''",
            ),
            (
                "kt",
                "/* a /* b */ c */ val s = \"\"\"\\\"\"\"",
                "val $s = \"\"\"\\\"\"\"",
            ),
            ("cs", "using System.IO;\nusing (a) { }", "using ( $a )"),
            ("vb", "Imports A\nDIM Ab = \"\\\" ' c", "dim $ab = \"\\\""),
            ("go", "package main\nvar s = `a\n//b`", "var $s = `a\n//b`"),
            (
                "rs",
                "use a::b;\nfn f<'a>(x: &'a u8) { 'é' }",
                "fn $f < ' $a > ( $x : & ' $a u8 ) 'é'",
            ),
            ("ts", "import a from 'a'\nconst b = 1.5 // c", "$b = 1.5"),
            (
                "py",
                "from a import b\ndef f():\n '''c\n d'''\n x = '''e''' # f",
                "def $f ( ) : $x = '''e'''",
            ),
            ("py2", "print 7 // 2 # c", "print 7 / / 2"),
            (
                "pas",
                "Program a; { b } BEGIN Write('\\') (* c *) End.",
                "write ( '\\' ) .",
            ),
            (
                "hs",
                "import A\nf x' = {- a {- b -} -} 1 -- c",
                "$f $x ' = 1",
            ),
            ("ml", "let f = (* a (* b *) *) 'c' ;;", "let $f = 'c'"),
            ("lua", "--[[ a\nb ]] local s = [[--]] -- c", "$s = [[--]]"),
            ("rb", "# a\n=begin\nb\n=end\nputs 1", "puts 1"),
            ("pl", "use strict;\nprint $#a; # b", "print $ # $a"),
            ("php", "ECHO $A; # b", "echo $ $a"),
            ("sh", "echo ${#a} '\\' # b", "echo $ # $a '\\'"),
        ] {
            assert_eq!(lexed(ending, source), tokens, "{ending}");
        }
    }

    #[test]
    fn what_only_looks_like_a_comment_swallows_no_code() {
        for (ending, start) in [
            ("js", r"a = /^[+\-/*]$/; b = c / d"),
            ("js", "a.split(/`/); b = `c`"),
            ("rb", "a.inject(:/)"),
            ("rs", "\"+-\n/*\""),
            ("rs", r##"r#"\"/*"# r"\" "/*""##),
            ("cpp", "R\"(\n/*)\""),
            ("cs", "@\"\n/*\\\""),
            ("kt", "/*"),
        ] {
            let tokens = lexed(ending, &format!("{start}; kept /* c */ `e`"));
            assert!(tokens.contains("$kept"), "{ending}: {tokens}");
        }
        assert_eq!(
            lexed("php", "<<<A\n*/*\nA;\nkept"),
            "< < < $a * / * $a $kept"
        );
        assert_eq!(lexed("rb", "=begin\na\n=end\nkept"), "$kept");
    }

    #[test]
    fn every_language_to_submit_in_states_its_syntax() {
        let languages = Language::built_in().unwrap().iter();
        for language in languages.filter(|language| !language.endings.is_empty()) {
            let syntax = &language.syntax;
            assert!(!syntax.keywords.is_empty(), "{}", language.name);
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn every_token_is_on_the_line_that_it_names(
            source in "[a1. \n\"'`\\\\/*#{}()$ñ-]{0,24}",
            ending in "c|py|rs|pl|lua|ml|js",
        ) {
            let lines = Vec::from_iter(source.split('\n'));
            for token in Lexer::new(Syntax::of_ending(&ending)).tokens(&source) {
                let text = String::from_utf8_lossy(&token.text);
                prop_assert!(lines[token.line].contains(text.split('\n').next().unwrap()));
            }
        }
    }
}
