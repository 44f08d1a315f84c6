//! Turns a text file as some editor saved it into the clean file that was meant: no byte-order
//! mark, UTF-8 in place of UTF-16, LF line ends and a last newline. Other bytes pass unchanged.

use std::io::{self, BufRead, Read};

use encoding_rs::{Decoder, Encoding, UTF_16BE, UTF_16LE};

const FIRST_CHUNK: usize = 4 << 10;
const LARGEST_CHUNK: usize = 128 << 10;

/// Cleans a stream in constant memory.
pub(crate) struct CleanReader<R> {
    source: R,
    decoder: Option<Decoder>,
    chunk: Vec<u8>,
    consumed: usize,
    chunk_size: usize,
    after_carriage_return: bool,
    line_is_open: bool,
    ended: bool,
}

impl<R: Read> CleanReader<R> {
    pub fn new(source: R) -> Self {
        Self {
            source,
            decoder: None,
            chunk: Vec::new(),
            consumed: 0,
            chunk_size: FIRST_CHUNK,
            after_carriage_return: false,
            line_is_open: false,
            ended: false,
        }
    }

    fn next_chunk(&mut self) -> io::Result<()> {
        self.chunk.clear();
        self.chunk.reserve(self.chunk_size);
        self.consumed = 0;
        let mut limited = self.source.by_ref().take(self.chunk_size as u64);
        self.ended = limited.read_to_end(&mut self.chunk)? < self.chunk_size;
        if self.chunk_size == FIRST_CHUNK {
            self.detect_encoding();
        }
        self.chunk_size = LARGEST_CHUNK;
        if let Some(decoder) = &mut self.decoder {
            let mut decoded = String::with_capacity(self.chunk.len() * 2 + 16);
            // The capacity covers the worst case, so the whole chunk is consumed.
            let _ = decoder.decode_to_string(&self.chunk, &mut decoded, self.ended);
            self.chunk = decoded.into_bytes();
        }
        self.unify_line_ends();
        if let Some(&last) = self.chunk.last() {
            self.line_is_open = last != b'\n';
        }
        if self.ended && self.line_is_open {
            self.chunk.push(b'\n');
        }
        Ok(())
    }

    fn detect_encoding(&mut self) {
        if let Some((encoding, mark)) = unicode_encoding(&self.chunk) {
            self.chunk.drain(..mark);
            if encoding != encoding_rs::UTF_8 {
                self.decoder = Some(encoding.new_decoder_without_bom_handling());
            }
        }
    }

    fn unify_line_ends(&mut self) {
        if !self.after_carriage_return && memchr::memchr(b'\r', &self.chunk).is_none() {
            return;
        }
        self.chunk.retain_mut(|byte| {
            let completes_crlf = self.after_carriage_return && *byte == b'\n';
            self.after_carriage_return = *byte == b'\r';
            if self.after_carriage_return {
                *byte = b'\n';
            }
            !completes_crlf
        });
    }
}

/// The encoding that the start of a text shows, and the length of its byte-order mark.
pub(crate) fn unicode_encoding(start: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(start).or_else(|| Some((unmarked_utf16(start)?, 0)))
}

/// Recognises UTF-16 with no mark by a start of nothing but ASCII text interleaved with zeros.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let is_text = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let interleaved = |text: usize| {
        start.len() >= 4
            && start.len().is_multiple_of(2)
            && (start.chunks_exact(2).take(16))
                .all(|pair| is_text(pair[text]) && pair[1 - text] == 0)
    };
    [UTF_16LE, UTF_16BE]
        .into_iter()
        .enumerate()
        .find_map(|(text, encoding)| interleaved(text).then_some(encoding))
}

impl<R: Read> BufRead for CleanReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.chunk.len() && !self.ended {
            self.next_chunk()?;
        }
        Ok(&self.chunk[self.consumed..])
    }

    fn consume(&mut self, amount: usize) {
        self.consumed += amount;
    }
}

impl<R: Read> Read for CleanReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

/// Cleans text that is already in memory.
pub(crate) fn clean(text: &[u8]) -> Vec<u8> {
    let mut cleaned = Vec::with_capacity(text.len() + 1);
    // Reading from a slice cannot fail.
    let _ = CleanReader::new(text).read_to_end(&mut cleaned);
    cleaned
}

/// Whether it is the start of a compiled program, and so no text at all.
pub(crate) fn is_elf(content: &[u8]) -> bool {
    content.starts_with(b"\x7fELF")
}

pub(crate) fn is_elf_file(path: &std::path::Path) -> bool {
    let mut start = [0; 4];
    let read = std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start));
    read.is_ok() && is_elf(&start)
}

/// A file that may be a text or not, as [`clean`] gives it but with no newline added. It is absent
/// if the file has control characters that no text has.
pub(crate) fn clean_if_text(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut text = clean(bytes);
    let mut from_the_end = bytes.iter().rev().filter(|&&byte| byte != 0);
    // In UTF-16, a zero byte goes with the line break.
    if !matches!(from_the_end.next(), Some(b'\n' | b'\r')) {
        text.pop();
    }
    let is_unusual = |byte: &u8| byte.is_ascii_control() && !b"\t\n\x0c\x1b".contains(byte);
    let is_utf16 = unicode_encoding(bytes).is_some_and(|found| found.0 != encoding_rs::UTF_8);
    // Data that merely starts like UTF-16 does not decode.
    let is_garbled = is_utf16 && memchr::memmem::find(&text, "\u{fffd}".as_bytes()).is_some();
    (!is_garbled && !text.iter().any(is_unusual)).then_some(text)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn bytes_that_are_not_text_pass_unchanged() {
        assert_eq!(clean(b""), b"");
        assert_eq!(clean(b"a\0\xff\xf1b\n"), b"a\0\xff\xf1b\n");
    }

    #[test]
    fn utf16_with_no_mark_is_recognised() {
        assert_eq!(clean(b"1\0 \x002\0\r\0\n\0"), b"1 2\n");
        assert_eq!(clean(b"\x001\0 \x002"), b"1 2\n");
    }

    proptest! {
        #![proptest_config(crate::seeded(64))]
        #[test]
        fn every_way_of_saving_reads_as_the_clean_file(
            lines in "([a-z ñ😀]{0,5}\n){0,8}x\n",
            copies in 1usize..8000,
            line_end in prop::sample::select(vec!["\n", "\r\n", "\r"]),
            last_newline: bool,
            encoding in 0..4,
        ) {
            let meant = lines.repeat(copies);
            let typed = if last_newline { &meant } else { meant.trim_end() }.replace('\n', line_end);
            let marked = format!("\u{feff}{typed}");
            let saved: Vec<u8> = match encoding {
                0 => typed.into_bytes(),
                1 => marked.into_bytes(),
                2 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                _ => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            };
            prop_assert!(clean(&saved) == meant.as_bytes());
        }
    }
}
