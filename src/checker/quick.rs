//! Shortcuts for the outputs that are plainly right, which is most of them. They only ever
//! accept; everything else goes to the full comparison.

use std::io::{self, BufRead, Read};

use super::Data;
use super::compare::is_space;
use crate::problem::{Comparison, Spacing};

pub(super) fn plainly_equal(
    comparison: Comparison,
    output: Data,
    answer: Data,
) -> io::Result<bool> {
    Ok(identical(output.open()?, answer.open()?)?
        || comparison.spacing == Spacing::Free
            && identical(Squeezed::new(output.open()?), Squeezed::new(answer.open()?))?)
}

fn identical(mut left: impl BufRead, mut right: impl BufRead) -> io::Result<bool> {
    loop {
        let (a, b) = (left.fill_buf()?, right.fill_buf()?);
        let length = a.len().min(b.len());
        if length == 0 || a[..length] != b[..length] {
            return Ok(a.is_empty() && b.is_empty());
        }
        left.consume(length);
        right.consume(length);
    }
}

/// A stream's tokens, each followed by exactly one space.
struct Squeezed<R> {
    source: R,
    chunk: Vec<u8>,
    unread: std::ops::Range<usize>,
    after_space: bool,
}

impl<R: BufRead> Squeezed<R> {
    fn new(source: R) -> Self {
        Self {
            source,
            chunk: Vec::new(),
            unread: 0..0,
            after_space: true,
        }
    }
}

impl<R: BufRead> BufRead for Squeezed<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.unread.is_empty() {
            let raw = self.source.fill_buf()?;
            let consumed = raw.len();
            if consumed == 0 && self.after_space {
                break;
            }
            let raw = if consumed == 0 { b" " } else { raw };
            self.chunk.resize(self.chunk.len().max(raw.len()), 0);
            // Always store, and advance only if the byte is kept: there is no branch to mispredict.
            let (mut kept, mut after_space, chunk) = (0, self.after_space, &mut self.chunk[..]);
            for &byte in raw {
                let squeezed = SQUEEZED[usize::from(byte)];
                chunk[kept] = squeezed;
                kept += usize::from(!(after_space & (squeezed == b' ')));
                after_space = squeezed == b' ';
            }
            (self.unread, self.after_space) = (0..kept, after_space);
            self.source.consume(consumed);
        }
        Ok(&self.chunk[self.unread.clone()])
    }

    fn consume(&mut self, amount: usize) {
        self.unread.start += amount;
    }
}

impl<R: BufRead> Read for Squeezed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

/// Each byte, with every kind of whitespace turned into a space.
static SQUEEZED: [u8; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] = if is_space(byte as u8) {
            b' '
        } else {
            byte as u8
        };
        byte += 1;
    }
    table
};
