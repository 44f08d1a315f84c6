//! The live part of a page, as lines that its versions share.
//!
//! A scoreboard may have megabytes, and a thousand readers. So a version is never copied for a
//! reader, and the way from one version to another is worked out once for all of them.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::{Arc, Mutex};

use futures_util::Stream;

use crate::engine::lock;
use crate::hash::Digest;

/// How much of a long reply is made at a time.
const CHUNK: usize = 32 << 10;

pub(super) struct Line {
    pub text: Box<str>,
    digest: Digest,
}

impl Line {
    /// `text` has no line break.
    pub fn new(text: &str) -> Arc<Self> {
        Arc::new(Self {
            digest: Digest::of_bytes(text.as_bytes()),
            text: text.into(),
        })
    }

    pub fn all_in(text: &str) -> impl Iterator<Item = Arc<Self>> {
        text.split('\n').map(Self::new)
    }
}

/// A step in making a part from an older one.
#[derive(Clone)]
pub(super) enum Edit {
    /// So many lines of the older one, from this index on.
    Copy {
        from: usize,
        count: usize,
    },
    Insert(Arc<Line>),
}

#[derive(Default)]
pub(super) struct Part {
    pub lines: Vec<Arc<Line>>,
    pub digest: Digest,
    /// By the digest of the older part.
    edits: Mutex<HashMap<Digest, Arc<[Edit]>>>,
}

impl Part {
    pub fn new(lines: Vec<Arc<Line>>) -> Self {
        let digests = Vec::from_iter(lines.iter().map(|line| line.digest.0));
        Self {
            digest: Digest::of_bytes(digests.as_flattened()),
            lines,
            edits: Mutex::default(),
        }
    }

    pub fn of(text: &str) -> Self {
        Self::new(Line::all_in(text).collect())
    }

    pub fn edits_from(&self, old: &Self) -> Arc<[Edit]> {
        let mut known = lock(&self.edits);
        let edits = known.entry(old.digest);
        edits.or_insert_with(|| self.compare(old).into()).clone()
    }

    fn compare(&self, old: &Self) -> Vec<Edit> {
        let digests = old.lines.iter().map(|line| line.digest);
        let places = HashMap::<Digest, usize>::from_iter(digests.zip(0..));
        let mut edits = Vec::new();
        for line in &self.lines {
            let is_at = |index: usize| {
                old.lines
                    .get(index)
                    .is_some_and(|old| old.digest == line.digest)
            };
            match (edits.last_mut(), places.get(&line.digest)) {
                (Some(Edit::Copy { from, count }), _) if is_at(*from + *count) => *count += 1,
                (_, Some(&from)) => edits.push(Edit::Copy { from, count: 1 }),
                (_, None) => edits.push(Edit::Insert(line.clone())),
            }
        }
        edits
    }
}

/// The bytes of `before`, of what `write` makes of each index below `count`, and of `after`. They
/// are made only as the reader takes them.
pub(super) fn in_chunks(
    before: String,
    count: usize,
    write: impl Fn(usize, &mut Vec<u8>) + Send + 'static,
    after: String,
) -> impl Stream<Item = Result<Vec<u8>, Infallible>> + Send {
    let mut indices = 0..count;
    let mut before = Some(before);
    let mut after = Some(after);
    futures_util::stream::iter(std::iter::from_fn(move || {
        after.as_ref()?;
        let mut chunk = before.take().unwrap_or_default().into_bytes();
        while chunk.len() < CHUNK {
            let Some(index) = indices.next() else {
                chunk.extend(after.take()?.into_bytes());
                break;
            };
            write(index, &mut chunk);
        }
        Some(Ok(chunk))
    }))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn the_edits_make_the_new_part_of_the_old(old in "[abc\n]{0,20}", new in "[abc\n]{0,20}") {
            let old = Part::of(&old);
            let mut made = Vec::new();
            for edit in &*Part::of(&new).edits_from(&old) {
                match edit {
                    Edit::Copy { from, count } => made.extend_from_slice(&old.lines[*from..][..*count]),
                    Edit::Insert(line) => made.push(line.clone()),
                }
            }
            prop_assert_eq!(Vec::from_iter(made.iter().map(|line| &*line.text)).join("\n"), new);
        }
    }
}
