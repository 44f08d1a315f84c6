//! Reads a problem's input. One grammar serves the solver, which takes any whitespace, and the
//! validator, which takes only the exact layout.

use std::ops::RangeInclusive;

use super::InputError;
use super::options::Options;

/// How much of an unexpected token a message quotes.
pub(super) const QUOTED_BYTES: usize = 24;

/// A problem's input, within its limits.
pub(super) trait Input: Sized {
    /// The grammar.
    fn read(reader: &mut Reader) -> Result<Self, InputError>;

    /// Reads the whole text, whatever whitespace separates the numbers.
    fn parse(text: &[u8]) -> Result<Self, InputError> {
        Reader::read_all(text, Layout::Any)
    }

    /// Reads the whole text, which must have the exact layout.
    fn parse_exact(text: &[u8]) -> Result<Self, InputError> {
        Reader::read_all(text, Layout::Exact)
    }

    /// The validator of a problem that has no subtasks, and so takes no arguments.
    fn validate(text: &[u8], args: &[String]) -> Result<(), InputError> {
        Options::parse(args)?.finish()?;
        Self::parse_exact(text).map(drop)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Any,
    /// Single spaces, an LF after every line, no leading zeros.
    Exact,
}

/// A cursor over an input's text.
pub(super) struct Reader<'a> {
    text: &'a [u8],
    rest: &'a [u8],
    layout: Layout,
    at_line_start: bool,
}

impl<'a> Reader<'a> {
    fn read_all<T: Input>(text: &'a [u8], layout: Layout) -> Result<T, InputError> {
        let mut reader = Self {
            text,
            rest: text,
            layout,
            at_line_start: true,
        };
        let input = T::read(&mut reader)?;
        if layout == Layout::Any {
            reader.rest = reader.rest.trim_ascii_start();
        }
        match reader.rest {
            [] => Ok(input),
            _ => Err(reader.unexpected("the end of the input")),
        }
    }

    /// The next number, which messages call `name`.
    #[inline(always)]
    pub(super) fn number(
        &mut self,
        name: &str,
        range: RangeInclusive<u32>,
    ) -> Result<u32, InputError> {
        match (self.layout, self.rest) {
            (Layout::Any, rest) => self.rest = rest.trim_ascii_start(),
            (Layout::Exact, _) if self.at_line_start => self.at_line_start = false,
            (Layout::Exact, [b' ', rest @ ..]) => self.rest = rest,
            (Layout::Exact, _) => return Err(self.unexpected(&format!("a space and {name}"))),
        }
        let (mut value, mut rest) = (0_u64, self.rest);
        while let [digit @ b'0'..=b'9', tail @ ..] = rest
            && value <= u64::from(*range.end())
        {
            value = value * 10 + u64::from(digit - b'0');
            rest = tail;
        }
        let whole =
            rest.len() < self.rest.len() && rest.first().is_none_or(u8::is_ascii_whitespace);
        let padded = self.layout == Layout::Exact && matches!(self.rest, [b'0', b'0'..=b'9', ..]);
        match u32::try_from(value) {
            Ok(value) if whole && !padded && range.contains(&value) => {
                self.rest = rest;
                Ok(value)
            }
            _ => Err(self.bad_number(name, range, padded)),
        }
    }

    /// The next `count` numbers, which end their line.
    pub(super) fn row(
        &mut self,
        count: u32,
        name: &str,
        range: RangeInclusive<u32>,
    ) -> Result<Vec<u32>, InputError> {
        let mut row = Vec::with_capacity(count as usize);
        for _ in 0..count {
            row.push(self.number(name, range.clone())?);
        }
        self.end_line()?;
        Ok(row)
    }

    /// Marks where the exact layout has a line end.
    pub(super) fn end_line(&mut self) -> Result<(), InputError> {
        match (self.layout, self.rest) {
            (Layout::Any, _) => {}
            (Layout::Exact, [b'\n', rest @ ..]) => self.rest = rest,
            (Layout::Exact, _) => return Err(self.unexpected("a line end")),
        }
        self.at_line_start = true;
        Ok(())
    }

    /// The line that the cursor is on.
    pub(super) fn line(&self) -> usize {
        let consumed = &self.text[..self.text.len() - self.rest.len()];
        memchr::memchr_iter(b'\n', consumed).count() + 1
    }

    fn token(&self) -> &[u8] {
        let mut tokens = self.rest.split(u8::is_ascii_whitespace);
        tokens.next().unwrap_or_default()
    }

    #[cold]
    fn bad_number(&self, name: &str, range: RangeInclusive<u32>, padded: bool) -> InputError {
        let token = self.token();
        let digits = token.strip_prefix(b"-").unwrap_or(token);
        if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
            return self.unexpected(&format!("a number for {name}"));
        }
        let (value, (least, most)) = (quote(token), range.into_inner());
        self.error(if padded {
            format!("{name} is {value}, but must have no leading zero")
        } else {
            format!("{name} is {value}, but must be from {least} to {most}")
        })
    }

    fn unexpected(&self, expected: &str) -> InputError {
        let found = match self.rest {
            [] => "the end of the input".to_owned(),
            [b' ', ..] => "a space".to_owned(),
            [b'\n', ..] => "a line end".to_owned(),
            [blank, ..] if blank.is_ascii_whitespace() => format!("`{}`", blank.escape_ascii()),
            _ => format!("`{}`", quote(self.token())),
        };
        self.error(format!("expected {expected}, found {found}"))
    }

    fn error(&self, cause: String) -> InputError {
        let line = self.line();
        InputError::Text { line, cause }
    }
}

/// A token made short and printable.
pub(super) fn quote(token: &[u8]) -> String {
    match token.split_at_checked(QUOTED_BYTES) {
        Some((start, [_, ..])) => format!("{}...", start.escape_ascii()),
        _ => token.escape_ascii().to_string(),
    }
}
