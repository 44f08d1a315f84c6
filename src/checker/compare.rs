//! Finds the first difference between an output and an answer, in constant memory.

use std::fmt;
use std::io::{self, BufRead};

use super::number;
use crate::problem::{Comparison, Spacing, Tolerance};
use crate::text::{CodePages, excerpt, invisible_in};

/// Longer tokens are compared piece by piece, as text.
const LONGEST_PIECE: usize = 4096;
const SHOWN_BYTES: usize = 40;

pub(super) const fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// Counted from 1; a column is a byte.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Place {
    pub line: u64,
    pub column: u64,
}

#[derive(Debug, PartialEq)]
pub(super) struct Mismatch {
    pub in_output: Place,
    pub in_answer: Place,
    expected: String,
    found: String,
    /// Why two tokens that a person would call equal are not.
    remark: String,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Place { line, column } = self.in_output;
        write!(
            f,
            "line {line}, column {column}: expected {}, found {}{}",
            self.expected, self.found, self.remark
        )
    }
}

/// The length of the whitespace before a token on its line, and the start of it.
type Indent = (u64, Vec<u8>);

struct Scanner<R> {
    source: R,
    place: Place,
    /// The piece that was read last, and where it began.
    piece: Vec<u8>,
    start: Place,
}

impl Place {
    pub const START: Self = Self { line: 1, column: 1 };

    pub fn advance(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            *self = match byte {
                b'\n' => Self {
                    line: self.line + 1,
                    column: 1,
                },
                _ => Self {
                    column: self.column + 1,
                    ..*self
                },
            };
        }
    }
}

impl<R: BufRead> Scanner<R> {
    fn new(source: R) -> Self {
        let place = Place::START;
        Self {
            source,
            place,
            piece: Vec::new(),
            start: place,
        }
    }

    /// Reads a run of whitespace, and returns how many lines it ends and what follows the last.
    fn skip_to_indent(&mut self) -> io::Result<(u64, Indent)> {
        let (line, mut indent) = (self.place.line, Indent::default());
        loop {
            let goes_on = self.read_piece(true)?;
            for &byte in &self.piece {
                if byte == b'\n' {
                    indent = Indent::default();
                } else {
                    indent.0 += 1;
                    indent
                        .1
                        .extend((indent.1.len() < LONGEST_PIECE).then_some(byte));
                }
            }
            if !goes_on {
                return Ok((self.place.line - line, indent));
            }
        }
    }

    /// Reads a run of whitespace or of other bytes. True if the run may go on.
    fn read_piece(&mut self, of_space: bool) -> io::Result<bool> {
        self.piece.clear();
        self.start = self.place;
        loop {
            let buffer = self.source.fill_buf()?;
            let room = &buffer[..buffer.len().min(LONGEST_PIECE - self.piece.len())];
            let length = room
                .iter()
                .position(|&byte| is_space(byte) != of_space)
                .unwrap_or(room.len());
            let has_ended = length < room.len() || room.is_empty();
            self.piece.extend_from_slice(&room[..length]);
            if of_space {
                self.place.advance(&room[..length])
            } else {
                self.place.column += length as u64
            }
            self.source.consume(length);
            if has_ended {
                return Ok(self.piece.len() == LONGEST_PIECE);
            }
        }
    }

    /// Passes over whitespace, and returns how many lines ended in it.
    fn skip_space(&mut self) -> io::Result<u64> {
        let line = self.place.line;
        while self.read_piece(true)? {}
        Ok(self.place.line - line)
    }

    /// The piece from `offset` on, in words.
    fn describe(&mut self, offset: usize, name: &str) -> io::Result<String> {
        Ok(match &self.piece[offset..] {
            [] => match self.source.fill_buf()?.first() {
                None => format!("the end of the {name}"),
                Some(&next) => format!("\"{}\"", excerpt(&[next], 1)),
            },
            rest => format!("\"{}\"", excerpt(rest, SHOWN_BYTES)),
        })
    }
}

/// Where the last pieces differ. In a short token that is its start, so that it is shown whole.
fn mismatch(
    output: &mut Scanner<impl BufRead>,
    answer: &mut Scanner<impl BufRead>,
    ignore_case: bool,
) -> io::Result<Option<Mismatch>> {
    let same = |(a, b): &(&u8, &u8)| a == b || ignore_case && a.eq_ignore_ascii_case(b);
    let common = output
        .piece
        .iter()
        .zip(&answer.piece)
        .take_while(same)
        .count();
    let is_token = !output
        .piece
        .iter()
        .chain(&answer.piece)
        .any(|&byte| is_space(byte));
    let offset = if is_token && common < SHOWN_BYTES / 2 {
        0
    } else {
        common
    };
    let (mut in_output, mut in_answer) = (output.start, answer.start);
    in_output.advance(&output.piece[..offset]);
    in_answer.advance(&answer.piece[..offset]);
    Ok(Some(Mismatch {
        in_output,
        in_answer,
        expected: answer.describe(offset, "output")?,
        found: output.describe(offset, "output")?,
        remark: String::new(),
    }))
}

