//! Lines of numbers: writing them, and reading them back from an untrusted stream.

use std::fmt;
use std::io::{self, BufRead};

use super::reader::{QUOTED_BYTES, quote};

/// Displays as its numbers with spaces between them, then a line end.
pub(super) struct Line<'a>(pub &'a [u32]);

impl fmt::Display for Line<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut separator = "";
        for number in self.0 {
            write!(f, "{separator}{number}")?;
            separator = " ";
        }
        writeln!(f)
    }
}

/// The `count` numbers that must make up the whole stream, or why they do not.
pub(super) fn read_numbers(
    stream: &mut dyn BufRead,
    count: usize,
) -> io::Result<Result<Vec<u32>, String>> {
    let mut numbers = Vec::with_capacity(count);
    while let Some(token) = next_token(stream)? {
        let (place, quoted) = (numbers.len() + 1, quote(&token));
        if place > count {
            return Ok(Err(format!("`{quoted}` follows the last number")));
        }
        // Printing the number again rules out `+1` and `01`, as comparing tokens would.
        match quoted.parse::<u32>() {
            Ok(number) if number.to_string() == quoted => numbers.push(number),
            _ => return Ok(Err(format!("number {place} cannot be `{quoted}`"))),
        }
    }
    Ok(match numbers.len() {
        found if found < count => Err(format!("only {found} of {count} numbers are there")),
        _ => Ok(numbers),
    })
}

/// Stops inside a token as soon as it is too long to quote, since no number is that long.
fn next_token(stream: &mut dyn BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut token = Vec::new();
    loop {
        let buffer = match stream.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            buffer => buffer?,
        };
        let at_end = buffer.is_empty();
        let unread = match token[..] {
            [] => buffer.trim_ascii_start(),
            _ => buffer,
        };
        let room = QUOTED_BYTES + 1 - token.len();
        let piece = unread.iter().take(room);
        let length = piece.take_while(|b| !b.is_ascii_whitespace()).count();
        token.extend_from_slice(&unread[..length]);
        let (left, buffered) = (unread.len() - length, buffer.len());
        stream.consume(buffered - left);
        if at_end || left > 0 {
            return Ok((!token.is_empty()).then_some(token));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::{BufReader, Read};

    use super::*;

    fn read_two(stream: impl Read, buffer_bytes: usize) -> Result<Vec<u32>, String> {
        read_numbers(&mut BufReader::with_capacity(buffer_bytes, stream), 2).unwrap()
    }

    #[test]
    fn numbers_may_straddle_buffers() {
        for buffer_bytes in 1..16 {
            let numbers = read_two(&b"\r\n 1234\t\t0 \n"[..], buffer_bytes);
            assert_eq!(numbers, Ok(vec![1234, 0]));
        }
    }

    #[test]
    fn anything_but_the_plain_numbers_is_refused() {
        for (text, reason) in [
            (&b"1"[..], "only 1 of 2 numbers are there"),
            (b"1 2 3", "`3` follows the last number"),
            (b"1 02", "number 2 cannot be `02`"),
            (b"+1 2", "number 1 cannot be `+1`"),
            (b"1 -2", "number 2 cannot be `-2`"),
            (b"1 4294967298", "number 2 cannot be `4294967298`"),
            (b"1 \x1b\xff\0", r"number 2 cannot be `\x1b\xff\x00`"),
        ] {
            assert_eq!(read_two(text, 4), Err(reason.to_owned()));
        }
    }

    #[test]
    fn an_endless_token_is_refused_unread() {
        let reason = format!("number 1 cannot be `{}...`", "7".repeat(QUOTED_BYTES));
        assert_eq!(read_two(io::repeat(b'7'), 5), Err(reason));
    }
}
