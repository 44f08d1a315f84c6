//! Hashes each short run of a source's tokens.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};

use crate::language::{Token, TokenKind};

pub(super) type Fingerprint = u64;

/// How many tokens a fingerprint of the shape covers. It is about one statement.
pub(super) const SHAPE_RUN: usize = 8;
/// Names tell much more than their places do, so a shorter run is enough for the text.
pub(super) const TEXT_RUN: usize = 5;

/// One fingerprint for each place where a run begins. Tokens too few for a run have one.
fn of_runs<T>(
    items: &[T],
    run: usize,
    family: &str,
    add: impl Fn(&mut FxHasher, usize, &T),
) -> Vec<Fingerprint> {
    // Languages that merely look alike must share nothing, or one's idioms would seem rare.
    let seed = FxBuildHasher.hash_one((family, run));
    let hash = |items: &[T]| {
        let mut hasher = FxHasher::default();
        hasher.write_u64(seed);
        for (place, item) in items.iter().enumerate() {
            add(&mut hasher, place, item);
        }
        hasher.finish()
    };
    items
        .windows(run.min(items.len()).max(1))
        .map(hash)
        .collect()
}

pub(super) fn of_text(tokens: &[Token], family: &str) -> Vec<Fingerprint> {
    let hashes = Vec::from_iter(
        tokens
            .iter()
            .map(|token| FxBuildHasher.hash_one(&token.text)),
    );
    of_runs(&hashes, TEXT_RUN, family, |hasher, _, hash| {
        hash.hash(hasher)
    })
}

/// All strings are alike, as are all numbers. A name is known only by where it last stood in the run,
/// so `a = a + b` has the shape of `x = x + y`, but not that of `x = y + z`.
pub(super) fn of_shape(tokens: &[Token], family: &str) -> Vec<Fingerprint> {
    let mut last_places = FxHashMap::default();
    let mut shapes = Vec::with_capacity(tokens.len());
    for (place, token) in tokens.iter().enumerate() {
        shapes.push(match token.kind {
            TokenKind::Fixed => (FxBuildHasher.hash_one(&token.text), 0),
            TokenKind::String => (FxBuildHasher.hash_one("string"), 0),
            TokenKind::Number => (FxBuildHasher.hash_one("number"), 0),
            TokenKind::Name => {
                let last = last_places.insert(&token.text, place);
                (
                    FxBuildHasher.hash_one("name"),
                    last.map_or(0, |last| place - last),
                )
            }
        });
    }
    of_runs(
        &shapes,
        SHAPE_RUN,
        family,
        |hasher, place, &(kind, back)| {
            (kind, if back <= place { back } else { 0 }).hash(hasher);
        },
    )
}