fn remark_on(found: &[u8], expected: &[u8], comparison: Comparison) -> String {
    const ROUNDING: Tolerance = Tolerance {
        absolute: 1e-4,
        relative: 1e-4,
    };
    let is_fraction = expected.contains(&b'.') && comparison.tolerance.is_none();
    let invisible = |piece: &[u8]| invisible_in(&String::from_utf8_lossy(piece));
    let remark = match (invisible(found), invisible(expected)) {
        _ if found.eq_ignore_ascii_case(expected) => "letter case counts",
        (Some(character), other) if other.as_ref() != Some(&character) => {
            &format!("the output has {character}")
        }
        (None, Some(character)) => &format!("the answer has {character}"),
        _ if CodePages::any().reconcile(found, expected) => {
            "that is the same text, but only one of them is in UTF-8"
        }
        _ if is_fraction && number::is_close(found, expected, ROUNDING) => {
            "numbers must be written alike, unless the problem has `checker = \"float\"`"
        }
        _ => return String::new(),
    };
    format!("; {remark}")
}

/// The mismatch of two tokens, with a remark if they look alike.
fn explained(
    output: &mut Scanner<impl BufRead>,
    answer: &mut Scanner<impl BufRead>,
    comparison: Comparison,
) -> io::Result<Option<Mismatch>> {
    let remark = remark_on(&output.piece, &answer.piece, comparison);
    let mismatch = mismatch(output, answer, comparison.ignore_case)?;
    Ok(mismatch.map(|mismatch| Mismatch { remark, ..mismatch }))
}

/// With `code_pages`, a token in one of them equals the same token in UTF-8.
pub(super) fn first_mismatch(
    comparison: Comparison,
    mut code_pages: Option<CodePages>,
    output: impl BufRead,
    answer: impl BufRead,
) -> io::Result<Option<Mismatch>> {
    let Comparison {
        spacing,
        ignore_case,
        tolerance,
    } = comparison;
    let (mut output, mut answer) = (Scanner::new(output), Scanner::new(answer));
    let mut is_first = true;
    loop {
        let ends = (output.place, answer.place);
        let (mut breaks, mut indents) = ((0, 0), Default::default());
        if spacing == Spacing::Exact {
            loop {
                let goes_on = output.read_piece(true)? | answer.read_piece(true)?;
                if output.piece != answer.piece {
                    return mismatch(&mut output, &mut answer, false);
                } else if !goes_on {
                    break;
                }
            }
        } else if spacing == Spacing::Trimmed {
            let (own, right) = (output.skip_to_indent()?, answer.skip_to_indent()?);
            breaks = (own.0, right.0);
            indents = (own.1, right.1);
        } else {
            breaks = (output.skip_space()?, answer.skip_space()?);
        }
        let mut goes_on = output.read_piece(false)? | answer.read_piece(false)?;
        match (output.piece.is_empty(), answer.piece.is_empty()) {
            (true, true) => return Ok(None),
            (false, false) => {}
            _ => return explained(&mut output, &mut answer, comparison),
        }
        let same_lines = match spacing {
            Spacing::Lines | Spacing::Trimmed => breaks.0 == breaks.1,
            Spacing::FilledLines => is_first || (breaks.0 == 0) == (breaks.1 == 0),
            Spacing::Free | Spacing::Exact => true,
        };
        if !same_lines {
            let (token, line_end) = (
                |piece: &[u8]| format!("\"{}\"", excerpt(piece, SHOWN_BYTES)),
                "a line break".to_owned(),
            );
            return Ok(Some(if breaks.0 > breaks.1 {
                Mismatch {
                    in_output: ends.0,
                    in_answer: answer.start,
                    expected: token(&answer.piece),
                    found: line_end,
                    remark: String::new(),
                }
            } else {
                Mismatch {
                    in_output: output.start,
                    in_answer: ends.1,
                    expected: line_end,
                    found: token(&output.piece),
                    remark: String::new(),
                }
            }));
        }
        if indents.0 != indents.1 {
            let shown = |indent: &Indent| format!("\"{}\"", excerpt(&indent.1, SHOWN_BYTES));
            return Ok(Some(Mismatch {
                in_output: output.start,
                in_answer: answer.start,
                expected: format!("{} before this", shown(&indents.1)),
                found: shown(&indents.0),
                remark: String::new(),
            }));
        }
        let mut tolerance = tolerance.filter(|_| !goes_on);
        loop {
            let (found, expected) = (&output.piece, &answer.piece);
            let is_equal = found == expected
                || ignore_case && found.eq_ignore_ascii_case(expected)
                || tolerance
                    .take()
                    .is_some_and(|tolerance| number::is_close(found, expected, tolerance))
                || code_pages
                    .as_mut()
                    .is_some_and(|pages| pages.reconcile(found, expected));
            if !is_equal {
                return explained(&mut output, &mut answer, comparison);
            } else if !goes_on {
                break;
            }
            goes_on = output.read_piece(false)? | answer.read_piece(false)?;
        }
        is_first = false;
    }
}

