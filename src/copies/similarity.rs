//! Scores every two people by the most alike of their attempts.

use rustc_hash::FxHashSet;

use super::Submission;
use super::fingerprint::Fingerprint;
use super::index::{Index, Population};

/// The shape's part in a similarity. A copy with every name changed scores at least this.
pub(super) const SHAPE_PART: f32 = 0.75;
/// No pair below this similarity stands out.
pub(super) const LEAST_SIMILARITY: f32 = 0.3;
/// No pair stands out with less evidence. Honest answers to a short exercise share up to this much.
pub(super) const LEAST_EVIDENCE: f32 = 30.0;

/// Which pairs are worth their memory.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Keep {
    /// Those that stand out, and each person's closest.
    Notable,
    All,
}

/// Two submissions by different people.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Pair {
    /// Indices of submissions. The first is the class's, and the second may be earlier work.
    pub(super) a: u32,
    pub(super) b: u32,
    /// From 0 to 1.
    pub similarity: f32,
    /// The weight of the shape that they share. One run that nobody else has weighs 1.
    pub(super) evidence: f32,
}

impl Pair {
    pub(super) fn may_stand_out(&self) -> bool {
        self.similarity >= LEAST_SIMILARITY && self.evidence >= LEAST_EVIDENCE
    }

    pub(super) fn stands_out(&self, threshold: f32) -> bool {
        self.may_stand_out() && self.similarity >= threshold
    }

    /// Two short attempts that happen to be equal must not hide two long ones that were copied.
    pub(super) fn rank(&self) -> (bool, f32, f32) {
        (self.may_stand_out(), self.similarity, self.evidence)
    }
}

pub(super) struct Scorer<'a> {
    submissions: &'a [Submission<'a>],
    population: &'a Population,
    shape: Index,
    text: Index,
    /// For each submission, whether it has only common code, while its author has more elsewhere.
    /// Everybody's copy of a driver would otherwise be identical work.
    is_spare: Vec<bool>,
}

impl<'a> Scorer<'a> {
    pub fn new(
        submissions: &'a [Submission<'a>],
        population: &'a Population,
        weightless: &mut FxHashSet<Fingerprint>,
    ) -> Self {
        let shape = Index::new(
            submissions.iter().map(|one| &*one.shape),
            population,
            weightless,
        );
        let text = Index::new(
            submissions.iter().map(|one| &*one.text),
            population,
            weightless,
        );
        let authors = &population.authors;
        let has_weight = |submission: &usize| text.totals[*submission] > 0.0;
        let original = FxHashSet::from_iter(
            (0..authors.len())
                .filter(has_weight)
                .map(|one| authors[one]),
        );
        let is_spare =
            (0..authors.len()).map(|one| !has_weight(&one) && original.contains(&authors[one]));
        Self {
            is_spare: is_spare.collect(),
            submissions,
            population,
            shape,
            text,
        }
    }

    /// The evidence that an exact copy of it would give.
    pub fn substance(&self, submission: usize) -> f32 {
        self.shape.totals[submission]
    }

    pub fn is_spare(&self, submission: usize) -> bool {
        self.is_spare[submission]
    }

    /// `shape` and `text` are the weights that the two share.
    fn similarity(&self, a: usize, b: usize, shape: f32, text: f32) -> f32 {
        let digest = &self.submissions[a].digest;
        if digest.is_some() && *digest == self.submissions[b].digest {
            return 1.0;
        }
        // The cosine falls less than a share of both would, when a copy is padded with other code.
        let cosine = |shared: f32, totals: &[f32]| {
            if shared > 0.0 {
                shared / (totals[a] * totals[b]).sqrt()
            } else {
                0.0
            }
        };
        let blend = SHAPE_PART * cosine(shape, &self.shape.totals)
            + (1.0 - SHAPE_PART) * cosine(text, &self.text.totals);
        blend.min(1.0)
    }

    /// Gives `visit` the best pair of every two people who share anything, unless both are earlier.
    pub fn each_pair(&self, mut visit: impl FnMut(Pair)) {
        let authors = &self.population.authors;
        let mut shape = vec![0.0; authors.len()];
        let mut text = vec![0.0; authors.len()];
        let mut best: Vec<Option<Pair>> = vec![None; authors.last().map_or(0, |last| last + 1)];
        let mut others = 0;
        for own in authors.chunk_by(usize::eq).take(self.population.class_size) {
            let attempts = others..others + own.len();
            others = attempts.end;
            for a in attempts.filter(|&a| !self.is_spare[a]) {
                self.shape.shared_with_later(a, &mut shape);
                self.text.shared_with_later(a, &mut text);
                for b in (others..authors.len()).filter(|&b| !self.is_spare[b]) {
                    let pair = Pair {
                        a: a as u32,
                        b: b as u32,
                        similarity: self.similarity(a, b, shape[b], text[b]),
                        evidence: shape[b],
                    };
                    let best = &mut best[authors[b]];
                    if pair.similarity > 0.0 && best.is_none_or(|best| pair.rank() > best.rank()) {
                        *best = Some(pair);
                    }
                }
            }
            best[own[0]..]
                .iter_mut()
                .filter_map(Option::take)
                .for_each(&mut visit);
        }
    }
}
