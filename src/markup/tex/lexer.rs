//! Splits LaTeX into tokens, as TeX does under the usual category codes.
//!
//! Verbatim text is recognised here, so that a `%` or a brace in it means nothing.

use std::rc::Rc;

use super::table;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Token {
    /// It may have a special meaning, as `$`, `&` and `~` have.
    Char(char),
    /// Without its backslash.
    Command(Rc<str>),
    Open,
    Close,
    /// A blank line.
    Paragraph,
    /// A line break right after a command. It is no space, but an example keeps its lines.
    LineEnd,
    /// `#1` is 0.
    Parameter(usize),
    /// Text in which nothing has a special meaning.
    Literal(Rc<str>),
    /// One tag of HTML. Only the table can make one.
    Tag(Rc<str>),
    /// Ends the environment of this name, after a definition's closing code.
    End(Rc<str>),
}

impl Token {
    pub fn command(&self) -> Option<&str> {
        match self {
            Self::Command(name) => Some(name),
            _ => None,
        }
    }

    pub fn is_space(&self) -> bool {
        matches!(self, Self::Char(' ' | '\t' | '\n') | Self::LineEnd)
    }

    /// How much it takes to write out.
    pub fn size(&self) -> usize {
        match self {
            Self::Command(text) | Self::Literal(text) | Self::Tag(text) => 1 + text.len(),
            _ => 1,
        }
    }
}

struct Lexer<'a> {
    rest: &'a str,
    tokens: Vec<Token>,
    is_at_a_letter: bool,
    /// In an address, `%` begins no comment.
    is_in_an_address: bool,
    /// In the environment `alltt`, only backslashes and braces are special.
    is_in_alltt: bool,
}

const BLANKS: [char; 2] = [' ', '\t'];

impl<'a> Lexer<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !is_wanted(c)).unwrap_or(self.rest.len()))
    }

    fn take_char(&mut self) -> Option<char> {
        let first = self.rest.chars().next()?;
        self.take(first.len_utf8());
        Some(first)
    }

    /// Goes on after a line's end, which gives `token` unless a blank line follows.
    fn next_line(&mut self, token: Option<Token>) {
        if self.rest.trim_start_matches(BLANKS).starts_with('\n') {
            self.take_while(|c| c == '\n' || BLANKS.contains(&c));
            self.tokens.push(Token::Paragraph);
        } else {
            // An example keeps its indentation.
            if token != Some(Token::Char('\n')) {
                self.take_while(|c| BLANKS.contains(&c));
            }
            self.tokens.extend(token);
        }
    }

    fn command(&mut self) {
        let is_at_a_letter = self.is_at_a_letter;
        let word = self.take_while(|c| c.is_ascii_alphabetic() || c == '@' && is_at_a_letter);
        if word.is_empty() {
            let sign = self.take_char().unwrap_or(' ');
            let sign = if sign.is_whitespace() { ' ' } else { sign };
            return self.tokens.push(Token::Command(sign.to_string().into()));
        }
        self.tokens.push(Token::Command(word.into()));
        match word {
            "makeatletter" | "makeatother" => self.is_at_a_letter = word == "makeatletter",
            "url" | "href" | "nolinkurl" => self.is_in_an_address = self.rest.starts_with('{'),
            "verb" | "lstinline" | "mintinline" => return self.inline_verbatim(word),
            "begin" | "end" if self.rest.starts_with("{alltt}") => {
                self.is_in_alltt = word == "begin"
            }
            "begin" => return self.verbatim_environment(),
            _ => {}
        }
        self.take_while(|c| BLANKS.contains(&c));
        if self.rest.starts_with('\n') {
            self.take(1);
            self.next_line(Some(Token::LineEnd));
        }
    }

    /// Passes over `[…]` or `{…}`, if the text goes on with `open`.
    fn skip_options(&mut self, open: char, close: char) {
        if self.rest.starts_with(open) {
            let mut depth = 0;
            let end = self.rest.find(|c| {
                depth += i32::from(c == open) - i32::from(c == close);
                depth == 0
            });
            self.take(end.map_or(self.rest.len(), |end| end + 1));
        }
    }

    fn inline_verbatim(&mut self, command: &str) {
        match command {
            "verb" => self.rest = self.rest.strip_prefix('*').unwrap_or(self.rest),
            _ => self.skip_options('[', ']'),
        }
        if command == "mintinline" {
            self.skip_options('{', '}');
        }
        let close = match self.take_char() {
            Some('{') if command != "verb" => '}',
            other => other.unwrap_or('\n'),
        };
        let text = self.take_while(|c| c != close && c != '\n');
        self.take_char();
        self.tokens.push(Token::Literal(text.into()));
    }

    fn verbatim_environment(&mut self) {
        let Some(inside) = self.rest.trim_start_matches(BLANKS).strip_prefix('{') else {
            return;
        };
        let is_in_a_name = |c: char| c.is_ascii_alphabetic() || c == '*';
        let (name, after) = inside.split_at(inside.find(|c| !is_in_a_name(c)).unwrap_or(0));
        let Some(after) = after.strip_prefix('}').filter(|_| table::is_verbatim(name)) else {
            return;
        };
        self.rest = after;
        if !name.starts_with("verbatim") {
            self.skip_options('[', ']');
            self.skip_options('{', '}');
        }
        let end = self.rest.find(&format!("\\end{{{name}}}"));
        let text = self.take(end.unwrap_or(self.rest.len()));
        let text = text
            .trim_start_matches(BLANKS)
            .strip_prefix('\n')
            .unwrap_or(text);
        self.tokens
            .extend([name, text.trim_end()].map(|text| Token::Literal(text.into())));
    }
}

pub(super) fn tokens_of(source: &str) -> Vec<Token> {
    let mut lexer = Lexer {
        rest: source,
        tokens: Vec::new(),
        is_at_a_letter: false,
        is_in_an_address: false,
        is_in_alltt: false,
    };
    while let Some(first) = lexer.take_char() {
        match first {
            '\\' => lexer.command(),
            '\n' => lexer.next_line(Some(Token::Char('\n'))),
            '%' | '$' | '&' | '~' | '#' | '-' if lexer.is_in_alltt => {
                lexer.tokens.push(Token::Literal(first.to_string().into()));
            }
            '%' if !lexer.is_in_an_address => {
                lexer.take_while(|c| c != '\n');
                lexer.take_char();
                lexer.next_line(None);
            }
            '#' if lexer.rest.starts_with(|c| ('1'..='9').contains(&c)) => {
                let digit = lexer.take(1).as_bytes()[0];
                lexer
                    .tokens
                    .push(Token::Parameter(usize::from(digit - b'1')));
            }
            '{' => lexer.tokens.push(Token::Open),
            '}' => {
                lexer.is_in_an_address = false;
                lexer.tokens.push(Token::Close);
            }
            _ => lexer.tokens.push(Token::Char(first)),
        }
    }
    lexer.tokens
}