#[cfg(test)]
mod tests {
    use std::io::BufReader;

    use proptest::prelude::*;

    use super::super::{Data, compare};
    use super::*;

    fn message(spacing: Spacing, output: &[u8], answer: &[u8]) -> String {
        compare(
            Comparison {
                spacing,
                ..Comparison::default()
            },
            Data::Bytes(output),
            Data::Bytes(answer),
        )
        .unwrap()
        .message
    }

    #[test]
    fn a_mismatch_says_where_and_what() {
        use Spacing::*;
        assert_eq!(
            message(Free, b"1 2\n3  45\n", b"1 2 3 46"),
            r#"line 2, column 4: expected "46", found "45""#
        );
        assert_eq!(
            message(Free, b"1", b"1 2"),
            r#"line 1, column 2: expected "2", found the end of the output"#
        );
        assert_eq!(
            message(Free, b"a\0\xff", b"a"),
            r#"line 1, column 1: expected "a", found "a\x00\xff""#
        );
        assert_eq!(
            message(Lines, b"1\n2", b"1 2"),
            r#"line 1, column 2: expected "2", found a line break"#
        );
        assert_eq!(
            message(Exact, b"1 \n", b"1\n"),
            r#"line 1, column 2: expected "\n", found " \n""#
        );
        assert!(message(Free, b"Yes", b"YES").ends_with("letter case counts"));
        assert!(
            message(Free, b"1 2", "1\u{a0}2".as_bytes())
                .ends_with("the answer has a no-break space (U+00A0)")
        );
        assert!(
            message(Free, "Si\u{301}".as_bytes(), "Sí".as_bytes())
                .contains("the output has an accent stored apart")
        );
        assert!(message(Free, b"S\xed", "Sí".as_bytes()).ends_with("only one of them is in UTF-8"));
        assert!(message(Free, b"0.333333", b"0.33333333").contains("float"));
        assert!(message(Free, b"1000001", b"1000000").ends_with(r#""1000001""#));
        let long = "7".repeat(10_000);
        assert_eq!(
            message(
                Free,
                format!("{long}1").as_bytes(),
                format!("{long}2").as_bytes()
            ),
            r#"line 1, column 10001: expected "2", found "1""#
        );
    }

    /// The definition of each comparison, with everything in memory.
    fn meaning(text: &[u8], spacing: Spacing, ignore_case: bool) -> Vec<Vec<Vec<u8>>> {
        let text = if ignore_case {
            text.to_ascii_lowercase()
        } else {
            text.to_vec()
        };
        let tokens = |line: &[u8]| {
            line.split(|&byte| is_space(byte))
                .filter(|token| !token.is_empty())
                .map(<[u8]>::to_vec)
                .collect::<Vec<_>>()
        };
        let mut lines: Vec<_> = text.split(|&byte| byte == b'\n').map(tokens).collect();
        match spacing {
            Spacing::Exact => return vec![vec![text]],
            Spacing::Trimmed => {
                let lines = text.trim_ascii_end().split(|&byte| byte == b'\n');
                return vec![lines.map(|line| line.trim_ascii_end().to_vec()).collect()];
            }
            Spacing::Free => return vec![tokens(&text)],
            Spacing::FilledLines => lines.retain(|line| !line.is_empty()),
            Spacing::Lines => while lines.pop_if(|line| line.is_empty()).is_some() {},
        }
        lines
    }

    fn text() -> impl Strategy<Value = Vec<u8>> {
        let long = |byte| vec![byte; LONGEST_PIECE];
        let pieces = [
            &b"a"[..],
            b"A",
            b" ",
            b"\n",
            b"\n",
            b"\r",
            b"\0\xff",
            &long(b'a'),
            &long(b' '),
        ]
        .map(<[u8]>::to_vec);
        prop::collection::vec(prop::sample::select(pieces.to_vec()), 0..4)
            .prop_map(|pieces| pieces.concat())
    }

    proptest! {
        #![proptest_config(crate::seeded(3000))]
        #[test]
        fn streaming_agrees_with_the_definition(
            (before, left, right, after) in (text(), text(), text(), text()),
            spacing in prop::sample::select(vec![Spacing::Free, Spacing::FilledLines, Spacing::Lines, Spacing::Trimmed, Spacing::Exact]),
            ignore_case: bool,
            buffer in 1usize..5000,
        ) {
            let (output, answer) = ([&before[..], &left, &after].concat(), [&before[..], &right, &after].concat());
            let comparison = Comparison { spacing, ignore_case, tolerance: None };
            let is_right = meaning(&output, spacing, ignore_case) == meaning(&answer, spacing, ignore_case);
            let streamed = first_mismatch(comparison, None, BufReader::with_capacity(buffer, &output[..]), &answer[..]).unwrap();
            prop_assert_eq!(streamed.is_none(), is_right);
            prop_assert_eq!(compare(comparison, Data::Bytes(&output), Data::Bytes(&answer)).unwrap().is_accepted, is_right);
        }
    }
}
