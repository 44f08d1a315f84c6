//! Keeps the text of a page small: each text once, and a bound on the whole.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

use crate::hash::Digest;
use crate::text::printable;

/// A position in [`Texts`].
#[derive(Clone, Copy, Serialize)]
pub(super) struct Text(usize);

/// Without `<`, nothing can end the element that holds the data, or open a comment in it.
struct WithoutTags;

impl Formatter for WithoutTags {
    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        writer: &mut W,
        text: &str,
    ) -> io::Result<()> {
        writer.write_all(text.replace('<', "\\u003c").as_bytes())
    }
}

pub(super) fn write_json(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    Ok(value.serialize(&mut Serializer::with_formatter(out, WithoutTags))?)
}

#[derive(Default)]
pub(super) struct Texts {
    /// The items of a JSON list. One buffer takes far less memory than a string for each.
    json: Vec<u8>,
    /// By the first half of each one's hash.
    known: HashMap<[u8; 16], Text>,
}

impl Texts {
    pub fn add(&mut self, text: impl AsRef<[u8]>) -> Text {
        let text = text.as_ref();
        let key = Digest::of_bytes(text)
            .0
            .first_chunk()
            .copied()
            .unwrap_or_default();
        let next = Text(self.known.len());
        *self.known.entry(key).or_insert_with(|| {
            self.json.extend((next.0 > 0).then_some(b','));
            // A text cannot fail to be written to memory.
            let _ = write_json(&mut self.json, &printable(text));
            next
        })
    }

    /// The bytes that all of it takes in the page.
    pub fn size(&self) -> usize {
        self.json.len()
    }

    pub fn json(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(&self.json)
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
        assert_eq!(texts.json(), r#""a\u003c","b""#);
    }

    #[test]
    fn a_greedy_submission_leaves_the_others_their_part() {
        let (mut texts, mut allowance) = (Texts::default(), Budget::new(600, 3));
        let rooms = ["a", "b", "c"].map(|letter| {
            allowance.spend(&mut texts, |texts, room| {
                // Its quotes and its comma take room too.
                texts.add(letter.repeat(room - 2 - texts.size().min(1)));
                room
            })
        });
        assert_eq!(rooms, [400, 100, 100]);
    }
}
