//! Keeps the text of a page small: each text once, and a bound on the whole.

use std::collections::HashMap;

use serde::Serialize;

use crate::hash::Digest;
use crate::text::printable;

/// A position in [`Texts`].
#[derive(Clone, Copy, Serialize)]
pub(super) struct Text(usize);

#[derive(Default, Serialize)]
#[serde(transparent)]
pub(super) struct Texts {
    list: Vec<String>,
    #[serde(skip)]
    known: HashMap<Digest, Text>,
    #[serde(skip)]
    size: usize,
}

impl Texts {
    pub fn add(&mut self, text: impl AsRef<[u8]>) -> Text {
        let text = text.as_ref();
        *self.known.entry(Digest::of_bytes(text)).or_insert_with(|| {
            let shown = printable(text);
            self.size += shown.len() + shown.bytes().map(escape_size).sum::<usize>();
            self.list.push(shown);
            Text(self.list.len() - 1)
        })
    }

    /// The bytes that all of it takes in the page.
    pub fn size(&self) -> usize {
        self.size
    }
}

fn escape_size(byte: u8) -> usize {
    match byte {
        b'<' => 5,
        b'"' | b'\\' | b'\n' | b'\t' => 1,
        _ => 0,
    }
}

/// Shares bytes among submissions. Half is divided equally, so that no submission can crowd out
/// another; the rest, with whatever goes unused, is for those that need more.
pub(super) struct Budget {
    each: usize,
    spare: usize,
}

impl Budget {
    const MOST_FOR_ONE: usize = 256 << 10;

    pub fn new(total: usize, submissions: usize) -> Self {
        Self {
            each: total / 2 / submissions.max(1),
            spare: total / 2,
        }
    }

    /// Tells `add` how many bytes the next submission may add, and charges what it did add.
    pub fn spend<T>(&mut self, texts: &mut Texts, add: impl FnOnce(&mut Texts, usize) -> T) -> T {
        let (before, available) = (texts.size(), self.each + self.spare);
        let added = add(texts, available.min(Self::MOST_FOR_ONE));
        self.spare = available.saturating_sub(texts.size() - before);
        added
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_equal_text_costs_nothing() {
        let mut texts = Texts::default();
        let positions = ["a<", "b", "a<"].map(|text| texts.add(text).0);
        assert_eq!(positions, [0, 1, 0]);
        assert_eq!(texts.size(), r"a\u003cb".len());
    }

    #[test]
    fn a_greedy_submission_leaves_the_others_their_part() {
        let (mut texts, mut allowance) = (Texts::default(), Budget::new(600, 3));
        let rooms = ["a", "b", "c"].map(|letter| {
            allowance.spend(&mut texts, |texts, room| {
                texts.add(letter.repeat(room));
                room
            })
        });
        assert_eq!(rooms, [400, 100, 100]);
    }
}
