//! Finds the lines that two submissions have in common, for a person to read.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::fingerprint::{self, Fingerprint, SHAPE_RUN, TEXT_RUN};
use super::{Comparison, Pair, Submission};
use crate::language::Lexer;

/// Passages of at least so many runs are taken first, so that a short one does not break up a long one.
const LEAST_RUNS: [usize; 3] = [48, 12, 4];
/// A run is tried against this many places that have it. A table of numbers may have thousands.
const MOST_TRIED: usize = 16;

/// Some lines of one of a submission's files. All three are counted from 0.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct Lines {
    pub file: usize,
    pub first: usize,
    pub last: usize,
}

#[derive(Serialize)]
pub(crate) struct Evidence {
    /// The lines on both sides of each passage that they share, in the order of the first side.
    pub passages: Vec<[Lines; 2]>,
    /// For each side, the lines that count for nothing: starter code, and what most of the class has.
    pub common: [Vec<Lines>; 2],
}

/// A submission as one row of tokens. No run goes from one file into the next.
#[derive(Default)]
struct Side {
    /// For each token, the shape of the run that begins with it, while that is in no passage.
    runs: Vec<Option<Fingerprint>>,
    /// For each token, its file and its line.
    places: Vec<(usize, usize)>,
    common: Vec<Lines>,
}

impl Side {
    fn of(submission: &Submission, comparison: &Comparison) -> Self {
        let lexer = Lexer::new(submission.syntax);
        let family = &submission.syntax.family;
        let mut side = Self::default();
        for (file, source) in submission.files.iter().enumerate() {
            let tokens = lexer.tokens(&source.text);
            if tokens.len() >= SHAPE_RUN {
                side.runs
                    .extend(fingerprint::of_shape(&tokens, family).into_iter().map(Some));
            }
            side.places
                .extend(tokens.iter().map(|token| (file, token.line)));
            side.runs.resize(side.places.len(), None);

            // A token is common if any run through it is, since one at an edge runs into other code.
            let text = fingerprint::of_text(&tokens, family);
            let is_common = |token: usize| {
                let runs = text
                    .iter()
                    .take(token + 1)
                    .skip((token + 1).saturating_sub(TEXT_RUN));
                runs.into_iter()
                    .any(|run| comparison.weightless.contains(run))
            };
            let mut end = 0;
            let mut follows_common = false;
            for line in tokens.chunk_by(|a, b| a.line == b.line) {
                end += line.len();
                let number = line[0].line;
                let is_common = (end - line.len()..end).all(is_common);
                match side.common.last_mut() {
                    Some(lines) if is_common && follows_common => lines.last = number,
                    _ if is_common => side.common.push(Lines {
                        file,
                        first: number,
                        last: number,
                    }),
                    _ => {}
                }
                follows_common = is_common;
            }
        }
        side
    }

    /// Takes the tokens of `runs` out of the search, and gives their lines. A line at either end is left
    /// out if most of it is not among them.
    fn claim(&mut self, runs: Range<usize>) -> Lines {
        let last = runs.end - 1 + SHAPE_RUN - 1;
        self.runs[runs.start.saturating_sub(SHAPE_RUN - 1)..=last].fill(None);
        let lines = || self.places[runs.start..=last].chunk_by(|a, b| a == b);
        let is_mostly_in = |part: &&[(usize, usize)]| {
            let start = self.places.partition_point(|place| *place < part[0]);
            2 * part.len() >= self.places.partition_point(|place| *place <= part[0]) - start
        };
        let (file, first) = lines()
            .find(is_mostly_in)
            .map_or(self.places[runs.start], |part| part[0]);
        let (_, last) = lines()
            .rfind(is_mostly_in)
            .map_or(self.places[last], |part| part[0]);
        Lines { file, first, last }
    }
}

/// It tiles the two with the longest stretches that have the same shape, in whatever order.
pub(crate) fn passages(comparison: &Comparison, pair: &Pair) -> Evidence {
    let [mut a, mut b] = comparison
        .sides(pair)
        .map(|side| Side::of(side, comparison));
    let mut passages = Vec::new();
    for least in LEAST_RUNS {
        let mut places: FxHashMap<Fingerprint, Vec<usize>> = FxHashMap::default();
        for (place, run) in b.runs.iter().enumerate() {
            run.inspect(|&run| places.entry(run).or_default().push(place));
        }
        for start in 0..a.runs.len() {
            let length_from = |&other: &usize| {
                let both = a.runs[start..].iter().zip(&b.runs[other..]);
                (
                    both.take_while(|(x, y)| x.is_some() && x == y).count(),
                    other,
                )
            };
            let candidates = a.runs[start].and_then(|run| places.get(&run));
            let tried = candidates.into_iter().flatten().take(MOST_TRIED);
            let longest = tried
                .map(length_from)
                .min_by_key(|(length, _)| Reverse(*length));
            let Some((length, other)) = longest.filter(|(length, _)| *length >= least) else {
                continue;
            };
            let mut runs = a.runs[start..start + length].iter().flatten();
            let has_weight = runs.any(|run| !comparison.weightless.contains(run));
            let lines = [
                a.claim(start..start + length),
                b.claim(other..other + length),
            ];
            passages.extend(has_weight.then_some(lines));
        }
    }
    passages.sort_by_key(|[lines, _]| (lines.file, lines.first));
    Evidence {
        passages,
        common: [a.common, b.common],
    }
}
