//! Steps that make an input simpler.
//!
//! Every step removes items or lowers numbers, so shrinking ends. A number falls by an eighth at
//! the least, so it ends soon, even when two large numbers can only fall in turns.

use std::collections::HashSet;
use std::fmt::Display;
use std::iter;
use std::ops::Range;

use super::reader::Input;

/// Bounds the candidates of one step. A long list is cut finely only once it has become short.
const MAX_SPANS: usize = 56;

/// The distinct texts that `simpler` derives from this one; none if it is invalid.
pub(super) fn candidates<T: Input + Display>(
    text: &[u8],
    simpler: fn(&T) -> Vec<T>,
) -> Vec<String> {
    let Ok(input) = T::parse(text) else {
        return Vec::new();
    };
    let mut seen = HashSet::from([input.to_string()]);
    let texts = simpler(&input).into_iter().map(|input| input.to_string());
    texts.filter(|text| seen.insert(text.clone())).collect()
}

/// Copies of `input`, edited at the whole of a list of this length, then at each half, each
/// quarter, and so on.
pub(super) fn edit_spans<T: Clone>(
    input: &T,
    length: usize,
    edit: impl Fn(&mut T, Range<usize>),
) -> Vec<T> {
    let halve = |&width: &usize| (width > 1).then(|| width.div_ceil(2));
    let spans = iter::successors(Some(length.max(1)), halve).flat_map(|width| {
        let starts = (0..length).step_by(width);
        starts.map(move |start| start..length.min(start + width))
    });
    let edited = spans.take(MAX_SPANS).map(|span| {
        let mut copy = input.clone();
        edit(&mut copy, span);
        copy
    });
    edited.collect()
}

/// Copies of `input` with some of the `numbers` in it nearer to `least`.
pub(super) fn lower_numbers<T: Clone>(
    input: &T,
    least: u32,
    numbers: fn(&mut T) -> Vec<&mut u32>,
) -> Vec<T> {
    let length = numbers(&mut input.clone()).len();
    let lower_by = |fraction| {
        edit_spans(input, length, |copy, span| {
            for number in numbers(copy).drain(span) {
                *number -= (*number - least).div_ceil(fraction);
            }
        })
    };
    [1, 2, 8].into_iter().flat_map(lower_by).collect()
}
